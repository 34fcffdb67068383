"""Which models can be fitted to a country's case reports, and the problem that each is set."""

from dataclasses import replace
from pathlib import Path

from hivfit.as_written.count_files import POPULATION, CountFile, counts_in
from hivfit.as_written.count_settings import CountSettings
from hivfit.as_written.problem import Problem, build_problem
from hivfit.as_written.reported_series import column_of, with_reporting
from hivfit.data.folder import read_country
from hivfit.models.declaration import Model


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


def country_problem(model: Model, counts: CountFile, settings: CountSettings) -> Problem:
    model = model.copy()
    model.reports = with_reporting(model.reports, **settings.reporting.model_dump())
    model.estimates = tuple(
        replace(one, since=settings.art_start)
        if settings.art_start and one.since and model.parameters[one.name].role == "treatment"
        else one
        for one in model.estimates
    )
    return build_problem(model, counts)
