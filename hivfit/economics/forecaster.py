"""Forecasts of one country under any number of scenarios, with their costs."""

import warnings
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from hivfit.assessment.against_published import check_curves, check_summary
from hivfit.economics.appraisal import COST_TABLES, Appraisal, Pricings
from hivfit.economics.money_settings import Costs, validated_plan
from hivfit.errors import HivfitError, unknown
from hivfit.inference.storage.result import Fit
from hivfit.interventions.lever_inputs import LeverInputs
from hivfit.interventions.scenarios import check_scenarios
from hivfit.models.registry import load_model
from hivfit.projection.anchoring import Anchors
from hivfit.projection.country_forecast import (
    SCENARIO_TABLES,
    CountryForecast,
    anchoring_tables,
    forecast_draws,
)
from hivfit.projection.forecast_settings import ForecastSettings
from hivfit.projection.projection import Projector
from hivfit.projection.weighting import ensemble_weights
from hivfit.results.terms import ENSEMBLE, OK
from hivfit.setting_checks import validated
from hivfit.tables import Tables, stacked

TABLES = (
    "forecast",
    "impact",
    "goals",
    "other_impact",
    "strata",
    "periods",
    "lever_inputs",
    "costs",
    "frontier",
    "acceptability",
    "information",
    "strategies",
)
# These cover the inputs that a run has used, its costs included, so no earlier run may leave its mark on them.
_OF_INPUTS_USED = {"lever_inputs", "information"}
_CHECKED_DRAWS = 500


