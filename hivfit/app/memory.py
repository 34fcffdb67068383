"""Keeps a long-running server from holding on to the memory of answers that are gone."""

import ctypes
import platform

# The options of glibc's mallopt, with the values that the workflow's workers use, and one heap for all threads.
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8
_OPTIONS = {_TRIM_THRESHOLD: 2**25, _MMAP_THRESHOLD: 2**22, _ARENA_MAX: 1}


def return_freed_memory() -> None:
    """From now on. Otherwise glibc keeps a heap for each thread, each as large as a forecast's arrays."""
    if platform.libc_ver()[0] == "glibc":
        for option, value in _OPTIONS.items():
            ctypes.CDLL(None).mallopt(option, value)
