"""Whether `structured` levels off in epidemics that are still growing, and what makes its range as wide as it is."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hivfit.inference.problem.trajectories import Trajectories, continued
from hivfit.projection.projection import reference_futures
from hivfit.results.terms import BASELINE, EXPECTED
from hivfit.tables import interval
from studies.checks.default_fits import DefaultFit, default_fit

if TYPE_CHECKING:
    from studies.checks.runner import Runner

COUNTRIES, HORIZON = ("FJI", "MDG", "PAK", "PHL"), 2040


def prevalences(fit: DefaultFit) -> dict[str, np.ndarray]:
    """Draws in per cent: the last year of data's, then the horizon's with one source of doubt fewer each time."""
    problem = replace(fit.problem, horizon=HORIZON)
    drifting = continued(problem, fit.z)
    no_new_steps = Trajectories.of(
        problem, np.pad(fit.z, ((0, 0), (0, drifting.z.shape[1] - fit.z.shape[1])))
    )
    futures, steady = (reference_futures(one, problem.last_data_year) for one in (drifting, no_new_steps))
    baseline = futures[BASELINE].baseline
    return {
        "today": baseline.indicator("prevalence")[:, 0],
        BASELINE: baseline.indicator("prevalence")[:, -1],
        EXPECTED: futures[EXPECTED].baseline.indicator("prevalence")[:, -1],
        "unrevised": futures[EXPECTED].baseline.indicator("prevalence", revised=False)[:, -1],
        "steady": steady[EXPECTED].baseline.indicator("prevalence", revised=False)[:, -1],
    }


def run(runner: "Runner") -> pd.DataFrame:
    units = {code: ("structured", runner.country(code, demography=True, splits=True)) for code in COUNTRIES}
    return pd.DataFrame(
        {"country": code, "case": case, **interval(draws), "status": fit.status}
        for code, fit in runner.map(default_fit, units).items()
        for case, draws in prevalences(fit).items()
    )
