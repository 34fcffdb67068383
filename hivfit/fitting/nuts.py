"""The PyMC model, compiled once a process for every country and every ODE model."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import nutpie
import pymc as pm
import pytensor

from hivfit.fitting.compat import LOW_RANK
from hivfit.fitting.likelihood_op import LogLikelihood, addresses
from hivfit.fitting.problem import Problem

# Compiling takes longer than a fit, and nutpie compiles for one size. So z is padded with
# standard normals that the likelihood ignores, and one graph serves all.
_SIZE_STEP = 64
_compiled: dict[int, Any] = {}
_STATISTICS = {
    "diverging": "diverging",
    "energy": "energy",
    "n_steps": "n_steps",
    "step_size": "step_size",
    "depth": "tree_depth",
    "mean_tree_accept": "acceptance_rate",
}


@dataclass(frozen=True)
class Run:
    z: np.ndarray
    statistics: dict[str, np.ndarray]


def pymc_model(problem: Problem, size: int) -> pm.Model:
    """z is standard normal. NUTS moves in u, where `z = centre + root @ u` is nearly round."""
    with pm.Model(check_bounds=False) as model:
        # Not pm.Data, which would cut addresses to 32 bits.
        where = pytensor.shared(addresses(problem), name="where")
        z = pm.Data("centre", np.zeros(size)) + pm.Data("root", np.eye(size)) @ pm.Flat("u", shape=size)
        pm.Potential("prior", pm.logp(pm.Normal.dist(), z).sum())
        pm.Potential("likelihood", LogLikelihood()(z, where)[0])
    return model


def compiled_model(problem: Problem) -> Any:
    size = _SIZE_STEP * -(-len(problem.variables) // _SIZE_STEP)
    if size not in _compiled:
        # No C compiler is needed, and PyTensor's disk cache is not safe for parallel jobs.
        with pytensor.config.change_flags(cxx="", numba__cache=False):
            _compiled[size] = nutpie.compile_pymc_model(pymc_model(problem, size))
    return _compiled[size]


def run_nuts(
    problem: Problem, centre: np.ndarray, covariance: np.ndarray, *, low_rank: bool, **options: Any
) -> Run:
    """Chains start within a standard deviation of `centre`."""
    model, n = compiled_model(problem), len(centre)
    root = np.eye(model.n_dim)
    root[:n, :n] = np.linalg.cholesky(covariance)
    model = model.with_data(where=addresses(problem), centre=np.pad(centre, (0, model.n_dim - n)), root=root)
    adaptation = LOW_RANK if low_rank else {}
    trace = nutpie.sample(model, cores=1, progress_bar=False, save_warmup=False, **adaptation, **options)
    z = centre + trace["posterior"]["u"].to_numpy()[..., :n] @ root[:n, :n].T
    return Run(z, {name: trace["sample_stats"][own].to_numpy() for own, name in _STATISTICS.items()})
