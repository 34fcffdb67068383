"""How transmission and the programme may vary: log multipliers, linear in standard-normal steps."""

from dataclasses import replace

import numpy as np

from hivfit.fitting.problem.statement import Walk
from hivfit.settings import Transmission

KNOT_YEARS = 3
_FALL_YEARS = 5.0
_EARLY_FREEDOM = 4.0
_ROLL_OUT_YEARS = 14
_ROLL_OUT_FROM = 0.12
_PROGRAMME_STEP = 0.32


def constant(years: np.ndarray) -> Walk:
    return Walk(np.zeros(len(years)), np.ones(len(years)), {})


def constant_transmission(years: np.ndarray, prior: Transmission) -> Walk:
    ones = np.ones(len(years))
    return Walk(np.log(prior.r0.median) * ones, ones, {"R0": prior.r0.spread * ones})


def transmission(years: np.ndarray, take_off: int, last_data: int, prior: Transmission) -> Walk:
    """Steps are largest until `take_off`. Those after `last_data` come last, so a longer horizon appends to z."""
    early = np.exp(-(years - years[0]) / _FALL_YEARS)
    mean = early * np.log(prior.r0.median) + (1 - early) * np.log(prior.settled.median)
    steps = {"R0": prior.r0.spread * early, "settled": prior.settled.spread * (1 - early)}
    knots, ramps = _ramps(years, years[0], last_data, years[-1])
    freedom = 1 + _EARLY_FREEDOM * np.exp(-np.maximum(knots[:-1] - take_off, 0) / (2 * _FALL_YEARS))
    sizes = prior.drift * np.sqrt(np.diff(knots) / 5) * freedom
    # Each step keeps a share of the one before it, as an AR(1) series of unit variance.
    lag = np.subtract.outer(np.arange(len(sizes)), np.arange(len(sizes)))
    carry = np.tril(prior.momentum ** np.abs(lag))
    carry[:, 1:] *= np.sqrt(1 - prior.momentum**2)
    basis = (ramps * sizes) @ carry
    steps |= {f"transmission_{knot}": basis[:, k] for k, knot in enumerate(knots[1:])}
    return Walk(mean, np.ones(len(years)), steps)


def roll_out(years: np.ndarray, start: int, last_data: int, name: str) -> Walk:
    """Nothing before `start`, then a rise that the data may reshape. It holds after the data end."""
    held = np.minimum(years, max(last_data, start))
    remaining = 1 - np.clip((held - start) / _ROLL_OUT_YEARS, 0, 1)
    steps = {}
    if last_data > start:
        knots, ramps = _ramps(held, start, last_data, last_data)
        sizes = _PROGRAMME_STEP * np.sqrt(np.diff(knots) / KNOT_YEARS)
        # Steps are counted from the middle of the roll-out, where the parameter's own prior applies.
        anchor = np.clip((start + _ROLL_OUT_YEARS / 2 - knots[:-1]) / np.diff(knots), 0, 1)
        steps = {f"{name}_{knot}": (ramps[:, k] - anchor[k]) * sizes[k] for k, knot in enumerate(knots[1:])}
    return Walk(np.log(_ROLL_OUT_FROM) * remaining**1.5, np.clip((years - start + 1) / 3, 0, 1), steps)


def drift(years: np.ndarray, first: int, last: int, name: str) -> Walk:
    """Free to move over the years that have data, and level outside them."""
    knots, ramps = _ramps(years, first, last, last)
    sizes = _PROGRAMME_STEP * np.sqrt(np.diff(knots) / KNOT_YEARS)
    return replace(
        constant(years), steps={f"{name}_{knot}": ramps[:, k] * sizes[k] for k, knot in enumerate(knots[1:])}
    )


def _ramps(years: np.ndarray, first: int, anchor: int, last: int) -> tuple[np.ndarray, np.ndarray]:
    """Knots through `anchor`, and for each gap between them a ramp from 0 to 1."""
    before = [knot for knot in range(anchor, first, -KNOT_YEARS) if knot == anchor or knot - first > 1]
    knots = np.array([first, *before[::-1], *range(anchor + KNOT_YEARS, last + KNOT_YEARS, KNOT_YEARS)])
    return knots, np.clip((years[:, None] - knots[:-1]) / np.diff(knots), 0, 1)
