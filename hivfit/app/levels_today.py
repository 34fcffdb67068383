"""What a lever or a parameter stands at in the last year with data, and so where its slider starts."""

from typing import Any, NamedTuple

import numpy as np

from hivfit.app.level_forms import Form, forms_of, highest_level
from hivfit.app.phrases import AppLanguage
from hivfit.app.what_if import Change
from hivfit.assessment.likely_range import likely_range
from hivfit.interventions.lever import Lever, Purchasable, Unit
from hivfit.interventions.lever_registry import LEVERS
from hivfit.interventions.levers.care import RateLever
from hivfit.interventions.levers.cascade_targets import Target
from hivfit.interventions.reach import strata_reached
from hivfit.interventions.target_population import TargetPopulation
from hivfit.interventions.targets import level_among
from hivfit.projection.art_count import counts_all_adults
from hivfit.projection.projection import Projector

# A slider covers the usual range, and its box takes any valid level.
_SLIDER_MULTIPLE, _SLIDER_SHARE_OF_UNINFECTED, _SLIDER_OF_TODAY = 4, 0.1, 1.5


class Level(NamedTuple):
    """`draws` are people, or per cent. `of` names the step of the cascade, or the lever, that they measure."""

    draws: np.ndarray
    is_people: bool
    of: str


def _of_target(projector: Projector, target: Target, people: TargetPopulation) -> Level:
    problem, year = projector.trajectories.problem, projector.trajectories.problem.last_data_year
    at_end = projector.baseline.at_end(year, None)
    can_count = problem.counts_known and (counts_all_adults(problem) or people.age)
    if can_count and any(form.is_people for form in forms_of(type(target))):
        return Level(projector.art_count(people, year)(*at_end, slice(None)), True, "on_art")
    share = level_among(projector.levers, target, people, *at_end, slice(None))
    return Level(100 * share, False, target.indicator)


def _uninfected(projector: Projector, people: TargetPopulation) -> np.ndarray:
    """By stratum, with none outside the adults among these people."""
    held = projector.levers.status_quo
    return (
        held.uninfected(np.array([held.problem.last_data_year])) * people.among(held.model) * held.aged("15+")
    )


def _level(projector: Projector, key: str, people: TargetPopulation) -> Level | None:
    """None for a lever that only multiplies today's rates, or adds what no one has."""
    levers, held = projector.levers, projector.levers.status_quo
    lever = levers.by_key[key]
    if isinstance(lever, Target):
        return _of_target(projector, lever, people)
    if lever.harms and lever.priced_by in levers.in_model:
        lever = levers.in_model[lever.priced_by]
    if isinstance(lever, RateLever) or lever.adds:
        return None
    if lever.may_set and held.model.levers[lever.needs[0]].sets:
        return Level(100 * held.rate(lever.needs[0], held.now).ravel(), False, lever.key)
    shares = lever.today().get(lever.level_key(people) if isinstance(lever, Purchasable) else lever.name)
    reached = strata_reached(held.model, type(lever)) & people.among(held.model)
    if shares is None or not shares.any() or not reached.any():
        return None
    if lever.unit is not Unit.PEOPLE:
        return Level(100 * shares[..., reached].mean(axis=-1).ravel(), False, lever.key)
    users = np.sum(shares * _uninfected(projector, people), axis=-1).ravel()
    return Level(users, True, lever.key) if held.problem.counts_known else None


def _summary(draws: np.ndarray) -> dict[str, Any]:
    return {"median": float(np.median(draws)), **likely_range(draws)}


def _written(summary: dict[str, Any], words: AppLanguage, digits: int) -> str:
    """With its likely range, unless that is too narrow to print."""
    median, lower, upper = (
        words.number(summary[part], digits) for part in ("median", "likely_lower", "likely_upper")
    )
    return median if lower == upper else words.phrase("range", median=median, lower=lower, upper=upper)


def _is_absolute(lever: type[Lever], form: Form, level: Level) -> bool:
    """Whether its level replaces today's, and is not added to it or taken from it."""
    if issubclass(lever, Target):
        return form is Form.PEOPLE_HELD or forms_of(lever) == [Form.PERCENT]
    return level.of == lever.key and not level.is_people


def _of_lever(change: Change, projectors: list[Projector], words: AppLanguage) -> dict[str, Any]:
    lever, people, form = LEVERS[change.lever], change.people, change.form
    at_rest = 1.0 * (form is Form.MULTIPLE)
    most = min(highest_level(form, lever), _SLIDER_MULTIPLE if form is Form.MULTIPLE else np.inf)
    able = (
        one
        for one in projectors
        if lever.is_represented(one.levers.model, people) and not people.fault_in(one.levers.model)
    )
    if (projector := next(able, None)) is None:
        return {"text": words.phrase("not_in_model"), "at_rest": at_rest, "most": most}
    level, text = _level(projector, lever.key, people), words.phrase("unchanged_at", level=int(at_rest))
    if form.is_people and level and issubclass(lever, Target):
        most = np.median(level.draws) * (_SLIDER_OF_TODAY if form is Form.PEOPLE_HELD else 1)
    elif form.is_people:
        most = _SLIDER_SHARE_OF_UNINFECTED * np.median(_uninfected(projector, people).sum(axis=-1))
    if level:
        summary = _summary(level.draws)
        at_rest = summary["median"] if _is_absolute(lever, form, level) else at_rest
        known = f"today_{level.of}" in words.phrases
        text = words.phrase(
            "today",
            what=words.phrase(f"today_{level.of}") if known else words.label(LEVERS[level.of].label),
            year=projector.trajectories.problem.last_data_year,
            level=_written(summary, words, 3) if level.is_people else words.span(summary, percent=True),
        )
        if len(projectors) > 1:
            text += " " + words.phrase("today_from", model=words.quoted(projector.levers.model.title))
    return {"text": text, "at_rest": at_rest, "most": float(most)}


def _of_parameter(change: Change, projector: Projector, words: AppLanguage) -> dict[str, Any]:
    held = projector.levers.status_quo
    column = list(held.model.parameters).index(change.parameter)
    summary = _summary(held.trajectories.rates[:, held.now, column])
    level = _written(summary, words, 2)
    text = words.phrase("today", what=change.parameter, year=held.problem.last_data_year, level=level)
    if change.form is Form.MULTIPLE:
        return {"text": text, "at_rest": 1, "most": _SLIDER_MULTIPLE}
    is_share = held.model.parameters[change.parameter].share
    most = 1 if is_share else _SLIDER_MULTIPLE * summary["median"] or 1
    return {"text": text, "at_rest": summary["median"], "most": most}


def today(change: Change, projectors: list[Projector], words: AppLanguage) -> dict[str, Any]:
    """From the first model that has it: a sentence, the level that changes nothing, and its slider's end."""
    if not change.parameter:
        return _of_lever(change, projectors, words)
    for projector in projectors:
        if projector.levers.model.name == change.model:
            return _of_parameter(change, projector, words)
    return {"text": words.phrase("not_in_model"), "at_rest": 1, "most": _SLIDER_MULTIPLE}
