"""From a least-squares record to a posterior, with prior and predictive draws."""

import json
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from hivfit.data.tidy import to_text
from hivfit.fitting.errors import Series
from hivfit.fitting.paths import Paths, estimated
from hivfit.fitting.predictive import replicate
from hivfit.fitting.problem import Problem
from hivfit.fitting.provenance import provenance
from hivfit.fitting.result import Fit, check_values
from hivfit.fitting.sampling import sample
from hivfit.fitting.seeds import stream
from hivfit.models.declaration import Model
from hivfit.settings import FitSettings

_PRIOR_DRAWS = 2000


def bayesian_fit(model: Model, table: pd.DataFrame, settings: FitSettings, point: dict[str, Any]) -> Fit:
    """A fit that cannot be made comes back marked, with no draws."""
    record = provenance(model, table, settings) | {"data": to_text(table)}
    if "z" not in point:
        return _as_fit(model, record | {"status": point["status"]}, {})
    try:
        sampled = sample(Problem.build(model, table, settings), np.array(list(point["z"].values())))
    except (RuntimeError, np.linalg.LinAlgError) as error:
        return _as_fit(model, record | {"status": f"failed: the sampler stopped ({error})"}, {})
    problem, rng = sampled.problem, stream(sampled.problem, "predictive")
    record |= {
        "status": sampled.diagnostics.status,
        "diagnostics": asdict(sampled.diagnostics) | {"attempts": sampled.attempts},
        "resolution": problem.arrays.resolution,
        "check_values": check_values(problem, sampled.run.z[0, 0]),
    }
    groups = {}
    prior = rng.standard_normal((1, _PRIOR_DRAWS, len(problem.variables)))
    for name, z in (("posterior", sampled.run.z), ("prior", prior)):
        groups[name], groups[f"{name}_predictive"] = _draws(problem, z, rng)
    statistics = {name: (("chain", "draw"), values) for name, values in sampled.run.statistics.items()}
    groups["sample_stats"] = xr.Dataset(statistics, groups["posterior_predictive"][["chain", "draw"]].coords)
    observed = {_name(s): _by_year(s, np.where(s.censor, np.nan, s.values)) for s in problem.series}
    return _as_fit(model, record, groups | {"observed_data": xr.Dataset(observed)})


def _name(series: Series) -> str:
    return series.indicator + ("_survey" if series.kind == "survey" else "")


def _by_year(series: Series, values: np.ndarray, *dims: str) -> xr.DataArray:
    year = f"{_name(series)}_year"
    return xr.DataArray(values, {year: series.years}, (*dims, year))


def _draws(problem: Problem, z: np.ndarray, rng: np.random.Generator) -> tuple[xr.Dataset, xr.Dataset]:
    shape, dims = z.shape[:2], ("chain", "draw")
    coords = {dim: np.arange(size) for dim, size in zip(dims, shape, strict=True)}
    paths = Paths.of(problem, z.reshape(-1, z.shape[-1]))
    quantities = paths.quantities()
    variables: dict[str, Any] = {name: (dims, quantities[name].reshape(shape)) for name in estimated(problem)}
    variables["z"] = ((*dims, "z_name"), z)
    replicated = {
        _name(s): _by_year(s, replicate(paths, s, rng).reshape(*shape, -1).astype(np.float32), *dims)
        for s in problem.series
    }
    return xr.Dataset(variables, {**coords, "z_name": problem.variables}), xr.Dataset(replicated, coords)


def _as_fit(model: Model, record: dict[str, Any], groups: dict[str, xr.Dataset]) -> Fit:
    attrs = {key: json.dumps(value) if isinstance(value, dict) else value for key, value in record.items()}
    return Fit(model, xr.DataTree.from_dict({"/": xr.Dataset(attrs=attrs), **groups}))
