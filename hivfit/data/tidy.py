"""The tidy table. Its figures stay text, so that `<0.1` never turns into a number."""

import io
import math
from typing import NamedTuple

import pandas as pd

from hivfit.files import digest

COLUMNS = ["country", "year", "indicator", "age", "estimate", "lower", "upper", "kind", "source"]
SERIES = ["country", "indicator", "age", "kind"]
FEWEST_YEARS = 3
# A 95% bound is this many standard errors from its estimate.
Z95 = 1.959964


class Figure(NamedTuple):
    """`censor` is -1 for `<value`, 1 for `>value` and 0 for a plain number. Missing is NaN."""

    value: float = math.nan
    censor: int = 0

    def __str__(self) -> str:
        return "" if math.isnan(self.value) else f"{('<', '', '>')[self.censor + 1]}{self.value:.12g}"


def figure(text: str) -> Figure:
    """A cell of the tidy table."""
    return Figure(float(text.lstrip("<>")), {"<": -1, ">": 1}.get(text[0], 0)) if text else Figure()


def numbers(cells: pd.Series) -> pd.Series:
    """Plain figures as floats; censored and missing ones as NaN."""
    return pd.to_numeric(cells, errors="coerce").astype(float)


def to_text(table: pd.DataFrame) -> str:
    return table[COLUMNS].to_csv(index=False, lineterminator="\n")


def from_text(text: str) -> pd.DataFrame:
    """The inverse of `to_text`, for tables that hivfit itself stored."""
    return pd.read_csv(io.StringIO(text), dtype=str, keep_default_na=False).astype({"year": int})


def data_hash(table: pd.DataFrame) -> str:
    return digest(to_text(table))
