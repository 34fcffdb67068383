"""What the benchmarks share."""

import time
import timeit
from collections.abc import Callable
from pathlib import Path

import pandas as pd

import hivfit

Row = tuple[str, str, str, float, str]


def seconds(function: Callable[[], object]) -> float:
    """CPU time: the best of five batches, after a call that compiles."""
    function()
    count = max(1, int(0.1 / timeit.timeit(function, number=1)))
    return min(timeit.repeat(function, number=count, repeat=5, timer=time.process_time)) / count


def kenya() -> pd.DataFrame:
    return hivfit.read(Path(__file__).parents[1] / "data/countries/KEN.csv")
