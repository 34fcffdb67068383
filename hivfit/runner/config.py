"""The config file, checked in full before any job starts."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from hivfit.as_written.count_settings import CountSettings, Reporting
from hivfit.data.areas import identity
from hivfit.economics.money_settings import Money, check_money
from hivfit.errors import HivfitError
from hivfit.inference.problem.refusals import check_settings
from hivfit.interventions.lever_registry import Given
from hivfit.interventions.scenarios import check_aim, check_scenarios
from hivfit.models.checks import check_fittable
from hivfit.models.declaration import Model
from hivfit.models.registry import BUILT_IN, load_model
from hivfit.projection.forecast_settings import ForecastSettings
from hivfit.setting_checks import validated
from hivfit.settings import CommonSettings, FitSettings, PriorSetting, Share, Strict, Year

Names = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]


class CountrySettings(Strict):
    art_start: Year | None = None
    condom_use_today: Share | None = None
    # Laid over the config's own, key by key, and checked once they are.
    lever_inputs: Given = {}
    costs: dict[str, Any] = {}
    budgets: dict[str, Any] = {}
    case_reports: Reporting = Reporting()


class Config(CommonSettings, ForecastSettings, Money):
    countries: Names | None = None
    models: Names = Field(list(BUILT_IN), min_length=1)
    priors: dict[str, dict[str, PriorSetting]] = {}
    fixed: dict[str, dict[str, Annotated[float, Field(ge=0)]]] = {}
    backtests: int = Field(2, ge=0, le=4)
    language: Literal["en", "fr"] = "en"
    case_reports: Reporting = Reporting()
    by_country: dict[str, CountrySettings] = {}

    def fit_settings(self, model: str, country: str = "") -> FitSettings:
        common = {name: getattr(self, name) for name in CommonSettings.model_fields}
        own = self._own(country).model_dump(exclude_none=True, include=set(common))
        return FitSettings(**common | own, priors=self.priors.get(model, {}), fixed=self.fixed.get(model, {}))

    def count_settings(self, country: str) -> CountSettings:
        own = self._own(country)
        return CountSettings(
            reporting=self.case_reports.model_copy(update=own.case_reports.model_dump(exclude_unset=True)),
            art_start=own.art_start or self.art_start,
            draws=self.sampler.draws,
            seed=self.seed,
        )

    def unused_by_counts(self, models: Iterable[str], country: str) -> list[str]:
        """The keys that were changed, and that do not act on these models' fits to case reports."""
        changed = ["language"] * (self.language != "en")
        for model in models:
            own = self.fit_settings(model, country).model_dump(
                exclude_defaults=True, exclude={"seed", "art_start"}
            )
            changed += [*(f"sampler.{key}" for key in own.pop("sampler", {}) if key != "draws"), *own]
        return list(dict.fromkeys(changed))

    def forecast_settings(self, country: str = "") -> ForecastSettings:
        shared = {name: getattr(self, name) for name in ForecastSettings.model_fields}
        return ForecastSettings(
            **shared | {"lever_inputs": self.lever_inputs | self._own(country).lever_inputs}
        )

    def money(self, country: str = "") -> Money:
        own = self._own(country)
        return validated(
            Money, {"costs": dict(self.costs) | own.costs, "budgets": dict(self.budgets) | own.budgets}
        )

    def _own(self, country: str) -> CountrySettings:
        by_area = {identity(name): own for name, own in self.by_country.items()}
        return by_area.get(identity(country), CountrySettings())


def _loaded(reference: str) -> Model:
    try:
        return load_model(reference)
    except OSError as error:
        raise HivfitError(
            f"model '{reference[:80]}': its file cannot be read ({error.strerror}). Check the path."
        ) from None


def parse_config(raw: Mapping[str, Any]) -> tuple[Config, dict[str, tuple[str, Model]]]:
    """The config, and for each model's name what `load_model` takes and gives."""
    # A heading with nothing under it reads as None.
    config = validated(Config, {key: value for key, value in raw.items() if value is not None})
    spellings: dict[str, str] = {}
    for name in config.by_country:
        if (first := spellings.setdefault(identity(name), name)) != name:
            raise HivfitError(f"by_country: {first} and {name} are the same area. Join their settings.")
    models: dict[str, tuple[str, Model]] = {}
    for reference in dict.fromkeys(config.models):
        model = _loaded(reference)
        if model.name in models:
            raise HivfitError(
                f"models: {reference} and {models[model.name][0]} are both named '{model.name}'."
            )
        # One that declares counted series may be for case reports alone. The plan knows the countries, and checks it.
        if reference not in BUILT_IN and not model.reports:
            check_fittable(model)
        models[model.name] = reference, model

    def named(name: str) -> Model:
        return models[name][1] if name in models else _loaded(name)

    for name in dict.fromkeys((*models, *config.priors, *config.fixed)):
        check_settings(named(name), config.fit_settings(name))
    declared = [model for _, model in models.values()]
    check_scenarios(config.scenarios, config.horizon, named, declared)
    config.check_periods()
    for country in ("", *config.by_country):
        try:
            check_money(config.money(country), config.horizon, declared)
        except HivfitError as error:
            raise HivfitError(f"by_country.{country}." * bool(country) + str(error)) from None
    for name, question in config.questions.items():
        check_aim(f"questions.{name}.aim", question.aim, declared)
        if not question.start <= question.goal.year <= config.horizon:
            raise HivfitError(
                f"questions.{name}: the goal's year must lie between its start and the horizon."
            )
    return config, models
