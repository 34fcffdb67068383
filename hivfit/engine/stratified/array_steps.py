"""The four kinds of step that stratified code is made of. Each writes itself forwards, and in reverse mode.

More strata only lengthen a step's loops and tables, apart from a product, which has a line for each of its strips.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from typing import Any, NamedTuple

import sympy as sp

from hivfit.engine.arithmetic import Arithmetic
from hivfit.engine.emitter import INDEX, REAL, VECTOR, Array, Emitter, Value
from hivfit.processor import LANES

CONSTANTS = "constants"
_APART = 16


@dataclass(frozen=True)
class Elementwise:
    """The same expressions in every stratum. An input of size 1 serves them all."""

    results: Mapping[Array, sp.Expr]
    inputs: Mapping[sp.Symbol, Array]

    def _arithmetic(self, code: Emitter, at: Value, kind: Any) -> Arithmetic:
        def fetch(symbol: sp.Symbol) -> Value:
            array = self.inputs[symbol]
            if array.size == 1 and kind == VECTOR:
                return code.in_every_lane(code.load(array))
            return code.load(array, at, kind)

        return Arithmetic(code, kind, fetch)

    def forward(self, code: Emitter) -> None:
        def body(at: Value, kind: Any) -> None:
            arithmetic = self._arithmetic(code, at, kind)
            for array, expression in self.results.items():
                code.store(arithmetic.value(expression), array, at)

        code.along(next(iter(self.results)).size, body)

    def reverse(self, code: Emitter) -> None:
        def body(at: Value, kind: Any) -> None:
            seeds = [(own, partial(code.load, array.bar, at, kind)) for array, own in self.results.items()]
            for symbol, bar in self._arithmetic(code, at, kind).carried_back(seeds):
                array = self.inputs[symbol]
                if array.memory == CONSTANTS:
                    continue
                if array.size == 1 and kind == VECTOR:
                    code.accumulate(code.sum_of_lanes(bar), array.bar)
                else:
                    code.accumulate(bar, array.bar, at)

        code.along(next(iter(self.results)).size, body)


@dataclass(frozen=True)
class Gather:
    """Each entry is a place in `source`, a place in `target`, and the multiple of the one that the other is set to."""

    source: Array
    target: Array
    entries: Sequence[tuple[int, int, float]]

    def _each(self, code: Emitter, body: Callable[[Value, Value, Value], None]) -> None:
        # In reverse, neighbours with one source would wait on each other's sums.
        entries = sorted(self.entries, key=lambda entry: entry[1] % _APART)
        tables = [
            code.table([entry[i] for entry in entries], kind) for i, kind in enumerate((INDEX, INDEX, REAL))
        ]
        code.loop(INDEX(0), INDEX(len(entries)), lambda i: body(*(code.entry(table, i) for table in tables)))

    def forward(self, code: Emitter) -> None:
        code.clear(self.target)
        self._each(
            code,
            lambda s, t, times: code.store(code.multiply(times, code.load(self.source, s)), self.target, t),
        )

    def reverse(self, code: Emitter) -> None:
        source, target = self.source.bar, self.target.bar
        self._each(
            code, lambda s, t, times: code.accumulate(code.multiply(times, code.load(target, t)), source, s)
        )


@dataclass(frozen=True)
class Totals:
    """Sets each result to the sum of its vector, weighted by constants."""

    weights: Array
    results: Mapping[Array, Array]

    def forward(self, code: Emitter) -> None:
        def block(index: Value, *sums: Value) -> list[Value]:
            at = code.scaled(index, LANES)
            weight, vectors = code.load(self.weights, at, VECTOR), self.results.values()
            terms = (code.multiply(weight, code.load(vector, at, VECTOR)) for vector in vectors)
            return [code.add(total, term) for total, term in zip(sums, terms, strict=True)]

        zeros = [code.number(0, VECTOR)] * len(self.results)
        sums = code.loop(INDEX(0), INDEX(self.weights.size // LANES), block, zeros)
        for result, total in zip(self.results, sums, strict=True):
            code.store(code.sum_of_lanes(total), result)

    def reverse(self, code: Emitter) -> None:
        seeds = [code.in_every_lane(code.load(result.bar)) for result in self.results]

        def body(at: Value, kind: Any) -> None:
            weight = code.load(self.weights, at, kind)
            for seed, vector in zip(seeds, self.results.values(), strict=True):
                code.accumulate(code.multiply(weight, seed), vector.bar, at)

        code.along(self.weights.size, body)


class Strip(NamedTuple):
    """At most one entry for each row of a vector of rows. Their columns are the `lanes` of one vector of columns."""

    rows: int
    columns: int
    lanes: tuple[int, ...]


class Pattern:
    """Where a sparse matrix is not zero, as strips."""

    def __init__(self, pairs: Iterable[tuple[int, int]]) -> None:
        chosen: dict[tuple[int, int, int], dict[int, int]] = {}
        for row, column in sorted(pairs):
            layers = ((row // LANES, column // LANES, layer) for layer in count())
            free = next(key for key in layers if row not in chosen.get(key, ()))
            chosen.setdefault(free, {})[row] = column
        self.strips, self.size = list[Strip](), LANES * len(chosen)
        self.places: dict[tuple[int, int], int] = {}
        for i, ((rows, columns, _), own) in enumerate(sorted(chosen.items())):
            # A row with no entry reads a column that another does, since padding may not hold a number.
            read = (own.get(LANES * rows + lane, min(own.values())) for lane in range(LANES))
            self.strips.append(Strip(rows, columns, tuple(column % LANES for column in read)))
            self.places |= {(row, column): LANES * i + row % LANES for row, column in own.items()}


class Term(NamedTuple):
    matrix: Array
    transposed: Array
    vector: Array
    result: Array


@dataclass(frozen=True)
class Product:
    """For each term, sets `result` to `matrix @ vector`, or `adds` that to it. The matrices share a pattern."""

    pattern: Pattern
    transposed: Pattern
    terms: Sequence[Term]
    adds: bool

    def forward(self, code: Emitter) -> None:
        for terms in self._alike():
            pairs = [(one.vector, one.result) for one in terms]
            _multiply(code, self.pattern, terms[0].matrix, pairs, adds=self.adds)

    def reverse(self, code: Emitter) -> None:
        for terms in self._alike():
            pairs = [(one.result.bar, one.vector.bar) for one in terms]
            _multiply(code, self.transposed, terms[0].transposed, pairs, adds=True)
            if terms[0].matrix.memory != CONSTANTS:
                self._matrix_gradient(code, terms[0].matrix, [(one.vector, one.result.bar) for one in terms])

    def _alike(self) -> Iterable[list[Term]]:
        """Terms that one loop can serve."""
        groups: dict[tuple[Array, str, str], list[Term]] = {}
        for term in self.terms:
            groups.setdefault((term.matrix, term.vector.memory, term.result.memory), []).append(term)
        return groups.values()

    def _matrix_gradient(self, code: Emitter, matrix: Array, pairs: Sequence[tuple[Array, Array]]) -> None:
        strips = self.pattern.strips

        def term(vector: _Place, seeds: _Place, *sums: Value) -> list[Value]:
            parts = (code.multiply(seeds.load(code, one.rows), vector.read(code, one)) for one in strips)
            return [code.add(total, part) for total, part in zip(sums, parts, strict=True)]

        for i, total in enumerate(_each_pair(code, pairs, term, [code.number(0, VECTOR)] * len(strips))):
            code.accumulate(total, matrix.bar.part(LANES * i))


@dataclass
class _Place:
    """Of an array, where a loop may decide how far along its memory that is."""

    array: Array
    at: Value = None
    loaded: dict[int, Value] = field(default_factory=dict)

    def load(self, code: Emitter, vector: int) -> Value:
        if vector not in self.loaded:
            self.loaded[vector] = code.load(self.array.part(LANES * vector), self.at, VECTOR)
        return self.loaded[vector]

    def read(self, code: Emitter, strip: Strip) -> Value:
        return code.shuffled(self.load(code, strip.columns), strip.lanes)


def _each_pair(
    code: Emitter,
    pairs: Sequence[tuple[Array, Array]],
    body: Callable[..., Any],
    carried: Sequence[Value] = (),
) -> list[Value]:
    """Calls `body` with the places of each pair. The first of every pair are in one memory, as are the second."""
    if len(pairs) == 1:
        return body(*map(_Place, pairs[0]), *carried)
    memories = [Array(array.memory, 0, array.size) for array in pairs[0]]
    offsets = [code.table([array.offset for array in side], INDEX) for side in zip(*pairs, strict=True)]

    def pair(i: Value, *values: Value) -> Any:
        places = (_Place(own, code.entry(table, i)) for own, table in zip(memories, offsets, strict=True))
        return body(*places, *values)

    return code.loop(INDEX(0), INDEX(len(pairs)), pair, carried)


def _multiply(
    code: Emitter, pattern: Pattern, matrix: Array, pairs: Sequence[tuple[Array, Array]], *, adds: bool
) -> None:
    """The matrix times the first of each pair goes to the second."""
    entries = [_Place(matrix).load(code, i) for i in range(len(pattern.strips))]

    def term(vector: _Place, result: _Place) -> None:
        parts: dict[int, list[Value]] = {}
        for strip, own in zip(pattern.strips, entries, strict=True):
            parts.setdefault(strip.rows, []).append(code.multiply(own, vector.read(code, strip)))
        write = code.accumulate if adds else code.store
        for rows in parts if adds else range(result.array.size // LANES):
            total = code.total(parts.get(rows, [code.number(0, VECTOR)]))
            write(total, result.array.part(LANES * rows), result.at)

    _each_pair(code, pairs, term)
