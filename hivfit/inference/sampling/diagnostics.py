"""Measures how well the chains of a fit to a country have mixed."""

import numpy as np

from hivfit.inference.problem.error_model import ErrorModel
from hivfit.inference.problem.statement import Problem
from hivfit.inference.problem.trajectories import Trajectories, estimated, in_batches
from hivfit.inference.sampling.accuracy import solver_error
from hivfit.inference.sampling.verdict import Diagnostics


def solved(problem: Problem, z: np.ndarray) -> dict[str, np.ndarray]:
    """For each of the draws in z: every quantity, and what each series measures, under `expected_name`."""

    def values(run: Trajectories) -> dict[str, np.ndarray]:
        return run.quantities() | {expected_name(series): run.expected(series) for series in problem.series}

    return in_batches(problem, z.reshape(-1, z.shape[-1]), values)


def expected_name(series: ErrorModel) -> str:
    return f"expected {series.name}"


def diagnose(
    problem: Problem, z: np.ndarray, diverging: np.ndarray, quantities: dict[str, np.ndarray] | None = None
) -> Diagnostics:
    """Over every sampled variable and every reported parameter. `z` is chain by draw by variable.

    `quantities` are what `solved` gives for z, if they are at hand.
    """
    quantities = quantities or solved(problem, z)
    reported = np.stack([quantities[name] for name in estimated(problem)]).reshape(-1, *z.shape[:2])
    watched = np.concatenate([np.moveaxis(z, -1, 0), reported])
    return Diagnostics.of(watched, diverging, solver_error(problem, z))
