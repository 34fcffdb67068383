"""Keeps a long-running server from holding on to the memory of answers that are gone."""

import ctypes
import gc
import platform

import psutil

# The options of glibc's mallopt, with the values that the workflow's workers use, and one heap for all threads.
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8
_OPTIONS = {_TRIM_THRESHOLD: 2**25, _MMAP_THRESHOLD: 2**22, _ARENA_MAX: 1}
_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
# A little more than one country's seven models take.
_LARGE_BYTES = 1100 * 2**20


def use_one_heap() -> None:
    """From now on. Otherwise glibc keeps a heap for each thread, each as large as a forecast's arrays."""
    if _GLIBC:
        for option, value in _OPTIONS.items():
            _GLIBC.mallopt(option, value)


def tidy_if_large() -> None:
    """Arrays are held in cycles, and glibc keeps the gaps that they leave. This takes a few tenths of a second."""
    if psutil.Process().memory_info().rss > _LARGE_BYTES:
        gc.collect()
        if _GLIBC:
            _GLIBC.malloc_trim(0)
