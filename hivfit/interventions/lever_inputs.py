"""What levers rest on and no fit can tell: each efficacy, and each level today, as draws with their sources."""

from collections.abc import Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from hivfit.constants import lever_assumptions as assumed
from hivfit.data.country_data import BOTH_SEXES, EVERYONE, CountryData, PublishedSeries
from hivfit.data.regions import REGIONS, region
from hivfit.data.tidy import Z95
from hivfit.indicators import READABLE
from hivfit.inference.problem.demography import demography
from hivfit.inference.problem.pooled import ANY_REGION
from hivfit.inference.problem.reported import latest_reported
from hivfit.inference.problem.strata_demography import StrataDemography
from hivfit.interventions.lever_registry import INPUTS
from hivfit.interventions.uncertain import Range, normal_scores
from hivfit.tables import interval

if TYPE_CHECKING:
    from hivfit.inference.problem.trajectories import Trajectories

CONFIG, DATA, REGION, STUDY, ASSUMED = "config", "country data", "regional prior", "study", "assumed"
COVERAGE_PRIORS = Path(__file__).with_name("coverage_today.csv")


@cache
def _regional() -> pd.DataFrame:
    return pd.read_csv(COVERAGE_PRIORS).set_index(["quantity", "region"])


def _whom(rows: list[PublishedSeries]) -> str:
    """Such as ", male, ages 15-64"."""
    sexes, ages = (list(dict.fromkeys(getattr(row, label) for row in rows)) for label in ("sex", "age"))
    sex = f", {sexes[0]}" if len(sexes) == 1 and sexes != [BOTH_SEXES] else ""
    return sex + (", all ages" if ages == ["all"] else f", ages {', '.join(ages)}")


@lru_cache(maxsize=16)
def _people_in(data: CountryData, year: int) -> StrataDemography:
    years = np.array([year])
    return StrataDemography(data, years, demography(data, years))


