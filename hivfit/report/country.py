"""A country's page."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from hivfit.data.reading import Reading
from hivfit.forecast.settings import ForecastSettings
from hivfit.models.declaration import Model
from hivfit.report.canvas import Figure
from hivfit.report.outlook_figures import outlook_figures
from hivfit.report.pages import row, write_page
from hivfit.tables import Tables, stacked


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


@dataclass(frozen=True)
class CountryReport:
    data: Reading
    results: list[ModelResults]
    outlook: Tables
    settings: ForecastSettings

    @property
    def name(self) -> str:
        return str(self.data.table["country"].iloc[0])

    @cached_property
    def tables(self) -> Tables:
        """Every model's rows together, then the forecasts'."""
        bundles = [*(result.tables for result in self.results), self.outlook]
        names = dict.fromkeys(name for bundle in bundles for name in bundle)
        return {name: stacked([bundle[name] for bundle in bundles if name in bundle]) for name in names}

    @cached_property
    def figures(self) -> dict[str, Figure]:
        return {figure.name: figure for figure in outlook_figures(self.tables)}

    def headline(self) -> dict[str, Any]:
        return {"name": self.name, "statuses": {result.name: result.status for result in self.results}}

    def write(self, path: Path) -> None:
        write_page(path, "country.html", report=self, t=self.tables, results=self.results)
