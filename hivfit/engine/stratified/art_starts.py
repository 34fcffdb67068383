"""The rates of starting ART, and of stopping it, that at each instant draw the number on ART towards its count."""

from collections import defaultdict
from dataclasses import replace

import sympy as sp

from hivfit.constants.treatment_counts import COUNT_PULL, FASTEST_ADDED_STOPPING, ROUNDED_TURN
from hivfit.engine.stratified.dynamics import Dynamics
from hivfit.models.equations import aged_15_to_49
from hivfit.models.observables import EMPTY
from hivfit.models.parts import Flow, capped_rate
from hivfit.models.strata.art_flows import art_flows, members
from hivfit.processor import padded

# Keeps a demand above zero before ART exists, and the odds of a start finite when all are wanted.
_LEAST_DEMAND, _BEYOND_ALL = sp.Float(1e-9), sp.Float(1.01)


class _Groups:
    """Arrays with an entry for each group that may be counted."""

    def __init__(self, dynamics: Dynamics) -> None:
        self.dynamics, self.model, self.program = dynamics, dynamics.model, dynamics.program
        self.flows, self.groups = art_flows(self.model), self.model.counted_on_art
        self.members = [members(self.model, group) for group in self.groups]
        self.belongs = {(g, k): sp.S.One for g, own in enumerate(self.members) for k in own}
        self.counted = self.program.steady([self.model[group.switch] for group in self.groups])

    def compute(self, *expressions: sp.Expr) -> list[sp.Symbol]:
        return self.program.compute(expressions, padded(len(self.groups)))

    def totals(self, people: list[sp.Expr]) -> list[sp.Symbol]:
        terms = [(self.belongs, array) for array in self.dynamics.compute(people)]
        return self.program.products(terms, len(self.groups))

    def by_stratum(self, arrays: list[sp.Symbol]) -> list[sp.Symbol]:
        flipped = {(k, g): weight for (g, k), weight in self.belongs.items()}
        return self.program.products([(flipped, array) for array in arrays], len(self.model.strata))

    def _moved_out(self, state: sp.Symbol) -> tuple[tuple[tuple[int, int], sp.Expr], ...]:
        """By group and stratum: the rate of moving out of the group, or less than 0 into it."""
        found: dict[tuple[int, int], sp.Expr] = {}
        for (target, source), rate in self.dynamics.rates.moves[state].items():
            for g, own in enumerate(self.members):
                if (source in own) != (target in own):
                    found[g, source] = found.get((g, source), 0) + (rate if source in own else -rate)
        return tuple(found.items())

    def wanted(self, on_art: sp.Symbol, lost: sp.Symbol) -> sp.Expr:
        """Starts a year, less any added interruptions."""
        dynamics, alike = self.dynamics, defaultdict(list)
        for state in self.flows.treated:
            alike[self._moved_out(state)].append(state)
        everyone, *moving = dynamics.compute(
            [sp.Add(*aged_15_to_49(self.model)), *(sp.Add(*states) for states in alike.values())]
        )
        (adults,) = self.program.sums(dynamics.rates.adults, [everyone])
        moved = self.program.products(list(zip(map(dict, alike), moving, strict=True)), len(self.groups))
        target = self.program.steady([self.model[group.target] for group in self.groups])
        return COUNT_PULL * (target * adults - on_art) + lost + sp.Add(*moved)

    def start_rates(self, starts: sp.Symbol, waiting: list[sp.Symbol]) -> list[sp.Symbol]:
        """By demand. All demands are scaled alike, and each rate saturates, so the least favoured take up the rest.

        The scale is first that which would be right were all demands their mean. It is corrected once, which keeps the
        most favoured near their limit when the total is then made exact.
        """
        most, rates, everyone = self.model.art_counts[0].most, self.dynamics.rates, sp.Add(*waiting) + EMPTY
        demands = [
            self.program.steady([rates.each(demand)[own[0]] + _LEAST_DEMAND for own in self.members])
            for demand in self.flows.starts
        ]

        def weighted(weights: list[sp.Expr]) -> sp.Expr:
            return sp.Add(*(people * weight for people, weight in zip(waiting, weights, strict=True))) + EMPTY

        (mean_rate,) = self.compute(capped_rate(starts, everyone, most))
        (scale,) = self.compute(mean_rate * everyone / ((_BEYOND_ALL * most - mean_rate) * weighted(demands)))
        reached = most * scale * weighted([demand / (1 + demand * scale) for demand in demands]) / everyone
        shortfall = (mean_rate + _LEAST_DEMAND) * (_BEYOND_ALL * most - reached)
        (scale,) = self.compute(
            scale * shortfall / ((reached + _LEAST_DEMAND) * (_BEYOND_ALL * most - mean_rate))
        )
        speeds = [demand / (1 + demand * scale) for demand in demands]
        level = sp.Mul(self.counted * mean_rate * everyone, 1 / weighted(speeds), evaluate=False)
        return self.compute(*(sp.Mul(level, speed, evaluate=False) for speed in speeds))


def meeting_art_counts(dynamics: Dynamics) -> list[Flow]:
    """The model's flows, with those rates in the groups and years that are counted."""
    groups, model = _Groups(dynamics), dynamics.model
    by_demand = list(groups.flows.starts.values())
    leaving = {state: sp.S.Zero for state in groups.flows.treated}
    for flow in groups.flows.losses:
        leaving[flow.source] += flow.rate
    on_art, lost, *waiting = groups.totals(
        [
            sp.Add(*leaving),
            sp.Add(*(state * rate for state, rate in leaving.items())),
            *(sp.Add(*(flow.source for flow in own)) for own in by_demand),
        ]
    )
    (net,) = groups.compute(groups.wanted(on_art, lost))
    (starts,) = groups.compute((net + sp.sqrt(net**2 + (ROUNDED_TURN * on_art) ** 2 + EMPTY)) / 2)
    # A count of none, with children on ART still growing up, would otherwise ask for an endless rate.
    (stopping,) = groups.compute(groups.counted * capped_rate(starts - net, on_art, FASTEST_ADDED_STOPPING))
    added, *starting = groups.by_stratum([stopping, *groups.start_rates(starts, waiting)])
    switches = [
        sp.Add(*(model[group.switch] for g, group in enumerate(groups.groups) if (g, k) in groups.belongs))
        for k in range(len(model.strata))
    ]
    uncounted, rates = dynamics.program.steady([1 - switch for switch in switches]), dict[Flow, sp.Expr]()
    for flows, driven in zip(by_demand, starting, strict=True):
        rates |= dict.fromkeys(flows, dynamics.steady(uncounted * flows[0].rate) + driven)
    for flow in groups.flows.losses:
        rates[flow] = flow.rate + flow.rate.diff(model[model.art_counts[0].interruption]) * added
    return [replace(flow, rate=rates.get(flow, flow.rate)) for flow in dynamics.flows]
