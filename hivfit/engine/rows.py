"""Where the engine keeps each state and tally of each stratum. Nothing here is compiled."""

import numpy as np

from hivfit.models.declaration import Model
from hivfit.models.observables import tallies
from hivfit.processor import LANES, padded

# The room that each stage of a stratified model has on the tape, after its states, and the longest array kept there.
# With fewer lanes an array is slower to work out again, but no slower to read.
KEPT_ON_TAPE, LONGEST_KEPT = {8: (256, 8), 4: (512, 16)}[LANES]


def is_vectorised(model: Model) -> bool:
    """Whether its code loops over strata. Otherwise it is written out state by state, which is quicker for one."""
    return model.reports_by_population


class RowLayout:
    """A row holds the states at a year's end, then the year's `tallies`. Each has `stride` places, one a stratum."""

    def __init__(self, model: Model) -> None:
        self.strata, self.tallies = len(model.strata), tallies(model)
        self.stride = padded(self.strata) if is_vectorised(model) else 1
        self.state_width = self.stride * len(model.states)
        self.width = self.state_width + self.stride * len(self.tallies) + 2 * LANES * is_vectorised(model)
        self.stage_width = self.state_width + KEPT_ON_TAPE * is_vectorised(model)
        self._starts = {name: i * self.stride for i, name in enumerate([*model.states, *self.tallies])}

    def places(self, entry: str | tuple[str, str]) -> slice:
        """Of the strata of a state, by its name, or of one of `tallies`."""
        return slice(self._starts[entry], self._starts[entry] + self.strata)

    def by_stratum(self, rows: np.ndarray, entry: str | tuple[str, str]) -> np.ndarray:
        return rows[..., self.places(entry)]
