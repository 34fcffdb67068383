"""A file's columns, matched to the model's outputs and checked as counts."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hivfit.as_written.compiled_form import Output, output_named, outputs_of
from hivfit.as_written.count_files import POPULATION, Column, CountFile, column_name
from hivfit.constants.published_forms import YEARS_OF_DELAY
from hivfit.errors import HivfitError, unknown
from hivfit.models.declaration import Model
from hivfit.models.paper_parts import LOGNORMAL, Reported


@dataclass(frozen=True)
class Series:
    """A value is of the `output` in the years after `since` and up to `years`; or of a level, at the end of `years`.

    A cumulative series is held as its rises, since those are independent, with the total before them as `baseline`.
    """

    name: str
    column: str
    reported: Reported
    output: Output
    years: np.ndarray
    since: np.ndarray
    values: np.ndarray
    fitted: np.ndarray
    baseline: float = 0

    def until(self, year: int) -> "Series":
        return replace(self, fitted=self.fitted & (self.years <= year))


def observed_series(model: Model, file: CountFile, notes: list[str]) -> list[Series]:
    """Those that the model declares, if it declares any. Otherwise, every column that is named like an output."""
    matched = {name: one for one in usual_reports(model, file) if (name := column_of(one, file))}
    if not matched:
        wanted = [one.output for one in model.reports] or list(outputs_of(model))
        raise HivfitError(
            f"{file.label}: it has {', '.join(file.columns) or 'no values'}, and {model.name} gives "
            f"{', '.join(wanted)}. Rename a column, or say which is which with --observe COLUMN=OUTPUT."
        )
    if unused := [
        column.title for name, column in file.columns.items() if name not in (*matched, POPULATION)
    ]:
        notes.append(f"These were not fitted: {', '.join(unused)}.")
    found = [_series(model, one, file.columns[name], notes) for name, one in matched.items()]
    if not any(one.fitted.any() for one in found):
        raise HivfitError(
            f"{file.label}: no year is left to fit. Give more years, or an earlier --complete-from "
            "(in the config, case_reports: {complete_from: YEAR})."
        )
    return [one for one in found if one.fitted.any()]


def usual_reports(model: Model, file: CountFile) -> list[Reported]:
    names = ["prevalence"] if file.is_tidy and "prevalence" in file.columns else list(outputs_of(model))
    return list(model.reports) or [Reported(name) for name in names]


def with_reporting(
    reports: Iterable[Reported],
    *,
    cumulative: bool,
    corrected: bool,
    complete_from: int | None,
    share: float | None = None,
    distribution: str | None = None,
) -> tuple[Reported, ...]:
    """What a user says of the counts, laid over what a model declares."""
    stated = {
        "cumulative": cumulative,
        "corrected": corrected,
        "complete_from": complete_from,
        "share": share,
        "distribution": distribution,
    }
    given: dict[str, Any] = {key: value for key, value in stated.items() if value}
    return tuple(replace(one, **given) for one in reports)


def column_of(reported: Reported, file: CountFile) -> str:
    names = [*map(column_name, reported.columns or [reported.output])]
    if reported.required and names[0] not in file.columns:
        raise HivfitError(f"{file.label}: {unknown('column', reported.columns[0], file.columns)}")
    return next((name for name in names if name in file.columns), "")


def _series(model: Model, reported: Reported, column: Column, notes: list[str]) -> Series:
    output, by_year = output_named(model, reported.output), column.values()
    if reported.output == "prevalence" or model.fractions:
        reported = replace(reported, distribution=LOGNORMAL)
        if model.fractions and reported.output not in ("prevalence", *model.states):
            raise HivfitError(
                f"{model.name} is written in fractions, so it can be fitted only to prevalence or a state."
            )
    if reported.distribution != LOGNORMAL:
        _check_whole(column, by_year, reported, notes)
    years, values, baseline = np.array([*by_year]), np.array([*by_year.values()]), 0.0
    since = years - 1
    if reported.cumulative:
        if not output.yearly:
            raise HivfitError(
                f"{reported.output} is a number at one time, so it cannot be cumulative. Observe a flow."
            )
        for k in np.flatnonzero(np.diff(values) < 0):
            raise column.error(
                years[k + 1],
                f"{column.title} is cumulative, but falls from {values[k]:,.12g} to {values[k + 1]:,.12g} in "
                f"{years[k + 1]}. "
                "Correct it, or fit the column as new counts.",
            )
        baseline, since, years, values = values[0], years[:-1], years[1:], np.diff(values)
    if reported.distribution == LOGNORMAL and not values.all():
        raise column.error(
            years[values == 0][0],
            f"{column.title} is 0, which a log-normal error cannot give. Leave it empty.",
        )
    fitted = since + 1 >= (reported.complete_from or 0)
    if not fitted.all():
        notes.append(
            f"{column.title} is taken to be complete from {reported.complete_from}. Earlier years were not fitted."
        )
    shared = output._replace(expression=output.expression * reported.share)
    return Series(reported.output, column.title, reported, shared, years, since, values, fitted, baseline)


def _check_whole(column: Column, by_year: dict[int, float], reported: Reported, notes: list[str]) -> None:
    fractional = [year for year, value in by_year.items() if value % 1]
    if fractional and not reported.corrected and fractional[0] <= max(by_year) - YEARS_OF_DELAY:
        raise column.error(
            fractional[0],
            f"{column.title} is {by_year[fractional[0]]:g} in {fractional[0]}, which is no count of people. "
            "Correct it, or add --corrected (in the config, case_reports: {corrected: true}) if these are counts "
            "corrected for delay.",
        )
    if fractional:
        notes.append(
            f"{column.title} has fractions from {fractional[0]}, which were taken as corrections for delay."
        )
