"""The peers' side: a declaration as JAX functions, with RK4 written by hand. Strata are vectors, not unrolled."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

import diffrax
import jax
import jax.numpy as jnp
import numpy as np
import sympy as sp

from hivfit.engine.emitter import Array
from hivfit.engine.stratified.array_program import ArrayProgram
from hivfit.engine.stratified.array_steps import CONSTANTS, Elementwise, Gather, Product
from hivfit.models import Model
from hivfit.models.equations import expand_population

Slope = Callable[[Any, Any], Any]


def in_jax(model: Model, inputs: Sequence[sp.Symbol], expressions: Any) -> Callable[[Any, Any], Any]:
    """A function of the inputs and the model's parameters."""
    expanded = [expand_population(model, sp.sympify(one)) for one in expressions]
    parameters = [parameter.symbol for parameter in model.parameters.values()]
    made = sp.lambdify((list(inputs), parameters), expanded, "jax", cse=True, dummify=True)
    return lambda x, p: jnp.array(made(x, p), dtype=float)


def rk4_step(slope: Slope, x: Any, p: Any, h: Any) -> Any:
    k1 = slope(x, p)
    k2 = slope(x + h / 2 * k1, p)
    k3 = slope(x + h / 2 * k2, p)
    return x + h / 6 * (k1 + 2 * (k2 + k3) + slope(x + h * k3, p))


def tsit5_step(slope: Slope, x: Any, p: Any, h: Any) -> Any:
    solver, term = diffrax.Tsit5(), diffrax.ODETerm(lambda _, y, own: slope(y, own))
    return solver.step(term, 0.0, h, x, p, solver.init(term, 0.0, h, x, p), False)[0]


def by_year(
    step: Callable[..., Any], slope: Slope, start: Any, states: int, steady: Any, steps: np.ndarray
) -> Any:
    """Each year's last states and its tallies, in one `lax.scan`. `steady` and `steps` are by year."""
    ends, years = np.cumsum(steps), np.repeat(np.arange(len(steps)), steps)
    is_first, is_state = np.isin(np.arange(ends[-1]), ends - steps), np.arange(len(start)) < states

    def advance(row: Any, when: Any) -> tuple[Any, Any]:
        own, h, first = when
        row = step(slope, jnp.where(first & ~is_state, 0, row), own, h)
        return row, row

    by_step = jax.tree.map(lambda values: values[years], steady), 1 / steps[years], is_first
    return jax.lax.scan(advance, start, by_step)[1][ends - 1]


class Vectorised:
    """One of a stratified model's calculations, step for step as hivfit compiles it, with dense matrices."""

    def __init__(self, program: ArrayProgram, size: int) -> None:
        self.program, self.size = program, size

    def steady(self, p: Any) -> dict[str, Any]:
        """What holds for a year, so that no step works it out again."""
        memory = _Memory({"p": p}, self.program)
        for step in self.program.steady_steps():
            if not isinstance(step, Gather) or step.entries:
                self._run(step, memory)
        for step in (step for step in self.program.steps if isinstance(step, Product)):
            pairs, places = np.array(list(step.pattern.places)), np.array(list(step.pattern.places.values()))
            for term in step.terms:
                dense = jnp.zeros((term.result.size, term.vector.size))
                memory.known[f"matrix {term.matrix}"] = dense.at[*pairs.T].set(memory[term.matrix][places])
        # Each array apart: the gradient of a slice would be as long as the whole.
        is_steady = {*(key.split()[0] for key in memory.known)}
        used = {_key(array): memory[array] for array in self._inputs() if array.memory in is_steady}
        return used | {key: value for key, value in memory.known.items() if key.startswith("matrix")}

    def _inputs(self) -> Iterator[Array]:
        for step in self.program.steps:
            if isinstance(step, Elementwise):
                yield from (
                    step.inputs[symbol] for one in step.results.values() for symbol in one.free_symbols
                )
            elif isinstance(step, Product):
                yield from (term.vector for term in step.terms)
            else:
                yield from (step.weights, *step.results.values())

    def __call__(self, x: Any, steady: dict[str, Any]) -> Any:
        offsets = sorted({0, *(array.offset for array in self._inputs() if array.memory == "x")})
        parts = {f"x {offset}": part for offset, part in zip(offsets, jnp.split(x, offsets[1:]), strict=True)}
        memory = _Memory(steady | parts, self.program)
        for step in self.program.steps:
            self._run(step, memory)
        return memory.whole("y", self.size)

    def _run(self, step: Any, memory: "_Memory") -> None:
        if isinstance(step, Elementwise):
            symbols = sorted(set().union(*(one.free_symbols for one in step.results.values())), key=str)
            function = _lambdified(tuple(symbols), tuple(step.results.values()))
            values = function(*(memory[step.inputs[symbol]] for symbol in symbols))
            for array, value in zip(step.results, values, strict=True):
                memory[array] = jnp.broadcast_to(value, array.size) if array.size > 1 else value
        elif isinstance(step, Gather):
            source, target, times = map(np.array, zip(*step.entries, strict=True))
            numbers = memory.whole(step.source.memory, step.source.size)
            memory.known[step.target.memory] = (
                jnp.zeros(step.target.size).at[target].set(times * numbers[source])
            )
        elif isinstance(step, Product):
            for matrix in dict.fromkeys(term.matrix for term in step.terms):
                terms = [term for term in step.terms if term.matrix == matrix]
                products = (
                    jnp.stack([memory[term.vector] for term in terms]) @ memory.known[f"matrix {matrix}"].T
                )
                for term, product in zip(terms, products, strict=True):
                    memory[term.result] = memory.known.get(_key(term.result), 0) + product
        else:
            for result, vector in step.results.items():
                memory[result] = memory[step.weights] @ memory[vector]


@cache
def _lambdified(symbols: tuple[sp.Symbol, ...], expressions: tuple[sp.Expr, ...]) -> Callable[..., Any]:
    return sp.lambdify(symbols, list(expressions), "jax", cse=True, dummify=True)


def _key(array: Array) -> str:
    return f"{array.memory} {array.offset}"


class _Memory:
    """`known` has whole memories by name, and single arrays by their memory and their offset."""

    def __init__(self, known: dict[str, Any], program: ArrayProgram) -> None:
        self.known, self._constants = dict(known), np.array(program.constants)

    def _parts(self, memory: str) -> dict[int, Any]:
        keys = (key.split(" ", 1) for key in self.known if key.startswith(f"{memory} "))
        return {int(offset): self.known[f"{memory} {offset}"] for _, offset in keys}

    def __setitem__(self, array: Array, value: Any) -> None:
        self.known[_key(array)] = value

    def __getitem__(self, array: Array) -> Any:
        whole, start = self._constants if array.memory == CONSTANTS else self.known.get(array.memory), 0
        if whole is None:
            parts = self._parts(array.memory)
            start = max((offset for offset in parts if offset <= array.offset), default=0)
            whole = jnp.atleast_1d(parts.get(start, jnp.zeros(0)))
        at = array.offset - start
        if at >= len(whole):
            return jnp.zeros(array.size)
        return whole[at] if array.size == 1 else whole[at : at + array.size]

    def whole(self, memory: str, size: int) -> Any:
        pieces, filled = [], 0
        for offset, values in sorted(self._parts(memory).items()):
            pieces += [jnp.zeros(offset - filled), jnp.atleast_1d(values)]
            filled = offset + len(pieces[-1])
        return jnp.concatenate([*pieces, jnp.zeros(size - filled)])
