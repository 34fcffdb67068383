"""Finds, for one year and every draw, the rates that bring the cascade to a target."""

import numpy as np
from scipy.optimize.elementwise import find_root

from hivfit.fitting.problem.statement import Problem
from hivfit.forecasting.levers import columns
from hivfit.indicators import COLUMN

# No programme moves people on faster than within a month, on average.
FASTEST_RATE = 12.0
TOLERANCE = 2e-4
_SECANT_STEPS = 4
# In logs: an expected programme runs at most twenty times as fast as the last fitted one, or as slowly.
_MOST_EFFORT = 3.0


def level(target: str, outputs: np.ndarray) -> np.ndarray:
    """What a target measures. Suppression is among people on ART, as the third 95 is."""
    coverage = outputs[..., COLUMN["art_coverage"]]
    if target == "viral_suppression":
        return outputs[..., COLUMN[target]] / np.maximum(coverage, 1e-12)
    return coverage if target == "art_lost" else outputs[..., COLUMN[target]]


def steer(
    problem: Problem,
    year: int,
    states: np.ndarray,
    rates: np.ndarray,
    target: str,
    goal: np.ndarray,
    *,
    testing_set: bool,
) -> np.ndarray:
    """One year's rates (draw by parameter). Where the goal is already met, they stay as they are."""
    model = problem.model
    levers = {"know_status": ["testing"], "viral_suppression": [target]}.get(target, ["art_initiation"])
    if target == "art_coverage" and not testing_set:
        levers.append("testing")
    where = columns(model, *levers)

    def adjusted(effort: np.ndarray, draws: np.ndarray) -> np.ndarray:
        """`effort` runs from 0, no change, to 1, the most that is allowed."""
        changed = rates[draws]
        if target == "art_lost":
            # New starts stop first; only if that is not enough do people on ART lose it.
            changed[:, where] *= np.maximum(1 - 2 * effort, 0)[:, None]
            changed[:, columns(model, "interruption")] += (
                FASTEST_RATE * np.maximum(2 * effort - 1, 0)[:, None] ** 2
            )
        else:
            own = changed[:, where]
            most = FASTEST_RATE / np.clip(own.min(axis=1, keepdims=True), 0.01, FASTEST_RATE)
            changed[:, where] = np.minimum(own * most ** effort[:, None], np.maximum(own, FASTEST_RATE))
        return changed

    def shortfall(effort: np.ndarray, draws: np.ndarray) -> np.ndarray:
        outputs = problem.solve_year(year, states[draws], adjusted(effort, draws))[1]
        return (goal[draws] - level(target, outputs)) * (-1 if target == "art_lost" else 1)

    effort = np.zeros(len(rates))
    short = np.flatnonzero(shortfall(effort, np.arange(len(rates))) > TOLERANCE)
    if len(short):
        found = find_root(
            shortfall, (0.0, 1.0), args=(short,), tolerances={"fatol": TOLERANCE, "xatol": 1e-6}
        )
        effort[short] = np.where(found.success, found.x, 1.0)
    return adjusted(effort, np.arange(len(rates)))


def follow_coverage(
    problem: Problem, year: int, states: np.ndarray, rates: np.ndarray, goal: np.ndarray
) -> np.ndarray:
    """One year's rates, with testing and ART initiation sped up or slowed together to end it near `goal`.

    The goal is itself a random draw, so a few secant steps are close enough.
    """
    where = columns(problem.model, "art_initiation", "testing")

    def adjusted(effort: np.ndarray) -> np.ndarray:
        changed, own = rates.copy(), rates[:, where]
        changed[:, where] = np.minimum(own * np.exp(effort)[:, None], np.maximum(own, FASTEST_RATE))
        return changed

    def excess(effort: np.ndarray) -> np.ndarray:
        return level("art_coverage", problem.solve_year(year, states, adjusted(effort))[1]) - goal

    effort, miss = np.zeros(len(rates)), excess(np.zeros(len(rates)))
    step = -0.5 * np.sign(miss)
    for _ in range(_SECANT_STEPS):
        tried = np.clip(effort + step, -_MOST_EFFORT, _MOST_EFFORT)
        new_miss = excess(tried)
        with np.errstate(divide="ignore", invalid="ignore"):
            slope = np.nan_to_num((new_miss - miss) / (tried - effort))
        effort, miss, step = tried, new_miss, np.clip(-new_miss / np.maximum(slope, 1e-4), -1.5, 1.5)
    # A draw that this would make too fast to solve keeps its own rates.
    return adjusted(np.where(np.isfinite(miss), effort, 0))
