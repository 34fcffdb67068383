"""How fast ART coverage has grown at each stage of a programme, and how much countries differ in that."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from hivfit.constants.forecasting import FIRST_SCALE_UP, SPELL_YEARS
from hivfit.data.country_data import CountryData
from hivfit.indicators import ADULTS
from hivfit.inference.problem.bands import nearest_bands
from hivfit.projection.expected import SCALE_UP_SHAPE, usual_scale_up

_RECENT_YEARS = 10
# Below this coverage, a programme has not begun.
_BEGUN = 0.02
_FEWEST_SPELLS = 20
# The least of each value of the shape.
_LEAST = (0.01, 0.01, -np.inf)


def _prevalence(data: CountryData, years: np.ndarray) -> np.ndarray:
    """As a share. A limit such as <0.1 stands for its value, since so little makes no difference."""
    for series in (one for one in nearest_bands(data, "prevalence", ADULTS) if one.kind == "estimate"):
        if (known := np.isfinite(series.estimate.values)).any():
            return np.interp(years, series.years[known], series.estimate.values[known]) / 100
    return np.full(len(years), np.nan)


def _spells(countries: Iterable[CountryData]) -> pd.DataFrame:
    """Coverage and prevalence at the start of every three years, and the yearly rise. A spell is of one series."""
    frames = []
    for data in countries:
        for series in (one for one in data.totals("art_coverage") if one.kind == "estimate"):
            coverage = series.exact_values()["estimate"] / 100
            later = coverage.reindex(coverage.index + SPELL_YEARS).to_numpy()
            columns = {"country": data.country, "year": coverage.index, "coverage": coverage.to_numpy()}
            columns["prevalence"] = _prevalence(data, coverage.index.to_numpy())
            frames.append(pd.DataFrame(columns | {"rise": (later - columns["coverage"]) / SPELL_YEARS}))
    if not frames:
        return pd.DataFrame(columns=["year"])
    spells = pd.concat(frames).dropna().drop_duplicates(["country", "year"])
    return spells[spells["coverage"] >= _BEGUN]


def scale_up_rates(countries: Iterable[CountryData], through: int) -> dict[str, float]:
    """The values of `usual_scale_up`; the spread of a country's own rate over that; and how much of it lasts."""
    spells = _spells(data.until(through) for data in countries)
    spells = spells[spells["year"] >= through - _RECENT_YEARS]
    if len(spells) < _FEWEST_SPELLS:
        return {}
    usual = partial(usual_scale_up, spells["coverage"].to_numpy(), spells["prevalence"].to_numpy())
    start = [FIRST_SCALE_UP[name] for name in SCALE_UP_SHAPE]
    shape = least_squares(lambda tried: usual(*tried) - spells["rise"], start, bounds=(_LEAST, np.inf)).x
    own = (spells["rise"] / usual(*shape) - 1).set_axis([spells["country"], spells["year"]])
    # A year apart: spells that meet share one rounded value, which would hide how much of a rate lasts.
    following = own.rename(lambda year: year - SPELL_YEARS - 1, level="year")
    # From the mean absolute size, since a few programmes collapse or leap.
    spread = own.abs().mean() * np.sqrt(np.pi / 2)
    persistence = np.clip(np.nan_to_num(own.corr(following, method="spearman", min_periods=10)), 0, 0.9)
    return dict(zip(SCALE_UP_SHAPE, shape, strict=True)) | {"spread": spread, "persistence": persistence}
