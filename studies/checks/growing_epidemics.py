"""Whether `structured` levels off in epidemics that are still growing, and what makes its range as wide as it is."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hivfit.data.country_data import CountryData
from hivfit.inference.problem.building import build_problem
from hivfit.inference.problem.statement import Problem
from hivfit.inference.problem.trajectories import Trajectories, continued
from hivfit.inference.sampling.posterior_methods import by_laplace
from hivfit.models.registry import load_model
from hivfit.projection.projection import reference_futures
from hivfit.results.terms import BASELINE, EXPECTED
from hivfit.settings import FitSettings
from hivfit.tables import interval, stacked

if TYPE_CHECKING:
    from studies.checks.runner import Runner

COUNTRIES, HORIZON = ("FJI", "MDG", "PAK", "PHL"), 2040
_DRAWS = 1000


def prevalences(fitted: Problem, z: np.ndarray) -> dict[str, np.ndarray]:
    """Draws in per cent: the last year of data's, then the horizon's in each future, and then with less doubt."""
    problem = replace(fitted, horizon=HORIZON)
    drifting = continued(problem, z)
    no_new_steps = Trajectories.of(problem, np.pad(z, ((0, 0), (0, drifting.z.shape[1] - z.shape[1]))))
    futures, steady = (reference_futures(one, problem.last_data_year) for one in (drifting, no_new_steps))
    baseline = futures[BASELINE].baseline
    return {
        "today": baseline.indicator("prevalence")[:, 0],
        BASELINE: baseline.indicator("prevalence")[:, -1],
        EXPECTED: futures[EXPECTED].baseline.indicator("prevalence")[:, -1],
        "unrevised": futures[EXPECTED].baseline.indicator("prevalence", revised=False)[:, -1],
        "steady": steady[EXPECTED].baseline.indicator("prevalence", revised=False)[:, -1],
    }


def ranges(data: CountryData) -> pd.DataFrame:
    """By the normal approximation, since NUTS takes too long in two of the countries."""
    problem, z, status = by_laplace(build_problem(load_model("structured"), data, FitSettings()), _DRAWS)
    return pd.DataFrame(
        {"country": data.country, "case": case, **interval(draws), "draws": len(z), "status": status}
        for case, draws in prevalences(problem, z).items()
    )


def run(runner: "Runner") -> pd.DataFrame:
    units = {code: (runner.country(code, demography=True, splits=True),) for code in COUNTRIES}
    return stacked(list(runner.map(ranges, units).values()))
