"""From standard-normal variables to yearly rates, a starting state and a path; and back."""

import math
from typing import Any

import numba
import numpy as np
from numba import types

from hivfit.constants.time_varying_rates import RUN_IN_YEARS
from hivfit.engine.batches import record_years
from hivfit.engine.integration import integrate, integrate_back, integrate_normalised, mean_scaling
from hivfit.engine.native import ANY_ORDER, INTEGERS, MATRIX, VECTOR, Slot, call, compiled, internal, pointer
from hivfit.engine.radius import everyone_susceptible, radius
from hivfit.inference.compiled.layout import FIRST_OWN_WALK, Part


@internal(INTEGERS, types.int64)
def reals(handle: np.ndarray, part: int) -> np.ndarray:
    return numba.carray(pointer(handle[3 * part]), (handle[3 * part + 1], handle[3 * part + 2]), np.float64)


@internal(INTEGERS, types.int64)
def integers(handle: np.ndarray, part: int) -> np.ndarray:
    return numba.carray(pointer(handle[3 * part]), (handle[3 * part + 1], handle[3 * part + 2]), np.int64)


@internal(VECTOR, VECTOR, fastmath=ANY_ORDER)
def dot(first: np.ndarray, second: np.ndarray) -> float:
    """As far as the second goes."""
    total = 0.0
    for k in range(len(second)):
        total += first[k] * second[k]
    return total


@internal(VECTOR, types.float64, VECTOR, fastmath=ANY_ORDER)
def add_multiple(total: np.ndarray, times: float, row: np.ndarray) -> None:
    """As far as the total goes."""
    for k in range(len(total)):
        total[k] += times * row[k]


