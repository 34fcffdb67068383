"""R for a stratified model: sparse Gaussian elimination, planned once and run on many draws at a time.

It is apart from the driver, and off a fit's path, so that a run that needs none does not compile it.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic

from hivfit.engine import driver
from hivfit.engine.cache import compiling
from hivfit.engine.emitter import VECTOR
from hivfit.engine.kernel import compile_kernel
from hivfit.engine.native import INTEGERS, MATRIX, Slot, call, compiled
from hivfit.engine.radius import spectral_radius
from hivfit.engine.stratified.linearisation import Node, linearised
from hivfit.files import source_digest
from hivfit.models.declaration import Model, cached_by_content
from hivfit.processor import LANES

_TABLE = types.int64[:, ::1]


class _Plan(NamedTuple):
    sizes: np.ndarray  # the numbers that the kernel writes, and the matrix's entries with their fill
    loads: np.ndarray  # by (entry, place among those numbers or -1)
    operations: (
        np.ndarray
    )  # by (target, left, right): target -= left * right, or with right = -1, target /= left
    kept: np.ndarray  # the entries of the matrix that is left


@cached_by_content
def _plan(model: Model) -> _Plan:
    """Each pivot is the one that makes the least fill. The matrix is an M-matrix, so any order is stable."""
    system = linearised(model)
    entry: dict[tuple[Node, Node], int] = {}
    columns_of: dict[Node, dict[Node, None]] = defaultdict(dict)
    rows_of: dict[Node, dict[Node, None]] = defaultdict(dict)

    def at(row: Node, column: Node) -> int:
        columns_of[row][column] = rows_of[column][row] = None
        return entry.setdefault((row, column), len(entry))

    loads = [(at(row, column), place) for row, column, place in system.entries]
    left, operations = [node for node in columns_of if node not in system.risks], []
    while left:
        pivot = min(left, key=lambda node: (len(rows_of[node]) - 1) * (len(columns_of[node]) - 1))
        left.remove(pivot)
        rows, columns = ([node for node in own[pivot] if node != pivot] for own in (rows_of, columns_of))
        for row in rows:
            operations.append((entry[row, pivot], entry[pivot, pivot], -1))
            operations += [(at(row, column), entry[row, pivot], entry[pivot, column]) for column in columns]
            del columns_of[row][pivot]
        for column in columns:
            del rows_of[column][pivot]
    kept = [[at(row, column) for column in system.risks] for row in system.risks]
    return _Plan(
        *(np.array(part, dtype=np.int64) for part in ((system.size, len(entry)), loads, operations, kept))
    )


def _rows(context: Any, builder: Any, arguments: Any) -> list[Any]:
    """The addresses, as vectors, of the rows of a matrix that follow it among the arguments."""
    first = context.make_array(MATRIX)(context, builder, arguments[0]).data
    return [builder.gep(builder.bitcast(first, VECTOR.as_pointer()), [row]) for row in arguments[1:]]


@intrinsic
def _subtract_product(_context: Any, values: Any, target: Any, left: Any, right: Any) -> Any:
    """Numba would not make vector code of a loop so short."""

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        rows = _rows(context, builder, arguments)
        own, *factors = (builder.load(row, align=8) for row in rows)
        builder.store(builder.fsub(own, builder.fmul(*factors)), rows[0], align=8)
        return context.get_dummy_value()

    return types.void(values, target, left, right), emit


@intrinsic
def _divide(_context: Any, values: Any, target: Any, pivot: Any) -> Any:
    """A pivot that is not positive means that entries outrun exits: R is undefined."""

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        rows = _rows(context, builder, arguments)
        own, by = (builder.load(row, align=8) for row in rows)
        is_positive = builder.fcmp_ordered(">", by, VECTOR([0.0] * LANES))
        quotient = builder.select(is_positive, builder.fdiv(own, by), VECTOR([np.nan] * LANES))
        builder.store(quotient, rows[0], align=8)
        return context.get_dummy_value()

    return types.void(values, target, pivot), emit


with compiling(
    "elimination", *driver.IDENTITY, str(LANES), source_digest("engine/stratified/elimination.py")
):

    @compiled(INTEGERS, INTEGERS, _TABLE, _TABLE, _TABLE, MATRIX, MATRIX, types.boolean)
    def _radii(
        kernel: np.ndarray,
        sizes: np.ndarray,
        loads: np.ndarray,
        operations: np.ndarray,
        kept: np.ndarray,
        rates: np.ndarray,
        states: np.ndarray,
        net_of_growth: bool,
    ) -> np.ndarray:
        n = kernel[Slot.states.value]
        x, numbers, found = np.zeros(n + 2), np.ones((LANES, sizes[0] + 1)), np.empty(len(rates))
        values, matrix = np.empty((sizes[1], LANES)), np.empty(kept.shape)
        x[n], x[n + 1] = len(states) == 0, net_of_growth
        for first in range(0, len(rates), LANES):
            count = min(LANES, len(rates) - first)
            for draw in range(count):
                for i in range(n if len(states) else 0):
                    x[i] = states[first + draw, i]
                call(kernel[Slot.matrices.value], x, rates[first + draw], numbers[draw], x, x, 0)
            values.fill(0.0)
            for i in range(len(loads)):
                target, place = loads[i, 0], loads[i, 1] if loads[i, 1] >= 0 else sizes[0]
                for draw in range(LANES):
                    values[target, draw] += numbers[draw, place]
            for i in range(len(operations)):
                if operations[i, 2] < 0:
                    _divide(values, operations[i, 0], operations[i, 1])
                else:
                    _subtract_product(values, operations[i, 0], operations[i, 1], operations[i, 2])
            for draw in range(count):
                for i in range(len(kept)):
                    for j in range(len(kept)):
                        matrix[i, j] = values[kept[i, j], draw]
                found[first + draw] = spectral_radius(matrix)
        return found


def stratified_radii(model: Model, rates: np.ndarray, states: np.ndarray, net_of_growth: bool) -> np.ndarray:
    """As `driver.radii`."""
    return _radii(compile_kernel(model), *_plan(model), rates, states, net_of_growth)
