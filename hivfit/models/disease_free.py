"""The state with no infection, in closed form."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from hivfit.errors import HivfitError
from hivfit.models.equations import Form, expand_population


@dataclass(frozen=True)
class DiseaseFree:
    """In shares if the form is scale-free, else in people.

    `leak` is the inflow of infected people at this state. Unless it is zero, the state is only
    nominal: it solves the susceptibles' equations, but it is no equilibrium.
    """

    state: dict[sp.Symbol, sp.Expr]
    size: sp.Expr
    growth: sp.Expr
    leak: sp.Expr


@cache
def disease_free(form: Form) -> DiseaseFree:
    model = form.model
    susceptible = model.symbols(infected=False)
    nobody = dict.fromkeys(model.symbols(infected=True), sp.Integer(0))
    inflow = sp.Add(*(form.change[x] for x in nobody)).xreplace(nobody)
    if not form.scale_free:
        equations = [expand_population(model, form.change[x]).xreplace(nobody) for x in susceptible]
    else:
        equations = [form.change_in_shares[x].xreplace(nobody) for x in susceptible]
        if sp.simplify(inflow) == 0:
            equations[-1] = sp.Add(*susceptible) - 1
            equations[:-1] = [
                e.xreplace({susceptible[-1]: 1 - sp.Add(*susceptible[:-1])}) for e in equations[:-1]
            ]
    state = _feasible(form, sp.solve(equations, susceptible, dict=True, simplify=False)) | nobody
    size = sp.Integer(1) if form.scale_free else sp.Add(*state.values())
    growth = sp.cancel(form.growth.xreplace(state)) if form.scale_free else sp.Integer(0)
    return DiseaseFree(state, size, growth, sp.factor(inflow.xreplace({**state, model.N: size})))


def _feasible(form: Form, solutions: list[dict[sp.Symbol, sp.Expr]]) -> dict[sp.Symbol, sp.Expr]:
    """The solution with no negative state, judged at values near the published ones."""
    model = form.model
    typical = {p.symbol: p.published or 0.01 for p in model.parameters.values()}
    for solution in solutions:
        values = [sp.N(solution.get(x, sp.nan).xreplace(typical)) for x in model.symbols(infected=False)]
        if all(value.is_number and value.is_nonnegative for value in values) and sum(values) > 0:
            return solution
    raise HivfitError(
        f"{model.where}: found no single disease-free state in closed form. "
        "Give every susceptible state a way in and an exit, at rates that are linear in the states."
    )
