"""Figures that compare models and scenarios."""

from collections.abc import Iterator

from hivfit.report import words
from hivfit.report.canvas import COLOURS, DASHES, Figure, band, panel
from hivfit.tables import Tables


def outlook_figures(tables: Tables) -> Iterator[Figure]:
    if tables["forecast"].empty:
        return
    for (model, indicator), rows in tables["forecast"].groupby(["model", "indicator"], sort=False):
        if indicator in ("prevalence", "incidence"):
            with panel(f"{model}: {words.label(str(indicator))}", legend_rows=2) as plot:
                for i, (scenario, part) in enumerate(rows.groupby("scenario", sort=False)):
                    band(
                        plot.axes, part["year"], part, COLOURS[i % 6], str(scenario), linestyle=DASHES[i % 6]
                    )
                plot.axes.set(ylim=(0, None), xlabel="Year", ylabel=words.unit(str(indicator)))
                plot.legend()
                plot.mark(rows["status"].iloc[0])
                yield plot.done(f"{model}_{indicator}", "Medians and 95% bands.", rows)
