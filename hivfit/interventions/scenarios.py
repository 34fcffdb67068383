"""Scenarios, in a planner's words."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import product
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import (
    Field,
    SerializerFunctionWrapHandler,
    TypeAdapter,
    ValidationError,
    create_model,
    model_serializer,
    model_validator,
)

from hivfit.constants.lever_assumptions import DEFAULT_START
from hivfit.errors import HivfitError, unknown
from hivfit.interventions.lever import LARGEST_MULTIPLE
from hivfit.interventions.lever_registry import LEVERS, check_levers
from hivfit.interventions.levers.cascade_targets import ArtLost
from hivfit.interventions.levers.numbers_on_art import ArtRestored, OnArt
from hivfit.interventions.reach import acting_parameters, strata_reached, why_unused
from hivfit.interventions.target_population import TargetPopulation
from hivfit.models.declaration import Model
from hivfit.models.parts import Replaced
from hivfit.models.registry import STRATIFIED, load_model
from hivfit.results.terms import BASELINE, FUTURES
from hivfit.settings import Strict, Year

_NUMBERS_BY_YEAR = TypeAdapter[dict[int, float]](OnArt.valid_levels())


class Times(Strict):
    times: Annotated[float, Field(ge=0, le=LARGEST_MULTIPLE)]


class Timing(Strict):
    """A change is whole in the last year of its ramp, and gone in the year after `end`, or after so many `months`.

    It is made to the future or the scenario that `against` names, and compared with that.
    """

    start: Year = DEFAULT_START
    ramp: int = Field(1, ge=0, le=50)
    end: Year | None = None
    months: int | None = Field(None, ge=1, le=120)
    against: str = BASELINE
    aim: TargetPopulation = TargetPopulation()

    @model_validator(mode="after")
    def _ends_after_start(self) -> "Timing":
        if self.end is not None and self.end < self.start:
            raise ValueError(f"end ({self.end}) is before start ({self.start}). Swap them.")
        if self.months and (self.end or self.ramp > 1):
            raise ValueError("months says how long a sudden change lasts. Drop it, or drop end and ramp.")
        return self

    @model_serializer(mode="wrap")
    def _as_stated(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """Leaves a default start out, so that a job which is handed the settings can tell that none was stated."""
        return {
            key: value for key, value in dump(self).items() if key != "start" or key in self.model_fields_set
        }

    def stale_start(self, last_data_year: int) -> str:
        """A warning, if it relies on the default start and the data have caught up with that."""
        if "start" in self.model_fields_set or self.start > last_data_year:
            return ""
        return (
            f"it states no start, so it starts in {self.start} and changes years that have data, "
            f"which run to {last_data_year} (give it start: {last_data_year + 1} or later)"
        )

    def intensity(self, years: np.ndarray, month: int | None = None) -> np.ndarray:
        """In one month of each year, counted from 0; or else the year's mean."""
        if self.months:
            left = np.where(years >= self.start, self.months - 12 * (years - self.start), 0)
            return np.clip(left / 12, 0, 1) if month is None else 1.0 * (left > month)
        rising = np.clip((years - self.start + 1) / max(self.ramp, 1), 0, 1)
        return np.where(years <= (self.end or np.inf), rising, 0.0)


if TYPE_CHECKING:
    _LeverLevels = Timing
else:
    _LeverLevels = create_model(
        "LeverLevels",
        __base__=Timing,
        **{key: (one.valid_levels() | None, None) for key, one in LEVERS.items()},
    )


