"""Variables in which an epidemic steers itself back towards the best fit.

With the number on ART given, any extra infections go untreated and cause more. A small error in the 1990s can so grow
a thousandfold, which leaves the posterior on a ridge too narrow to follow. Here each step of transmission's walk is
the sampler's own variable plus a correction for the infections of earlier years. A step cannot change what came before
it, so the map keeps volume, and the posterior stays exact.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hivfit.constants.effort import Effort
from hivfit.inference.compiled import routines
from hivfit.inference.compiled.layout import Arrays
from hivfit.inference.problem.statement import Problem

_NUDGE = 1e-6
# The gains allow for this error in a year's log infections. With less they are large, and hold only near the mode.
_SIGNAL_NOISE = 0.3


@dataclass(frozen=True, eq=False)
class Stabilised:
    """`problem` in variables v, where z is v with `gains @ signals` added to its random walks' steps.

    The signals are 1 and each year's log infections. With no `gains`, v is z.
    """

    problem: Problem
    gains: np.ndarray

    @classmethod
    def at(cls, problem: Problem, optimum: np.ndarray) -> "Stabilised":
        """At the optimum itself, v is z."""
        basis, years = _transmission_basis(problem), problem.arrays.normalisation[0]
        is_earlier = np.arange(years) < (basis != 0).argmax(axis=0)[:, None]
        if not is_earlier.any():
            return cls(problem, np.empty((0, 0)))
        signals = _log_infections(problem, optimum)
        slopes = _central_differences(lambda z: _log_infections(problem, z), optimum)
        gains = _best_gains(_central_differences(problem.residuals, optimum), slopes, is_earlier)
        return cls(problem, np.column_stack([-gains @ signals, gains]))

    @property
    def effort(self) -> Effort:
        return self.problem.effort

    @cached_property
    def arrays(self) -> Arrays:
        on_rates = _transmission_basis(self.problem) @ self.gains if len(self.gains) else self.gains
        return self.problem.arrays._replace(rate_feedback=on_rates, step_feedback=self.gains)

    @cached_property
    def handle(self) -> np.ndarray:
        return self.arrays.handle()

    def z(self, v: np.ndarray) -> np.ndarray:
        if not len(self.gains):
            return v
        return np.apply_along_axis(lambda one: self.residuals(one)[-len(one) :], -1, v)

    def residuals(self, v: np.ndarray) -> np.ndarray:
        return routines.residuals(self.handle, self.problem.checked(v), np.empty((0, 0)))[0]

    def jacobian(self, v: np.ndarray) -> np.ndarray:
        return _central_differences(self.residuals, v) if len(self.gains) else self.problem.jacobian(v)

    def weighted_jacobian(self, v: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return routines.residuals(self.handle, *self.problem.checked_with_weights(v, weights))[1]


def _central_differences(function: Callable[[np.ndarray], np.ndarray], at: np.ndarray) -> np.ndarray:
    changes = [function(at + step) - function(at - step) for step in _NUDGE * np.eye(len(at))]
    return np.transpose(changes) / (2 * _NUDGE)


def _transmission_basis(problem: Problem) -> np.ndarray:
    """Year by step, for the steps of every walk."""
    return problem.arrays.walk_basis[: len(problem.years)]


def _log_infections(problem: Problem, z: np.ndarray) -> np.ndarray:
    return routines.signals(problem.handle, problem.checked(z))[1:]


def _best_gains(jacobian: np.ndarray, slopes: np.ndarray, is_earlier: np.ndarray) -> np.ndarray:
    """Step by year: those that leave the least chi-square after a small random move of all the variables.

    `slopes` are the signals'. Chi-square is quadratic in gains on what the signals would have been with no feedback
    (Youla's parametrisation). So those are found by least squares, and turned into gains on the signals as they are.
    """
    steps, years = is_earlier.shape
    effects, effect_factor = np.linalg.qr(jacobian[:, -steps:])
    causes, cause_factor = np.linalg.qr(np.vstack([slopes.T, _SIGNAL_NOISE * np.eye(years)]))
    design = np.kron(effect_factor, cause_factor)[:, is_earlier.ravel()]
    gains = np.zeros(is_earlier.shape)
    gains[is_earlier] = np.linalg.lstsq(design, -(effects.T @ jacobian @ causes[:-years]).ravel())[0]
    return is_earlier * np.linalg.solve(np.eye(steps) + gains @ slopes[:, -steps:], gains)
