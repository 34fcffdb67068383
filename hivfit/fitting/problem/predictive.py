"""Draws of what a publisher would print: the model's value plus the series' own errors."""

import numpy as np

from hivfit.fitting.problem.error_model import ErrorModel
from hivfit.fitting.problem.trajectories import Trajectories


def replicate(trajectories: Trajectories, series: ErrorModel, rng: np.random.Generator) -> np.ndarray:
    """A whole new series for each draw, in table units."""
    mean = series.link(trajectories.output(series.output, series.years))
    errors = rng.standard_normal(mean.shape) @ np.linalg.cholesky(series.own_covariance).T
    return series.unlink(mean + errors) * series.divisor


def predict_published(
    trajectories: Trajectories, series: ErrorModel, years: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Later figures of the same series (a share or a rate), given how it has erred from each draw so far.

    This is narrower than the band for the truth, since an error that persists is already in the figures.
    """
    seen = series.censor == 0
    count = seen.sum()
    joint = series.covariance(np.concatenate([series.years[seen], years]))
    gain = np.linalg.solve(joint[:count, :count], joint[:count, count:])
    errors = series.linked[seen] - series.link(trajectories.output(series.output, series.years[seen]))
    mean = series.link(trajectories.output(series.output, years)) + errors @ gain
    root = np.linalg.cholesky(joint[count:, count:] - joint[count:, :count] @ gain)
    return series.unlink(mean + rng.standard_normal(mean.shape) @ root.T) * series.divisor[-1]
