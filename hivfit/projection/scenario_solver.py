"""Solves a scenario year by year, or month by month, with the rates that meet its targets."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hivfit.constants.lever_assumptions import TARGET_MISS
from hivfit.interventions.levers.cascade_targets import ArtLost
from hivfit.interventions.levers.numbers_on_art import OnArt
from hivfit.interventions.scenarios import Scenario
from hivfit.interventions.targets import Period, PeriodGoal, steer
from hivfit.projection.period_goals import PeriodGoals

if TYPE_CHECKING:
    from hivfit.projection.projection import Projection, Projector

# By year and month, or by year and None where a year is solved whole. Each is draw by parameter.
RatesByPeriod = dict[tuple[int, int | None], np.ndarray]


class Solution(NamedTuple):
    rates: np.ndarray
    rows: np.ndarray
    by_period: RatesByPeriod
    shortfalls: list[tuple[str, np.ndarray]]


@dataclass(frozen=True)
class ScenarioSolver:
    """On top of the run `under`, whose rates it starts from; or else of the projector's own future."""

    projector: "Projector"
    years: np.ndarray
    under: "Projection | None"

    def solve(self, parts: list[Scenario]) -> Solution:
        """A loss of ART is sized on the reference future alone, and then laid on the rest of the scenario.

        Sized beside the other levers, it would shrink to make room for another loss, and grow to undo a gain.
        """
        others = [part.model_copy(update={ArtLost.key: None}) for part in parts]
        planned = self._solved(others, {})
        losses = [part.only(ArtLost.key) for part in parts if ArtLost.key in part.levers]
        if not losses:
            return planned
        lost, imposed = self._solved(losses, {}), {}
        for (year, month), rates in planned.by_period.items():
            if any(part.intensity(np.array(year), month) for part in losses):
                alone = lost.by_period[(year, month) if (year, month) in lost.by_period else (year, None)]
                before = self._reference().rates_in(year, month)
                imposed[year, month] = self.projector.levers.with_same_change(rates, before, alone)
        shortfalls = [*planned.shortfalls, *lost.shortfalls]
        del planned, lost
        whole = self._solved(others, imposed)
        return whole._replace(shortfalls=[*shortfalls, *whole.shortfalls])

    def _reference(self) -> "Projection":
        return self.under or self.projector.baseline

    def _solved(self, parts: list[Scenario], imposed: RatesByPeriod) -> Solution:
        """Targets are pursued in every period whose rates are not `imposed`."""
        levers, state = self.projector.levers, self.projector.first_states
        problem, rates = levers.problem, levers.rates(parts, self.years)
        solution = Solution(rates, np.empty((*rates.shape[:2], problem.engine.layout.width)), {}, [])
        timed = [*parts, *(self.under.parts if self.under else ())]
        for i, year in enumerate(self.years):
            by_month = any(part.months and part.intensity(year) for part in timed)
            months: list[int | None] = [*range(12)] if by_month else [None]
            tallies = np.zeros(1)
            for month in months:
                alone = levers.rates(parts, self.years[[i]], month)[:, 0] if by_month else rates[:, i]
                period = Period(levers, year, month, state, alone)
                goals = list(PeriodGoals(period, parts, self._reference))
                if (year, month) in imposed:
                    own, goals = imposed[year, month], [one for one in goals if isinstance(one.target, OnArt)]
                else:
                    own = self._laid_on(parts, year, month) if self.under else alone
                    for goal in goals:
                        own = steer(period, own, goal, {one.target.key for one in goals})
                row = problem.advance(year, state, own, period.span)
                state, tallies = row[:, : state.shape[1]].copy(), tallies + row[:, state.shape[1] :]
                solution.by_period[year, month] = own
                # A target is for the year's end, but a loss is due in each month that it lasts.
                for goal in (one for one in goals if one.target.harms or month == months[-1]):
                    solution.shortfalls.extend(_shortfalls(goal, row, own))
            solution.rows[:, i] = np.hstack([state, tallies])
            rates[:, i] = np.mean([solution.by_period[year, month] for month in months], axis=0)
        return solution

    def _laid_on(self, parts: list[Scenario], year: int, month: int | None) -> np.ndarray:
        """The reference's rates, with the change that the levers of `parts` make beside its own."""
        levers, under = self.projector.levers, self._reference()
        before, after = (
            levers.rates(own, np.array([year]), month)[:, 0] for own in (under.parts, [*under.parts, *parts])
        )
        return levers.with_same_change(under.rates_in(year, month), before, after)


def _shortfalls(goal: PeriodGoal, rows: np.ndarray, rates: np.ndarray) -> list[tuple[str, np.ndarray]]:
    excess = goal.excess(rows, rates, slice(None))
    missed = (goal.at_most & (excess > TARGET_MISS)) | (goal.at_least & (excess < -TARGET_MISS))
    found = [(f"the {goal.target.label} is out of reach", missed)]
    return found if goal.capped is None else [*found, ("no more can be restored than was lost", goal.capped)]
