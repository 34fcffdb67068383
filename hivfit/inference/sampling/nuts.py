"""One run of the No-U-Turn Sampler."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import nutpie

from hivfit.inference.compiled import routines
from hivfit.inference.sampling.compat import LOW_RANK
from hivfit.inference.sampling.coordinates import Coordinates
from hivfit.inference.sampling.feedback import Stabilised
from hivfit.inference.sampling.graph import compiled_graph
from hivfit.stopwatch import stopwatch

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


def addresses(handle: np.ndarray, coordinates: Coordinates) -> np.ndarray:
    """All that the graph knows of a problem: its handle, its sizes and the function to call."""
    return np.array([*handle, *coordinates.sizes(), routines.log_posterior.address])


def run_nuts(
    target: Stabilised, coordinates: Coordinates, *, low_rank: bool, cores: int = 1, **options: Any
) -> Run:
    """Chains start within a standard deviation of the least-squares fit. The draws do not depend on `cores`."""
    size = len(coordinates.centre)
    model = compiled_graph(size).with_data(
        where=addresses(target.handle, coordinates), coordinates=coordinates.rows()
    )
    adaptation = LOW_RANK if low_rank else {}
    with stopwatch("sampling"):
        trace = nutpie.sample(
            model, cores=cores, progress_bar=False, save_warmup=False, **adaptation, **options
        )
    u = trace["posterior"]["u"].to_numpy()[..., :size]
    statistics = {name: trace["sample_stats"][own].to_numpy() for own, name in _STATISTICS.items()}
    return Run(target.z(coordinates.z(u)), statistics, u)
