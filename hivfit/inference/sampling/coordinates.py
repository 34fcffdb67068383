"""Coordinates in which a posterior is nearly standard normal."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hivfit.inference.problem.statement import Problem
from hivfit.inference.sampling.bending import NEAR_REACH, WIDE_REACH, bent_axes


class Network(NamedTuple):
    """One hidden layer: output i is `outputs[i] @ sqrt(1 + (inputs @ u + biases)**2)`."""

    inputs: np.ndarray
    biases: np.ndarray
    outputs: np.ndarray

    def at(self, u: np.ndarray) -> np.ndarray:
        return np.hypot(1, u @ self.inputs.T + self.biases) @ self.outputs.T

    def rows(self) -> np.ndarray:
        """For each hidden unit: its inputs; then its bias and its outputs."""
        second = np.zeros(self.inputs.shape)
        second[:, : 1 + len(self.outputs)] = np.column_stack([self.biases, self.outputs.T])
        return np.stack([self.inputs, second], axis=1).reshape(-1, self.inputs.shape[1])


@dataclass(frozen=True)
class Coordinates:
    """`z = centre + axes @ y`, where y is u with `u @ bends[i] @ u` added to entry i.

    Close data leave a narrow, curved ridge, which no linear map straightens. The axes run from the tightest to
    the loosest, and each bend uses only looser ones, so the map keeps volume and the posterior stays exact.
    A `network` adds to the first few entries of y what a parabola misses. It too reads only the looser ones.
    """

    centre: np.ndarray
    axes: np.ndarray
    bends: np.ndarray
    network: Network | None = None

    @classmethod
    def at(cls, problem: Problem, optimum: np.ndarray) -> "Coordinates":
        reach = NEAR_REACH if problem.effort.narrow_ridge else WIDE_REACH
        return cls(optimum, *bent_axes(problem.jacobian(optimum), problem.weighted_jacobian, optimum, reach))

    def z(self, u: np.ndarray) -> np.ndarray:
        y = u.copy()
        for i, bend in enumerate(self.bends):
            y[..., i] += np.vecdot(u @ bend, u)
        if self.network:
            y[..., : len(self.network.outputs)] += self.network.at(u)
        return self.centre + y @ self.axes.T

    def pulled_back(self, u: np.ndarray, by_z: np.ndarray) -> np.ndarray:
        """A gradient in u, from one in z, or several as rows."""
        by_y = by_z @ self.axes
        by_u = by_y + 2 * by_y[..., : len(self.bends)] @ (self.bends @ u)
        if network := self.network:
            arguments = network.inputs @ u + network.biases
            by_units = by_y[..., : len(network.outputs)] @ network.outputs
            by_u += (by_units * arguments / np.hypot(1, arguments)) @ network.inputs
        return by_u

    def likely(self, rng: np.random.Generator) -> np.ndarray:
        """Draws of z from roughly the posterior."""
        return self.z(rng.standard_normal((100, len(self.centre))))

    def rows(self) -> np.ndarray:
        """As the compiled posterior reads it."""
        hidden = [self.network.rows()] if self.network else []
        return np.ascontiguousarray(np.vstack([self.centre, self.axes.T, *self.bends, *hidden]))

    def sizes(self) -> tuple[int, ...]:
        """Its variables and its bends, then its network's outputs and hidden units."""
        return len(self.centre), len(self.bends), *(self.network.outputs.shape if self.network else (0, 0))
