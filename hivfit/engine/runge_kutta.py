"""One RK4 year of a model that is written out state by state, and its exact adjoint."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import sympy as sp

from hivfit.engine.arithmetic import in_scalars
from hivfit.engine.emitter import INDEX, REAL, Array, Emitter, Value
from hivfit.models.declaration import Model
from hivfit.models.equations import aged_15_to_49, counted, net_flows
from hivfit.models.observables import tallies, tally_rate

# As shares of a step: each stage's weight, and how far along its slope the next stage lies.
WEIGHTS, REACHES = (1 / 6, 1 / 3, 1 / 3, 1 / 6), (1 / 2, 1 / 2, 1, 0)


def driven_rates(model: Model) -> dict[sp.Symbol, sp.Expr]:
    """The value, in the states, of each rate that follows counts."""
    adults, found = sp.Add(*aged_15_to_49(model)), {}
    for name, counts in model.driven_rates.items():
        eligible = sp.Add(*(flow.total.diff(model[name]) for flow in model.flows))
        found[model[name]] = counts.rate(model.count_of(name) * adults, eligible)
    return found


def slopes_of(model: Model) -> list[sp.Expr]:
    """The rate of change of each state, and then of each tally."""
    driven = driven_rates(model)
    flows = [replace(flow, rate=flow.rate.xreplace(driven)) for flow in model.flows]
    tallied = [tally_rate(model, tally, flows, lambda flow: flow.total) for tally in tallies(model)]
    return [*net_flows(model.symbols(), flows).values(), *tallied]


def population(model: Model) -> dict[sp.Symbol, sp.Expr]:
    return {model.N: sp.Add(*counted(model))}


def read(
    code: Emitter, memory: str, symbols: Sequence[sp.Symbol], at: Value = None
) -> dict[sp.Symbol, Value]:
    return {symbol: code.load(Array(memory, i, 1), at) for i, symbol in enumerate(symbols)}


def add_to(code: Emitter, memory: str, symbols: Sequence[sp.Symbol], bars: Mapping[sp.Symbol, Value]) -> None:
    for i, symbol in enumerate(symbols):
        if symbol in bars:
            code.accumulate(bars[symbol], Array(memory, i, 1))


class Year:
    """Rates hold for a year, so whatever depends on them alone is worked out, and differentiated, once."""

    def __init__(self, model: Model) -> None:
        self._states, self._population = model.symbols(), population(model)
        self._parameters = [parameter.symbol for parameter in model.parameters.values()]
        self._coefficients: dict[sp.Expr, sp.Symbol] = {}
        self._slopes = [self._by_coefficient(sp.sympify(slope)) for slope in slopes_of(model)]

    def _by_coefficient(self, slope: sp.Expr) -> sp.Expr:
        terms: dict[sp.Expr, sp.Expr] = {}
        for term in sp.Add.make_args(slope):
            steady, varying = term.as_independent(*self._population, *self._states, as_Add=False)
            terms[varying] = terms.get(varying, 0) + steady
        return sp.Add(*(varying * self._named(steady) for varying, steady in terms.items()))

    def _named(self, steady: sp.Expr) -> sp.Expr:
        if steady.is_number:
            return steady
        name = f"coefficient {len(self._coefficients):04}"
        return self._coefficients.setdefault(steady, sp.Symbol(name, real=True))

    def _steady(self, code: Emitter) -> dict[sp.Symbol, Value]:
        parameters = read(code, "p", self._parameters)
        arithmetic = in_scalars(code, parameters, {})
        return parameters | {symbol: arithmetic.value(own) for own, symbol in self._coefficients.items()}

    def _on_tape(self, code: Emitter, step: Value, stage: int) -> Value:
        return code.builder.add(code.scaled(step, 4 * len(self._states)), INDEX(stage * len(self._states)))

    def forward(self, code: Emitter) -> None:
        """From state `x` to `y` (states, then the year's tallies), over `p_bar[0]` years, taping stages in `x_bar`.

        If `p_bar[1]` is 0, no gradient is wanted, and every step uses the first one's place on the tape.
        """
        steady, n = self._steady(code), len(self._states)
        is_taped = code.builder.fptosi(code.load(Array("p_bar", 1, 1)), INDEX)
        weights, reaches = _in_years(code, code.load(Array("p_bar", 0, 1)))

        def step(index: Value, *start: Value) -> list[Value]:
            end, stage, index = list(start), list(start[:n]), code.builder.mul(index, is_taped)
            for number, (weight, reach) in enumerate(zip(weights, reaches, strict=True)):
                for i, value in enumerate(stage):
                    code.store(value, Array("x_bar", i, 1), self._on_tape(code, index, number))
                known = steady | dict(zip(self._states, stage, strict=True))
                slopes = list(map(in_scalars(code, known, self._population).value, self._slopes))
                end, stage = _moved(code, end, weight, slopes), _moved(code, start[:n], reach, slopes[:n])
            return end

        first = [*read(code, "x", self._states).values(), *[REAL(0)] * (len(self._slopes) - n)]
        for i, value in enumerate(code.loop(INDEX(0), code.steps, step, first)):
            code.store(value, Array("y", i, 1))

    def reverse(self, code: Emitter) -> None:
        """Carries the seeds `y` back over the whole year taped in `x`, adding to `x_bar` and `p_bar`."""
        steady, n, builder = self._steady(code), len(self._states), code.builder
        weights, reaches = _in_years(code, REAL(1))
        seeds = [code.load(Array("y", i, 1)) for i in range(len(self._slopes))]
        used = [symbol for symbol in steady if any(slope.has(symbol) for slope in self._slopes)]

        def step(index: Value, *carried: Value) -> list[Value]:
            latest, end = builder.sub(builder.sub(code.steps, INDEX(1)), index), [*carried[:n], *seeds[n:]]
            sums = dict(zip([*self._states, *used], carried, strict=True))
            bars: Mapping[sp.Symbol, Value] = {}
            for number in reversed(range(4)):
                by_slope = [code.multiply(weights[number], seed) for seed in end]
                for i, state in enumerate(self._states):
                    if state in bars:
                        by_slope[i] = code.add(by_slope[i], code.multiply(reaches[number], bars[state]))
                known = steady | read(code, "x", self._states, self._on_tape(code, latest, number))
                arithmetic = in_scalars(code, known, self._population)
                bars = arithmetic.gradient(list(zip(self._slopes, by_slope, strict=True)))
                sums |= {symbol: code.add(sums[symbol], bar) for symbol, bar in bars.items()}
            return list(sums.values())

        found = code.loop(INDEX(0), code.steps, step, [*seeds[:n], *[REAL(0)] * len(used)])
        add_to(code, "x_bar", self._states, dict(zip(self._states, found, strict=False)))
        meaning = {symbol: own for own, symbol in self._coefficients.items()}
        by_steady = [(meaning.get(symbol, symbol), bar) for symbol, bar in zip(used, found[n:], strict=True)]
        by_parameter = in_scalars(code, read(code, "p", self._parameters), {}).gradient(by_steady)
        add_to(code, "p_bar", self._parameters, by_parameter)


def _in_years(code: Emitter, span: Value) -> list[list[Value]]:
    """`WEIGHTS` and `REACHES`, when the function's steps cover `span` years."""
    step = code.divide(span, code.builder.sitofp(code.steps, REAL))
    return [[code.multiply(step, REAL(share)) for share in shares] for shares in (WEIGHTS, REACHES)]


def _moved(code: Emitter, start: Sequence[Value], time: Value, slopes: Sequence[Value]) -> list[Value]:
    return [code.add(x, code.multiply(time, slope)) for x, slope in zip(start, slopes, strict=True)]
