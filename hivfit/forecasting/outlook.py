"""A country's forecasts, as tables: each model, and their ensemble."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hivfit.assessment.reproduction_numbers import reproduction_table
from hivfit.fitting.problem.evidence import evidence
from hivfit.fitting.sampling.diagnostics import OK
from hivfit.fitting.storage.result import Fit
from hivfit.forecasting import goals, impact
from hivfit.forecasting.backtest import published_prevalence
from hivfit.forecasting.ensemble import ENSEMBLE, compared, mixed_draws, weights
from hivfit.forecasting.forecast_settings import ForecastSettings
from hivfit.forecasting.projection import Projection, Projector
from hivfit.forecasting.scenarios import BASELINE, NOT_REPRESENTED, lacking, parts_of
from hivfit.forecasting.scores import score_table
from hivfit.indicators import CASCADE, REPRODUCTION
from hivfit.models.observables import age_band
from hivfit.tables import Tables, interval, stacked

Draws = Mapping[str, np.ndarray]


def outlook(
    fits: Sequence[Fit], settings: ForecastSettings, predictions: pd.DataFrame, checks: pd.DataFrame
) -> Tables:
    """`predictions` are the fits' backtests, and `checks` their checks against other series. Either may be empty."""
    usable = [fit for fit in fits if not fit.failed]
    if not usable:
        return {}
    figures = published_prevalence(evidence(usable[0].data, usable[0].problem.settings.likelihood))
    backtests = compared(predictions, figures)
    shares = weights(backtests, {fit.model.name: fit.problem.family for fit in usable if fit.status == OK})
    tables = _Outlook(usable, settings, shares, checks).tables()
    tables["weights"] = pd.DataFrame(
        [{"model": f.model.name, "weight": shares.get(f.model.name, 0), "status": f.status} for f in fits]
    )
    if len(backtests):
        tables |= {"backtest": backtests, "backtest_scores": score_table(backtests, ["model"])}
    return tables


