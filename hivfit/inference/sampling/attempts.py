"""Samples a posterior, and tries again with more effort if the diagnostics fail."""

from dataclasses import dataclass, replace

import numpy as np

from hivfit.inference.problem.seeds import stream
from hivfit.inference.problem.statement import Problem
from hivfit.inference.sampling.accuracy import with_finer_steps
from hivfit.inference.sampling.coordinates import Coordinates
from hivfit.inference.sampling.diagnostics import diagnose, solved
from hivfit.inference.sampling.feedback import Stabilised
from hivfit.inference.sampling.nuts import Run, run_nuts
from hivfit.inference.sampling.sampler_effort import USUAL_EFFORTS, SamplerEffort, remedy
from hivfit.inference.sampling.scouting import learn_from, ridge_of, scouted
from hivfit.inference.sampling.verdict import Diagnostics
from hivfit.results.terms import OK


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
    target = Stabilised.at(problem, start)
    coordinates = Coordinates.at(target, start)
    ridge = ridge_of(target, coordinates, rng) if problem.effort.narrow_ridge else None
    effort: SamplerEffort | None
    effort, scout = scouted(ridge, rng) if ridge else (USUAL_EFFORTS[0], None)
    problem = with_finer_steps(problem, scout.z if scout else target.z(coordinates.likely(rng)))
    tried: list[Sampled] = []
    while effort:
        kept = tried[-1].run.z.shape[1] if effort.extension else 0
        run = run_nuts(
            replace(target, problem=problem),
            ridge.coordinates if ridge else coordinates,
            low_rank=effort.low_rank,
            cores=cores,
            chains=sampler.chains,
            tune=round(sampler.tune * effort.warm_up),
            draws=effort.extension * kept if kept else round(sampler.draws * effort.draws),
            target_accept=max(effort.acceptance, sampler.target_accept),
            maxdepth=effort.depth,
            seed=int(rng.integers(2**31)),
        )
        if kept:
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
                learn_from(run, ridge, rng)
    best = max(tried, key=lambda one: np.nan_to_num(one.diagnostics.ess_bulk_min))
    return replace(best, attempts=len(tried))
