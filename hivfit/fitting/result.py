"""A Bayesian fit, and its NetCDF file."""

import json
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from hivfit.data.tidy import from_text
from hivfit.errors import HivfitError
from hivfit.files import write_bytes
from hivfit.fitting.paths import Paths
from hivfit.fitting.problem import Problem
from hivfit.fitting.provenance import check_format
from hivfit.fitting.seeds import stream
from hivfit.models.declaration import Model
from hivfit.models.registry import load_model
from hivfit.settings import FitSettings


@dataclass(frozen=True, eq=False)
class Fit:
    """`idata` is ArviZ's DataTree. It carries the data and settings, so a saved fit stands alone."""

    model: Model
    idata: xr.DataTree

    @property
    def status(self) -> str:
        """`ok`, or what went wrong."""
        return str(self.idata.attrs["status"])

    @property
    def failed(self) -> bool:
        """Whether there are no draws at all. An unconverged fit has draws."""
        return "posterior" not in self.idata.children

    @property
    def country(self) -> str:
        return str(self.idata.attrs["country"])

    @property
    def diagnostics(self) -> dict[str, Any]:
        return json.loads(self.idata.attrs.get("diagnostics", "{}"))

    @cached_property
    def table(self) -> pd.DataFrame:
        return from_text(self.idata.attrs["data"])

    @cached_property
    def problem(self) -> Problem:
        if self.failed:
            raise HivfitError(f"{self.country}, {self.model.name}: {self.status}")
        settings = FitSettings.model_validate_json(self.idata.attrs["settings"])
        problem = Problem.build(self.model, self.table, settings)
        problem = replace(problem, resolution=tuple(self.idata.attrs["resolution"]))
        z = self.idata["posterior"]["z"]
        if list(z["z_name"].to_numpy()) != problem.variables or not np.allclose(
            check_values(problem, z.to_numpy()[0, 0]), self.idata.attrs["check_values"], rtol=1e-4, atol=0
        ):
            raise HivfitError(f"{self.model.name} has changed since this fit was made. Fit it again.")
        return problem

    def paths(self, *, draws: int | None = None, horizon: int | None = None) -> Paths:
        """Up to `draws` evenly spaced draws, carried to `horizon` on new steps from the prior."""
        problem = replace(self.problem, horizon=horizon)
        z = self.idata["posterior"]["z"].to_numpy().reshape(-1, len(self.problem.variables))
        return continued(problem, z[np.linspace(0, len(z) - 1, min(draws or len(z), len(z))).astype(int)])

    def save(self, path: str | Path) -> None:
        # Built in memory, since HDF5 does not report a full disk cleanly.
        write_bytes(Path(path), bytes(self.idata.to_netcdf(engine="h5netcdf")))


def check_values(problem: Problem, z: np.ndarray) -> np.ndarray:
    """Stored with a fit, so that its draws are never run through other equations or priors unnoticed."""
    paths = Paths.of(problem, z)
    return np.concatenate([paths.indicator("prevalence")[0], paths.indicator("incidence")[0]])


def continued(problem: Problem, z: np.ndarray) -> Paths:
    """Steps are drawn knot by knot, so a longer horizon leaves the nearer years as they were."""
    future = stream(problem, "future").standard_normal((len(problem.variables) - z.shape[1], len(z)))
    return Paths.of(problem, np.hstack([z, future.T]))


def load_fit(path: str | Path, model: Model | None = None) -> Fit:
    """Open a saved fit. A fit of your own model needs that `model`."""
    try:
        with xr.open_datatree(path, engine="h5netcdf") as stored:
            idata = stored.load()
    except (OSError, ValueError) as error:
        raise HivfitError(f"{path}: cannot be opened as a fit ({error}). Delete it and run again.") from error
    check_format(Path(path), idata.attrs.get("format_version"))
    return Fit(model or load_model(idata.attrs["model"]), idata)
