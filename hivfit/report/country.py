"""A country's page."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from hivfit.data.areas import display_name
from hivfit.data.country_data import ESTIMATE, CountryData, PublishedSeries
from hivfit.forecasting.forecast_settings import ForecastSettings
from hivfit.forecasting.scenarios import BASELINE, EXPECTED
from hivfit.indicators import ADULTS
from hivfit.models.declaration import Model
from hivfit.models.equations import calibrated_form
from hivfit.models.observables import art_stops_transmission
from hivfit.report import mathematics, model_words
from hivfit.report.canvas import Figure
from hivfit.report.chart import chart_data
from hivfit.report.headline import headline
from hivfit.report.outlook_figures import outlook_figures
from hivfit.report.pages import row, rows, write_page
from hivfit.report.spectrum_figures import spectrum_figures
from hivfit.tables import Tables, stacked, to_csv

_MOST_SERIES_LISTED = 40


@dataclass(frozen=True)
class ModelResults:
    model: Model
    point: dict[str, Any]
    tables: Tables
    figures: dict[str, Figure]

    @property
    def name(self) -> str:
        return self.model.name

    @property
    def status(self) -> str:
        return str(row(self.tables["diagnostics"])["status"])

    @property
    def equations(self) -> list[Any]:
        return mathematics.equations(calibrated_form(self.model))

    @property
    def cannot_give(self) -> list[str]:
        return model_words.cannot_give(self.model)


@dataclass(frozen=True)
class CountryReport:
    data: CountryData
    reading_notes: list[str]
    results: list[ModelResults]
    outlook: Tables
    settings: ForecastSettings

    @property
    def name(self) -> str:
        return display_name(self.data.country)

    @cached_property
    def tables(self) -> Tables:
        """Every model's rows together, then the forecasts'."""
        bundles = [*(result.tables for result in self.results), self.outlook]
        names = dict.fromkeys(name for bundle in bundles for name in bundle)
        return {name: stacked([bundle[name] for bundle in bundles if name in bundle]) for name in names}

    @property
    def counts_known(self) -> bool:
        return any(line.get("counts_known") is True for line in rows(self.tables["diagnostics"]))

    @property
    def titles(self) -> dict[str, str]:
        references = self.settings.references
        return {references[EXPECTED]: "Expected", BASELINE: "Status quo"} | {
            name: s.title or name for name, s in self.settings.scenarios.items()
        }

    @cached_property
    def figures(self) -> dict[str, Figure]:
        ours = outlook_figures(self.tables, self.data, self.settings, self.counts_known)
        return {f.name: f for f in (*ours, *spectrum_figures(self.tables, self.data, self.counts_known))}

    @cached_property
    def headline(self) -> dict[str, Any]:
        """As plain JSON, with None for NaN."""
        found = {"name": self.name, **headline(self.tables, self.data, self.settings.references[EXPECTED])}
        perfect = [result.name for result in self.results if art_stops_transmission(result.model)]
        found["perfect_art"] = [name for name in perfect if name in found.get("members", ())]
        return json.loads(json.dumps(found), parse_constant=lambda _: None)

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
            chart=chart_data(self.tables, self.data, self.titles, self.counts_known, self.settings.references)
            if self.outlook
            else None,
        )
