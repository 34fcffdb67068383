"""The log posterior in the sampler's coordinates, as a function that compiled code can call."""

import math
from typing import Any

import numba
import numpy as np
from numba import types

from hivfit.engine.native import ANY_ORDER
from hivfit.inference.compiled.layout import Part
from hivfit.inference.compiled.misfit import log_density

_DOUBLES = types.CPointer(types.float64)
_HANDLE = 3 * len(Part)


@numba.cfunc(
    types.void(_DOUBLES, types.CPointer(types.int64), *[_DOUBLES] * 3, types.int64),
    cache=True,
    fastmath=ANY_ORDER,
)
def log_posterior(u: Any, where: Any, value: Any, gradient: Any, frame_at: Any, padded_size: int) -> None:
    """Writes the log posterior at u, up to a constant, and its gradient. Spare entries of u are standard normal.

    `where` is a problem's handle, then `Coordinates.sizes`. The map is as `Coordinates.rows` gives it.
    """
    size, bent, learnt, units = where[_HANDLE], where[_HANDLE + 1], where[_HANDLE + 2], where[_HANDLE + 3]
    network = 1 + size * (1 + bent)
    coordinates = numba.carray(frame_at, (network + 2 * units, size))
    added, log_widths, unit_slopes, y_bars = np.zeros(size), np.zeros(learnt), np.empty(units), np.empty(size)
    for unit in range(units):
        inputs, weights = coordinates[network + 2 * unit], coordinates[network + 2 * unit + 1]
        argument = weights[0]
        for k in range(size):
            argument += inputs[k] * u[k]
        hidden = math.sqrt(1 + argument**2)
        unit_slopes[unit] = argument / hidden
        for i in range(learnt):
            added[i] += weights[1 + i] * hidden
            log_widths[i] += weights[1 + learnt + i] * hidden
    log_volume = 0.0
    for i in range(learnt):
        added[i] += u[i] * math.expm1(log_widths[i])
        log_volume += log_widths[i]
    z, z_bar, half_slopes = coordinates[0].copy(), np.empty(size), np.zeros((bent, size))
    for i in range(size):
        y = u[i] + added[i]
        for j in range(i + 1, size if i < bent else 0):
            row, slope = coordinates[1 + (i + 1) * size + j], 0.0
            for k in range(size):
                slope += row[k] * u[k]
            half_slopes[i, j] = slope
            y += slope * u[j]
        for k in range(size):
            z[k] += y * coordinates[1 + i, k]
    squares = 0.0
    for i in range(size):
        gradient[i] = 0.0
    for i in range(size, padded_size):
        gradient[i] = -u[i]
        squares += u[i] ** 2
    value[0] = log_density(numba.carray(where, _HANDLE), z, z_bar) - 0.5 * squares + log_volume
    for i in range(size):
        y_bar = 0.0
        for k in range(size):
            y_bar += coordinates[1 + i, k] * z_bar[k]
        gradient[i] += y_bar
        y_bars[i] = y_bar
        for j in range(size if i < bent else 0):
            gradient[j] += 2 * y_bar * half_slopes[i, j]
    log_widths_bar = np.empty(learnt)
    for i in range(learnt):
        gradient[i] += y_bars[i] * math.expm1(log_widths[i])
        log_widths_bar[i] = 1 + y_bars[i] * u[i] * math.exp(log_widths[i])
    for unit in range(units):
        inputs, weights = coordinates[network + 2 * unit], coordinates[network + 2 * unit + 1]
        hidden_bar = 0.0
        for i in range(learnt):
            hidden_bar += y_bars[i] * weights[1 + i] + log_widths_bar[i] * weights[1 + learnt + i]
        for k in range(size):
            gradient[k] += hidden_bar * unit_slopes[unit] * inputs[k]
