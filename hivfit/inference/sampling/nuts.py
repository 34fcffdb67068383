"""The PyMC model, compiled once a process for every country and every ODE model."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import nutpie
import pymc as pm
import pytensor

from hivfit.inference.problem.statement import Problem
from hivfit.inference.sampling.compat import LOW_RANK
from hivfit.inference.sampling.coordinates import Coordinates
from hivfit.inference.sampling.posterior_op import LogPosterior, addresses
from hivfit.stopwatch import stopwatch

# Compiling takes longer than a fit, and nutpie compiles for one size. So u is padded with
# standard normals that the likelihood ignores, and one graph serves all.
_LEAST_SIZE, _SIZE_STEP = 64, 32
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
    u: np.ndarray

    def after(self, earlier: "Run") -> "Run":
        """Each chain joined to one of a run in the same coordinates."""
        statistics = {
            name: np.hstack([earlier.statistics[name], own]) for name, own in self.statistics.items()
        }
        return Run(np.hstack([earlier.z, self.z]), statistics, np.hstack([earlier.u, self.u]))


def fast_model(problem: Problem, coordinates: Coordinates, size: int) -> pm.Model:
    """NUTS moves in u. Each node of a graph costs compile time, so priors and likelihood are one Op."""
    with pm.Model(check_bounds=False) as model:
        # Not pm.Data, which would cut addresses to 32 bits.
        where = pytensor.shared(addresses(problem, coordinates), name="where")
        u = pm.Flat("u", shape=size)
        pm.Potential("posterior", LogPosterior()(u, where, pm.Data("coordinates", coordinates.rows()))[0])
    return model


def compiled_model(problem: Problem, coordinates: Coordinates) -> Any:
    size = max(_LEAST_SIZE, _SIZE_STEP * -(-len(problem.variables) // _SIZE_STEP))
    if size not in _compiled:
        # No C compiler is needed, and PyTensor's disk cache is not safe for parallel jobs.
        with pytensor.config.change_flags(cxx="", numba__cache=False):
            _compiled[size] = nutpie.compile_pymc_model(fast_model(problem, coordinates, size))
    return _compiled[size].with_data(where=addresses(problem, coordinates), coordinates=coordinates.rows())


def run_nuts(problem: Problem, coordinates: Coordinates, *, low_rank: bool, **options: Any) -> Run:
    """Chains start within a standard deviation of the least-squares fit."""
    model = compiled_model(problem, coordinates)
    adaptation = LOW_RANK if low_rank else {}
    with stopwatch("sampling"):
        trace = nutpie.sample(model, cores=1, progress_bar=False, save_warmup=False, **adaptation, **options)
    u = trace["posterior"]["u"].to_numpy()[..., : len(coordinates.centre)]
    statistics = {name: trace["sample_stats"][own].to_numpy() for own, name in _STATISTICS.items()}
    return Run(coordinates.z(u), statistics, u)
