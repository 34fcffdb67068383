"""Selects from a country's tables the rows that its report leads with."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from hivfit.data.country_data import BOTH_SEXES, EVERYONE
from hivfit.indicators import ADULTS
from hivfit.interventions.levers.care import Interruption
from hivfit.interventions.levers.cascade_targets import ArtLost
from hivfit.interventions.levers.numbers_on_art import OnArt
from hivfit.interventions.scenarios import Scenario, all_parts
from hivfit.models.strata.strata_parts import within
from hivfit.projection.forecast_settings import ForecastSettings
from hivfit.report.disagreements import Disagreements, topics_of
from hivfit.results.terms import BASELINE, ENSEMBLE, OK, OPTIMAL
from hivfit.tables import Tables, row, rows

_STAGE = "transmission_share_"


def whole_future(tables: Tables, against: str, indicator: str) -> pd.DataFrame:
    """The ensemble's, by year, past years included, with its `age`. Empty if it lacks the indicator."""
    first = row(tables.get("forecast"), model=ENSEMBLE, scenario=BASELINE, indicator=indicator)
    if not first:
        return pd.DataFrame()
    whole = tables["status_quo"]
    chosen = (
        (whole["rests_on"] == first["rests_on"])
        & (whole["indicator"] == indicator)
        & (whole["against"] == against)
    )
    # Models differ in whether ART coverage includes those over 50.
    return whole[chosen].assign(age="15+" if first["age"] == "adults" else first["age"])


def at_all_adult_ages(tables: Tables, count: str) -> str:
    """The count at ages 15+, as it is published, if any converged model can give it. Otherwise at ages 15-49."""
    return f"{count}_15plus" if len(whole_future(tables, BASELINE, f"{count}_15plus")) else count


