"""A calculation on arrays over strata, from which a function and its exact gradient are both written.

Rates hold for a year, so what depends on them alone is `steady`: it is worked out, and differentiated, once.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import sympy as sp

from hivfit.engine.emitter import REAL, Array, Emitter
from hivfit.engine.rows import KEPT_ON_TAPE, LONGEST_KEPT
from hivfit.engine.stratified.array_steps import (
    CONSTANTS,
    Elementwise,
    Gather,
    Pattern,
    Product,
    Term,
    Totals,
)
from hivfit.models.strata.stratum_rates import Sparse
from hivfit.processor import padded

# Memories: distinct products of parameters; arrays of those; those that only the way back needs;
_NUMBERS, _STEADY, _TRANSPOSED = "numbers", "steady", "transposed"
# steady arrays that are worked out from others; short arrays, which a tape has room for; the rest.
_FORMULAS, KEPT, _WORK = "formulas", "kept", "work"


class ArrayProgram:
    """Each array is known by a symbol, so that expressions can use it."""

    def __init__(self, parameters: Sequence[sp.Symbol]) -> None:
        self.arrays = {symbol: Array("p", j, 1) for j, symbol in enumerate(parameters)}
        self.steps: list[Elementwise | Product | Totals] = []
        self._sizes = dict.fromkeys((_STEADY, _TRANSPOSED, _FORMULAS, KEPT, _WORK), 0)
        self._formulas: dict[sp.Expr, sp.Symbol] = {}
        self._numbers: dict[sp.Expr, int] = {}
        self._entries: dict[str, list[tuple[int, int, float]]] = {_STEADY: [], _TRANSPOSED: []}
        self.constants: list[float] = []
        self._known: dict[tuple[str, tuple[sp.Expr, ...]], sp.Symbol] = {}

    def named(self, array: Array) -> sp.Symbol:
        symbol = sp.Symbol(f"array {len(self.arrays):04}", real=True)
        self.arrays[symbol] = array
        return symbol

    def _new(self, memory: str, size: int) -> Array:
        array = Array(memory, self._sizes[memory], size)
        self._sizes[memory] += padded(size)
        return array

    def _result(self, size: int) -> Array:
        """Short arrays tend to come in chains, each waiting on the last, so they are slow to work out again."""
        has_room = self._sizes[KEPT] + padded(size) <= KEPT_ON_TAPE
        return self._new(KEPT if size <= LONGEST_KEPT and has_room else _WORK, size)

    def steady(self, values: Sequence[sp.Expr], memory: str = _STEADY) -> sp.Symbol:
        """An array of expressions in the parameters."""
        values = tuple(map(sp.sympify, values))
        if (memory, values) not in self._known:
            size = padded(len(values))
            if all(value.is_number for value in values):
                array = Array(CONSTANTS, len(self.constants), size)
                self.constants += [*map(float, values), *[0.0] * (size - len(values))]
            else:
                array = self._new(memory, size)
                for place, value in enumerate(values, array.offset):
                    if value != 0:
                        multiple, rest = value.as_coeff_Mul()
                        number = self._numbers.setdefault(rest, len(self._numbers))
                        self._entries[memory].append((number, place, float(multiple)))
            self._known[memory, values] = self.named(array)
        return self._known[memory, values]

    def steady_formula(self, expression: sp.Expr, size: int) -> sp.Symbol:
        """An array that follows, element by element, from parameters and from what `steady` gives."""
        if expression.is_Symbol and self.arrays[expression].size == size:
            return expression
        if expression not in self._formulas:
            self._formulas[expression] = self.named(self._new(_FORMULAS, size))
        return self._formulas[expression]

    def compute(
        self, expressions: Sequence[sp.Expr], size: int, into: Sequence[Array] | None = None
    ) -> list[sp.Symbol]:
        """Element by element."""
        results = into or [self._result(size) for _ in expressions]
        if expressions:
            self.steps.append(
                Elementwise(dict(zip(results, map(sp.sympify, expressions), strict=True)), self.arrays)
            )
        return [self.named(array) for array in results]

    def products(
        self,
        terms: Sequence[tuple[Sparse, sp.Symbol]],
        rows: int,
        added_to: Sequence[sp.Symbol] | None = None,
    ) -> list[sp.Symbol]:
        """Each matrix times its vector."""
        pairs = {pair for matrix, _ in terms for pair, value in matrix.items() if value != 0}
        if not pairs:
            return list(added_to or self.compute([sp.S.Zero] * len(terms), padded(rows)))
        results = list(added_to or [self.named(self._result(padded(rows))) for _ in terms])
        pattern, flipped = Pattern(pairs), Pattern((c, r) for r, c in pairs)
        laid_out = [
            Term(
                self._matrix(matrix, pattern, _STEADY),
                self._matrix({(c, r): value for (r, c), value in matrix.items()}, flipped, _TRANSPOSED),
                self.arrays[vector],
                self.arrays[result],
            )
            for (matrix, vector), result in zip(terms, results, strict=True)
        ]
        self.steps.append(Product(pattern, flipped, laid_out, bool(added_to)))
        return results

    def sums(self, weights: Sequence[sp.Expr], vectors: Sequence[sp.Symbol]) -> list[sp.Symbol]:
        """Each vector's weighted sum, as a single number."""
        results = {self._result(1): self.arrays[vector] for vector in vectors}
        self.steps.append(Totals(self.arrays[self.steady(weights)], results))
        return [self.named(total) for total in results]

    def _matrix(self, matrix: Mapping[tuple[int, int], sp.Expr], pattern: Pattern, memory: str) -> Array:
        values = [sp.S.Zero] * pattern.size
        for pair, value in matrix.items():
            if value != 0:
                values[pattern.places[pair]] = value
        return self.arrays[self.steady(values, memory)]

    def _whole(self, memory: str) -> Array:
        return Array(memory, 0, padded(len(self._numbers)) if memory == _NUMBERS else self._sizes[memory])

    def steady_steps(self, memory: str = _STEADY) -> list[Elementwise | Gather]:
        gather = Gather(self._whole(_NUMBERS), self._whole(memory), self._entries[memory])
        numbers = {Array(_NUMBERS, i, 1): expression for expression, i in self._numbers.items()}
        if memory == _TRANSPOSED:
            return [gather]
        formulas = {self.arrays[symbol]: expression for expression, symbol in self._formulas.items()}
        before, after = ([Elementwise(own, self.arrays)] if own else [] for own in (numbers, formulas))
        return [*before, gather, *after]

    def begin(self, code: Emitter, *, gradient: bool) -> None:
        """Comes first in a function: it reserves memory, and works out what is steady."""
        code.memories[CONSTANTS] = code.table(self.constants, REAL)
        for memory in (_NUMBERS, _STEADY, _FORMULAS, KEPT, _WORK):
            for name in (memory, f"{memory}_bar")[: 1 + gradient]:
                code.reserve(name, self._whole(memory).size)
        if gradient:
            code.reserve(_TRANSPOSED, self._sizes[_TRANSPOSED])
            for memory in (_NUMBERS, _STEADY, _FORMULAS):
                code.clear(self._whole(memory).bar)
        for memory in (_STEADY, _TRANSPOSED)[: 1 + gradient]:
            for step in self.steady_steps(memory):
                step.forward(code)

    def forward(self, code: Emitter) -> None:
        for step in self.steps:
            step.forward(code)

    def reverse(self, code: Emitter, *, taped: bool) -> None:
        """From seeds in `y_bar`, adds to `x_bar`. It works out again all but the results, and what was `taped`."""
        known = ("y", KEPT) if taped else ("y",)
        for memory in (KEPT, _WORK):
            code.clear(self._whole(memory).bar)
        for step in self.steps:
            if isinstance(step, Product):
                replace(step, terms=[term for term in step.terms if term.result.memory not in known]).forward(
                    code
                )
            elif needed := {array: own for array, own in step.results.items() if array.memory not in known}:
                replace(step, results=needed).forward(code)  # type: ignore[arg-type]
        for step in reversed(self.steps):
            step.reverse(code)

    def end_reverse(self, code: Emitter) -> None:
        """Adds to `p_bar` what the steady arrays have gathered."""
        for step in reversed(self.steady_steps(_STEADY)):
            step.reverse(code)
