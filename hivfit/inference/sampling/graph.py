"""The PyMC model, compiled once a process for every country and every ODE model.

It needs none of the compiled routines until it runs, so it can be compiled while another process compiles those.
"""

from functools import cache
from typing import Any

import numpy as np
import nutpie
import pymc as pm
import pytensor

from hivfit.inference.sampling.posterior_op import LogPosterior

# Compiling takes longer than a fit, and nutpie compiles for one size. So u is padded with
# standard normals that the likelihood ignores, and one graph serves all.
_LEAST_SIZE, _SIZE_STEP = 64, 32


def fast_model(where: np.ndarray, coordinates: np.ndarray, size: int) -> pm.Model:
    """NUTS moves in u. Each node of a graph costs compile time, so priors and likelihood are one Op."""
    with pm.Model(check_bounds=False) as model:
        u = pm.Flat("u", shape=size)
        # Not pm.Data, which would cut addresses to 32 bits.
        shared = pytensor.shared(where, name="where"), pm.Data("coordinates", coordinates)
        pm.Potential("posterior", LogPosterior()(u, *shared)[0])
    return model


def compiled_graph(variables: int = 0) -> Any:
    """It needs its `where` and its `coordinates` before it is run."""
    return _compiled(max(_LEAST_SIZE, _SIZE_STEP * -(-variables // _SIZE_STEP)))


@cache
def _compiled(size: int) -> Any:
    # No C compiler is needed, and PyTensor's disk cache is not safe for parallel jobs.
    with pytensor.config.change_flags(cxx="", numba__cache=False):
        return nutpie.compile_pymc_model(fast_model(np.zeros(2, np.int64), np.zeros((2, 2)), size))
