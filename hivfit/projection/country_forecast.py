"""A country's forecasts, as tables: each model, and their ensemble."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hivfit.assessment.likely_range import both_bands, revised_and_not
from hivfit.assessment.reproduction_numbers import reproduction_draws, reproduction_table
from hivfit.assessment.revision import revision_class
from hivfit.indicators import CASCADE
from hivfit.inference.problem.pooled import epidemic_kind
from hivfit.inference.problem.statement import Problem
from hivfit.inference.problem.trajectories import Trajectories
from hivfit.inference.storage.result import Fit
from hivfit.interventions.scenarios import Scenario, layers_of
from hivfit.models.outputs import age_band
from hivfit.models.strata.populations import Population
from hivfit.projection import goals, impact, period_totals
from hivfit.projection.anchoring import anchoring_outputs, newer_surveys
from hivfit.projection.by_stratum import scenario_strata, status_quo_strata
from hivfit.projection.eligibility import weights_for
from hivfit.projection.ensemble import mixed_draws
from hivfit.projection.forecast_settings import ForecastSettings
from hivfit.projection.projection import Projection, Projector, status_quo_draws
from hivfit.projection.scores import SHIPPED_SCORES
from hivfit.results.terms import BASELINE, ENSEMBLE, MAIN_OUTCOMES, NOT_REPRESENTED
from hivfit.tables import Tables, from_blocks

Draws = Mapping[str, np.ndarray]


def forecast_draws(fit: Fit, settings: ForecastSettings) -> Trajectories:
    draws = int(settings.forecast_draws * fit.problem.effort.forecast_share)
    return status_quo_draws(fit.trajectories(draws=draws, horizon=settings.horizon)).compact()


def anchoring_tables(problem: Problem) -> Tables:
    return {"revision": _revision(problem), "anchors": _anchors(problem)}


def _revision(problem: Problem) -> pd.DataFrame:
    """What the wider band allows for, and how forecasts from such estimates scored. Empty where nothing is revised."""
    if (quality := revision_class(problem)) is None:
        return pd.DataFrame()
    line = {
        "sized_by": quality.description,
        "moved_by_survey": bool(newer_surveys(problem)),
        **pd.read_csv(SHIPPED_SCORES, index_col="epidemic").loc[epidemic_kind(problem.data)].to_dict(),
    }
    return pd.DataFrame([line])


def _anchors(problem: Problem) -> pd.DataFrame:
    """The series at whose last values the forecast starts."""
    followed = [] if newer_surveys(problem) else anchoring_outputs(problem).values()
    return pd.DataFrame({"indicator": series.indicator, "age": series.age} for series in followed)


class ScenarioRuns(NamedTuple):
    """One scenario's run on each model that represents it, and what each of the others lacks.

    A reference future has no `parts`. `future` is the one beneath the scenario, and any that it is set `against`.
    """

    name: str
    parts: list[Scenario]
    against: str
    by_model: dict[str, Projection]
    lacking: dict[str, list[str]]
    future: str

    @property
    def indicators(self) -> list[str]:
        return list(
            dict.fromkeys(name for run in self.by_model.values() for name in run.projector.indicators)
        )

    def giving(self, indicator: str) -> dict[str, Projection]:
        return {model: run for model, run in self.by_model.items() if indicator in run.projector.indicators}


class CountryForecast:
    """`projectors` carry each model's status quo from one year on, and `shares` are the ensemble's weights.

    Each table comes as a list of frames, which is empty where the table does not apply.
    """

    def __init__(
        self, projectors: dict[str, Projector], shares: dict[str, float], checks: pd.DataFrame
    ) -> None:
        self.projectors, self.shares, self.checks = projectors, shares, checks
        self.problems = {name: one.trajectories.problem for name, one in projectors.items()}
        self.models = {name: problem.model for name, problem in self.problems.items()}
        self.years = next(iter(projectors.values())).years
        self.all_years = np.arange(max(one.first_year for one in self.problems.values()), self.years[-1] + 1)
        self._reference_forecasts: dict[tuple[str, str], list[pd.DataFrame]] = {}

    def _from(self, against: str) -> dict[str, Projector]:
        return {name: one if against == BASELINE else one.expected for name, one in self.projectors.items()}

    def runs(self, settings: ForecastSettings, *, with_expected: bool) -> Iterator[ScenarioRuns]:
        """The reference futures, and then each scenario."""
        for against, name in settings.references.items():
            if with_expected or against == BASELINE:
                yield ScenarioRuns(
                    name,
                    [],
                    against,
                    {m: one.baseline for m, one in self._from(against).items()},
                    {},
                    against,
                )
        for name in settings.scenarios:
            runs = self.run_scenario(name, settings.scenarios, self.projectors)
            if self.shares and not self.shares.keys() & runs.by_model.keys():
                runs.lacking[ENSEMBLE] = ["no converged model has all its levers"]
            yield runs
            del runs

    def run_scenario(self, name: str, scenarios: dict[str, Scenario], models: Iterable[str]) -> ScenarioRuns:
        layers = layers_of(name, scenarios)
        future, runs, lacking = scenarios[next(iter(layers))].against, {}, {}
        for model in models:
            projector = self.projectors[model] if future == BASELINE else self.projectors[model].expected
            if missing := projector.lacking([part for parts in layers.values() for part in parts]):
                lacking[model] = missing
            else:
                runs[model] = projector.run_in_layers(list(layers.values()))
        return ScenarioRuns(
            name, layers[name] or [Scenario()], scenarios[name].against, runs, lacking, future
        )

    def _members(self, models: Collection[str], quantity: str = "") -> Iterator[tuple[str, dict[str, float]]]:
        """Each model alone, then the ensemble of those that have weight."""
        yield from ((name, {name: 1.0}) for name in models)
        weighted = {name: self.shares[name] for name in models if name in self.shares}
        if members := weights_for(quantity, weighted, self.models):
            yield ENSEMBLE, members

    def _with_ensemble(
        self, draws: Draws, quantity: str = ""
    ) -> Iterator[tuple[str, dict[str, float], np.ndarray]]:
        for name, members in self._members(draws, quantity):
            mixture = (
                mixed_draws({one: draws[one] for one in members}, members)
                if name == ENSEMBLE
                else draws[name]
            )
            yield name, members, mixture

    def forecast(self, runs: ScenarioRuns) -> list[pd.DataFrame]:
        if (key := (runs.name, runs.against)) in self._reference_forecasts and not runs.parts:
            return self._reference_forecasts[key]
        blocks = []
        for indicator in runs.indicators:
            by_model = {
                m: revised_and_not(partial(run.indicator, indicator))
                for m, run in runs.giving(indicator).items()
            }
            for model, members, draws in self._with_ensemble(by_model, indicator):
                bands = {age_band(self.models[member], indicator) for member in members}
                age = "adults" if indicator in CASCADE and len(bands) > 1 else bands.pop()
                columns = {
                    "model": model,
                    "scenario": runs.name,
                    "year": self.years,
                    **both_bands(draws),
                    "age": age,
                }
                labels = {"indicator": indicator, "rests_on": " ".join(members), "against": runs.against}
                blocks.append(columns | labels)
        table = [from_blocks(blocks)]
        if not runs.parts:
            self._reference_forecasts[key] = table
        return table

    def status_quo(self, runs: ScenarioRuns, drawn: set[tuple[str, str, str]]) -> Iterator[pd.DataFrame]:
        """A scenario must be drawn beside the reference future of the very same models, unless that is `drawn`."""
        for indicator in runs.indicators:
            for _, members in self._members(runs.giving(indicator), indicator):
                rests_on = " ".join(members)
                if (key := (rests_on, runs.against, indicator)) not in drawn:
                    drawn.add(key)
                    histories = {
                        name: revised_and_not(partial(runs.by_model[name].reference_history, indicator))[
                            ..., -len(self.all_years) :
                        ]
                        for name in members
                    }
                    labels = {"indicator": indicator, "rests_on": rests_on, "against": runs.against}
                    yield pd.DataFrame(
                        {"year": self.all_years, **both_bands(mixed_draws(histories, members)), **labels}
                    )

    def strata(self, runs: ScenarioRuns) -> Iterator[pd.DataFrame]:
        for model, run in runs.by_model.items():
            table = status_quo_strata(run.projector) if runs.name == BASELINE else scenario_strata(run)
            yield table.assign(model=model, scenario=runs.name)

    def impact(self, runs: ScenarioRuns) -> list[pd.DataFrame]:
        rows = [row for indicator in MAIN_OUTCOMES for row in self._averted(runs, indicator)]
        for (model, missing), outcome in product(runs.lacking.items(), MAIN_OUTCOMES.values()):
            labels: dict[str, Any] = {
                "model": model,
                "scenario": runs.name,
                "outcome": outcome,
                "against": runs.against,
            }
            rows.append(
                labels | {"represented": False, "warning": f"{NOT_REPRESENTED}: {', '.join(missing)}"}
            )
        return _frames(rows)

    def other_impact(self, runs: ScenarioRuns) -> list[pd.DataFrame]:
        others = (name for name in impact.OUTCOMES if name not in MAIN_OUTCOMES)
        return _frames([row for indicator in others for row in self._averted(runs, indicator)])

    def _averted(self, runs: ScenarioRuns, indicator: str) -> Iterator[dict[str, Any]]:
        giving = {
            m: run
            for m, run in runs.by_model.items()
            if runs.parts and indicator in self.problems[m].indicators
        }
        for model, members, draws in self._with_ensemble(
            {m: revised_and_not(partial(impact.averted, run, indicator)) for m, run in giving.items()}
        ):
            yield {
                "model": model,
                "scenario": runs.name,
                "outcome": impact.OUTCOMES[indicator],
                **both_bands(draws[..., 0]),
                **both_bands(draws[..., 1], "percent_"),
                "against": runs.against,
                "age": age_band(self.models[next(iter(members))], indicator),
                "represented": True,
                "rests_on": " ".join(members),
                "warning": self._warning(runs, indicator, members),
                "model_warning": impact.warning(indicator, members, self.models, self.checks),
                "target_missed": np.average(
                    [giving[m].missed.mean() for m in members], weights=list(members.values())
                ),
            }

    def _warning(self, runs: ScenarioRuns, indicator: str, members: dict[str, float]) -> str:
        last_data_year = max(problem.last_data_year for problem in self.problems.values())
        warnings = [
            impact.warning(indicator, members, self.models, self.checks),
            *(part.stale_start(last_data_year) for part in runs.parts if part.changes_something),
            *(text for member in members for text in runs.by_model[member].warnings),
        ]
        return "; ".join(dict.fromkeys(filter(None, warnings)))

    def periods(self, runs: ScenarioRuns, periods: Mapping[str, list[int]]) -> list[pd.DataFrame]:
        """The ensemble has only all adults, since its sexes and ages would rest on other models than their total."""
        rows = []
        for (period, (first, last)), indicator in product(periods.items(), period_totals.OUTCOMES):
            years, by_population = (
                np.arange(first, last + 1),
                defaultdict[Population, dict[str, np.ndarray]](dict),
            )
            for model, run in runs.by_model.items():
                for people, output in period_totals.outputs_by_population(run.projector, indicator).items():
                    by_population[people][model] = revised_and_not(
                        partial(period_totals.period_draws, run, output, years)
                    )
            outcome = period_totals.OUTCOMES[indicator]
            outcomes = [outcome, f"{outcome}_averted"] if runs.parts else [outcome]
            for people, by_model in by_population.items():
                for model, members, draws in self._with_ensemble(by_model):
                    if model == ENSEMBLE and people not in period_totals.TOTALS:
                        continue
                    bands = both_bands(draws)
                    labels = {"model": model, "scenario": runs.name, "against": runs.against}
                    labels |= {"period": period, "sex": people.sex, "age": people.age}
                    labels |= {
                        "rests_on": " ".join(members),
                        "warning": self._warning(runs, indicator, members),
                    }
                    rows += [
                        labels
                        | {"first_year": first, "last_year": last, "year": year, "outcome": name}
                        | {band: values[i, j] for band, values in bands.items()}
                        for (i, name), (j, year) in product(enumerate(outcomes), enumerate([np.nan, *years]))
                    ]
        return _frames(rows)

    def goals(self, runs: ScenarioRuns) -> list[pd.DataFrame]:
        rows = []
        for indicator, goal in product(runs.indicators, goals.GLOBAL_GOALS):
            if goal.indicator != indicator or goal.year > self.years[-1]:
                continue
            # Draw by (with revision, without) by (the scenario, the future that it is set against).
            paired = {
                model: np.stack(
                    [revised_and_not(partial(goals.reduction, own, goal)) for own in (run, run.reference)],
                    axis=-1,
                )
                for model, run in runs.giving(indicator).items()
            }
            for model, members, draws in self._with_ensemble(paired):
                labels = {
                    "model": model,
                    "scenario": runs.name,
                    "indicator": indicator,
                    "rests_on": " ".join(members),
                }
                with_revision, as_published = np.mean(draws >= goal.reduction, axis=0)
                chances = {
                    "chance": as_published[0],
                    "baseline_chance": as_published[1],
                    "chance_with_revision": with_revision[0],
                }
                rows.append(labels | both_bands(draws[..., 0]) | chances)
        return _frames(rows)

    def other_tables(
        self, settings: ForecastSettings, wanted: Collection[str]
    ) -> Iterator[tuple[str, pd.DataFrame]]:
        """Those that belong to no scenario, with their names. `lever_inputs` lists the inputs used so far."""
        for name, question in settings.questions.items() if "questions" in wanted else ():
            yield (
                "questions",
                goals.answer(question, self._from(question.against), self.shares).assign(question=name),
            )
        if "control_map" in wanted and settings.lever_map.year in self.all_years:
            yield "control_map", goals.control_map(settings.lever_map, self.projectors, self.shares)
        if "r0" in wanted and self.shares:
            yield "r0", self._reproduction()
        for name, projector in self.projectors.items() if "lever_inputs" in wanted else ():
            yield "lever_inputs", projector.levers.inputs.table().assign(model=name)

    def _reproduction(self) -> pd.DataFrame:
        known = self.all_years[self.all_years <= min(one.last_data_year for one in self.problems.values())]
        members = weights_for("R0", self.shares, self.models)
        by_quantity: dict[str, dict[str, np.ndarray]] = defaultdict(dict)
        for model in members:
            shared_years = known - self.problems[model].first_year
            for quantity, draws in reproduction_draws(self.projectors[model].trajectories).items():
                by_quantity[quantity][model] = draws if quantity == "R0" else draws[..., shared_years]
        mixed = {quantity: mixed_draws(by_model, members) for quantity, by_model in by_quantity.items()}
        return reproduction_table(mixed, known).assign(model=ENSEMBLE, rests_on=" ".join(members))


def _frames(rows: list[dict[str, Any]]) -> list[pd.DataFrame]:
    return [pd.DataFrame(rows)] if rows else []


SCENARIO_TABLES: dict[str, Callable[[CountryForecast, ScenarioRuns], Iterable[pd.DataFrame]]] = {
    "strata": CountryForecast.strata,
    "forecast": CountryForecast.forecast,
    "goals": CountryForecast.goals,
    "impact": CountryForecast.impact,
    "other_impact": CountryForecast.other_impact,
}
