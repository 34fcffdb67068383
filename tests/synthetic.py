"""Synthetic series for tests. None of these figures describes a real place."""

import pandas as pd

from hivfit.data.country_data import CountryData
from hivfit.data.tidy import COLUMNS

RISE_AND_FALL = [2.0, 2.7, 3.5, 4.3, 5.0, 5.6, 6.0, 6.3, 6.4, 6.4, 6.3, 6.1, 5.9, 5.7, 5.4, 5.2, 5.0, 4.9]
RISE_AND_FALL += [4.8, 4.7, 4.6, 4.6, 4.5, 4.4, 4.3, 4.2, 4.1, 4.0, 3.9, 3.8]


def table(values, *, years=None, indicator="prevalence", age="15-49", kind="estimate", bounds=None):
    """`bounds` is the relative width of each side."""
    rows = []
    for year, value in zip(range(1990, 1990 + len(values)) if years is None else years, values, strict=True):
        plain = not isinstance(value, str)
        sides = [f"{value * (1 + sign * bounds):.6g}" if bounds and plain else "" for sign in (-1, 1)]
        rows.append(
            ["Testland", year, indicator, age, f"{value:.6g}" if plain else value, *sides, kind, "synthetic"]
        )
    return pd.DataFrame(rows, columns=COLUMNS)


def data(*tables):
    return CountryData.from_table(pd.concat(tables))


def minimal_csv(scale=1.0):
    return "year,prevalence\n" + "".join(f"{1990 + i},{v * scale:.2f}\n" for i, v in enumerate(RISE_AND_FALL))
