"""One scenario's numbers, on one model or the ensemble. They are the workflow's, for only what the page shows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hivfit.app.period_spending import PeriodSpending
from hivfit.app.turns import Checkpoint
from hivfit.assessment.likely_range import both_bands, revised_and_not
from hivfit.economics.appraisal import Appraisal
from hivfit.economics.forecaster import Forecaster
from hivfit.economics.measures import can_be_valued
from hivfit.economics.money_settings import Costs
from hivfit.inference.storage.result import Fit
from hivfit.interventions.scenarios import Scenario, all_parts
from hivfit.projection import impact
from hivfit.projection.country_forecast import CountryForecast, ScenarioRuns
from hivfit.projection.ensemble import mixed_draws
from hivfit.projection.forecast_settings import ForecastSettings
from hivfit.projection.projection import Projector
from hivfit.results.terms import ENSEMBLE, FUTURES, MAIN_OUTCOMES
from hivfit.tables import interval, rows, stacked

Row = dict[str, Any]
_MOST_PRICINGS = 4


@dataclass(frozen=True)
class Asked:
    """`name` is the scenario's among the `settings`. Totals are from the year `first` to the year `last`."""

    settings: ForecastSettings
    name: str
    model: str
    first: int
    last: int
    at_15_plus: bool

    @property
    def key(self) -> str:
        return repr((self.settings.scenarios, self.name, self.model, self.first, self.last, self.at_15_plus))


@dataclass(frozen=True)
class Answer:
    """`members` are the models that it rests on, heaviest first. With none, `lacking` says why, by model.

    `curves` and `references` have a frame for each indicator shown. `impact` has the members' rows too.
    """

    members: list[str]
    lacking: dict[str, list[str]]
    draws: int
    is_draft: bool
    curves: dict[str, pd.DataFrame]
    references: dict[str, pd.DataFrame]
    averted: list[Row]
    impact: pd.DataFrame
    costs: list[Row]


class _ShownRuns(ScenarioRuns):
    """Most of a forecast's time goes on indicators that the page does not draw."""

    shown: Sequence[str]

    @property
    def indicators(self) -> list[str]:
        return list(self.shown)


