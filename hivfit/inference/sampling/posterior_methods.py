"""Two ways to draws for a refit that is not stored: NUTS, and a normal approximation."""

import numpy as np

from hivfit.constants.effort import NORMAL_DRAWS
from hivfit.errors import HivfitError
from hivfit.inference.least_squares.optimum import least_squares
from hivfit.inference.problem.seeds import stream
from hivfit.inference.problem.statement import Problem
from hivfit.inference.problem.trajectories import Trajectories
from hivfit.inference.sampling.accuracy import with_finer_steps
from hivfit.inference.sampling.coordinates import Coordinates
from hivfit.inference.sampling.ridge import Ridge

# A problem with its solver's steps settled, draws of z, and their status.
Posterior = tuple[Problem, np.ndarray, str]


def by_nuts(problem: Problem) -> Posterior:
    from hivfit.inference.sampling.attempts import sample

    sampled = sample(problem, least_squares(problem)[0].z)
    return sampled.problem, sampled.run.z.reshape(-1, len(problem.variables)), sampled.diagnostics.status


def by_laplace(problem: Problem, draws: int = NORMAL_DRAWS) -> Posterior:
    """A normal curve at the least-squares fit, bent along the posterior's ridge."""
    best = least_squares(problem)[0]
    coordinates, rng = Coordinates.at(problem, best.z), stream(problem, "laplace")
    half = rng.standard_normal((draws // 2, len(best.z)))
    u = np.vstack([half, -half])
    z = Ridge(problem, coordinates, rng).followed(u) if problem.effort.narrow_ridge else coordinates.z(u)
    if not len(z):
        raise HivfitError("no draw near the best fit could be solved.")
    if problem.effort.refines_approximation:
        problem = with_finer_steps(problem, z)
    run = Trajectories.of(problem, z)
    # A far draw can fill a small stratum faster than the steps can follow. The sampler would reject it too.
    solved = np.isfinite(run.outputs).all(axis=(1, 2)) & (run.states.min(axis=(1, 2)) > -1e-9)
    return problem, z[solved], "ok" if best.converged else f"not converged: {best.remark}"
