"""A stratified model's flows, as a calculation on arrays over strata."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import sympy as sp

from hivfit.engine.emitter import Array
from hivfit.engine.stratified.array_program import ArrayProgram
from hivfit.models.declaration import Model
from hivfit.models.equations import aged_15_to_49, counted
from hivfit.models.observables import EMPTY, tallies, tally_rate
from hivfit.models.parts import Flow
from hivfit.models.strata.stratum_rates import Sparse, stratum_rates
from hivfit.processor import LANES, padded


class Dynamics:
    """`x` holds each state's strata in turn. Methods add steps to `program`, and return arrays' symbols.

    `held` gives a value to each rate that follows counts, in place of its parameter's.
    """

    def __init__(self, model: Model, held: Mapping[str, float] | None = None) -> None:
        self._held = {model[name]: sp.sympify(value) for name, value in (held or {}).items()}
        self.model, self.rates = model, stratum_rates(model)
        self.width = padded(len(self.rates.strata))
        self.program = ArrayProgram([parameter.symbol for parameter in model.parameters.values()])
        self.states = {x: self.program.named(self.row("x", i)) for i, x in enumerate(model.symbols())}
        self._parameters: dict[sp.Symbol, sp.Expr] = {}
        self.flows = list(self.rates.flows)
        self.infections = [flow for flow in self.flows if flow.kind == "infection"]
        self.entries = [flow for flow in self.flows if flow.kind == "entry"]

    def row(self, memory: str, index: int) -> Array:
        return Array(memory, index * self.width, self.width)

    def compute(self, expressions: Sequence[sp.Expr], into: Sequence[Array] | None = None) -> list[sp.Symbol]:
        """Of expressions in the declaration's symbols and in arrays, for each stratum."""
        people = sp.Add(*counted(self.model)) + EMPTY
        own = [self._on_arrays(sp.sympify(one).xreplace({self.model.N: people})) for one in expressions]
        return self.program.compute(own, self.width, into)

    def _is_steady(self, node: sp.Expr) -> bool:
        return all(symbol.name in self.model.parameters for symbol in node.free_symbols)

    def _parameter(self, symbol: sp.Symbol) -> sp.Expr:
        """As each stratum has it. Padding takes the first stratum's, so that every formula is defined there."""
        if symbol not in self._parameters:
            values = [value.xreplace(self._held) for value in self.rates.each(symbol)]
            if len(set(values)) == 1:
                self._parameters[symbol] = values[0]
            else:
                self._parameters[symbol] = self.program.steady(
                    values + values[:1] * (self.width - len(values))
                )
        return self._parameters[symbol]

    def steady(self, node: sp.Expr) -> sp.Expr:
        """Of an expression in parameters and steady arrays, for each stratum."""
        parameters = sorted((one for one in node.free_symbols if one.name in self.model.parameters), key=str)
        formula = sp.sympify(node.xreplace({symbol: self._parameter(symbol) for symbol in parameters}))
        return formula if formula.is_number else self.program.steady_formula(formula, self.width)

    def _on_arrays(self, node: sp.Expr) -> sp.Expr:
        """With each largest part that depends on parameters alone as a steady array."""
        if node.is_number:
            return node
        if self._is_steady(node):
            return self.steady(node)
        if node.is_Symbol:
            return self.states.get(node, node)
        parts = list(node.args)
        if node.is_Add or node.is_Mul:
            steady = [part for part in parts if self._is_steady(part)]
            parts = [node.func(*steady), *(part for part in parts if part not in steady)]
        return node.func(*map(self._on_arrays, parts))

    def infectious(self, flow: Flow) -> sp.Expr:
        """A stratum's people, each weighted by the force that they exert."""
        return sp.factor_terms(sp.Add(*(term * self.model.N for term in sp.Add.make_args(flow.rate))))

    def by_exposure(self, side: str) -> Sparse:
        """A row for each side of each partnership, and a column for each stratum."""
        rows = enumerate(getattr(exposure, side) for exposure in self.rates.exposures)
        return {(j, k): weight for j, row in rows for k, weight in enumerate(row)}

    @cached_property
    def susceptibility(self) -> sp.Expr:
        """In the declaration's symbols and in arrays."""
        rules, varying = self.model.susceptibilities, []
        for rule in (rule for rule in rules if not self._is_steady(rule.value)):
            chosen = self.program.steady(self.rates.each(sp.S.One, rule.among)) if rule.among else 1
            varying.append(1 + chosen * (rule.value - 1))
        steady = self.rates.product(rule for rule in rules if self._is_steady(rule.value))
        return sp.Mul(self.program.steady(steady), *varying)

    def supplied(self, people: sp.Symbol) -> sp.Symbol:
        """The partnerships on offer, by exposure."""
        return self.program.products([(self.by_exposure("supplies"), people)], len(self.rates.exposures))[0]

    def _infections(self) -> tuple[sp.Symbol, list[sp.Symbol], list[sp.Expr]]:
        """Each stratum's people; and by flow of infection, the force that they exert and those infected a year."""
        program, count = self.program, len(self.rates.exposures)
        people, *infectious = self.compute([self.model.N, *map(self.infectious, self.infections)])
        supplied = self.supplied(people)
        given = program.products([(self.by_exposure("gives"), one) for one in infectious], count)
        risks = program.compute([one / (supplied + EMPTY) for one in given], padded(count))
        received = {(k, j): weight for (j, k), weight in self.by_exposure("receives").items()}
        forces = program.products([(received, risk) for risk in risks], len(self.rates.strata))
        totals = [
            force * self.susceptibility * f.source for f, force in zip(self.infections, forces, strict=True)
        ]
        return people, infectious, totals

    def _infected(self, normalised: bool) -> tuple[dict[Flow, sp.Expr], list[sp.Expr]]:
        """People a year. If `normalised`, also the infections at 15-49 if all mixed alike, and those before scaling."""
        program, (people, infectious, totals) = self.program, self._infections()
        infected = dict(zip(self.infections, self.compute(totals), strict=True))
        if not normalised:
            return infected, [sp.S.Zero, sp.S.Zero]
        exerted = dict(zip(self.infections, infectious, strict=True))
        flows = [flow for flow in self.infections if flow.source in aged_15_to_49(self.model)]
        summed = [people, *(one for f in flows for one in (self.states[f.source], exerted[f], infected[f]))]
        summed = list(dict.fromkeys(summed))
        total = dict(zip(summed, program.sums(self.rates.adults, summed), strict=True))
        alike = sp.Add(*(total[self.states[f.source]] * total[exerted[f]] for f in flows)) / total[people]
        unscaled = sp.Add(*(total[infected[flow]] for flow in flows)) + EMPTY
        level, *both = program.compute([alike / unscaled, alike, unscaled], 1)
        return {flow: level * people for flow, people in infected.items()}, both

    def _entering(self) -> dict[Flow, sp.Expr]:
        found = {}
        for flow, own in zip(self.entries, self.compute([flow.rate for flow in self.entries]), strict=True):
            counts, shares = self.rates.entrants(flow)
            found[flow] = self.program.steady(shares) * self.program.sums(counts, [own])[0]
        return found

    def _within_strata(self) -> dict[sp.Symbol, sp.Expr]:
        """Each state's change by transitions, deaths, exits and moves out, with one coefficient for each source."""
        flows = [flow for flow in self.flows if flow.kind not in ("entry", "infection")]
        change = {}
        for state in self.states:
            arriving: dict[sp.Symbol, sp.Expr] = {}
            for flow in (flow for flow in flows if flow.target == state):
                arriving[flow.source] = arriving.get(flow.source, 0) + flow.rate
            change[state] = (
                sp.Add(*(source * rate for source, rate in arriving.items())) - self.leaving(state) * state
            )
        return change

    def leaving(self, state: sp.Symbol) -> sp.Expr:
        """The rate of leaving a state or its stratum, other than by infection."""
        own = [flow.rate for flow in self.flows if flow.source == state and flow.kind != "infection"]
        steady = sp.Add(*filter(self._is_steady, own), self.program.steady(self.rates.leaving(state)))
        return self.steady(steady) + sp.Add(*(rate for rate in own if not self._is_steady(rate)))

    def driven(self) -> tuple[dict[str, sp.Symbol], dict[Flow, sp.Expr]]:
        """Each rate that follows counts, as one number for all strata; and the people a year that these move."""
        values, moved = {}, dict[Flow, sp.Expr]()
        for name, counts in self.model.driven_rates.items():
            eligible = {}
            for flow in (flow for flow in self.flows if flow.rate.has(*self._held)):
                steady = (term for term in sp.Add.make_args(flow.rate.expand()) if term.has(*self._held))
                weights = [rate.diff(self.model[name]) for rate in self.rates.each(sp.Add(*steady))]
                eligible[flow] = self.program.steady(weights) * flow.source
            in_all = sp.Add(*(eligible.get(flow, 0) for flow in self.flows))
            adults, anyone = self.compute([sp.Add(*aged_15_to_49(self.model)), in_all])
            wanted = self.model.count_of(name) * self.program.sums(self.rates.adults, [adults])[0]
            (total,) = self.program.sums([1] * len(self.rates.strata), [anyone])
            (values[name],) = self.program.compute([counts.rate(wanted, total)], 1)
            moved |= {flow: moved.get(flow, 0) + values[name] * people for flow, people in eligible.items()}
        return values, moved

    def slopes(self, *, normalised: bool) -> ArrayProgram:
        """To `y`: each state's rate of change, each tally's, and a vector each for the two sums that set the level.

        If `normalised`, transmission is scaled at every instant: strata change who is infected, not how many.
        """
        infected, both = self._infected(normalised)
        totals, change = infected | self._entering(), self._within_strata()
        for flow, total in totals.items():
            change[flow.target] += total
            if flow.source is not None:
                change[flow.source] -= total
        driven = self.driven()[1]
        for flow in (flow for flow in self.flows if flow in driven):
            change[flow.source] -= driven[flow]
            if flow.target is not None:
                change[flow.target] += driven[flow]

        def people_a_year(flow: Flow) -> sp.Expr:
            return totals.get(flow, flow.total) + driven.get(flow, 0)

        counted = [tally_rate(self.model, one, self.flows, people_a_year) for one in tallies(self.model)]
        rates = [*change.values(), *counted]
        slopes = self.compute(rates, [self.row("y", i) for i in range(len(rates))])
        last = self.row("y", len(rates))
        self.program.compute(both, LANES, [last.part(0, LANES), last.part(LANES, LANES)])
        moves = [(self.rates.moves[state], array) for state, array in self.states.items()]
        self.program.products(moves, len(self.rates.strata), added_to=slopes[: len(moves)])
        return self.program

    def fastest_rates(self) -> ArrayProgram:
        """To `y`: each stratum's fastest rate, counting the force that a state exerts and the force upon it."""
        infecting = sp.Add(*map(self.infectious, self.infections), *self._infections()[2])
        fastest_rates = self.compute([self.leaving(x) + infecting.diff(x) for x in self.states])
        self.program.compute([sp.Max(*fastest_rates, evaluate=False)], self.width, [self.row("y", 0)])
        return self.program
