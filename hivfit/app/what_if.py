"""A scenario as the page's controls hold it, and as the config would."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from hivfit.app.fitted_country import FittedCountry
from hivfit.app.level_forms import PARAMETER_FORMS, Form, accepts, forms_of, highest_level, movable_parameters
from hivfit.app.phrases import AppLanguage, ControlError
from hivfit.characters import printable
from hivfit.errors import HivfitError
from hivfit.interventions.lever import Unit
from hivfit.interventions.lever_registry import LEVERS
from hivfit.interventions.levers.numbers_on_art import ArtRestored
from hivfit.interventions.scenarios import Scenario, all_parts, check_scenarios
from hivfit.interventions.target_population import TargetPopulation
from hivfit.models.registry import load_model
from hivfit.projection.forecast_settings import ForecastSettings
from hivfit.results.terms import BASELINE, FUTURES
from hivfit.setting_checks import validated
from hivfit.settings import Strict

MOST_CHANGES, MOST_PINS, LONGEST_TITLE = 12, 4, 120
_LONGEST_RAMP, _MOST_MONTHS = 50, 120
Text = Annotated[str, Field(max_length=200)]
Entries = dict[str, dict[str, Any]]


class Change(Strict):
    """One `lever`, or one `parameter` of a `model`. Until it has a level, it changes nothing.

    Numbers are as they were typed, so that each mistake can be explained at its control.
    """

    lever: Text = ""
    model: Text = ""
    parameter: Text = ""
    form: Form
    level: float | None = None
    start: float | None = None
    ramp: float | None = None
    end: float | None = None
    months: float | None = None
    sex: Literal["", "female", "male"] = ""
    age: Annotated[str, Field(pattern=r"^(\d{1,2}(-\d{1,2}|\+))?$")] = ""
    group: Text = ""

    @property
    def aim(self) -> dict[str, str]:
        return {key: value for key in ("sex", "age", "group") if (value := getattr(self, key))}

    @property
    def people(self) -> TargetPopulation:
        return validated(TargetPopulation, self.aim)

    @property
    def years(self) -> tuple[int, int]:
        """Its first, and the one in which it is whole."""
        start = int(self.start or 0)
        return start, start + int(self.ramp or 1) - 1

    def shared_keys(self) -> dict[str, Any]:
        """Those that it shares with the other levers of its scenario in the config."""
        timing = {"ramp": self.ramp if self.ramp != 1 else None, "end": self.end, "months": self.months}
        own = (
            {}
            if self.form is Form.PEOPLE_HELD
            else {key: int(value) for key, value in timing.items() if value}
        )
        return {"start": self.years[0], **own} | ({"aim": self.aim} if self.aim else {})

    def config_level(self, horizon: int) -> Any:
        assert self.level is not None
        number = float(f"{self.level / 100 if self.form.is_percent else self.level:.12g}")
        level = int(number) if number.is_integer() else number
        if self.parameter:
            return {"times": level} if self.form is Form.MULTIPLE else level
        if self.form is Form.PEOPLE_HELD:
            return {self.years[1]: level, int(self.end or horizon): level}
        if self.form is Form.PEOPLE and LEVERS[self.lever].unit is not Unit.PEOPLE:
            return {"people": level}
        return {"share": level} if self.form is Form.PERCENT_OF_UNINFECTED else level

    def mistakes(self, country: FittedCountry, words: AppLanguage) -> Iterator[tuple[str, str]]:
        """Each with its control. One of the whole change has none."""
        if not self._is_known(country):
            yield "", words.phrase("unknown_change", name=self.lever or self.parameter)
            return
        yield from (timing := list(self._timing_mistakes(country, words)))
        # A number that is held cannot be checked without its years.
        if self.level is not None and not (timing and self.form is Form.PEOPLE_HELD):
            yield from self._level_mistakes(country, words)
        if self.aim:
            faults = [
                self.people.fault_in(fit.model) for fit in country.fits.by_model.values() if fit.model.splits
            ]
            if faults and all(faults):
                yield "group", words.phrase("no_such_people")

    def _is_known(self, country: FittedCountry) -> bool:
        if not self.parameter:
            return self.lever in LEVERS and self.form in forms_of(LEVERS[self.lever])
        fit = country.fits.by_model.get(self.model)
        is_movable = fit is not None and self.parameter in movable_parameters(fit.model)
        return is_movable and self.form in PARAMETER_FORMS and not (self.aim or self.lever)

    def _timing_mistakes(self, country: FittedCountry, words: AppLanguage) -> Iterator[tuple[str, str]]:
        horizon, (start, whole_by) = country.settings.horizon, self.years
        is_held = self.form is Form.PEOPLE_HELD
        ranges = {
            "start": (country.last_data_year + 1, horizon),
            "ramp": (1, horizon - start + 1 if is_held else _LONGEST_RAMP),
            "end": (min(whole_by, horizon) if is_held else start, horizon),
            "months": (1, _MOST_MONTHS),
        }
        for control, (least, most) in ranges.items():
            value = start if control == "start" and self.start is None else getattr(self, control)
            if value is not None and not (least <= value <= most and value % 1 == 0):
                yield control, words.phrase("give_whole_number", least=least, most=most)
                if control == "start":
                    return
        if self.months and (is_held or self.end or whole_by > start):
            yield "months", words.phrase("months_not_for_numbers" if is_held else "months_alone")

    def _level_mistakes(self, country: FittedCountry, words: AppLanguage) -> Iterator[tuple[str, str]]:
        assert self.level is not None
        lever = LEVERS.get(self.lever)
        most = highest_level(self.form, lever)
        if (
            self.form is Form.VALUE
            and country.fits.by_model[self.model].model.parameters[self.parameter].share
        ):
            most = 1
        if not 0 <= self.level <= most:
            yield "level", words.phrase("give_number", most=words.exact(most))
        elif lever and not accepts(lever, self.config_level(country.settings.horizon)):
            yield "level", words.phrase("give_above_zero")
        elif self.form.is_people and not country.counts_known:
            yield "level", words.phrase("needs_population")

    def described(self, words: AppLanguage) -> str:
        assert self.level is not None
        level = words.phrase(f"level_{self.form}", level=words.local(f"{self.level:,.12g}"))
        name = self.parameter or words.label(LEVERS[self.lever].label)
        start, whole_by = self.years
        details = [
            words.phrase("from_year", year=start),
            words.phrase("whole_by", year=whole_by) * (whole_by > start),
            words.phrase("until_year", year=int(self.end)) if self.end else "",
            words.phrase("for_months", months=int(self.months)) if self.months else "",
            words.phrase(self.sex).lower() if self.sex else "",
            words.ages(self.age) if self.age else "",
            words.group(self.group) if self.group else "",
        ]
        return words.phrase("change", name=name, level=level, details=", ".join(filter(None, details)))


class WhatIf(Strict):
    title: Annotated[str, Field(max_length=LONGEST_TITLE)] = ""
    against: Text = BASELINE
    changes: list[Change] = Field([], max_length=MOST_CHANGES)

    @property
    def made(self) -> list[Change]:
        return [change for change in self.changes if change.level is not None]

    def described(self, words: AppLanguage) -> str:
        return " + ".join(change.described(words) for change in self.made)

    def entries(self, name: str, horizon: int, words: AppLanguage) -> Entries:
        """As under `scenarios` in the config. Levers that differ in their timing or their people are combined."""
        groups: dict[str, list[Change]] = {}
        for change in self.made:
            groups.setdefault(repr(change.shared_keys()), []).append(change)
        against = {} if self.against == BASELINE else {"against": self.against}
        parts = [
            {"title": WhatIf(changes=own).described(words), **_entry(own, horizon), **against}
            for own in groups.values()
        ]
        title = {"title": printable(self.title).strip() or self.described(words)}
        if len(parts) <= 1:
            return {name: next(iter(parts), {"start": horizon, **against}) | title}
        named = {f"{name}_part_{number}": part for number, part in enumerate(parts, 1)}
        return named | {name: title | {"combine": list(named)} | against}

    def check(self, country: FittedCountry, words: AppLanguage) -> None:
        found, seen = dict[str, str](), set[str]()
        for number, change in enumerate(self.changes):
            own = dict(change.mistakes(country, words))
            if not own and change.level is not None:
                if (
                    same := repr((change.lever, change.model, change.parameter, change.shared_keys()))
                ) in seen:
                    own[""] = words.phrase("set_twice")
                seen.add(same)
            found |= {f"changes.{number}.{control}".rstrip("."): text for control, text in own.items()}
        scenarios = country.settings.scenarios
        if self.against not in (*FUTURES, *scenarios):
            found["against"] = words.phrase("unknown_against", name=self.against)
        elif any(change.lever == ArtRestored.key for change in self.made):
            beneath = [] if self.against in FUTURES else all_parts(self.against, scenarios)
            if not any(ArtRestored.undoes & set(part.levers) for part in beneath):
                found["against"] = words.phrase("nothing_to_restore")
        if found:
            raise ControlError(found)

    def among_settings(self, country: FittedCountry, words: AppLanguage) -> tuple[ForecastSettings, str]:
        """The country's settings as they would be with it saved, and its name there."""
        self.check(country, words)
        settings, name = country.settings, "what_if"
        while any(taken.startswith(name) for taken in settings.scenarios):
            name += "_"
        models = {own: fit.model for own, fit in country.fits.by_model.items()}
        try:
            # Titles change no number, and without them an answer serves both languages.
            entries = self.entries(name, settings.horizon, words).items()
            added = {own: validated(Scenario, entry | {"title": ""}) for own, entry in entries}
            scenarios = settings.scenarios | added
            check_scenarios(
                _needed(name, scenarios),
                settings.horizon,
                lambda own: models.get(own) or load_model(own),
                models.values(),
            )
        except HivfitError as error:
            raise ControlError({"changes": str(error)}) from None
        return settings.model_copy(update={"scenarios": scenarios}), name


