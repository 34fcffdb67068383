"""Yearly rates of entry, exit and birth, from a country's population by age."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from hivfit.constants.demographic import DEFAULT_RATES, POPULATION_TREND_YEARS
from hivfit.data.ages import tiling
from hivfit.data.country_data import CountryData
from hivfit.indicators import ADULTS, CHILDREN
from hivfit.models.library.common import BACKGROUND_MORTALITY

STANDARD_POPULATION = 100_000


@dataclass(frozen=True, eq=False)
class Demography:
    rates: dict[str, np.ndarray]
    adults: np.ndarray
    known: bool
    notes: tuple[str, ...]


@lru_cache(maxsize=8)
def _measured(data: CountryData) -> tuple[pd.Series, dict[str, pd.Series]]:
    """People aged 15-49 by `PublishedSeries.times`, and the rates by year, where they are given."""
    # Estimates come first, so they are kept where a survey gives the same band.
    published = {series.age: series for series in data.totals("population")[::-1]}
    by_age = {age: series.exact_values()["estimate"] for age, series in published.items()}
    people = pd.DataFrame(by_age).sort_index().dropna(axis=1, how="all")

    def band(name: str) -> pd.Series:
        parts = tiling(name, people.columns)
        total = people[parts].sum(axis=1, skipna=False) if parts else pd.Series(dtype=float)
        return total[total > 0]

    adults, children = band(ADULTS), band(CHILDREN)
    entrants = band("10-19") / 10
    measured = {
        "entry": entrants / adults,
        "ageing": band("45-54") / 10 / adults,
        "birth": band("0-4") / 5 / (adults + children),
        "maturation": entrants / children,
    }
    if parts := tiling(ADULTS, people.columns):
        youngest = published[parts[0]]
        adults = adults.set_axis(youngest.times[np.isin(youngest.years, adults.index)])
    return adults, {name: rate.dropna() for name, rate in measured.items()}


def demography(data: CountryData, years: np.ndarray) -> Demography:
    """The population is that at the end of each year, or at any of `PublishedSeries.times`.

    Outside the years given, rates hold and the population keeps its nearest five-year trend.
    """
    adults, measured = _measured(data)
    notes = []
    if any(rate.empty for rate in measured.values()):
        rates = {name: np.full(len(years), rate) for name, rate in DEFAULT_RATES.items()}
        notes.append(
            "No population by five-year age group: default rates for a young, growing population are used "
            f"(entry at 15, {DEFAULT_RATES['entry']:.1%} a year; leaving at 50, {DEFAULT_RATES['ageing']:.1%})."
        )
    else:
        rates = {name: np.interp(years, rate.index, rate) for name, rate in measured.items()}
    rates["exit"] = rates["ageing"] + BACKGROUND_MORTALITY.value
    if adults.empty:
        notes.append(f"No population aged 15-49: counts are per {STANDARD_POPULATION:,} people of that age.")
        return Demography(rates, np.full(len(years), float(STANDARD_POPULATION)), False, tuple(notes))
    return Demography(rates, _extended(adults, years, rates["entry"] - rates["exit"]), True, tuple(notes))


def _extended(adults: pd.Series, years: np.ndarray, natural_growth: np.ndarray) -> np.ndarray:
    known, size = adults.index.to_numpy(), np.log(adults.to_numpy())
    span = min(POPULATION_TREND_YEARS, known[-1] - known[0])
    before = after = natural_growth[-1]
    if span:
        before = (np.interp(known[0] + span, known, size) - size[0]) / span
        after = (size[-1] - np.interp(known[-1] - span, known, size)) / span
    trend = before * np.minimum(years - known[0], 0) + after * np.maximum(years - known[-1], 0)
    return np.exp(np.interp(years, known, size) + trend)
