"""What a model's own levers cost, and their scenarios' cost for each infection averted.

It needs no DALYs and no one over 50, so any model can have it.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp

from hivfit.economics.choices import frontier
from hivfit.economics.valuation import Valuation
from hivfit.models.declaration import Model
from hivfit.models.equations import expand_population
from hivfit.projection.projection import Projection
from hivfit.results.terms import BASELINE
from hivfit.tables import interval


def _cost_of(model: Model) -> sp.Expr:
    return expand_population(model, sp.Add(*(lever.cost for lever in model.own_levers.values())))


def own_lever_cost(valuation: Valuation, run: Projection) -> np.ndarray:
    """Discounted, for each draw. Each year is added up by Simpson's rule, since a lever can empty a state quickly."""
    model, problem = valuation.projector.levers.model, valuation.problem
    total = np.zeros(len(run.rows))
    if not model.own_levers:
        return total
    symbols = model.symbols(), [one.symbol for one in problem.model.parameters.values()]
    cost, layout = sp.lambdify(symbols, _cost_of(model), dummify=True), problem.engine.layout
    for k, year in enumerate(valuation.years):
        i = valuation.skipped + k
        before, rates = run.states[:, i - 1] if i else run.projector.first_states, run.rates[:, i]
        moments = before, problem.advance(year, before, rates, 0.5), run.states[:, i]
        for weight, states in zip((1 / 6, 4 / 6, 1 / 6), moments, strict=True):
            people = [
                valuation.scale[:, k] * layout.by_stratum(states, name).sum(axis=-1) for name in model.states
            ]
            total += weight * valuation.factors[k] * cost(people, rates.T)
    return total


def _is_per_person(model: Model) -> bool:
    cost = _cost_of(model)
    return bool(sp.simplify(cost.xreplace({x: 2 * x for x in model.symbols()}) - 2 * cost) == 0)


def _why_not_ranked(run: Projection) -> str:
    levers = run.projector.levers
    if not levers.problem.counts_known and not _is_per_person(levers.model):
        return "a cost is not per person, and the country's file has no population"
    others = [
        name for part in run.parts for name in (*part.levers, *part.parameters.get(levers.model.name, {}))
    ]
    return f"its cost leaves out {', '.join(dict.fromkeys(others))}" if others else ""


class Strategies:
    """Values each scenario that it is shown against the status quo, and then ranks each model's."""

    def __init__(self, start: int, discount: float) -> None:
        self._start, self._discount = start, discount
        self._rows: dict[str, list[dict[str, Any]]] = defaultdict(list)

    def record(self, model: str, scenario: str, run: Projection) -> None:
        valuation = Valuation(run.projector, self._start, self._discount)

        def averted(indicator: str) -> np.ndarray:
            before, after = (one.indicator(indicator, revised=False) for one in (run.reference, run))
            return (before - after)[:, valuation.skipped :] @ valuation.factors

        cost = own_lever_cost(valuation, run) - own_lever_cost(valuation, run.reference)
        infections = averted("new_infections")
        self._rows[model].append(
            {"scenario": scenario, "cost": cost.mean(), **interval(cost, "cost_")}
            | {"infections_averted": infections.mean(), **interval(infections, "infections_")}
            | {"deaths_averted": averted("aids_deaths").mean(), "not_ranked_because": _why_not_ranked(run)}
        )

    def frames(self) -> Iterator[pd.DataFrame]:
        for model, own in self._rows.items():
            status_quo = dict.fromkeys(own[0], 0.0) | {"scenario": BASELINE, "not_ranked_because": ""}
            table = pd.DataFrame([status_quo, *own]).sort_values("infections_averted", ignore_index=True)
            whole = table[table["not_ranked_because"] == ""]
            costs, effects = whole["cost"], whole["infections_averted"]
            ranked = frontier(costs.to_numpy(), effects.to_numpy()).set_axis(whole.index)
            ratios = (costs / effects).where(effects > 0)
            yield table.join(ranked[["standing", "icer"]]).assign(cost_per_infection=ratios, model=model)
