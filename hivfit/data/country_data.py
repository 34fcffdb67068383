"""One area's values as numbers. The text of the tidy table is parsed here, and goes no further."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from hivfit.data.tidy import COLUMNS, STRATA, VALUES, Value, from_text, parse_value, with_strata
from hivfit.data.timing import is_mid_year
from hivfit.errors import HivfitError
from hivfit.files import digest
from hivfit.indicators import ALWAYS_ESTIMATED
from hivfit.tables import from_blocks

BOTH_SEXES, EVERYONE = "both", "all"
ESTIMATE, SURVEY, REPORTED = "estimate", "survey", "reported"
_LABELS = ["indicator", "age", "kind", *STRATA]


@dataclass(frozen=True, eq=False)
class CensoredValues:
    """`censor` is -1 for `<value`, 1 for `>value` and 0 for a plain number. A missing value is NaN."""

    values: np.ndarray
    censor: np.ndarray

    @property
    def plain(self) -> np.ndarray:
        """NaN for a censored value too."""
        return np.where(self.censor == 0, self.values, np.nan)

    def where(self, chosen: np.ndarray) -> "CensoredValues":
        return CensoredValues(self.values[chosen], self.censor[chosen])

    def each(self) -> list[Value]:
        return list(map(Value, self.values.tolist(), self.censor.tolist()))


@dataclass(frozen=True, eq=False)
class PublishedSeries:
    """One indicator for one population, in order of year and in the tidy table's units."""

    indicator: str
    age: str
    kind: str
    sex: str
    group: str
    years: np.ndarray
    estimate: CensoredValues
    lower: CensoredValues
    upper: CensoredValues
    sources: np.ndarray
    # By row: whether the value is for 1 July, or the year to then. Otherwise it is for 31 December.
    mid_year: np.ndarray

    @property
    def times(self) -> np.ndarray:
        """The end of 2004 is 2004, as in a model's years, and its middle is 2003.5."""
        return self.years - 0.5 * self.mid_year

    @property
    def labels(self) -> dict[str, str]:
        return {name: getattr(self, name) for name in _LABELS}

    @property
    def is_total(self) -> bool:
        """For both sexes and all groups."""
        return self.sex == BOTH_SEXES and self.group == EVERYONE

    @property
    def plain_years(self) -> np.ndarray:
        return self.years[np.isfinite(self.estimate.plain)]

    def where(self, chosen: np.ndarray) -> "PublishedSeries":
        parts = {part: getattr(self, part).where(chosen) for part in VALUES}
        return replace(
            self,
            years=self.years[chosen],
            sources=self.sources[chosen],
            mid_year=self.mid_year[chosen],
            **parts,
        )

    def exact_values(self) -> pd.DataFrame:
        """`estimate`, `lower` and `upper` by year, with NaN for a censored value."""
        return pd.DataFrame({part: getattr(self, part).plain for part in VALUES}, index=self.years)


@dataclass(frozen=True, eq=False)
class CountryData:
    country: str
    series: tuple[PublishedSeries, ...]

    @classmethod
    def from_table(cls, table: pd.DataFrame) -> "CountryData":
        """`table` is the tidy table as text, with or without its columns for sex and group."""
        if (areas := table["country"].nunique()) != 1:
            raise HivfitError(f"data holds {areas} areas. Choose one: hivfit.read(..., country=NAME)")
        whole = with_strata(table)
        series = (
            _parsed(rows.sort_values("year", kind="stable")) for _, rows in whole.groupby(_LABELS, sort=False)
        )
        return cls(str(table["country"].iloc[0]), tuple(series))

    @classmethod
    @lru_cache(maxsize=2)
    def from_csv(cls, text: str) -> "CountryData":
        """The inverse of `csv`. A country's fits all hold the same text."""
        return cls.from_table(from_text(text))

    def totals(self, indicator: str, age: str | None = None) -> list[PublishedSeries]:
        """Estimates, reported counts, then surveys, for both sexes and all groups, in the years that have a value."""
        matching = [
            series.where(np.isfinite(series.estimate.values))
            for kind in (
                (ESTIMATE, SURVEY) if indicator in ALWAYS_ESTIMATED else (ESTIMATE, REPORTED, SURVEY)
            )
            for series in self.series
            if (series.indicator, series.kind) == (indicator, kind)
            and age in (None, series.age)
            and series.is_total
        ]
        return [series for series in matching if len(series.years)]

    def until(self, year: int) -> "CountryData":
        return self.keeping(series.where(series.years <= year) for series in self.series)

    def keeping(self, series: Iterable[PublishedSeries]) -> "CountryData":
        return CountryData(self.country, tuple(one for one in series if len(one.years)))

    def table(self) -> pd.DataFrame:
        """The tidy table again, to store or to hand to a reader."""
        blocks = (
            {"country": self.country, "year": series.years, "source": series.sources, **series.labels}
            | {part: list(map(str, getattr(series, part).each())) for part in VALUES}
            for series in self.series
        )
        strata = [] if all(series.is_total for series in self.series) else STRATA
        return from_blocks(blocks)[COLUMNS + strata]

    @cached_property
    def csv(self) -> str:
        return self.table().to_csv(index=False, lineterminator="\n")

    @property
    def hash(self) -> str:
        return digest(self.csv)


def _parsed(rows: pd.DataFrame) -> PublishedSeries:
    def column(part: str) -> CensoredValues:
        try:
            values, censor = zip(*map(parse_value, rows[part]), strict=True)
        except ValueError as error:
            raise HivfitError(
                f"data: {rows['indicator'].iloc[0]} has a cell that is not a number ({error}). "
                "Save your table as CSV, and read that with hivfit.read."
            ) from None
        return CensoredValues(np.array(values), np.array(censor))

    labels = {name: str(rows[name].iloc[0]) for name in _LABELS}
    return PublishedSeries(
        **labels,
        years=rows["year"].to_numpy(dtype=int),
        estimate=column("estimate"),
        lower=column("lower"),
        upper=column("upper"),
        sources=rows["source"].to_numpy(dtype=object),
        mid_year=np.array(
            [is_mid_year(labels["indicator"], labels["kind"], str(one)) for one in rows["source"]]
        ),
    )
