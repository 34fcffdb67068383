"""Each scenario's costs, DALYs and net benefit, and how the scenarios compare, as tables."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

import numpy as np
import pandas as pd

from hivfit.constants.lever_assumptions import DEFAULT_START
from hivfit.economics import choices
from hivfit.economics.measures import can_be_valued
from hivfit.economics.money_settings import Costs
from hivfit.economics.own_levers import Strategies
from hivfit.economics.pricing import Priced, Pricing
from hivfit.interventions.lever_registry import INPUTS
from hivfit.projection.country_forecast import ScenarioRuns
from hivfit.projection.ensemble import mixed_draws
from hivfit.projection.forecast_settings import ForecastSettings
from hivfit.results.terms import BASELINE, ENSEMBLE
from hivfit.tables import Tables, interval, stacked

_THRESHOLDS = np.linspace(0, 4, 33)
_POINTS_IN_PLANE = 100
_REVISED = {
    "new_infections": "The true level of infections",
    "aids_deaths_15plus": "The true level of deaths",
}
COST_TABLES = ("costs", "frontier", "acceptability", "information", "plane", "strategies")
# By model, reference future and the first year that is priced.
Pricings = dict[tuple[str, str, int], Pricing]


class Appraisal:
    """Prices each scenario that it is shown, and then compares them. It adds to `pricings`, which can be used again."""

    def __init__(self, costs: Costs, settings: ForecastSettings, pricings: Pricings) -> None:
        self.costs, self._pricings = costs, pricings
        starts = [one.start for one in settings.scenarios.values() if one.changes_something]
        self.start = min(starts, default=min(DEFAULT_START, settings.horizon))
        self._against = {name: one.against for name, one in settings.scenarios.items()} | {BASELINE: BASELINE}
        self._priced: dict[str, dict[str, Priced]] = defaultdict(dict)
        self._strategies = Strategies(self.start, costs.discount)

    def record(self, runs: ScenarioRuns) -> None:
        """The expected future is a forecast and no plan, so it has no price of its own."""
        for model, run in runs.by_model.items():
            if self._against.get(runs.name) == BASELINE and any(part.own_levers for part in runs.parts):
                self._strategies.record(model, runs.name, run)
            if runs.name in self._against and can_be_valued(run.projector.levers.model):
                if (key := (model, runs.future, self.start)) not in self._pricings:
                    self._pricings[key] = Pricing(run.projector, self.start, self.costs)
                self._priced[model][runs.name] = self._pricings[key].priced(run)

    def tables(self, shares: Mapping[str, float], wanted: Collection[str]) -> Tables:
        """`shares` are the ensemble's weights."""
        found = defaultdict(list, costs=list(self._costs({name: w for name, w in shares.items() if w > 0})))
        for model in self._priced if set(COST_TABLES[1:]) & set(wanted) else ():
            for name, table in self._comparison(model).items():
                found[name].append(table.assign(model=model))
        tables = {name: stacked(frames) for name, frames in found.items() if frames}
        labels = self.costs.labels | {"threshold": self.costs.worth, "discount": self.costs.discount}
        # Their money is that of the model's file, and not of the table of programmes.
        strategies = [own.assign(discount=self.costs.discount) for own in self._strategies.frames()]
        return ({"strategies": stacked(strategies)} if strategies else {}) | {
            name: table.assign(**{k: v for k, v in labels.items() if k not in table})
            for name, table in tables.items()
            if len(table)
        }

    def _quantities(self, priced: Priced) -> dict[str, np.ndarray]:
        cost = priced.programme_cost + priced.treatment_cost
        return {
            "cost": cost,
            "dalys_averted": priced.dalys_averted,
            "net_benefit": self.costs.worth * priced.dalys_averted - cost,
            "programme_cost": priced.programme_cost,
            "treatment_cost": priced.treatment_cost,
        }

    def _costs(self, shares: Mapping[str, float]) -> Iterator[pd.DataFrame]:
        for scenario in dict.fromkeys(
            name for own in self._priced.values() for name in own if name != BASELINE
        ):
            able = {model: own[scenario] for model, own in self._priced.items() if scenario in own}
            groups = {model: {model: 1.0} for model in able}
            groups[ENSEMBLE] = {model: shares[model] for model in able if model in shares}
            for model, members in ((model, members) for model, members in groups.items() if members):
                each = {name: pd.DataFrame(self._quantities(able[name])) for name in members}
                draws = mixed_draws({name: own.to_numpy() for name, own in each.items()}, members)
                names = list(next(iter(each.values())))
                notes = {
                    note: "; ".join(
                        dict.fromkeys(text for name in members for text in getattr(able[name], note))
                    )
                    for note in ("unpriced", "beyond_reach")
                }
                yield pd.DataFrame({"quantity": names, **interval(draws), "mean": draws.mean(axis=0)}).assign(
                    model=model,
                    scenario=scenario,
                    against=self._against[scenario],
                    p_cost_effective=np.mean(draws[:, names.index("net_benefit")] > 0),
                    rests_on=" ".join(members),
                    **notes,
                )

    def _comparison(self, model: str) -> Tables:
        """Among the status quo and the scenarios that are set against it."""
        options = {
            n: self._quantities(p) for n, p in self._priced[model].items() if self._against[n] == BASELINE
        }
        costs, effects = (
            np.column_stack([own[q] for own in options.values()]) for q in ("cost", "dalys_averted")
        )
        if len(options) < 2 or not np.isfinite(costs + effects).all():
            return {}
        curves, names = [], list(options)
        for threshold in self.costs.worth * _THRESHOLDS:
            benefits = threshold * effects - costs
            chances = {
                "p_best": choices.chance_of_being_best(benefits),
                "p_cost_effective": np.mean(benefits > 0, axis=0),
            }
            best = np.arange(len(names)) == benefits.mean(axis=0).argmax()
            curves.append(
                pd.DataFrame(
                    {"scenario": names, "threshold": threshold, **chances, "best_in_expectation": best}
                )
            )
        benefits, shown = (
            self.costs.worth * effects - costs,
            slice(None, None, max(len(costs) // _POINTS_IN_PLANE, 1)),
        )
        values = choices.partial_values(
            benefits, self._uncertain(self._pricings[model, BASELINE, self.start])
        )
        information = pd.DataFrame({"input": values.keys(), "evppi": values.values()})
        points = {"cost": costs[shown].ravel(), "dalys_averted": effects[shown].ravel()}
        return {
            "frontier": choices.frontier(costs.mean(axis=0), effects.mean(axis=0)).assign(scenario=names),
            "acceptability": stacked(curves),
            "information": information.sort_values("evppi", ascending=False).assign(
                evpi=choices.value_of_knowing(benefits)
            ),
            "plane": pd.DataFrame({"scenario": np.tile(names, len(costs[shown])), **points}),
        }

    def _uncertain(self, pricing: Pricing) -> dict[str, np.ndarray]:
        valuation = pricing.valuation
        held = valuation.projector.levers.status_quo
        found = {INPUTS[name].label: draws for name, draws in held.inputs.used.items()}
        found |= {f"Unit cost: {title}": draws for title, draws in pricing.unit_costs.items()}
        found |= {
            label: np.mean(valuation.people(name) / valuation.scale, axis=1)
            for name, label in _REVISED.items()
        }
        parameters, last = held.model.parameters, held.trajectories.rates[:, -1]
        for j, (name, parameter) in enumerate(parameters.items()):
            if parameter.role == "transmission":
                found["The future course of transmission"] = last[:, j] / valuation.baseline.rates[:, 0, j]
            elif name in held.problem.free:
                found[f"{parameter.meaning} ({name})"] = last[:, j]
        return found
