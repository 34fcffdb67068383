"""One model's fit to a country's case reports, as the workflow's files and tables."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from hivfit.as_written.count_settings import CountSettings
from hivfit.as_written.country_problems import art_start_warnings, country_counts, country_problem
from hivfit.as_written.methods import fit_methods
from hivfit.as_written.results import FORMAT_VERSION, Results
from hivfit.as_written.sampling import sample
from hivfit.data.folder import read_country
from hivfit.data.tidy import data_hash
from hivfit.errors import HivfitError
from hivfit.files import write_bytes
from hivfit.inference.storage.format_2 import as_attributes
from hivfit.inference.storage.provenance import versions
from hivfit.models.declaration import Model
from hivfit.results.schemas import SUMMARY_TABLES
from hivfit.tables import Tables


class CountryFit:
    """A fit that cannot be made is marked, and has no `results`."""

    def __init__(self, model: Model, path: Path, settings: CountSettings) -> None:
        self.model, table = model, read_country(path).table
        problem, self.results = country_problem(model, country_counts(path), settings), None
        self._warnings = art_start_warnings(problem, settings)
        try:
            # R0 would be for a year long before any report.
            self.results = Results(sample(problem, settings.draws, settings.seed), with_reproduction=False)
            self.status = self.results.status
        except (HivfitError, RuntimeError, np.linalg.LinAlgError) as error:
            self.status = f"failed: {error}"
        self._provenance = {
            "format_version": FORMAT_VERSION,
            "as_written_format": FORMAT_VERSION,
            "country": table["country"].iloc[0],
            "model": model.name,
            "data_hash": data_hash(table),
            "settings": settings.model_dump(),
            "seed": settings.seed,
            "versions": versions(),
            "status": self.status,
        }

    def mode_record(self) -> dict[str, Any]:
        return self._provenance | ({"parameters": _at_mode(self.results)} if self.results else {})

    def save(self, path: Path) -> None:
        tree = self.results.tree() if self.results else xr.DataTree()
        tree.attrs |= as_attributes(self._provenance)
        write_bytes(path, bytes(tree.to_netcdf(engine="h5netcdf")))

    def tables(self) -> Tables:
        """Those of the summary have all its columns, though many say nothing of counts and are empty."""
        found = (
            _tables(self.results, self._warnings)
            if self.results
            else {"diagnostics": pd.DataFrame(index=[0])}
        )
        for name in found.keys() & SUMMARY_TABLES.keys():
            found[name] = found[name].reindex(
                columns=found[name].columns.union(SUMMARY_TABLES[name].names, sort=False)
            )
        return {
            name: table.assign(model=self.model.name, status=self.status) for name, table in found.items()
        }

    def description(self) -> tuple[pd.DataFrame, pd.DataFrame, str, list[str]] | None:
        """For a manuscript: the parameters, the posterior, the methods, and the model's symbols."""
        if not self.results:
            return None
        found, declared = _parameters(self.results), self.model.parameters
        fixed = [
            {"parameter": name, "meaning": declared[name].meaning, "value": value}
            for name, value in self.results.problem.values.items()
            if name not in self.results.problem.unknowns.names
        ]
        assumed = pd.DataFrame([*found[["parameter", "meaning", "prior"]].to_dict("records"), *fixed])
        posterior = found[["parameter", "median", "lower", "upper", "least_squares", "contraction", "status"]]
        return assumed, posterior, fit_methods(self.results), [*declared, *self.model.states]


def _at_mode(results: Results) -> dict[str, float]:
    unknowns = results.problem.unknowns
    return dict(zip(unknowns.names, unknowns.transformed(results.posterior.mode)[0].tolist(), strict=True))


def _parameters(results: Results) -> pd.DataFrame:
    found, at_mode = results.parameters(), _at_mode(results)
    found = found.rename(columns={"least_squares": "plain_least_squares"})
    return found.assign(least_squares=found["parameter"].map(at_mode), estimated=True)


def _tables(results: Results, warnings: list[str]) -> Tables:
    problem, series = results.problem, results.fit()
    return {
        "fit": series.assign(
            indicator=series["series"].map({one.name: one.column for one in problem.series})
        ),
        "diagnostics": pd.DataFrame([asdict(results.posterior.diagnostics)]),
        "parameters": _parameters(results),
        "notes": pd.DataFrame({"note": results.notes()}),
        "warnings": pd.DataFrame({"note": [*results.misses(), *warnings]}),
        "methods": pd.DataFrame({"text": [fit_methods(results)]}),
    }
