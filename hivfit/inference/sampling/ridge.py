"""Learns the course of a posterior's ridge, where the parabolas of `Coordinates.at` leave it.

An epidemic's size is exponential in its early growth, so a few combinations of parameters are known hundreds of
times more closely than the priors know them. Along those, what a parabola misses is many standard deviations.
"""

from dataclasses import replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from hivfit.inference.sampling.coordinates import Coordinates
from hivfit.inference.sampling.ridge_network import fit_to_slopes, with_widths
from hivfit.inference.sampling.ridge_search import LeastSquares, RidgeSearch

# The most axes are taken along which the ridge can be reached from nearly every one of a few points.
_TIGHT_AXES, _TRIAL_POINTS, _LEAST_REACHED = (4, 2, 1), 40, 0.9
# The search for the ridge ends within so many standard deviations of it.
_NEAR_ENOUGH, _MOST_STEPS = 1.0, 10
# A point is left out if chi-square there is above the mode's by this many times the number of variables,
# since no draw goes there.
_WORST_FIT = 2.5
_FEWEST_POINTS = 100
# Of the ridge's width, against that at the mode.
_MOST_STRETCH = 30


Problem = TypeVar("Problem", bound=LeastSquares)


class _Point(NamedTuple):
    """On the ridge: u's loose entries; how far y's tight entries are from the start's; its slopes and widths."""

    u: np.ndarray
    offset: np.ndarray
    slopes: np.ndarray
    widths: np.ndarray


class Ridge(Generic[Problem]):
    def __init__(
        self,
        problem: Problem,
        start: Coordinates,
        rng: np.random.Generator,
        most_axes: int = max(_TIGHT_AXES),
    ) -> None:
        self.problem, self.start, self.coordinates = problem, start, start
        self._jacobian = problem.jacobian(start.centre)
        self._points: list[_Point] = []
        trials = rng.standard_normal((_TRIAL_POINTS, len(start.centre)))
        for count in dict.fromkeys(min(count, most_axes) for count in _TIGHT_AXES):
            self._search = RidgeSearch(problem, start, self._jacobian, count)
            if np.mean([self._reached(u) is not None for u in self._search.loose(trials)]) >= _LEAST_REACHED:
                break

    def learn(self, u: np.ndarray, rng: np.random.Generator) -> Coordinates:
        """From these points and all earlier ones. Any map is exact, so a poor one costs only time."""
        if u.shape[1] > 2 * max(_TIGHT_AXES):
            self._points += [point for one in self._search.loose(u) if (point := self._point(one))]
        if len(self._points) >= _FEWEST_POINTS:
            self.coordinates = self._fitted(_Point(*map(np.array, zip(*self._points, strict=True))), rng)
        return self.coordinates

    def followed(self, u: np.ndarray) -> np.ndarray:
        """The z of each u, with its tight entries counted from the ridge itself. Some may not reach it."""
        search = self._search
        pairs = zip(map(self._reached, search.loose(u)), u[:, : search.count] @ search.axes.T, strict=True)
        return np.reshape([on[0] + across for on, across in pairs if on], (-1, u.shape[1]))

    def _reached(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
        return self._search.reached(self.coordinates.z(u), _NEAR_ENOUGH, _MOST_STEPS)

    def _point(self, u: np.ndarray) -> _Point | None:
        if (reached := self._reached(u)) is None:
            return None
        (z, residuals), search = reached, self._search
        if not residuals @ residuals - search.at_mode @ search.at_mode < _WORST_FIT * len(u):
            return None
        by_z = search.slopes(z)
        by_u = self.start.pulled_back(u, by_z)
        if not np.isfinite(by_u).all():
            return None
        inverse = np.linalg.pinv(by_z @ search.axes)
        offset = np.linalg.lstsq(search.axes, z - self.start.z(u))[0] - inverse @ search.distance(residuals)
        return _Point(u[search.count :], offset, -inverse @ by_u[:, search.count :], np.abs(np.diag(inverse)))

    def _fitted(self, points: _Point, rng: np.random.Generator) -> Coordinates:
        u, count = points.u, self._search.count
        network, parabolas = fit_to_slopes(u, points.slopes.swapaxes(0, 1), rng)
        missed = points.offset - network.hidden(u) @ network.shifts.T - np.sum(u @ parabolas * u, axis=-1).T
        network = with_widths(network, u, np.log(np.clip(points.widths, 1 / _MOST_STRETCH, _MOST_STRETCH)))
        bends = self.start.bends.copy()
        bends[:count, count:, count:] += parabolas
        return replace(
            self.start,
            centre=self.start.centre + self._search.axes @ np.median(missed, axis=0),
            bends=bends,
            network=network._replace(inputs=np.pad(network.inputs, ((0, 0), (count, 0)))),
        )
