"""The posterior's mode: least squares with the priors as penalties, through lmfit, from several starts."""

from dataclasses import dataclass

import lmfit
import numpy as np

from hivfit.errors import HivfitError
from hivfit.inference.problem.seeds import stream
from hivfit.inference.problem.statement import Problem
from hivfit.stopwatch import stopwatch

# In prior standard deviations.
BOUND = 8.0
_FAILED_SOLVE = 1e6
_MOST_EVALUATIONS = 300


@dataclass(frozen=True)
class Optimum:
    """`covariance` is of z. Where there is none, `remark` says why."""

    z: np.ndarray
    cost: float
    converged: bool
    covariance: np.ndarray | None
    remark: str

    @property
    def status(self) -> str:
        return "ok" if self.converged else f"not converged: {self.remark}"


def at_bound(problem: Problem, z: np.ndarray) -> list[str]:
    return [name for name, value in zip(problem.variables, z, strict=True) if abs(value) > 0.99 * BOUND]


def minimise(
    problem: Problem,
    start: np.ndarray,
    *,
    hold: int | None = None,
    tolerance: float | None = None,
    penalties: np.ndarray | None = None,
    evaluations: int = _MOST_EVALUATIONS,
) -> Optimum:
    """`hold` names an entry of z that keeps its starting value. `penalties` multiply the priors' residuals."""
    parameters = lmfit.Parameters()
    for i, value in enumerate(np.clip(start, -0.999 * BOUND, 0.999 * BOUND)):
        parameters.add(f"z{i}", value, vary=i != hold, min=-BOUND, max=BOUND)
    varied = [i for i in range(len(start)) if i != hold]
    weights = np.ones(len(problem.residuals(start)))
    if penalties is not None:
        weights[-len(start) :] = penalties

    def unpack(values: lmfit.Parameters) -> np.ndarray:
        return np.array([parameter.value for parameter in values.values()])

    def residuals(values: lmfit.Parameters) -> np.ndarray:
        return np.nan_to_num(weights * problem.residuals(unpack(values)), nan=_FAILED_SOLVE)

    def jacobian(values: lmfit.Parameters) -> np.ndarray:
        return np.nan_to_num(weights[:, None] * problem.differenced_jacobian(unpack(values)))[:, varied]

    # Without penalties the curvature can be singular, and lmfit takes the root of a negative variance.
    with np.errstate(invalid="ignore", divide="ignore"):
        result = lmfit.Minimizer(residuals, parameters, scale_covar=False).least_squares(
            jac=jacobian, ftol=tolerance or problem.effort.tolerance, max_nfev=evaluations
        )
    z = unpack(result.params)
    cost = float(np.sum((weights * problem.residuals(z)) ** 2))
    converged = bool(result.success and not result.aborted and np.isfinite(cost))
    remark = ""
    if not converged:
        remark = f"the search did not converge in {evaluations} evaluations"
    elif bounded := at_bound(problem, z):
        remark = f"{', '.join(bounded)} reached the bound of {BOUND:g} prior standard deviations"
    elif not result.errorbars:
        remark = "the curvature at the optimum could not be inverted"
    return Optimum(z, cost, converged, None if remark else result.covar, remark)


def _with_best_transmission(problem: Problem, start: np.ndarray) -> np.ndarray:
    """With the transmission that fits best. From far off, a first step can fill whole strata, and stick there."""
    transmission = np.isin(problem.variables, ["R0", "settled"])
    candidates = [start + shift * transmission for shift in np.linspace(-3, 3, 13)]
    return min(candidates, key=lambda z: np.nan_to_num(np.sum(problem.residuals(z) ** 2), nan=np.inf))


def least_squares(problem: Problem) -> list[Optimum]:
    """The posterior's mode from each start, best first. The first start is the prior's centre."""
    starts = stream(problem, "starts").normal(0, 0.7, (problem.settings.starts, len(problem.variables)))
    starts[0] = 0
    if problem.effort.scans_transmission:
        starts = np.array([_with_best_transmission(problem, start) for start in starts])
    with stopwatch("least_squares"):
        found = [optimum for start in starts if np.isfinite((optimum := minimise(problem, start)).cost)]
    if not found:
        raise HivfitError("the model could not be solved from any start. Check its priors and fixed values.")
    return sorted(found, key=lambda optimum: optimum.cost)
