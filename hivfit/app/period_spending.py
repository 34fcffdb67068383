"""What a scenario adds to the spending of some years, such as a grant's."""

import numpy as np

from hivfit.economics.delivery import deliveries, unit_costs
from hivfit.economics.money_settings import Costs
from hivfit.economics.pricing import Pricing
from hivfit.economics.programme_table import ART
from hivfit.economics.valuation import Valuation
from hivfit.projection.projection import Projection, Projector


class PeriodSpending(Pricing):
    """A pricing in which the years from `first` to `last` count in full, and no others count at all."""

    def __init__(self, reference: Projector, start: int, costs: Costs, first: int, last: int) -> None:
        self.valuation = valuation = Valuation(reference, start, costs.discount)
        valuation.factors = 1.0 * ((first <= valuation.years) & (valuation.years <= last))
        self.deliveries = deliveries(valuation, costs.programmes)
        self._art = next(one for one in costs.programmes if one.lever == ART)

    def of(self, run: Projection) -> np.ndarray:
        """For each draw, on programmes and ART together, beyond the run that it is set against."""
        return self._spent(run) - self._spent(run.reference)

    def _spent(self, run: Projection) -> np.ndarray:
        valuation, uptake = self.valuation, self._uptake(run)
        on_programmes = sum(one.cost(one.coverage(uptake), run) for one in self.deliveries)
        art_years = valuation.art_years_to_horizon.of(*valuation.run_of(run))
        return on_programmes + art_years * unit_costs(valuation, self._art)