class LiveForecaster(Forecaster):
    """With the workflow's own weights, which count its backtests."""

    def __init__(
        self,
        fits: Sequence[Fit],
        settings: ForecastSettings,
        costs: Costs,
        predictions: pd.DataFrame,
        checks: pd.DataFrame,
        *,
        is_draft: bool,
    ) -> None:
        self._prepare(fits, settings, costs, predictions, checks)
        self.is_draft = is_draft
        self._references: dict[tuple[str, str, str], pd.DataFrame] = {}
        self._beneath: dict[str, tuple[list[Scenario], str]] = {}

    def _members(self, model: str) -> dict[str, float]:
        return self._shares if model == ENSEMBLE else {model: 1.0}

    def projectors(self, model: str, settings: ForecastSettings) -> list[Projector]:
        """The status quo of a model, or of each member of the ensemble from the heaviest down."""
        members, forecast = self._members(model), self._shared(settings, fresh=False)[0]
        return [forecast.projectors[name] for name in sorted(members, key=lambda name: -members[name])]

    def answer(self, asked: Asked, checkpoint: Checkpoint) -> Answer:
        forecast = self._shared(asked.settings, fresh=False)[0]
        runs, shares = self._runs(forecast, asked, checkpoint), self._members(asked.model)
        members = sorted(runs.by_model, key=lambda name: -shares[name])
        if not members:
            return Answer([], runs.lacking, 0, self.is_draft, {}, {}, [], pd.DataFrame(), [])
        table = stacked(forecast.forecast(runs))
        own = table[table["model"] == asked.model]
        curves = {name: own[own["indicator"] == name] for name in runs.indicators}
        checkpoint()
        references = self._reference_curves(forecast, runs, curves, asked)
        checkpoint()
        changes = any(part.changes_something for part in runs.parts)
        return Answer(
            members,
            runs.lacking,
            max(len(run.rows) for run in runs.by_model.values()),
            self.is_draft,
            curves if changes else {},
            references,
            [self._averted(runs, name, asked) for name in runs.indicators[:2] if changes],
            stacked(forecast.impact(runs)) if changes else pd.DataFrame(),
            self._priced(runs, asked, checkpoint) if changes else [],
        )

    def _runs(self, forecast: CountryForecast, asked: Asked, checkpoint: Checkpoint) -> _ShownRuns:
        def models() -> Iterator[str]:
            for model in self._members(asked.model):
                checkpoint()
                yield model

        runs = _ShownRuns(*forecast.run_scenario(asked.name, asked.settings.scenarios, models()))
        counts = [
            f"{name}_15plus" if asked.at_15_plus and runs.giving(f"{name}_15plus") else name
            for name in MAIN_OUTCOMES
        ]
        runs.shown = [*counts, "prevalence", "Re"]
        return runs

    def _reference_curves(
        self, forecast: CountryForecast, runs: ScenarioRuns, curves: dict[str, pd.DataFrame], asked: Asked
    ) -> dict[str, pd.DataFrame]:
        """What the scenario is set against, on the very same models and with the past years."""
        # A scenario that others are set against may have been edited in the config.
        if runs.against not in FUTURES:
            beneath = all_parts(runs.against, asked.settings.scenarios), runs.future
            if self._beneath.setdefault(runs.against, beneath) != beneath:
                self._references, self._beneath = {}, {runs.against: beneath}
        wanted = {name: (curve["rests_on"].iloc[0], runs.against, name) for name, curve in curves.items()}
        singles = {(model, runs.against, name) for model in runs.by_model for name in curves}
        for frame in forecast.status_quo(runs, {*self._references, *singles - {*wanted.values()}}):
            self._references[frame["rests_on"].iloc[0], runs.against, frame["indicator"].iloc[0]] = frame
        return {
            name: self._references[key].assign(age=curves[name]["age"].iloc[0], model=asked.model)
            for name, key in wanted.items()
        }

    def _averted(self, runs: ScenarioRuns, indicator: str, asked: Asked) -> Row:
        """As in `periods`, with the per cent of `impact`."""
        draws = {}
        for model, run in runs.giving(indicator).items():
            years = run.projector.years
            in_period = replace(run, changed=(asked.first <= years) & (years <= asked.last))
            draws[model] = revised_and_not(partial(impact.averted, in_period, indicator))
        mixture = mixed_draws(draws, self._members(asked.model))
        return {
            "outcome": MAIN_OUTCOMES[indicator.removesuffix("_15plus")],
            "age": "15+" if indicator.endswith("_15plus") else "15-49",
            **both_bands(mixture[..., 0]),
            **both_bands(mixture[..., 1], "percent_"),
            "rests_on": " ".join(draws),
        }

    def _priced(self, runs: ScenarioRuns, asked: Asked, checkpoint: Checkpoint) -> list[Row]:
        """Discounted to the first start among the config's scenarios and this one, as the next report would."""
        pricings = self._shared(asked.settings, fresh=False)[1]
        if len(pricings) > _MOST_PRICINGS:
            pricings.clear()
        appraisal = Appraisal(self._costs, asked.settings, pricings)
        appraisal.record(runs)
        if not (found := rows(appraisal.tables(self._shares, ["costs"]).get("costs"), model=asked.model)):
            return []
        checkpoint()
        spending = {
            model: PeriodSpending(run.projector, appraisal.start, self._costs, asked.first, asked.last).of(
                run
            )
            for model, run in runs.by_model.items()
            if can_be_valued(run.projector.levers.model)
        }
        mixture = mixed_draws(spending, self._members(asked.model))
        in_period = {"quantity": "spending_in_period", **interval(mixture), "mean": np.mean(mixture)}
        return [line | {"discounted_to": appraisal.start} for line in (found[0] | in_period, *found)]
