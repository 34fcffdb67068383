"""The data behind the interactive forecast chart."""

from typing import Any

import pandas as pd

from hivfit.data.country_data import CountryData
from hivfit.indicators import OUTPUTS
from hivfit.report import words
from hivfit.report.cautions import scenario_warnings
from hivfit.report.selection import Selection
from hivfit.results.terms import ENSEMBLE

_COLUMNS = ["median", "lower", "upper", "likely_lower", "likely_upper"]


def _curves(table: pd.DataFrame, keys: list[str]) -> dict[str, dict[str, Any]]:
    curves: dict[str, dict[str, Any]] = {}
    named = [name for name in ("rests_on", "age", "against") if name in table]
    numbers = table.reindex(columns=_COLUMNS).to_numpy(float).tolist()
    columns = (table[name].tolist() for name in ("year", *keys, *named))
    for values, year, *labels in zip(numbers, *columns, strict=True):
        if (key := "|".join(labels[: len(keys)])) not in curves:
            curves[key] = {"first": year, "rows": [], **dict(zip(named, labels[len(keys) :], strict=True))}
        curves[key]["rows"].append(
            [None if words.missing(value) else float(f"{value:.4g}") for value in values]
        )
    return curves


def chart_data(
    selection: Selection, data: CountryData, titles: dict[str, str], counts_known: bool
) -> dict[str, Any]:
    tables = selection.tables
    forecast = tables["forecast"]
    indicators, published = {}, dict[str, list[list[float]]]()
    for name in forecast["indicator"].unique():
        indicators[name] = {"label": words.label(name), "unit": words.unit(name, counts_known)}
        comparable = name in OUTPUTS and indicators[name]["unit"] == words.unit(name)
        for series in data.totals(name.removesuffix("_15plus")) if comparable else ():
            values = series.exact_values()["estimate"].dropna()
            published.setdefault(f"{name}|{series.age}", []).extend(values.reset_index().to_numpy().tolist())
    return {
        "models": dict(zip(forecast["model"], forecast["status"], strict=True)),
        "order": {
            "models": sorted(forecast["model"].unique(), key=lambda m: m != ENSEMBLE),
            "scenarios": list(titles),
            "indicators": list(indicators),
        },
        "scenarios": titles,
        "references": selection.settings.references,
        "indicators": indicators,
        "curves": _curves(forecast, ["model", "scenario", "indicator"]),
        "statusQuo": _curves(tables["status_quo"], ["rests_on", "against", "indicator"]),
        "published": published,
        "columns": _COLUMNS,
        "warnings": {"|".join(key): texts for key, texts in scenario_warnings(selection).items()},
    }
