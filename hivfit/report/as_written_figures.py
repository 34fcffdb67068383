"""Figures of a model as written: its fit, its optimal controls and its sensitivity."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from hivfit.report.canvas import (
    BLUE,
    COLOURS,
    DASHES,
    GREY,
    INK,
    VERMILION,
    Figure,
    Panel,
    panel,
    short_number,
)

TITLES = {
    "new_infections": "New infections a year",
    "plhiv": "People with HIV",
    "undiagnosed": "People with HIV who are undiagnosed",
    "years_to_diagnosis": "Mean years from infection to diagnosis",
    "R": "R, with everyone susceptible",
    "aids_diagnoses": "AIDS diagnoses",
    "aids_deaths": "AIDS deaths",
    "prevalence": "Prevalence, ages 15-49 (%)",
}
_MOST_LINES = 6


def _title(name: str) -> str:
    return TITLES.get(name, name.replace("_", " ").capitalize() if len(name) > 3 else name)


def _from_zero(plot: Panel, status: str) -> None:
    plot.axes.set_ylim(0, None)
    plot.axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    plot.axes.yaxis.set_major_formatter(short_number)
    plot.mark(status)


def series_figure(
    name: str, title: str, rows: pd.DataFrame, calibrated: pd.DataFrame | None = None
) -> Figure:
    """One reported series, with the model's mean and its range for a report."""
    with panel(title, legend_rows=2, bottom=0.35) as plot:
        plot.axes.fill_between(
            rows["year"], rows["predicted_lower"], rows["predicted_upper"], color=BLUE, alpha=0.09, lw=0
        )
        plot.band(rows, BLUE, "The model" if calibrated is None else "As written")
        if calibrated is not None and len(calibrated):
            plot.band(calibrated, VERMILION, "Calibrated form", linestyle="--")
        for used, own in rows.groupby("fitted_to"):
            label = "Reported" if used else "Reported, not fitted"
            plot.axes.plot(
                own["year"], own["observed"], "o", color=INK, mfc=INK if used else "white", ms=3, label=label
            )
        _from_zero(plot, rows["status"].iloc[0])
        plot.legend()
        return plot.done(
            name,
            "The darker band is the 95% interval of the mean, and the lighter is that of a report.",
            rows,
        )


def estimate_figure(quantity: str, rows: pd.DataFrame, *, assumed: bool = False) -> Figure:
    """If it is `assumed`, the figure itself says so, wherever it is copied to."""
    with panel(_title(quantity) + "\n(from assumptions, not from the file)" * assumed, bottom=0.35) as plot:
        plot.band(rows, GREY if assumed else BLUE, linestyle="--" if assumed else "-")
        _from_zero(plot, rows["status"].iloc[0])
        bands = "the likely range (80%) and " * ("likely_lower" in rows)
        return plot.done(quantity, f"The median{', ' if bands else ' and '}{bands}the 95% interval.", rows)


def fit_figures(
    fit: pd.DataFrame, estimates: pd.DataFrame, calibrated: pd.DataFrame, r0: np.ndarray
) -> Iterator[Figure]:
    """`calibrated` has the same series from a fit to a country, if there is one. `r0` has draws, or none."""
    status = fit["status"].iloc[0]
    for name, rows in fit.groupby("series", sort=False):
        yield series_figure(f"of_{name}", _title(str(name)), rows, calibrated[calibrated["series"] == name])
    for name, rows in estimates.groupby("quantity", sort=False):
        yield estimate_figure(str(name), rows)
    if len(r0 := r0[np.isfinite(r0)]) and np.ptp(r0):
        with panel("The posterior of R0") as plot:
            low, high = np.quantile(r0, [0.001, 0.999])
            density, edges = np.histogram(r0, 40, (low, high), density=True)
            plot.axes.stairs(density, edges, fill=True, color=BLUE, alpha=0.6)
            plot.axes.set(xlabel="R0", yticks=[])
            plot.mark(status)
            yield plot.done(
                "r0", "In the model's first year.", pd.DataFrame({"R0": edges[:-1], "density": density})
            )


def _lines(
    name: str,
    title: str,
    table: pd.DataFrame,
    caption: str,
    status: str,
    limits: tuple[float, float] | None = None,
) -> Figure:
    """Each column against `time`."""
    columns = table.columns.drop("time")
    with panel(title, legend_rows=-(-len(columns) // 2)) as plot:
        for column, colour, dash in zip(columns, cycle(COLOURS), cycle(DASHES[:5])):
            plot.axes.plot(table["time"], table[column], color=colour, linestyle=dash, label=column)
        plot.axes.set_xlabel("Years")
        _from_zero(plot, status)
        if limits:
            plot.axes.set_ylim(limits)
            plot.axes.axhline(0, color=GREY, lw=0.8)
        plot.legend()
        return plot.done(name, caption, table)


def control_figures(controls: pd.DataFrame, with_hiv: pd.DataFrame, status: str) -> Iterator[Figure]:
    yield _lines("levels", "The controls", controls, "With all of them in use.", status)
    yield _lines(
        "with_hiv", "People with HIV", with_hiv, "With no control, with each alone, and with all.", status
    )


def sensitivity_figures(correlations: pd.DataFrame, plane: pd.DataFrame | None) -> Iterator[Figure]:
    for output, rows in correlations.dropna(subset="prcc").groupby("output", sort=False):
        if output != "R0":
            wide = rows.pivot_table("prcc", "time", "parameter")
            largest = wide[wide.abs().max().nlargest(_MOST_LINES).index].reset_index()
            title = f"Partial rank correlation with {output}"
            yield _lines(
                f"of_{output}", title, largest, "The parameters that matter most.", "ok", (-1.05, 1.05)
            )
            continue
        ranked = rows.sort_values("prcc", key=abs)
        with panel("Partial rank correlation with R0", height=0.9 + 0.2 * len(ranked), left=1) as plot:
            plot.axes.barh(
                ranked["parameter"], ranked["prcc"], 0.6, color=np.where(ranked["prcc"] > 0, VERMILION, BLUE)
            )
            plot.axes.set(xlim=(-1, 1), xticks=[-1, -0.5, 0, 0.5, 1])
            plot.axes.axvline(0, color=INK, lw=0.8)
            yield plot.done("of_r0", "Above zero, more of the parameter raises R0.", ranked)
    if plane is not None:
        across, up, _ = plane.columns
        with panel(f"R0 by {across} and {up}", height=3.6) as plot:
            x, y, r0 = (plane[column].to_numpy().reshape(plane[across].nunique(), -1) for column in plane)
            levels = MaxNLocator(9).tick_values(*np.nanquantile(r0, [0, 0.95]))
            plot.axes.clabel(
                plot.axes.contour(
                    x, y, r0, np.setdiff1d(np.round(levels, 12), [0, 1]), colors=BLUE, linewidths=0.8
                ),
                fontsize=7,
            )
            if np.nanmin(r0) < 1 < np.nanmax(r0):
                plot.axes.clabel(
                    plot.axes.contour(x, y, r0, [1], colors=VERMILION, linewidths=2), fmt="R0 = 1", fontsize=8
                )
            plot.axes.set(xlabel=across, ylabel=up)
            yield plot.done("contours", "Other parameters have their stated values.", plane)
