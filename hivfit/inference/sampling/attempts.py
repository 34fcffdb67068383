"""Samples a posterior, and tries again with more effort if the diagnostics fail."""

from dataclasses import dataclass, replace

import numpy as np

from hivfit.inference.problem.seeds import stream
from hivfit.inference.problem.statement import Problem
from hivfit.inference.sampling.accuracy import with_finer_steps
from hivfit.inference.sampling.coordinates import Coordinates
from hivfit.inference.sampling.diagnostics import diagnose, solved
from hivfit.inference.sampling.nuts import Run, run_nuts
from hivfit.inference.sampling.ridge import Ridge
from hivfit.inference.sampling.sampler_effort import USUAL_EFFORTS, SamplerEffort, remedy
from hivfit.inference.sampling.scouting import around, first_effort
from hivfit.inference.sampling.verdict import Diagnostics
from hivfit.results.terms import OK

_RETRY_POINTS, _ACCURACY_POINTS = 600, 100


@dataclass(frozen=True)
class Sampled:
    problem: Problem
    run: Run
    diagnostics: Diagnostics
    attempts: int
    solved: dict[str, np.ndarray]


def sample(problem: Problem, start: np.ndarray, cores: int = 1) -> Sampled:
    """`start` is the least-squares optimum; the curvature there shapes the sampler's steps.

    If no attempt converges, the one with the most effective draws is kept.
    """
    sampler, rng = problem.settings.sampler, stream(problem, "sampler")
    coordinates = Coordinates.at(problem, start)
    ridge = Ridge(problem, coordinates, rng) if problem.effort.narrow_ridge else None
    effort: SamplerEffort | None = first_effort(ridge, rng) if ridge else USUAL_EFFORTS[0]
    problem = with_finer_steps(problem, ridge.latest(_ACCURACY_POINTS) if ridge else coordinates.likely(rng))
    tried: list[Sampled] = []
    while effort:
        if ridge:
            coordinates = ridge.coordinates
        draws = effort.extension * tried[-1].run.z.shape[1] if tried else 0
        run = run_nuts(
            problem,
            ridge.exact(problem) if ridge and effort.exact_ridge else coordinates,
            low_rank=effort.low_rank,
            cores=cores,
            chains=sampler.chains,
            tune=round(sampler.tune * effort.length),
            draws=draws or round(sampler.draws * effort.length),
            target_accept=max(effort.acceptance, sampler.target_accept),
            maxdepth=effort.depth,
            seed=int(rng.integers(2**31)),
        )
        if effort.extension:
            run = run.after(tried[-1].run)
        values = solved(problem, run.z)
        diagnostics = diagnose(problem, run.z, run.statistics["diverging"], values)
        tried.append(Sampled(problem, run, diagnostics, len(tried) + 1, values))
        if diagnostics.status == OK:
            return tried[-1]
        if len(tried) > sampler.retries:
            break
        effort = remedy(effort, diagnostics) if ridge else USUAL_EFFORTS[len(tried)]
        if effort and not effort.extension:
            problem = with_finer_steps(problem, run.z)
            if ridge:
                ridge.learn(around(run, _RETRY_POINTS, rng), rng)
    best = max(tried, key=lambda one: np.nan_to_num(one.diagnostics.ess_bulk_min))
    return replace(best, attempts=len(tried))
