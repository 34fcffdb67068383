"""The compiled routines over many draws at once."""

import numpy as np
from numba import types

from hivfit.engine.integration import integrate_normalised, new_tape, observe, step_count
from hivfit.engine.native import CUBE, INTEGERS, MATRIX, VECTOR, Slot, call, compiled, internal
from hivfit.engine.radius import everyone_susceptible, radius, radius_alone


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
    none = np.zeros(0, np.int64)
    for draw in range(draws):
        path = integrate_normalised(
            kernel, starts[draw], rates[draw], resolution, none, 0, starts[:0], False
        )[0]
        record_years(kernel, path, rates[draw], states[draw], outputs[draw])
    return states, outputs


@compiled(INTEGERS, MATRIX, MATRIX, types.float64, types.float64)
def advanced(
    kernel: np.ndarray, states: np.ndarray, rates: np.ndarray, resolution: float, years: float
) -> np.ndarray:
    """Each draw's states and tallies after a year, or a part of one."""
    rows, tape = np.zeros((len(states), kernel[Slot.width.value])), new_tape(kernel, 0)[0]
    span_and_taping = np.zeros(2)
    span_and_taping[0] = years
    for draw in range(len(states)):
        count = step_count(kernel, states[draw], rates[draw], years * resolution)
        if count:
            call(
                kernel[Slot.advance.value],
                states[draw],
                rates[draw],
                rows[draw],
                tape,
                span_and_taping,
                count,
            )
        else:
            for column in range(rows.shape[1]):
                rows[draw, column] = np.nan
    return rows


@compiled(INTEGERS, MATRIX, MATRIX, types.boolean)
def radii(kernel: np.ndarray, rates: np.ndarray, states: np.ndarray, net_of_growth: bool) -> np.ndarray:
    """R for each row of rates: with that row's susceptibles, or with everyone if `states` is empty."""
    values, weights = np.empty(len(rates)), everyone_susceptible(kernel, net_of_growth)
    room = np.empty((2, kernel[Slot.infected.value], kernel[Slot.infected.value]))
    for row in range(len(rates)):
        if len(states):
            call(kernel[Slot.susceptibility.value], states[row], rates[row], weights, weights, weights, 0)
        values[row] = radius_alone(kernel, weights, rates[row], room)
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
        radius(kernel, everyone, rates[row], gradients[row])
    return gradients
