"""What is counted in a model: people at a year's end, and tallies over the year. Indicators are made of these."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

import sympy as sp

from hivfit.indicators import ADULTS, CHILDREN, READABLE
from hivfit.models.declaration import Model, cached_by_content
from hivfit.models.equations import counted
from hivfit.models.parts import BIRTH, ON_ART, Flow

# What is added up over a year, and the age band of the states that it is of.
Tally = tuple[str, str]
# Keeps a share finite where there is no one.
EMPTY = sp.Float(1e-100)


def age_bands(model: Model) -> list[str]:
    return list(dict.fromkeys(state.age for state in model.states.values()))


def in_bands(model: Model, people: sp.Expr, *bands: str) -> sp.Expr:
    """The terms of an expression that are in these age bands. One that mixes bands counts at 15-49."""
    own = []
    for term in sp.Add.make_args(sp.expand_mul(people)):
        is_of_everyone = not (term / model.N).has(model.N, *model.symbols())
        for part in [term / model.N * state for state in counted(model)] if is_of_everyone else [term]:
            ages = {state.age for state in model.states.values() if part.has(state.symbol)}
            if (ages.pop() if len(ages) == 1 else ADULTS) in bands:
                own.append(part)
    return sp.Add(*own)


def cascade_members(model: Model) -> dict[str, sp.Expr]:
    """The adults in each step of the cascade that the model can tell apart."""
    adults = [state for state in model.states.values() if state.infected and state.age != CHILDREN]
    cares = {state.care for state in adults}

    def under(*kinds: str) -> sp.Expr:
        return sp.Add(*(state.symbol for state in adults if state.care in kinds))

    members = {}
    if cares & set(ON_ART):
        members["art_coverage"] = under(*ON_ART)
    if "undiagnosed" in cares and "untreated" not in cares:
        members["know_status"] = under("diagnosed", "interrupted", *ON_ART)
    if "suppressed" in cares and "treated" not in cares:
        members["viral_suppression"] = under("suppressed")
    return members | model.observed


def stocks(model: Model) -> dict[str, sp.Expr]:
    """People at a year's end, as sums of states."""
    cascade = {name.replace("art_coverage", "on_art"): own for name, own in cascade_members(model).items()}
    everyone = {"population": sp.Add(*model.symbols()), "plhiv": sp.Add(*model.symbols(infected=True))}
    return everyone | cascade | {own.name: own.people for own in model.own_outputs if not own.yearly}


def tallies(model: Model) -> list[Tally]:
    """`exposure` is the person-years of the uninfected."""
    names = ("new_infections", "exposure", "aids_deaths", *(o.name for o in model.own_outputs if o.yearly))
    return [(name, band) for name in names for band in age_bands(model)]


def tally_rate(
    model: Model, tally: Tally, flows: Iterable[Flow], people_a_year: Callable[[Flow], sp.Expr]
) -> sp.Expr:
    """A flow belongs to the age band that it leaves, or an entry to the one that it joins."""
    name, band = tally
    if name == "exposure":
        return sp.Add(*model.symbols(infected=False, ages=[band]))

    def counts(flow: Flow) -> bool:
        if name == "aids_deaths":
            return flow.kind == "death"
        if name == "new_infections":
            is_birth = flow.kind == "entry" and (flow.route == BIRTH or band == CHILDREN)
            return flow.kind == "infection" or (is_birth and flow.target in model.symbols(infected=True))
        return flow.name == name

    states = model.symbols(ages=[band])
    matching = [flow for flow in flows if flow.counted_in in states and counts(flow)]
    declared = [in_bands(model, own.people, band) for own in model.own_outputs if own.name == name]
    return sp.Add(*map(people_a_year, matching), *declared)


def indicator_value(name: str, people: Mapping[str, sp.Expr], adults: sp.Expr) -> sp.Expr:
    """From one population's stocks and tallies. A count is for each of the model's `adults`, aged 15-49."""
    if name in READABLE and (ratio := READABLE[name].ratio):
        return people[ratio[0]] / (people[ratio[1]] + EMPTY)
    return people[name] / adults


def remembers_start_of_art(model: Model) -> bool:
    """Whether those who start ART earlier join another state on it, and so can fare better."""
    care = {state.symbol: state.care for state in model.states.values() if state.is_15_to_49}
    starts = [flow for flow in model.flows if care.get(flow.target) in ON_ART and flow.source in care]
    joined = defaultdict(set)
    for flow in (flow for flow in starts if care[flow.source] not in ON_ART):
        joined[flow.source].add(flow.target)
    return len(set(map(frozenset, joined.values()))) > 1


@cached_by_content
def art_stops_transmission(model: Model) -> bool:
    """Whether no one on ART transmits, so that infections all but vanish at high coverage."""
    treated = [state.symbol for state in model.states.values() if state.care in ON_ART]
    return bool(treated) and not any(
        flow.rate.has(*treated) for flow in model.flows if flow.kind == "infection"
    )
