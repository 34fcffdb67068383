"""Lays a problem out as the arrays that the compiled code reads."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.special import logit

from hivfit.engine.kernel import kernels
from hivfit.inference.compiled.layout import Arrays
from hivfit.inference.likelihoods.distributions import LIKELIHOODS
from hivfit.inference.likelihoods.series_terms import Terms
from hivfit.inference.problem.mid_year import TIMINGS, neighbours, timings
from hivfit.models.parts import FromCountry, FromCounts, Prior

if TYPE_CHECKING:
    from hivfit.inference.problem.statement import Problem


def packed(problem: "Problem") -> Arrays:
    model, zero = problem.model, np.zeros(len(problem.years))
    walks = [problem.walks[role] for role in model.roles]
    basis = [np.column_stack([walk.steps.get(name, zero) for name in problem.steps]) for walk in walks]
    parts = [
        kernels(model),
        *_parameters(problem),
        np.array([walk.mean for walk in walks]),
        np.array([walk.gate for walk in walks]),
        np.vstack(basis),
        np.array(problem.starting_prior),
        np.array(problem.resolution),
        *_observations(problem),
        _normalisation(problem),
    ]
    return Arrays(*map(np.ascontiguousarray, parts))


def _parameters(problem: "Problem") -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    model, count = problem.model, len(problem.model.parameters)
    kinds, priors = np.full((count, 3), -1, dtype=np.int64), np.zeros((count, 2))
    table = np.ones((len(problem.years), count))
    for j, (name, parameter) in enumerate(model.parameters.items()):
        how = problem.calibrations[name]
        kinds[j, 1:] = parameter.share, model.roles.index(parameter.role) if parameter.role else -1
        if isinstance(how, Prior):
            kinds[j, 0] = 1 + problem.free.index(name)
            priors[j] = (logit if parameter.share else np.log)(how.median), how.spread
        elif isinstance(how, FromCountry):
            table[:, j] = problem.inputs[how.name][: len(problem.years)]
        else:
            table[:, j] = 0 if isinstance(how, FromCounts) else how.value
    return kinds, priors, table


def _observations(problem: "Problem") -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    points, values, matrices, first = [], [], [], 0
    width = max(len(series.years) for series in problem.series)
    for series in problem.series:
        terms, count = Terms.of(series), len(series.years)
        rows, mid_year = series.years[terms.order] - problem.first_year, series.mid_year[terms.order]
        likelihoods, peaks = np.empty(count, dtype=int), np.empty(count)
        for likelihood, own in terms.parts:
            likelihoods[own] = LIKELIHOODS.index(likelihood)
            peaks[own] = likelihood.peak(terms.observed[own], terms.size[own])
        links = len(TIMINGS) * series.is_share + timings(rows, mid_year)
        by_point = rows, neighbours(rows, mid_year), problem.columns[series.output], links, likelihoods, first
        points.append(np.column_stack(np.broadcast_arrays(*by_point)))
        values.append(np.column_stack([terms.offset, terms.observed, terms.size, peaks]))
        matrices.append(np.pad(terms.whitening, ((0, 0), (0, width - count))))
        first += count
    return np.vstack(points).astype(np.int64), np.vstack(values), np.vstack(matrices)


def _normalisation(problem: "Problem") -> np.ndarray:
    """Over the years with data, strata decide who is infected, and the random walk how many."""
    if not problem.engine.can_normalise:
        return np.zeros(1, dtype=np.int64)
    years = 1 if problem.settings.dynamics == "constant" else problem.last_data_year - problem.first_year + 1
    scaled = [j for j, p in enumerate(problem.model.parameters.values()) if p.role == "transmission"]
    return np.array([years, *scaled], dtype=np.int64)
