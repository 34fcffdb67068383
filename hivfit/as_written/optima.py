"""The posterior's mode, the greatest likelihood, and plain least squares."""

import keyword
from dataclasses import dataclass, replace
from typing import Any

import lmfit
import numpy as np
from scipy.optimize import approx_fprime, least_squares, minimize

from hivfit.as_written.compiled_form import enough_steps
from hivfit.as_written.problem import Problem
from hivfit.constants.published_forms import SEARCH_STARTS, STEP_TOLERANCE
from hivfit.errors import HivfitError
from hivfit.inference.sampling.bending import bent_axes
from hivfit.inference.sampling.coordinates import Density
from hivfit.models.paper_parts import Uniform


@dataclass(frozen=True)
class Residuals:
    """A problem's, with its errors held at these sizes."""

    problem: Problem
    spreads: list[float]

    @classmethod
    def at(cls, problem: Problem, z: np.ndarray) -> "Residuals":
        return cls(problem, problem.spreads(problem.unknowns.at(z)))

    def residuals(self, z: np.ndarray) -> np.ndarray:
        return self.problem.residuals(z, self.spreads)

    def jacobian(self, z: np.ndarray) -> np.ndarray:
        return approx_fprime(z, self.residuals, 1e-7).reshape(-1, len(z))

    def weighted_jacobian(self, z: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return weights @ self.jacobian(z)


def with_enough_steps(problem: Problem, z: np.ndarray) -> Problem:
    def means(steps: int) -> np.ndarray:
        finer = replace(problem, steps_a_year=steps)
        return finer.solved(finer.unknowns.at(z))[1]

    return replace(problem, steps_a_year=enough_steps(means, STEP_TOLERANCE, problem.steps_a_year))


def posterior_mode(problem: Problem, rng: np.random.Generator) -> tuple[Problem, np.ndarray]:
    """The problem with steps that are fine enough, and the mode."""
    unknowns, stated = problem.unknowns, problem.values | problem.start
    published = unknowns.z_of(np.array([stated.get(name, 0.1) for name in unknowns.names]))
    estimates = np.arange(unknowns.size) < len(unknowns.names)
    starts = [published, 0 * published, *(rng.standard_normal((SEARCH_STARTS, unknowns.size)) * estimates)]
    problem = with_enough_steps(problem, published)
    best = min(
        (least_squares(problem.residuals, z, max_nfev=60) for z in starts), key=lambda found: found.cost
    )
    problem = with_enough_steps(problem, best.x)
    _, tightness, directions = np.linalg.svd(best.jac, full_matrices=False)
    mode = climbed(problem.log_posterior, best.x, directions.T / tightness)
    if not np.isfinite(problem.log_posterior(mode)[0]):
        raise HivfitError(
            f"{problem.model.name} could not be solved near any start. Narrow the ranges of its estimates."
        )
    return problem, mode


def shape_at(problem: Problem, mode: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The posterior's axes and bends. Residuals do not show the errors' own sizes, so each gets a row of its own."""
    residuals, steps = Residuals.at(problem, mode), np.eye(len(mode))
    errors = steps[len(problem.model.estimates) : len(problem.unknowns.names)]
    slopes = [
        (problem.log_likelihood(mode - 0.01 * one)[1] - problem.log_likelihood(mode + 0.01 * one)[1]) @ one
        for one in errors
    ]
    of_errors = np.sqrt(np.maximum(np.array(slopes) / 0.02, 0))[:, None] * errors

    def jacobian(z: np.ndarray) -> np.ndarray:
        return np.vstack([residuals.jacobian(z)[: -len(z)], of_errors, steps])

    return bent_axes(jacobian(mode), lambda z, weights: weights @ jacobian(z), mode)


def climbed(density: Density, start: np.ndarray, axes: np.ndarray) -> np.ndarray:
    def falling(u: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = density(start + axes @ u)
        return min(-value, 1e100), -gradient @ axes

    return start + axes @ minimize(falling, np.zeros(len(start)), jac=True, method="BFGS").x


def plain_least_squares(problem: Problem, mode: np.ndarray) -> Any:
    """lmfit's result for unweighted errors in the series as they were given, within the priors' bounds."""
    unknowns, parameters = problem.unknowns, lmfit.Parameters()
    own, slopes = unknowns.transformed(mode)
    for one, value in zip(problem.model.estimates, own, strict=False):
        most = (
            1 if one.name in problem.model.parameters and problem.model.parameters[one.name].share else np.inf
        )
        lower, upper = (one.prior.lower, one.prior.upper) if isinstance(one.prior, Uniform) else (0, most)
        parameters.add(_as_lmfit_name(one.name), value, min=lower, max=upper)

    def errors(tried: lmfit.Parameters) -> np.ndarray:
        values = np.concatenate([[one.value for one in tried.values()], own[len(tried) :]])
        means, found = problem.solved(unknowns.with_values(values, slopes, mode))[2], []
        for one, place in zip(problem.series, problem.places, strict=True):
            error = (means[place] - one.values)[one.fitted]
            found.append(np.cumsum(error) if one.reported.cumulative else error)
        return np.nan_to_num(np.concatenate(found), nan=1e30, posinf=1e30, neginf=-1e30)

    scales = np.maximum(np.abs(own[: len(parameters)]), 1e-12)
    # SciPy's own differences are absolute, and would swamp a rate of 1e-7.
    return lmfit.minimize(
        errors, parameters, "least_squares", x_scale=scales, diff_step=1e-6, ftol=1e-14, xtol=1e-14, gtol=None
    )


def _as_lmfit_name(name: str) -> str:
    """It refuses Python's keywords, such as lambda."""
    return name + "_" * keyword.iskeyword(name)