def _entry(changes: list[Change], horizon: int) -> dict[str, Any]:
    entry = changes[0].shared_keys()
    for change in changes:
        levels = (
            entry.setdefault("parameters", {}).setdefault(change.model, {}) if change.parameter else entry
        )
        levels[change.parameter or change.lever] = change.config_level(horizon)
    return entry


def _needed(name: str, scenarios: Mapping[str, Scenario]) -> dict[str, Scenario]:
    """A scenario, with all that it combines or is set against."""
    found = {name: scenarios[name]}
    for other in (*found[name].combine, found[name].against):
        if other not in FUTURES:
            found |= _needed(other, scenarios)
    return found


class Question(Strict):
    """All that the page shows at one moment. A `draft` may use fewer draws."""

    country: Text
    model: Text
    scenario: WhatIf = WhatIf()
    pins: list[WhatIf] = Field([], max_length=MOST_PINS)
    first: float | None = None
    last: float | None = None
    ages: Literal["15-49", "15+"] = "15-49"
    draft: bool = False
    tab: Text = ""
    serial: int = 0

    def period(self, country: FittedCountry, words: AppLanguage) -> tuple[int, int]:
        """By default, from the first start among the scenarios to the horizon."""
        least, horizon = country.last_data_year + 1, country.settings.horizon
        starts = [change.years[0] for one in (self.scenario, *self.pins) for change in one.made]
        usual = min((start for start in starts if least <= start <= horizon), default=least)
        first = usual if self.first is None else self.first
        last = horizon if self.last is None else self.last
        for control, year, earliest in (("first", first, least), ("last", last, first)):
            if year % 1 or not earliest <= year <= horizon:
                raise ControlError(
                    {control: words.phrase("give_whole_number", least=int(earliest), most=horizon)}
                )
        return int(first), int(last)
