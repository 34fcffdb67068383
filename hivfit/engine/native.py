"""Calls and arrays by address, so that code compiled once can serve any model and any data."""

from enum import IntEnum
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

VECTOR = types.float64[::1]
MATRIX = types.float64[:, ::1]
CUBE = types.float64[:, :, ::1]
INTEGERS = types.int64[::1]
_OPTIONS = {"cache": True, "error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}
# Lets a sum be taken in any order, and so in vectors.
ANY_ORDER = {"contract", "reassoc"}


def compiled(*arguments: Any) -> Any:
    """Compile at import, into the cache folder that the importer holds."""
    return numba.njit(arguments, **_OPTIONS)


def internal(*arguments: Any, **options: Any) -> Any:
    """As `compiled`, for a function that only compiled code calls. The way in from Python is slow to compile."""
    return numba.njit(arguments, no_cpython_wrapper=True, **_OPTIONS, **options)


class Slot(IntEnum):
    """The entries of a kernel: its sizes, then the addresses of its generated functions, or 0."""

    states = 0
    width = 1
    infected = 2
    outputs = 3
    is_vectorised = 4
    stage = 5
    advance = 6
    advance_back = 7
    fastest_rate = 8
    susceptibility = 9
    observe = 10
    observe_back = 11
    seed = 12
    seed_back = 13
    rescale = 14
    rescale_back = 15
    matrices = 16
    matrices_back = 17
    # A stratified model's alone. It leaves the run-in, and the R that scales transmission, to its unsplit model.
    advance_normalised = 18
    advance_normalised_back = 19
    spread = 20
    spread_back = 21
    sources = 22


def _emit_call(builder: Any, address: Any, pointers: list[Any], steps: Any) -> None:
    kind = ir.FunctionType(ir.VoidType(), [pointer.type for pointer in pointers] + [ir.IntType(64)])
    builder.call(builder.inttoptr(address, kind.as_pointer()), [*pointers, steps])


@intrinsic
def evaluated(_context: Any, address: Any, x: Any, p: Any) -> Any:
    """The result of a generated function that gives one number."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arrays = zip(signature.args[1:], values[1:], strict=True)
        pointers = [context.make_array(kind)(context, builder, value).data for kind, value in arrays]
        result = cgutils.alloca_once_value(builder, ir.DoubleType()(0))
        _emit_call(builder, values[0], [*pointers, result, result, result], ir.IntType(64)(0))
        return builder.load(result)

    return types.float64(types.int64, x, p), emit


@intrinsic
def call(_context: Any, address: Any, x: Any, p: Any, y: Any, x_bar: Any, p_bar: Any, steps: Any) -> Any:
    """Call a generated function on contiguous arrays."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arrays = zip(signature.args[1:6], values[1:6], strict=True)
        pointers = [context.make_array(kind)(context, builder, value).data for kind, value in arrays]
        _emit_call(builder, values[0], pointers, values[6])
        return context.get_dummy_value()

    return types.void(types.int64, x, p, y, x_bar, p_bar, types.int64), emit


@intrinsic
def pointer(_context: Any, address: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], context.get_value_type(signature.return_type))

    return types.voidptr(types.int64), emit
