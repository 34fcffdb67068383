"""The next-generation matrix (van den Driessche and Watmough 2002)."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import sympy as sp

from hivfit.models.disease_free import disease_free
from hivfit.models.equations import Form, counted, net_flows
from hivfit.models.parts import Flow


@dataclass(frozen=True)
class NextGeneration:
    """Each infection flow gives one part of F.

    The spectral radius of F exits^-1 counts the infections that one infection causes. That of F V^-1 is for
    the equations in population shares: it is net of `growth`, and is the threshold for prevalence.
    """

    states: tuple[sp.Symbol, ...]
    parts: tuple[tuple[Flow, sp.Matrix], ...]
    exits: sp.Matrix
    growth: sp.Expr

    @property
    def V(self) -> sp.Matrix:
        return self.exits + self.growth * sp.eye(len(self.states))

    def F(self, susceptibility: Mapping[sp.Symbol, sp.Expr] | None = None) -> sp.Matrix:
        """`susceptibility` weighs each susceptible state against its disease-free size."""
        weights = susceptibility or {}
        return sum((weights.get(flow.source, 1) * part for flow, part in self.parts), 0 * self.exits)


@cache
def next_generation(form: Form) -> NextGeneration:
    model, free = form.model, disease_free(form)
    states = tuple(x for x in model.symbols(infected=True) if x in counted(model))
    point = {**free.state, model.N: free.size}

    def linearised(flows: list[Flow]) -> sp.Matrix:
        change = sp.Matrix(list(net_flows(states, flows).values()))
        jacobian = change.jacobian(states)
        # Where infected people keep entering, the state is nominal, and its N is held as given.
        if free.leak == 0:
            jacobian += change.diff(model.N) * sp.ones(1, len(states))
        return jacobian.xreplace(point)

    parts = tuple((flow, linearised([flow])) for flow in form.flows if flow.kind == "infection")
    transitions = linearised([flow for flow in form.flows if flow.kind != "infection"])
    return NextGeneration(states, parts, -transitions, free.growth)
