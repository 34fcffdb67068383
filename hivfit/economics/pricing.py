"""What a scenario's run costs, and the DALYs that it averts, draw by draw."""

from dataclasses import dataclass

import numpy as np

from hivfit.constants.health_economics import NOTABLE_SHARE_BEYOND_REACH
from hivfit.economics.delivery import deliveries, unit_costs
from hivfit.economics.money_settings import Costs
from hivfit.economics.own_levers import own_lever_cost
from hivfit.economics.programme_table import ART
from hivfit.economics.valuation import Valuation
from hivfit.interventions.lever import Uptake
from hivfit.interventions.lever_registry import LEVERS
from hivfit.interventions.levers.care import RateLever
from hivfit.interventions.scenarios import Scenario
from hivfit.projection.projection import Projection, Projector


@dataclass(frozen=True)
class Priced:
    """Against the future or the scenario that the scenario changes, and discounted."""

    programme_cost: np.ndarray
    treatment_cost: np.ndarray
    dalys_averted: np.ndarray
    unpriced: list[str]
    beyond_reach: list[str]


class Pricing:
    def __init__(self, reference: Projector, start: int, costs: Costs) -> None:
        self.valuation = Valuation(reference, start, costs.discount)
        self.deliveries = deliveries(self.valuation, costs.programmes)
        self._art = next(one for one in costs.programmes if one.lever == ART)
        self._held = self._totals(reference.baseline)

    @property
    def unit_costs(self) -> dict[str, np.ndarray]:
        """By the programme's title."""
        programmes = (self._art, *(one.programme for one in self.deliveries))
        return {one.title or one.programme: unit_costs(self.valuation, one) for one in programmes}

    def priced(self, run: Projection) -> Priced:
        spent, art_years, dalys = self._totals(run) - (self._totals(run.under) if run.under else self._held)
        uptake = self._uptake(run)
        beyond = []
        for one in self.deliveries:
            need = one.need(run)
            past = np.sum(need * (one.coverage(uptake) > one.saturation), axis=(0, 2))
            beyond += [one.programme.title or one.programme.programme] * bool(
                np.any(past > NOTABLE_SHARE_BEYOND_REACH * need.sum(axis=(0, 2)))
            )
        treatment = art_years * unit_costs(self.valuation, self._art)
        return Priced(spent, treatment, -dalys, self._unpriced(run.own_parts), beyond)

    def _totals(self, run: Projection) -> np.ndarray:
        valuation, uptake = self.valuation, self._uptake(run)
        taken = valuation.run_of(run)
        spent = sum((one.cost(one.coverage(uptake), run) for one in self.deliveries), np.zeros(len(run.rows)))
        spent += own_lever_cost(valuation, run)
        return np.array([spent, valuation.art_years.of(*taken), valuation.dalys.of(*taken)])

    def _uptake(self, run: Projection) -> Uptake:
        valuation, levers = self.valuation, self.valuation.projector.levers
        uptake = levers.uptake(run.parts, valuation.years)
        rates, held = (one.rates[:, valuation.skipped :] for one in (run, valuation.baseline))
        moved = [
            one for one in levers.in_model.values() if isinstance(one, RateLever) and one.moved_by_targets
        ]
        multiples = {one.name: levers.multiple(rates, held, one.needs[0]) for one in moved}
        uptake.update({one.name: one.level_from(multiples) for one in moved})
        return uptake

    def _unpriced(self, parts: list[Scenario]) -> list[str]:
        """What a scenario changes, for some or all of its people, that no programme delivers."""
        found, model = [], self.valuation.projector.levers.model
        for part in parts:
            found += ["changed parameters"] * bool(part.parameters)
            for lever in (LEVERS[key] for key in part.levers if LEVERS[key].priced_by):
                reaches = [
                    one.service.reaches for one in self.deliveries if one.lever.name == lever.priced_by
                ]
                reached = np.any(reaches, axis=0) & part.aim.among(model)
                found += [lever.label] * (not reached.any())
        return list(dict.fromkeys(found))
