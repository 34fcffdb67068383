"""A Bayesian fit, and its NetCDF file."""

import json
from collections.abc import Callable, Container
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from hivfit.data.country_data import CountryData
from hivfit.errors import HivfitError
from hivfit.files import write_bytes
from hivfit.inference.problem.statement import Problem
from hivfit.inference.problem.trajectories import Trajectories, continued
from hivfit.inference.storage.for_arviz import prepare_arviz, with_z_as_coordinate
from hivfit.inference.storage.format_1.migration import migrated
from hivfit.inference.storage.format_2 import check_history, model_changed, stored_problem
from hivfit.inference.storage.netcdf import read_netcdf
from hivfit.inference.storage.provenance import check_format
from hivfit.inference.storage.stored_model import model_from
from hivfit.models.declaration import Model
from hivfit.models.registry import BUILT_IN


@dataclass(frozen=True, eq=False)
class Fit:
    """`idata` is ArviZ's DataTree. It carries the model, the data and the problem, so a saved fit stands alone."""

    model: Model
    idata: xr.DataTree

    def __post_init__(self) -> None:
        prepare_arviz(self.idata)

    def __reduce__(self) -> tuple[Any, ...]:
        """Made anew, so that ArviZ is prepared in the process that unpickles it."""
        return type(self), (self.model, self.idata)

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
    def data(self) -> CountryData:
        return CountryData.from_csv(self.idata.attrs["data"])

    @property
    def table(self) -> pd.DataFrame:
        """The data, as `hivfit.read` gives them."""
        return self.data.table()

    @cached_property
    def problem(self) -> Problem:
        if self.failed:
            raise HivfitError(f"{self.country}, {self.model.name}: {self.status}")
        if self.model.structure != _stored_model(self.idata).structure:
            raise model_changed(self.model)
        problem = stored_problem(self.idata.attrs, self.model.copy(), self.data)
        check_history(
            problem, self.idata["posterior"]["z"].to_numpy()[0, 0], self.idata.attrs["check_values"]
        )
        return problem

    def trajectories(self, *, draws: int | None = None, horizon: int | None = None) -> Trajectories:
        """Up to `draws` evenly spaced draws, carried to `horizon` on new steps from the prior."""
        problem = replace(self.problem, horizon=horizon)
        z = self.idata["posterior"]["z"].to_numpy().reshape(-1, len(self.problem.variables))
        return continued(problem, z[np.linspace(0, len(z) - 1, min(draws or len(z), len(z))).astype(int)])

    paths = trajectories

    def posterior_alone(self) -> "Fit":
        """All that a forecast needs, in a small part of the memory."""
        return Fit(
            self.model, self.idata.drop_nodes([name for name in self.idata.children if name != "posterior"])
        )

    def save(self, path: str | Path) -> None:
        # Built in memory, since HDF5 does not report a full disk cleanly.
        write_bytes(Path(path), bytes(self.idata.to_netcdf(engine="h5netcdf")))


def _stored_model(idata: xr.DataTree) -> Model:
    return model_from(json.loads(idata.attrs["declaration"]))


def load_fit(path: str | Path, model: Model | None = None) -> Fit:
    """Open a saved fit, of this release or an earlier one.

    Parameters
    ----------
    path : str or Path
        A file that `Fit.save` or the workflow wrote, such as `results/KEN/cascade/posterior.nc`.
    model : Model, optional
        One with the same equations lends the fit its levers and wording. A format 1 fit of your own model needs it.

    Returns
    -------
    Fit
        With the model, the data and the priors that it was made with.

    Examples
    --------
    >>> import hivfit
    >>> hivfit.fit(hivfit.read("data/countries/KEN.csv"), "viral_load", seed=1).save("kenya.nc")
    >>> hivfit.load_fit("kenya.nc").country
    'KEN'
    """
    return _loaded(path, model, _every_group)


def load_new_fit(path: Path, model: Model, groups: Container[str] | None = None) -> Fit:
    """One that the workflow has just made, in a small part of the time. A forecast needs only `posterior`."""
    return _loaded(path, model, partial(read_netcdf, groups=groups))


def _every_group(path: str | Path) -> xr.DataTree:
    with xr.open_datatree(path, engine="h5netcdf") as stored:
        return stored.load()


def _loaded(path: str | Path, model: Model | None, read: Callable[[str | Path], xr.DataTree]) -> Fit:
    try:
        idata = read(path)
    except (OSError, ValueError) as error:
        raise HivfitError(f"{path}: cannot be opened as a fit ({error}). Delete it and run again.") from error
    if "as_written_format" in idata.attrs:
        raise HivfitError(
            f"{path}: it is a fit to reported counts, which gives no forecast. Open it with ArviZ."
        )
    check_format(Path(path), idata.attrs.get("format_version"))
    if idata.attrs["format_version"] == 1:
        idata = migrated(idata, model)
    idata, stored_model = with_z_as_coordinate(idata), _stored_model(idata)
    # A built-in model may have moved on since the fit was made.
    if model is None or (
        model.name == stored_model.name in BUILT_IN and model.structure != stored_model.structure
    ):
        return Fit(stored_model, idata)
    return Fit(model.copy(), idata)
