"""Which models can be fitted to a country's case reports, and the problem that each is set."""

from dataclasses import replace
from pathlib import Path

from hivfit.as_written.count_files import POPULATION, CountFile, counts_in
from hivfit.as_written.count_settings import CountSettings
from hivfit.as_written.problem import Problem, build_problem
from hivfit.as_written.reported_series import column_of, with_reporting
from hivfit.data.folder import read_country
from hivfit.models.declaration import Model
from hivfit.models.paper_parts import Estimated


def country_counts(path: Path) -> CountFile:
    return counts_in(read_country(path).table, str(path))


def why_left_out(model: Model, counts: CountFile) -> str:
    """Empty if it can be fitted."""
    if model.splits:
        return "totals of case reports cannot set its sexes, ages and groups, or its numbers on ART"
    if not (model.reports and model.estimates):
        return "it declares no counted series to be fitted to"
    if not any(column_of(one, counts) for one in model.reports):
        held = ", ".join(name for name in counts.columns if name != POPULATION)
        return f"it gives {', '.join(one.output for one in model.reports)}, and the file has {held}"
    return ""


def _treatment(model: Model) -> list[Estimated]:
    return [one for one in model.estimates if one.since and model.parameters[one.name].role == "treatment"]


def country_problem(model: Model, counts: CountFile, settings: CountSettings) -> Problem:
    model, treatment = model.copy(), _treatment(model)
    model.reports = with_reporting(model.reports, **settings.reporting.model_dump())
    model.estimates = tuple(
        replace(one, since=settings.art_start or one.since) if one in treatment else one
        for one in model.estimates
    )
    return build_problem(model, counts)


def art_start_warnings(problem: Problem, settings: CountSettings) -> list[str]:
    """Treatment bears on AIDS and deaths, and through them on how late people are thought to be found."""
    treatment = _treatment(problem.model)
    if settings.art_start:
        return ["art_start did not act, since no estimated rate of treatment has a first year."] * (
            not treatment
        )
    if not treatment or all(one.name == "diagnoses" for one in problem.series):
        return []
    return [
        f"ART is assumed to have begun in {treatment[0].since}. If it did not, set art_start: the estimates move."
    ]
