"""Lets a model that stops at 49 be set beside counts for ages 15+."""

from functools import lru_cache

import numpy as np
import pandas as pd

from hivfit.constants.data_checks import FEWEST_YEARS
from hivfit.constants.demographic import (
    OLDER_RATIO_FADING_YEARS,
    OLDER_RATIO_FASTEST_RISE,
    OLDER_RATIO_SMOOTHING_YEARS,
)
from hivfit.data.country_data import CountryData
from hivfit.indicators import ADULTS
from hivfit.inference.problem.demography import demography

# Such a model's counts, times the ratio, stand for these. It takes the death rate with HIV to be the same past 50.
SCALED_UP = {"plhiv_15plus": "plhiv", "aids_deaths_15plus": "aids_deaths"}


def older_ratio(data: CountryData, years: np.ndarray) -> np.ndarray | None:
    """People with HIV aged 15+ over those aged 15-49, smoothed, and carried on at its last trend."""
    if (smoothed := _smoothed(data)) is None:
        return None
    known, levels, last_slope = smoothed
    rise = np.clip(last_slope, 0, OLDER_RATIO_FASTEST_RISE) * OLDER_RATIO_FADING_YEARS
    beyond = -np.expm1(-np.maximum(years - known[-1], 0) / OLDER_RATIO_FADING_YEARS)
    return np.exp(np.interp(years, known, levels) + rise * beyond)


@lru_cache(maxsize=8)
def _smoothed(data: CountryData) -> tuple[np.ndarray, list[float], float] | None:
    """The times at which the ratio is known, its log at each, and the last slope of that."""
    published = [data.totals("plhiv", "15+"), data.totals("prevalence", ADULTS)]
    if not all(published):
        return None
    adults, prevalence = (
        series[0].exact_values()["estimate"].groupby(level=0).mean() for series in published
    )
    both = (100 * adults / prevalence).loc[lambda ratio: np.isfinite(ratio) & (ratio > 0)]
    counts = published[0][0]
    known = pd.Series(counts.times, counts.years).groupby(level=0).mean()[both.index].to_numpy()
    if len(both) < FEWEST_YEARS or not (people := demography(data, known)).known:
        return None
    logs = np.log(both.to_numpy() / people.adults)
    lines = [
        np.polyfit(
            known - year,
            logs,
            1,
            w=np.exp(-0.25 * ((known - year) / OLDER_RATIO_SMOOTHING_YEARS) ** 2) + 1e-3,
        )
        for year in known
    ]
    return known, [level for _, level in lines], lines[-1][0]
