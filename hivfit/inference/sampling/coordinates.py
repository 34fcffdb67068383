"""Coordinates in which a posterior is nearly standard normal."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hivfit.inference.problem.statement import Problem
from hivfit.inference.sampling.bending import NEAR_REACH, WIDE_REACH, bent_axes
from hivfit.inference.sampling.feedback import Stabilised

Density = Callable[[np.ndarray], tuple[float, np.ndarray]]


class Network(NamedTuple):
    """One hidden layer. `shifts` and `log_widths` weigh its units, for each of the first entries of y."""

    inputs: np.ndarray
    biases: np.ndarray
    shifts: np.ndarray
    log_widths: np.ndarray

    def hidden(self, u: np.ndarray) -> np.ndarray:
        return np.hypot(1, u @ self.inputs.T + self.biases)

    def rows(self) -> np.ndarray:
        """For each hidden unit: its inputs; then its bias, its shifts and its log widths."""
        weights = np.column_stack([self.biases, self.shifts.T, self.log_widths.T])
        second = np.pad(weights, ((0, 0), (0, self.inputs.shape[1] - weights.shape[1])))
        return np.stack([self.inputs, second], axis=1).reshape(-1, self.inputs.shape[1])


@dataclass(frozen=True)
class Coordinates:
    """`z = centre + axes @ y`, where y is u with `u @ bends[i] @ u` added to entry i.

    Close data leave a narrow, curved ridge, which no linear map straightens. The axes run from the tightest to
    the loosest, and each bend uses only looser ones, so the map keeps volume and the posterior stays exact.
    A `network` stretches the first few entries of u to the ridge's width, and adds what a parabola misses. It too
    reads only the looser ones, so its widths alone change volume.
    """

    centre: np.ndarray
    axes: np.ndarray
    bends: np.ndarray
    network: Network | None = None

    @classmethod
    def at(cls, problem: Problem | Stabilised, optimum: np.ndarray) -> "Coordinates":
        reach = NEAR_REACH if problem.effort.narrow_ridge else WIDE_REACH
        return cls(optimum, *bent_axes(problem.jacobian(optimum), problem.weighted_jacobian, optimum, reach))

    def z(self, u: np.ndarray) -> np.ndarray:
        y = u.copy()
        if network := self.network:
            hidden, count = network.hidden(u), len(network.shifts)
            y[..., :count] = (
                u[..., :count] * np.exp(hidden @ network.log_widths.T) + hidden @ network.shifts.T
            )
        for i, bend in enumerate(self.bends):
            y[..., i] += np.vecdot(u @ bend, u)
        return self.centre + y @ self.axes.T

    def pulled_back(self, u: np.ndarray, by_z: np.ndarray) -> np.ndarray:
        """A gradient in u, from one in z, or several as rows. It leaves out any network."""
        by_y = by_z @ self.axes
        return by_y + 2 * by_y[..., : len(self.bends)] @ (self.bends @ u)

    def density(self, u: np.ndarray, of_z: Density) -> tuple[float, np.ndarray]:
        """A log density and its gradient in u, from those in z."""
        value, by_z = of_z(self.z(u))
        by_u = self.pulled_back(u, by_z)
        if network := self.network:
            hidden, count = network.hidden(u), len(network.shifts)
            log_widths, by_y = network.log_widths @ hidden, by_z @ self.axes[:, :count]
            by_unit = by_y @ network.shifts + (1 + by_y * u[:count] * np.exp(log_widths)) @ network.log_widths
            by_u += (by_unit * (network.inputs @ u + network.biases) / hidden) @ network.inputs
            by_u[:count] += by_y * np.expm1(log_widths)
            value += log_widths.sum()
        return value, by_u

    def likely(self, rng: np.random.Generator) -> np.ndarray:
        """Draws of z from roughly the posterior."""
        return self.z(rng.standard_normal((100, len(self.centre))))

    def rows(self) -> np.ndarray:
        """As the compiled posterior reads it."""
        hidden = [self.network.rows()] if self.network else []
        return np.ascontiguousarray(np.vstack([self.centre, self.axes.T, *self.bends, *hidden]))

    def sizes(self) -> tuple[int, ...]:
        """Its variables and its bends, then its network's outputs and hidden units."""
        return len(self.centre), len(self.bends), *(self.network.shifts.shape if self.network else (0, 0))
