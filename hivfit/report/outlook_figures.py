"""Figures that compare models and scenarios."""

import textwrap
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from hivfit.data.country_data import CountryData
from hivfit.forecasting.backtest import SCORED
from hivfit.forecasting.ensemble import ENSEMBLE
from hivfit.forecasting.forecast_settings import ForecastSettings, LeverMap
from hivfit.forecasting.goals import GLOBAL_GOALS, REFERENCE_YEAR
from hivfit.forecasting.scenarios import BASELINE, EXPECTED, LEVERS
from hivfit.report import words
from hivfit.report.canvas import (
    BLUE,
    COLOURS,
    DASHES,
    GREEN,
    GREY,
    INK,
    VERMILION,
    Figure,
    band,
    draw_published,
    panel,
    short_numbers,
)
from hivfit.report.futures import adult_deaths, whole_future
from hivfit.tables import Tables

_WORST_SHOWN = -150


def outlook_figures(
    tables: Tables, data: CountryData, settings: ForecastSettings, counts_known: bool
) -> Iterator[Figure]:
    forecast = tables.get("forecast", pd.DataFrame(columns=["model", "scenario"]))
    baseline = forecast[forecast["scenario"] == BASELINE]
    if not (baseline["model"] == ENSEMBLE).any():
        return
    for indicator in ("new_infections", adult_deaths(tables), "prevalence"):
        if len(whole_future(tables, EXPECTED, indicator)):
            yield overview(tables, indicator, data, counts_known)
    expected = forecast[forecast["scenario"] == settings.references[EXPECTED]]
    for indicator in ("prevalence", "incidence", "aids_deaths"):
        if len(rows := expected[expected["indicator"] == indicator]):
            yield by_model(rows, indicator, counts_known)
    if "impact" in tables and "percent_median" in tables["impact"]:
        for outcome, rows in (
            tables["impact"].query("model == @ENSEMBLE and represented").groupby("outcome", sort=False)
        ):
            yield impact(rows, str(outcome), settings)
    if len(tables.get("control_map", ())) and len(rows := tables["control_map"].query("model == @ENSEMBLE")):
        yield control_map(rows, settings.lever_map)
    for indicator in ("incidence", "aids_deaths", "prevalence") if "predictions" in tables else ():
        rows = tables["predictions"][tables["predictions"]["indicator"] == indicator]
        if (rows["model"] == ENSEMBLE).any():
            yield backtest(rows, indicator)


def overview(tables: Tables, indicator: str, data: CountryData, counts_known: bool) -> Figure:
    expected, held = (whole_future(tables, against, indicator) for against in (EXPECTED, BASELINE))
    name, age = indicator.removesuffix("_15plus"), expected["age"].iloc[0]
    # Infections and deaths were many times higher in the 1990s, which would flatten the years that matter.
    first = expected["year"].min() if name == "prevalence" else REFERENCE_YEAR - 5
    rows = expected.assign(status_quo=held["median"].to_numpy()).query("year >= @first")
    with panel(f"{words.label(indicator)}, {age}", height=2.6, legend_rows=2) as plot:
        band(plot.axes, rows["year"], rows, BLUE, "Expected, 95% band")
        later = rows[rows["year"] >= tables["forecast"]["year"].min()]
        plot.axes.plot(
            later["year"], later["status_quo"], "--", color=VERMILION, lw=1.1, label="Programmes held"
        )
        if counts_known or name == "prevalence":
            draw_published(plot.axes, data.keeping(s.where(s.years >= first) for s in data.series), name, age)
        start = rows.loc[rows["year"] == REFERENCE_YEAR, "median"]
        for goal in (goal for goal in GLOBAL_GOALS if goal.indicator == name and len(start)):
            plot.axes.plot(
                goal.year,
                start.item() * (1 - (goal.reduction or 0)),
                "*",
                color=GREEN,
                ms=9,
                label=f"{goal.year} goal",
            )
        plot.axes.set(
            ylim=(0, None), xlabel="Year", ylabel=textwrap.fill(words.unit(indicator, counts_known), 30)
        )
        plot.axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 5, 10]))
        plot.axes.yaxis.set_major_formatter(short_numbers())
        plot.legend()
        return plot.done(
            "overview" if name == "prevalence" else f"overview_{name}",
            "The band is for the true value.",
            rows,
        )


