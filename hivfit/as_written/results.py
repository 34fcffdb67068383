"""A fit as written, as tables and as ArviZ's DataTree."""

import json
from dataclasses import asdict
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import sympy as sp
import xarray as xr

from hivfit import __version__
from hivfit.as_written.compiled_form import is_diagnosis
from hivfit.as_written.optima import plain_least_squares
from hivfit.as_written.problem import ESTIMATED
from hivfit.as_written.sampling import Posterior
from hivfit.constants.published_forms import FAR_FROM_REPORTS, LEAST_CONTRACTION
from hivfit.errors import HivfitError
from hivfit.models.declaration import Model
from hivfit.models.equations import expand_population, net_flows, published_form
from hivfit.models.paper_parts import describe
from hivfit.models.registry import PUBLISHED
from hivfit.papers.reproduction import reproduction_number
from hivfit.results.terms import OK
from hivfit.tables import interval, stacked

FORMAT_VERSION, FILE_NAME = 1, "as_written.nc"
NO_LEAST_SQUARES = "There is no plain least squares: a parameter drifts, or there are too few values."
_DRAW = ("chain", "draw")


class Results:
    """Arrays are by draw, with the chains end to end."""

    def __init__(self, posterior: Posterior, *, with_reproduction: bool = True) -> None:
        self._with_reproduction = with_reproduction
        self.posterior, self.problem, self.status = posterior, posterior.problem, posterior.diagnostics.status
        problem, rng, kept = self.problem, np.random.default_rng(posterior.seed), []
        for z in posterior.draws():
            values = problem.unknowns.at(z)
            path, by_year, means = problem.solved(values)
            middles = slice(problem.steps_a_year // 2, None, problem.steps_a_year)
            states = path[:, : len(problem.start)]
            own = (
                values.own,
                values.parameters[middles].copy(),
                states[middles].copy(),
                states[-1].copy(),
                by_year,
                means,
            )
            kept.append((*own, problem.pointwise(values, means)[0], problem.replicate(values, means, rng)))
        (
            self.own,
            self.rates,
            self.states,
            self.last_states,
            self.by_year,
            self.means,
            self.pointwise,
            self.replicates,
        ) = map(np.array, zip(*kept, strict=True))

    @cached_property
    def reproduction(self) -> np.ndarray:
        """By draw and year, with everyone susceptible. The first year's is R0. It has no years if nobody transmits."""
        problem, model = self.problem, self.problem.model
        infected = model.symbols(infected=True)
        transmits = any(flow.rate.has(*infected) for flow in model.flows if flow.kind == "infection")
        if not (transmits and self._with_reproduction):
            return np.empty((len(self.own), 0))
        years = len(problem.years) if any(one.drift or one.since for one in model.estimates) else 1
        values = dict(zip(problem.values, self.rates[:, :years].T, strict=True))
        return reproduction_number(published_form(model), values).T

    @cached_property
    def least_squares(self) -> object | None:
        """None where parameters drift, since with no prior a drift could follow anything."""
        too_few = self.problem.fitted.sum() <= len(self.problem.model.estimates)
        return (
            None
            if self.problem.unknowns.drifts or too_few
            else plain_least_squares(self.problem, self.posterior.mode)
        )

    def misses(self) -> list[str]:
        """The series that the model does not follow."""
        fitted, found = self.fit(), []
        for name, rows in fitted[fitted["fitted_to"]].groupby("series", sort=False):
            error = (rows["median"] - rows["observed"]).abs().sum() / max(rows["observed"].sum(), 1)
            if error > FAR_FROM_REPORTS:
                found.append(
                    f"The model misses {name} by {error:.0%} on average. Look at its figure before you quote the fit."
                )
        return found

    def notes(self) -> list[str]:
        """What a reader should know before quoting it."""
        model = self.problem.model
        own = self.parameters().head(len(model.estimates))
        notes = [
            f"This fit is {self.status}. Do not quote it. Estimate fewer values, or narrow their priors."
        ] * (self.status != OK) + self.misses()
        if names := ", ".join(own.loc[own["contraction"] < LEAST_CONTRACTION, "parameter"]):
            notes.append(f"The data say little about these by themselves: {names}.")
        # A published model's limitation is that of its calibrated form.
        return [
            *notes,
            *self.problem.notes,
            *filter(None, [model.limitation * (model.name not in PUBLISHED)]),
        ]

    def parameters(self, beside: dict[str, object] | None = None) -> pd.DataFrame:
        """`beside` is one more row, from another fit."""
        problem, unknowns = self.problem, self.problem.unknowns
        declared = problem.model.states | problem.model.parameters
        plain = [one.value for one in getattr(self.least_squares, "params", {}).values()]
        rows = []
        for k, one in enumerate(unknowns.estimates):
            meaning = (
                declared[one.name].meaning if one.name in declared else "Error, as a coefficient of variation"
            )
            first = max(one.since or 0, problem.first_year)
            meaning += f", in {first}" * bool(one.drift or one.name in problem.start)
            rows.append(
                {"parameter": one.name, "meaning": meaning, "prior": describe(one.prior)}
                | {"least_squares": plain[k] if k < len(plain) else np.nan, **interval(self.own[:, k])}
                | {"contraction": 1 - self.posterior.draws()[:, k].var()}
            )
        for r0 in self.reproduction.T[:1]:
            rows.append(
                {
                    "parameter": "R0",
                    "meaning": f"Reproduction number, in {problem.first_year}",
                    **interval(r0),
                }
            )
        return pd.DataFrame([*(row | {"status": self.status} for row in rows), *filter(None, [beside])])

    def fit(self) -> pd.DataFrame:
        """A cumulative series is given as its rises."""
        frames = [
            pd.DataFrame(
                {"series": one.name, "year": one.years, "observed": one.values, "fitted_to": one.fitted}
                | interval(self.means[:, own])
                | interval(self.replicates[:, own], "predicted_")
            )[one.since + (1 if one.output.yearly else 2) >= self.problem.first_year]
            for one, own in zip(self.problem.series, self.problem.places, strict=True)
        ]
        return stacked(frames).drop(columns="predicted_median").assign(status=self.status)

    @cached_property
    def yearly(self) -> dict[str, np.ndarray]:
        """What the fit estimates, by draw and year."""
        dynamics, found = self.problem.dynamics, {}
        for name in (name for name in ESTIMATED if name in dynamics.totals + dynamics.levels):
            own = self.by_year[..., dynamics.column(name)]
            found[name] = np.diff(own, axis=1) if name in dynamics.totals else own[:, 1:]
        if "undiagnosed" in found:
            found["years_to_diagnosis"] = years_to_diagnosis(self.problem.model, self.states, self.rates)
        if self.reproduction.shape[1] > 1:
            found["R"] = self.reproduction
        return found

    def estimates(self) -> pd.DataFrame:
        frames = [
            pd.DataFrame({"quantity": name, "year": self.problem.years, **interval(draws)})
            for name, draws in self.yearly.items()
        ]
        return stacked(frames).dropna().assign(status=self.status)

    def tree(self) -> xr.DataTree:
        """Every fitted value is one point of one variable, so ArviZ can compare fits to the same rows."""
        problem, shape = self.problem, self.posterior.z.shape[:2]

        def by_draw(variables: dict[str, np.ndarray], *dims: str) -> xr.Dataset:
            arrays = {
                name: ((*_DRAW, *dims), own.reshape(*shape, *own.shape[1:]))
                for name, own in variables.items()
            }
            return xr.Dataset(arrays, dict(zip(_DRAW, map(np.arange, shape), strict=True)))

        rows = {
            "row": np.array([f"{one.name} {year}" for one in problem.series for year in one.years])[
                problem.fitted
            ]
        }
        observed = np.concatenate([one.values for one in problem.series])[problem.fitted]
        record = {
            "as_written_format": FORMAT_VERSION,
            "hivfit_version": __version__,
            "model": problem.model.name,
            "structure": problem.model.structure,
            "status": self.status,
            "diagnostics": json.dumps(asdict(self.posterior.diagnostics)),
            "seed": self.posterior.seed,
            "last_year": int(problem.years[-1]),
        }
        at_end = dict(
            zip([*problem.values, *problem.start], [*self.rates[:, -1].T, *self.last_states.T], strict=True)
        )
        groups = {
            "posterior": by_draw(
                dict(zip(problem.unknowns.names, self.own.T, strict=True))
                | dict(zip(["R0"], self.reproduction.T, strict=False))
            ),
            "sample_stats": by_draw({"diverging": self.posterior.diverging.ravel()}),
            "log_likelihood": by_draw({"reported": self.pointwise[:, problem.fitted]}, "row").assign_coords(
                rows
            ),
            "posterior_predictive": by_draw(
                {"reported": self.replicates[:, problem.fitted]}, "row"
            ).assign_coords(rows),
            "observed_data": xr.Dataset({"reported": ("row", observed)}, rows),
            "by_year": by_draw(self.yearly, "year").assign_coords(year=problem.years),
            "at_end": by_draw(at_end),
        }
        return xr.DataTree.from_dict({"/": xr.Dataset(attrs=record), **groups})


def years_to_diagnosis(model: Model, states: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """The mean, among those who are ever diagnosed, if the year's rates lasted."""
    form, care = published_form(model), {one.symbol: one.care for one in model.states.values()}
    hidden = [state for state, own in care.items() if own == "undiagnosed"]
    flows = [flow for flow in form.flows if flow.source in hidden]
    leaving = -sp.Matrix(
        [
            [sum(net_flows(hidden, [flow])[x] / y for flow in flows if flow.source == y) for y in hidden]
            for x in hidden
        ]
    )
    found = [sum(f.rate for f in flows if f.source == x and is_diagnosis(model, f)) for x in hidden]
    arriving = [sum(f.total for f in form.flows if f.kind == "infection" and f.target == x) for x in hidden]
    entries = [expand_population(model, sp.sympify(one)) for one in (*leaving, *found, *arriving)]
    values = sp.lambdify((model.symbols(), form.parameters), entries, cse=True, dummify=True)(
        states.T, rates.T
    )
    table, size = np.stack(np.broadcast_arrays(*values, states.T[0])[:-1], axis=0).T, len(hidden)
    stay = np.linalg.pinv(table[..., : size**2].reshape(*table.shape[:2], size, size))
    diagnosis, years = table[..., None, size**2 : -size], stay @ table[..., -size:, None]
    with np.errstate(all="ignore"):
        return ((diagnosis @ stay @ years) / (diagnosis @ years))[..., 0, 0]


def draws_at_end(folder: Path, model: Model) -> tuple[pd.DataFrame, int, str]:
    """A stored fit's parameters and states at the end of its last year, by draw; that year; and its status."""
    path = folder / FILE_NAME if folder.is_dir() else folder
    try:
        with xr.open_datatree(path, engine="h5netcdf") as tree:
            record, draws = dict(tree.attrs), tree["at_end"].to_dataset().to_dataframe()
    except (OSError, ValueError, KeyError) as error:
        raise HivfitError(
            f"{path}: cannot be opened ({error}). Name the folder that `hivfit fit` wrote."
        ) from None
    if record["as_written_format"] > FORMAT_VERSION:
        raise HivfitError(f"{path}: a newer hivfit wrote it. Upgrade hivfit, or fit again.")
    if record["structure"] != model.structure:
        raise HivfitError(
            f"{path}: it is a fit of other equations ({record['model']}). Fit this model again."
        )
    return draws, int(record["last_year"]), str(record["status"])
