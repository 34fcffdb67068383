"""Refits with later years hidden, and predicts the prevalence that was then published."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hivfit.data.country_data import CountryData
from hivfit.errors import HivfitError
from hivfit.fitting.least_squares.optimum import least_squares
from hivfit.fitting.problem.bands import nearest_bands
from hivfit.fitting.problem.building import build_problem
from hivfit.fitting.problem.predictive import predict_published
from hivfit.fitting.problem.seeds import stream
from hivfit.fitting.problem.trajectories import continued
from hivfit.forecasting.scores import LEVELS
from hivfit.indicators import ADULTS
from hivfit.models.declaration import Model
from hivfit.settings import FitSettings
from hivfit.tables import stacked

YEARS_AHEAD = 5


def published_prevalence(data: CountryData) -> pd.Series:
    """The plain figures that every model is fitted to, by year."""
    series = max(nearest_bands(data, "prevalence", ADULTS), key=lambda one: len(one.years), default=None)
    figures = series.plain_figures()["estimate"] if series else pd.Series(dtype=float)
    return figures[figures > 0]


def usual_origins(data: CountryData, count: int) -> list[int]:
    """Five years apart, back from the last figure, wherever there is something to score."""
    years = published_prevalence(data).index
    origins = [int(years.max()) - YEARS_AHEAD * k for k in range(count, 0, -1)] if len(years) else []
    return [origin for origin in origins if ((years > origin) & (years <= origin + YEARS_AHEAD)).any()]


def backtest(model: Model, data: CountryData, settings: FitSettings, origins: list[int]) -> pd.DataFrame:
    """A row for each origin and year, with the prediction as quantiles at `LEVELS`."""
    return stacked([_from_origin(model, data.until(origin), settings, origin) for origin in origins])


def _from_origin(model: Model, known: CountryData, settings: FitSettings, origin: int) -> pd.DataFrame:
    from hivfit.fitting.sampling.attempts import sample

    years = origin + np.arange(1, YEARS_AHEAD + 1)
    rows = pd.DataFrame({"model": model.name, "origin": origin, "year": years, "family": ""})
    try:
        problem = build_problem(model, known, settings)
        series = next((series for series in problem.series if series.indicator == "prevalence"), None)
        if series is None:
            raise HivfitError("there is no prevalence before the origin")
        sampled = sample(problem, least_squares(problem)[0].z)
    except (HivfitError, RuntimeError, np.linalg.LinAlgError) as error:
        return rows.assign(status=f"failed: {error}", quantiles=None)
    z = sampled.run.z.reshape(-1, len(problem.variables))
    trajectories = continued(replace(sampled.problem, horizon=int(years[-1])), z)
    draws = predict_published(trajectories, series, years, stream(problem, "published"))
    quantiles = np.quantile(draws, LEVELS, axis=0).T.round(6).tolist()
    return rows.assign(family=problem.family, status=sampled.diagnostics.status, quantiles=quantiles)
