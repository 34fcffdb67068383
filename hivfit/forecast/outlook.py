"""A country's forecasts, as tables."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hivfit.fitting.result import Fit
from hivfit.forecast.projection import Future
from hivfit.forecast.scenarios import BASELINE, lacking, parts_of
from hivfit.forecast.settings import ForecastSettings
from hivfit.models.observables import age_band
from hivfit.tables import Tables, interval, stacked

OUTCOMES = {"new_infections": "infections_averted", "aids_deaths": "deaths_averted"}


def outlook(fits: Sequence[Fit], settings: ForecastSettings) -> Tables:
    fits = [fit for fit in fits if not fit.failed]
    forecasts, impacts = [], []
    for fit in fits:
        start = min([fit.problem.last_data_year, *(s.start for s in settings.scenarios.values())])
        future = Future(fit.paths(draws=settings.forecast_draws, horizon=settings.horizon), start)
        for name in (BASELINE, *settings.scenarios):
            parts = [] if name == BASELINE else parts_of(name, settings.scenarios)
            if lacking(fit.model, parts):
                continue
            run, key = future.run(parts), {"model": fit.model.name, "scenario": name, "status": fit.status}
            for indicator in future.indicators:
                columns = {"year": future.years, "indicator": indicator, **interval(run.indicator(indicator))}
                forecasts.append(pd.DataFrame({**key, **columns, "age": age_band(fit.model, indicator)}))
            for indicator, outcome in OUTCOMES.items() if parts else ():
                averted = np.sum(future.baseline.indicator(indicator) - run.indicator(indicator), axis=1)
                impacts.append({**key, "outcome": outcome, **interval(averted)})
    return {"forecast": stacked(forecasts), "impact": pd.DataFrame(impacts)}
