"""The compiled routines over many draws at once."""

import math

import numpy as np
from numba import types

from hivfit.engine.integration import MOST_STEPS, integrate, observe
from hivfit.engine.native import CUBE, INTEGERS, MATRIX, VECTOR, Slot, call, compiled, internal
from hivfit.engine.radius import everyone_susceptible, radius


@internal(INTEGERS, MATRIX, MATRIX, MATRIX, MATRIX)
def record_years(
    kernel: np.ndarray, path: np.ndarray, rates: np.ndarray, states: np.ndarray, outputs: np.ndarray
) -> None:
    observed = observe(kernel, path, rates)
    for year in range(len(rates)):
        for state in range(states.shape[1]):
            states[year, state] = path[year + 1, state]
        for column in range(outputs.shape[1]):
            outputs[year, column] = observed[year, column]


@compiled(INTEGERS, MATRIX, CUBE, VECTOR)
def solve(
    kernel: np.ndarray, starts: np.ndarray, rates: np.ndarray, resolution: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """States and outputs at each year's end."""
    draws, years, _ = rates.shape
    states = np.empty((draws, years, starts.shape[1]))
    outputs = np.empty((draws, years, kernel[Slot.outputs.value]))
    for draw in range(draws):
        path = integrate(kernel, starts[draw], rates[draw], resolution)[0]
        record_years(kernel, path, rates[draw], states[draw], outputs[draw])
    return states, outputs


@compiled(INTEGERS, MATRIX, MATRIX, types.float64, types.float64)
def advanced(
    kernel: np.ndarray, states: np.ndarray, rates: np.ndarray, resolution: float, years: float
) -> np.ndarray:
    """Each draw's states and tallies after a year, or a part of one."""
    rows, fastest_rate = np.zeros((len(states), kernel[Slot.width.value])), np.zeros(1)
    span = np.ones(1)
    span[0] = years
    for draw in range(len(states)):
        call(
            kernel[Slot.fastest_rate.value],
            states[draw],
            rates[draw],
            fastest_rate,
            fastest_rate,
            fastest_rate,
            0,
        )
        steps = years * resolution * (0.5 + abs(fastest_rate[0]))
        if not steps <= MOST_STEPS:
            for column in range(rows.shape[1]):
                rows[draw, column] = np.nan
            continue
        count = math.ceil(steps)
        tape = np.empty(4 * count * kernel[Slot.states.value])
        call(kernel[Slot.advance.value], states[draw], rates[draw], rows[draw], tape, span, count)
    return rows


@compiled(INTEGERS, MATRIX, MATRIX, types.boolean)
def radii(kernel: np.ndarray, rates: np.ndarray, states: np.ndarray, net_of_growth: bool) -> np.ndarray:
    """R for each row of rates: with that row's susceptibles, or with everyone if `states` is empty."""
    values, weights = np.empty(len(rates)), everyone_susceptible(kernel, net_of_growth)
    for row in range(len(rates)):
        if len(states):
            call(kernel[Slot.susceptibility.value], states[row], rates[row], weights, weights, weights, 0)
        values[row] = radius(kernel, weights, rates[row], weights, False)
    return values


@compiled(types.int64, MATRIX, MATRIX, types.int64)
def mapped(function: int, states: np.ndarray, rates: np.ndarray, size: int) -> np.ndarray:
    """One of a kernel's maps, for each row of states and rates."""
    found = np.zeros((len(states), size))
    for row in range(len(states)):
        call(function, states[row], rates[row], found[row], found[row], found[row], 0)
    return found


@compiled(INTEGERS, MATRIX)
def radius_gradients(kernel: np.ndarray, rates: np.ndarray) -> np.ndarray:
    gradients, everyone = np.zeros(rates.shape), everyone_susceptible(kernel, False)
    for row in range(len(rates)):
        radius(kernel, everyone, rates[row], gradients[row], True)
    return gradients
