"""A country's page."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from hivfit.data.areas import display_name
from hivfit.data.country_data import ESTIMATE, CountryData, PublishedSeries
from hivfit.indicators import ADULTS
from hivfit.models.observables import art_stops_transmission, remembers_start_of_art
from hivfit.projection.forecast_settings import ForecastSettings
from hivfit.report.canvas import Figure
from hivfit.report.cautions import model_warnings
from hivfit.report.chart import chart_data
from hivfit.report.comparison_figures import comparison_figures
from hivfit.report.findings import Finding, FindingWriter
from hivfit.report.headline import Headline
from hivfit.report.index_line import index_line
from hivfit.report.language import ENGLISH, Language, language
from hivfit.report.model_results import ModelResults
from hivfit.report.opening_figures import opening_figures
from hivfit.report.pages import write_page
from hivfit.report.quotes import Quotes
from hivfit.report.sections import SECTIONS
from hivfit.report.selection import Selection
from hivfit.report.spectrum_figures import spectrum_figures
from hivfit.results.consistency import consistency_table
from hivfit.results.terms import BASELINE, ENSEMBLE, EXPECTED, OK, UNPLANNED
from hivfit.tables import Tables, rows, stacked, to_csv

_MOST_SERIES_LISTED = 40


@dataclass(frozen=True)
class CountryReport:
    data: CountryData
    reading_notes: list[str]
    results: list[ModelResults]
    outlooks: list[Tables]
    settings: ForecastSettings
    language_code: str = ENGLISH

    @property
    def name(self) -> str:
        return display_name(self.data.country)

    @cached_property
    def tables(self) -> Tables:
        """Every model's rows together, then the forecasts', then the check that they agree."""
        bundles = [*(result.tables for result in self.results), *self.outlooks]
        names = dict.fromkeys(name for bundle in bundles for name in bundle)
        joined = {name: stacked([bundle[name] for bundle in bundles if name in bundle]) for name in names}
        filled = {name: table for name, table in joined.items() if len(table)}
        return filled | {"consistency": consistency_table(filled, self.data)}

    @cached_property
    def selection(self) -> Selection:
        with_early_start = frozenset(one.name for one in self.results if remembers_start_of_art(one.model))
        return Selection(self.tables, self.settings, with_early_start)

    @cached_property
    def headline(self) -> Headline:
        with_risk_groups = frozenset(result.name for result in self.results if result.has_risk_groups)
        with_perfect_art = frozenset(one.name for one in self.results if art_stops_transmission(one.model))
        with_art_lever = frozenset(one.name for one in self.results if "art_initiation" in one.model.levers)
        return Headline(self.selection, self.data, with_risk_groups, with_perfect_art, with_art_lever)

    @property
    def language(self) -> Language:
        return language(self.language_code)

    @property
    def model_titles(self) -> dict[str, str]:
        return {ENSEMBLE: "All models together"} | {
            result.name: result.model.title for result in self.results
        }

    @property
    def titles(self) -> dict[str, str]:
        references = self.settings.references
        return {references[EXPECTED]: "Expected", BASELINE: "Status quo"} | {
            name: s.title or name for name, s in self.settings.scenarios.items()
        }

    def _writers(self, local: Language) -> dict[type[FindingWriter], FindingWriter]:
        kinds = dict.fromkeys(section.writer for section in SECTIONS.values())
        return {kind: kind(self.headline, self.model_titles, self.titles, local) for kind in kinds}

    def _findings_in(self, local: Language) -> dict[str, Finding]:
        writers = self._writers(local)
        found = {name: getattr(writers[section.writer], name)() for name, section in SECTIONS.items()}
        return {name: finding for name, finding in found.items() if finding}

    def section_figures(self, local: Language) -> dict[str, Figure]:
        return {
            figure.name: figure for writer in self._writers(local).values() for figure in writer.figures()
        }

    @cached_property
    def findings(self) -> dict[str, Finding]:
        """In English, as the page's sections have them."""
        return self._findings_in(language(ENGLISH))

    @cached_property
    def opening(self) -> dict[str, Finding]:
        """What the page opens with and the brief says, in the report's language."""
        found = self.findings if self.language_code == ENGLISH else self._findings_in(self.language)
        return {name: finding for name, finding in found.items() if not finding.demonstration}

    @cached_property
    def figures(self) -> dict[str, Figure]:
        drawn = (
            *opening_figures(self.results, self.data),
            *self.section_figures(language(ENGLISH)).values(),
            *comparison_figures(self.tables, self.settings),
            *spectrum_figures(self.tables, self.data, self.headline.counts_known),
        )
        return {figure.name: figure for figure in drawn}

    @cached_property
    def _index_line(self) -> tuple[dict[str, Any], list[dict[str, Any]]]:
        quotes = Quotes(language(ENGLISH))
        return index_line(self.headline, quotes), quotes.records

    def index_entry(self) -> dict[str, Any]:
        """As plain JSON, with None for NaN. `attention` is what the index and the end of a run point out."""
        headline, findings = self.headline, self.findings
        attention = [
            f"A check failed. {line['check']}: {line['first_fault']}" for line in headline.failed_checks
        ]
        attention += [f"{name}: {status}" for name, status in headline.statuses.items() if status != OK]
        attention += [text for name in ("follow", "going") for text in findings[name].warnings]
        attention += findings["budget"].warnings if UNPLANNED in self.tables else []
        entry = self._index_line[0] | {"name": self.name, "code": self.data.country, "attention": attention}
        return json.loads(json.dumps(entry), parse_constant=lambda _: None)

    def findings_table(self) -> pd.DataFrame:
        """Every value that the opening, the brief or the index quotes, once."""
        quoted = [record for finding in self.opening.values() for record in finding.quotes]
        table = pd.DataFrame([*quoted, *self._index_line[1]])
        return table.drop_duplicates(ignore_index=True)

    @property
    def row_uses(self) -> list[dict[str, Any]]:
        """Each run of rows that was treated alike, with the models that treated it so."""
        merged: dict[str, dict[str, Any]] = {}
        for line in rows(self.tables.get("row_uses")):
            shared = {key: value for key, value in line.items() if key not in ("model", "status")}
            merged.setdefault(repr(shared), shared | {"models": []})["models"].append(line["model"])
        return list(merged.values())

    @property
    def main_series(self) -> list[PublishedSeries]:
        """Those for everyone. Of very many, as from Spectrum, only those fitted and the adult population."""
        totals = [series for series in self.data.series if series.is_total]
        if len(totals) <= _MOST_SERIES_LISTED:
            return totals
        fitted = rows(self.tables.get("row_uses"), use="fitted")
        wanted = {(line["indicator"], line["age"], line["kind"]) for line in fitted}
        wanted.add(("population", ADULTS, ESTIMATE))
        return [series for series in totals if (series.indicator, series.age, series.kind) in wanted]

    def warnings_on(self, model: str) -> list[str]:
        return model_warnings(self.tables).get(model, [])

    def _chart(self) -> dict[str, Any]:
        of_ensemble = [text for name in ("follow", "going") for text in self.findings[name].warnings]
        return chart_data(self.selection, self.data, self.titles, self.headline.counts_known) | {
            "titles": self.model_titles,
            "modelWarnings": model_warnings(self.tables) | {ENSEMBLE: of_ensemble},
        }

    def write(self, path: Path) -> None:
        write_page(
            path,
            "country.html",
            report=self,
            results=self.results,
            settings=self.settings,
            t=self.tables,
            h=self.headline,
            row_uses=self.row_uses,
            data_csv=to_csv(self.data.table()),
            selection=self.selection,
            names=self.model_titles,
            sections=SECTIONS,
            findings=self.findings,
            opening=self.opening,
            chart=self._chart() if "forecast" in self.tables else None,
        )