class Forecaster:
    """Runs scenarios on a country's fits, and keeps what they share, so that each further one is quick.

    With several fits it also gives their ensemble. No backtests are run here, so a model of your own takes
    the mean of the built-in models' weights.

    Parameters
    ----------
    fits : Fit or iterable of Fit
        Fits of different models to one country, from `hivfit.fit` or `hivfit.load_fit`.
    horizon : int, default 2040
        The last year to forecast.
    lever_inputs : mapping, optional
        Efficacies and today's levels, as under `lever_inputs` in the config.
    costs : mapping, optional
        Unit costs, the discount rate and the threshold, as under `costs` in the config.

    Examples
    --------
    >>> import hivfit
    >>> fit = hivfit.fit(hivfit.read("data/countries/KEN.csv", strata=True), "viral_load")
    >>> forecaster = hivfit.Forecaster(fit, horizon=2035)
    >>> for use in (0.6, 0.8):
    ...     impact = forecaster.run({"condoms": {"start": 2027, "condom_use": use}})["impact"]
    """

    def __init__(
        self,
        fits: Fit | Iterable[Fit],
        horizon: int = 2040,
        lever_inputs: Mapping[str, Any] | None = None,
        costs: Mapping[str, Any] | None = None,
    ) -> None:
        fits = [fits] if isinstance(fits, Fit) else list(fits)
        if len({one.country for one in fits}) != 1 or len({one.model.name for one in fits}) != len(fits):
            raise HivfitError("give fits of different models to one country.")
        settings, money = validated_plan([one.model for one in fits], horizon, lever_inputs, costs)
        checks = [
            check_summary(check_curves(one.trajectories(draws=_CHECKED_DRAWS))).assign(model=one.model.name)
            for one in fits
        ]
        self._prepare(fits, settings, money.costs, pd.DataFrame(), stacked(checks))

    def run(
        self,
        scenarios: Mapping[str, Mapping[str, Any]] | None = None,
        tables: str | Iterable[str] = ("forecast", "impact"),
        periods: Mapping[str, Sequence[int]] | None = None,
    ) -> dict[str, pd.DataFrame]:
        """Run scenarios, and work out only the tables that are asked for.

        Parameters
        ----------
        scenarios : mapping, optional
            By name, as under `scenarios` in the config. They can combine one another, or be set against one
            another, but not those of another call.
        tables : str or iterable of str, default ("forecast", "impact")
            Any of `forecast`, `impact`, `goals`, `other_impact`, `strata`, `periods`, `lever_inputs`, `costs`,
            `frontier`, `acceptability`, `information` and `strategies`.
        periods : mapping, optional
            By name, a first and a last year, as under `periods` in the config. It adds the table `periods`.

        Returns
        -------
        dict of str to pandas.DataFrame
            Those tables, exactly as `hivfit.forecast` gives them. One that does not apply to the models is empty.
        """
        wanted = [tables] if isinstance(tables, str) else list(tables)
        for name in (name for name in wanted if name not in TABLES):
            raise HivfitError(unknown("table", name, TABLES))
        wanted += ["periods"] * (bool(periods) and "periods" not in wanted)
        given = {key: own for key, own in (("scenarios", scenarios), ("periods", periods)) if own is not None}
        settings = validated(ForecastSettings, dict(self._settings) | given)
        models = {one.model.name: one.model for one in self._fits}
        check_scenarios(
            settings.scenarios,
            settings.horizon,
            lambda name: models.get(name) or load_model(name),
            models.values(),
        )
        # As in the workflow, the inputs used include those of the lever map.
        found = self._tables(settings, [*wanted, "control_map"] if _OF_INPUTS_USED & set(wanted) else wanted)
        return {
            name: found.get(name, pd.DataFrame()).assign(country=self._fits[0].country) for name in wanted
        }

    @classmethod
    def all_tables(
        cls,
        fits: Sequence[Fit],
        settings: ForecastSettings,
        costs: Costs,
        predictions: pd.DataFrame,
        checks: pd.DataFrame,
    ) -> Tables:
        """For the workflow: every table that a report needs, from settings that are already checked.

        `predictions` are the fits' backtests, and `checks` their checks against other series. Either may be empty.
        """
        if all(fit.failed for fit in fits):
            return {}
        self = cls.__new__(cls)
        self._prepare(fits, settings, costs, predictions, checks)
        wanted = (
            *SCENARIO_TABLES,
            "periods",
            "status_quo",
            "questions",
            "control_map",
            "r0",
            "lever_inputs",
            *COST_TABLES,
        )
        heaviest = max(self._fits, key=lambda fit: self._shares.get(fit.model.name, 0))
        return self._tables(settings, wanted) | anchoring_tables(heaviest.problem) | self._weighing

    def _prepare(
        self,
        fits: Sequence[Fit],
        settings: ForecastSettings,
        costs: Costs,
        predictions: pd.DataFrame,
        checks: pd.DataFrame,
    ) -> None:
        self._fits = [fit for fit in fits if not fit.failed]
        self._settings, self._costs, self._checks = settings, costs, checks
        self._last_data_year = max(fit.problem.last_data_year for fit in self._fits)
        # From Python, a horizon in the last year with data gives that year alone.
        if settings.horizon != self._last_data_year:
            settings.check_horizon(self._last_data_year, fits[0].country)
        self._shares, self._weighing = ensemble_weights(fits, predictions, checks)
        self._anchors = {fit.model.name: Anchors.of(forecast_draws(fit, settings)) for fit in self._fits}
        self._by_start: dict[int, tuple[CountryForecast, Pricings]] = {}

    def _shared(self, settings: ForecastSettings, *, fresh: bool) -> tuple[CountryForecast, Pricings]:
        """Forecasts begin in the last year with data, or earlier if a scenario does."""
        problems = [fit.problem for fit in self._fits]
        starts = [timed.start for timed in (*settings.scenarios.values(), *settings.questions.values())]
        earliest = min(settings.horizon, *starts, *(problem.last_data_year for problem in problems))
        start = max(earliest, *(problem.first_year for problem in problems))
        if fresh or start not in self._by_start:
            projectors = {
                name: Projector(
                    anchors.held, start, anchors, LeverInputs(anchors.held, settings.lever_inputs)
                )
                for name, anchors in self._anchors.items()
            }
            # Only the latest start is kept, since each holds its own draws of the reference futures.
            self._by_start = {start: (CountryForecast(projectors, self._shares, self._checks), {})}
        return self._by_start[start]

    def _tables(self, settings: ForecastSettings, wanted: Collection[str]) -> Tables:
        for place, timed in settings.timed.items():
            if stale := timed.stale_start(self._last_data_year):
                warnings.warn(f"{self._fits[0].country}, {place}: {stale}.", stacklevel=3)
        forecast, pricings = self._shared(settings, fresh=bool(_OF_INPUTS_USED & set(wanted)))
        settings.check_periods(int(forecast.years[0]), self._fits[0].country)
        appraisal, costed = (
            Appraisal(self._costs, settings, pricings),
            {*COST_TABLES, *_OF_INPUTS_USED} & set(wanted),
        )
        frames, drawn = defaultdict[str, list[pd.DataFrame]](list), set[tuple[str, str, str]]()
        # One scenario's draws are held at a time.
        with_expected = bool({"forecast", "goals", "strata", "periods"} & set(wanted))
        for runs in forecast.runs(settings, with_expected=with_expected):
            for name in (name for name in SCENARIO_TABLES if name in wanted):
                frames[name] += SCENARIO_TABLES[name](forecast, runs)
            if "periods" in wanted:
                frames["periods"] += forecast.periods(runs, settings.periods)
            if "status_quo" in wanted:
                frames["status_quo"] += forecast.status_quo(runs, drawn)
            if costed:
                appraisal.record(runs)
            del runs
        for name, frame in forecast.other_tables(settings, wanted):
            frames[name].append(frame)
        tables = {name: stacked(own) for name, own in frames.items() if own} | appraisal.tables(
            self._shares, wanted
        )
        statuses = {fit.model.name: fit.status for fit in self._fits} | {ENSEMBLE: OK}
        return {
            name: t.assign(status=t["model"].map(statuses)) if "model" in t else t
            for name, t in tables.items()
        }
