"""Writes one function in LLVM's language: its loops, its memory and its arithmetic.

Numba is left out here because it takes longer to compile than all the rest, and will not promise vector code.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir

from hivfit.errors import HivfitError
from hivfit.processor import LANES

REAL, INDEX = ir.DoubleType(), ir.IntType(64)
VECTOR = ir.VectorType(REAL, LANES)
ARGUMENTS = ("x", "p", "y", "x_bar", "p_bar")
Value: TypeAlias = Any
_FLAGS = ("contract", "arcp", "nsz")
_UNROLLED = 4
_LANE = ir.IntType(32)
# Samplers' threads have small stacks.
_MOST_SCRATCH = 100_000


@dataclass(frozen=True)
class Array:
    """A stretch of one of a function's memories. Its gradient is at the same place in `MEMORY_bar`."""

    memory: str
    offset: int
    size: int

    @property
    def bar(self) -> "Array":
        return Array(f"{self.memory}_bar", self.offset, self.size)

    def part(self, offset: int, size: int = 1) -> "Array":
        return Array(self.memory, self.offset + offset, size)


@cache
def _mask(lanes: tuple[int, ...]) -> Value:
    return ir.VectorType(_LANE, len(lanes))(list(lanes))


class Emitter:
    """The function has the signature that `generate.py` describes."""

    def __init__(self, module: ir.Module, name: str) -> None:
        kind = ir.FunctionType(ir.VoidType(), [REAL.as_pointer()] * len(ARGUMENTS) + [INDEX])
        function = ir.Function(module, kind, name)
        self.module, self.builder = module, ir.IRBuilder(function.append_basic_block())
        self.memories: dict[str, Value] = dict(zip(ARGUMENTS, function.args, strict=False))
        self.steps, self._scratch = function.args[-1], 0

    def reserve(self, memory: str, size: int) -> None:
        self._scratch += size
        if self._scratch > _MOST_SCRATCH:
            raise HivfitError("this model has too many strata to compile. Merge some levels.")
        space = self.builder.alloca(REAL, max(size, 1))
        space.align = 8 * LANES
        self.memories[memory] = space

    def table(self, values: Sequence[float], kind: ir.Type) -> Value:
        """The address of constants."""
        content = np.array([*values, 0], dtype=float if kind == REAL else np.int64).tobytes()
        constant = ir.Constant(ir.ArrayType(ir.IntType(8), len(content)), bytearray(content))
        variable = ir.GlobalVariable(self.module, constant.type, self.module.get_unique_name("table"))
        variable.initializer, variable.global_constant, variable.linkage = constant, True, "private"
        variable.align = 8 * LANES
        return self.builder.bitcast(variable, kind.as_pointer())

    def entry(self, table: Value, at: Value) -> Value:
        return self.builder.load(self.builder.gep(table, [at]))

    def address(self, array: Array, at: Value = None, kind: ir.Type = REAL) -> Value:
        start = self.builder.gep(self.memories[array.memory], [INDEX(array.offset)])
        return self.builder.bitcast(start if at is None else self.builder.gep(start, [at]), kind.as_pointer())

    def load(self, array: Array, at: Value = None, kind: ir.Type = REAL) -> Value:
        return self.builder.load(self.address(array, at, kind), align=8)

    def store(self, value: Value, array: Array, at: Value = None) -> None:
        self.builder.store(value, self.address(array, at, value.type), align=8)

    def accumulate(self, value: Value, array: Array, at: Value = None) -> None:
        self.store(self.add(self.load(array, at, value.type), value), array, at)

    def loop(
        self, start: Value, stop: Value, body: Callable[..., Any], carried: Sequence[Value] = ()
    ) -> list[Value]:
        """`body` takes the index and the `carried` values, and returns their next ones. It may run no times."""
        builder = self.builder
        before, (head, inside, after) = builder.block, (builder.append_basic_block() for _ in range(3))
        builder.branch(head)
        builder.position_at_end(head)
        index, *values = (builder.phi(value.type) for value in (start, *carried))
        builder.cbranch(builder.icmp_signed("<", index, stop), inside, after)
        builder.position_at_end(inside)
        following = body(index, *values)
        updates = [builder.add(index, INDEX(1)), *(following if carried else ())]
        for phi, first, update in zip((index, *values), (start, *carried), updates, strict=True):
            phi.add_incoming(first, before)
            phi.add_incoming(update, builder.block)
        builder.branch(head)
        builder.position_at_end(after)
        return values

    def along(self, size: int, body: Callable[[Value, ir.Type], None]) -> None:
        """Calls `body` with each vector's place in an array of this size, or once for a single number."""
        if size == 1:
            body(INDEX(0), REAL)
        elif size == LANES:
            body(INDEX(0), VECTOR)
        else:
            self.loop(INDEX(0), INDEX(size // LANES), lambda block: body(self.scaled(block, LANES), VECTOR))

    def briskly_along(self, size: int, body: Callable[[Value, ir.Type], None]) -> None:
        """For a body so short that the loop's own work would tell."""

        def several(round_: Value) -> None:
            for i in range(_UNROLLED):
                body(self.builder.add(self.scaled(round_, stride), INDEX(i * LANES)), VECTOR)

        stride = _UNROLLED * LANES
        self.loop(INDEX(0), INDEX(size // stride), several)
        for at in range(size - size % stride, size, LANES):
            body(INDEX(at), VECTOR)

    def clear(self, array: Array) -> None:
        self.briskly_along(array.size, lambda at, kind: self.store(self.number(0, kind), array, at))

    def copy(self, source: Array, target: Array) -> None:
        self.briskly_along(source.size, lambda at, kind: self.store(self.load(source, at, kind), target, at))

    def scaled(self, index: Value, times: int) -> Value:
        return self.builder.mul(index, INDEX(times))

    def number(self, value: float, kind: ir.Type) -> Value:
        return REAL(value) if kind == REAL else VECTOR([float(value)] * LANES)

    def in_every_lane(self, value: Value) -> Value:
        first = self.builder.insert_element(VECTOR(None), value, _LANE(0))
        return self.builder.shuffle_vector(first, first, ir.VectorType(_LANE, LANES)(None))

    def shuffled(self, vector: Value, lanes: Sequence[int]) -> Value:
        if tuple(lanes) == tuple(range(vector.type.count)):
            return vector
        return self.builder.shuffle_vector(vector, vector, _mask(tuple(lanes)))

    def sum_of_lanes(self, vector: Value) -> Value:
        while (half := vector.type.count // 2) > 0:
            vector = self.add(
                self.shuffled(vector, range(half)), self.shuffled(vector, range(half, 2 * half))
            )
        return self.builder.extract_element(vector, _LANE(0))

    def total(self, parts: Sequence[Value]) -> Value:
        """Added as a tree, so that no step waits on a long chain of others."""
        half = math.ceil(len(parts) / 2)
        return parts[0] if len(parts) == 1 else self.add(self.total(parts[:half]), self.total(parts[half:]))

    def add(self, first: Value, *others: Value) -> Value:
        for other in others:
            first = self.builder.fadd(first, other, flags=_FLAGS)
        return first

    def multiply(self, first: Value, *others: Value) -> Value:
        for other in others:
            first = self.builder.fmul(first, other, flags=_FLAGS)
        return first

    def divide(self, top: Value, bottom: Value) -> Value:
        return self.builder.fdiv(top, bottom, flags=_FLAGS)

    def larger(self, first: Value, second: Value) -> Value:
        """NaN if either is."""
        builder = self.builder
        larger = builder.select(builder.fcmp_ordered(">", first, second), first, second)
        return builder.select(builder.fcmp_unordered("uno", first, first), first, larger)

    def smaller(self, first: Value, second: Value) -> Value:
        builder = self.builder
        return builder.fneg(self.larger(builder.fneg(first), builder.fneg(second)))

    def intrinsic(self, name: str, *arguments: Value) -> Value:
        return self._call(f"llvm.{name}.{'' if arguments[0].type == REAL else f'v{LANES}'}f64", arguments)

    def c_function(self, name: str, *arguments: Value) -> Value:
        """One of C's, lane by lane."""
        if arguments[0].type == REAL:
            return self._call(name, arguments)
        builder, found = self.builder, VECTOR(None)
        for lane in map(_LANE, range(LANES)):
            own = self._call(name, [builder.extract_element(vector, lane) for vector in arguments])
            found = builder.insert_element(found, own, lane)
        return found

    def _call(self, name: str, arguments: Sequence[Value]) -> Value:
        signature = ir.FunctionType(arguments[0].type, [one.type for one in arguments])
        function = self.module.globals.get(name) or ir.Function(self.module, signature, name)
        return self.builder.call(function, arguments)
