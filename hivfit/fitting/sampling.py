"""Samples a posterior, and tries again with more care if the diagnostics fail."""

from dataclasses import dataclass, replace

import numpy as np

from hivfit.fitting.diagnostics import MOST_SOLVER_ERROR, OK, Diagnostics, diagnose, solver_error
from hivfit.fitting.nuts import Run, run_nuts
from hivfit.fitting.problem import Problem
from hivfit.fitting.seeds import stream

# For each attempt: the least acceptance target, the multiple of the configured length, and
# whether the sampler relearns the posterior's shape.
_CARE = ((0.0, 1, False), (0.96, 1.5, False), (0.99, 3, True))


@dataclass(frozen=True)
class Sampled:
    problem: Problem
    run: Run
    diagnostics: Diagnostics
    attempts: int


def sample(problem: Problem, start: np.ndarray) -> Sampled:
    """`start` is the least-squares optimum; the curvature there shapes the first attempt."""
    sampler, rng = problem.settings.sampler, stream(problem, "sampler")
    jacobian = problem.jacobian(start)
    centre, covariance = start, np.linalg.inv(jacobian.T @ jacobian)
    nearby = rng.multivariate_normal(centre, covariance, 100, method="cholesky")
    error = solver_error(problem, nearby)
    attempts = 0
    for acceptance, length, low_rank in _CARE[: sampler.retries + 1]:
        attempts += 1
        if not error <= 0.7 * MOST_SOLVER_ERROR:
            problem = replace(problem, resolution=2 * problem.resolution)
        run = run_nuts(
            problem,
            centre,
            covariance,
            low_rank=low_rank,
            chains=sampler.chains,
            tune=round(sampler.tune * length),
            draws=round(sampler.draws * length),
            target_accept=max(acceptance, sampler.target_accept),
            seed=int(rng.integers(2**31)),
        )
        diagnostics = diagnose(problem, run.z, run.statistics["diverging"])
        if diagnostics.status == OK:
            break
        error = diagnostics.solver_error
        # The draws know the posterior's shape better than the curvature at one point does.
        draws = run.z.reshape(-1, len(start))
        centre, covariance = draws.mean(axis=0), 0.9 * np.cov(draws.T) + 0.1 * covariance
    return Sampled(problem, run, diagnostics, attempts)
