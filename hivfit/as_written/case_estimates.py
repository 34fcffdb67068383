"""Infections, the undiagnosed and the time to diagnosis, from all of a country's fits to its case reports."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from hivfit.assessment.likely_range import likely_range
from hivfit.projection.ensemble import mixed_draws
from hivfit.results.terms import CASE_ESTIMATES, DATA, ENSEMBLE, OK, PRIOR
from hivfit.tables import Tables, interval, stacked

_SHOW_STAGE = {"aids_diagnoses", "late_diagnoses"}


class _Member(NamedTuple):
    """`draws` are by quantity, with a column for each year from the first fitted report to the last."""

    status: str
    series: frozenset[str]
    draws: dict[str, pd.DataFrame]


def _member(fit: Path, fitted: pd.DataFrame) -> _Member:
    with xr.open_datatree(fit, engine="h5netcdf") as tree:
        own = tree["by_year"].to_dataset().sel(year=slice(fitted["year"].min(), fitted["year"].max()))
        years = own["year"].to_numpy()
        draws = {
            name: pd.DataFrame(own[name].to_numpy().reshape(-1, len(years)), columns=years)
            for name in CASE_ESTIMATES
            if name in own
        }
        return _Member(tree.attrs["status"], frozenset(fitted["series"]), draws)


def basis(quantity: str, series: frozenset[str], models: int) -> str:
    """Only beside AIDS cases do diagnoses show how late people are found.

    Without them, infections depend on the assumed delay, and one model's interval is too narrow to allow for that.
    """
    is_shown = _SHOW_STAGE & series or (quantity == "new_infections" and models > 1)
    return DATA if "diagnoses" in series and is_shown else PRIOR


def _mixture(members: Mapping[str, _Member], quantity: str) -> pd.DataFrame:
    if not (giving := {name: one.draws[quantity] for name, one in members.items() if quantity in one.draws}):
        return pd.DataFrame()
    years = np.array(sorted(set.intersection(*(set(own.columns) for own in giving.values()))))
    mixed = mixed_draws(
        {name: own[years].to_numpy() for name, own in giving.items()}, dict.fromkeys(giving, 1.0)
    )
    first = members[next(iter(giving))]
    labels = {
        "indicator": quantity,
        "basis": basis(quantity, first.series, len(giving)),
        "rests_on": " ".join(giving),
    }
    columns = {"year": years, **interval(mixed), **likely_range(mixed), **labels, "status": first.status}
    return pd.DataFrame(columns).dropna()


def country_tables(fits: Mapping[str, Path], bundles: Sequence[Tables]) -> Tables:
    """Every model's rows together, with `case_estimates`.

    The ensemble mixes equally the converged models that were fitted to the most series.
    """
    names = dict.fromkeys(name for bundle in bundles for name in bundle)
    joined = {name: stacked([bundle[name] for bundle in bundles if name in bundle]) for name in names}
    members = {
        model: _member(path, bundle["fit"].query("fitted_to"))
        for (model, path), bundle in zip(fits.items(), bundles, strict=True)
        if "fit" in bundle
    }
    converged = {name: one for name, one in members.items() if one.status == OK}
    most = max((one.series for one in converged.values()), key=len, default=None)
    groups = {name: {name: one} for name, one in members.items()}
    groups[ENSEMBLE] = {name: one for name, one in converged.items() if one.series == most}
    estimates = [
        _mixture(group, quantity).assign(model=name)
        for name, group in groups.items()
        for quantity in CASE_ESTIMATES
    ]
    return joined | {"case_estimates": stacked(estimates)}
