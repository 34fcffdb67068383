"""The page of a country that is known only through its case reports."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from hivfit.data.areas import display_name
from hivfit.data.case_counts import case_counts
from hivfit.data.country_data import CountryData
from hivfit.indicators import READABLE
from hivfit.report.as_written_figures import TITLES, estimate_figure, series_figure
from hivfit.report.canvas import Figure
from hivfit.report.language import ENGLISH, language
from hivfit.report.pages import write_page
from hivfit.report.quotes import Quotes
from hivfit.results.schemas import SUMMARY_TABLES
from hivfit.results.terms import CASE_ESTIMATES, DATA, ENSEMBLE, OK
from hivfit.tables import Tables, row, rows

_KNOWN = {
    "new_infections": "About {value} people acquired HIV in {year}",
    "undiagnosed": "About {value} people had HIV and no diagnosis at the end of {year}",
    "years_to_diagnosis": "At the rates of {year}, diagnosis takes {value} years on average",
}
# What the file cannot tell, and what the models' assumptions then allow.
_UNKNOWN = {
    "new_infections": ("how many acquire HIV", "{lower} to {upper} in {year}"),
    "undiagnosed": ("how many are undiagnosed", "{lower} to {upper} people at the end of {year}"),
    "years_to_diagnosis": ("how long diagnosis takes", "{lower} to {upper} years on average, in {year}"),
}
_NEEDS_STAGE = (
    "With no AIDS cases in the file, more testing cannot be told from more infection, so the trend in infections "
    "also assumes that testing changed slowly. Add AIDS diagnoses, and HIV diagnoses made together with AIDS."
)
_NEEDS_DIAGNOSES = (
    "The file has no HIV diagnoses. AIDS and death come many years after infection, and treatment prevents both, "
    "so they say little of recent infections and nothing of testing. Add the diagnoses."
)
_DEATHS = (
    "The file's deaths were fitted as registered deaths from AIDS. If they are from any cause, or are another "
    "model's estimates, take them out of the file."
)


class Answer(NamedTuple):
    """`value` is empty if the file cannot tell."""

    quantity: str
    title: str
    detail: str
    value: str


@dataclass(frozen=True)
class CountReport:
    """`titles` are those of the models that were fitted, and `left_out` has the reason for each other one."""

    data: CountryData
    reading_notes: list[str]
    tables: Tables
    titles: dict[str, str]
    left_out: dict[str, str]
    unused_settings: list[str]

    @property
    def name(self) -> str:
        return display_name(self.data.country)

    @property
    def statuses(self) -> dict[str, str]:
        return {line["model"]: line["status"] for line in rows(self.tables["diagnostics"])}

    @cached_property
    def latest(self) -> dict[str, dict[str, Any]]:
        """The ensemble's, by quantity. It is empty if no fit converged."""
        found = {
            name: row(self.tables["case_estimates"], model=ENSEMBLE, indicator=name)
            for name in CASE_ESTIMATES
        }
        return {name: line for name, line in found.items() if line}

    @property
    def members(self) -> list[str]:
        return list(dict.fromkeys(name for line in self.latest.values() for name in line["rests_on"].split()))

    @cached_property
    def _opening(self) -> tuple[list[Answer], Quotes]:
        quote, answers = Quotes(language(ENGLISH)), []
        for name, line in self.latest.items():
            ends = {
                end: quote.number(f"{name}_{end}", "case_estimates", line, end) for end in ("lower", "upper")
            }
            if line["basis"] == DATA:
                value = quote.span(name, "case_estimates", line)
                title = _KNOWN[name].format(value=value, year=line["year"])
                answers.append(
                    Answer(name, title, "The 95% interval is {lower} to {upper}.".format(**ends), value)
                )
            else:
                what, span = (text.format(year=line["year"], **ends) for text in _UNKNOWN[name])
                detail = f"The models' assumptions allow {span} (95%), and other assumptions would give other numbers."
                answers.append(Answer(name, f"The file cannot tell {what}", detail, ""))
        return answers, quote

    @property
    def answers(self) -> list[Answer]:
        return self._opening[0]

    @cached_property
    def warnings(self) -> list[str]:
        used = self._uses.query("fitted")["indicator"].tolist()
        found = ["No fit converged, so there are no estimates to quote."] * (not self.members)
        found += [
            f"{name}: {status}. Do not quote it." for name, status in self.statuses.items() if status != OK
        ]
        found += [f"{line['model']}: {line['note']}" for line in rows(self.tables.get("warnings"))]
        if any(line["basis"] != DATA for line in self.latest.values()):
            found.append(_NEEDS_STAGE if "diagnoses" in used else _NEEDS_DIAGNOSES)
        if "aids_deaths" in used:
            found.append(_DEATHS)
        if self.unused_settings:
            found.append(
                f"These settings do not act on a fit to case reports: {', '.join(self.unused_settings)}."
            )
        return found

    @cached_property
    def _uses(self) -> pd.DataFrame:
        """Each series of the file, and whether any model was fitted to it."""
        table, fitted = self.data.table(), {line["indicator"] for line in rows(self.tables.get("fit"))}
        chosen = table.index.isin(case_counts(table).index) & table["indicator"].isin(fitted)
        series = table.assign(fitted=chosen).groupby(["indicator", "age", "fitted"], sort=False)["year"]
        return series.agg(first="min", last="max").reset_index()

    @cached_property
    def figures(self) -> dict[str, Figure]:
        estimates, drawn = self.tables["case_estimates"], []
        for name, line in self.latest.items():
            own = estimates[(estimates["model"] == ENSEMBLE) & (estimates["indicator"] == name)]
            drawn.append(estimate_figure(name, own, assumed=line["basis"] != DATA))
        for model in self.titles:
            own = pd.DataFrame(rows(self.tables.get("fit"), model=model)).dropna(axis=1, how="all")
            for indicator, part in own.groupby("indicator", sort=False) if len(own) else ():
                drawn.append(series_figure(f"{model}_{indicator}", READABLE[str(indicator)].label, part))
        return {figure.name: figure for figure in drawn}

    def findings_table(self) -> pd.DataFrame:
        return pd.DataFrame(self._opening[1].records).reindex(columns=SUMMARY_TABLES["findings"].names)

    def index_entry(self) -> dict[str, Any]:
        values = {answer.quantity: answer.value for answer in self.answers}
        return {
            "name": self.name,
            "code": self.data.country,
            "statuses": self.statuses,
            "now": max((int(line["year"]) for line in self.latest.values()), default=None),
            "case_estimates": [values.get(name, "") for name in CASE_ESTIMATES],
            "attention": self.warnings,
        }

    def write(self, path: Path) -> None:
        write_page(
            path,
            "counted_country.html",
            report=self,
            t=self.tables,
            uses=rows(self._uses),
            quantities={name: TITLES[name] for name in CASE_ESTIMATES},
        )
