"""A stratified model's yearly inputs: people, ageing, deaths, births and migration, by sex and age."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np
import pandas as pd

from hivfit.constants.demographic import (
    AGES,
    AIDS_DEATHS_BY_AGE,
    LEAST_SHARE_OF_OTHER_DEATHS,
    USUAL_CIRCUMCISION,
    USUAL_GROWTH,
    USUAL_MORTALITY,
    WOMEN_OVER_MEN_MORTALITY,
)
from hivfit.data.ages import limits, tiling
from hivfit.data.country_data import BOTH_SEXES, ESTIMATE, EVERYONE, CountryData, PublishedSeries
from hivfit.indicators import ADULTS
from hivfit.inference.problem.demography import Demography, demography
from hivfit.inference.problem.reported import reported_by_year
from hivfit.models.strata.stratification import SEXES

_FROM_RATES = ("mortality", "immigration", "emigration", "relative_immigration", "relative_emigration")


def _ages_in(band: str) -> slice:
    low, high = limits(band) or (0, math.inf)
    return slice(low, int(min(high, len(AGES))))


class StrataDemography:
    """Between the years given, values are interpolated; outside them, rates and shares hold."""

    def __init__(self, data: CountryData, years: np.ndarray, people: Demography) -> None:
        self.data, self.years, self.people = data, years, people
        self.notes: list[str] = []
        self._known: dict[tuple[str, str, str], dict[str, pd.Series]] = {}
        self._rates_used: set[tuple[str, str, str, object]] = set()

    def input(self, name: str) -> np.ndarray:
        """`name` is that of a `FromCountry`."""
        quantity, *stratum = name.split(":")
        return getattr(self, f"_{quantity}")(*stratum)

    def rates_used(self, inputs: Iterable[str]) -> list[PublishedSeries]:
        """The series of mortality and migration that these inputs draw on."""
        for name in (name for name in inputs if name.partition(":")[0] in _FROM_RATES):
            self.input(name)
        return [
            one
            for one in self.data.series
            if one.group == EVERYONE and (one.indicator, one.sex, one.age, one.kind) in self._rates_used
        ]

    def _used(self, indicator: str, sex: str, band: str) -> pd.Series:
        values = self._published(indicator, sex)[band]
        self._rates_used.add((indicator, sex, band, values.name))
        return values

    def _published(self, indicator: str, sex: str = BOTH_SEXES) -> dict[str, pd.Series]:
        """By age band, each named by its kind. Estimates are preferred to surveys."""
        key = indicator, sex, EVERYONE
        if key not in self._known:
            own = [one for one in self.data.series if (one.indicator, one.sex, one.group) == key]
            self._known[key] = {
                one.age: pd.Series(one.estimate.plain, one.years, name=one.kind)
                .dropna()
                .groupby(level=0)
                .mean()
                for one in sorted(own, key=lambda one: one.kind == ESTIMATE)
                if len(one.plain_years)
            }
        return self._known[key]

    def _by_year(self, values: pd.Series) -> np.ndarray:
        return np.interp(self.years, values.index, values)

    def _mean_adults(self, years: np.ndarray) -> np.ndarray:
        """A year's deaths and migrants are set against its mid-year population."""
        return demography(self.data, years - 0.5).adults

    def _note(self, text: str) -> None:
        self.notes += [text] * (text not in self.notes)

    def _pyramid(self, bands: dict[str, pd.Series], start: np.ndarray, total: pd.Series) -> np.ndarray:
        """Year by age, for each of `total`: `start`, raked until it agrees with every band, however they overlap."""
        shares = {
            band: self._by_year(share)
            for band, people in bands.items()
            if limits(band) and len(share := (people / np.interp(people.index, total.index, total)).dropna())
        }
        pyramid = start.copy()
        for _ in range(30 if shares else 0):
            for band, share in shares.items():
                ages = _ages_in(band)
                pyramid[:, ages] *= (share / np.maximum(pyramid[:, ages].sum(axis=1), 1e-12))[:, None]
        return pyramid

    @cached_property
    def _pyramids(self) -> dict[str, np.ndarray]:
        """By sex: year by single age, for each person aged 15-49."""
        usual = np.exp(-np.cumsum(USUAL_MORTALITY + USUAL_GROWTH))
        both = np.tile(usual / usual[_ages_in(ADULTS)].sum(), (len(self.years), 1))
        by_sex = {sex: self._published("population", sex) for sex in SEXES}
        everyone = self._published("population")
        if (adults := _total(everyone, ADULTS)) is not None:
            both = self._pyramid(everyone, both, adults)
        own = [_total(bands, ADULTS) for bands in by_sex.values()]
        if own[0] is None or own[1] is None or (adults := (own[0] + own[1]).dropna()).empty:
            self._note(
                "No population by sex and age: women and men are taken to be equal in number at each age."
            )
            return {"female": both / 2, "male": both / 2, BOTH_SEXES: both}
        pyramids = {sex: self._pyramid(bands, both / 2, adults) for sex, bands in by_sex.items()}
        return pyramids | {BOTH_SEXES: pyramids["female"] + pyramids["male"]}

    def _population(self, sex: str, age: str) -> np.ndarray:
        return self._pyramids[sex][:, _ages_in(age)].sum(axis=1)

    def _ageing(self, sex: str, age: str) -> np.ndarray:
        """Those who cross the band's upper edge in a year are a tenth of the ten years of age around it."""
        edge = _ages_in(age).stop
        crossing = self._pyramids[sex][:, max(edge - 5, 0) : edge + 5].mean(axis=1)
        return crossing / self._population(sex, age)

    def _mean(self, by_age: np.ndarray, sex: str, age: str) -> np.ndarray:
        return (by_age * self._pyramids[sex])[:, _ages_in(age)].sum(axis=1) / self._population(sex, age)

    def _mortality(self, sex: str, age: str) -> np.ndarray:
        """Apart from AIDS, since the model adds its own deaths from that."""
        if sex == BOTH_SEXES:
            parts = [self._mortality(one, age) * self._population(one, age) for one in SEXES]
            return (parts[0] + parts[1]) / self._population(sex, age)
        if (other_causes := self._death_rate("non_aids_mortality", sex, age)) is not None:
            return other_causes
        if (all_causes := self._death_rate("all_cause_mortality", sex, age)) is not None:
            return np.maximum(
                all_causes - self._aids_mortality(sex, age), LEAST_SHARE_OF_OTHER_DEATHS * all_causes
            )
        if _ages_in(age).start >= 15:
            self._note("No mortality by sex and age: rates for a life expectancy near 68 years are used.")
        return self._mean(USUAL_MORTALITY, sex, age) * WOMEN_OVER_MEN_MORTALITY ** (
            0.5 if sex == "female" else -0.5
        )

    def _death_rate(self, indicator: str, sex: str, age: str) -> np.ndarray | None:
        given_for = sex if self._published(indicator, sex) else BOTH_SEXES
        if not (bands := tiling(age, self._published(indicator, given_for))):
            return None
        deaths = [
            self._by_year(self._used(indicator, given_for, band)) / 1000 * self._population(sex, band)
            for band in bands
        ]
        return np.sum(deaths, axis=0) / self._population(sex, age)

    def _aids_mortality(self, sex: str, age: str) -> np.ndarray:
        deaths = self._published("aids_deaths").get("15+")
        if deaths is None or not self.people.known:
            return np.zeros(len(self.years))
        per_adult = self._by_year(deaths / self._mean_adults(deaths.index.to_numpy()))
        return (
            per_adult
            * self._mean(AIDS_DEATHS_BY_AGE, sex, age)
            / (self._pyramids[BOTH_SEXES] @ AIDS_DEATHS_BY_AGE)
        )

    def _fertility(self) -> np.ndarray:
        """Births per woman aged 15-49, from those under 5, allowing for the children who have died."""
        survivors = np.exp(-np.cumsum(USUAL_MORTALITY))[:5].sum()
        return self._population(BOTH_SEXES, "0-4") / survivors / self._population("female", ADULTS)

    def _net_migrants(self) -> dict[str, pd.Series]:
        """In bands that cover every age once."""
        women, men = (self._published("net_migration", sex) for sex in SEXES)
        published = {band: (women[band] + men[band]).dropna() for band in women if band in men}
        both = self._published("net_migration")
        published = {band: own for band, own in published.items() if len(own)} | both
        by_age = [band for band in published if band != "all"]
        bands = tiling("all", by_age) or tiling("all", published) or []
        if by_age and len(bands) < 2:
            self._note(
                "Net migration by age is not used, because its bands do not cover all ages. Add the rest."
            )
        for band in bands:
            for sex in (BOTH_SEXES,) if band in both else SEXES:
                self._used("net_migration", sex, band)
        return {band: published[band] for band in bands}

    @cached_property
    def _migration(self) -> np.ndarray:
        """Year by age: per head, alike within a band, and none beyond the years given."""
        rates, adults = np.zeros((len(self.years), len(AGES))), self._mean_adults(self.years)
        for band, migrants in self._net_migrants().items() if self.people.known else ():
            people = np.maximum(adults * self._population(BOTH_SEXES, band), 1)
            rates[:, _ages_in(band)] = (np.interp(self.years, migrants.index, migrants, right=0) / people)[
                :, None
            ]
        return rates

    def _moving(self, direction: int, sex: str = BOTH_SEXES, age: str = "all") -> np.ndarray:
        """Per head, at the ages that on balance arrive (1) or leave (-1)."""
        return self._mean(np.maximum(direction * self._migration, 0), sex, age)

    def _relative_moving(self, direction: int, sex: str, age: str) -> np.ndarray:
        own, everyone = self._moving(direction, sex, age), self._moving(direction)
        return np.divide(own, everyone, out=np.ones(len(own)), where=everyone > 0)

    def _immigration(self) -> np.ndarray:
        return self._moving(1)

    def _emigration(self) -> np.ndarray:
        return self._moving(-1)

    def _relative_immigration(self, sex: str, age: str) -> np.ndarray:
        return self._relative_moving(1, sex, age)

    def _relative_emigration(self, sex: str, age: str) -> np.ndarray:
        return self._relative_moving(-1, sex, age)

    def _circumcision(self) -> np.ndarray:
        shares = {}
        for year, rows in reported_by_year(self.data, "circumcision").items():
            men = [np.interp(year, self.years, self._population("male", row.age)) for row in rows]
            shares[year] = np.average([row.estimate.plain[-1] for row in rows], weights=men) / 100
        return self._by_year(pd.Series(shares)) if shares else np.full(len(self.years), USUAL_CIRCUMCISION)


def _total(bands: dict[str, pd.Series], band: str) -> pd.Series | None:
    parts = tiling(band, bands)
    total = (
        pd.concat([bands[part] for part in parts], axis=1).sum(axis=1, skipna=False).dropna() if parts else []
    )
    return total if len(total) else None
