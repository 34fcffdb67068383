"""A fit to a country as a manuscript describes it: what was assumed, what was found, and how."""

import json

import pandas as pd

from hivfit.data.areas import display_name
from hivfit.indicators import Distribution
from hivfit.inference.problem.error_model import ErrorModel
from hivfit.inference.problem.statement import Problem
from hivfit.inference.storage.result import Fit

_ASSUMED = ["parameter", "meaning", "value", "prior_median", "prior_lower", "prior_upper", "source"]
_FOUND = ["parameter", "year", "median", "lower", "upper", "least_squares", "contraction", "status"]


def assumed_table(parameters: pd.DataFrame) -> pd.DataFrame:
    """Each parameter has a `value`, or else a prior's median and 95% interval."""
    return parameters.assign(value=parameters["median"].mask(parameters["estimated"]))[_ASSUMED]


def posterior_table(parameters: pd.DataFrame) -> pd.DataFrame:
    return parameters.loc[parameters["estimated"], _FOUND]


def _series(one: ErrorModel) -> str:
    first, last = one.years[0], one.years[-1]
    span = f"{first}-{last}" if last > first else f"{first}"
    errors = f", with {one.distribution.replace('_', ' ')} errors" * (one.distribution != Distribution.NORMAL)
    return f"{one.indicator.replace('_', ' ')} ({one.kind}, ages {one.age}, {span}{errors})"


def _data(problem: Problem) -> str:
    totals = [one for one in problem.series if ":" not in one.indicator]
    others, likelihood = len(problem.series) - len(totals), problem.settings.likelihood
    return (
        "; ".join(map(_series, totals))
        + f"; and {others} series by sex, age or group" * bool(others)
        + ". Unless stated, errors were normal on the logit scale for shares and on the log scale otherwise. Those of "
        f"a modelled series were correlated over years (Matern 3/2, with a range of "
        f"{likelihood.prevalence_correlation_years:g} years for prevalence and "
        f"{likelihood.correlation_years:g} for the rest)."
    )


def _priors(problem: Problem) -> str:
    settings = problem.settings
    rates = "Transmission and the programme's rates varied over time, as random walks."
    if settings.dynamics == "constant":
        rates = "No rate changed over time."
    stated = {
        "Priors were set by hand for": ", ".join(settings.priors),
        "These were fixed by hand:": ", ".join(
            f"{name} = {value:g}" for name, value in settings.fixed.items()
        ),
        "The prior on transmission was changed in": ", ".join(
            settings.transmission.model_dump(exclude_none=True)
        ),
        "ART was taken to start in": settings.art_start,
    }
    changed = [f"{opening} {what}." for opening, what in stated.items() if what]
    return " ".join([rates, "The table of parameters gives each prior and its source.", *changed])


def methods_paragraph(fit: Fit) -> str:
    """From what the fit stored, so it tells of the attempt that was kept."""
    problem, found, versions = fit.problem, fit.diagnostics, json.loads(fit.idata.attrs["versions"])
    chains, draws = (fit.idata["posterior"].sizes[name] for name in ("chain", "draw"))
    sampler, attempts = problem.settings.sampler, found.get("attempts", 1)
    retried = f" It was run {attempts} times, with more care each time, and the best run was kept." * (
        attempts > 1
    )
    return (
        f"The model {fit.model.name} ({fit.model.source}) was fitted with hivfit {versions['hivfit']} to these "
        f"series for {display_name(fit.country)}: {_data(problem)} It started in {problem.first_year}, and was "
        f"solved by the fourth-order Runge-Kutta method. {_priors(problem)} The posterior mode was found by least "
        f"squares with the priors as penalties (lmfit {versions['lmfit']}). The No-U-Turn Sampler (nutpie "
        f"{versions['nutpie']}) drew {draws} values in each of {chains} chains, with seed {problem.settings.seed} "
        f"and an acceptance target of at least {sampler.target_accept:g}.{retried} The largest R-hat was "
        f"{found['rhat_max']:.3f}, the least effective sample size was "
        f"{min(found['ess_bulk_min'], found['ess_tail_min']):.0f}, and {found['divergences']} draws diverged "
        f"(status: {fit.status}). Intervals are equal-tailed, hold 95%, and do not allow for a later revision of "
        "the published estimates."
    )