class _Outlook:
    def __init__(
        self, fits: Sequence[Fit], settings: ForecastSettings, shares: dict[str, float], checks: pd.DataFrame
    ) -> None:
        self.fits = {fit.model.name: fit for fit in fits}
        self.models = {name: fit.model for name, fit in self.fits.items()}
        self.settings, self.shares, self.checks = settings, shares, checks
        last = [fit.problem.last_data_year for fit in fits]
        first = max(int(fit.problem.years[0]) for fit in fits)
        starts = [timed.start for timed in (*settings.scenarios.values(), *settings.questions.values())]
        self.now, self.horizon = min(last), max(settings.horizon, *last)
        self.all_years, start = (
            np.arange(first, self.horizon + 1),
            max(first, min(self.now, *starts, self.horizon)),
        )
        draws = settings.forecast_draws
        self.projectors = {
            name: Projector(fit.trajectories(draws=draws, horizon=self.horizon), start)
            for name, fit in self.fits.items()
        }
        self.years = np.arange(start, self.horizon + 1)
        self.frames: dict[str, list[pd.DataFrame]] = defaultdict(list)
        self.rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self._referenced: set[tuple[str, str]] = set()

    def tables(self) -> Tables:
        for name in (BASELINE, *self.settings.scenarios):
            self._scenario(name)
        for name, question in self.settings.questions.items():
            self.frames["questions"].append(
                goals.answer(question, self.projectors, self.shares).assign(question=name)
            )
        if self.all_years[0] <= self.settings.lever_map.year <= self.horizon:
            self.frames["control_map"].append(
                goals.control_map(self.settings.lever_map, self.projectors, self.shares)
            )
        if self.shares:
            self._reproduction()
        tables = {name: stacked(frames) for name, frames in self.frames.items()}
        tables |= {name: pd.DataFrame(rows) for name, rows in self.rows.items()}
        statuses = {name: fit.status for name, fit in self.fits.items()} | {ENSEMBLE: OK}
        return {
            name: t.assign(status=t["model"].map(statuses)) if "model" in t else t
            for name, t in tables.items()
        }

    def _with_ensemble(self, draws: Draws) -> Iterator[tuple[str, dict[str, float], np.ndarray]]:
        """Each model's draws, then the mixture of those that have weight."""
        for name, own in draws.items():
            yield name, {name: 1.0}, own
        if members := {name: self.shares[name] for name in draws if name in self.shares}:
            yield ENSEMBLE, members, mixed_draws({name: draws[name] for name in members}, members)

    def _history(self, model: str, indicator: str) -> np.ndarray:
        return self.projectors[model].status_quo(indicator)[:, -len(self.all_years) :]

    def _scenario(self, name: str) -> None:
        parts = [] if name == BASELINE else parts_of(name, self.settings.scenarios)
        missing = {model: lacking(fit.model, parts) for model, fit in self.fits.items()}
        runs = {
            model: projector.run(parts) if parts else projector.baseline
            for model, projector in self.projectors.items()
            if not missing[model]
        }
        for indicator in dict.fromkeys(i for model in runs for i in self.projectors[model].indicators):
            giving = {model: run for model, run in runs.items() if indicator in run.projector.indicators}
            self._forecast(name, indicator, giving)
            if indicator in impact.OUTCOMES and parts:
                self._impact(name, indicator, giving)
            self._goals(name, indicator, giving)
        if self.shares and not self.shares.keys() & runs.keys():
            missing[ENSEMBLE] = ["no converged model has all its levers"]
        for model, levers in missing.items():
            for outcome in impact.MAIN_OUTCOMES.values() if levers else ():
                row = {"model": model, "scenario": name, "outcome": outcome, "represented": False}
                self.rows["impact"].append(row | {"warning": f"{NOT_REPRESENTED}: {', '.join(levers)}"})

    def _forecast(self, scenario: str, indicator: str, runs: dict[str, Projection]) -> None:
        for model, members, draws in self._with_ensemble(
            {m: run.indicator(indicator) for m, run in runs.items()}
        ):
            bands = {age_band(self.models[member], indicator) for member in members}
            labels = {"indicator": indicator, "rests_on": " ".join(members)}
            age = "adults" if indicator in CASCADE and len(bands) > 1 else bands.pop()
            columns = {
                "model": model,
                "scenario": scenario,
                "year": self.years,
                **interval(draws),
                "age": age,
            }
            self.frames["forecast"].append(pd.DataFrame(columns | labels))
            # A scenario must be drawn beside the status quo of the very same models.
            if (key := (labels["rests_on"], indicator)) not in self._referenced:
                self._referenced.add(key)
                whole = mixed_draws({member: self._history(member, indicator) for member in members}, members)
                self.frames["status_quo"].append(
                    pd.DataFrame({"year": self.all_years, **interval(whole), **labels})
                )

    def _impact(self, scenario: str, indicator: str, runs: dict[str, Projection]) -> None:
        table = "impact" if indicator in impact.MAIN_OUTCOMES else "other_impact"
        for model, members, draws in self._with_ensemble(
            {m: impact.averted(run, indicator) for m, run in runs.items()}
        ):
            self.rows[table].append(
                {
                    "model": model,
                    "scenario": scenario,
                    "outcome": impact.OUTCOMES[indicator],
                    **interval(draws[:, 0]),
                    **interval(draws[:, 1], "percent_"),
                    "age": age_band(self.models[next(iter(members))], indicator),
                    "represented": True,
                    "rests_on": " ".join(members),
                    "warning": impact.warning(indicator, members, self.models, self.checks),
                    "target_missed": np.average(
                        [runs[m].missed.mean() for m in members], weights=list(members.values())
                    ),
                }
            )

    def _goals(self, scenario: str, indicator: str, runs: dict[str, Projection]) -> None:
        for goal in (g for g in goals.GLOBAL_GOALS if g.indicator == indicator and g.year <= self.horizon):
            paired = {
                model: np.column_stack([goals.reduction(own, goal) for own in (run, run.projector.baseline)])
                for model, run in runs.items()
            }
            for model, members, draws in self._with_ensemble(paired):
                labels = {
                    "model": model,
                    "scenario": scenario,
                    "indicator": indicator,
                    "rests_on": " ".join(members),
                }
                chances = dict(
                    zip(("chance", "baseline_chance"), np.mean(draws >= goal.reduction, axis=0), strict=True)
                )
                self.rows["goals"].append(labels | interval(draws[:, 0]) | chances)

    def _reproduction(self) -> None:
        known = self.all_years[self.all_years <= self.now]
        draws = {
            "R0": mixed_draws(
                {m: self.projectors[m].trajectories.r0()[:, None] for m in self.shares}, self.shares
            )
        }
        for quantity in REPRODUCTION:
            draws[quantity] = mixed_draws(
                {m: self._history(m, quantity)[:, : len(known)] for m in self.shares}, self.shares
            )
        self.frames["r0"].append(reproduction_table(draws, known).assign(model=ENSEMBLE))
