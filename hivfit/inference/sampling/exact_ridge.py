"""Coordinates whose tightest entries are counted from the ridge itself, which is solved for at every step.

A step costs three or four times as much as in learnt coordinates, but can be ten times as long where those miss the
ridge. The shift depends only on the looser entries, so volume is kept, and the posterior stays exact.
"""

from dataclasses import dataclass

import numpy as np

from hivfit.inference.sampling.coordinates import Coordinates
from hivfit.inference.sampling.ridge_search import RidgeSearch

# In standard deviations. A last step of Newton's method leaves about the square of it.
_NEAR_ENOUGH = 0.1
_MOST_STEPS = 30


@dataclass(frozen=True)
class ExactRidge:
    """The search begins where `learnt` puts the ridge, and stays there if it fails."""

    search: RidgeSearch
    learnt: Coordinates

    def z(self, u: np.ndarray) -> np.ndarray:
        return np.apply_along_axis(lambda one: self._mapped(one)[0], -1, u)

    def log_density(self, u: np.ndarray) -> tuple[float, np.ndarray]:
        """With its gradient in u."""
        search, (z, shift_slopes) = self.search, self._mapped(u)
        residuals = search.problem.residuals(z)
        if not np.isfinite(residuals).all():
            return -np.inf, np.zeros(len(u))
        by_z = -search.problem.weighted_jacobian(z, residuals[None, : -len(z)])[0] - z
        across = by_z @ search.axes
        gradient = self.learnt.pulled_back(search.loose(u), by_z + across @ shift_slopes)
        gradient[: search.count] = across
        return -0.5 * float(residuals @ residuals), gradient

    def _mapped(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """z; and the slopes of the shift onto the ridge, in the point that it began from."""
        search = self.search
        guess, across = self.learnt.z(search.loose(u)), search.axes @ u[: search.count]
        if reached := search.reached(guess, _NEAR_ENOUGH, _MOST_STEPS):
            z, residuals = reached
            slopes = search.slopes(z)
            if np.isfinite(slopes).all():
                inverse = np.linalg.pinv(slopes @ search.axes)
                return z - search.axes @ inverse @ search.distance(residuals) + across, -inverse @ slopes
        return guess + across, np.zeros((search.count, len(u)))
