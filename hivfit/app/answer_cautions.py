"""Every warning that the report would give of an answer."""

from dataclasses import replace

from hivfit.app.fitted_country import FittedCountry
from hivfit.app.live_forecast import Answer, Asked
from hivfit.app.phrases import AppLanguage
from hivfit.interventions.levers.care import Interruption, Testing
from hivfit.interventions.levers.cascade_targets import ArtLost
from hivfit.interventions.scenarios import all_parts
from hivfit.report.cautions import model_warnings, scenario_warnings
from hivfit.report.epidemic_findings import EpidemicFindings
from hivfit.report.language import ENGLISH, language
from hivfit.results.terms import ENSEMBLE, OK


def alerts(country: FittedCountry, model: str, words: AppLanguage) -> list[str]:
    """Reasons not to quote anything."""
    titles = country.report.model_titles
    stale = [titles[name] for name in country.stale_among(model)]
    found = [words.phrase("being_remade")] * country.is_being_remade
    if stale:
        is_all = len(stale) > 1 and len(stale) == len(country.fits.all)
        found.append(
            words.phrase("stale_all") if is_all else words.phrase("stale", models=words.quoted(*stale))
        )
    if country.is_unfinished:
        found.append(words.phrase("unfinished"))
    if model != ENSEMBLE and (status := country.fits.by_model[model].status) != OK:
        found.append(f"{words.phrase('not_converged')} ({status})")
    if country.failed_checks:
        found.append(words.phrase("check_failed"))
    return found


def of_model(country: FittedCountry, model: str, words: AppLanguage) -> list[str]:
    """They hold under any scenario, so they are worked out once."""
    if (key := (model, words.code)) not in country.model_cautions:
        country.model_cautions[key] = _of_model(country, model, words)
    return country.model_cautions[key]


def _of_model(country: FittedCountry, model: str, words: AppLanguage) -> list[str]:
    report = country.report
    writer = EpidemicFindings(report.headline, report.model_titles, report.titles, words)
    if model == ENSEMBLE:
        found = [
            text for finding in (writer.follow(), writer.going(), writer.trust()) for text in finding.warnings
        ]
        return found + [words.phrase("other_models")] * country.has_other_models
    found, headline = list(model_warnings(report.tables).get(model, [])), report.headline
    if model in headline.poorly_fitting:
        found.append(words.phrase("warn_astray", models=writer.models(model)))
    if not headline.art_fitted:
        found.append(words.phrase("warn_art_unused" if headline.art_given else "warn_without_art"))
    if headline.revision.get("moved_by_survey"):
        found.append(words.phrase("warn_moved_by_survey"))
    if headline.members and headline.steep_rise and model not in headline.with_risk_groups:
        found.append(words.phrase("warn_steep_rise", year=headline.expected("prevalence")["year"]))
    return found


def of_scenario(country: FittedCountry, asked: Asked, answer: Answer, words: AppLanguage) -> list[str]:
    if answer.impact.empty:
        return []
    report, titles = country.report, country.report.model_titles
    selection = replace(
        report.selection, tables=report.tables | {"impact": answer.impact}, settings=asked.settings
    )
    # The report gives this one in English alone, and only where `structured` is among the models.
    art_loss = language(ENGLISH).phrase("warn_art_loss")
    found = [
        text for text in scenario_warnings(selection).get((asked.model, asked.name), []) if text != art_loss
    ]
    parts = all_parts(asked.name, asked.settings.scenarios)
    if any(part.levers.get(ArtLost.key) or part.levers.get(Interruption.key) for part in parts):
        found.append(words.phrase("warn_art_loss"))
    if answer.lacking:
        found.insert(
            0, words.phrase("some_members", models=words.quoted(*map(titles.__getitem__, answer.members)))
        )
    # The report ranks its scenarios on a model that need not be the heaviest.
    for model in dict.fromkeys([answer.members[0], report.selection.ranking_model]):
        if model in answer.members and (topics := selection.disputed(asked.name, model)):
            named = "; ".join(map(words.topic, topics))
            found.append(words.phrase("warn_differs", model=words.quoted(titles[model]), topics=named))
    if answer.members != ["structured"] and any(Testing.key in part.levers for part in parts):
        found.append(words.phrase("warn_testing"))
    for note in ("unpriced", "beyond_reach"):
        if answer.costs and (named := answer.costs[0][note]):
            found.append(words.phrase(note, names="; ".join(map(words.name, named.split("; ")))))
    return found
