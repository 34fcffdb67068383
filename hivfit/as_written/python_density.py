"""A log density written in Python, as a model that nutpie can sample."""

from typing import Any

import numpy as np
from nutpie.compiled_pyfunc import from_pyfunc

from hivfit.inference.sampling.coordinates import Density


def nutpie_model(size: int, log_density: Density) -> Any:
    """`log_density` gives its gradient too. The one variable is u, and chains start within 1 of 0."""
    return from_pyfunc(
        size,
        lambda: log_density,
        lambda *_: lambda u: {"u": u.copy()},
        [np.dtype(float)],
        [(size,)],
        ["u"],
        make_initial_point_fn=lambda seed: np.random.default_rng(seed).uniform(-1, 1, size),
    )