@internal(INTEGERS, VECTOR)
def yearly_rates(handle: np.ndarray, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rates by year, and the derivative of log R in each log parameter, with no programme.

    Transmission is scaled so that its walk, in the first year, is log R0: for a stratified model, that of one stratum.
    """
    kernel, kinds = integers(handle, Part.kernel.value)[1], integers(handle, Part.kinds.value)
    priors, table = reals(handle, Part.priors.value), reals(handle, Part.table.value)
    mean, gate = reals(handle, Part.walk_mean.value), reals(handle, Part.walk_gate.value)
    basis = reals(handle, Part.walk_basis.value)
    years, count = table.shape
    factors, steps = np.ones((years, len(mean) + 1)), z[len(z) - basis.shape[1] :]
    for year in range(years):
        for role in range(len(mean)):
            walk = mean[role, year] + dot(basis[role * years + year], steps) if gate[role, year] else 0.0
            factors[year, role + 1] = gate[role, year] * math.exp(walk)
    level, first, elasticity = np.ones(count), np.zeros(count), np.zeros(count)
    for j in range(count):
        if kinds[j, 0] >= 0:
            level[j] = math.exp(priors[j, 0] + priors[j, 1] * z[kinds[j, 0]])
            if kinds[j, 1]:
                level[j] /= 1 + level[j]
        if kinds[j, 2] <= 0:
            first[j] = level[j] * table[0, j]
        elif kinds[j, 2] >= FIRST_OWN_WALK:
            first[j] = level[j] * table[0, j] * factors[0, kinds[j, 2] + 1]
    unscaled = radius(kernel, everyone_susceptible(kernel, False), first, elasticity)
    for j in range(count):
        elasticity[j] *= first[j] / unscaled
    rates = np.empty((years, count))
    for year in range(years):
        factors[year, 1] /= unscaled
        for j in range(count):
            rates[year, j] = level[j] * table[year, j] * factors[year, kinds[j, 2] + 1]
    return rates, elasticity


@internal(INTEGERS, VECTOR, MATRIX, VECTOR, MATRIX, VECTOR)
def yearly_rates_back(
    handle: np.ndarray,
    z: np.ndarray,
    rates: np.ndarray,
    elasticity: np.ndarray,
    rates_bar: np.ndarray,
    z_bar: np.ndarray,
) -> None:
    kinds, priors = integers(handle, Part.kinds.value), reals(handle, Part.priors.value)
    basis = reals(handle, Part.walk_basis.value)
    years, count = rates.shape
    roles = len(basis) // years
    by_level, by_walk = np.zeros(count), np.zeros((years, roles + 1))
    steps_bar, by_scale = z_bar[len(z) - basis.shape[1] :], 0.0
    for year in range(len(rates_bar)):
        for j in range(count):
            by_log = rates_bar[year, j] * rates[year, j]
            by_level[j] += by_log
            by_walk[year, kinds[j, 2] + 1] += by_log
        by_scale += by_walk[year, 1]
    for j in range(count):
        if kinds[j, 2] >= FIRST_OWN_WALK:
            by_walk[0, kinds[j, 2] + 1] -= by_scale * elasticity[j]
    for year in range(len(rates_bar)):
        for role in range(roles):
            if by_walk[year, role + 1] != 0:
                add_multiple(steps_bar, by_walk[year, role + 1], basis[role * years + year])
    for j in range(count):
        if kinds[j, 0] >= 0:
            slope = priors[j, 1]
            if kinds[j, 1]:
                slope /= 1 + math.exp(priors[j, 0] + priors[j, 1] * z[kinds[j, 0]])
            z_bar[kinds[j, 0]] += slope * (by_level[j] - by_scale * elasticity[j])


@internal(INTEGERS, VECTOR, MATRIX)
def starting_state(handle: np.ndarray, z: np.ndarray, rates: np.ndarray) -> tuple[np.ndarray, Any]:
    """The mix of stages from a run-in at the first year's rates, rescaled to the starting prevalence.

    A stratified model runs in as one stratum, and that is then spread over them all.
    """
    kernels, prior = integers(handle, Part.kernel.value), reals(handle, Part.start.value)[0]
    own, kernel = kernels[0], kernels[1]
    n = kernel[Slot.states.value]
    seeded, start = np.zeros(n), np.zeros(n)
    call(kernel[Slot.seed.value], seeded, rates[0], seeded, seeded, seeded, 0)
    run_in = np.empty((RUN_IN_YEARS, rates.shape[1]))
    for year in range(RUN_IN_YEARS):
        for j in range(rates.shape[1]):
            run_in[year, j] = rates[0, j]
    path, marks, tape = integrate(kernel, seeded, run_in, reals(handle, Part.resolution.value)[0][:1])
    mix = path[RUN_IN_YEARS]
    mix[n] = 1 / (1 + math.exp(-prior[0] - prior[1] * z[0]))
    call(kernel[Slot.rescale.value], mix, rates[0], start, start, start, 0)
    unsplit = np.empty(n + 1)
    if own[Slot.spread.value]:
        for state in range(n):
            unsplit[state] = start[state]
        unsplit[n], start = mix[n], np.zeros(own[Slot.states.value])
        call(own[Slot.spread.value], unsplit, rates[0], start, start, start, 0)
    return start, (run_in, path, marks, tape, unsplit)


RUN_IN = types.Tuple((MATRIX, MATRIX, INTEGERS, MATRIX, VECTOR))


@internal(INTEGERS, RUN_IN, VECTOR, VECTOR, VECTOR)
def starting_state_back(
    handle: np.ndarray, record: Any, start_bar: np.ndarray, first_rates_bar: np.ndarray, z_bar: np.ndarray
) -> None:
    kernels, prior = integers(handle, Part.kernel.value), reals(handle, Part.start.value)[0]
    own, kernel = kernels[0], kernels[1]
    run_in, path, marks, tape, unsplit = record
    n = kernel[Slot.states.value]
    path_bar, run_in_bar = np.zeros(path.shape), np.zeros(run_in.shape)
    mix, mix_bar = path[RUN_IN_YEARS], path_bar[RUN_IN_YEARS]
    if own[Slot.spread.value]:
        unsplit_bar = np.zeros(n + 1)
        call(own[Slot.spread_back.value], unsplit, run_in[0], start_bar, unsplit_bar, first_rates_bar, 0)
        start_bar, mix_bar[n] = unsplit_bar, unsplit_bar[n]
    call(kernel[Slot.rescale_back.value], mix, run_in[0], start_bar, mix_bar, first_rates_bar, 0)
    z_bar[0] += mix_bar[n] * mix[n] * (1 - mix[n]) * prior[1]
    mix_bar[n] = 0.0
    integrate_back(kernel, run_in, marks, tape, path_bar, run_in_bar)
    call(kernel[Slot.seed_back.value], mix, run_in[0], path_bar[0], mix_bar, first_rates_bar, 0)
    for year in range(RUN_IN_YEARS):
        for j in range(len(first_rates_bar)):
            first_rates_bar[j] += run_in_bar[year, j]


@compiled(INTEGERS, MATRIX)
def set_up(handle: np.ndarray, z: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Each draw's starting state and its rates by year; then the states and outputs of any normalised years.

    Those years' transmission rates are given with their mean level, so they all but give the same path again.
    """
    years, count = reals(handle, Part.table.value).shape
    kernel, normalisation = (
        integers(handle, Part.kernel.value)[0],
        integers(handle, Part.normalisation.value)[0],
    )
    resolution, normalised = reals(handle, Part.resolution.value)[0], normalisation[0]
    starts, rates = np.empty((len(z), kernel[Slot.states.value])), np.empty((len(z), years, count))
    states = np.empty((len(z), normalised, starts.shape[1]))
    outputs = np.empty((len(z), normalised, kernel[Slot.outputs.value]))
    for draw in range(len(z)):
        own = yearly_rates(handle, z[draw])[0]
        start = starting_state(handle, z[draw], own)[0]
        if normalised:
            path = integrate_normalised(
                kernel, start, own[:normalised], resolution, normalisation[1:], normalised, own[:0], False
            )[0]
            record_years(kernel, path, own[:normalised], states[draw], outputs[draw])
            for year in range(years):
                for j in normalisation[1:]:
                    own[year, j] *= mean_scaling(path[min(year + 1, normalised)])
        for state in range(len(start)):
            starts[draw, state] = start[state]
        for year in range(years):
            for j in range(count):
                rates[draw, year, j] = own[year, j]
    return starts, rates, states, outputs
