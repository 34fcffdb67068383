"""Joins a model's forecast to the published series, and widens it for their revision.

A model follows a series closely, but not exactly. Each draw's gap from the series is carried on into the future,
so a forecast starts from the values that its reader knows. An indicator takes one factor for all adults, whatever
their age, sex or group, so parts add up to their whole in every draw.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit, logit, softmax

from hivfit.assessment.revision import REVISED, Revision
from hivfit.constants.forecasting import CANDIDATE_REVISIONS
from hivfit.data.country_data import SURVEY, PublishedSeries
from hivfit.indicators import ADULTS, CHILDREN, REPRODUCTION
from hivfit.inference.problem.admissible_data import evidence
from hivfit.inference.problem.art_uptake import followed_groups
from hivfit.inference.problem.error_model import ErrorModel
from hivfit.inference.problem.seeds import stream
from hivfit.inference.problem.statement import Problem
from hivfit.inference.problem.trajectories import Trajectories
from hivfit.inference.problem.unfitted import ANCHORED
from hivfit.models.outputs import outputs, total_meant
from hivfit.models.strata.populations import ALL_ADULTS, split_output
from hivfit.models.strata.strata_parts import within
from hivfit.projection.derived_indicators import derived, derived_names
from hivfit.projection.series_gaps import anchoring_series, gap_draws
from hivfit.projection.tuning import tuned

# For each indicator, those whose gap it may take: the first that is published.
_GAP_FROM = {
    "prevalence": ("prevalence", "plhiv"),
    "plhiv": ("plhiv", "prevalence"),
    "on_art": ("plhiv", "prevalence"),
    "incidence": ("incidence", "new_infections"),
    "new_infections": ("new_infections", "incidence"),
    "aids_deaths": ("aids_deaths",),
}
# People on ART are counted by clinics, so no release revises them.
REVISED_AS = {
    "prevalence": "prevalence",
    "plhiv": "prevalence",
    "incidence": "incidence",
    "new_infections": "incidence",
    "aids_deaths": "aids_deaths",
}
# One future's indicators by name, as its model has them.
Unanchored = Callable[[str], np.ndarray]


def anchoring_outputs(problem: Problem) -> dict[str, PublishedSeries]:
    """The series that a fit's forecasts are joined to, by the output that stands for each."""
    # With constant rates, the point is to see the model as its paper has it.
    if problem.settings.dynamics == "constant":
        return {}
    data, found = evidence(problem.data, problem.settings.likelihood), {}
    given = [*problem.indicators, *derived_names(problem)]
    for indicator, ages in ANCHORED.items():
        for age in ages:
            output = indicator if age == ADULTS else f"{indicator}_15plus"
            if output in given and (series := anchoring_series(problem, data, indicator, age)):
                found[output] = series
                break
    return found


def newer_surveys(problem: Problem) -> list[ErrorModel]:
    """Those fitted beside published estimates of prevalence, which did not use them."""
    surveys = [
        series for series in problem.series if (series.indicator, series.kind) == ("prevalence", SURVEY)
    ]
    return surveys if surveys and "prevalence" in anchoring_outputs(problem) else []


