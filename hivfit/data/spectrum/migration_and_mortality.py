"""The migration and the other deaths that Spectrum's results rest on."""

from collections.abc import Iterator

import numpy as np

from hivfit.data.spectrum.blocks import Blocks
from hivfit.data.spectrum.counts import (
    SEXES,
    Entered,
    in_band,
    mean_over_year,
    migrants_by_age,
    net_migrants,
    non_aids_deaths,
)
from hivfit.indicators import CHILDREN, OLDER, READABLE

_ADULT_BANDS = ("15-24", "25-49", OLDER)


def migration(dp: Blocks, years: np.ndarray) -> Iterator[Entered]:
    yield Entered("net_migration", "all", net_migrants(dp, years).sum(axis=0), kind="estimate")


def migration_by_age(dp: Blocks, years: np.ndarray) -> Iterator[Entered]:
    migrants = migrants_by_age(dp, years)
    for band in (CHILDREN, *_ADULT_BANDS):
        yield Entered("net_migration", band, in_band(migrants, band).sum(axis=0), kind="estimate")


def non_aids_mortality(dp: Blocks, years: np.ndarray, people: np.ndarray) -> Iterator[Entered]:
    """`people` are by sex, age group and year."""
    deaths = non_aids_deaths(dp, years)
    for band in _ADULT_BANDS:
        for sex, dying, living in zip(SEXES, in_band(deaths, band), in_band(people, band), strict=True):
            mean = mean_over_year(living)
            rate = READABLE["non_aids_mortality"].per * dying / np.where(mean > 0, mean, np.nan)
            yield Entered("non_aids_mortality", band, rate, sex, "estimate")
