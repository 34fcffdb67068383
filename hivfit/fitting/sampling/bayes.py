"""From a least-squares record to a posterior, with prior and predictive draws."""

from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from hivfit.data.country_data import CountryData
from hivfit.fitting.problem.building import build_problem
from hivfit.fitting.problem.error_model import ErrorModel
from hivfit.fitting.problem.predictive import replicate
from hivfit.fitting.problem.seeds import stream
from hivfit.fitting.problem.statement import Problem
from hivfit.fitting.problem.trajectories import Trajectories, estimated
from hivfit.fitting.sampling.attempts import sample
from hivfit.fitting.storage.format_2 import as_attributes, inputs_record, statement_record
from hivfit.fitting.storage.provenance import provenance
from hivfit.fitting.storage.result import Fit
from hivfit.models.declaration import Model
from hivfit.settings import FitSettings

_PRIOR_DRAWS = 2000


def bayesian_fit(model: Model, data: CountryData, settings: FitSettings, point: dict[str, Any]) -> Fit:
    """A fit that cannot be made comes back marked, with no draws."""
    record = provenance(model, data, settings) | inputs_record(model, data)
    if "z" not in point:
        return _as_fit(model, record | {"status": point["status"]}, {})
    try:
        sampled = sample(build_problem(model, data, settings), np.array(list(point["z"].values())))
    except (RuntimeError, np.linalg.LinAlgError) as error:
        return _as_fit(model, record | {"status": f"failed: the sampler stopped ({error})"}, {})
    problem, rng = sampled.problem, stream(sampled.problem, "predictive")
    record |= {
        "status": sampled.diagnostics.status,
        "diagnostics": asdict(sampled.diagnostics) | {"attempts": sampled.attempts},
        **statement_record(problem, sampled.run.z[0, 0]),
    }
    groups = {}
    prior = rng.standard_normal((1, _PRIOR_DRAWS, len(problem.variables)))
    for name, z in (("posterior", sampled.run.z), ("prior", prior)):
        groups[name], groups[f"{name}_predictive"] = _draws(problem, z, rng)
    statistics = {name: (("chain", "draw"), values) for name, values in sampled.run.statistics.items()}
    groups["sample_stats"] = xr.Dataset(statistics, groups["posterior_predictive"][["chain", "draw"]].coords)
    observed = {s.name: _by_year(s, np.where(s.censor, np.nan, s.values)) for s in problem.series}
    return _as_fit(model, record, groups | {"observed_data": xr.Dataset(observed)})


def _by_year(series: ErrorModel, values: np.ndarray, *dims: str) -> xr.DataArray:
    year = f"{series.name}_year"
    return xr.DataArray(values, {year: series.years}, (*dims, year))


def _draws(problem: Problem, z: np.ndarray, rng: np.random.Generator) -> tuple[xr.Dataset, xr.Dataset]:
    shape, dims = z.shape[:2], ("chain", "draw")
    coords = {dim: np.arange(size) for dim, size in zip(dims, shape, strict=True)}
    trajectories = Trajectories.of(problem, z.reshape(-1, z.shape[-1]))
    quantities = trajectories.quantities()
    variables: dict[str, Any] = {name: (dims, quantities[name].reshape(shape)) for name in estimated(problem)}
    variables["z"] = ((*dims, "z_name"), z)
    replicated = {
        s.name: _by_year(s, replicate(trajectories, s, rng).reshape(*shape, -1).astype(np.float32), *dims)
        for s in problem.series
    }
    return xr.Dataset(variables, {**coords, "z_name": problem.variables}), xr.Dataset(replicated, coords)


def _as_fit(model: Model, record: dict[str, Any], groups: dict[str, xr.Dataset]) -> Fit:
    root = xr.Dataset(attrs=as_attributes(record))
    return Fit(model.copy(), xr.DataTree.from_dict({"/": root, **groups}))
