"""Refits with later years hidden, and predicts the prevalence that was then published."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hivfit.data.tidy import numbers
from hivfit.errors import HivfitError
from hivfit.fitting.least_squares import least_squares
from hivfit.fitting.observations import usable_rows
from hivfit.fitting.predictive import predict_published
from hivfit.fitting.problem import Problem
from hivfit.fitting.result import continued
from hivfit.fitting.seeds import stream
from hivfit.forecasting.scores import LEVELS
from hivfit.indicators import ADULTS
from hivfit.models.declaration import Model
from hivfit.settings import FitSettings
from hivfit.tables import stacked

YEARS_AHEAD = 5


def published_prevalence(table: pd.DataFrame) -> pd.Series:
    """The plain figures that every model is fitted to, by year."""
    rows = usable_rows(table, "prevalence", ADULTS)
    rows = rows[rows["kind"] == rows["kind"].min()]
    figures = pd.Series(numbers(rows["estimate"]).to_numpy(), rows["year"].to_numpy(), dtype=float)
    return figures[figures > 0]


def usual_origins(table: pd.DataFrame, count: int) -> list[int]:
    """Five years apart, back from the last figure, wherever there is something to score."""
    years = published_prevalence(table).index
    origins = [int(years.max()) - YEARS_AHEAD * k for k in range(count, 0, -1)] if len(years) else []
    return [origin for origin in origins if ((years > origin) & (years <= origin + YEARS_AHEAD)).any()]


def backtest(model: Model, table: pd.DataFrame, settings: FitSettings, origins: list[int]) -> pd.DataFrame:
    """A row for each origin and year, with the prediction as quantiles at `LEVELS`."""
    return stacked(
        [_from_origin(model, table[table["year"] <= origin], settings, origin) for origin in origins]
    )


def _from_origin(model: Model, known: pd.DataFrame, settings: FitSettings, origin: int) -> pd.DataFrame:
    from hivfit.fitting.sampling import sample

    years = origin + np.arange(1, YEARS_AHEAD + 1)
    rows = pd.DataFrame({"model": model.name, "origin": origin, "year": years, "family": ""})
    try:
        problem = Problem.build(model, known, settings)
        series = next((series for series in problem.series if series.indicator == "prevalence"), None)
        if series is None:
            raise HivfitError("there is no prevalence before the origin")
        sampled = sample(problem, least_squares(problem)[0].z)
    except (HivfitError, RuntimeError, np.linalg.LinAlgError) as error:
        return rows.assign(status=f"failed: {error}", quantiles=None)
    z = sampled.run.z.reshape(-1, len(problem.variables))
    paths = continued(replace(sampled.problem, horizon=int(years[-1])), z)
    draws = predict_published(paths, series, years, stream(problem, "published"))
    quantiles = np.quantile(draws, LEVELS, axis=0).T.round(6).tolist()
    return rows.assign(family=problem.family, status=sampled.diagnostics.status, quantiles=quantiles)
