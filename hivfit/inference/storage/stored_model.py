"""A declaration as JSON."""

from dataclasses import asdict
from typing import Any

from hivfit.inference.storage.stored_expression import expression_from, expression_record
from hivfit.inference.storage.stored_strata import restore_strata, strata_record
from hivfit.models.declaration import Model
from hivfit.models.paper_parts import OwnLever
from hivfit.models.parts import (
    Calibration,
    Fixed,
    Flow,
    FromCountry,
    FromCounts,
    Lever,
    Parameter,
    Prior,
    Replaced,
    State,
)
from hivfit.models.strata.stratification import StratifiedModel

_CALIBRATIONS = {kind.__name__: kind for kind in (Prior, Fixed, FromCountry, FromCounts, Replaced)}
_WHERE = "the stored fit"


def calibration_record(how: Calibration) -> dict[str, Any]:
    return {"kind": type(how).__name__, **asdict(how)}


def calibration_from(record: dict[str, Any]) -> Calibration:
    return _CALIBRATIONS[record["kind"]](**{key: value for key, value in record.items() if key != "kind"})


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
                expression_record(flow.rate),
                flow.route,
                flow.name,
            ]
            for flow in model.flows
        ],
        "observed": {name: expression_record(people) for name, people in model.observed.items()},
        "levers": {name: [lever.parameters, lever.sets] for name, lever in model.levers.items()},
        "own_levers": {
            name: [one.parameters, one.sets, expression_record(one.cost), one.lower, one.upper]
            for name, one in model.own_levers.items()
        },
        "illnesses": model.illnesses,
        "strata" if model.reports_by_population else "rules": strata_record(model),
    }


def model_from(record: dict[str, Any]) -> Model:
    options = {name: record[name] for name in ("summary", "fractions", "fitted_to")}
    kind_of_model = StratifiedModel if "strata" in record else Model
    model = kind_of_model(record["name"], record["title"], record["source"], **options)
    model.where, model.limitation = _WHERE, record.get("limitation", "")
    for name, (meaning, initial, age, care) in record["states"].items():
        model.states[name] = State(expression_from(name), meaning, initial, age, care, _WHERE)
    for name, (published, meaning, how, role, share, repair) in record["parameters"].items():
        model.parameters[name] = Parameter(
            expression_from(name), published, meaning, calibration_from(how), role, share, repair, _WHERE
        )
    for kind, source, target, rate, route, *name in record["flows"]:
        source, target = (None if end is None else expression_from(end) for end in (source, target))
        model.flows.append(Flow(kind, source, target, expression_from(rate), route, _WHERE, *name))
    model.observed = {name: expression_from(people) for name, people in record["observed"].items()}
    model.levers = {name: Lever(tuple(names), sets) for name, (names, sets) in record["levers"].items()}
    model.own_levers = {
        name: OwnLever(tuple(names), sets, expression_from(cost), *bounds)
        for name, (names, sets, cost, *bounds) in record.get("own_levers", {}).items()
    }
    model.illnesses = record.get("illnesses", {})
    if rules := record.get("strata") or record.get("rules"):
        restore_strata(model, rules)
    return model
