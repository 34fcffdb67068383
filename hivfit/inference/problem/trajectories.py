"""Draws of z, run through the model."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import DTypeLike
from scipy.special import expit

from hivfit.indicators import REPRODUCTION
from hivfit.inference.compiled import routines
from hivfit.inference.problem.art_uptake import ArtUptake, followed_groups
from hivfit.inference.problem.error_model import ErrorModel
from hivfit.inference.problem.seeds import stream
from hivfit.inference.problem.statement import Problem
from hivfit.models.parts import PROGRAMMES

# Larger arrays would come fresh from the system each time, and clearing them takes longer than solving.
_BATCH_NUMBERS = 2_000_000


@dataclass(frozen=True)
class Trajectories:
    """Arrays are draw by year, then by parameter, state or output. States are at a year's end.

    Years that are already solved are in `solved_states` and `solved_outputs`: at first, those whose
    transmission was normalised.
    """

    problem: Problem
    z: np.ndarray
    starts: np.ndarray
    rates: np.ndarray
    solved_states: np.ndarray
    solved_outputs: np.ndarray

    @classmethod
    def of(cls, problem: Problem, z: np.ndarray, *, past_uptake: bool = True) -> "Trajectories":
        """Without `past_uptake`, which is slow, the rates of ART before the last year of data ignore its counts."""
        z = problem.checked(np.atleast_2d(z))
        run = cls(problem, z, *routines.set_up(problem.handle, z))
        if followed_groups(problem):
            ArtUptake(problem).fill(run.rates, run.solved_states, past=past_uptake)
        if not problem.model.driven_rates:
            return run
        rates = problem.engine.with_driven_rates(run.rates, run.states)
        return replace(run, rates=rates, solved_states=run.states, solved_outputs=run.outputs)

    @cached_property
    def _solution(self) -> tuple[np.ndarray, np.ndarray]:
        return self._solved_in(self.solved_states.dtype)

    def _solved_in(self, precision: DTypeLike) -> tuple[np.ndarray, np.ndarray]:
        solved, resolution = self.solved_states.shape[1], self.problem.arrays.resolution
        pieces = [(self.solved_states, self.solved_outputs)] if solved else []
        if solved < self.rates.shape[1]:
            starts = self.solved_states[:, -1] if solved else self.starts
            later = resolution[min(solved, len(resolution) - 1) :]
            pieces.append(self.problem.engine.solve(starts, self.rates[:, solved:], later))
        states, outputs = (
            np.hstack(own, dtype=precision) if len(own) > 1 else own[0].astype(precision, copy=False)
            for own in zip(*pieces, strict=True)
        )
        return states, outputs

    def compact(self) -> "Trajectories":
        """Solved, and kept in single precision: a country's forecasts hold every model's at once."""
        states, outputs = self._solved_in(np.float32)
        return replace(self, solved_states=states, solved_outputs=outputs)

    def changed_after(self, year: int, rates: np.ndarray) -> "Trajectories":
        """With other rates, which are the same up to `year`."""
        kept = year - self.problem.first_year + 1
        return replace(
            self, rates=rates, solved_states=self.states[:, :kept], solved_outputs=self.outputs[:, :kept]
        )

    @property
    def states(self) -> np.ndarray:
        return self._solution[0]

    @property
    def outputs(self) -> np.ndarray:
        return self._solution[1]

    def output(self, indicator: str, years: np.ndarray) -> np.ndarray:
        """In the model's own units: shares, and counts per person aged 15-49."""
        return self.outputs[:, years - self.problem.years[0], self.problem.columns[indicator]]

    def expected(self, series: ErrorModel) -> np.ndarray:
        """What a series measures, at its own times and in the model's own units."""
        return series.as_observed(
            self.outputs[..., self.problem.columns[series.output]], self.problem.first_year
        )

    def indicator(self, name: str) -> np.ndarray:
        """In the tidy table's units."""
        if name in REPRODUCTION:
            return reproduction_numbers(self.problem, self.rates, self.states, name)
        output, scale = self.problem.indicators[name]
        return self.outputs[..., self.problem.columns[output]].astype(float) * scale

    def rates_without_programme(self, years_on: int = 0) -> np.ndarray:
        """The first year's define R0."""
        model = self.problem.model
        of_programme = [
            p.role in PROGRAMMES or name in model.driven_rates for name, p in model.parameters.items()
        ]
        return self.rates[:, years_on] * ~np.array(of_programme)

    def r0(self) -> np.ndarray:
        return reproduction_numbers(self.problem, self.rates_without_programme())

    def quantities(self) -> dict[str, np.ndarray]:
        """R0, the starting prevalence (%), and each parameter in the year of `quoted_year`."""
        problem = self.problem
        centre, spread = problem.starting_prior
        found = {"R0": self.r0(), "initial_prevalence": 100 * expit(centre + spread * self.z[:, 0])}
        for j, name in enumerate(problem.model.parameters):
            found[name] = self.rates[:, quoted_year(problem, name) - problem.years[0], j]
        return found


def in_batches(
    problem: Problem, z: np.ndarray, values: Callable[[Trajectories], dict[str, np.ndarray]]
) -> dict[str, np.ndarray]:
    """Quantities or outputs by draw, without holding thousands of draws of hundreds of states at once."""
    size = _BATCH_NUMBERS // (len(problem.years) * max(problem.engine.layout.width, 100)) or 1
    batches = (z[first : first + size] for first in range(0, len(z), size))
    runs = (Trajectories.of(problem, batch, past_uptake=False) for batch in batches)
    # A slice would keep its whole batch alive.
    parts = [{name: own.copy() for name, own in values(run).items()} for run in runs]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def quoted_year(problem: Problem, parameter: str) -> int:
    """Transmission is quoted at the start, with R0; everything else in the last year of data."""
    at_start = problem.model.parameters[parameter].role == "transmission"
    return int(problem.years[0]) if at_start else problem.last_data_year


def estimated(problem: Problem) -> list[str]:
    """The quantities that differ between draws."""
    parameters = problem.model.parameters
    walking = {role for role, walk in problem.walks.items() if walk.steps}
    varied = [name for name, p in parameters.items() if name in problem.free or p.role in walking]
    switched_off = {name for name in parameters if getattr(problem.calibrations[name], "value", None) == 0}
    return ["R0", "initial_prevalence", *(name for name in varied if name not in switched_off)]


def reproduction_numbers(
    problem: Problem, rates: np.ndarray, states: np.ndarray | None = None, quantity: str = ""
) -> np.ndarray:
    """One of `REPRODUCTION`, for any array of rates. Unless named: Re if the states are given, else Rc."""
    rates = rates if states is None else problem.engine.with_driven_rates(rates, states)
    susceptibles = None if quantity == "Rc" else states
    return problem.engine.reproduction(rates, susceptibles, net_of_growth=quantity == "Re_prevalence")


def continued(problem: Problem, z: np.ndarray) -> Trajectories:
    """Steps are drawn knot by knot, so a longer horizon leaves the nearer years as they were."""
    later = stream(problem, "future").standard_normal((len(problem.variables) - z.shape[1], len(z)))
    return Trajectories.of(problem, np.hstack([z, later.T]))
