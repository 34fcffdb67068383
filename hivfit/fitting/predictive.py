"""Draws of what a publisher would print: the model's value plus the series' own errors."""

import numpy as np

from hivfit.fitting.errors import Series
from hivfit.fitting.paths import Paths


def replicate(paths: Paths, series: Series, rng: np.random.Generator) -> np.ndarray:
    """A whole new series for each draw, in table units."""
    mean = series.link(paths.output(series.output, series.years))
    errors = rng.standard_normal(mean.shape) @ np.linalg.cholesky(series.covariance(series.years)).T
    return series.unlink(mean + errors) * series.divisor
