"""Short runs that show a narrow ridge where to learn, and how much care the posterior then needs."""

from typing import NamedTuple

import numpy as np

from hivfit.inference.sampling.coordinates import Coordinates
from hivfit.inference.sampling.feedback import Stabilised
from hivfit.inference.sampling.nuts import Run, run_nuts
from hivfit.inference.sampling.ridge import Ridge
from hivfit.inference.sampling.sampler_effort import CAREFUL, MORE_CAREFUL, SHALLOW, SamplerEffort


class _Round(NamedTuple):
    """The points of the ridge that are added, and the run that then tries it.

    If that takes steps of `least_step` or more and never diverges, the fit gets the effort `then`.
    """

    points: int
    tune: int
    draws: int
    depth: int
    low_rank: bool
    least_step: float
    then: SamplerEffort


_ROUNDS = (
    _Round(300, 100, 150, 3, False, 0.3, SHALLOW),
    _Round(300, 100, 300, 4, False, 0.3, SHALLOW),
    _Round(600, 200, 400, 5, True, 0.2, CAREFUL),
    _Round(900, 200, 500, 5, True, 0.2, CAREFUL),
    _Round(900, 200, 800, 5, True, 0.2, CAREFUL),
)
_LATER_POINTS, _SHAKE = 800, 0.6
# Along an axis that is less than so many times tighter than the priors, a network adds more error than it removes.
_WORTH_LEARNING = 15


def ridge_of(target: Stabilised, coordinates: Coordinates, rng: np.random.Generator) -> Ridge[Stabilised]:
    tightness = 1 / np.linalg.norm(coordinates.axes, axis=0)
    return Ridge(target, coordinates, rng, max(int(np.sum(tightness > _WORTH_LEARNING)), 1))


def learn_from(
    run: Run, ridge: Ridge[Stabilised], rng: np.random.Generator, count: int = _LATER_POINTS
) -> Coordinates:
    """At points where it has been, shaken so that a short chain gives many. Up to a third are where it diverged."""
    draws, diverged = run.u.reshape(-1, run.u.shape[-1]), run.statistics["diverging"].ravel()
    weights = 1 / len(draws) + diverged / (2 * diverged.sum() + 20)
    chosen, middle = rng.choice(draws, count, p=weights / weights.sum()), draws.mean(axis=0)
    # A little wider than the draws, since it is in the tails that a missed ridge makes them diverge.
    spread = np.sqrt(1 - _SHAKE**2 / 2) * (chosen - middle) + _SHAKE * rng.standard_normal(chosen.shape)
    return ridge.learn(middle + spread, rng)


def scouted(ridge: Ridge[Stabilised], rng: np.random.Generator) -> tuple[SamplerEffort, Run]:
    """The effort of a first attempt, and the last short run."""
    target, scout = ridge.problem, None
    for one in _ROUNDS:
        size = one.points, len(ridge.start.centre)
        scout = run_nuts(
            target,
            learn_from(scout, ridge, rng, one.points)
            if scout
            else ridge.learn(rng.standard_normal(size), rng),
            low_rank=one.low_rank,
            chains=1,
            tune=one.tune,
            draws=one.draws,
            target_accept=target.problem.settings.sampler.target_accept,
            maxdepth=one.depth,
            seed=int(rng.integers(2**31)),
        )
        if scout.statistics["step_size"].mean() >= one.least_step and not scout.statistics["diverging"].any():
            return one.then, scout
    assert scout
    learn_from(scout, ridge, rng)
    return MORE_CAREFUL, scout
