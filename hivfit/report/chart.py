"""The data behind the interactive forecast chart."""

from typing import Any

import pandas as pd

from hivfit.data.country_data import CountryData
from hivfit.forecasting.impact import OUTCOMES
from hivfit.indicators import OUTPUTS
from hivfit.report import words
from hivfit.tables import Tables

# Which impact's warning applies to each indicator.
_WARNED = OUTCOMES | {"incidence": "infections_averted"}


def _curves(table: pd.DataFrame, keys: list[str]) -> dict[str, dict[str, Any]]:
    curves: dict[str, dict[str, Any]] = {}
    for row in table.to_dict("records"):
        labels = {name: row[name] for name in ("rests_on", "age", "against") if name in row}
        curve = curves.setdefault(
            "|".join(row[key] for key in keys), {"first": row["year"], "rows": [], **labels}
        )
        curve["rows"].append(
            [None if words.missing(row[p]) else float(f"{row[p]:.4g}") for p in ("median", "lower", "upper")]
        )
    return curves


def chart_data(
    tables: Tables, data: CountryData, titles: dict[str, str], counts_known: bool, references: dict[str, str]
) -> dict[str, Any]:
    forecast = tables["forecast"]
    indicators, published = {}, dict[str, list[list[float]]]()
    for name in forecast["indicator"].unique():
        indicators[name] = {
            "label": words.label(name) + ", 15+" * name.endswith("_15plus"),
            "unit": words.unit(name, counts_known),
        }
        comparable = name in OUTPUTS and indicators[name]["unit"] == words.unit(name)
        for series in data.totals(name.removesuffix("_15plus")) if comparable else ():
            figures = series.plain_figures()["estimate"].dropna()
            published.setdefault(f"{name}|{series.age}", []).extend(figures.reset_index().to_numpy().tolist())
    warnings = {
        f"{row['model']}|{row['scenario']}|{indicator}": row["warning"]
        for table in ("impact", "other_impact")
        for row in tables.get(table, pd.DataFrame()).to_dict("records")
        for indicator, outcome in _WARNED.items()
        if outcome == row["outcome"] and row["warning"]
    }
    return {
        "models": dict(zip(forecast["model"], forecast["status"], strict=True)),
        "order": {
            "models": sorted(forecast["model"].unique(), key=lambda m: m != "ensemble"),
            "scenarios": list(titles),
            "indicators": list(indicators),
        },
        "scenarios": titles,
        "references": references,
        "indicators": indicators,
        "curves": _curves(forecast, ["model", "scenario", "indicator"]),
        "statusQuo": _curves(tables["status_quo"], ["rests_on", "against", "indicator"]),
        "published": published,
        "warnings": warnings,
    }
