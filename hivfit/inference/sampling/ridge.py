"""Learns the course of a posterior's ridge, where the parabolas of `Coordinates.at` leave it.

An epidemic's size is exponential in its early growth, so a few combinations of parameters are known hundreds of
times more closely than the priors know them. Along those, what a parabola misses is many standard deviations.
"""

from dataclasses import replace
from typing import Generic, Protocol, TypeVar

import numpy as np
from scipy.optimize import minimize

from hivfit.inference.sampling.coordinates import Coordinates, Network

_TIGHT_AXES, _HIDDEN_UNITS, _TRAINING_ROUNDS, _WEIGHT_DECAY = 4, 48, 300, 1e-4
_CHEAP_NEWTON_STEPS = 2
# A point is left out if Newton's last step is longer than this, in standard deviations;
_LONGEST_LAST_STEP = 3.0
# or if chi-square there is above the mode's by this many times the number of variables, since no draw goes there.
_WORST_FIT = 2.5
_FEWEST_POINTS = 100


class LeastSquares(Protocol):
    """The last residuals are z itself. `weighted_jacobian` is `weights` times the Jacobian of the others."""

    def residuals(self, z: np.ndarray) -> np.ndarray: ...
    def jacobian(self, z: np.ndarray) -> np.ndarray: ...
    def weighted_jacobian(self, z: np.ndarray, weights: np.ndarray) -> np.ndarray: ...


Problem = TypeVar("Problem", bound=LeastSquares)


