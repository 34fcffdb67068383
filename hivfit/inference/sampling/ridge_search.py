"""Finds a posterior's ridge from a point near it, by moving along its tightest axes."""

from typing import Protocol

import numpy as np

from hivfit.inference.sampling.coordinates import Coordinates

# As a share of Newton's step; and the share of the distance that a slow step leaves.
_SHORTEST_STEP, _SLOW_SHARE = 0.01, 0.7


class LeastSquares(Protocol):
    """The residuals include the priors'. `weighted_jacobian` is `weights` times their Jacobian."""

    def residuals(self, z: np.ndarray) -> np.ndarray: ...
    def jacobian(self, z: np.ndarray) -> np.ndarray: ...
    def weighted_jacobian(self, z: np.ndarray, weights: np.ndarray) -> np.ndarray: ...


class RidgeSearch:
    """On the ridge, the residuals that the first `count` axes move are as they are at the mode.

    `jacobian` is that at the mode, which is the centre of `start`.
    """

    def __init__(self, problem: LeastSquares, start: Coordinates, jacobian: np.ndarray, count: int) -> None:
        self.problem, self.count, self.axes = problem, count, start.axes[:, :count]
        self.at_mode, self._weights = problem.residuals(start.centre), (jacobian @ self.axes).T

    def loose(self, u: np.ndarray) -> np.ndarray:
        """With its tight entries at 0."""
        return u * (np.arange(u.shape[-1]) >= self.count)

    def distance(self, residuals: np.ndarray) -> np.ndarray:
        """From the ridge, in standard deviations along each axis."""
        return self._weights @ (residuals - self.at_mode)

    def slopes(self, z: np.ndarray) -> np.ndarray:
        """Of the distance, in z."""
        return self.problem.weighted_jacobian(z, self._weights)

    def reached(self, z: np.ndarray, within: float, most_steps: int) -> tuple[np.ndarray, np.ndarray] | None:
        """A z near the ridge, and its residuals. By Broyden's method.

        Far from the ridge the data level off, so a step that gains little is followed by one with exact slopes.
        """
        residuals = self.problem.residuals(z)
        distance, slopes, length, slopes_are_exact = self.distance(residuals), np.eye(self.count), 1.0, False
        for _ in range(most_steps):
            if not np.isfinite(distance).all() or not np.isfinite(slopes).all() or length < _SHORTEST_STEP:
                return None
            if np.abs(distance).max() < within:
                return z, residuals
            step = -length * np.linalg.lstsq(slopes, distance)[0]
            there = self.problem.residuals(z + self.axes @ step)
            left = self.distance(there)
            share_left = np.linalg.norm(left) / np.linalg.norm(distance)
            if share_left < 1:
                slopes += np.outer(left - distance - slopes @ step, step) / (step @ step)
                z, residuals, distance = z + self.axes @ step, there, left
                length, slopes_are_exact = min(2 * length, 1), False
            elif slopes_are_exact:
                length /= 3
            if not share_left < _SLOW_SHARE and not slopes_are_exact:
                slopes, slopes_are_exact = self.slopes(z) @ self.axes, True
        return None
