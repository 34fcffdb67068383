"""Learns the course of a posterior's ridge, where the parabolas of `Coordinates.at` leave it.

An epidemic's size is exponential in its early growth, so a few combinations of parameters are known hundreds of
times more closely than the priors know them. Along those, what a parabola misses is many standard deviations.
"""

from dataclasses import replace
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from hivfit.inference.sampling.coordinates import Coordinates
from hivfit.inference.sampling.ridge_network import fit_to_slopes

# The most axes are taken along which the ridge can be reached from nearly every one of a few points.
_TIGHT_AXES, _TRIAL_POINTS, _LEAST_REACHED = (4, 2, 1), 40, 0.9
# The search for the ridge ends within so many standard deviations of it.
_NEAR_ENOUGH, _MOST_SECANT_STEPS = 1.0, 12
# A point is left out if chi-square there is above the mode's by this many times the number of variables,
# since no draw goes there.
_WORST_FIT = 2.5
_FEWEST_POINTS = 100


class LeastSquares(Protocol):
    """The last residuals are z itself. `weighted_jacobian` is `weights` times the Jacobian of the others."""

    def residuals(self, z: np.ndarray) -> np.ndarray: ...
    def jacobian(self, z: np.ndarray) -> np.ndarray: ...
    def weighted_jacobian(self, z: np.ndarray, weights: np.ndarray) -> np.ndarray: ...


Problem = TypeVar("Problem", bound=LeastSquares)


class _Point(NamedTuple):
    """On the ridge: the loose entries of u; how far the tight entries of y are from the start's; the slopes; and z."""

    u: np.ndarray
    offset: np.ndarray
    slopes: np.ndarray
    z: np.ndarray


class Ridge(Generic[Problem]):
    """On it, the residuals that the tight axes move are as they are at the mode."""

    def __init__(self, problem: Problem, start: Coordinates, rng: np.random.Generator) -> None:
        self.problem, self.start, self.coordinates = problem, start, start
        self._at_mode, jacobian = problem.residuals(start.centre), problem.jacobian(start.centre)
        self._points: list[_Point] = []
        trials = rng.standard_normal((_TRIAL_POINTS, len(start.centre)))
        for count in _TIGHT_AXES:
            self._count, self._tight = count, start.axes[:, :count]
            self._weights = (jacobian @ self._tight).T
            if np.mean([self._reached(u) is not None for u in self._loose(trials)]) >= _LEAST_REACHED:
                break

    def learn(self, u: np.ndarray, rng: np.random.Generator) -> Coordinates:
        """From these points and all earlier ones. Any map is exact, so a poor one costs only time."""
        if u.shape[1] > 2 * max(_TIGHT_AXES):
            self._points += [point for one in self._loose(u) if (point := self._point(one))]
        if len(self._points) >= _FEWEST_POINTS:
            self.coordinates = self._fitted(_Point(*map(np.array, zip(*self._points, strict=True))), rng)
        return self.coordinates

    def followed(self, u: np.ndarray) -> np.ndarray:
        """The z of each u, with its tight entries counted from the ridge itself. Some may not reach it."""
        pairs = zip(map(self._reached, self._loose(u)), u[:, : self._count] @ self._tight.T, strict=True)
        return np.reshape([on[0] + across for on, across in pairs if on], (-1, u.shape[1]))

    def latest(self, count: int) -> np.ndarray:
        """The z of the points that were found last."""
        return np.array([self.start.centre, *(point.z for point in self._points[-count:])])

    def _loose(self, u: np.ndarray) -> np.ndarray:
        return u * (np.arange(u.shape[1]) >= self._count)

    def _distance(self, residuals: np.ndarray) -> np.ndarray:
        return self._weights @ (residuals - self._at_mode)

    def _reached(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
        """z near the ridge, and its residuals. By Broyden's method, with a step that gains nothing halved."""
        z = self.coordinates.z(u)
        residuals, slopes, length = self.problem.residuals(z), np.eye(self._count), 1.0
        for _ in range(_MOST_SECANT_STEPS):
            distance = self._distance(residuals)
            if not np.isfinite(distance).all():
                return None
            if np.abs(distance).max() < _NEAR_ENOUGH:
                return z, residuals
            step = -length * np.linalg.lstsq(slopes, distance)[0]
            there = self.problem.residuals(z + self._tight @ step)
            left = self._distance(there)
            if np.isfinite(left).all() and step.any():
                slopes += np.outer(left - distance - slopes @ step, step) / (step @ step)
            if left @ left < distance @ distance:
                z, residuals, length = z + self._tight @ step, there, 1.0
            else:
                length /= 2
        return None

    def _point(self, u: np.ndarray) -> _Point | None:
        if (reached := self._reached(u)) is None:
            return None
        (z, residuals), size = reached, len(u)
        if not residuals @ residuals - self._at_mode @ self._at_mode < _WORST_FIT * size:
            return None
        by_z = self.problem.weighted_jacobian(z, self._weights[:, :-size]) + self._weights[:, -size:]
        by_u = by_z @ self.start.axes
        by_u += by_u[:, : len(self.start.bends)] @ (2 * self.start.bends @ u)
        if not np.isfinite(by_u).all():
            return None
        inverse = np.linalg.pinv(by_z @ self._tight)
        offset = np.linalg.lstsq(self._tight, z - self.start.z(u))[0] - inverse @ self._distance(residuals)
        return _Point(u[self._count :], offset, -inverse @ by_u[:, self._count :], z)

    def _fitted(self, points: _Point, rng: np.random.Generator) -> Coordinates:
        u, count = points.u, self._count
        network, parabolas = fit_to_slopes(u, points.slopes.swapaxes(0, 1), rng)
        missed = points.offset - network.at(u) - np.sum(u @ parabolas * u, axis=-1).T
        bends = self.start.bends.copy()
        bends[:count, count:, count:] += parabolas
        return replace(
            self.start,
            centre=self.start.centre + self._tight @ np.median(missed, axis=0),
            bends=bends,
            network=network._replace(inputs=np.pad(network.inputs, ((0, 0), (count, 0)))),
        )