def by_model(table: pd.DataFrame, indicator: str, counts_known: bool) -> Figure:
    with panel(
        f"{words.label(indicator)}, 15-49: expected, by model",
        legend_rows=(table["model"].nunique() + 1) // 2,
    ) as plot:
        for k, (model, rows) in enumerate(table.groupby("model", sort=False)):
            if model == ENSEMBLE:
                band(plot.axes, rows["year"], rows, GREY, "ensemble, 95% band", lw=2.5, zorder=1)
            else:
                name = f"{model}{'' if rows['status'].iloc[0] == 'ok' else ' (not converged)'}"
                plot.axes.plot(
                    rows["year"], rows["median"], color=COLOURS[k % 6], ls=DASHES[k % 6], label=name
                )
        plot.axes.set(
            ylim=(0, None), xlabel="Year", ylabel=textwrap.fill(words.unit(indicator, counts_known), 30)
        )
        plot.axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        plot.axes.yaxis.set_major_formatter(short_numbers())
        plot.legend()
        return plot.done(f"models_{indicator}", "Lines are each model's median.", table)


def impact(rows: pd.DataFrame, outcome: str, settings: ForecastSettings) -> Figure:
    rows, what = rows.sort_values("percent_median", ascending=False), outcome.replace("_", " ").capitalize()
    y = np.arange(len(rows))
    with panel(f"{what} by {settings.horizon}, ages 15-49", height=1 + 0.24 * len(rows), left=2.0) as plot:
        colours = [BLUE if value >= 0 else VERMILION for value in rows["percent_median"]]
        plot.axes.hlines(y, rows["percent_lower"], rows["percent_upper"], colours, lw=2)
        plot.axes.scatter(rows["percent_median"], y, c=colours, s=22)
        plot.axes.axvline(0, color=GREY, lw=0.8)
        plot.axes.set_yticks(y, rows["scenario"], size=8)
        plot.axes.set(ylim=(len(y) - 0.4, -0.6), xlabel="% of those with no scenario")
        caption = (
            "Medians and 95% intervals, from the models that represent each scenario. Below zero is harm."
        )
        if rows["percent_lower"].min() < _WORST_SHOWN:
            plot.axes.set_xlim(_WORST_SHOWN, 105)
            caption += f" The axis stops at {words.number(_WORST_SHOWN)}%; the table has the rest."
        return plot.done(outcome, caption, rows)


def control_map(rows: pd.DataFrame, settings: LeverMap) -> Figure:
    grid = rows.pivot_table("chance", "y", "x")
    with panel(f"Chance that Rc is below 1 in {settings.year} (%)", height=3.2, left=0.8) as plot:
        plot.axes.pcolormesh(grid, cmap="cividis", vmin=0, vmax=1, edgecolors="white", linewidth=0.5)
        for (i, j), value in np.ndenumerate(grid.to_numpy()):
            text = ">99" if value > 0.99 else "<1" if value < 0.01 else f"{100 * value:.0f}"
            plot.axes.text(
                j + 0.5,
                i + 0.5,
                text,
                ha="center",
                va="center",
                size=8,
                color="white" if value < 0.5 else INK,
            )
        for axis, lever, levels in (
            (plot.axes.xaxis, settings.x, grid.columns),
            (plot.axes.yaxis, settings.y, grid.index),
        ):
            axis.set_ticks(
                np.arange(len(levels)) + 0.5, [words.level(lever, level) for level in levels], size=8
            )
            axis.set_label_text(LEVERS[lever].label + ("" if LEVERS[lever].is_share else " (status quo: ×1)"))
        return plot.done(
            "control_map", f"The ensemble of {rows['rests_on'].iloc[0].replace(' ', ', ')}.", rows
        )


def backtest(table: pd.DataFrame, indicator: str) -> Figure:
    with panel(f"Backtests: {words.label(indicator)}, {SCORED[indicator][0]}", legend_rows=2) as plot:
        for k, (_, rows) in enumerate(table.groupby("origin")):
            ensemble, trend = (rows[rows["model"] == name] for name in (ENSEMBLE, "log_trend"))
            hide = "_" * bool(k)
            band(plot.axes, ensemble["year"], ensemble, BLUE, f"{hide}Ensemble, 95% band", marker=".")
            if len(ensemble) == 1:
                plot.axes.vlines(ensemble["year"], ensemble["lower"], ensemble["upper"], BLUE)
            plot.axes.plot(
                trend["year"], trend["median"], "--x", ms=3, color=VERMILION, label=f"{hide}Log-linear trend"
            )
        published = table.drop_duplicates("year")
        plot.axes.plot(
            published["year"], published["observed"], "o", color=INK, ms=3, label="Published later"
        )
        plot.axes.set(xlabel="Year", ylabel=words.unit(indicator))
        plot.axes.yaxis.set_major_formatter(short_numbers())
        plot.axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        plot.legend()
        caption = (
            "Each stretch was predicted from earlier years alone. The band is for the "
            "published figure, not the truth."
        )
        return plot.done("backtest" if indicator == "prevalence" else f"backtest_{indicator}", caption, table)
