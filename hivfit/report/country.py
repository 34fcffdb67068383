"""A country's page."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from hivfit.data.areas import display_name
from hivfit.data.reading import Reading
from hivfit.forecasting.scenarios import BASELINE
from hivfit.forecasting.settings import ForecastSettings
from hivfit.models.declaration import Model
from hivfit.models.equations import calibrated_form
from hivfit.models.observables import art_stops_transmission
from hivfit.report import mathematics, model_words
from hivfit.report.canvas import Figure
from hivfit.report.chart import chart_data
from hivfit.report.headline import headline
from hivfit.report.outlook_figures import outlook_figures
from hivfit.report.pages import row, rows, write_page
from hivfit.tables import Tables, stacked, to_csv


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
    data: Reading
    results: list[ModelResults]
    outlook: Tables
    settings: ForecastSettings

    @property
    def name(self) -> str:
        return display_name(self.data.table["country"].iloc[0])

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
        return {BASELINE: "Status quo"} | {
            name: s.title or name for name, s in self.settings.scenarios.items()
        }

    @cached_property
    def figures(self) -> dict[str, Figure]:
        return {
            f.name: f for f in outlook_figures(self.tables, self.data.table, self.settings, self.counts_known)
        }

    @cached_property
    def headline(self) -> dict[str, Any]:
        """As plain JSON, with None for NaN."""
        found = {"name": self.name, **headline(self.tables, self.data.table)}
        perfect = [result.name for result in self.results if art_stops_transmission(result.model)]
        found["perfect_art"] = [name for name in perfect if name in found.get("members", ())]
        return json.loads(json.dumps(found), parse_constant=lambda _: None)

    def write(self, path: Path) -> None:
        table = self.data.table
        write_page(
            path,
            "country.html",
            report=self,
            results=self.results,
            settings=self.settings,
            t=self.tables,
            h=self.headline,
            series=table.groupby(["indicator", "age", "kind"]),
            data_csv=to_csv(table),
            chart=chart_data(self.tables, table, self.titles, self.counts_known) if self.outlook else None,
        )
