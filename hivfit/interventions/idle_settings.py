"""Settings of a scenario that a model has, but that can change nothing with one fit's rates."""

import numpy as np

from hivfit.interventions.lever_rates import LeverRates, columns
from hivfit.interventions.lever_registry import LEVERS
from hivfit.interventions.scenarios import Scenario, Times
from hivfit.models.strata.multipliers import ActsOn

# Too small to change the solver's steps, so any difference that it makes is the parameter's own.
_NUDGE = 1e-6


def idle_levers(levers: LeverRates, parts: list[Scenario], years: np.ndarray) -> list[str]:
    """Those that only multiply rates which are 0."""
    model, held, found = levers.model, levers.status_quo.trajectories, []
    rates = held.rates[:, years - held.problem.first_year]
    for name in dict.fromkeys(name for part in parts for name in part.levers):
        needs = LEVERS[name].needs
        if LEVERS[name].acts_on is not ActsOn.PARAMETERS or any(model.levers[one].sets for one in needs):
            continue
        if not rates[..., columns(model, *needs)].any():
            scaled = [parameter for one in needs for parameter in model.levers[one].parameters]
            found.append(f"{name} multiplies {' and '.join(scaled)}, which this fit has at 0")
    return found


def idle_parameters(
    levers: LeverRates, parts: list[Scenario], years: np.ndarray, starts: np.ndarray, rates: np.ndarray
) -> list[str]:
    """Those whose value makes no difference to one draw's run, whose `starts` and `rates` are by year."""
    problem, at_rest, found = levers.problem, levers.at_rest(years)[0], []

    def solved(own: np.ndarray) -> np.ndarray:
        return np.hstack(problem.solve_year(years[-1], starts, own))

    for part in parts:
        for name, change in part.changes_to(levers.model).items():
            column, nudged = list(problem.model.parameters).index(name), rates.copy()
            size = np.maximum(rates, at_rest)[:, column] if isinstance(change, Times) else np.ones(len(years))
            nudged[:, column] += _NUDGE * size * (part.intensity(years) > 0)
            if not size.any():
                found.append(f"{name} is 0 in this fit, and so is any multiple of it (give a value instead)")
            elif np.array_equal(solved(nudged), solved(rates), equal_nan=True):
                found.append(f"{name} acts on no one in this scenario")
    return found
