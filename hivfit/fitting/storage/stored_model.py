"""A declaration as JSON. Reading one builds its expressions node by node, and runs none of the file's text."""

from dataclasses import asdict
from typing import Any

import sympy as sp

from hivfit.errors import HivfitError
from hivfit.models.declaration import Model
from hivfit.models.parts import (
    Calibration,
    Fixed,
    Flow,
    FromCountry,
    Lever,
    Parameter,
    Prior,
    Replaced,
    State,
)

_CALIBRATIONS = {kind.__name__: kind for kind in (Prior, Fixed, FromCountry, Replaced)}
_WHERE = "the stored fit"


def calibration_record(how: Calibration) -> dict[str, Any]:
    return {"kind": type(how).__name__, **asdict(how)}


def calibration_from(record: dict[str, Any]) -> Calibration:
    return _CALIBRATIONS[record["kind"]](**{key: value for key, value in record.items() if key != "kind"})


def _tree(expression: sp.Basic) -> Any:
    """A symbol is its name and a whole number itself. Anything else is its SymPy class, then its parts."""
    if expression.is_Symbol:
        return expression.name
    if expression.is_Rational:
        return int(expression) if expression.is_Integer else ["Rational", expression.p, expression.q]
    if expression.is_Float:
        return float(expression)
    return [type(expression).__name__, *map(_tree, expression.args)]


def _expression(tree: Any) -> sp.Basic:
    if isinstance(tree, str):
        return Model.N if tree == Model.N.name else sp.Symbol(tree, real=True)
    if not isinstance(tree, list):
        return sp.Number(tree)
    name, *parts = tree
    homes = (sp, sp.core.numbers, sp.logic.boolalg, sp.functions.elementary.piecewise)
    kind = next((getattr(home, name) for home in homes if hasattr(home, name)), None)
    if not (isinstance(kind, type) and issubclass(kind, sp.Basic)):
        raise HivfitError(f"the stored model uses '{name}', which is no SymPy expression. Fit it again.")
    return kind(*map(_expression, parts))


def model_record(model: Model) -> dict[str, Any]:
    return {
        **{
            name: getattr(model, name)
            for name in ("name", "title", "source", "summary", "limitation", "fractions", "fitted_to")
        },
        "states": {name: [s.meaning, s.initial, s.age, s.care] for name, s in model.states.items()},
        "parameters": {
            name: [p.published, p.meaning, calibration_record(p.calibrated), p.role, p.share, p.repair]
            for name, p in model.parameters.items()
        },
        "flows": [
            [
                flow.kind,
                *(None if end is None else end.name for end in (flow.source, flow.target)),
                _tree(flow.rate),
                flow.route,
            ]
            for flow in model.flows
        ],
        "observed": {name: _tree(people) for name, people in model.observed.items()},
        "levers": {name: [lever.parameters, lever.sets] for name, lever in model.levers.items()},
    }


def model_from(record: dict[str, Any]) -> Model:
    options = {name: record[name] for name in ("summary", "fractions", "fitted_to")}
    model = Model(record["name"], record["title"], record["source"], **options)
    model.where, model.limitation = _WHERE, record.get("limitation", "")
    for name, (meaning, initial, age, care) in record["states"].items():
        model.states[name] = State(_expression(name), meaning, initial, age, care, _WHERE)
    for name, (published, meaning, how, role, share, repair) in record["parameters"].items():
        model.parameters[name] = Parameter(
            _expression(name), published, meaning, calibration_from(how), role, share, repair, _WHERE
        )
    for kind, source, target, rate, route in record["flows"]:
        source, target = (None if end is None else _expression(end) for end in (source, target))
        model.flows.append(Flow(kind, source, target, _expression(rate), route, _WHERE))
    model.observed = {name: _expression(people) for name, people in record["observed"].items()}
    model.levers = {name: Lever(tuple(names), sets) for name, (names, sets) in record["levers"].items()}
    return model
