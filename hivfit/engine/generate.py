"""The functions of a model that is written out state by state: an RK4 year, its adjoint, and the maps around them.

Every function has the C signature `f(x, p, y, x_bar, p_bar, steps)`, so that one compiled
driver serves all models. `p` is a year's parameters. A `_back` function reads seeds from `y`.
"""

from collections.abc import Mapping, Sequence
from functools import partial

import sympy as sp

from hivfit.engine.arithmetic import Arithmetic, in_scalars
from hivfit.engine.emitter import Array, Emitter
from hivfit.engine.object_code import Writers
from hivfit.engine.runge_kutta import Year, add_to, driven_rates, population, read
from hivfit.models.declaration import Model
from hivfit.models.disease_free import disease_free
from hivfit.models.equations import aged_15_to_49, calibrated_form
from hivfit.models.next_generation import next_generation
from hivfit.models.outputs import column_count, columns, driven_rate, observables, tally_symbols

_SEED = sp.Rational(1, 10**6)
# Keeps shares of an empty age band at 0.
_NO_ONE = sp.Float(1e-30)


def writers(model: Model) -> Writers:
    states = model.symbols()
    year = Year(model)
    given = observables(model) | {
        driven_rate(rate.name): value for rate, value in driven_rates(model).items()
    }
    by_column = {column: given[name] for name, column in columns(model).items()}
    prevalence, net_of_growth = (sp.Symbol(name, real=True) for name in ("share infected", "net of growth"))
    weights = {state: sp.Symbol(f"weight of {state}", real=True) for state in states}
    matrices = next_generation(calibrated_form(model))
    exits = matrices.exits + net_of_growth * matrices.growth * sp.eye(len(matrices.states))
    maps = {
        "observe": (
            [*states, *tally_symbols(model)],
            [by_column.get(j, 0) for j in range(column_count(model))],
        ),
        "seed": ([], seeded(model)),
        "rescale": ([*states, prevalence], rescaled(model, prevalence)),
        "matrices": (
            [*weights.values(), net_of_growth],
            [*matrices.F(_susceptibles(model, weights)), *exits],
        ),
    }
    return {
        "advance": year.forward,
        "advance_back": year.reverse,
        "fastest_rate": partial(_map, model, states, [_fastest_rate(model)]),
        "susceptibility": partial(_map, model, states, _susceptibility(model)),
        **{name: partial(_map, model, *parts) for name, parts in maps.items()},
        **{f"{name}_back": partial(_map_back, model, *parts) for name, parts in maps.items()},
    }


def _fastest_rate(model: Model) -> sp.Expr:
    """The fastest rate at which anyone leaves a state or infects others."""
    infections = sp.Add(*(flow.total for flow in model.flows if flow.kind == "infection"))
    leaving = [sp.Add(*(flow.rate for flow in model.flows if flow.source == x)) for x in model.symbols()]
    most = {model[name]: counts.most for name, counts in model.driven_rates.items()}
    leaving = [sp.sympify(rate.xreplace(most)) for rate in leaving]
    return sp.Max(*leaving, *(infections.diff(x) for x in model.symbols(infected=True)), evaluate=False)


def seeded(model: Model) -> list[sp.Expr]:
    """The disease-free state with a trace of new infections."""
    targets = {flow.target for flow in model.flows if flow.kind == "infection"}
    free = disease_free(calibrated_form(model)).state
    return [_SEED if x in targets else free[x] for x in model.symbols()]


def rescaled(model: Model, prevalence: sp.Symbol) -> list[sp.Expr]:
    """A state with the given mix of infected stages, at the given prevalence."""
    free = disease_free(calibrated_form(model)).state
    adults, infected = aged_15_to_49(model), model.symbols(infected=True)
    with_hiv = sp.Add(*(x for x in adults if x in infected))
    scale = prevalence * sp.Add(*(free[x] for x in adults)) / with_hiv
    return [
        scale * x if x in infected else free[x] * (1 - prevalence if x in adults else 1)
        for x in model.symbols()
    ]


def _susceptibility(model: Model) -> list[sp.Expr]:
    """For each susceptible state, 1 plus its share of its age band, less that share with no disease.

    A ratio of the two shares would be undefined for a state that is empty with no disease.
    """
    free, weights = _disease_free_shares(model), []
    for state in model.states.values():
        band = sp.Add(*model.symbols(ages=[state.age])) + (0 if state.is_15_to_49 else _NO_ONE)
        weights.append(0 if state.infected else 1 + state.symbol / band - free[state.symbol][0])
    return weights


def _susceptibles(model: Model, weights: Mapping[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
    """The people whom `_susceptibility` stands for, with each age band at its disease-free size."""
    return {x: band * (share + weights[x] - 1) for x, (share, band) in _disease_free_shares(model).items()}


def _disease_free_shares(model: Model) -> dict[sp.Symbol, tuple[sp.Expr, sp.Expr]]:
    """Each susceptible state's share of its age band, and that band's size."""
    free, found = disease_free(calibrated_form(model)).state, {}
    for x in model.symbols(infected=False):
        band = sp.Add(*model.symbols(infected=False, ages=[model.states[x.name].age]))
        found[x] = sp.sympify((x / band).xreplace(free)), band.xreplace(free)
    return found


def _parameters(model: Model) -> list[sp.Symbol]:
    return [parameter.symbol for parameter in model.parameters.values()]


def _arithmetic(model: Model, inputs: Sequence[sp.Symbol], code: Emitter) -> Arithmetic:
    return in_scalars(code, read(code, "x", inputs) | read(code, "p", _parameters(model)), population(model))


def _map(model: Model, inputs: Sequence[sp.Symbol], outputs: Sequence[sp.Expr], code: Emitter) -> None:
    """`y` must hold zeros where an output is zero, as most of a matrix is."""
    arithmetic = _arithmetic(model, inputs, code)
    for i, output in enumerate(outputs):
        if output != 0:
            code.store(arithmetic.value(sp.sympify(output)), Array("y", i, 1))


def _map_back(model: Model, inputs: Sequence[sp.Symbol], outputs: Sequence[sp.Expr], code: Emitter) -> None:
    seeds = [(sp.sympify(one), code.load(Array("y", i, 1))) for i, one in enumerate(outputs) if one != 0]
    bars = _arithmetic(model, inputs, code).gradient(seeds)
    add_to(code, "x_bar", inputs, bars)
    add_to(code, "p_bar", _parameters(model), bars)
