"""One model with one country's data: the object that every later stage shares."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from hivfit.constants.effort import SMALL_MODEL, Effort, effort_for
from hivfit.data.country_data import CountryData
from hivfit.engine.interface import Engine
from hivfit.indicators import OUTPUTS
from hivfit.inference.compiled import routines
from hivfit.inference.compiled.layout import Arrays
from hivfit.inference.compiled.packing import packed
from hivfit.inference.problem.error_model import ErrorModel
from hivfit.inference.problem.older_adults import SCALED_UP
from hivfit.inference.problem.random_walks import RandomWalk
from hivfit.inference.problem.row_uses import RowUse
from hivfit.models.declaration import Model
from hivfit.models.outputs import outputs
from hivfit.models.parts import Calibration, Prior
from hivfit.settings import FitSettings

# The furthest horizon that a config can ask for.
LAST_YEAR = 2100
_NUDGE = 1e-7
_NO_WEIGHTS = np.empty((0, 0))


@dataclass(frozen=True, eq=False)
class Problem:
    """Its unknowns, `z`, are standard normal under the prior. Use `dataclasses.replace` to vary it.

    It holds values and applies no rule of its own, so a stored one outlives the priors that made it.
    `whole_walks`, `inputs` and `population` run from `first_year` to `LAST_YEAR`.
    """

    model: Model
    data: CountryData
    settings: FitSettings
    series: tuple[ErrorModel, ...]
    row_uses: tuple[RowUse, ...]
    notes: tuple[str, ...]
    first_year: int
    calibrations: dict[str, Calibration]
    starting_prior: tuple[float, float]
    whole_walks: dict[str, RandomWalk]
    inputs: dict[str, np.ndarray]
    population: np.ndarray
    counts_known: bool
    # Values from other countries that forecasts use: see `projection/expected.py`. Studies add to them.
    outlook: dict[str, float]
    resolution: tuple[float, ...] = (SMALL_MODEL.resolution,)
    horizon: int | None = None

    def __getstate__(self) -> dict[str, Any]:
        """Without what was worked out: its addresses mean nothing to a copy or in another process."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def country(self) -> str:
        return self.data.country

    @cached_property
    def last_data_year(self) -> int:
        return int(max(series.years[-1] for series in self.series))

    @cached_property
    def years(self) -> np.ndarray:
        return np.arange(self.first_year, max(self.last_data_year, self.horizon or 0) + 1)

    @property
    def adults(self) -> np.ndarray:
        """People aged 15-49, at each year's end."""
        return self.population[: len(self.years)]

    @cached_property
    def indicators(self) -> dict[str, tuple[str, np.ndarray | float]]:
        """For each indicator that can be given: the model's output, and what turns it into table units."""
        given: dict[str, tuple[str, np.ndarray | float]] = {}
        for name, (_, kind) in outputs(self.model).items():
            given[name] = name, self.adults if kind.scale == "count" else kind.per
        for name, younger in SCALED_UP.items():
            if name not in given and younger in given and "older_ratio" in self.inputs:
                given[name] = younger, self.adults * self.inputs["older_ratio"][: len(self.years)]
        return {name: given[name] for name in OUTPUTS if name in given} | given

    @property
    def columns(self) -> dict[str, int]:
        """Of the engine's outputs."""
        return self.engine.columns

    @cached_property
    def effort(self) -> Effort:
        return effort_for(self.model.compartments)

    @cached_property
    def engine(self) -> Engine:
        return Engine(self.model)

    @cached_property
    def free(self) -> list[str]:
        return [name for name, how in self.calibrations.items() if isinstance(how, Prior)]

    @cached_property
    def walks(self) -> dict[str, RandomWalk]:
        return {role: walk.first(len(self.years)) for role, walk in self.whole_walks.items()}

    @cached_property
    def steps(self) -> list[str]:
        """Transmission's come last, so a longer horizon appends to z."""
        return list(dict.fromkeys(name for role in self.model.roles[::-1] for name in self.walks[role].steps))

    @cached_property
    def variables(self) -> list[str]:
        """What each entry of z stands for."""
        own = [f"{name} (parameter)" if name in self.steps else name for name in self.free]
        return ["initial_prevalence", *own, *self.steps]

    @cached_property
    def arrays(self) -> Arrays:
        return packed(self)

    @cached_property
    def handle(self) -> np.ndarray:
        return self.arrays.handle()

    def resolution_in(self, year: int) -> float:
        return float(self.resolution[min(year - self.first_year, len(self.resolution) - 1)])

    def advance(self, year: int, states: np.ndarray, rates: np.ndarray, span: float = 1) -> np.ndarray:
        """Each draw's states, and then its tallies, after `span` years at these rates."""
        return self.engine.advance(states, rates, self.resolution_in(year), span)

    def observe(self, rows: np.ndarray, rates: np.ndarray) -> np.ndarray:
        """The outputs, from what `advance` gives."""
        return self.engine.observe(rows, rates)

    def solve_year(self, year: int, states: np.ndarray, rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each draw's states and outputs at the end of `year`, from its states before and that year's rates."""
        rows = self.advance(year, states, rates)
        return rows[:, : states.shape[1]], self.observe(rows, rates)

    def residuals(self, z: np.ndarray) -> np.ndarray:
        """Whitened errors, then the priors as penalties: minus half their squares is the log posterior."""
        return routines.residuals(self.handle, self.checked(z), _NO_WEIGHTS)[0]

    def jacobian(self, z: np.ndarray) -> np.ndarray:
        """Exact, if the model is small enough to go back once for each observation."""
        if not self.effort.exact_jacobian:
            return self.differenced_jacobian(z)
        count = len(self.arrays.points)
        return np.vstack([self.weighted_jacobian(z, np.eye(count, count + len(z))), np.eye(len(z))])

    def differenced_jacobian(self, z: np.ndarray) -> np.ndarray:
        """By a solve for each unknown, which is quicker, and near enough for a search."""
        nudged = self.checked(z + np.vstack([np.zeros(len(z)), _NUDGE * np.eye(len(z))]))
        found = np.array([routines.residuals(self.handle, one, _NO_WEIGHTS)[0] for one in nudged])
        return np.vstack([(found[1:] - found[0]).T[: -len(z)] / _NUDGE, np.eye(len(z))])

    def weighted_jacobian(self, z: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """`weights` times the Jacobian, at the cost of one way back for each of its rows."""
        return routines.residuals(self.handle, *self.checked_with_weights(z, weights))[1]

    def checked_with_weights(self, z: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if weights.shape[1] != (count := len(self.arrays.points) + len(z)):
            raise ValueError(f"Expected {count} weights a row, got {weights.shape[1]}.")
        return self.checked(z), np.ascontiguousarray(weights, float)

    def checked(self, z: np.ndarray) -> np.ndarray:
        """Compiled code checks no bounds."""
        if np.shape(z)[-1] != len(self.variables):
            raise ValueError(f"Expected {len(self.variables)} variables, got {np.shape(z)[-1]}.")
        return np.array(z, dtype=float, order="C")
