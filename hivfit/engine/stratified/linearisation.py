"""The next-generation matrix of a stratified model, as a sparse system that is reduced to its partnerships.

A generation of infections is told by the risk in each exposure, of which there are few, however many the strata.
"""

from dataclasses import dataclass

import sympy as sp

from hivfit.engine.emitter import Array
from hivfit.engine.stratified.array_program import ArrayProgram
from hivfit.engine.stratified.dynamics import Dynamics
from hivfit.models.declaration import Model, cached_by_content
from hivfit.models.disease_free import disease_free
from hivfit.models.equations import calibrated_form, counted, net_flows
from hivfit.models.observables import EMPTY
from hivfit.processor import padded

Node = tuple[object, ...]


@dataclass(frozen=True)
class Linearised:
    """`program` reads states and two switches (everyone susceptible; net of growth), and writes `size` numbers.

    Each entry is a row, a column and a place among those numbers, or -1 for the number 1. Eliminating all but the
    `risks` leaves the next-generation matrix.
    """

    program: ArrayProgram
    size: int
    entries: list[tuple[Node, Node, int]]
    risks: list[Node]


class _System:
    def __init__(self, model: Model) -> None:
        self.model, self.dynamics = model, Dynamics(model)
        self.program, self.rates = self.dynamics.program, self.dynamics.rates
        self.strata = range(len(self.rates.strata))
        self.free = disease_free(calibrated_form(model.unsplit))
        self.infected = [x for x in model.symbols(infected=True) if x in counted(model)]
        self.entries: list[tuple[Node, Node, int]] = []
        self.size = 0
        switches = len(model.states) * self.dynamics.width
        everyone, self.net_of_growth = (self.program.named(Array("x", switches + i, 1)) for i in range(2))
        sizes = self.program.steady(self.rates.sizes)
        states = [everyone * sizes * self.free.state[x] + (1 - everyone) * x for x in model.symbols()]
        self.dynamics.states = dict(zip(model.symbols(), self.dynamics.compute(states), strict=True))

    def _place(self, size: int) -> Array:
        self.size += size
        return Array("y", self.size - size, size)

    def _by_stratum(self, row: Node, column: Node, value: sp.Expr) -> None:
        """The stratum is added to a node that lacks one, unless its name says that it is shared."""
        if value != 0:
            place = self._place(self.dynamics.width)
            self.dynamics.compute([value], [place])
            for k in self.strata:
                own = [node if node[0] == "shared" else (*node, k) for node in (row, column)]
                self.entries.append((own[0], own[1], place.offset + k))

    def _steady(self, values: dict[tuple[Node, Node], sp.Expr]) -> None:
        if values := {pair: value for pair, value in values.items() if value != 0}:
            place = self._place(padded(len(values)))
            self.program.compute([self.program.steady(list(values.values()))], place.size, [place])
            self.entries += [(*pair, at) for at, pair in enumerate(values, place.offset)]

    def _unit(self, *nodes: Node) -> None:
        self.entries += [(node, node, -1) for node in nodes]

    def _slope(self, total: sp.Expr, state: sp.Symbol) -> sp.Expr:
        """With no infection. Where infected people keep entering, that state is nominal, and N is held."""
        slope = total.diff(state) + (total.diff(self.model.N) if self.free.leak == 0 else 0)
        return sp.sympify(slope.xreplace({**self.free.state, self.model.N: 1}))

    def transitions(self) -> None:
        flows = [flow for flow in self.rates.flows if flow.kind not in ("entry", "infection")]
        change = net_flows(self.infected, flows)
        (growth,) = self.program.compute([self.net_of_growth * self.free.growth], 1)
        for target in self.infected:
            for source in self.infected:
                self._by_stratum((target,), (source,), -self._slope(change[target], source))
            self._by_stratum((target,), (target,), growth + self.program.steady(self.rates.leaving(target)))
            moves = self.rates.moves[target].items()
            self._steady({((target, k), (target, source)): -rate for (k, source), rate in moves})

    def entering(self) -> None:
        for i, flow in enumerate(flow for flow in self.dynamics.entries if flow.target in self.infected):
            counts, shares = self.rates.entrants(flow)
            total = ("shared", "entry", i)
            self._unit(total)
            self._steady({((flow.target, k), total): -share for k, share in enumerate(shares)})
            for source in self.infected:
                self._by_stratum(
                    total, (source,), -self._slope(flow.rate, source) * self.program.steady(counts)
                )

    def infections(self) -> list[Node]:
        model, dynamics, count = self.model, self.dynamics, len(self.rates.exposures)
        supplied = self._place(padded(count))
        self.program.compute(
            [dynamics.supplied(dynamics.compute([model.N])[0]) + EMPTY], supplied.size, [supplied]
        )
        risks: list[Node] = []
        for i, flow in enumerate(dynamics.infections):
            band = sp.Add(*model.symbols(ages=[model.states[str(flow.source)].age]))
            exposed = model.N * flow.source * band.xreplace(self.free.state) / (band + EMPTY)
            self._by_stratum((flow.target,), ("force", i), -exposed * dynamics.susceptibility)
            for source in self.infected:
                self._by_stratum(
                    ("infectious", i), (source,), -self._slope(dynamics.infectious(flow), source)
                )
            self._unit(*((name, i, k) for name in ("force", "infectious") for k in self.strata))
            receives, gives = (dynamics.by_exposure(side).items() for side in ("receives", "gives"))
            self._steady({(("force", i, k), ("risk", i, j)): -weight for (j, k), weight in receives})
            self._steady({(("next", i, j), ("infectious", i, k)): -weight for (j, k), weight in gives})
            for j in range(count):
                self.entries += [(("next", i, j), ("next", i, j), supplied.offset + j)]
                self.entries += [(("risk", i, j), ("next", i, j), -1)]
                risks.append(("risk", i, j))
        return risks


@cached_by_content
def linearised(model: Model) -> Linearised:
    system = _System(model)
    system.transitions()
    system.entering()
    risks = system.infections()
    return Linearised(system.program, system.size, system.entries, risks)
