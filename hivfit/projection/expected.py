"""The future in which testing, treatment and transmission go on changing as they did in other countries."""

import numpy as np

from hivfit.constants.forecasting import (
    FIRST_SCALE_UP,
    FULL_COVERAGE,
    LEAST_COVERAGE_GAP,
    SPELL_YEARS,
    YEARS_AHEAD,
)
from hivfit.inference.problem.seeds import stream
from hivfit.inference.problem.statement import Problem
from hivfit.inference.problem.trajectories import Trajectories
from hivfit.interventions import targets
from hivfit.interventions.scenarios import Scenario, lacking
from hivfit.projection.later_counts import last_known_year
from hivfit.projection.tuning import tuned

SCALE_UP_SHAPE = ("early", "late", "prevalence_power")


def usual_scale_up(
    coverage: np.ndarray, prevalence: np.ndarray, early: float, late: float, prevalence_power: float
) -> np.ndarray:
    """The yearly rise in coverage. The share of the gap that is closed moves from `early` to `late` as it fills.

    Programmes have grown faster in larger epidemics. Coverage and prevalence are both shares.
    """
    closed = (early + (late - early) * coverage) * (1 + 100 * prevalence) ** prevalence_power
    return closed * np.maximum(FULL_COVERAGE - coverage, LEAST_COVERAGE_GAP)


def with_transmission(held: Trajectories, log_factors: np.ndarray) -> Trajectories:
    """`log_factors` are by year after the data end, or draw by year. The last holds from then on."""
    problem = held.problem
    ahead = np.clip(problem.years - problem.last_data_year, 0, log_factors.shape[-1])
    factors = np.exp(np.insert(log_factors, 0, 0, axis=-1))[..., ahead, None]
    is_transmission = [parameter.role == "transmission" for parameter in problem.model.parameters.values()]
    rates = held.rates.copy()
    rates[..., is_transmission] *= factors
    return held.changed_after(problem.last_data_year, rates)


def expected_trajectories(held: Trajectories, coverage: np.ndarray | None = None) -> Trajectories:
    """`held` is the status quo. The draws are the same, and so are their years with data.

    Transmission takes a further trend, for the prevention and suppression that ART coverage does not measure.
    `coverage` is a share for each year after the last count, to follow in place of the drawn ones.
    """
    problem = held.problem
    now = last_known_year(problem) - problem.first_year
    chance = tuned(problem, "decline_spread") * stream(problem, "decline").standard_normal(len(held.z))
    decline = np.outer(tuned(problem, "transmission_decline") + chance, np.arange(1, YEARS_AHEAD + 1))
    rates = with_transmission(held, -decline).rates
    if not lacking(problem.model, [Scenario(art_coverage=0.5)]):
        goals = _coverage_paths(held) if coverage is None else np.tile(coverage, (len(rates), 1))
        state = held.states[:, problem.last_data_year - problem.first_year].astype(float)
        for year in range(problem.last_data_year + 1, problem.years[now] + 1):
            state = problem.solve_year(year, state, rates[:, year - problem.first_year])[0]
        for ahead, year in enumerate(problem.years[now + 1 :]):
            own = targets.follow_coverage(problem, year, state, rates[:, now + 1 + ahead], goals[:, ahead])
            rates[:, now + 1 + ahead] = own
            state = problem.solve_year(year, state, own)[0]
    return held.changed_after(problem.last_data_year, rates)


def _coverage_paths(held: Trajectories) -> np.ndarray:
    """Draw by future year. A programme that has lately been quick or slow stays so for a while, and part of
    the difference between programmes lasts for good.
    """
    problem = held.problem
    usual, known = _learnt_scale_up(problem), last_known_year(problem)
    past = held.output("art_coverage", np.maximum(known - np.array([SPELL_YEARS, 0]), problem.first_year))
    before, coverage = past.T
    prevalence, shape = (
        held.output("prevalence", np.array([known]))[:, 0],
        [usual[name] for name in SCALE_UP_SHAPE],
    )
    own = (coverage - before) / SPELL_YEARS / usual_scale_up(before, prevalence, *shape) - 1
    rng, paths = (
        stream(problem, "programme"),
        np.empty((len(past), problem.years[-1] - known)),
    )
    lasting = np.exp(tuned(problem, "lasting_spread") * stream(problem, "lasting").standard_normal(len(own)))
    for ahead in range(paths.shape[1]):
        if ahead % SPELL_YEARS == 0:
            fresh = usual["spread"] * np.sqrt(1 - usual["persistence"] ** 2) * rng.standard_normal(len(own))
            own = usual["persistence"] * own + fresh
        rise = (lasting + own) * usual_scale_up(coverage, prevalence, *shape)
        paths[:, ahead] = coverage = np.clip(coverage + rise, 0, FULL_COVERAGE)
    return paths


def _learnt_scale_up(problem: Problem) -> dict[str, float]:
    return {
        name: problem.outlook.get(f"programme.{name}", assumed) for name, assumed in FIRST_SCALE_UP.items()
    }
