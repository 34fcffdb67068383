"""Every lever and every input. The keys of a scenario, and the levers of programmes and questions, follow from them."""

from inspect import getmembers
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator

from hivfit.constants import lever_assumptions
from hivfit.constants.lever_assumptions import Input
from hivfit.errors import HivfitError, unknown
from hivfit.interventions.lever import Lever, Purchasable
from hivfit.interventions.levers import care, cascade_targets, numbers_on_art, prevention
from hivfit.interventions.uncertain import Range
from hivfit.models.declaration import Model, cached_by_content
from hivfit.models.strata.multipliers import with_multipliers

# By key. A scenario's levers are applied in this order, so a loss comes after the lever whose level it lowers.
LEVERS: dict[str, type[Lever]] = {
    one.key: one
    for kind in (prevention, care, cascade_targets, numbers_on_art)
    for one in vars(kind).values()
    if isinstance(one, type) and issubclass(one, Lever) and "key" in vars(one)
}
# By their names in the table of programmes.
PURCHASABLE = {one.name: one for one in LEVERS.values() if issubclass(one, Purchasable)}
# By the names that `m.lever` takes: the first lever to need each one says how it is declared.
_DECLARED = {name: one for one in reversed(LEVERS.values()) for name in one.needs}
_ATTRIBUTES = [value for lever in LEVERS.values() for _, value in getmembers(lever)]
INPUTS = {
    one.name: one
    for one in (*vars(lever_assumptions).values(), *lever_assumptions.LEVELS_TODAY, *_ATTRIBUTES)
    if isinstance(one, Input)
}


def check_levers(model: Model) -> None:
    """A model takes any name for a lever, since it knows nothing of them."""
    for name, declared in model.levers.items():
        where = declared.where or model.where
        if name not in _DECLARED:
            raise HivfitError(
                f"{where}: {unknown('lever', name, sorted(_DECLARED))} For a lever of your own, give its cost=."
            )
        if declared.sets and not _DECLARED[name].may_set:
            raise HivfitError(f"{where}: {name} scales parameters: drop sets=.")
        if _DECLARED[name].adds and not declared.sets:
            raise HivfitError(f"{where}: {name} needs sets=<the rate that it adds to>.")
    by_stratum = {rule.parameter for rule in model.adjustments} | set(model.driven_rates)
    for name, own in model.own_levers.items():
        where, priced = own.where or model.where, {symbol.name for symbol in own.cost.free_symbols}
        if name in _DECLARED or name in LEVERS:
            raise HivfitError(
                f"{where}: {name} is hivfit's lever, which the table of programmes prices. Drop cost=, or rename it."
            )
        if varying := sorted(priced & by_stratum):
            raise HivfitError(
                f"{where}: {varying[0]} differs by stratum or follows counts, so a cost cannot use it. Use another."
            )
        if own.cost != 0 and not priced & set(own.parameters):
            raise HivfitError(
                f"{where}: the cost of {name} is the same at any level. Write it in terms of {own.parameters[0]}."
            )


@cached_by_content
def with_levers(model: Model) -> Model:
    """The model that scenarios run on."""
    check_levers(model)
    return with_multipliers(model, {name: _DECLARED[name].acts_on for name in model.levers})


def one_of_levers(names: list[str]) -> AfterValidator:
    def check(name: str) -> str:
        if name not in names:
            raise ValueError(unknown("lever", name, names))
        return name

    return AfterValidator(check)


def _checked(given: dict[str, Range]) -> dict[str, Range]:
    for name, value in given.items():
        if name not in INPUTS:
            raise ValueError(unknown("input", name, INPUTS))
        if INPUTS[name].is_share and value.upper > 1:
            raise ValueError(f"{name} is a share, from 0 to 1: write 60% as 0.6")
        if not INPUTS[name].may_be_zero and value.median == 0:
            raise ValueError(f"{name} must be above 0")
    return given


def _as_range(value: object) -> object:
    return dict.fromkeys(Range.model_fields, value) if isinstance(value, int | float) else value


Given = Annotated[dict[str, Annotated[Range, BeforeValidator(_as_range)]], AfterValidator(_checked)]
