"""From the record of the posterior's mode to a posterior, with prior and predictive draws."""

from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr
from scipy.stats import norm

from hivfit.data.country_data import CountryData
from hivfit.inference.likelihoods.series_terms import Terms
from hivfit.inference.problem.building import build_problem
from hivfit.inference.problem.error_model import ErrorModel
from hivfit.inference.problem.seeds import stream
from hivfit.inference.problem.statement import Problem
from hivfit.inference.problem.trajectories import estimated
from hivfit.inference.sampling.attempts import Sampled, sample
from hivfit.inference.sampling.diagnostics import expected_name, solved
from hivfit.inference.storage.for_arviz import POINTWISE, with_z_as_coordinate
from hivfit.inference.storage.format_2 import as_attributes, inputs_record, statement_record
from hivfit.inference.storage.provenance import provenance
from hivfit.inference.storage.result import Fit
from hivfit.models.declaration import Model
from hivfit.settings import FitSettings

_PRIOR_DRAWS = 2000
_DRAW = ("chain", "draw")


def bayesian_fit(
    model: Model, data: CountryData, settings: FitSettings, point: dict[str, Any], cores: int = 1
) -> Fit:
    """A fit that cannot be made comes back marked, with no draws."""
    record = provenance(model, data, settings) | inputs_record(model, data)
    if "z" not in point:
        return _as_fit(model, record | {"status": point["status"]}, {})
    try:
        sampled = sample(build_problem(model, data, settings), np.array(list(point["z"].values())), cores)
    except (RuntimeError, np.linalg.LinAlgError) as error:
        return _as_fit(model, record | {"status": f"failed: the sampler stopped ({error})"}, {})
    problem, rng = sampled.problem, stream(sampled.problem, "predictive")
    record |= {
        "status": sampled.diagnostics.status,
        "diagnostics": asdict(sampled.diagnostics) | {"attempts": sampled.attempts},
        **statement_record(problem, sampled.run.z[0, 0]),
    }
    return _as_fit(model, record, _groups(sampled, rng))


def _groups(sampled: Sampled, rng: np.random.Generator) -> dict[str, xr.Dataset]:
    problem, run = sampled.problem, sampled.run
    prior_z = rng.standard_normal((1, _PRIOR_DRAWS, len(problem.variables)))
    shape, groups = run.z.shape[:2], {}
    groups["posterior"], groups["posterior_predictive"] = _draws(problem, run.z, sampled.solved, rng)
    groups["prior"], groups["prior_predictive"] = _draws(problem, prior_z, solved(problem, prior_z), rng)
    log_prior, by_series = norm.logpdf(run.z), {}
    for s in problem.series:
        pointwise = Terms.of(s).pointwise(sampled.solved[expected_name(s)])
        by_series[s.name] = _by_year(s, pointwise.reshape(*shape, -1), *_DRAW)
    lp = log_prior.sum(axis=-1) + sum(own.to_numpy().sum(axis=-1) for own in by_series.values())
    return groups | {
        "log_prior": _by_draw({}, shape).assign(z=_by_variable(problem, log_prior)),
        "log_likelihood": _by_draw(
            {name: own.to_numpy().sum(axis=-1) for name, own in by_series.items()}, shape
        ),
        POINTWISE: _by_draw({}, shape).assign(by_series),
        "sample_stats": _by_draw(run.statistics | {"lp": lp}, shape),
        "observed_data": xr.Dataset(
            {s.name: _by_year(s, np.where(s.censor, np.nan, s.values)) for s in problem.series}
        ),
    }


def _by_draw(variables: dict[str, np.ndarray], shape: tuple[int, ...]) -> xr.Dataset:
    coords = {dim: np.arange(size) for dim, size in zip(_DRAW, shape, strict=True)}
    return xr.Dataset({name: (_DRAW, values.reshape(shape)) for name, values in variables.items()}, coords)


def _by_variable(problem: Problem, values: np.ndarray) -> xr.DataArray:
    return xr.DataArray(values, {"z_name": problem.variables}, (*_DRAW, "z_name"))


def _by_year(series: ErrorModel, values: np.ndarray, *dims: str) -> xr.DataArray:
    year = f"{series.name}_year"
    return xr.DataArray(values, {year: series.years}, (*dims, year))


def _draws(
    problem: Problem, z: np.ndarray, values: dict[str, np.ndarray], rng: np.random.Generator
) -> tuple[xr.Dataset, xr.Dataset]:
    """The parameters, and the series that they predict. `z` is chain by draw by variable."""
    shape, replicated = z.shape[:2], {}
    parameters = _by_draw({name: values[name] for name in estimated(problem)}, shape)
    for s in problem.series:
        replicates = Terms.of(s).replicate(values[expected_name(s)], rng).astype(np.float32)
        replicated[s.name] = _by_year(s, replicates.reshape(*shape, -1), *_DRAW)
    return parameters.assign(z=_by_variable(problem, z)), _by_draw({}, shape).assign(replicated)


def _as_fit(model: Model, record: dict[str, Any], groups: dict[str, xr.Dataset]) -> Fit:
    root = xr.Dataset(attrs=as_attributes(record))
    return Fit(model.copy(), with_z_as_coordinate(xr.DataTree.from_dict({"/": root, **groups})))
