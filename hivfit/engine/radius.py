"""The spectral radius of a kernel's next-generation matrix, and its gradient."""

import numpy as np
from numba import types

from hivfit.engine.native import CUBE, INTEGERS, MATRIX, VECTOR, Slot, call, internal

_MOST_SQUARINGS = 40


@internal(MATRIX)
def _invert(matrix: np.ndarray) -> bool:
    """In place. A pivot that is not positive means that entries outrun exits: R is undefined."""
    n = len(matrix)
    for k in range(n):
        if not matrix[k, k] > 0:
            return False
        scale = 1.0 / matrix[k, k]
        matrix[k, k] = 1.0
        for j in range(n):
            matrix[k, j] *= scale
        for i in range(n):
            factor = matrix[i, k]
            if i != k and factor != 0:
                matrix[i, k] = 0.0
                for j in range(n):
                    matrix[i, j] -= factor * matrix[k, j]
    return True


@internal(MATRIX, MATRIX)
def _product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    n = len(left)
    result = np.zeros((n, n))
    for i in range(n):
        for k in range(n):
            if left[i, k] != 0:
                for j in range(n):
                    result[i, j] += left[i, k] * right[k, j]
    return result


@internal(MATRIX)
def _trace(matrix: np.ndarray) -> float:
    total = 0.0
    for i in range(len(matrix)):
        total += matrix[i, i]
    return total


@internal(MATRIX)
def _projector(matrix: np.ndarray) -> np.ndarray:
    """The leading right eigenvector times the left one, with trace 1."""
    n = len(matrix)
    rows, largest = 0, 0.0
    for i in range(n):
        total = 0.0
        for j in range(n):
            total += matrix[i, j]
        rows += total > 0
        largest = max(largest, total)
    power = matrix.copy()
    if rows > 1:
        # The shift breaks the tie between R and -R in, say, a model with two sexes.
        for i in range(n):
            power[i, i] += largest
    for squarings in range(_MOST_SQUARINGS if rows > 1 else 1):
        if squarings:
            power = _product(power, power)
        trace = _trace(power)
        for i in range(n):
            for j in range(n):
                power[i, j] = power[i, j] / trace if trace > 0 else 0.0
        # A matrix whose trace is 1, as its square's is, has one eigenvalue left. One more squaring has polished it.
        if squarings and abs(trace - 1) < 1e-9:
            break
    return power


@internal(MATRIX)
def spectral_radius(matrix: np.ndarray) -> float:
    """Of a matrix with no negative entry."""
    return _trace(_product(matrix, _projector(matrix)))


@internal(INTEGERS, types.boolean)
def everyone_susceptible(kernel: np.ndarray, net_of_growth: bool) -> np.ndarray:
    """What `radius` takes: a weight for each state, then 1 to allow for population growth or 0 to count infections."""
    susceptibility = np.ones(kernel[Slot.states.value] + 1)
    susceptibility[-1] = net_of_growth
    return susceptibility


@internal(INTEGERS, VECTOR, VECTOR, VECTOR)
def radius(kernel: np.ndarray, susceptibility: np.ndarray, rates: np.ndarray, rates_bar: np.ndarray) -> float:
    """R, or NaN where it is undefined. Adds dR to `rates_bar`."""
    n = kernel[Slot.infected.value]
    both = np.zeros((2, n, n))
    call(kernel[Slot.matrices.value], susceptibility, rates, both, both, both, 0)
    if not _invert(both[1]):
        return np.nan
    matrix = _product(both[0], both[1])
    projector = _projector(matrix)
    value, by_f = _trace(_product(matrix, projector)), _product(both[1], projector)
    for i in range(n):
        for j in range(n):
            both[0, i, j] = by_f[j, i]
            both[1, i, j] = -value * by_f[j, i]
    unused = np.zeros(len(susceptibility))
    call(kernel[Slot.matrices_back.value], susceptibility, rates, both, unused, rates_bar, 0)
    return value


@internal(INTEGERS, VECTOR, VECTOR, CUBE)
def radius_alone(
    kernel: np.ndarray, susceptibility: np.ndarray, rates: np.ndarray, both: np.ndarray
) -> float:
    """R with no gradient, for hundreds of thousands of draws and years. `both` is room for F and V.

    Where all infections begin in one state, it takes one linear solve.
    """
    n, first = both.shape[1], -1
    both.fill(0.0)
    call(kernel[Slot.matrices.value], susceptibility, rates, both, both, both, 0)
    for i in range(n):
        infects = False
        for j in range(n):
            infects |= both[0, i, j] != 0
        if infects and first >= 0:
            return spectral_radius(_product(both[0], both[1])) if _invert(both[1]) else np.nan
        first = i if infects else first
    # Gaussian elimination of every other state, as if this one were the last.
    first = max(first, 0)
    for turn in range(n - 1, -1, -1):
        k = first if turn == 0 else turn - (turn <= first)
        if not both[1, k, k] > 0:
            return np.nan
        for j in range(n if turn else 0):
            if j != k and both[1, k, j] != 0:
                factor = both[1, k, j] / both[1, k, k]
                both[0, first, j] -= factor * both[0, first, k]
                for i in range(n):
                    both[1, i, j] -= factor * both[1, i, k]
    return both[0, first, first] / both[1, first, first]
