"""From z to every output by year, and the gradient's way back. Both are compiled into their callers."""

from typing import Any

import numba
import numpy as np
from numba import types

from hivfit.engine.integration import (
    feedback_back,
    feedback_signals,
    integrate_normalised,
    integrate_normalised_back,
    observe,
    observe_back,
)
from hivfit.engine.native import INTEGERS, MATRIX, VECTOR, internal
from hivfit.inference.compiled.layout import Part
from hivfit.inference.compiled.simulation import (
    RUN_IN,
    dot,
    integers,
    reals,
    starting_state,
    starting_state_back,
    yearly_rates,
    yearly_rates_back,
)

RECORD = types.Tuple((MATRIX, VECTOR, RUN_IN, MATRIX, INTEGERS, MATRIX))


@numba.njit(inline="always")
def history(handle: np.ndarray, z: np.ndarray, taped: bool) -> tuple[np.ndarray, Any]:
    """Outputs by year, and a record that starts with the rates by year. If `taped`, it has the way back."""
    kernel = integers(handle, Part.kernel.value)[0]
    rates, elasticity = yearly_rates(handle, z)
    start, run_in = starting_state(handle, z, rates)
    resolution, normalisation = (
        reals(handle, Part.resolution.value)[0],
        integers(handle, Part.normalisation.value)[0],
    )
    path, marks, tape = integrate_normalised(
        kernel,
        start,
        rates,
        resolution,
        normalisation[1:],
        normalisation[0],
        reals(handle, Part.rate_feedback.value),
        taped,
    )
    return observe(kernel, path, rates), (rates, elasticity, run_in, path, marks, tape)


@internal(INTEGERS, VECTOR, MATRIX)
def with_feedback(handle: np.ndarray, z: np.ndarray, path: np.ndarray) -> np.ndarray:
    """The z that gives this path with no feedback."""
    gains, found = reals(handle, Part.step_feedback.value), z.copy()
    signals = feedback_signals(path, gains.shape[1] - 1 if len(gains) else 0)
    for step in range(len(gains)):
        found[step - len(gains)] += dot(gains[step], signals)
    return found


@numba.njit(inline="always")
def history_back(
    handle: np.ndarray,
    z: np.ndarray,
    record: Any,
    outputs_bar: np.ndarray,
    rates_bar: np.ndarray,
    z_bar: np.ndarray,
) -> None:
    """Adds to `z_bar` the gradient of the outputs and rates, weighted by seeds that may stop at any year.

    With feedback, the seeds cover every year, and `z_bar` comes in as a gradient in `with_feedback`.
    """
    kernel = integers(handle, Part.kernel.value)[0]
    rates, elasticity, run_in, path, marks, tape = record
    path_bar = np.zeros((len(outputs_bar) + 1, path.shape[1]))
    gains = reals(handle, Part.step_feedback.value)
    for step in range(len(gains)):
        feedback_back(path, gains[step], z_bar[step - len(gains)], len(outputs_bar), path_bar)
    observe_back(kernel, path, rates, outputs_bar, path_bar, rates_bar)
    normalisation = integers(handle, Part.normalisation.value)[0]
    integrate_normalised_back(
        kernel,
        rates,
        path,
        marks,
        tape,
        path_bar,
        rates_bar,
        normalisation[1:],
        normalisation[0],
        reals(handle, Part.rate_feedback.value),
    )
    starting_state_back(handle, run_in, path_bar[0], rates_bar[0], z_bar)
    yearly_rates_back(handle, z, rates, elasticity, rates_bar, z_bar)
