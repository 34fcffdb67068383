"""One model's posterior report, for one country."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from hivfit.constants import convergence
from hivfit.files import write_text
from hivfit.models.equations import calibrated_form
from hivfit.projection.forecast_settings import ForecastSettings
from hivfit.report import mathematics, small_plots, words
from hivfit.report.cautions import scenario_warnings
from hivfit.report.model_results import ModelResults
from hivfit.report.pages import write_page
from hivfit.report.selection import Selection
from hivfit.report.small_plots import SmallPlot
from hivfit.results.terms import STEP
from hivfit.tables import Tables, rows, to_csv

# The only tables of the country's forecasts that a model's page shows.
OUTLOOK_TABLES = ("impact", "weights", "strategies")


@dataclass(frozen=True)
class ModelReport:
    """`posterior` is what `posterior_tables` gives, `outlook` the country's forecasts, and `models` all its models."""

    country: str
    result: ModelResults
    posterior: Tables
    outlook: Tables
    settings: ForecastSettings
    models: list[str]

    def _by(self, table: str, column: str) -> dict[str, pd.DataFrame]:
        return {str(key): part for key, part in self.posterior[table].groupby(column, sort=False)}

    def densities(self) -> dict[str, SmallPlot]:
        by_parameter = self._by("densities", "parameter")
        return {name: small_plots.prior_and_posterior(part) for name, part in by_parameter.items()}

    def traces(self) -> dict[str, SmallPlot]:
        draws = self.posterior["draws"]
        chains = draws["chain"].nunique()
        return {
            name: small_plots.trace(draws[name].to_numpy().reshape(chains, -1))
            for name in self.posterior["convergence"]["parameter"]
        }

    def predictive_checks(self) -> dict[str, SmallPlot]:
        by_series = self._by("predictive", "series")
        return {name: small_plots.predictive_check(part) for name, part in by_series.items()}

    def warnings(self) -> dict[str, list[str]]:
        """Each warning on this model's scenarios, with the scenarios that it is about."""
        found: dict[str, list[str]] = {}
        for (model, scenario), texts in scenario_warnings(Selection(self.outlook, self.settings)).items():
            for text in texts if model == self.result.name else ():
                found.setdefault(text, []).append(scenario)
        return found

    def write(self, page: Path, draws: Path) -> None:
        """A failed fit's file of draws has a header alone."""
        write_text(draws, to_csv(self.posterior.get("draws", pd.DataFrame(columns=["chain", "draw"]))))
        model = self.result.model
        write_page(
            page,
            "model.html",
            report=self,
            result=self.result,
            model=model,
            t=self.result.tables,
            posterior=self.posterior,
            outlook=self.outlook,
            parameters={line["parameter"]: line for line in rows(self.result.tables.get("parameters"))},
            ranges={line["parameter"]: line for line in rows(self.posterior.get("ranges"))},
            draws_file=draws.name,
            step_prefix=STEP,
            convergence=convergence,
            equations=mathematics.equations(calibrated_form(model)),
            cannot_give=words.cannot_give(model),
        )
