"""The reproduction numbers over a posterior."""

import numpy as np
import pandas as pd
from scipy.stats import gaussian_kde

from hivfit.fitting.problem.trajectories import Trajectories
from hivfit.fitting.storage.result import Fit
from hivfit.indicators import REPRODUCTION
from hivfit.tables import interval, stacked


def reproduction_draws(trajectories: Trajectories) -> dict[str, np.ndarray]:
    """Draw by year. R0 has the first year alone."""
    return {"R0": trajectories.r0()[:, None]} | {name: trajectories.indicator(name) for name in REPRODUCTION}


def reproduction_table(draws: dict[str, np.ndarray], years: np.ndarray) -> pd.DataFrame:
    frames = []
    for quantity, values in draws.items():
        below = np.where(np.isnan(values).any(axis=0), np.nan, (values < 1).mean(axis=0))
        columns = {
            "quantity": quantity,
            "year": years[: values.shape[1]],
            **interval(values),
            "p_below_1": below,
        }
        frames.append(pd.DataFrame(columns))
    return stacked(frames)


def r0_density(fit: Fit) -> pd.DataFrame:
    """The prior and posterior densities on one grid."""
    draws = {group: fit.idata[group]["R0"].to_numpy().ravel() for group in ("prior", "posterior")}
    draws = {group: values[values > 0] for group, values in draws.items()}
    top = max(np.quantile(draws["prior"], 0.95), np.quantile(draws["posterior"], 0.999))
    grid = np.linspace(top / 160, top, 160)
    return pd.DataFrame(
        {"R0": grid, **{g: gaussian_kde(np.log(v))(np.log(grid)) / grid for g, v in draws.items()}}
    )
