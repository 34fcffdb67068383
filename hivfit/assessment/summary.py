"""All the tables of one fit."""

from typing import Any

import numpy as np
import pandas as pd

from hivfit.assessment import checks, estimates, identifiability, reproduction
from hivfit.assessment.drivers import drivers
from hivfit.fitting.result import Fit
from hivfit.tables import Tables


def summarise(fit: Fit, point: dict[str, Any]) -> Tables:
    """A failed fit has `diagnostics` alone. Every row carries the fit's status."""
    tables, diagnostics = {}, fit.diagnostics | {"least_squares_status": point["status"]}
    if not fit.failed:
        problem, paths = fit.problem, fit.paths()
        tables = {
            "fit": estimates.curves(paths, point),
            "parameters": estimates.parameters(fit, paths, point),
            "r0": reproduction.reproduction_table(reproduction.reproduction_draws(paths), problem.years),
            "r0_density": reproduction.r0_density(fit),
            "sensitivity": drivers(paths),
            "check_curves": checks.check_curves(paths),
            "notes": pd.DataFrame({"note": problem.notes}),
            "strain": pd.DataFrame({"note": identifiability.strain(paths)}),
        }
        tables["checks"] = checks.check_summary(tables["check_curves"])
        main = identifiability.main_parameters(problem, tables["sensitivity"])
        tables["profiles"] = identifiability.profiles(problem, np.array(list(point["z"].values())), main)
        tables["identifiability"] = identifiability.verdicts(paths, tables["parameters"], tables["profiles"])
        diagnostics |= estimates.agreement(tables["fit"]) | {"counts_known": problem.demography.known}
    tables["diagnostics"] = pd.DataFrame([diagnostics])
    return {name: table.assign(model=fit.model.name, status=fit.status) for name, table in tables.items()}
