"""A stratified model's estimates by sex, age and group: who has HIV, who acquires it and who passes it on."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from hivfit.assessment.likely_range import both_bands, likely_range, revised_and_not
from hivfit.assessment.split_checks import basis
from hivfit.assessment.transmitters import Transmitters
from hivfit.inference.problem.statement import Problem
from hivfit.models.declaration import Model
from hivfit.models.strata.populations import ALL_ADULTS, Population, populations
from hivfit.projection.projection import Projection, Projector
from hivfit.results.terms import PRIOR
from hivfit.tables import Block, from_blocks, interval

# A scenario has only these, which keeps the table small.
_IN_SCENARIOS = ("prevalence", "incidence", "plhiv", "new_infections", "aids_deaths")
Estimates = Callable[..., np.ndarray]


def status_quo_strata(projector: Projector) -> pd.DataFrame:
    """Every indicator, in every year from the first that was fitted."""
    trajectories = projector.trajectories
    problem, model = trajectories.problem, trajectories.problem.model
    if not populations(model).members:
        return pd.DataFrame()
    blocks = _estimates(
        problem, model, projector.status_quo, problem.years, list(populations(model).indicators)
    )
    transmitters = Transmitters(problem, model, trajectories.states, trajectories.rates)
    return from_blocks([*blocks, *_shares(problem, model, trajectories.indicator, transmitters)])


def scenario_strata(run: Projection) -> pd.DataFrame:
    problem = run.projector.trajectories.problem
    if not populations(problem.model).members:
        return pd.DataFrame()
    wanted = [*_IN_SCENARIOS, *(own.name for own in problem.model.own_outputs)]
    return from_blocks(_estimates(problem, problem.model, run.indicator, run.projector.years, wanted))


def _rows(
    years: np.ndarray, indicator: str, population: Population, rests_on: str, **estimates: np.ndarray
) -> Block:
    return {"year": years, "indicator": indicator, **population._asdict(), **estimates, "basis": rests_on}


def _estimates(
    problem: Problem, model: Model, estimates: Estimates, years: np.ndarray, indicators: list[str]
) -> Iterator[Block]:
    reported = populations(model)
    for indicator in indicators:
        for population in (one for one in reported.members if (indicator, one) in reported.given):
            summary = both_bands(revised_and_not(partial(estimates, population.output(indicator))))
            yield _rows(years, indicator, population, basis(problem, indicator, population), **summary)


def _share_bands(draws: np.ndarray) -> dict[str, np.ndarray]:
    """A revision scales a whole and its parts alike, so shares take none."""
    return interval(draws) | likely_range(draws)


def _shares(
    problem: Problem, model: Model, estimates: Estimates, transmitters: Transmitters
) -> Iterator[Block]:
    """Of infections among adults. No series measures who transmits, so that is the model's inference."""
    reported = populations(model)
    older = ALL_ADULTS._replace(age="15+")
    adults = older if ("new_infections", older) in reported.given else ALL_ADULTS
    for population in (one for one in reported.members if one != adults):
        if not reported.members[population] <= reported.members[adults]:
            continue
        if ("new_infections", population) in reported.given:
            acquired = (
                100
                * estimates(population.output("new_infections"))
                / estimates(adults.output("new_infections"))
            )
            rests_on = basis(problem, "new_infections", population)
            yield _rows(problem.years, "infection_share", population, rests_on, **_share_bands(acquired))
        yield _rows(
            problem.years,
            "transmission_share",
            population,
            PRIOR,
            **_share_bands(transmitters.within(population)),
        )
    for stage, shares in transmitters.by_stage_of_care().items():
        yield _rows(problem.years, f"transmission_share_{stage}", adults, PRIOR, **_share_bands(shares))
