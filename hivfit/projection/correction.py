"""Lets the trend of a country's published incidence correct a model's future transmission.

Neither forecasts incidence as well as the two together. The correction is to a rate, and is the same in every draw
and every scenario, so infections, prevalence and deaths still follow from one another.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from hivfit.constants.forecasting import CENTRAL_DRAWS, LEAST_FOR_TREND, MOST_CORRECTION, YEARS_AHEAD
from hivfit.inference.problem.trajectories import Trajectories
from hivfit.projection.anchoring import Anchors, anchoring_outputs
from hivfit.projection.derived_indicators import derived
from hivfit.projection.expected import expected_trajectories, with_transmission
from hivfit.projection.later_counts import without_later_counts
from hivfit.projection.scores import extrapolated
from hivfit.projection.tuning import tuned, with_tuning


def corrected(held: Trajectories) -> Trajectories:
    """`held` is the status quo. It is left as it is unless incidence or infections are published to its last year."""
    problem = held.problem
    now, share = problem.last_data_year, tuned(problem, "trend_share")
    usable = {
        output: series
        for output, series in anchoring_outputs(problem).items()
        if series.years[-1] == now
        and series.estimate.values[-1] >= LEAST_FOR_TREND.get(series.indicator, np.inf)
    }
    years = problem.years[problem.years > now][:YEARS_AHEAD]
    if not (share and usable and len(years)):
        return held
    output, series = next(iter(usable.items()))
    values = pd.Series(series.estimate.values, series.years).groupby(level=0).mean()
    trend = np.median(extrapolated(values, now, years, tuned(problem, "trend_damping")), axis=1)
    excess = np.log(trend / values[now]) - _central_change(held, output, years)
    most = np.log(MOST_CORRECTION)
    return with_transmission(held, np.clip(share * np.nan_to_num(excess), -most, most))


def _central_change(held: Trajectories, output: str, years: np.ndarray) -> np.ndarray:
    """In logs, since the last year with data, in the expected future with nothing left to chance.

    Later counts are left out: the trend knows nothing of them, and would undo their effect.
    """
    certain = {"lasting_spread": 0, "transmission_decline": 0, "decline_spread": 0}
    problem = with_tuning(replace(without_later_counts(held.problem), horizon=int(years[-1])), certain)
    problem = replace(problem, outlook=problem.outlook | {"programme.spread": 0})
    fitted = len(replace(problem, horizon=None).variables)
    z = np.zeros((min(CENTRAL_DRAWS, len(held.z)), len(problem.variables)))
    z[:, :fitted] = held.z[np.linspace(0, len(held.z) - 1, len(z)).astype(int), :fitted]
    central = Trajectories.of(problem, z)
    anchors, expected = Anchors.of(central, at_random=False), expected_trajectories(central)

    def anchored(name: str) -> np.ndarray:
        return anchors.applied(name, expected.indicator(name), slice(None), expected.indicator, revised=False)

    values = derived(problem, output, anchored)
    logs = np.log(anchored(output) if values is None else values)[:, -len(years) - 1 :]
    return np.mean(logs[:, 1:] - logs[:, :1], axis=0)
