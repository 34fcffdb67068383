"""All that the rest of hivfit asks of a compiled model."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hivfit.engine import driver
from hivfit.engine.kernel import compile_kernel
from hivfit.engine.native import Slot
from hivfit.engine.rows import RowLayout, is_vectorised
from hivfit.models.declaration import Model
from hivfit.models.outputs import columns, driven_rate

_NUDGE = 1e-6


def _doubles(*arrays: np.ndarray) -> list[np.ndarray]:
    return [np.ascontiguousarray(array, dtype=float) for array in arrays]


class Engine:
    """Takes rates, and gives states and named outputs with their exact gradient.

    Rates have the model's parameters on their last axis, and hold for a year. States are laid out as `layout` says.
    A year takes `resolution` steps for each unit of its fastest rate; the last entry holds for all later years.
    """

    def __init__(self, model: Model) -> None:
        self.model, self.layout = model, RowLayout(model)
        self.columns = columns(model)
        self.kernel = compile_kernel(model)

    @property
    def can_normalise(self) -> bool:
        """Whether it can scale transmission so that strata change who is infected, but not how many."""
        return is_vectorised(self.model)

    def run(self, start: np.ndarray, rates: np.ndarray, resolution: np.ndarray) -> "Solution":
        """One draw, whose `rates` are by year, with all that its gradient needs."""
        start, rates, resolution = _doubles(start, rates, resolution)
        return Solution(self, rates, *driver.integrate(self.kernel, start, rates, resolution))

    def solve(
        self, starts: np.ndarray, rates: np.ndarray, resolution: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """States and outputs by draw and year, from `rates` by draw and year."""
        return driver.solve(self.kernel, *_doubles(starts, rates, resolution))

    def advance(
        self, states: np.ndarray, rates: np.ndarray, resolution: float, span: float = 1
    ) -> np.ndarray:
        """Each draw's states, and then its tallies, after `span` years at its rates."""
        return driver.advanced(self.kernel, *_doubles(states, rates), resolution, span)

    def observe(self, rows: np.ndarray, rates: np.ndarray) -> np.ndarray:
        """The outputs of rows such as `advance` gives, with any leading axes."""
        return self._mapped(Slot.observe, rows, rates, self.kernel[Slot.outputs])

    def with_driven_rates(self, rates: np.ndarray, states: np.ndarray) -> np.ndarray:
        """With each rate that follows counts at the value that it has in `states`.

        Solving takes no notice of such an entry. The next-generation matrix does, as it would of any rate.
        """
        if not self.model.driven_rates:
            return rates
        rows = np.ones((*states.shape[:-1], self.layout.width))
        rows[..., : self.layout.state_width] = states
        outputs, filled, names = self.observe(rows, rates), rates.copy(), list(self.model.parameters)
        for name in self.model.driven_rates:
            filled[..., names.index(name)] = outputs[..., self.columns[driven_rate(name)]]
        return filled

    def infections_caused(self, states: np.ndarray, rates: np.ndarray) -> np.ndarray:
        """A year, by infected state and stratum. For a model that reports by population."""
        count = len(self.model.symbols(infected=True))
        caused = self._mapped(Slot.sources, states, rates, count * self.layout.stride)
        return caused.reshape(*caused.shape[:-1], count, -1)[..., : self.layout.strata]

    def reproduction(
        self, rates: np.ndarray, states: np.ndarray | None = None, *, net_of_growth: bool = False
    ) -> np.ndarray:
        """The spectral radius of the next-generation matrix: with the susceptibles in `states`, or with everyone."""
        people = np.empty((0, 0)) if states is None else states.reshape(-1, states.shape[-1])
        rows, people = _doubles(rates.reshape(-1, rates.shape[-1]), people)
        if is_vectorised(self.model):
            from hivfit.engine.stratified.elimination import stratified_radii

            return stratified_radii(self.model, rows, people, net_of_growth).reshape(rates.shape[:-1])
        return driver.radii(self.kernel, rows, people, net_of_growth).reshape(rates.shape[:-1])

    def elasticities(self, rates: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """Draw by parameter: the change in log R with the log of each that is `wanted`, and 0 for the rest."""
        r = self.reproduction(rates)
        if not is_vectorised(self.model):
            return driver.radius_gradients(self.kernel, *_doubles(rates)) * rates / r[:, None] * wanted
        found = np.zeros(rates.shape)
        for j in np.flatnonzero(wanted):
            nudged = rates * (1 + _NUDGE * (np.arange(len(wanted)) == j))
            found[:, j] = (self.reproduction(nudged) / r - 1) / _NUDGE
        # Differences this small are rounding.
        return np.where(np.abs(found).max(axis=0) > 10 * _NUDGE, found, 0)

    def _mapped(self, function: Slot, rows: np.ndarray, rates: np.ndarray, size: int) -> np.ndarray:
        flat = _doubles(*(array.reshape(-1, array.shape[-1]) for array in (rows, rates)))
        return driver.mapped(self.kernel[function], *flat, size).reshape(*rows.shape[:-1], size)


@dataclass(frozen=True, eq=False)
class Solution:
    """Row 0 of `path` is the start. Each later row has a year's last states, and then its tallies."""

    engine: Engine
    rates: np.ndarray
    path: np.ndarray
    _marks: np.ndarray
    _tape: np.ndarray

    @property
    def steps(self) -> np.ndarray:
        """In each year."""
        return np.diff(self._marks)

    def output(self, name: str) -> np.ndarray:
        """By year, in the model's own units."""
        return self._outputs[:, self.engine.columns[name]]

    def gradient(self, weights: Mapping[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Of a sum of outputs, each with a weight for each year: in the starting state, and in the rates."""
        seeds = np.zeros(self._outputs.shape)
        for name, by_year in weights.items():
            seeds[:, self.engine.columns[name]] += by_year
        path_bar, rates_bar = np.zeros(self.path.shape), np.zeros(self.rates.shape)
        driver.observe_back(self.engine.kernel, self.path, self.rates, seeds, path_bar, rates_bar)
        start_bar, through_path = self.path_gradient(path_bar)
        return start_bar, rates_bar + through_path

    def path_gradient(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The same, of a sum with a weight for each entry of `path`."""
        path_bar, rates_bar = np.array(weights, dtype=float, order="C"), np.zeros(self.rates.shape)
        driver.integrate_back(self.engine.kernel, self.rates, self._marks, self._tape, path_bar, rates_bar)
        return path_bar[0, : self.engine.layout.state_width], rates_bar

    @cached_property
    def _outputs(self) -> np.ndarray:
        return self.engine.observe(self.path[1:], self.rates)
