"""All the tables of one fit."""

from typing import Any

import pandas as pd

from hivfit.assessment import estimates, reproduction
from hivfit.fitting.result import Fit
from hivfit.tables import Tables


def summarise(fit: Fit, point: dict[str, Any]) -> Tables:
    """A failed fit has `diagnostics` alone. Every row carries the fit's status."""
    tables, diagnostics = {}, fit.diagnostics | {"least_squares_status": point["status"]}
    if not fit.failed:
        paths = fit.paths()
        tables = {
            "fit": estimates.curves(paths, point),
            "parameters": estimates.parameters(fit, paths, point),
            "r0": reproduction.reproduction_table(
                reproduction.reproduction_draws(paths), paths.problem.years
            ),
            "r0_density": reproduction.r0_density(fit),
            "notes": pd.DataFrame({"note": fit.problem.notes}),
        }
        diagnostics |= estimates.agreement(tables["fit"]) | {"counts_known": fit.problem.demography.known}
    tables["diagnostics"] = pd.DataFrame([diagnostics])
    return {name: table.assign(model=fit.model.name, status=fit.status) for name, table in tables.items()}
