"""CPU time of the main computations, for a job's log."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def stopwatch(task: str) -> Iterator[None]:
    began = time.process_time()
    yield
    logging.getLogger("hivfit").info("%s_cpu_s=%.2f", task, time.process_time() - began)
