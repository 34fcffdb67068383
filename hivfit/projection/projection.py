"""Runs scenarios on paired draws: the same parameters and the same future transmission."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from hivfit.indicators import OUTPUTS, REPRODUCTION
from hivfit.inference.problem.statement import Problem
from hivfit.inference.problem.trajectories import Trajectories, reproduction_numbers
from hivfit.interventions.idle_settings import idle_levers, idle_parameters
from hivfit.interventions.lever_inputs import LeverInputs
from hivfit.interventions.lever_rates import LeverRates
from hivfit.interventions.lever_registry import LEVERS
from hivfit.interventions.levers.cascade_targets import Target
from hivfit.interventions.scenarios import Scenario, lacking
from hivfit.interventions.status_quo import StatusQuo
from hivfit.interventions.target_population import TargetPopulation
from hivfit.interventions.targets import Measure
from hivfit.interventions.uncertain import Range
from hivfit.projection.anchoring import Anchors
from hivfit.projection.art_count import art_count, counts_all_adults
from hivfit.projection.correction import corrected
from hivfit.projection.derived_indicators import derived, derived_names
from hivfit.projection.expected import expected_trajectories
from hivfit.projection.later_counts import last_known_year, with_later_counts
from hivfit.projection.scenario_solver import RatesByPeriod, ScenarioSolver
from hivfit.results.terms import BASELINE, EXPECTED

NO_CHANGE = "it changes nothing: what it acts on is absent, or is already at that level"


def _reproduction(problem: Problem, rates: np.ndarray, states: np.ndarray, name: str) -> np.ndarray:
    """R for every scenario and year takes longer than the scenarios do, so one draw stands for its neighbours."""
    step = max(len(rates) // problem.effort.reproduction_draws, 1)
    return np.repeat(reproduction_numbers(problem, rates[::step], states[::step], name), step, axis=0)[
        : len(rates)
    ]


@dataclass(frozen=True)
class Projection:
    """Draw by year, from the first year that any scenario may change.

    `rows` hold the states at a year's end, then its tallies.
    `missed` marks the draws in which a target or a cap held the scenario back, and `shortfalls` has them by reason.
    `changed` marks the years from the scenario's start. `under` is the scenario that it was made on top of, if any,
    and `parts` include that one's. `monthly_rates` are those of the years that were solved month by month.
    """

    projector: "Projector"
    rates: np.ndarray
    rows: np.ndarray
    outputs: np.ndarray
    missed: np.ndarray
    changed: np.ndarray
    _known: dict[str, np.ndarray] = field(default_factory=dict)
    shortfalls: Mapping[str, np.ndarray] = field(default_factory=dict)
    parts: list[Scenario] = field(default_factory=list)
    under: "Projection | None" = None
    monthly_rates: RatesByPeriod = field(default_factory=dict)

    @property
    def reference(self) -> "Projection":
        """The run that it is compared with."""
        return self.under or self.projector.baseline

    @property
    def own_parts(self) -> list[Scenario]:
        return self.parts[len(self.under.parts) :] if self.under else self.parts

    def rates_in(self, year: int, month: int | None) -> np.ndarray:
        return self.monthly_rates.get((year, month), self.rates[:, year - self.projector.years[0]])

    def at_end(self, year: int, month: int | None) -> tuple[np.ndarray, np.ndarray]:
        """The rows at the end of a year, or of one of its months, and the rates that go with them."""
        i = year - self.projector.years[0]
        if month is None:
            return self.rows[:, i], self.rates[:, i]
        rows = first = self.states[:, i - 1] if i else self.projector.first_states
        for earlier in range(month + 1):
            states, rates = rows[:, : first.shape[1]], self.rates_in(year, earlier)
            rows = self.projector.levers.problem.advance(year, states, rates, 1 / 12)
        return rows, rates

    @property
    def warnings(self) -> list[str]:
        """Where a scenario did less than it was asked to, and why."""
        found = [
            f"{reason} in {max(draws.mean(), 0.01):.0%} of draws" for reason, draws in self.shortfalls.items()
        ]
        reference = self.reference.rows
        unchanged = self.rows is not reference and np.array_equal(self.rows, reference)
        return found + [NO_CHANGE] * unchanged

    @property
    def states(self) -> np.ndarray:
        return self.rows[..., : self.projector.first_states.shape[1]]

    def indicator(self, name: str, *, revised: bool = True) -> np.ndarray:
        problem = self.projector.trajectories.problem
        if (values := derived(problem, name, partial(self.indicator, revised=revised))) is not None:
            return values
        values, first, anchors = self._unanchored(name), self.projector.first, self.projector.anchors
        years = slice(first, first + values.shape[1])
        return anchors.applied(name, values, years, self._unanchored, revised=revised) if anchors else values

    def _unanchored(self, name: str) -> np.ndarray:
        if name not in self._known:
            self._known[name] = self._worked_out(name)
        return self._known[name]

    def reference_history(self, name: str, *, revised: bool = True) -> np.ndarray:
        """Of the run that it is compared with, over all years, the fitted ones too."""
        whole = self.projector.status_quo(name, revised=revised)
        if not self.under:
            return whole
        return np.hstack([whole[:, : self.projector.first], self.under.indicator(name, revised=revised)])

    def _worked_out(self, name: str) -> np.ndarray:
        problem = self.projector.trajectories.problem
        if name in REPRODUCTION:
            return _reproduction(self.projector.levers.problem, self.rates, self.states, name)
        output, scale = problem.indicators[name]
        values = self.outputs[..., problem.engine.columns[output]]
        if not isinstance(scale, np.ndarray):
            return values * scale
        # The published population belongs to the status quo; lives saved or lost change it.
        span, size = values.shape[1], problem.engine.columns["population"]
        relative = self.outputs[..., size] / self.projector.baseline.outputs[:, :span, size]
        return values * relative * scale[self.projector.first :][:span]


@dataclass(frozen=True)
class Projector:
    """A fit's draws, carried to the horizon, from `start` on. Without `anchors`, its estimates are the model's own."""

    trajectories: Trajectories
    start: int
    anchors: Anchors | None = None
    inputs: LeverInputs | None = None
    _known_r: dict[str, np.ndarray] = field(default_factory=dict, init=False)

    @cached_property
    def levers(self) -> LeverRates:
        return LeverRates(StatusQuo(self.trajectories, self.inputs or LeverInputs(self.trajectories, {})))

    @property
    def first_states(self) -> np.ndarray:
        """At the start of the first year."""
        return (
            self.trajectories.states[:, self.first - 1].astype(float)
            if self.first
            else self.trajectories.starts
        )

    @property
    def first(self) -> int:
        return max(0, int(self.start - self.trajectories.problem.years[0]))

    @property
    def years(self) -> np.ndarray:
        return self.trajectories.problem.years[self.first :]

    @property
    def indicators(self) -> list[str]:
        problem = self.trajectories.problem
        outputs = [name for name in OUTPUTS if name in problem.indicators and name != "population"]
        return [*outputs, *derived_names(problem), *REPRODUCTION]

    @property
    def baseline(self) -> Projection:
        return Projection(self, **self._baseline_fields)

    @cached_property
    def _baseline_fields(self) -> dict[str, Any]:
        """Held without their projector, so that dropping it frees its draws at once."""
        return {name: value for name, value in vars(self.run([])).items() if name != "projector"}

    @cached_property
    def expected(self) -> "Projector":
        """The same draws, in the future in which programmes go on changing as they have elsewhere."""
        return replace(self, trajectories=expected_trajectories(self.trajectories))

    def anchored(self, name: str, values: np.ndarray, first: int, *, revised: bool = True) -> np.ndarray:
        """`values` are of the future with no scenario: draw by year, from the `first` of the problem's years."""
        if not self.anchors:
            return values
        years, whole = slice(first, first + values.shape[1]), self.trajectories.indicator
        return self.anchors.applied(
            name, values, years, lambda other: whole(other)[:, years], revised=revised
        )

    def status_quo(self, name: str, *, revised: bool = True) -> np.ndarray:
        """With no scenario, over all years, the fitted ones too."""
        run = self.trajectories
        if (values := derived(run.problem, name, partial(self.status_quo, revised=revised))) is not None:
            return values
        if name not in REPRODUCTION:
            return self.anchored(name, run.indicator(name), 0, revised=revised)
        if name not in self._known_r:
            self._known_r[name] = _reproduction(run.problem, run.rates, run.states, name)
        return self.anchored(name, self._known_r[name], 0, revised=revised)

    def lacking(self, parts: list[Scenario]) -> list[str]:
        """What the model cannot represent, or else what would change nothing with this fit's rates."""
        problem = self.trajectories.problem
        if missing := lacking(problem.model, parts, counts_known=problem.counts_known):
            return missing
        if not counts_all_adults(problem) and any(
            issubclass(LEVERS[key], Target) and LEVERS[key].is_in_people(level) and not part.aim.age
            for part in parts
            for key, level in part.levers.items()
        ):
            return [
                "a number of adults on ART, since it stops at 49 and the file has no people with HIV at 15+"
            ]
        idle = idle_levers(self.levers, parts, self.years)
        if any(part.is_for_some_models for part in parts):
            run = self.run(parts)
            starts = np.vstack([self.first_states[:1], run.states[0, :-1]])
            idle += idle_parameters(self.levers, parts, self.years, starts, run.rates[0])
        return idle

    def art_count(self, people: TargetPopulation, year: int) -> Measure:
        return art_count(self, people, year)

    def run_in_layers(self, layers: list[list[Scenario]]) -> Projection:
        """Each on top of the one before."""
        run = self.run(layers[0])
        for parts in layers[1:]:
            run = self.run(parts, under=run)
        return run

    def run(
        self, parts: list[Scenario], until: int | None = None, under: Projection | None = None
    ) -> Projection:
        """`under` is a run of this projector, to make the scenario on top of."""
        years = self.years[self.years <= (until or self.years[-1])]
        solution = ScenarioSolver(self, years, under).solve(parts)
        everything = [*(under.parts if under else ()), *parts]
        shortfalls: dict[str, np.ndarray] = {}
        for reason, draws in (
            *solution.shortfalls,
            *self.levers.caps(everything, years),
            *(under.shortfalls.items() if under else ()),
        ):
            if draws.any():
                shortfalls[reason] = draws | shortfalls.get(reason, False)
        rates, rows = solution.rates, solution.rows
        missed = np.any([np.zeros(len(rows), dtype=bool), *shortfalls.values()], axis=0)
        outputs = self.levers.problem.observe(*(one.reshape(-1, one.shape[-1]) for one in (rows, rates)))
        changed = years >= min((part.start for part in parts if part.changes_something), default=0)
        return Projection(
            self,
            rates,
            rows,
            outputs.reshape(*rows.shape[:2], -1),
            missed,
            changed,
            shortfalls=shortfalls,
            parts=everything,
            under=under,
            monthly_rates={when: own for when, own in solution.by_period.items() if when[1] is not None},
        )


def status_quo_draws(held: Trajectories) -> Trajectories:
    """A fit's draws, with what else the file says of their future: the trend of incidence, and later counts."""
    held = corrected(held)
    if last_known_year(held.problem) == held.problem.last_data_year:
        return held
    return with_later_counts(Projector(held, held.problem.last_data_year + 1, Anchors.of(held)))


def reference_futures(
    held: Trajectories, start: int, given: Mapping[str, Range] | None = None
) -> dict[str, Projector]:
    """What a scenario can be set against. `given` are the lever inputs that a user has set."""
    held = status_quo_draws(held)
    status_quo = Projector(held, start, Anchors.of(held), LeverInputs(held, given or {}))
    return {BASELINE: status_quo, EXPECTED: status_quo.expected}