@dataclass(frozen=True)
class Selection:
    """`with_early_start` are the models in which people who start ART early fare better on it."""

    tables: Tables
    settings: ForecastSettings
    with_early_start: frozenset[str] = frozenset()

    def of_one_model(self, name: str, like: str = "") -> pd.DataFrame:
        """One model's rows, chosen among those in the table `like`.

        A converged model comes first, then the ranking model, then one with weight, the most rows, and most weight.
        """
        table, judged = (self.tables.get(key, pd.DataFrame()) for key in (name, like or name))
        if table.empty or judged.empty:
            return pd.DataFrame()

        def merit(model: str) -> tuple[bool, bool, bool, int, float]:
            statuses, weight = judged.loc[judged["model"] == model, "status"], self.weights.get(model, 0)
            return (statuses == OK).all(), model == self.ranking_model, weight > 0, len(statuses), weight

        return table[table["model"] == max(judged["model"].unique(), key=merit)]

    @cached_property
    def choices(self) -> list[str]:
        """The scenarios that a planner can ask of any model. One with a model's own parameters or levers is not."""
        scenarios = self.settings.scenarios
        return [
            name
            for name in scenarios
            if not any(part.is_for_some_models for part in all_parts(name, scenarios))
        ]

    @cached_property
    def weights(self) -> dict[str, float]:
        """Of the ensemble's members."""
        return {
            line["model"]: line["weight"] for line in rows(self.tables.get("weights")) if line["weight"] > 0
        }

    @property
    def heaviest(self) -> str:
        return max(self.weights, key=self.weights.__getitem__)

    @cached_property
    def ranking_model(self) -> str:
        """Scenarios are compared on one model, or the ranking would compare models.

        It is the member that runs the most choices, and then has most weight; or the ensemble if all run the same.
        With no choices, it is the member that runs the most scenarios of its own.
        """
        runs = {
            model: frozenset(line["scenario"] for line in self.impacts("infections_averted", model))
            for model in self.weights
        }
        if self.choices:
            runs = {model: own.intersection(self.choices) for model, own in runs.items()}
        if len(runs) != 1 and len(set(runs.values())) <= 1:
            return ENSEMBLE
        return max(runs, key=lambda model: (len(runs[model]), self.weights[model]))

    def impacts(self, outcome: str, model: str = "") -> list[dict[str, Any]]:
        """By default, those of the ranking model. The ensemble's leave out what only one member was asked."""
        model = model or self.ranking_model
        found = rows(self.tables.get("impact"), model=model, outcome=outcome, represented=True)
        return [
            line
            for line in found
            if model != ENSEMBLE or line["scenario"] in self.choices or not self.choices
        ]

    @cached_property
    def ranked(self) -> list[dict[str, Any]]:
        """The scenario that averts the largest share of infections comes first."""
        return sorted(self.impacts("infections_averted"), key=lambda line: -line["percent_median"])

    def period_totals(self, period: str) -> list[dict[str, dict[str, Any]]]:
        """The ranking model's, by outcome: the status quo, then each ranked scenario. All are for the same ages."""
        found = rows(self.tables.get("periods"), model=self.ranking_model, period=period, sex=BOTH_SEXES)
        whole = [line for line in found if pd.isna(line["year"])]
        age = "15+" if any((line["outcome"], line["age"]) == ("deaths", "15+") for line in whole) else ADULTS
        by_scenario = (
            {line["outcome"]: line for line in whole if (line["scenario"], line["age"]) == (name, age)}
            for name in (BASELINE, *(line["scenario"] for line in self.ranked))
        )
        return [own for own in by_scenario if own]

    @property
    def quoted_models(self) -> list[str]:
        """Those whose own values the page shows: the heaviest, the ranking model, and the one with strata."""
        models = [self.heaviest, self.ranking_model, *self.strata.get("model", [])]
        return [model for model in dict.fromkeys(models) if model != ENSEMBLE]

    def disagreements(self, model: str) -> Disagreements:
        """The ensemble's are those of its heaviest member."""
        return self._disagreements[self.heaviest if model == ENSEMBLE else model]

    def disputed(self, scenario: str, model: str = "") -> list[str]:
        """The topics that its effect rests on, and on which a model differs from the file.

        By default, that is the ranking model.
        """
        scenarios = self.settings.scenarios
        parts = all_parts(scenario, scenarios) if scenario in scenarios else []
        return self.disagreements(model or self.ranking_model).among(topics_of(parts))

    @cached_property
    def _disagreements(self) -> dict[str, Disagreements]:
        models = (line["model"] for line in rows(self.tables.get("diagnostics")))
        return {model: Disagreements(self.tables.get("agreement"), model) for model in models}

    @property
    def has_art_loss(self) -> bool:
        """In any model. A number on ART is a loss if it falls, or is so far below its future that it adds deaths."""

        def loses(part: Scenario, deaths_averted: float) -> bool:
            numbers = [people for _, people in sorted(part.levers.get(OnArt.key, {}).items())]
            is_lower = bool(numbers) and (deaths_averted < 0 or numbers != sorted(numbers))
            return is_lower or any(part.levers.get(lever.key) for lever in (ArtLost, Interruption))

        return any(
            loses(part, line["median"])
            for line in rows(self.tables.get("impact"), outcome="deaths_averted", represented=True)
            for part in all_parts(line["scenario"], self.settings.scenarios)
        )

    @property
    def understates_testing(self) -> bool:
        """docs/scenarios.md says why a model understates what testing does to deaths if an early start is no better."""
        scenarios = self.settings.scenarios
        return self.ranking_model not in self.with_early_start and any(
            "testing" in part.levers
            for line in self.ranked
            for part in all_parts(line["scenario"], scenarios)
        )

    @cached_property
    def costs(self) -> pd.DataFrame:
        """Options are compared on one model."""
        return self.of_one_model("costs", "frontier")

    @cached_property
    def strata(self) -> pd.DataFrame:
        """In the last year with data."""
        table, fitted = self.of_one_model("strata"), self.tables.get("fit")
        if table.empty or fitted is None:
            return pd.DataFrame()
        year = fitted.loc[fitted["model"] == table["model"].iloc[0], "year"].max()
        return table[(table["scenario"] == BASELINE) & (table["year"] == year)]

    def stratum(
        self, indicator: str, sex: str = BOTH_SEXES, age: str = "15+", group: str = EVERYONE
    ) -> dict[str, Any]:
        return row(self.strata, indicator=indicator, sex=sex, age=age, group=group)

    @cached_property
    def populations(self) -> list[tuple[str, str, str]]:
        """Adults by sex at the finest ages, and then the key populations, who are among them."""
        shares = rows(self.strata, indicator="infection_share")
        everyone = [(line["sex"], line["age"], line["group"]) for line in shares]
        by_sex = any(sex != BOTH_SEXES for sex, _, _ in everyone)
        whole = [one for one in everyone if one[2] == EVERYONE and (one[0] != BOTH_SEXES) == by_sex]
        finest = [
            one for one in whole if not any(age != one[1] and within(age, one[1]) for _, age, _ in whole)
        ]
        return finest + [one for one in everyone if one[2] not in (EVERYONE, "general")]

    @cached_property
    def stages(self) -> dict[str, dict[str, Any]]:
        found = rows(self.strata)
        return {
            line["indicator"].removeprefix(_STAGE): line
            for line in found
            if line["indicator"].startswith(_STAGE)
        }

    @cached_property
    def allocation(self) -> pd.DataFrame:
        return self.of_one_model("allocation")

    def of_planning_model(self, name: str, **where: Any) -> list[dict[str, Any]]:
        """The rows of another table of budgets, for the model whose plans are shown."""
        return rows(self.of_one_model(name, "spending"), **where)

    @cached_property
    def plans(self) -> list[dict[str, Any]]:
        """One row for each budget and plan."""
        return rows(self.allocation.drop_duplicates(["budget", "plan"])) if len(self.allocation) else []

    @cached_property
    def main_plan(self) -> dict[str, Any]:
        """The best plan for the budget nearest to today's."""
        paid_for = [line for line in self.plans if line["plan"] == OPTIMAL and not line["shortfall"]]
        return min(paid_for, key=lambda line: abs(line["budget"] - 1), default={})

    @cached_property
    def best_value(self) -> dict[str, Any]:
        """The scenario with the highest mean net benefit, at the threshold."""
        if self.costs.empty:
            return {}
        curves = self.of_one_model("acceptability", "frontier")
        at_threshold = (curves["threshold"] / self.costs["threshold"].iloc[0] - 1).abs() < 1e-9
        return row(curves[at_threshold], best_in_expectation=True)