class LeverInputs:
    """`inputs[name]` has a value for each draw. What is `given` wins over the data, and the data over the region."""

    def __init__(self, trajectories: "Trajectories", given: Mapping[str, Range]) -> None:
        self._trajectories, self._problem, self._given = trajectories, trajectories.problem, dict(given)
        self._notes: dict[str, str] = {}
        for count in ("prep_today", "tests_today"):
            if not self._problem.counts_known and count in self._given:
                del self._given[count]
                self._notes[count] = "; the config's number is not used, since the file has no population"
        if (stated := self._problem.settings.condom_use_today) is not None:
            self._given.setdefault("condom_use_today", Range.of(stated))
        self._drawn: dict[str, tuple[np.ndarray, str, str]] = {}

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._drawn:
            self._drawn[name] = self._resolved(name)
        return self._drawn[name][0]

    @property
    def used(self) -> dict[str, np.ndarray]:
        return {name: self[name] for name in INPUTS if name in self._drawn}

    def report_cap(self, name: str, capped: np.ndarray, limit: str) -> None:
        """`capped` marks the draws in which less of an input is used than was drawn."""
        note = f"; capped at {limit}, in {max(capped.mean(), 0.01):.0%} of draws"
        if capped.any() and note not in self._notes.setdefault(name, ""):
            self._notes[name] += note

    def table(self) -> pd.DataFrame:
        """Those that have been used."""
        rows: list[dict[str, object]] = []
        for name in self.used:
            draws, basis, source = self._drawn[name]
            origin = {"basis": basis, "source": source + self._notes.get(name, "")}
            rows.append({"input": name, "label": INPUTS[name].label, **interval(draws), **origin})
        return pd.DataFrame(rows)

    def _draws(self, name: str, value: Range, *, share: bool = True) -> np.ndarray:
        return value.at(normal_scores(self._problem, name, len(self._trajectories.z)), share=share)

    def _resolved(self, name: str) -> tuple[np.ndarray, str, str]:
        kind = INPUTS[name]
        if name in self._given:
            return self._draws(name, self._given[name], share=kind.is_share), CONFIG, "Set in the config"
        if kind.usual:
            draws = self._draws(name, Range.of(*kind.usual), share=kind.is_share)
            return draws, STUDY if kind.source else ASSUMED, kind.source or "Assumed"
        if name.startswith("condom_use_today"):
            return self._condom_use(name.removeprefix("condom_use_today").lstrip("_"))
        return getattr(self, f"_{name}")()

    def _reported(self, indicator: str, group: str = EVERYONE) -> tuple[float, int, str] | None:
        """The latest value for adults, its year and its source. Counts are added up, and sexes count alike."""
        if not (rows := latest_reported(self._problem.data, indicator, group)):
            return None
        year = int(rows[0].years[-1])
        if READABLE[indicator].scale == "count":
            value = sum(row.estimate.plain[-1] for row in rows)
        else:
            sexes = dict.fromkeys(row.sex for row in rows)
            value = np.mean([self._pooled([row for row in rows if row.sex == sex], year) for sex in sexes])
        return float(value), year, f"{rows[0].sources[-1]} ({year}{_whom(rows)})"

    def _pooled(self, bands: list[PublishedSeries], year: int) -> float:
        """One sex's share, with each age band weighted by its people."""
        people = _people_in(self._problem.data, year)
        weights = [people.input(f"population:{band.sex}:{band.age}")[0] for band in bands]
        return float(np.average([band.estimate.plain[-1] for band in bands], weights=weights))

    def _noise(self, name: str, year: int) -> np.ndarray:
        spread = np.hypot(
            assumed.REPORTED_LEVEL_SD,
            assumed.REPORTED_LEVEL_DRIFT_SD * np.sqrt(max(self._problem.last_data_year - year, 0)),
        )
        return np.log(self._draws(name, Range.of(1, *np.exp([-Z95 * spread, Z95 * spread])), share=False))

    def _share(
        self, quantity: str, indicator: str, group: str = EVERYONE
    ) -> tuple[np.ndarray, str, str] | None:
        if not (found := self._reported(indicator, group)):
            return self._from_region(quantity)
        percent, year, source = found
        return expit(logit(np.clip(percent / 100, 0.005, 0.995)) + self._noise(quantity, year)), DATA, source

    def _from_region(self, quantity: str) -> tuple[np.ndarray, str, str] | None:
        for place in (region(self._problem.country), ANY_REGION):
            if (quantity, place) in _regional().index:
                row = _regional().loc[(quantity, place), :]
                source = f"Reports of {row['countries']:.0f} countries in {REGIONS.get(place or '', 'all regions')}"
                return self._draws(quantity, Range.of(*row[["median", "lower", "upper"]])), REGION, source
        return None

    def _condom_use(self, group: str) -> tuple[np.ndarray, str, str]:
        """Surveys ask about the last act, and only with some partners, so they overstate the share of acts."""
        if group and "condom_use_today" in self._given:
            return self["condom_use_today"], CONFIG, "Set in the config"
        found = self._share("_".join(filter(None, ["condom_use", group])), "condom_use", group or EVERYONE)
        assert found
        reported, basis, source = found
        acts = self["condom_acts_key" if group else "condom_acts"]
        return reported * acts, basis, f"{source}; use at last sex, scaled to a share of acts"

    def _circumcision_today(self) -> tuple[np.ndarray, str, str]:
        usual = assumed.CIRCUMCISED_BY_REGION.get(
            region(self._problem.country) or "", assumed.CIRCUMCISED_ANYWHERE
        )
        source = "Weiss et al. 2008; the range is assumed"
        return self._share("circumcision", "circumcision") or (
            self._draws("circumcision", Range.of(*usual)),
            REGION,
            source,
        )

    def _circumcisions_today(self) -> tuple[np.ndarray, str, str]:
        if (found := self._reported("new_circumcisions")) and self._problem.counts_known:
            men = self._problem.population[self._problem.last_data_year - self._problem.first_year] / 2
            return found[0] / men * np.exp(self._noise("circumcisions", found[1])), DATA, found[2]
        none = np.zeros(len(self._trajectories.z)), REGION, "No programme is reported in this region"
        return self._from_region("circumcisions") or none

    def _prep_today(self) -> tuple[np.ndarray, str, str]:
        if (found := self._reported("on_prep")) and self._problem.counts_known:
            return found[0] * np.exp(self._noise("prep", found[1])), DATA, found[2]
        regional = self._from_region("prep_starts")
        assert regional
        starts, basis, source = regional
        return (
            starts * self._with_hiv() * self["prep_years"],
            basis,
            f"{source}; starts in 2024 for each person with HIV",
        )

    def _tests_today(self) -> tuple[np.ndarray, str, str]:
        if (found := self._reported("tests")) and self._problem.counts_known and found[0]:
            return found[0] * np.exp(self._noise("tests", found[1])), DATA, found[2]
        each = self._draws("tests", Range.of(*assumed.TESTS_PER_PERSON_WITH_HIV), share=False)
        return (
            each * self._with_hiv(),
            STUDY,
            "Malawi's tests for each person with HIV, 2015-18; the range is assumed",
        )

    def _with_hiv(self) -> np.ndarray:
        counted = "plhiv_15plus" if "plhiv_15plus" in self._problem.indicators else "plhiv"
        return self._trajectories.indicator(counted)[
            :, self._problem.last_data_year - self._problem.first_year
        ]

    def _needles_today(self) -> tuple[np.ndarray, str, str]:
        regional = self._from_region("needles")
        assert regional
        return regional
