"""What a stratified model works out once a year, or once: its outputs, its start, and who transmits."""

import sympy as sp

from hivfit.engine.emitter import Array
from hivfit.engine.stratified.array_program import ArrayProgram
from hivfit.engine.stratified.dynamics import Dynamics
from hivfit.models.declaration import Model
from hivfit.models.observables import EMPTY, age_bands, in_bands, indicator_value, stocks, tallies
from hivfit.models.outputs import columns, driven_rate, first_column_by_population, usual_totals
from hivfit.models.strata.populations import ALL_ADULTS, Population, populations
from hivfit.models.strata.strata_parts import SEX
from hivfit.processor import padded

_ODDS_ROUNDS = 6


def _counted(dynamics: Dynamics, band: str) -> dict[str, sp.Expr]:
    """What populations add up, among the states of one age band. `x` holds the tallies after the states."""
    model, program = dynamics.model, dynamics.program
    women = program.steady([int(stratum.get(SEX) == "female") for stratum in dynamics.rates.strata])
    people = stocks(model) | {"women_with_hiv": women * stocks(model)["plhiv"]}
    flows = {
        name: program.named(dynamics.row("x", i))
        for i, (name, own) in enumerate(tallies(model), len(model.states))
        if own == band
    }
    return {name: in_bands(model, own, band) for name, own in people.items()} | flows


def observe(model: Model) -> ArrayProgram:
    """From states and tallies to the columns of `models/outputs.py`."""
    dynamics, reported = Dynamics(model, dict.fromkeys(model.driven_rates, 0)), populations(model)
    program, listed, sums = dynamics.program, list(reported.members), dict[str, sp.Symbol]()
    own_totals = {output.name: sp.S.Zero for output in model.own_outputs}
    for band in age_bands(model):
        counted = _counted(dynamics, band)
        arrays = dict(zip(counted, dynamics.compute(list(counted.values())), strict=True))
        belongs = {
            (row, k): 1
            for row, members in enumerate(reported.members.values())
            for own, k in members
            if own == band
        }
        terms = [(belongs, array) for array in arrays.values()]
        sums = dict(zip(counted, program.products(terms, len(listed), list(sums.values())), strict=True))
        for name in own_totals:
            own_totals[name] += program.sums([1] * len(model.strata), [arrays[name]])[0]

    def of(population: Population) -> dict[str, sp.Symbol]:
        row = listed.index(population)
        return {name: program.named(program.arrays[array].part(row)) for name, array in sums.items()}

    adults, width = of(ALL_ADULTS)["population"], padded(len(listed))
    places = [
        Array("y", first_column_by_population(model, i), width) for i in range(len(reported.indicators))
    ]
    program.compute([indicator_value(name, sums, adults) for name in reported.indicators], width, places)
    values = {name: indicator_value(own, of(who), adults) for name, (own, who) in usual_totals(model).items()}
    values |= {"population": adults} | {name: total / adults for name, total in own_totals.items()}
    values |= {driven_rate(name): rate for name, rate in dynamics.driven()[0].items()}
    program.compute(list(values.values()), 1, [Array("y", columns(model)[name], 1) for name in values])
    return program


def spread(model: Model) -> ArrayProgram:
    """From the unsplit model's starting state, with its prevalence after it, to every stratum's."""
    dynamics = Dynamics(model)
    program, rates = dynamics.program, dynamics.rates
    *states, prevalence = (program.named(Array("x", i, 1)) for i in range(len(model.states) + 1))
    sizes, odds = dynamics.compute(
        [program.steady(rates.sizes), program.steady(rates.product(model.starting_factors))]
    )
    adults, mean_odds = program.sums(rates.adults, [sizes, *dynamics.compute([sizes * odds])])
    wanted = prevalence / (1 - prevalence)
    (scale,) = program.compute([wanted * adults / mean_odds], 1)
    # Odds keep every stratum's prevalence below 1, but have no closed form for the total.
    for _ in range(_ODDS_ROUNDS):
        (reached,) = program.sums(rates.adults, dynamics.compute([sizes * scale * odds / (1 + scale * odds)]))
        (scale,) = program.compute([scale * wanted * (adults - reached) / reached], 1)
    own = scale * odds / (1 + scale * odds)
    factors = [
        own / prevalence if state.infected else (1 - own) / (1 - prevalence) if state.is_15_to_49 else 1
        for state in model.states.values()
    ]
    people = [x * factor * sizes / adults for x, factor in zip(states, factors, strict=True)]
    dynamics.compute(people, [dynamics.row("y", i) for i in range(len(people))])
    return program


def sources(model: Model) -> ArrayProgram:
    """To `y`, by infected state and stratum: the infections a year that those people cause."""
    dynamics = Dynamics(model)
    program, count = dynamics.program, len(dynamics.rates.exposures)
    people, *exposed = dynamics.compute(
        [model.N, *(f.source * dynamics.susceptibility for f in dynamics.infections)]
    )
    supplied = dynamics.supplied(people)
    at_risk = program.products([(dynamics.by_exposure("receives"), one) for one in exposed], count)
    yields = program.compute([one / (supplied + EMPTY) for one in at_risk], padded(count))
    given = {(k, j): weight for (j, k), weight in dynamics.by_exposure("gives").items()}
    reach = program.products([(given, one) for one in yields], len(dynamics.rates.strata))
    caused = sp.Add(
        *(dynamics.infectious(f) * one for f, one in zip(dynamics.infections, reach, strict=True))
    )
    infected = model.symbols(infected=True)
    dynamics.compute(
        [x * caused.diff(x) for x in infected], [dynamics.row("y", i) for i in range(len(infected))]
    )
    return program
