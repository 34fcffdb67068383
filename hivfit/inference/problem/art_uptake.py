"""Turns numbers on ART into ordinary yearly rates, which R, levers and forecasts can then use."""

import numpy as np
from scipy.special import expit, logit

from hivfit.constants.treatment_counts import LEAST_UPTAKE, MOST_DEMAND, UPTAKE_STEPS
from hivfit.inference.problem.statement import Problem
from hivfit.inference.problem.treatment_inputs import count_input, number_input
from hivfit.models.parts import ON_ART
from hivfit.models.strata.art_flows import members
from hivfit.models.strata.strata_parts import CountedOnArt, age_of, surplus_of, uptake_of, within


def followed_groups(problem: Problem) -> list[CountedOnArt]:
    return [one for one in problem.model.counted_on_art if problem.inputs[count_input(one.switch)].any()]


class ArtUptake:
    """Arrays of numbers are draw by group. Years are counted from the first."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.groups = problem, followed_groups(problem)
        model, (self.rule,) = problem.model, problem.model.art_counts
        self.column = {name: j for j, name in enumerate(model.parameters)}
        self.demands = [self.column[name] for name in self.rule.demands]
        own = [members(model, group) for group in self.groups]
        adults = [k for k, stratum in enumerate(model.strata) if within(age_of(stratum), "15-49")]
        self.on_art = self._adding_up([s.care in ON_ART for s in model.states.values()], own)
        self.with_hiv = self._adding_up([s.infected for s in model.states.values()], own)
        self.adults = self._adding_up([True] * len(model.states), [adults] * len(own))

    def _adding_up(self, states: list[bool], strata: list[list[int]]) -> np.ndarray:
        """The matrix that takes states to each group's people in those that are marked."""
        layout = self.problem.engine.layout
        marked = np.zeros((len(states), layout.stride, len(strata)))
        for g, own in enumerate(strata):
            marked[:, own, g] = np.array(states)[:, None]
        return marked.reshape(layout.state_width, -1)

    def fill(self, rates: np.ndarray, solved: np.ndarray, *, past: bool) -> None:
        """In place, for all years or from the last with data. `solved` has the states at the end of those with data."""
        counted = np.column_stack([self.problem.inputs[count_input(one.switch)] for one in self.groups]) > 0
        years = np.flatnonzero(counted[: solved.shape[1]].all(axis=1))[0 if past else -1 :]
        for i in years:
            goals = solved[:, i] @ self.on_art / (solved[:, i] @ self.adults)
            rates[:, i] = self.meeting(i, solved[:, i - 1], rates[:, i], goals, self.adults)
        self._fill_future(rates, solved[:, -1], solved.shape[1], counted)

    def _fill_future(self, rates: np.ndarray, states: np.ndarray, first: int, counted: np.ndarray) -> None:
        """Later counts are met. One year's count is too jumpy a guide to the years after, so the rates that then
        hold are those that keep coverage level for a year.
        """
        numbers = np.column_stack([self.problem.inputs[number_input(one)] for one in self.groups])
        changed = [*self.demands, *(j for name, j in self.column.items() if name.startswith(uptake_of("")))]
        for i in range(first, rates.shape[1]):
            coverage = states @ self.on_art / np.maximum(states @ self.with_hiv, 1e-300)
            goals = np.where(counted[i], numbers[i], coverage)
            own = self.meeting(
                i, states, rates[:, i], goals, np.where(counted[i], self.adults, self.with_hiv)
            )
            if not counted[i].any():
                rates[:, i:, changed] = own[:, None, changed]
                return
            rates[:, i], states = own, self._advanced(i, states, own)

    def _advanced(self, i: int, states: np.ndarray, rates: np.ndarray) -> np.ndarray:
        return self.problem.advance(self.problem.first_year + i, states, rates)[:, : states.shape[1]]

    # A wild draw from the prior may not be solvable. It comes out as NaN, as it does from the engine.
    @np.errstate(over="ignore", invalid="ignore")
    def meeting(
        self, i: int, states: np.ndarray, rates: np.ndarray, goals: np.ndarray, among: np.ndarray
    ) -> np.ndarray:
        """The rates of year `i`, changed so that those on ART end it as the share `goals` of the people `among`."""
        most = MOST_DEMAND / np.maximum(rates[:, self.demands].mean(axis=1, keepdims=True), 1e-9)

        def level(effort: np.ndarray) -> np.ndarray:
            """`effort` is the logit of the uptake's share of the most."""
            reached = self._advanced(i, states, self._with(rates, most * expit(effort), 0 * goals))
            return reached @ self.on_art / np.maximum(reached @ among, 1e-300)

        lowest, highest = (level(np.full(goals.shape, end)) for end in (-np.inf, np.inf))

        def progress(value: np.ndarray) -> np.ndarray:
            """On this scale the level is all but a straight line in the effort, with a slope near 1."""
            return logit(np.clip((value - lowest) / np.maximum(highest - lowest, 1e-300), 1e-7, 1 - 1e-7))

        effort = progress(goals) + np.log(1 / MOST_DEMAND)
        miss, slope = progress(level(effort)) - progress(goals), np.ones(goals.shape)
        for _ in range(UPTAKE_STEPS):
            step = -miss / slope
            effort, before = effort + step, miss
            miss = progress(level(effort)) - progress(goals)
            slope = np.clip(np.divide(miss - before, step, out=slope, where=step != 0), 0.25, 1.5)
        uptake = np.maximum(most * expit(effort - miss / slope), LEAST_UPTAKE)
        surplus = np.log(np.maximum(lowest / np.maximum(goals, 0.01 * lowest + 1e-300), 1))
        return self._folded(self._with(rates, uptake, surplus), uptake)

    def _with(self, rates: np.ndarray, uptake: np.ndarray, surplus: np.ndarray) -> np.ndarray:
        changed = rates.copy()
        for g, group in enumerate(self.groups):
            for part in group.parts:
                changed[:, self.column[uptake_of(part)]] = uptake[:, g]
                changed[:, self.column[surplus_of(part)]] = surplus[:, g]
        return changed

    def _folded(self, rates: np.ndarray, uptake: np.ndarray) -> np.ndarray:
        """With the adults' mean uptake moved into the demands, so that these mean what they say."""
        if adults := [g for g, group in enumerate(self.groups) if group.name != "children"]:
            mean = np.exp(np.log(uptake[:, adults]).mean(axis=1, keepdims=True))
            rates[:, self.demands] *= mean
            rates[:, [j for name, j in self.column.items() if name.startswith(uptake_of(""))]] /= mean
        return rates
