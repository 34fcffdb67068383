"""Samples a posterior, and tries again with more effort if the diagnostics fail."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hivfit.constants.convergence import LEAST_ESS
from hivfit.inference.problem.seeds import stream
from hivfit.inference.problem.statement import Problem
from hivfit.inference.sampling.accuracy import with_finer_steps
from hivfit.inference.sampling.coordinates import Coordinates
from hivfit.inference.sampling.diagnostics import diagnose, solved
from hivfit.inference.sampling.nuts import Run, run_nuts
from hivfit.inference.sampling.ridge import Ridge
from hivfit.inference.sampling.verdict import Diagnostics
from hivfit.results.terms import OK

# A path of this length carries a standard normal a quarter of its orbit. NUTS would go twice as far, and gain little.
_LONG_ENOUGH = 1.75
_SHALLOW, _DEEP = 3, 10
_SCOUTING_DRAWS, _SCOUTING_DEPTHS = 150, (3, 4)
_RIDGE_POINTS, _SHAKE = 300, 0.6
# From so few effective draws, chains of twice the length will not give enough.
_HOPELESS_ESS = LEAST_ESS / 8


class SamplerEffort(NamedTuple):
    """The least acceptance target, the multiple of the configured length, and whether the shape is learnt again."""

    acceptance: float = 0.0
    length: float = 1
    low_rank: bool = False
    depth: int = _DEEP


_USUAL_EFFORTS = (SamplerEffort(), SamplerEffort(0.97, 1.5), SamplerEffort(0.99, 3, low_rank=True))


@dataclass(frozen=True)
class Sampled:
    problem: Problem
    run: Run
    diagnostics: Diagnostics
    attempts: int
    solved: dict[str, np.ndarray]


def remedy(effort: SamplerEffort, diagnostics: Diagnostics) -> SamplerEffort | None:
    """A large model's steps are dear, so a retry treats only what failed. None if it could not succeed."""
    if diagnostics.diverged:
        return SamplerEffort(0.99 if effort.acceptance else 0.96, effort.length)
    if effort.depth < _DEEP:
        return SamplerEffort()
    if effort.length > 1 and diagnostics.ess_bulk_min < _HOPELESS_ESS:
        return None
    return SamplerEffort(effort.acceptance, 2 * effort.length)


def _scouted(problem: Problem, coordinates: Coordinates, depth: int, rng: np.random.Generator) -> Run:
    sampler = problem.settings.sampler
    return run_nuts(
        problem,
        coordinates,
        low_rank=False,
        chains=1,
        tune=min(_SCOUTING_DRAWS, sampler.tune),
        draws=_SCOUTING_DRAWS,
        target_accept=sampler.target_accept,
        maxdepth=depth,
        seed=int(rng.integers(2**31)),
    )


def _around(run: Run, rng: np.random.Generator) -> np.ndarray:
    """Points where a run has been, shaken so that a short chain gives many."""
    draws = run.u.reshape(-1, run.u.shape[-1])
    chosen, middle = rng.choice(draws, _RIDGE_POINTS), draws.mean(axis=0)
    return middle + np.sqrt(1 - _SHAKE**2) * (chosen - middle) + _SHAKE * rng.standard_normal(chosen.shape)


def _first_effort(ridge: Ridge[Problem], rng: np.random.Generator) -> SamplerEffort:
    """Short runs show how long a step the posterior allows. While it is short, they show the ridge where to learn."""
    points = rng.standard_normal((_RIDGE_POINTS, len(ridge.problem.variables)))
    for depth in _SCOUTING_DEPTHS:
        scout = _scouted(ridge.problem, ridge.learn(points, rng), depth, rng)
        step, points = scout.statistics["step_size"].mean(), _around(scout, rng)
        if step * (2**_SHALLOW - 1) >= _LONG_ENOUGH:
            return SamplerEffort(depth=_SHALLOW)
    return SamplerEffort(depth=_SHALLOW + 1 if step * (2 ** (_SHALLOW + 1) - 1) >= _LONG_ENOUGH else _DEEP)


def sample(problem: Problem, start: np.ndarray) -> Sampled:
    """`start` is the least-squares optimum; the curvature there shapes the sampler's steps.

    If no attempt converges, the one with the most effective draws is kept.
    """
    sampler, rng = problem.settings.sampler, stream(problem, "sampler")
    coordinates = Coordinates.at(problem, start)
    problem = with_finer_steps(problem, coordinates.likely(rng))
    ridge = Ridge(problem, coordinates) if problem.effort.adapts_sampler else None
    effort: SamplerEffort | None = _first_effort(ridge, rng) if ridge else _USUAL_EFFORTS[0]
    tried: list[Sampled] = []
    while effort:
        run = run_nuts(
            problem,
            ridge.coordinates if ridge else coordinates,
            low_rank=effort.low_rank,
            chains=sampler.chains,
            tune=round(sampler.tune * effort.length),
            draws=round(sampler.draws * effort.length),
            target_accept=max(effort.acceptance, sampler.target_accept),
            maxdepth=effort.depth,
            seed=int(rng.integers(2**31)),
        )
        values = solved(problem, run.z)
        diagnostics = diagnose(problem, run.z, run.statistics["diverging"], values)
        tried.append(Sampled(problem, run, diagnostics, len(tried) + 1, values))
        if diagnostics.status == OK:
            return tried[-1]
        if len(tried) > sampler.retries:
            break
        effort = remedy(effort, diagnostics) if ridge else _USUAL_EFFORTS[len(tried)]
        if effort:
            problem = with_finer_steps(problem, run.z)
        if effort and ridge:
            ridge.learn(_around(run, rng), rng)
    best = max(tried, key=lambda one: np.nan_to_num(one.diagnostics.ess_bulk_min))
    return replace(best, attempts=len(tried))
