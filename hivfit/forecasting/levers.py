"""Turns a scenario's levers into a model's yearly rates."""

import numpy as np

from hivfit.fitting.problem.statement import Problem
from hivfit.forecasting.scenarios import Scenario, Times
from hivfit.models.declaration import Model

# The papers with condoms all take 0.8. PrEP's is assumed, and allows for imperfect adherence.
CONDOM_EFFICACY = 0.8
PREP_EFFICACY = 0.75


def columns(model: Model, *levers: str) -> list[int]:
    names = {name for lever in levers if lever in model.levers for name in model.levers[lever].parameters}
    return [j for j, name in enumerate(model.parameters) if name in names]


def pulled(problem: Problem, rates: np.ndarray, years: np.ndarray, parts: list[Scenario]) -> np.ndarray:
    """`rates` (draw by year by parameter) under every lever that is not a target."""
    model, rates = problem.model, rates.copy()
    for part in parts:
        intensity = part.intensity(years)[:, None]
        for name, level in part.levers.items():
            if name in ("testing", "art_initiation", "drug_resistance", "child_treatment"):
                rates[..., columns(model, name)] *= 1 + intensity * (level - 1)
            elif name in ("prep", "pmtct"):
                rates[..., columns(model, name)] *= 1 - intensity * level * (
                    PREP_EFFICACY if name == "prep" else 1
                )
            elif name == "interruption":
                rates[..., columns(model, name)] -= np.log1p(-intensity * level)
    _change_condom_use(problem, rates, years, parts)
    for part in parts:
        for name, change in part.parameters.get(model.name, {}).items():
            values = rates[..., list(model.parameters).index(name)]
            goal = values * change.times if isinstance(change, Times) else change
            if model.parameters[name].share and not model.parameters[name].role:
                goal = np.minimum(goal, 1)
            values += part.intensity(years) * (goal - values)
    return rates


def _change_condom_use(problem: Problem, rates: np.ndarray, years: np.ndarray, parts: list[Scenario]) -> None:
    """Use moves from today's stated level, which the fitted transmission rate already includes."""
    lever = problem.model.levers.get("condom_use")
    if lever is None:
        return
    where = columns(problem.model, "condom_use")
    use = today = rates[..., where] if lever.sets else np.array(problem.settings.condom_use_today)
    for part in parts:
        intensity = part.intensity(years)[:, None]
        if part.condom_use is not None:
            use = use + intensity * (part.condom_use - use)
        if part.prevention_lost is not None:
            use = use * (1 - intensity * part.prevention_lost)
    if lever.sets:
        rates[..., where] = use
    else:
        rates[..., where] *= (1 - CONDOM_EFFICACY * use) / (1 - CONDOM_EFFICACY * today)
