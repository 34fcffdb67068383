"""A model against published series, above all those that it was not fitted to."""

import numpy as np
import pandas as pd

from hivfit.data.tidy import numbers
from hivfit.fitting.observations import matching_output, usable_rows
from hivfit.fitting.paths import Paths
from hivfit.indicators import ADULTS
from hivfit.models.observables import age_band, observables
from hivfit.tables import interval, stacked

# A model is far off if its last ten years are typically out by this factor, either way.
FAR_OFF = 1.5
_RECENT_YEARS = 10


def _published(table: pd.DataFrame, indicator: str, age: str) -> pd.DataFrame:
    rows = usable_rows(table, indicator, age).sort_values("kind").drop_duplicates("year").set_index("year")
    return rows[["estimate", "lower", "upper"]].apply(numbers).astype(float)


def check_curves(paths: Paths) -> pd.DataFrame:
    """Deaths are published for ages 15+, so they are compared as a rate among people with HIV."""
    problem = paths.problem
    table, fitted = problem.table, {series.indicator for series in problem.series}
    checks = {
        "incidence": (paths.indicator("incidence"), ADULTS, _published(table, "incidence", ADULTS), ADULTS)
    }
    if "aids_deaths" in observables(problem.model):
        deaths = matching_output(problem.model, table, "aids_deaths")
        band = next(
            (
                age
                for age in (age_band(problem.model, deaths), "15+")
                if len(usable_rows(table, "aids_deaths", age))
            ),
            "15+",
        )
        rate = 100 * paths.indicator(deaths) / paths.indicator(deaths.replace("aids_deaths", "plhiv"))
        published = 100 * _published(table, "aids_deaths", band).div(
            _published(table, "plhiv", band)["estimate"], axis=0
        )
        checks["aids_deaths"] = rate, age_band(problem.model, deaths), published, band
    if problem.demography.known:
        checks["new_infections"] = (
            paths.indicator("new_infections"),
            ADULTS,
            _published(table, "new_infections", "15+"),
            "15+",
        )
    frames = []
    for indicator, (draws, age, published, published_age) in checks.items():
        observed = published.reindex(problem.years).set_axis(
            ["observed", "observed_lower", "observed_upper"], axis=1
        )
        if (observed["observed"] > 0).any():
            labels = {
                "indicator": indicator,
                "age": age,
                "observed_age": published_age,
                "fitted_to": indicator in fitted,
            }
            frames.append(observed.rename_axis("year").reset_index().assign(**labels, **interval(draws)))
    return stacked(frames)


def check_summary(curves: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for indicator, part in (
        curves[curves["observed"] > 0].groupby("indicator", sort=False) if len(curves) else ()
    ):
        ratio = part["median"] / part["observed"]
        recent = np.log(ratio[part["year"] > part["year"].max() - _RECENT_YEARS])
        rows.append(
            {
                "indicator": indicator,
                **part.iloc[0][["age", "observed_age", "fitted_to"]],
                "mean_error": (ratio - 1).abs().mean(),
                "recent_ratio": np.exp(recent.mean()),
                "far_off": bool(np.abs(recent).mean() > np.log(FAR_OFF)),
            }
        )
    return pd.DataFrame(rows)
