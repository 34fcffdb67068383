"""Short runs that show a narrow ridge where to learn, and how long a step the posterior then allows."""

from typing import NamedTuple

import numpy as np

from hivfit.inference.problem.statement import Problem
from hivfit.inference.sampling.nuts import Run, run_nuts
from hivfit.inference.sampling.ridge import Ridge
from hivfit.inference.sampling.sampler_effort import ON_EXACT_RIDGE, SHALLOW, SamplerEffort, careful


class _Round(NamedTuple):
    """The points of the ridge that are added, and the run that then tries it."""

    points: int
    draws: int
    depth: int


_ROUNDS = (_Round(300, 150, SHALLOW), _Round(300, 300, SHALLOW + 1), _Round(1200, 150, SHALLOW + 1))
_TUNE, _SHAKE = 150, 0.6
# A posterior that allows this step after little learning, and never diverges, is all but normal.
_EASY_STEP = 0.3
# Where learning leaves the step this short, solving for the ridge is the cheaper way.
_SHORT_STEP = 0.13


def around(run: Run, count: int, rng: np.random.Generator) -> np.ndarray:
    """Points where a run has been, shaken so that a short chain gives many. Up to a third are where it diverged."""
    draws, diverged = run.u.reshape(-1, run.u.shape[-1]), run.statistics["diverging"].ravel()
    weights = 1 / len(draws) + diverged / (2 * diverged.sum() + 20)
    chosen, middle = rng.choice(draws, count, p=weights / weights.sum()), draws.mean(axis=0)
    # A little wider than the draws, since it is in the tails that a missed ridge makes them diverge.
    return (
        middle + np.sqrt(1 - _SHAKE**2 / 2) * (chosen - middle) + _SHAKE * rng.standard_normal(chosen.shape)
    )


def first_effort(ridge: Ridge[Problem], rng: np.random.Generator) -> SamplerEffort:
    problem, sampler, scout = ridge.problem, ridge.problem.settings.sampler, None
    for one in _ROUNDS:
        size = one.points, len(problem.variables)
        scout = run_nuts(
            problem,
            ridge.learn(around(scout, one.points, rng) if scout else rng.standard_normal(size), rng),
            low_rank=False,
            chains=1,
            tune=min(_TUNE, sampler.tune),
            draws=one.draws,
            target_accept=sampler.target_accept,
            maxdepth=one.depth,
            seed=int(rng.integers(2**31)),
        )
        step = float(scout.statistics["step_size"].mean())
        if one != _ROUNDS[-1] and step >= _EASY_STEP and not scout.statistics["diverging"].any():
            return SamplerEffort(depth=SHALLOW)
    return ON_EXACT_RIDGE if step < _SHORT_STEP else careful(step)
