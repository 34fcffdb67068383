"""Checks that need the whole declaration."""

import sympy as sp

from hivfit.errors import HivfitError
from hivfit.indicators import ADULTS, OLDER
from hivfit.models.declaration import Model
from hivfit.models.equations import calibrated_form
from hivfit.models.parts import Replaced
from hivfit.models.strata.art_flows import art_flows


def check_declaration(model: Model) -> None:
    """What any analysis needs."""
    infections = [flow for flow in model.flows if flow.kind == "infection"]
    if not infections:
        raise HivfitError(f"{model.where}: the model has no infection(). Declare how people are infected.")
    if not model.symbols(infected=False, ages=[ADULTS]) or not model.symbols(infected=True, ages=[ADULTS]):
        raise HivfitError(f"{model.where}: declare a susceptible and an infected state aged 15-49.")
    for flow in infections:
        if sp.sympify(flow.rate.xreplace(dict.fromkeys(model.symbols(infected=True), 0))) != 0:
            raise HivfitError(f"{flow.where}: the force of infection must be 0 when no one is infected.")
        if flow.rate.has(*model.symbols(ages=[OLDER])):
            raise HivfitError(f"{flow.where}: people aged 50+ are outside N. Leave them out of the force.")
    for name, state in model.states.items():
        if not any(flow.target == state.symbol for flow in model.flows):
            raise HivfitError(f"{state.where}: no flow enters {name}. Add one, or remove the state.")
        if not any(flow.source == state.symbol for flow in model.flows):
            raise HivfitError(f"{state.where}: no one leaves {name}. Add an exit().")
    used = set().union(*(flow.rate.free_symbols for flow in model.flows))
    used |= model.symbols_in_rules() | set(map(model.count_of, model.driven_rates))
    used |= {symbol for own in model.own_outputs for symbol in own.people.free_symbols}
    stated = (
        *(one.share for one in model.reports),
        *(one.cost for one in model.own_levers.values()),
        model.cost_in_states,
    )
    used |= {symbol for one in stated if one is not None for symbol in one.free_symbols}
    for name, parameter in model.parameters.items():
        if parameter.symbol not in used:
            raise HivfitError(f"{parameter.where}: no flow uses {name}. Use it, or remove it.")


def check_fittable(model: Model) -> None:
    """What a fit to a country needs as well."""
    form = calibrated_form(model)
    if not form.scale_free:
        raise HivfitError(
            f"{model.where}: a fit needs every flow per head of population. Write entry as a rate times N, "
            "and divide the force of infection by N; Replaced(0, ...) turns a paper's constant inflow off. "
            "`hivfit fit` takes the model as it is written."
        )
    scaled = [p for p in model.parameters.values() if p.role == "transmission"]
    doubled = {p.symbol: 2 * p.symbol for p in scaled}
    for flow in form.flows:
        if flow.target in model.symbols(ages=[OLDER]):
            continue
        factor = 2 if flow.kind == "infection" else 1
        if sp.cancel(flow.rate.xreplace(doubled) - factor * flow.rate) != 0:
            raise HivfitError(
                f"{flow.where}: each term of a force of infection needs exactly one parameter with "
                'role="transmission", and no other flow may use one.'
            )
    for parameter in model.parameters.values():
        if parameter.role and isinstance(parameter.calibrated, Replaced):
            raise HivfitError(
                f"{parameter.where}: a Replaced parameter cannot vary over time. Drop its role."
            )
    for name in model.driven_rates:
        _check_driven(model, name)
    if model.art_counts:
        art_flows(model)


def _check_driven(model: Model, name: str) -> None:
    """Its value is known only as the equations are solved, and only flows in proportion to it can meet a count."""
    rate, others = model[name], [model[other] for other in model.driven_rates]
    unknown_to = [*model.observed.values(), *(own.people for own in model.own_outputs)]
    unknown_to += [flow.rate for flow in model.flows if flow.kind in ("entry", "infection")]
    in_rules = model.copy()
    in_rules.adjustments = tuple(
        rule for rule in model.adjustments if rule.parameter not in model.driven_rates
    )
    slopes = [flow.rate.diff(rate) for flow in model.flows if flow.rate.has(rate)]
    if (
        rate in in_rules.symbols_in_rules()
        or any(expression.has(rate) for expression in unknown_to)
        or any(slope.has(model.N, *model.symbols(), *others) for slope in slopes)
    ):
        raise HivfitError(
            f"{model.parameters[name].where}: {name} follows counts, so it can only be a term of the rate of a "
            "flow(), death() or exit(), times other parameters. Take it out of everything else."
        )
    for lever, own in (model.levers | model.own_levers).items():
        if {name, str(model.count_of(name))} & set(own.parameters):
            raise HivfitError(
                f"{model.parameters[name].where}: {name} follows counts, so the lever {lever} cannot change it. "
                f"Add an ordinary rate to its flows for the lever, or change {name}_count in a scenario."
            )
