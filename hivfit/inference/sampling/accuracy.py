"""How far the engine's steps move a fit's values, and steps fine enough that they do not."""

from dataclasses import replace

import numpy as np

from hivfit.constants.convergence import MOST_SOLVER_ERROR
from hivfit.engine.refinement import FINER, refined, relative_error
from hivfit.inference.problem.statement import Problem
from hivfit.inference.problem.trajectories import Trajectories

_DRAWS = 100


def _sample(z: np.ndarray) -> np.ndarray:
    flat = z.reshape(-1, z.shape[-1])
    return flat[:: max(1, len(flat) // _DRAWS)]


def _errors(problem: Problem, z: np.ndarray) -> np.ndarray:
    """For each draw, the largest relative change in a fitted value when steps are finer."""
    both = problem, replace(problem, resolution=tuple(FINER * r for r in problem.resolution))
    used, finer = (Trajectories.of(one, z, past_uptake=False) for one in both)
    pairs = [(used.output(s.output, s.years), finer.output(s.output, s.years)) for s in problem.series]
    return np.hstack([relative_error(*pair) for pair in pairs]).max(axis=1)


def solver_error(problem: Problem, z: np.ndarray) -> float:
    return float(_errors(problem, _sample(z)).max())


def with_finer_steps(problem: Problem, z: np.ndarray) -> Problem:
    """Well inside the limit on these draws, since the sampler's will differ."""
    # The sampler rejects a draw that cannot be solved, and its wild errors would ask for hundreds of steps a year.
    z = _sample(z)
    z = z[[np.isfinite(problem.residuals(draw)).all() for draw in z]]
    if not len(z):
        return problem
    trajectories = Trajectories.of(problem, z)
    worst = z[:1]

    def accurate(resolution: np.ndarray) -> bool:
        """The draw that was worst before is tried first, as it will most likely fail again."""
        nonlocal worst
        for draws in (worst, z):
            # A draw too fast for the finer steps is NaN, and still finer ones would not help.
            errors = np.nan_to_num(_errors(replace(problem, resolution=tuple(resolution)), draws))
            if errors.max() > MOST_SOLVER_ERROR / 4:
                worst = draws[[errors.argmax()]]
                return False
        return True

    columns = [problem.columns[series.output] for series in problem.series]
    states = np.hstack([trajectories.starts[:, None], trajectories.states])
    resolution = refined(
        problem.engine, states, trajectories.rates, problem.arrays.resolution, columns, accurate
    )
    return replace(problem, resolution=tuple(resolution))
