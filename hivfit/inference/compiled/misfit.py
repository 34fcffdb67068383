"""The log likelihood and its deviance residuals, with their exact derivatives, for any series and any model."""

import math
from typing import Any

import numba
import numpy as np

from hivfit.engine.integration import feedback_signals
from hivfit.engine.native import INTEGERS, MATRIX, VECTOR, Slot, compiled, internal
from hivfit.inference.compiled.history import RECORD, history, history_back, with_feedback
from hivfit.inference.compiled.layout import Part, Point, Value
from hivfit.inference.compiled.pointwise import linked_output, log_kernel, log_kernel_curvature
from hivfit.inference.compiled.simulation import add_multiple, dot, integers, reals

_YEAR, _OTHER_YEAR, _OUTPUT, _LINK, _LIKELIHOOD, _FIRST = map(int, Point)
_OFFSET, _OBSERVED, _SIZE, _PEAK = map(int, Value)
# Nearer to its peak than this, a density's fall is lost in rounding, and its curvature gives the residual.
_NEAR_PEAK = 1e-5


@internal(INTEGERS, VECTOR, numba.boolean)
def _forward(handle: np.ndarray, z: np.ndarray, taped: bool) -> tuple[np.ndarray, np.ndarray, Any]:
    """Each term's x; each linked value's slopes in its two outputs; and the record for the way back."""
    points = integers(handle, Part.points.value)
    values, whitening = reals(handle, Part.values.value), reals(handle, Part.whitening.value)
    outputs, record = history(handle, z, taped)
    errors, slopes, x = np.empty(len(points)), np.empty((len(points), 2)), np.empty(len(points))
    for i in range(len(points)):
        column = points[i, _OUTPUT]
        own, other = outputs[points[i, _YEAR], column], outputs[points[i, _OTHER_YEAR], column]
        linked, slopes[i, 0], slopes[i, 1] = linked_output(points[i, _LINK], own, other)
        errors[i] = linked - values[i, _OFFSET]
    # Apart, since a vector that takes in a number just stored must wait for it.
    for i in range(len(points)):
        x[i] = dot(whitening[i], errors[points[i, _FIRST] : i + 1])
    return x, slopes, record


@internal(INTEGERS, VECTOR, RECORD, MATRIX, VECTOR, VECTOR)
def _backward(
    handle: np.ndarray, z: np.ndarray, record: Any, slopes: np.ndarray, seeds: np.ndarray, z_bar: np.ndarray
) -> None:
    """Adds to `z_bar` the gradient of the linked values, weighted by `seeds`."""
    kernel, points = integers(handle, Part.kernel.value)[0], integers(handle, Part.points.value)
    years = max(1, len(reals(handle, Part.rate_feedback.value)))
    for i in range(len(points)):
        if seeds[i] != 0:
            years = max(years, points[i, _YEAR] + 1, points[i, _OTHER_YEAR] + 1)
    outputs_bar = np.zeros((years, kernel[Slot.outputs.value]))
    for i in range(len(points)):
        if seeds[i] != 0:
            outputs_bar[points[i, _YEAR], points[i, _OUTPUT]] += seeds[i] * slopes[i, 0]
            outputs_bar[points[i, _OTHER_YEAR], points[i, _OUTPUT]] += seeds[i] * slopes[i, 1]
    history_back(handle, z, record, outputs_bar, np.zeros((years, record[0].shape[1])), z_bar)


@internal(INTEGERS, VECTOR)
def _unwhitened(handle: np.ndarray, x_bar: np.ndarray) -> np.ndarray:
    """A gradient in the linked values, from one in x."""
    points, whitening = integers(handle, Part.points.value), reals(handle, Part.whitening.value)
    seeds = np.zeros(len(points))
    for i in range(len(points)):
        if x_bar[i] != 0:
            add_multiple(seeds[points[i, _FIRST] : i + 1], x_bar[i], whitening[i])
    return seeds


@internal(INTEGERS, VECTOR)
def _deviance_residuals(handle: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """With their slopes in x. Minus half their squares is the log likelihood."""
    points, values = integers(handle, Part.points.value), reals(handle, Part.values.value)
    found, slopes = np.empty(len(x)), np.empty(len(x))
    for i in range(len(x)):
        case, peak = points[i, _LIKELIHOOD], values[i, _PEAK]
        observed, size = values[i, _OBSERVED], values[i, _SIZE]
        density, slope = log_kernel(case, x[i], observed, size)
        fall = log_kernel(case, peak, observed, size)[0] - density
        if abs(x[i] - peak) < _NEAR_PEAK or fall <= 0:
            slopes[i] = math.sqrt(abs(log_kernel_curvature(case, peak, observed, size)))
            found[i] = slopes[i] * (x[i] - peak)
        else:
            found[i] = math.copysign(math.sqrt(2 * fall), x[i] - peak)
            slopes[i] = -slope / found[i]
    return found, slopes


@compiled(INTEGERS, VECTOR, MATRIX)
def residuals(handle: np.ndarray, z: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The data's, then the priors'. With, for each row of `weights`, the gradient of their weighted sum."""
    x, slopes, record = _forward(handle, z, len(weights) > 0)
    (deviances, by_x), gradients = _deviance_residuals(handle, x), np.empty((len(weights), len(z)))
    for row in range(len(weights)):
        for i in range(len(z)):
            gradients[row, i] = weights[row, len(x) + i]
        for i in range(len(x)):
            x[i] = weights[row, i] * by_x[i]
        _backward(handle, z, record, slopes, _unwhitened(handle, x), gradients[row])
    found, priors = np.empty(len(x) + len(z)), with_feedback(handle, z, record[3])
    for i in range(len(found)):
        found[i] = deviances[i] if i < len(x) else priors[i - len(x)]
    return found, gradients


@compiled(INTEGERS, VECTOR)
def signals(handle: np.ndarray, z: np.ndarray) -> np.ndarray:
    """What feedback can read."""
    path = _forward(handle, z, False)[2][3]
    return feedback_signals(path, integers(handle, Part.normalisation.value)[0, 0])


@numba.njit(inline="always")
def log_density(handle: np.ndarray, z: np.ndarray, gradient: np.ndarray) -> float:
    """Of the posterior, up to a constant. Writes its derivatives to `gradient`."""
    points, values = integers(handle, Part.points.value), reals(handle, Part.values.value)
    x, slopes, record = _forward(handle, z, True)
    total = 0.0
    for i, entry in enumerate(with_feedback(handle, z, record[3])):
        gradient[i] = -entry
        total -= 0.5 * entry**2
    for i in range(len(x)):
        density, x[i] = log_kernel(points[i, _LIKELIHOOD], x[i], values[i, _OBSERVED], values[i, _SIZE])
        total += density
    if not math.isfinite(total):
        return -np.inf
    _backward(handle, z, record, slopes, _unwhitened(handle, x), gradient)
    return total
