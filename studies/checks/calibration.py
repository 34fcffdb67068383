"""Simulation-based calibration (Talts et al. 2018): is the truth's rank among the draws uniform?"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.stats import chisquare, norm

from hivfit.data.country_data import CountryData
from hivfit.inference.least_squares.optimum import least_squares
from hivfit.inference.likelihoods.series_terms import Terms
from hivfit.inference.problem.building import build_problem
from hivfit.inference.problem.error_model import ErrorModel
from hivfit.inference.problem.seeds import stream
from hivfit.inference.problem.statement import Problem
from hivfit.inference.problem.trajectories import Trajectories, estimated, reproduction_numbers
from hivfit.inference.sampling.accuracy import with_finer_steps
from hivfit.inference.sampling.attempts import sample
from hivfit.models.registry import load_model
from hivfit.settings import FitSettings, Sampler

if TYPE_CHECKING:
    from studies.checks.runner import Runner

MODELS, DATA_SETS, RANKED_DRAWS = ("viral_load", "cascade", "structured"), 100, 99
_BINS, _LEVEL, _POWER_TRIALS = 10, 0.05, 2000
# The priors of a model with strata also allow epidemics that no country has had. Choosing among the synthetic data,
# and never by the truth, keeps the ranks uniform.
_PEAK_PREVALENCE = (1, 35)
_TEMPLATE = Path(__file__).parents[2] / "data/countries/KEN.csv"
# Ranks need only 99 nearly independent draws.
_SHORT_CHAINS = Sampler(chains=2, draws=300, retries=0)


def _watched(problem: Problem, z: np.ndarray) -> dict[str, np.ndarray]:
    trajectories = Trajectories.of(problem, z)
    quantities = trajectories.quantities()
    return {
        **{name: quantities[name] for name in estimated(problem)},
        "last Re": reproduction_numbers(problem, trajectories.rates[:, -1], trajectories.states[:, -1]),
        "last prevalence": trajectories.indicator("prevalence")[:, -1],
        "last incidence": trajectories.indicator("incidence")[:, -1],
        "misfit": np.array([np.sum(problem.residuals(draw)[: -len(draw)] ** 2) for draw in trajectories.z]),
    }


def _is_possible(series: tuple[ErrorModel, ...]) -> bool:
    peak = max(one.values.max() for one in series if one.indicator == "prevalence")
    return _PEAK_PREVALENCE[0] < peak < _PEAK_PREVALENCE[1] and all(
        np.isfinite(s.values).all() for s in series
    )


def _simulated(template: Problem) -> tuple[np.ndarray, Problem]:
    rng = stream(template, "calibration")
    while True:
        truth = rng.standard_normal(len(template.variables))
        trajectories = Trajectories.of(with_finer_steps(template, truth[None]), truth)
        series = tuple(
            replace(s, values=Terms.of(s).replicate(trajectories.expected(s), rng)[0], censor=0 * s.censor)
            for s in template.series
        )
        if not template.model.splits or _is_possible(series):
            return truth, replace(template, series=series)


def ranks(model: str, country: CountryData, data_set: int) -> pd.DataFrame:
    """Draws a truth from the prior and synthetic data from the truth, then fits them.

    The real country gives the years, the error sizes and the priors.
    """
    settings = FitSettings(seed=data_set, starts=2, sampler=_SHORT_CHAINS)
    truth, problem = _simulated(build_problem(load_model(model), country, settings))
    sampled = sample(problem, least_squares(problem)[0].z)
    z = sampled.run.z.reshape(-1, len(truth))
    thinned = z[np.linspace(0, len(z) - 1, RANKED_DRAWS).astype(int)]
    found = {
        name: int(np.sum(v[1:] < v[0]))
        for name, v in _watched(sampled.problem, np.vstack([truth, thinned])).items()
    }
    columns = {"model": model, "data_set": data_set, "rhat_max": sampled.diagnostics.rhat_max}
    return pd.DataFrame({**columns, "quantity": list(found), "rank": list(found.values())})


def _p_value(found: np.ndarray) -> np.ndarray:
    """Of the ranks on the last axis."""
    bins = found * _BINS // (RANKED_DRAWS + 1)
    return chisquare((bins[..., None] == np.arange(_BINS)).sum(axis=-2), axis=-1).pvalue


def power(data_sets: int, level: float, *, shift: float = 0, width: float = 1) -> float:
    """How often the test catches a normal posterior that is `shift` deviations off, or `width` of its true width."""
    rng = np.random.default_rng(0)
    truths = rng.standard_normal((_POWER_TRIALS, data_sets))
    return float(np.mean(_p_value(rng.binomial(RANKED_DRAWS, norm.cdf(truths, shift, width))) <= level))


def uniformity(all_ranks: pd.DataFrame) -> pd.DataFrame:
    """A chi-square test for each quantity, at 5% over all of a model's quantities (Bonferroni).

    Poorly mixed fits stay in: leaving them out would flatter the sampler.
    """
    rows = []
    for model, own in all_ranks.groupby("model", sort=False):
        by_quantity = own.groupby("quantity", sort=False)["rank"]
        level, data_sets = _LEVEL / by_quantity.ngroups, len(own) // by_quantity.ngroups
        shared = {
            "data_sets": data_sets,
            "worst_rhat": own["rhat_max"].max(),
            "power_if_shifted_half_sd": power(data_sets, level, shift=0.5),
            "power_if_third_too_narrow": power(data_sets, level, width=2 / 3),
        }
        for quantity, found in by_quantity:
            p_value = float(_p_value(found.to_numpy()))
            rows.append(
                {"model": model, "quantity": quantity, "p_value": p_value, "uniform": p_value > level}
                | shared
            )
    return pd.DataFrame(rows)


def run(runner: "Runner") -> pd.DataFrame:
    kenya = CountryData.from_csv(_TEMPLATE.read_text(encoding="utf-8"))
    units = {f"{model}-{number}": (model, kenya, number) for model in MODELS for number in range(DATA_SETS)}
    return uniformity(pd.concat(runner.map(ranks, units).values()))
