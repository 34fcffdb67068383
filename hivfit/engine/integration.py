"""RK4 over a year-by-parameter matrix, and its exact reverse-mode gradient."""

import math

import numpy as np
from numba import types

from hivfit.engine.native import INTEGERS, MATRIX, VECTOR, Slot, call, compiled, evaluated, internal
from hivfit.processor import LANES

MOST_STEPS = 4096
_USUAL_STEPS = 6
# From the end of a normalised year's row of the path: its infections at 15-49, and what they were before scaling.
_SCALED, _UNSCALED = -2 * LANES, -LANES


@internal(VECTOR)
def mean_scaling(row: np.ndarray) -> float:
    return row[_SCALED] / row[_UNSCALED]


@internal(MATRIX, types.int64)
def feedback_signals(path: np.ndarray, years: int) -> np.ndarray:
    """1, and then the log of each year's infections at 15-49, for so many normalised years."""
    signals = np.ones(years + 1)
    for row in range(1, years + 1):
        signals[row] = math.log(path[row, _SCALED])
    return signals


@internal(MATRIX, VECTOR, types.float64, types.int64, MATRIX)
def feedback_back(path: np.ndarray, gains: np.ndarray, seed: float, years: int, path_bar: np.ndarray) -> None:
    """Adds to `path_bar` the gradient of `seed * gains @ signals`, for the signals of so many years."""
    for row in range(1, min(years + 1, len(gains))):
        path_bar[row, _SCALED] += seed * gains[row] / path[row, _SCALED]


