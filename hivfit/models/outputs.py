"""What a model gives, by name, and the engine's column for each."""

from typing import NamedTuple

import sympy as sp

from hivfit.data.country_data import BOTH_SEXES, EVERYONE
from hivfit.indicators import ADULTS, CASCADE, CHILDREN, COLUMN, OLDER, OUTPUTS, Indicator
from hivfit.models.declaration import Model, cached_by_content
from hivfit.models.equations import expand_population
from hivfit.models.observables import in_bands, indicator_value, stocks, tallies
from hivfit.models.strata.populations import (
    Population,
    age_in,
    distinguishable,
    own_indicator,
    populations,
    split_output,
)
from hivfit.models.strata.strata_parts import within
from hivfit.processor import padded

_CHILD_OUTPUTS = {"child_infections": "new_infections", "child_deaths": "aids_deaths"}


class Output(NamedTuple):
    column: int
    kind: Indicator


def driven_rate(parameter: str) -> str:
    """The output that has the value, at a year's end, of a rate that follows counts."""
    return f"{parameter} as driven"


def total_meant(model: Model, name: str) -> tuple[str, Population]:
    """The indicator and the population that a total stands for."""
    indicator = _CHILD_OUTPUTS.get(name, name.removesuffix("_15plus"))
    return indicator, Population(BOTH_SEXES, age_band(model, name), EVERYONE)


def usual_totals(model: Model) -> dict[str, tuple[str, Population]]:
    """Those of `OUTPUTS` that follow from the model's kinds of state and flow, with what each stands for."""
    possible, own = distinguishable(model), {output.name for output in model.own_outputs}
    with_hiv = {state.age for state in model.states.values() if state.infected}
    meant = {name: total_meant(model, name) for name in OUTPUTS if name not in own}
    return {
        name: (indicator, population)
        for name, (indicator, population) in meant.items()
        if (indicator, population) in possible.given
        and any(band in with_hiv for band, _ in possible.members[population])
    }


def first_column_by_population(model: Model, position: int) -> int:
    """Of the indicator at this position among those that are reported by population."""
    return len(OUTPUTS) + position * padded(len(populations(model).members))


@cached_by_content
def columns(model: Model) -> dict[str, int]:
    """`OUTPUTS` have the same columns in every model. Indicators by population follow, and then the model's own."""
    reported, own = populations(model), [output.name for output in model.own_outputs]
    found = {name: COLUMN[name] for name in OUTPUTS if name in own or name in usual_totals(model)}
    for i, indicator in enumerate(reported.indicators):
        for column, population in enumerate(reported.members, first_column_by_population(model, i)):
            if (indicator, population) in reported.given:
                found[population.output(indicator)] = column
    rest = [name for name in own if name not in OUTPUTS] + list(map(driven_rate, model.driven_rates))
    first = first_column_by_population(model, len(reported.indicators))
    return found | {name: column for column, name in enumerate(rest, first)}


def column_count(model: Model) -> int:
    by_population = first_column_by_population(model, len(populations(model).indicators))
    return max(by_population, 1 + max(columns(model).values()))


@cached_by_content
def outputs(model: Model) -> dict[str, Output]:
    """Every column that counts people, or gives a share or a rate among them."""
    kinds = {own.name: own_indicator(own) for own in model.own_outputs} | OUTPUTS
    kinds = dict(populations(model).indicators) | kinds
    return {
        name: Output(column, kinds[indicator])
        for name, column in columns(model).items()
        if (indicator := name.partition(":")[0]) in kinds
    }


def tally_symbols(model: Model) -> list[sp.Symbol]:
    return [sp.Symbol(f"{name} at {band}", real=True) for name, band in tallies(model)]


@cached_by_content
def observables(model: Model) -> dict[str, sp.Expr]:
    """Each total of one stratum, in its states and `tally_symbols`."""
    adults = sp.Add(*model.symbols(ages=[ADULTS]))

    def counted(age: str) -> dict[str, sp.Expr]:
        bands = [band for band in (CHILDREN, ADULTS, OLDER) if age == "all" or within(band, age)]
        found = {name: in_bands(model, people, *bands) for name, people in stocks(model).items()}
        for (name, band), symbol in zip(tallies(model), tally_symbols(model), strict=True):
            found[name] = found.get(name, sp.S.Zero) + (symbol if band in bands else 0)
        return found

    given = {
        name: indicator_value(indicator, counted(population.age), adults)
        for name, (indicator, population) in usual_totals(model).items()
    }
    given |= {own.name: indicator_value(own.name, counted("all"), adults) for own in model.own_outputs}
    return given | {"population": adults}


def summands(model: Model, output: str) -> list[str]:
    """For a count at all ages, those of adults and of children."""
    split = split_output(output)
    if not split or split[1].age != "all" or outputs(model)[output].kind.scale != "count":
        return []
    return [split[1]._replace(age=age).output(split[0]) for age in ("15+", CHILDREN)]


def age_band(model: Model, output: str) -> str:
    if by_population := split_output(output):
        return by_population[1].age
    if output in _CHILD_OUTPUTS:
        return CHILDREN
    for own in (own for own in model.own_outputs if own.name == output):
        named = {flow.counted_in for flow in model.flows if flow.name == output}
        return _band_of(model, expand_population(model, own.people).free_symbols | named)
    if output in CASCADE:
        return "15+" if OLDER in _bands_holding(model, set(model.symbols())) else ADULTS
    return "15+" if output.endswith("_15plus") else ADULTS


def _bands_holding(model: Model, states: set[sp.Symbol]) -> list[str]:
    own = {state.age for state in model.states.values() if state.symbol in states}
    ages = {age_in(band, stratum) for stratum in model.strata for band in own}
    return [band for band in (CHILDREN, ADULTS, OLDER) if any(within(age, band) for age in ages)]


def _band_of(model: Model, states: set[sp.Symbol]) -> str:
    """The narrowest usual band that holds everyone in these states."""
    bands = _bands_holding(model, states)
    return bands[0] if len(bands) == 1 else "15+" if bands == [ADULTS, OLDER] else "all"
