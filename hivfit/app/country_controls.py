"""What the page offers for one country: its models, and the levers, people and parameters that each has."""

from typing import Any

from hivfit.app.answer_view import against_title
from hivfit.app.fitted_country import FittedCountry
from hivfit.app.level_forms import PARAMETER_FORMS, forms_of, movable_parameters
from hivfit.app.phrases import AppLanguage
from hivfit.constants.lever_assumptions import DEFAULT_START
from hivfit.data.ages import limits
from hivfit.interventions.lever_registry import LEVERS
from hivfit.interventions.target_population import TargetPopulation
from hivfit.models.declaration import Model
from hivfit.models.strata.strata_parts import AGE, SEX, age_of
from hivfit.results.terms import ENSEMBLE, FUTURES, OK

_WIDE_AGES = ("0-14", "15-49", "15+")


def _people(models: list[Model], words: AppLanguage) -> dict[str, list[list[str]]]:
    """The values, with their names, that a lever can be aimed at."""
    split = [model for model in models if model.splits]
    strata = [stratum for model in split for stratum in model.strata]
    bands = {*map(age_of, strata), *_WIDE_AGES}
    ages = [age for age in bands if not all(TargetPopulation(age=age).fault_in(model) for model in split)]
    groups = (level for one in strata for name, level in one.items() if name not in (SEX, AGE))
    return {
        "sex": [[sex, words.phrase(sex)] for sex in dict.fromkeys(one[SEX] for one in strata if SEX in one)],
        "age": [[age, age] for age in sorted(ages, key=lambda age: limits(age) or (0, 0))],
        "group": [[group, words.label(words.group(group))] for group in dict.fromkeys(groups)],
    }


def _model(country: FittedCountry, name: str, words: AppLanguage) -> dict[str, Any]:
    fits = country.fits.by_model
    names = country.report.headline.members if name == ENSEMBLE else [name]
    members = [fits[member].model for member in names if member in fits]
    marks = [
        words.phrase("mark_unconverged") * (name != ENSEMBLE and fits[name].status != OK),
        words.phrase("mark_stale") * bool(country.stale_among(name)),
    ]
    title = words.name(country.report.model_titles[name])
    everyone = TargetPopulation()
    return {
        "name": name,
        "title": title + "".join(f" ({mark})" for mark in marks if mark),
        "levers": [
            key
            for key, lever in LEVERS.items()
            if any(lever.is_represented(one, everyone) for one in members)
        ],
        "parameters": [] if name == ENSEMBLE else movable_parameters(members[0]),
        "meanings": {}
        if name == ENSEMBLE
        else {key: one.meaning for key, one in members[0].parameters.items()},
        "people": _people(members, words),
    }


def country_controls(country: FittedCountry, words: AppLanguage) -> dict[str, Any]:
    horizon, first = country.settings.horizon, country.last_data_year + 1
    levers = {}
    for key, lever in LEVERS.items():
        if forms := [form for form in forms_of(lever) if country.counts_known or not form.is_people]:
            levers[key] = {"label": words.label(lever.label), "harms": lever.harms, "forms": forms}
    references = dict.fromkeys([*FUTURES, *country.report.selection.choices])
    return {
        "models": [_model(country, name, words) for name in country.models],
        "levers": levers,
        "parameter_forms": PARAMETER_FORMS,
        "against": [[name, against_title(country, name, words)] for name in references],
        "start": min(max(DEFAULT_START, first), horizon),
        "horizon": horizon,
    }
