"""Samples a model as written with NUTS, in coordinates that are whitened at the mode and bend with its ridge."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import nutpie

from hivfit.as_written.optima import Residuals, posterior_mode, shape_at
from hivfit.as_written.problem import Problem
from hivfit.as_written.python_density import nutpie_model
from hivfit.constants.convergence import MOST_SOLVER_ERROR
from hivfit.inference.sampling.coordinates import Coordinates
from hivfit.inference.sampling.ridge import Ridge
from hivfit.inference.sampling.verdict import Diagnostics
from hivfit.results.terms import OK

CHAINS = 4
# Each attempt's acceptance target, its multiple of the draws, and how far it bends.
# Bends help near the mode, but overshoot in a broad posterior.
_ATTEMPTS = ((0.95, 1, 1), (0.98, 2, 0))
# Where rates drift, more infection trades against more testing along a ridge that no parabola follows. It is learnt.
_RIDGE_ATTEMPTS = ((0.97, 1, 1), (0.995, 2, 1))
_RIDGE_BENDS, _RIDGE_POINTS = 4, 300
_CHECKED_DRAWS = 20


class _Effort(NamedTuple):
    target_accept: float
    tune: int
    draws: int
    chains: int = CHAINS
    maxdepth: int = 10


_SCOUTING = _Effort(0.8, 100, 200, chains=2, maxdepth=6)


@dataclass(frozen=True)
class Posterior:
    """`z` and `diverging` are by chain and draw."""

    problem: Problem
    mode: np.ndarray
    z: np.ndarray
    diverging: np.ndarray
    diagnostics: Diagnostics
    seed: int
    acceptance: float

    def draws(self, most: int | None = None) -> np.ndarray:
        flat = self.z.reshape(-1, self.z.shape[-1])
        return flat[:: max(len(flat) // (most or len(flat)), 1)]


def sample(problem: Problem, draws: int = 1000, seed: int = 1) -> Posterior:
    """If the diagnostics fail, it tries once more, with more care."""
    rng = np.random.default_rng(seed)
    problem, mode = posterior_mode(problem, rng)
    coordinates, ridge = Coordinates(mode, *shape_at(problem, mode)), None
    if problem.unknowns.drifts:
        start = replace(coordinates, bends=coordinates.bends[:_RIDGE_BENDS])
        ridge = Ridge(Residuals.at(problem, mode), start, rng)
        scouted = ridge.learn(rng.standard_normal((_RIDGE_POINTS, len(mode))), rng)
        u, _ = _chains(problem, scouted, _SCOUTING, rng)
    for acceptance, length, bending in _RIDGE_ATTEMPTS if ridge else _ATTEMPTS:
        if ridge:
            coordinates = ridge.learn(rng.choice(u.reshape(-1, len(mode)), _RIDGE_POINTS), rng)
        used = replace(coordinates, bends=bending * coordinates.bends)
        tune = max(length * draws // (4 if ridge else 2), 150)
        u, diverging = _chains(problem, used, _Effort(acceptance, tune, length * draws), rng)
        diagnostics = _diagnosed(problem, z := used.z(u), diverging)
        found = Posterior(problem, mode, z, diverging, diagnostics, seed, acceptance)
        if diagnostics.status == OK:
            break
        if not diagnostics.solver_error <= MOST_SOLVER_ERROR:
            problem = replace(problem, steps_a_year=2 * problem.steps_a_year)
    return found


def _chains(
    problem: Problem, coordinates: Coordinates, effort: _Effort, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The draws of u, and which of them diverged."""
    trace = nutpie.sample(
        nutpie_model(len(coordinates.centre), partial(coordinates.density, of_z=problem.log_posterior)),
        cores=1,
        seed=int(rng.integers(2**31)),
        progress_bar=False,
        save_warmup=False,
        **effort._asdict(),
    )
    return trace["posterior"]["u"].to_numpy(), trace["sample_stats"]["diverging"].to_numpy()


def _diagnosed(problem: Problem, z: np.ndarray, diverging: np.ndarray) -> Diagnostics:
    watched, flat = np.moveaxis(z, -1, 0), z.reshape(-1, z.shape[-1])
    pair = problem, replace(problem, steps_a_year=4 * problem.steps_a_year)
    checked = flat[:: max(len(flat) // _CHECKED_DRAWS, 1)]
    coarse, fine = (
        np.array([one.solved(one.unknowns.at(draw))[2][one.fitted] for draw in checked]) for one in pair
    )
    error = np.max(np.abs(coarse - fine) / np.maximum(fine, 0.01 * fine.max(axis=1, keepdims=True)))
    return Diagnostics.of(watched, diverging, float(error))
