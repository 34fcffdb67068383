"""The migration and the other deaths that Spectrum's results rest on, as series of the tidy table."""

from collections.abc import Callable, Iterator

import numpy as np

from hivfit.data.spectrum.blocks import Blocks
from hivfit.data.spectrum.counts import SEXES, in_band, migrants_by_age, net_migrants, non_aids_deaths
from hivfit.data.spectrum.heading import Heading
from hivfit.data.spectrum.surveillance_rows import Row
from hivfit.errors import HivfitError
from hivfit.indicators import CHILDREN, OLDER, READABLE

_ADULT_BANDS = ("15-24", "25-49", OLDER)


def demography_rows(dp: Blocks, heading: Heading, people: np.ndarray, notes: list[str]) -> Iterator[Row]:
    """`people` are by sex, age group and year."""

    def if_sound(read: Callable[[Blocks, np.ndarray], np.ndarray], what: str) -> np.ndarray:
        try:
            return read(dp, heading.years)
        except HivfitError as error:
            notes.append(f"{error} Until then, {what} is left out.")
            return np.full(people.shape, np.nan)

    series = {("net_migration", "all", "both"): net_migrants(dp, heading.years).sum(axis=0)}
    migrants = if_sound(migrants_by_age, "migration by age")
    for band in (CHILDREN, *_ADULT_BANDS):
        series["net_migration", band, "both"] = in_band(migrants, band).sum(axis=0)
    deaths = if_sound(non_aids_deaths, "mortality apart from AIDS")
    for band in _ADULT_BANDS:
        for sex, dying, living in zip(SEXES, in_band(deaths, band), in_band(people, band), strict=True):
            mean = (np.append(np.nan, living[:-1]) + living) / 2
            rate = READABLE["non_aids_mortality"].per * dying / np.where(mean > 0, mean, np.nan)
            series["non_aids_mortality", band, sex] = rate
    for (indicator, band, sex), values in series.items():
        for year, value in zip(heading.years.tolist(), values, strict=True):
            if np.isfinite(value):
                yield Row(year, indicator, band, "estimate", heading.source, sex, "all", value)
