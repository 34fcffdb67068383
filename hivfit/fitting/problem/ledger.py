"""What a fit did with every row of a country's data, and why."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hivfit.data.country_data import CountryData, PublishedSeries

Use = Literal["fitted", "input", "only shown", "left out"]


@dataclass(frozen=True)
class RowUse:
    """Some years of one series."""

    indicator: str
    age: str
    kind: str
    sex: str
    group: str
    years: tuple[int, ...]
    use: Use
    reason: str


class Ledger:
    """Each row is entered once: its first entry stands."""

    def __init__(self, data: CountryData) -> None:
        self._open = {self._key(series): set(series.years.tolist()) for series in data.series}
        self.entries: list[RowUse] = []

    @staticmethod
    def _key(series: PublishedSeries) -> tuple[str, ...]:
        return tuple(series.labels.values())

    def enter(self, series: PublishedSeries, use: Use, reason: str = "") -> None:
        waiting = self._open[self._key(series)]
        if years := tuple(year for year in series.years.tolist() if year in waiting):
            waiting.difference_update(years)
            self.entries.append(RowUse(**series.labels, years=years, use=use, reason=reason))

    def set_aside(
        self, series: PublishedSeries, chosen: np.ndarray, use: Use, reason: str
    ) -> PublishedSeries:
        """Enters the chosen rows, and returns the rest."""
        self.enter(series.where(chosen), use, reason)
        return series.where(~chosen)
