"""Scenarios, in a planner's words."""

import re
from collections.abc import Callable
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field, model_validator

from hivfit.errors import HivfitError, unknown
from hivfit.models.declaration import Model
from hivfit.models.observables import cascade_members
from hivfit.models.parts import Replaced
from hivfit.settings import Share, Strict, Year

BASELINE, EXPECTED = "baseline", "expected"
NOT_REPRESENTED = "not represented"
Multiple = Annotated[float, Field(ge=0, le=20)]
Target = Annotated[float, Field(gt=0, le=0.99)]


class LeverKind(NamedTuple):
    """`needs` is the lever that a model must declare; `helps` is the range in which more is better."""

    label: str
    is_share: bool
    needs: tuple[str, ...]
    helps: tuple[float, float] | None = None


LEVERS = {
    "condom_use": LeverKind("condom use", True, ("condom_use",), (0, 1)),
    "prevention_lost": LeverKind("share of today's condom use lost", True, ("condom_use",)),
    "prep": LeverKind("share of exposure covered by PrEP", True, ("prep",), (0, 1)),
    "testing": LeverKind("testing rate", False, ("testing",), (0, 20)),
    "art_initiation": LeverKind("ART initiation rate", False, ("art_initiation",), (0, 20)),
    "know_status": LeverKind("target for knowing one's status", True, ("testing",), (0.01, 0.99)),
    "art_coverage": LeverKind("ART coverage target", True, ("art_initiation",), (0.01, 0.99)),
    "viral_suppression": LeverKind(
        "target for suppression on ART", True, ("viral_suppression",), (0.01, 0.99)
    ),
    "interruption": LeverKind("added yearly chance of stopping ART", True, ("interruption",)),
    "art_lost": LeverKind("share of ART coverage lost", True, ("interruption", "art_initiation")),
    "drug_resistance": LeverKind("rate of drug resistance", False, ("drug_resistance",)),
    "pmtct": LeverKind("share of mother-to-child transmission prevented", True, ("pmtct",), (0, 1)),
    "child_treatment": LeverKind("children's ART initiation rate", False, ("child_treatment",), (0, 20)),
}
# These are met by searching, year by year, for the rates that reach them.
TARGETS = ("know_status", "art_coverage", "art_lost", "viral_suppression")


class Times(Strict):
    times: Multiple


class Timing(Strict):
    """A change is whole in the last year of its ramp, and gone in the year after `end`.

    It is made to the future that `against` names, and compared with that.
    """

    start: Year = 2027
    ramp: int = Field(1, ge=0, le=50)
    end: Year | None = None
    against: Literal["baseline", "expected"] = "baseline"

    @model_validator(mode="after")
    def _ends_after_start(self) -> "Timing":
        if self.end is not None and self.end < self.start:
            raise ValueError(f"end ({self.end}) is before start ({self.start}). Swap them.")
        return self

    def intensity(self, years: np.ndarray) -> np.ndarray:
        rising = np.clip((years - self.start + 1) / max(self.ramp, 1), 0, 1)
        return np.where(years <= (self.end or np.inf), rising, 0.0)


class Scenario(Timing):
    """Shares run from 0 to 1; rates are multiples of the status quo's."""

    title: str = ""
    condom_use: Share | None = None
    prevention_lost: Share | None = None
    prep: Share | None = None
    testing: Multiple | None = None
    art_initiation: Multiple | None = None
    know_status: Target | None = None
    art_coverage: Target | None = None
    viral_suppression: Target | None = None
    interruption: Annotated[float, Field(ge=0, le=0.99)] | None = None
    art_lost: Target | None = None
    drug_resistance: Multiple | None = None
    pmtct: Share | None = None
    child_treatment: Multiple | None = None
    parameters: dict[str, dict[str, Annotated[float, Field(ge=0)] | Times]] = {}
    combine: list[str] = []

    @property
    def levers(self) -> dict[str, float]:
        return {name: level for name in LEVERS if (level := getattr(self, name)) is not None}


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


def lacking(model: Model, parts: list[Scenario]) -> list[str]:
    """What the model cannot represent. Any one such thing rules the whole scenario out."""
    missing = [
        name
        for part in parts
        for name in part.levers
        if not set(LEVERS[name].needs) <= set(model.levers)
        or (name in TARGETS and name.replace("art_lost", "art_coverage") not in cascade_members(model))
    ]
    missing += [
        f"it sets parameters of {', '.join(part.parameters)} only"
        for part in parts
        if part.parameters and model.name not in part.parameters
    ]
    return list(dict.fromkeys(missing))


def check_scenarios(scenarios: dict[str, Scenario], horizon: int, named: Callable[[str], Model]) -> None:
    for name, scenario in scenarios.items():
        if name == BASELINE or not re.fullmatch(r"\w+", name):
            raise HivfitError(f"scenarios.{name}: name it with letters, digits and _, and not '{BASELINE}'.")
        if (scenario.levers or scenario.parameters) and scenario.start > horizon:
            raise HivfitError(f"scenarios.{name} starts after the horizon ({horizon}). Move one of them.")
        parts_of(name, scenarios)
        for model_name, changes in scenario.parameters.items():
            _check_parameters(named(model_name), changes)


def _check_parameters(model: Model, changes: dict[str, float | Times]) -> None:
    for name, change in changes.items():
        if name not in model.parameters:
            raise HivfitError(f"{model.name}: {unknown('parameter', name, model.parameters)}")
        if isinstance(model.parameters[name].calibrated, Replaced):
            raise HivfitError(f"{model.name}: {name} is not used in a fitted model. Remove it.")
        if model.parameters[name].share and not isinstance(change, Times) and change > 1:
            raise HivfitError(f"{model.name}: {name} is a share. Give a value between 0 and 1.")