@dataclass(frozen=True, eq=False)
class Anchors:
    """Arrays are draw by year. Every scenario takes the same factors, so pairs stay paired.

    `gaps` are on the scale of the errors. `expected_shifts` are the revisions that newer surveys point to.
    """

    held: Trajectories
    gaps: dict[str, np.ndarray]
    revision: Revision
    expected_shifts: dict[str, np.ndarray]

    @classmethod
    def of(cls, held: Trajectories, *, at_random: bool = True) -> "Anchors":
        """Unless `at_random`, each draw takes the most likely gap."""
        problem, gaps = held.problem, {}
        for output, series in anchoring_outputs(problem).items():
            modelled = derived(problem, output, held.indicator)
            modelled = held.indicator(output) if modelled is None else modelled
            width = tuned(problem, "deaths_width") if series.indicator == "aids_deaths" else 1
            gaps[series.indicator] = gap_draws(problem, series, modelled, width * at_random)
        if surveys := newer_surveys(problem):
            return cls(held, gaps, *_revision_given(surveys, held, gaps["prevalence"]))
        no_shift = dict.fromkeys(REVISED, np.zeros(len(problem.years)))
        return cls(held, gaps, Revision.of(problem, len(held.z)), no_shift)

    def applied(
        self, name: str, values: np.ndarray, years: slice, future: Unanchored, *, revised: bool = True
    ) -> np.ndarray:
        """Without the revision, this is what the same release would print.

        `future` is the one that `values` are from, over the same years.
        """
        if name in REPRODUCTION:
            return values * self.revision.of_reproduction[:, years] if revised else values
        model = self.held.problem.model
        indicator, population = split_output(name) or total_meant(model, name)
        if indicator not in _GAP_FROM or (indicator == "on_art" and followed_groups(self.held.problem)):
            return values
        of_children = within(population.age, CHILDREN)
        if not of_children:
            values = values * self._gap_factors[indicator][:, years]
        if name in ("plhiv", "on_art", "aids_deaths"):
            values = values * self._under_50_factor[years]
        if indicator in REVISED_AS:
            factor = self._revision_factors[REVISED_AS[indicator], revised][:, years]
            if indicator == "plhiv":
                factor = np.maximum(factor, self._least_factor(years, future, of_children))
            values = values * factor
        return np.minimum(values, 100) if indicator == "prevalence" else values

    def _factor(self, indicator: str, shift: np.ndarray) -> np.ndarray:
        """Prevalence moves on the logit scale, and the rest on the log scale."""
        if indicator != "prevalence":
            return np.exp(shift)
        return expit(logit(self._prevalence) + shift) / self._prevalence

    @cached_property
    def _prevalence(self) -> np.ndarray:
        return np.maximum(self.held.indicator("prevalence") / 100, 1e-300)

    @cached_property
    def _gap_factors(self) -> dict[str, np.ndarray]:
        own = {indicator: self._factor(indicator, gap) for indicator, gap in self.gaps.items()}
        none = np.ones(self._prevalence.shape)
        return {
            indicator: next((own[source] for source in sources if source in own), none)
            for indicator, sources in _GAP_FROM.items()
        }

    @cached_property
    def _under_50_factor(self) -> np.ndarray:
        """For a model that is scaled up to 15+ by a published ratio.

        That ratio falls below 1 where the publisher's population is smaller than the file's. Ages 15-49 then
        have all of the count, and no more.
        """
        problem = self.held.problem
        if "plhiv_15plus" in outputs(problem.model) or "plhiv_15plus" not in problem.indicators:
            return np.ones(len(problem.years))
        return np.minimum(problem.inputs["older_ratio"][: len(problem.years)], 1)

    def _least_factor(self, years: slice, future: Unanchored, of_children: bool) -> np.ndarray | float:
        """There cannot be fewer people with HIV than clinics count on ART."""
        coverage = ALL_ADULTS._replace(age=CHILDREN).output("art_coverage") if of_children else "art_coverage"
        if coverage not in self.held.problem.indicators:
            return 0.0
        least = future(coverage) / 100
        # A number on ART that the model follows does not take the gap that adults with HIV take.
        if followed_groups(self.held.problem) and not of_children:
            return least / self._gap_factors["plhiv"][:, years]
        return least

    @cached_property
    def _revision_factors(self) -> dict[tuple[str, bool], np.ndarray]:
        return {
            (name, revised): self._factor(
                name, self.expected_shifts[name] + revised * self.revision.shifts[name]
            )
            for name in REVISED
            for revised in (True, False)
        }


def _revision_given(
    surveys: list[ErrorModel], held: Trajectories, gap: np.ndarray
) -> tuple[Revision, dict[str, np.ndarray]]:
    """A survey that the estimates did not use shows which way they will be revised: the spread, and its centre."""
    problem = held.problem
    candidates = Revision.of(problem, CANDIDATE_REVISIONS)
    anchored = expit(logit(held.indicator("prevalence") / 100) + gap)
    log_weights = np.zeros(CANDIDATE_REVISIONS)
    for survey in surveys:
        plain = survey.censor == 0
        modelled = logit(survey.as_observed(anchored, problem.first_year))[:, plain]
        shifts = candidates.shifts["prevalence"][:, survey.years[plain] - problem.first_year]
        misses = survey.linked[plain] - modelled.mean(axis=0) - shifts
        variance = survey.own_sd[plain] ** 2 + modelled.var(axis=0)
        log_weights -= 0.5 * np.sum(misses**2 / variance, axis=1)
    chosen = stream(problem, "surveys").choice(CANDIDATE_REVISIONS, len(anchored), p=softmax(log_weights))
    centres = {name: np.median(candidates.shifts[name][chosen], axis=0) for name in REVISED}
    return Revision({name: candidates.shifts[name][chosen] - centres[name] for name in REVISED}), centres
