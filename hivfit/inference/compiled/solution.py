"""A problem's whole solution and its pull-back, as functions that compiled code can call.

A solution has a column a year. Its rows are the outputs, then the parameters, then R0 (in the first column).
This is apart from the driver so that a run that needs none does not compile it.
"""

from typing import Any

import numba
import numpy as np
from numba import types

from hivfit.inference.compiled import routines

# isort: split
# The routines come first, so that what follows is compiled into their guarded folders.
from hivfit.engine.cache import compiling
from hivfit.engine.native import Slot
from hivfit.engine.radius import everyone_susceptible, radius
from hivfit.inference.compiled.history import history, history_back
from hivfit.inference.compiled.layout import Part
from hivfit.inference.compiled.simulation import integers

_DOUBLES = types.CPointer(types.float64)
_SIGNATURE = types.void(_DOUBLES, types.CPointer(types.int64), *[_DOUBLES] * 3, types.int64)
_HANDLE = 3 * len(Part)


@numba.njit(inline="always")
def _r0(handle: np.ndarray, rates: np.ndarray) -> tuple[float, np.ndarray]:
    """R with the first year's rates and no programme, and its gradient in those rates. Not for a stratified model."""
    kernel, kinds = integers(handle, Part.kernel.value)[1], integers(handle, Part.kinds.value)
    without_programme, gradient = np.zeros(len(kinds)), np.zeros(len(kinds))
    for j in range(len(kinds)):
        if kinds[j, 2] <= 0:
            without_programme[j] = rates[0, j]
    r0 = radius(kernel, everyone_susceptible(kernel, False), without_programme, gradient)
    for j in range(len(kinds)):
        if kinds[j, 2] > 0:
            gradient[j] = 0.0
    return r0, gradient


with compiling("solution", *routines.IDENTITY):

    @numba.cfunc(_SIGNATURE, cache=True, error_model="numpy")
    def forward(z_at: Any, handle_at: Any, solution_at: Any, _x: Any, _p: Any, size: int) -> None:
        handle = numba.carray(handle_at, _HANDLE)
        outputs, record = history(handle, numba.carray(z_at, size), False)
        rates = record[0]
        (years, columns), count = outputs.shape, rates.shape[1]
        solution = numba.carray(solution_at, (columns + count + 1, years))
        for year in range(years):
            for column in range(columns):
                solution[column, year] = outputs[year, column]
            for j in range(count):
                solution[columns + j, year] = rates[year, j]
        solution[columns + count, 0] = _r0(handle, rates)[0]

    @numba.cfunc(_SIGNATURE, cache=True, error_model="numpy")
    def backward(z_at: Any, handle_at: Any, seeds_at: Any, z_bar_at: Any, _p: Any, size: int) -> None:
        """Adds to `z_bar` the gradient of the solution, weighted by the seeds."""
        handle, z = numba.carray(handle_at, _HANDLE), numba.carray(z_at, size)
        record = history(handle, z, True)[1]
        rates = record[0]
        (years, count), columns = rates.shape, integers(handle, Part.kernel.value)[0, Slot.outputs.value]
        seeds = numba.carray(seeds_at, (columns + count + 1, years))
        outputs_bar, rates_bar = np.empty((years, columns)), np.empty((years, count))
        for year in range(years):
            for column in range(columns):
                outputs_bar[year, column] = seeds[column, year]
            for j in range(count):
                rates_bar[year, j] = seeds[columns + j, year]
        r0_gradient = _r0(handle, rates)[1]
        for j in range(count):
            rates_bar[0, j] += seeds[columns + count, 0] * r0_gradient[j]
        history_back(handle, z, record, outputs_bar, rates_bar, numba.carray(z_bar_at, size))
