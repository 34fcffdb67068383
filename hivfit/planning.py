"""The public interface to forecasts and budgets."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from hivfit.economics import allocation
from hivfit.economics.forecaster import TABLES, Forecaster
from hivfit.economics.money_settings import validated_plan
from hivfit.errors import HivfitError
from hivfit.inference.storage.result import Fit
from hivfit.results.terms import UNPLANNED


def forecast(
    results: Fit | Iterable[Fit],
    scenarios: Mapping[str, Mapping[str, Any]] | None = None,
    *,
    horizon: int = 2040,
    lever_inputs: Mapping[str, Any] | None = None,
    costs: Mapping[str, Any] | None = None,
    periods: Mapping[str, Sequence[int]] | None = None,
) -> dict[str, pd.DataFrame]:
    """Forecast a country under scenarios, and give every table. To try many scenarios, use `hivfit.Forecaster`.

    No backtests are run here, so in the ensemble a model of your own takes the mean weight.

    Parameters
    ----------
    results : Fit or iterable of Fit
        Fits of different models to one country.
    scenarios : mapping, optional
        By name, as under `scenarios` in the config. The futures `baseline` and `expected` always run.
    horizon : int, default 2040
        The last year to forecast.
    lever_inputs : mapping, optional
        Efficacies and today's levels, as under `lever_inputs` in the config.
    costs : mapping, optional
        Unit costs, the discount rate and the threshold, as under `costs` in the config.
    periods : mapping, optional
        By name, the first and the last year of each period to total, as under `periods` in the config.

    Returns
    -------
    dict of str to pandas.DataFrame
        `forecast`, `impact`, `goals`, `other_impact`, `strata`, `periods`, `lever_inputs`, `costs`, `frontier`,
        `acceptability`, `information` and `strategies`. One that does not apply to the models is empty.

    Examples
    --------
    >>> import hivfit
    >>> fit = hivfit.fit(hivfit.read("data/countries/KEN.csv", strata=True), "viral_load")
    >>> tables = hivfit.forecast(fit, {"condoms": {"start": 2027, "ramp": 3, "condom_use": 0.6}})
    >>> averted = tables["impact"][["model", "outcome", "median", "lower", "upper"]]
    """
    return Forecaster(results, horizon, lever_inputs, costs).run(scenarios, TABLES, periods)


def allocate(
    result: Fit,
    budgets: Mapping[str, Any] | None = None,
    *,
    horizon: int = 2040,
    lever_inputs: Mapping[str, Any] | None = None,
    costs: Mapping[str, Any] | None = None,
) -> dict[str, pd.DataFrame]:
    """Find the best use of each budget, and the least cost of each goal.

    Parameters
    ----------
    result : Fit
        A fit of `structured`, or of your own stratified model that follows people past 50.
    budgets : mapping, optional
        As under `budgets` in the config. By default, 0.5, 0.75, 1 and 1.25 times today's spending.
        Its `spending` is the country's own sheet, as a path or a data frame.
    horizon : int, default 2040
        The last year of spending.
    lever_inputs : mapping, optional
        Efficacies and today's levels, as under `lever_inputs` in the config.
    costs : mapping, optional
        Unit costs and the discount rate, as under `costs` in the config.

    Returns
    -------
    dict of str to pandas.DataFrame
        `allocation`, with a row for each budget, plan and programme; `spending`, with today's; `prevention`; and
        `least_cost`, `spending_notes`, `funding` and `funding_impact`, which are empty where they do not apply.

    Examples
    --------
    >>> import hivfit
    >>> fit = hivfit.fit(hivfit.read("data/countries/KEN.csv", strata=True), "structured")
    >>> plans = hivfit.allocate(fit, {"start": 2027, "multiples": [1]})["allocation"]
    >>> best = plans.query("plan == 'optimal'")[["programme", "spend", "spend_today"]]
    """
    settings, money = validated_plan([result.model], horizon, lever_inputs, costs, budgets)
    if not allocation.can_allocate(result):
        why = result.status if result.failed else "it has no strata, or does not follow people past 50"
        raise HivfitError(f"{result.model.name} cannot allocate a budget ({why}). Give a fit of structured.")
    tables = allocation.allocate(result, settings, money)
    if UNPLANNED in tables:
        raise HivfitError(
            f"{result.country}: budgets in amounts of money need the country's population, and the fit has none. "
            "Add it and fit again, or give budgets, floors and ceilings as multiples of today's spending."
        )
    return {
        name: tables.get(name, pd.DataFrame()).assign(country=result.country) for name in allocation.TABLES
    }
