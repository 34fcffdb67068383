"""SymPy expressions as machine arithmetic, with their exact derivatives in reverse mode."""

import heapq
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import reduce

import sympy as sp
from llvmlite import ir
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanAtom

from hivfit.engine.emitter import REAL, Emitter, Value
from hivfit.errors import HivfitError

_INTRINSICS = {"exp": "exp", "log": "log", "Abs": "fabs", "floor": "floor", "ceiling": "ceil"}
_TRIGONOMETRIC = (
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "sinh",
    "cosh",
    "tanh",
    "asinh",
    "acosh",
    "atanh",
)
_C_FUNCTIONS = {name: name for name in (*_TRIGONOMETRIC, "atan2", "erf", "erfc", "expm1", "log1p")}
_C_FUNCTIONS |= {"gamma": "tgamma", "loggamma": "lgamma", "log2": "log2", "log10": "log10"}
# Roughly, in multiplications: how long a result keeps the processor waiting.
_SLOW = 5


class Arithmetic:
    """Evaluates expressions, each part once, and then carries a gradient back through them.

    A symbol is fetched, unless it has one of the `definitions`.
    """

    def __init__(
        self,
        emitter: Emitter,
        kind: ir.Type,
        fetch: Callable[[sp.Symbol], Value],
        definitions: Mapping[sp.Symbol, sp.Expr] | None = None,
    ) -> None:
        self._code, self._kind, self._fetch, self._definitions = emitter, kind, fetch, definitions or {}
        self._values: dict[sp.Basic, Value] = {}
        self._delays: dict[sp.Basic, int] = {}

    def value(self, node: sp.Basic) -> Value:
        if node.is_Symbol and node not in self._definitions:
            return self._fetch(node)
        if node not in self._values:
            self._values[node] = self._evaluated(node)
        return self._values[node]

    def _parts(self, node: sp.Basic) -> Sequence[sp.Basic]:
        return [self._definitions[node]] if node in self._definitions else node.args

    def _delay(self, node: sp.Basic) -> int:
        if node not in self._delays:
            parts = self._parts(node)
            own = 1 if node.is_Add or node.is_Mul else _SLOW
            self._delays[node] = own + max(map(self._delay, parts)) if parts and not node.is_number else 0
        return self._delays[node]

    def _joined(self, join: Callable[[Value, Value], Value], nodes: Sequence[sp.Basic]) -> Value:
        """Those that are ready first are joined first, so that little waits on a division."""
        waiting = [(self._delay(node), i, self.value(node)) for i, node in enumerate(nodes)]
        heapq.heapify(waiting)
        while len(waiting) > 1:
            (_, _, first), (delay, i, second) = heapq.heappop(waiting), heapq.heappop(waiting)
            heapq.heappush(waiting, (delay + 1, i, join(first, second)))
        return waiting[0][2]

    def _number(self, value: float) -> Value:
        return self._code.number(value, self._kind)

    def _evaluated(self, node: sp.Basic) -> Value:
        code = self._code
        if node.is_number:
            return self._number(float(node))
        if node.is_Symbol:
            return self.value(self._definitions[node])
        if node.is_Add or node.is_Mul:
            return self._joined(code.add if node.is_Add else code.multiply, node.args)
        if node.is_Pow:
            return self._power(node.base, node.exp)
        if isinstance(node, sp.Max | sp.Min):
            return self._joined(code.larger if isinstance(node, sp.Max) else code.smaller, node.args)
        if isinstance(node, sp.Piecewise):
            found = self._number(float("nan"))
            for expression, condition in reversed(node.args):
                found = code.builder.select(self._holds(condition), self.value(expression), found)
            return found
        return self._function(node)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Value:
        code, root = self._code, self.value(base)
        if not (exponent.is_Rational and exponent.q in (1, 2, 4) and abs(exponent.p) <= 5):
            return code.intrinsic("pow", root, self.value(exponent))
        for _ in range(exponent.q // 2):
            root = code.intrinsic("sqrt", root)
        power = code.multiply(*[root] * abs(exponent.p))
        return power if exponent > 0 else code.divide(self._number(1), power)

    def _function(self, node: sp.Basic) -> Value:
        name = type(node).__name__
        if name in _INTRINSICS:
            return self._code.intrinsic(_INTRINSICS[name], *map(self.value, node.args))
        if name in _C_FUNCTIONS:
            return self._code.c_function(_C_FUNCTIONS[name], *map(self.value, node.args))
        # An impulse is the slope of a step, and is zero wherever a solver lands.
        if isinstance(node, sp.DiracDelta):
            return self._number(0)
        for simpler in (node.rewrite(sp.Piecewise), node.rewrite(sp.floor), node.rewrite("sincos")):
            if type(simpler) is not type(node):
                return self.value(simpler)
        raise HivfitError(
            f"a model cannot use {name}. Write it with + - * / **, exp, log, Min, Max, Piecewise and the "
            "trigonometric functions."
        )

    def _holds(self, condition: sp.Basic) -> Value:
        builder = self._code.builder
        if isinstance(condition, BooleanAtom):
            return ir.IntType(1)(bool(condition))
        if isinstance(condition, Relational):
            return builder.fcmp_ordered(condition.rel_op, *map(self.value, condition.args))
        if isinstance(condition, sp.And | sp.Or):
            join = builder.and_ if isinstance(condition, sp.And) else builder.or_
            return reduce(join, map(self._holds, condition.args))
        return self._holds(sp.to_nnf(condition))

    def gradient(self, seeds: Sequence[tuple[sp.Expr, Value]]) -> Mapping[sp.Symbol, Value]:
        """Of the expressions, weighted by their seeds, in each symbol that is fetched."""
        return dict(self.carried_back([(node, lambda seed=seed: seed) for node, seed in seeds]))

    def carried_back(
        self, seeds: Sequence[tuple[sp.Expr, Callable[..., Value]]]
    ) -> Iterator[tuple[sp.Symbol, Value]]:
        """The same, with each seed read as late, and each symbol given as early, as it can be.

        Vectors would otherwise outnumber the registers. For that reason too their sums are kept running.
        """
        waiting: dict[sp.Basic, list[Callable[..., Value]]] = {}
        for node, seed in seeds:
            waiting.setdefault(node, []).append(seed)
        bars: dict[sp.Basic, list[Value]] = {}
        for node in reversed(self._parts_first(waiting)):
            if not (parts := bars.pop(node, []) + [seed() for seed in waiting.get(node, ())]):
                continue
            bar = self._code.total(parts)
            if node.is_Symbol and node not in self._definitions:
                yield node, bar
                continue
            for part, pulled in self._pulled(node, bar):
                own = [*bars.get(part, ()), pulled]
                bars[part] = own if self._kind == REAL else [self._code.add(*own)]

    def _parts_first(self, nodes: Iterable[sp.Basic]) -> list[sp.Basic]:
        """All that varies in them."""
        found: dict[sp.Basic, None] = {}

        def visit(node: sp.Basic) -> None:
            if node not in found and not node.is_number:
                for part in self._parts(node):
                    visit(part)
                found[node] = None

        for node in nodes:
            visit(node)
        return list(found)

    def _pulled(self, node: sp.Basic, bar: Value) -> list[tuple[sp.Basic, Value]]:
        """`bar` times the derivative of the node in each of its parts."""
        if node.is_Symbol:
            return [(self._definitions[node], bar)]
        if node.is_Add or node.is_Mul or node.is_Pow or isinstance(node, sp.Max | sp.Min | sp.exp):
            varying = [(i, part) for i, part in enumerate(node.args) if not part.is_number]
            return [(part, self._by_argument(node, i, bar)) for i, part in varying]
        # So that a function which cannot be compiled is refused by its own name, and not by its derivative's.
        self.value(node)
        # Differentiated whole, a `Piecewise` lets nothing through from a piece that is undefined but not chosen.
        slopes = ((symbol, node.diff(symbol)) for symbol in sorted(node.free_symbols, key=str))
        return [(symbol, self._code.multiply(bar, self.value(slope))) for symbol, slope in slopes]

    def _by_argument(self, node: sp.Basic, i: int, bar: Value) -> Value:
        code = self._code
        if node.is_Add:
            return bar
        if node.is_Mul:
            others = [part for j, part in enumerate(node.args) if j != i]
            return code.multiply(bar, self._joined(code.multiply, others))
        own = self.value(node)
        if isinstance(node, sp.exp):
            return code.multiply(bar, own)
        if node.is_Pow and i == 1:
            return code.multiply(bar, code.multiply(own, code.intrinsic("log", self.value(node.base))))
        if node.is_Pow:
            lower = code.multiply(own, own) if node.exp == -1 else self._power(node.base, node.exp - 1)
            return code.multiply(bar, code.multiply(self.value(node.exp), lower))
        chosen = code.builder.fcmp_ordered("==", own, self.value(node.args[i]))
        return code.builder.select(chosen, bar, self._number(0))


def in_scalars(
    code: Emitter, values: Mapping[sp.Symbol, Value], definitions: Mapping[sp.Symbol, sp.Expr]
) -> Arithmetic:
    return Arithmetic(code, REAL, values.__getitem__, definitions)
