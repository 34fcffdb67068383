"""Picks the few figures that open a country's page and stand for it in the index."""

from typing import Any

import pandas as pd

from hivfit.assessment.identifiability import MOSTLY_PRIOR
from hivfit.data.country_data import CountryData
from hivfit.forecasting.ensemble import ENSEMBLE
from hivfit.forecasting.scenarios import BASELINE
from hivfit.report.pages import row, rows
from hivfit.tables import Tables

_STEEP_RISE = 2
_LEAST_WITHIN_BOUNDS = 0.9


def _latest(data: CountryData, indicator: str, *ages: str) -> dict[str, Any]:
    """The last figure in any of the bands; in a tie, the first band's estimate."""
    candidates = [series for age in ages for series in data.totals(indicator, age)]
    series = max(candidates, key=lambda one: one.years[-1], default=None)
    if series is None:
        return {}
    return {"year": int(series.years[-1]), "age": series.age, "estimate": series.estimate.each()[-1]}


def headline(tables: Tables, data: CountryData) -> dict[str, Any]:
    """With no converged fit, it has the published figures and the statuses alone."""
    found: dict[str, Any] = {
        "statuses": {fit["model"]: fit["status"] for fit in rows(tables["diagnostics"])},
        "published": {
            "prevalence": _latest(data, "prevalence", "15-49"),
            "plhiv": _latest(data, "plhiv", "15+", "all"),
            "art_coverage": _latest(data, "art_coverage", "15+", "15-49", "all"),
        },
    }
    re = row(tables.get("r0"), model=ENSEMBLE, quantity="Re")
    if not re:
        return found
    status_quo = {"model": ENSEMBLE, "scenario": BASELINE}
    members = row(tables["forecast"], **status_quo, indicator="prevalence")["rests_on"].split()

    def among_members(name: str, **where: Any) -> list[dict[str, Any]]:
        return [line for line in rows(tables.get(name), **where) if line["model"] in members]

    infections = rows(tables.get("impact"), model=ENSEMBLE, outcome="infections_averted", represented=True)
    # Only scenarios that every model can run are ranked, or the ranking would compare models.
    ranked = sorted(
        (line for line in infections if line["rests_on"].split() == members),
        key=lambda line: line["percent_median"],
    )
    horizon = row(tables["forecast"], **status_quo, indicator="prevalence")
    medians = [
        line["median"]
        for line in among_members("forecast", scenario=BASELINE, indicator="prevalence", year=horizon["year"])
    ]
    now = row(tables["forecast"], **status_quo, indicator="prevalence", year=re["year"])
    verdicts = among_members("identifiability")
    return found | {
        "members": members,
        "R0": row(tables["r0"], model=ENSEMBLE, quantity="R0"),
        "Re": re,
        "Re_prevalence": row(tables["r0"], model=ENSEMBLE, quantity="Re_prevalence"),
        "now": now,
        "steep_rise": horizon["median"] > _STEEP_RISE * now["median"],
        "outside_bounds": [
            line["model"]
            for line in among_members("diagnostics")
            if pd.notna(line["within_bounds"]) and line["within_bounds"] < _LEAST_WITHIN_BOUNDS
        ],
        "horizon": horizon,
        "model_range": [min(medians), max(medians)],
        "infections_goal": row(tables.get("goals"), **status_quo, indicator="new_infections"),
        "goal_chances": [
            line["chance"] for line in among_members("goals", scenario=BASELINE, indicator="new_infections")
        ],
        "best": next((line for line in ranked[::-1] if line["percent_median"] > 0), {}),
        "worst": next((line for line in ranked if line["percent_median"] < 0), {}),
        "backtest": row(tables.get("backtest_scores"), model=ENSEMBLE),
        "trend": row(tables.get("backtest_scores"), model="log_trend"),
        "checked": bool(among_members("checks")),
        "far_off": sorted({line["model"] for line in among_members("checks", far_off=True)}),
        "strained": sorted({line["model"] for line in among_members("strain")}),
        "without_art": not any(
            rows(tables["fit"], indicator=name, fitted_to=True) for name in ("art_coverage", "on_art")
        ),
        "r0_mostly_prior": sum(
            line["parameter"] == "R0" and line["verdict"] == MOSTLY_PRIOR for line in verdicts
        ),
        "mostly_prior": [sum(line["verdict"] == MOSTLY_PRIOR for line in verdicts), len(verdicts)],
    }