class Scenario(_LeverLevels):
    """It has a key for each lever. Shares run from 0 to 1; rates are multiples of the status quo's."""

    title: str = ""
    parameters: dict[str, dict[str, Annotated[float, Field(ge=0)] | Times]] = {}
    own_levers: dict[str, Annotated[float, Field(ge=0)]] = {}
    combine: list[str] = []

    if TYPE_CHECKING:

        def __init__(self, **keys: Any) -> None: ...

    @model_validator(mode="before")
    @classmethod
    def _starts_with_its_numbers(cls, keys: Any) -> Any:
        """With no start, it begins in the first year of `on_art`. A mistake in that is left for its own check."""
        if isinstance(keys, dict) and "start" not in keys:
            with suppress(ValidationError):
                return keys | {"start": min(_NUMBERS_BY_YEAR.validate_python(keys.get(OnArt.key)))}
        return keys

    @model_validator(mode="after")
    def _numbers_keep_their_years(self) -> "Scenario":
        if not (numbers := self.levers.get(OnArt.key)):
            return self
        if min(numbers) < self.start:
            raise ValueError(f"on_art gives {min(numbers)}, before start ({self.start}). Drop start.")
        if (
            len(self.levers) == 1
            and not self.is_for_some_models
            and (self.ramp > 1 or self.end or self.months)
        ):
            raise ValueError(
                "on_art has its own years, so ramp, end and months cannot act. Drop them, and give more years."
            )
        return self

    @property
    def levers(self) -> dict[str, Any]:
        """Each level is as its lever's `valid_levels` says."""
        return {name: level for name in LEVERS if (level := getattr(self, name)) is not None}

    @property
    def changes_something(self) -> bool:
        """By itself, and not only through the scenarios that it combines."""
        return bool(self.levers) or self.is_for_some_models

    @property
    def is_for_some_models(self) -> bool:
        """Whether it names parameters or levers that are a model's own."""
        return bool(self.parameters or self.own_levers)

    def changes_to(self, model: Model) -> dict[str, float | Times]:
        """By parameter: those that it names, and those of the model's own levers."""
        changes = dict(self.parameters.get(model.name, {}))
        for name in (name for name in self.own_levers if name in model.own_levers):
            lever, level = model.own_levers[name], self.own_levers[name]
            for parameter in lever.parameters:
                before = changes.get(parameter, Times(times=1))
                if parameter in changes and (lever.sets or not isinstance(before, Times)):
                    raise HivfitError(f"{name} and another key both change {parameter}. Keep one.")
                assert isinstance(before, Times)
                changes[parameter] = (
                    level if lever.sets else Times.model_construct(times=level * before.times)
                )
        return changes

    def only(self, lever: str) -> "Scenario":
        """One of its levers, at the same time and for the same people."""
        return Scenario.model_validate({key: getattr(self, key) for key in (*Timing.model_fields, lever)})


def parts_of(name: str, scenarios: dict[str, Scenario], inside: tuple[str, ...] = ()) -> list[Scenario]:
    """A scenario and all that it combines, each once and with its own timing."""
    if name in inside:
        raise HivfitError(
            f"scenarios.{name} combines itself ({' > '.join((*inside, name))}). Break the loop."
        )
    if name not in scenarios:
        raise HivfitError(f"scenarios.{inside[-1]}.combine: {unknown('scenario', name, scenarios)}")
    nested = [
        part for other in scenarios[name].combine for part in parts_of(other, scenarios, (*inside, name))
    ]
    return list({id(part): part for part in (*nested, scenarios[name])}.values())


def layers_of(name: str, scenarios: dict[str, Scenario]) -> dict[str, list[Scenario]]:
    """The scenarios that it is made on top of, from the lowest, and then itself. Each has the parts that it adds."""
    chain = [name]
    while (against := scenarios[chain[-1]].against) not in FUTURES:
        place = f"scenarios.{chain[-1]}.against"
        if against in chain:
            loop = " > ".join([*chain, against])
            raise HivfitError(f"{place}: the scenarios are set against one another ({loop}). Break the loop.")
        if against not in scenarios:
            raise HivfitError(f"{place}: {unknown('scenario', against, [*FUTURES, *scenarios])}")
        chain.append(against)
    layers: dict[str, list[Scenario]] = {}
    for layer in reversed(chain):
        beneath = {id(part) for parts in layers.values() for part in parts}
        layers[layer] = [part for part in parts_of(layer, scenarios) if id(part) not in beneath]
    return layers


def all_parts(name: str, scenarios: dict[str, Scenario]) -> list[Scenario]:
    """With those of the scenarios that it is made on top of."""
    return [part for parts in layers_of(name, scenarios).values() for part in parts]


def lacking(model: Model, parts: list[Scenario], *, counts_known: bool = True) -> list[str]:
    """What the model cannot represent. Any one such thing rules the whole scenario out."""
    missing = [
        key for part in parts for key in part.levers if not LEVERS[key].is_represented(model, part.aim)
    ]
    missing += [
        "a number of people, since the country's file has no population"
        for part in parts
        for name, level in part.levers.items()
        if LEVERS[name].is_in_people(level) and not counts_known
    ]
    missing += [name for part in parts for name in part.own_levers if name not in model.own_levers]
    missing += [f"an aim at {part.aim}" for part in parts if part.aim.fault_in(model)]
    missing += [
        f"it sets parameters of {', '.join(part.parameters)} only"
        for part in parts
        if part.parameters and model.name not in part.parameters
    ]
    return list(dict.fromkeys(missing or (reason for part in parts for reason in _unused(model, part))))


