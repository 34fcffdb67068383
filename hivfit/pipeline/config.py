"""The config file, checked in full before any job starts."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, get_args

from pydantic import BaseModel, BeforeValidator, Field, ValidationError

from hivfit.errors import HivfitError, unknown
from hivfit.fitting.priors import calibrations
from hivfit.forecast.scenarios import BASELINE, check_parameters, parts_of
from hivfit.forecast.settings import ForecastSettings
from hivfit.models.checks import check_fittable
from hivfit.models.declaration import Model
from hivfit.models.registry import BUILT_IN, load_model
from hivfit.settings import CommonSettings, FitSettings, PriorSetting, Share, Strict, Year

Names = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]


class CountrySettings(Strict):
    art_start: Year | None = None
    condom_use_today: Share | None = None


class Config(CommonSettings, ForecastSettings):
    countries: Names | None = None
    models: Names = Field(list(BUILT_IN), min_length=1)
    priors: dict[str, dict[str, PriorSetting]] = {}
    fixed: dict[str, dict[str, Annotated[float, Field(ge=0)]]] = {}
    backtests: int = Field(2, ge=0, le=4)
    by_country: dict[str, CountrySettings] = {}

    def fit_settings(self, model: str, country: str = "") -> FitSettings:
        common = {name: getattr(self, name) for name in CommonSettings.model_fields}
        own = self.by_country.get(country, CountrySettings()).model_dump(exclude_none=True)
        return FitSettings(**common | own, priors=self.priors.get(model, {}), fixed=self.fixed.get(model, {}))

    def forecast_settings(self) -> ForecastSettings:
        return ForecastSettings(**{name: getattr(self, name) for name in ForecastSettings.model_fields})


def parse_config(raw: Mapping[str, Any]) -> tuple[Config, dict[str, tuple[str, Model]]]:
    """The config, and for each model's name what `load_model` takes and gives."""
    try:
        # A heading with nothing under it reads as None.
        config = Config.model_validate({key: value for key, value in raw.items() if value is not None})
    except ValidationError as error:
        raise HivfitError("\n".join(dict.fromkeys(map(_explain, error.errors())))) from error
    models: dict[str, tuple[str, Model]] = {}
    for reference in dict.fromkeys(config.models):
        model = load_model(reference)
        if model.name in models:
            raise HivfitError(
                f"models: {reference} and {models[model.name][0]} are both named '{model.name}'."
            )
        if reference not in BUILT_IN:
            check_fittable(model)
        models[model.name] = reference, model

    def named(name: str) -> Model:
        return models[name][1] if name in models else load_model(name)

    for name in (*config.priors, *config.fixed):
        calibrations(named(name), config.fit_settings(name))
    for name, scenario in config.scenarios.items():
        if name == BASELINE or not re.fullmatch(r"\w+", name):
            raise HivfitError(f"scenarios.{name}: name it with letters, digits and _, and not '{BASELINE}'.")
        if (scenario.levers or scenario.parameters) and scenario.start > config.horizon:
            raise HivfitError(
                f"scenarios.{name} starts after the horizon ({config.horizon}). Move one of them."
            )
        parts_of(name, config.scenarios)
        for model_name, changes in scenario.parameters.items():
            check_parameters(named(model_name), changes)
    for name, question in config.questions.items():
        if not question.start <= question.goal.year <= config.horizon:
            raise HivfitError(
                f"questions.{name}: the goal's year must lie between its start and the horizon."
            )
    return config, models


def _explain(problem: Mapping[str, Any]) -> str:
    place = [str(part) for part in problem["loc"]]
    if problem["type"] == "extra_forbidden":
        return f"{'.'.join(place)}: {unknown('key', place[-1], _keys_at(place[:-1]))}"
    message = problem["msg"].removeprefix("Value error, ").rstrip(".")
    percent = problem.get("ctx", {}).get("le", 2) <= 1
    hint = " Shares run from 0 to 1: write 60% as 0.6." if percent else ""
    given = (
        ""
        if problem["type"] == "value_error" or isinstance(problem["input"], dict)
        else f", not {problem['input']!r}"
    )
    return f"{'.'.join(place)}: {message}{given}.{hint}"


def _keys_at(place: list[str]) -> list[str]:
    section: type[BaseModel] = Config
    for key in place:
        pending = [section.model_fields[key].annotation] if key in section.model_fields else []
        while pending:
            kind = pending.pop()
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                section = kind
                break
            pending += get_args(kind)
    return list(section.model_fields)
