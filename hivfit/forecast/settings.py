"""Everything that a country's forecasts depend on, apart from its fits."""

from pydantic import Field

from hivfit.forecast.scenarios import Scenario
from hivfit.settings import Strict, Year


class ForecastSettings(Strict):
    horizon: Year = 2040
    forecast_draws: int = Field(1000, ge=50)
    scenarios: dict[str, Scenario] = {}
