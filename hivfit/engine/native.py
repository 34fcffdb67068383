"""Calls and arrays by address, so that code compiled once can serve any model and any data."""

from enum import IntEnum
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

VECTOR = types.float64[::1]
MATRIX = types.float64[:, ::1]
CUBE = types.float64[:, :, ::1]
INTEGERS = types.int64[::1]
_OPTIONS = {"cache": True, "error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}


def compiled(*arguments: Any) -> Any:
    """Compile at import, into the cache folder that the importer holds."""
    return numba.njit(arguments, **_OPTIONS)


def internal(*arguments: Any) -> Any:
    """As `compiled`, for a function that only compiled code calls. The way in from Python is slow to compile."""
    return numba.njit(arguments, no_cpython_wrapper=True, **_OPTIONS)


class Slot(IntEnum):
    """The entries of a kernel: its sizes, then the addresses of its generated functions, or 0."""

    states = 0
    width = 1
    infected = 2
    outputs = 3
    is_vectorised = 4
    advance = 5
    advance_back = 6
    fastest_rate = 7
    susceptibility = 8
    observe = 9
    observe_back = 10
    seed = 11
    seed_back = 12
    rescale = 13
    rescale_back = 14
    matrices = 15
    matrices_back = 16
    # A stratified model's alone. It leaves the run-in, and the R that scales transmission, to its unsplit model.
    advance_normalised = 17
    advance_normalised_back = 18
    spread = 19
    spread_back = 20
    sources = 21


@intrinsic
def call(_context: Any, address: Any, x: Any, p: Any, y: Any, x_bar: Any, p_bar: Any, steps: Any) -> Any:
    """Call a generated function on contiguous arrays."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arrays = zip(signature.args[1:6], values[1:6], strict=True)
        pointers = [context.make_array(kind)(context, builder, value).data for kind, value in arrays]
        kind = ir.FunctionType(ir.VoidType(), [pointer.type for pointer in pointers] + [ir.IntType(64)])
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), [*pointers, values[6]])
        return context.get_dummy_value()

    return types.void(types.int64, x, p, y, x_bar, p_bar, types.int64), emit


@intrinsic
def pointer(_context: Any, address: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], context.get_value_type(signature.return_type))

    return types.voidptr(types.int64), emit
