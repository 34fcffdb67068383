"""Runs steps in worker processes that outlive a job.

Importing PyMC and compiling its graph take several times as long as a fit. A worker pays that once.
"""

import ctypes
import gc
import importlib
import logging
import multiprocessing
import os
import sys
import threading
import traceback
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any

import psutil

from hivfit.errors import HivfitError
from hivfit.runner.timings import Usage, record_usage

_WORTH_COLLECTING = 30 * 2**20
_resident_when_collected = 0
# By worker, in the order in which they fell idle: whether it has loaded PyMC.
_idle: dict[ProcessPoolExecutor, bool] = {}
_choosing = threading.Lock()


def _start_worker() -> None:
    # A job has one core, and sums split over threads would differ from machine to machine.
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    # With PyMC and SymPy loaded, frequent collections take a tenth of a job.
    gc.set_threshold(50_000)
    logging.getLogger("hivfit").setLevel(logging.INFO)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _return_freed_memory() -> None:
    """glibc keeps the gaps between live objects, and they would add up over a long run."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _collect_if_grown() -> None:
    """A forecast's arrays and a figure's parts are held in cycles, and later jobs would add their own to them."""
    global _resident_when_collected
    if (resident := psutil.Process().memory_info().rss) > _resident_when_collected + _WORTH_COLLECTING:
        gc.collect()
        # What is left between jobs is mostly modules, which each later collection would walk through again.
        gc.freeze()
        _return_freed_memory()
        resident = _resident_when_collected = psutil.Process().memory_info().rss
    _resident_when_collected = min(_resident_when_collected, resident)


def _perform(step: str, log: Path, arguments: dict[str, Any], timing: Path | None) -> str | None:
    """Returns what went wrong, if anything did."""
    module, function = step.rsplit(".", 1)
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("w", encoding="utf-8") as stream, redirect_stdout(stream), redirect_stderr(stream):
            logging.getLogger("hivfit").handlers = [logging.StreamHandler(stream)]
            began = Usage.now()
            getattr(importlib.import_module(module), function)(**arguments)
            record_usage(began, timing)
    except HivfitError as error:
        return str(error)
    except OSError as error:
        return f"{error.filename or log}: {error.strerror}. Check disk space and permissions, then run again."
    except Exception as error:
        with suppress(OSError), log.open("a", encoding="utf-8") as stream:
            traceback.print_exc(file=stream)
        return f"{type(error).__name__}: {error}. This is a fault in hivfit; {log} has the details."
    finally:
        _collect_if_grown()
    return None


def _has_pymc() -> bool:
    return "pymc" in sys.modules


def set_allocator_for_children() -> None:
    """glibc reads these as a process starts."""
    # Or glibc would give a solver's tape, and a batch of draws, fresh memory each time, which is slow to clear.
    for limit, size in (("MMAP", 2**25), ("TRIM", 2**27)):
        os.environ.setdefault(f"MALLOC_{limit}_THRESHOLD_", str(size))
    # Large arrays come and go, and fresh memory is quicker to get in huge pages.
    os.environ.setdefault("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1")


def _worker_for(step: str) -> ProcessPoolExecutor:
    """The last to fall idle, but a fit prefers one that has compiled PyMC's graph."""
    with _choosing:
        if _idle:
            worker = max(reversed(_idle), key=lambda one: _idle[one] and step.endswith(".posterior"))
            del _idle[worker]
            return worker
    set_allocator_for_children()
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _start_worker)


def perform(step: str, log: Path, arguments: dict[str, Any], timing: Path | None = None) -> str | None:
    """Call `step`, a function's dotted name, in an idle worker or a new one."""
    worker = _worker_for(step)
    try:
        problem = worker.submit(_perform, step, log, arguments, timing).result()
        has_pymc = worker.submit(_has_pymc).result()
    except BrokenProcessPool:
        # On Python 3.13, a broken pool that is left to the garbage collector can block exit for ever.
        worker.shutdown()
        return "The job's process died, perhaps for lack of memory. Run again, with fewer --cores if need be."
    with _choosing:
        _idle[worker] = has_pymc
    return problem