@internal(INTEGERS, types.int64)
def new_tape(kernel: np.ndarray, steps: int) -> np.ndarray:
    """A row a step, and one for the end of the last. It starts on a vector's boundary, or each would span two."""
    width = 4 * kernel[Slot.stage.value]
    room = np.empty((steps + 1) * width + LANES)
    skipped = -(np.int64(room.ctypes.data) // 8) % LANES
    return room[skipped : skipped + (steps + 1) * width].reshape(steps + 1, width)


@internal(INTEGERS, VECTOR, VECTOR, types.float64)
def step_count(kernel: np.ndarray, state: np.ndarray, rates: np.ndarray, resolution: float) -> int:
    """0 if the rates are too fast to follow."""
    steps = resolution * (0.5 + abs(evaluated(kernel[Slot.fastest_rate.value], state, rates)))
    return math.ceil(steps) if steps <= MOST_STEPS else 0


@internal(INTEGERS, VECTOR, MATRIX, VECTOR, INTEGERS, types.int64, MATRIX, types.boolean)
def integrate_normalised(
    kernel: np.ndarray,
    start: np.ndarray,
    rates: np.ndarray,
    resolution: np.ndarray,
    transmission: np.ndarray,
    normalised_years: int,
    feedback: np.ndarray,
    taped: bool,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """As `integrate`, for a stratified model whose first years are normalised: see `Dynamics.slopes`.

    After those, the last one's factor holds. It is put into the `transmission` columns of `rates`, in place.
    So is any `feedback`: a row a year, which gives a log factor from the `feedback_signals` of the years before.
    Unless it is `taped`, it has no gradient, and is quicker.
    """
    years, n = len(rates), kernel[Slot.states.value]
    path = np.zeros((years + 1, kernel[Slot.width.value]))
    marks = np.zeros(years + 1, np.int64)
    span_and_taping = np.ones(2)
    span_and_taping[1] = taped
    for state in range(n):
        path[0, state] = start[state]
    tape = new_tape(kernel, _USUAL_STEPS * years * taped)
    for year in range(years):
        advance = kernel[Slot.advance_normalised.value if year < normalised_years else Slot.advance.value]
        factor = (
            1.0 if year < normalised_years or not len(transmission) else mean_scaling(path[normalised_years])
        )
        shift = 0.0
        if len(feedback):
            for row, signal in enumerate(feedback_signals(path, min(year, normalised_years))):
                shift += feedback[year, row] * signal
        for j in transmission:
            rates[year, j] *= factor * math.exp(shift)
        # The force of infection on a small stratum can come to outrun every rate that was there at the start.
        judged_at = path[year] if kernel[Slot.is_vectorised.value] else start
        count = step_count(kernel, judged_at, rates[year], resolution[min(year, len(resolution) - 1)])
        if not count:
            path[year, 0], count = np.nan, 1
        marks[year + 1] = marks[year] + count
        if taped and marks[year + 1] >= len(tape):
            shorter, tape = tape, new_tape(kernel, marks[year] + 2 * count * (years - year))
            for row in range(marks[year]):
                for column in range(tape.shape[1]):
                    tape[row, column] = shorter[row, column]
        call(
            advance,
            path[year],
            rates[year],
            path[year + 1],
            tape[marks[year] * taped],
            span_and_taping,
            count,
        )
    return path, marks, tape


@compiled(INTEGERS, VECTOR, MATRIX, VECTOR)
def integrate(
    kernel: np.ndarray, start: np.ndarray, rates: np.ndarray, resolution: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Returns the path (row 0 is the start; then states and tallies), the tape's marks and the tape.

    A year takes more steps the faster its rates are, and the higher its `resolution`, whose last entry
    holds for all later years. Rates too fast to follow give NaN.
    """
    return integrate_normalised(kernel, start, rates, resolution, np.zeros(0, np.int64), 0, rates[:0], True)


@internal(INTEGERS, MATRIX, MATRIX, INTEGERS, MATRIX, MATRIX, MATRIX, INTEGERS, types.int64, MATRIX)
def integrate_normalised_back(
    kernel: np.ndarray,
    rates: np.ndarray,
    path: np.ndarray,
    marks: np.ndarray,
    tape: np.ndarray,
    path_bar: np.ndarray,
    rates_bar: np.ndarray,
    transmission: np.ndarray,
    normalised_years: int,
    feedback: np.ndarray,
) -> None:
    by_log_scaling = 0.0
    for year in range(len(path_bar) - 2, -1, -1):
        back = kernel[
            Slot.advance_normalised_back.value if year < normalised_years else Slot.advance_back.value
        ]
        if year == normalised_years - 1:
            path_bar[year + 1, _SCALED] += by_log_scaling / path[year + 1, _SCALED]
            path_bar[year + 1, _UNSCALED] -= by_log_scaling / path[year + 1, _UNSCALED]
        count = marks[year + 1] - marks[year]
        call(back, tape[marks[year]], rates[year], path_bar[year + 1], path_bar[year], rates_bar[year], count)
        by_log_factor = 0.0
        for j in transmission:
            by_log_factor += rates_bar[year, j] * rates[year, j]
        by_log_scaling += by_log_factor
        if len(feedback):
            feedback_back(path, feedback[year], by_log_factor, year, path_bar)


@compiled(INTEGERS, MATRIX, INTEGERS, MATRIX, MATRIX, MATRIX)
def integrate_back(
    kernel: np.ndarray,
    rates: np.ndarray,
    marks: np.ndarray,
    tape: np.ndarray,
    path_bar: np.ndarray,
    rates_bar: np.ndarray,
) -> None:
    """Carries seeds on the path back to its row 0, and adds the rates' gradient to `rates_bar`."""
    back = kernel[Slot.advance_back.value]
    for year in range(len(path_bar) - 2, -1, -1):
        count = marks[year + 1] - marks[year]
        call(back, tape[marks[year]], rates[year], path_bar[year + 1], path_bar[year], rates_bar[year], count)


@internal(INTEGERS, MATRIX, MATRIX)
def observe(kernel: np.ndarray, path: np.ndarray, rates: np.ndarray) -> np.ndarray:
    outputs = np.zeros((len(rates), kernel[Slot.outputs.value]))
    for year in range(len(rates)):
        row = outputs[year]
        call(kernel[Slot.observe.value], path[year + 1], rates[year], row, row, row, 0)
    return outputs


@compiled(INTEGERS, MATRIX, MATRIX, MATRIX, MATRIX, MATRIX)
def observe_back(
    kernel: np.ndarray,
    path: np.ndarray,
    rates: np.ndarray,
    outputs_bar: np.ndarray,
    path_bar: np.ndarray,
    rates_bar: np.ndarray,
) -> None:
    """Adds to the path's and the rates' gradients. The seeds may stop at any year."""
    back = kernel[Slot.observe_back.value]
    for year in range(len(outputs_bar)):
        seeded = False
        for column in range(outputs_bar.shape[1]):
            seeded |= outputs_bar[year, column] != 0
        if seeded:
            call(back, path[year + 1], rates[year], outputs_bar[year], path_bar[year + 1], rates_bar[year], 0)