class Ridge(Generic[Problem]):
    """Holds points on it: the loose entries of u; how far the tight entries of y are from `start`'s; and the slopes."""

    def __init__(self, problem: Problem, start: Coordinates) -> None:
        self.problem, self.start, self.coordinates = problem, start, start
        self._tight = start.axes[:, :_TIGHT_AXES]
        self._weights = (problem.jacobian(start.centre) @ self._tight).T
        self._at_mode = problem.residuals(start.centre)
        self._points: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []

    def learn(self, u: np.ndarray, rng: np.random.Generator) -> Coordinates:
        """From these points and all earlier ones. Any map is exact, so a poor one costs only time."""
        if u.shape[1] > 2 * _TIGHT_AXES:
            loose = u * (np.arange(u.shape[1]) >= _TIGHT_AXES)
            self._points += [point for one in loose if (point := self._point(one))]
        if len(self._points) >= _FEWEST_POINTS:
            places, offsets, slopes = map(np.array, zip(*self._points, strict=True))
            self.coordinates = self._fitted(places, offsets, slopes, rng)
        return self.coordinates

    def _point(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
        """On the ridge, the residuals that the tight axes move are as they are at the mode."""
        problem, weights, size = self.problem, self._weights, len(u)
        z = self.coordinates.z(u)
        for _ in range(_CHEAP_NEWTON_STEPS):
            z = z - self._tight @ (weights @ (problem.residuals(z) - self._at_mode))
        residuals = problem.residuals(z)
        if not residuals @ residuals - self._at_mode @ self._at_mode < _WORST_FIT * size:
            return None
        by_z = problem.weighted_jacobian(z, weights[:, :-size]) + weights[:, -size:]
        by_u = by_z @ self.start.axes
        by_u += by_u[:, : len(self.start.bends)] @ (2 * self.start.bends @ u)
        inverse = np.linalg.pinv(np.nan_to_num(by_z @ self._tight))
        last_step = -inverse @ (weights @ (residuals - self._at_mode))
        if not (np.isfinite(by_u).all() and np.abs(last_step).max() < _LONGEST_LAST_STEP):
            return None
        offset = np.linalg.lstsq(self._tight, z - self.start.z(u))[0] + last_step
        return u, offset, -inverse @ by_u[:, _TIGHT_AXES:]

    def _fitted(
        self, u: np.ndarray, offsets: np.ndarray, slopes: np.ndarray, rng: np.random.Generator
    ) -> Coordinates:
        loose = u[:, _TIGHT_AXES:]
        network, parabolas = fit_to_slopes(loose, np.ascontiguousarray(slopes.swapaxes(0, 1)), rng)
        missed = offsets - network.at(loose) - np.sum(loose @ parabolas * loose, axis=-1).T
        bends = self.start.bends.copy()
        bends[:_TIGHT_AXES, _TIGHT_AXES:, _TIGHT_AXES:] += parabolas
        return replace(
            self.start,
            centre=self.start.centre + self._tight @ np.median(missed, axis=0),
            bends=bends,
            network=network._replace(inputs=np.pad(network.inputs, ((0, 0), (_TIGHT_AXES, 0)))),
        )


def fit_to_slopes(u: np.ndarray, slopes: np.ndarray, rng: np.random.Generator) -> tuple[Network, np.ndarray]:
    """A network and symmetric matrices B, such that `network.at(u) + u @ B @ u` has nearly these gradients.

    `slopes` are output by point by variable. The loss grows only in proportion to a large error.
    """
    outputs, points, size = slopes.shape
    scales = np.sqrt(1 + np.median(np.sum(slopes**2, axis=-1), axis=1))[:, None, None]
    shapes = [(_HIDDEN_UNITS, size), (_HIDDEN_UNITS,), (outputs, 1, _HIDDEN_UNITS), (outputs, size, size)]
    cuts = np.cumsum([np.prod(shape) for shape in shapes])[:-1]

    def unpacked(flat: np.ndarray) -> list[np.ndarray]:
        return [part.reshape(shape) for part, shape in zip(np.split(flat, cuts), shapes, strict=True)]

    def loss(flat: np.ndarray) -> tuple[float, np.ndarray]:
        inputs, biases, weights, halves = unpacked(flat)
        arguments = u @ inputs.T + biases
        reciprocals = 1 / np.sqrt(1 + arguments**2)
        unit_slopes = arguments * reciprocals
        errors = scales * ((unit_slopes * weights) @ inputs + u @ (halves + halves.mT)) - slopes
        sizes = np.sqrt(1 + np.sum(errors**2, axis=-1, keepdims=True))
        seeds = errors / sizes / points
        by_unit, by_matrix = seeds @ inputs.T, u.T @ seeds
        by_argument = np.sum(by_unit * weights, axis=0) * reciprocals**3
        gradients = (
            np.sum((unit_slopes * weights).mT @ seeds, axis=0) + by_argument.T @ u,
            by_argument.sum(axis=0),
            np.sum(by_unit * unit_slopes, axis=1, keepdims=True) + 2 * _WEIGHT_DECAY * weights,
            by_matrix + by_matrix.mT,
        )
        value = np.sum(sizes / scales) / points + _WEIGHT_DECAY * np.sum(weights**2)
        return float(value), np.concatenate([one.ravel() for one in gradients])

    # The units start along the directions in which the slopes are largest.
    bounded = slopes / np.sqrt(scales + np.sum(slopes**2, axis=-1, keepdims=True) / (4 * scales))
    directions = rng.standard_normal((_HIDDEN_UNITS, outputs * points)) @ bounded.reshape(-1, size)
    start = (
        0.5 * directions / np.maximum(np.linalg.norm(directions, axis=1, keepdims=True), 1e-300),
        rng.standard_normal(shapes[1]),
        0.1 * rng.standard_normal(shapes[2]),
        np.zeros(shapes[3]),
    )
    flat = np.concatenate([one.ravel() for one in start])
    found = minimize(
        loss, flat, jac=True, method="L-BFGS-B", options={"maxiter": _TRAINING_ROUNDS, "ftol": 0}
    )
    inputs, biases, weights, halves = unpacked(found.x)
    return Network(inputs, biases, (scales * weights)[:, 0]), scales * (halves + halves.mT) / 2