def _unused(model: Model, part: Scenario) -> Iterator[str]:
    """What the model accepts, but has in none of its equations."""
    for name in part.changes_to(model):
        if name not in acting_parameters(model):
            yield why_unused(model, name)
    for key in part.levers if part.aim else ():
        if not strata_reached(model, LEVERS[key])[part.aim.among(model)].any():
            yield f"{key} acts on no one who is {part.aim}"


def check_aim(place: str, aim: TargetPopulation, models: Iterable[Model]) -> None:
    """Some stratified model must know them: one of those given, or a built-in one."""
    if not aim:
        return
    stratified = [one for one in (*models, *map(load_model, STRATIFIED)) if one.splits]
    if all(faults := [aim.fault_in(model) for model in stratified]):
        raise HivfitError(f"{place}: in {stratified[0].name}, {faults[0]}")


def check_scenarios(
    scenarios: dict[str, Scenario], horizon: int, named: Callable[[str], Model], models: Iterable[Model] = ()
) -> None:
    models = list(models)
    for model in models:
        check_levers(model)
    for name, scenario in scenarios.items():
        if scenario.aim and (scenario.is_for_some_models or not scenario.levers):
            raise HivfitError(
                f"scenarios.{name}.aim: only a scenario's own levers can be aimed. Move the aim there."
            )
        if scenario.combine and not scenario.changes_something:
            _check_untimed(name, scenario)
        check_aim(f"scenarios.{name}.aim", scenario.aim, models)
        if name == BASELINE or not re.fullmatch(r"\w+", name):
            raise HivfitError(f"scenarios.{name}: name it with letters, digits and _, and not '{BASELINE}'.")
        if scenario.changes_something and scenario.start > horizon:
            raise HivfitError(f"scenarios.{name} starts after the horizon ({horizon}). Move one of them.")
        _check_numbers(name, scenario.against, list(layers_of(name, scenarios).values()))
        for model_name, changes in scenario.parameters.items():
            _check_parameters(named(model_name), changes)
        try:
            _check_own_levers(scenario, models)
        except HivfitError as error:
            raise HivfitError(f"scenarios.{name}.own_levers: {error}") from None


def _check_own_levers(scenario: Scenario, models: list[Model]) -> None:
    """If no model of the run has any, the scenario is reported as not represented."""
    known = [name for model in models for name in model.own_levers]
    for name, level in scenario.own_levers.items():
        if known and name not in known:
            raise HivfitError(unknown("lever", name, known))
        for model in (model for model in models if name in model.own_levers):
            lever = model.own_levers[name]
            upper = lever.upper if lever.sets else LARGEST_MULTIPLE
            if not lever.lower <= level <= upper:
                raise HivfitError(
                    f"{name} must be from {lever.lower:g} to {upper:g} in {model.name}, not {level:g}."
                )
            _check_parameters(model, scenario.changes_to(model))


def _check_numbers(name: str, against: str, layers: list[list[Scenario]]) -> None:
    *beneath, parts = layers
    has_loss = any(ArtRestored.undoes & set(part.levers) for layer in beneath for part in layer)
    if not has_loss and any(ArtRestored.key in part.levers for part in parts):
        raise HivfitError(
            f"scenarios.{name}: art_restored has no loss to restore in '{against}'. "
            f"Set it against a scenario that has one of {', '.join(sorted(ArtRestored.undoes))}."
        )
    for counted, lost in product(parts, parts):
        if OnArt.key in counted.levers and ArtLost.key in lost.levers and counted.aim == lost.aim:
            years = np.arange(counted.start, max(counted.levers[OnArt.key]) + 1)
            if len(both := years[lost.intensity(years) > 0]):
                raise HivfitError(
                    f"scenarios.{name}: on_art and art_lost both set the number on ART in {both[0]}. "
                    "Give them different years, or set one scenario against the other."
                )


def _check_untimed(name: str, combination: Scenario) -> None:
    for key in ("start", "ramp", "end", "months"):
        if getattr(combination, key) != Timing.model_fields[key].default:
            raise HivfitError(
                f"scenarios.{name}.{key}: the scenarios that it combines keep their own timing. "
                f"Set {key} on {', '.join(combination.combine)} instead."
            )


def _check_parameters(model: Model, changes: dict[str, float | Times]) -> None:
    for name, change in changes.items():
        if name not in model.parameters:
            raise HivfitError(f"{model.name}: {unknown('parameter', name, model.parameters)}")
        if isinstance(model.parameters[name].calibrated, Replaced):
            raise HivfitError(f"{model.name}: {name} is not used in a fitted model. Remove it.")
        if model.parameters[name].share and not isinstance(change, Times) and change > 1:
            raise HivfitError(f"{model.name}: {name} is a share. Give a value between 0 and 1.")
