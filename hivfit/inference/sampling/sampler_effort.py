"""How much effort an attempt to sample gets, from what a failed one has shown."""

from typing import NamedTuple

import numpy as np

from hivfit.constants.convergence import LEAST_ESS, MOST_SOLVER_ERROR
from hivfit.inference.sampling.verdict import Diagnostics

# R-hat asks for more effective draws than `LEAST_ESS`, but seldom twice as many.
_AMPLE_ESS = 2 * LEAST_ESS
# Chains grow to at most four times their length, so from fewer effective draws they cannot give enough.
_MOST_EXTENSION, _HOPELESS_ESS = 3, LEAST_ESS / 4


class SamplerEffort(NamedTuple):
    """The least acceptance target; multiples of the configured draws and warm-up; and the tree's depth."""

    acceptance: float = 0.0
    draws: float = 1
    warm_up: float = 1
    depth: int = 10
    # Whether warm-up learns the posterior's correlations, and not only its scales.
    low_rank: bool = False
    # If not 0, it keeps the draws of the attempt before, and adds so many times as many.
    extension: int = 0


USUAL_EFFORTS = (SamplerEffort(), SamplerEffort(0.97, 1.5, 1.5), SamplerEffort(0.99, 3, 3, low_rank=True))
# For a narrow ridge. Each depth stops a path at about half of a standard normal's orbit, beyond which it gains little.
SHALLOW, DEEPER = SamplerEffort(depth=3), SamplerEffort(depth=5)
CAREFUL = SamplerEffort(0.97, warm_up=2.5, depth=5, low_rank=True)
MORE_CAREFUL = SamplerEffort(0.99, warm_up=3, depth=6, low_rank=True)
MOST_CAREFUL = SamplerEffort(0.997, warm_up=3, depth=7, low_rank=True)
_NEXT = {SHALLOW: CAREFUL, DEEPER: CAREFUL, CAREFUL: MORE_CAREFUL, MORE_CAREFUL: MOST_CAREFUL}


def remedy(effort: SamplerEffort, diagnostics: Diagnostics) -> SamplerEffort | None:
    """A large model's steps are dear, so a retry treats only what failed. None if it could not succeed."""
    afresh = effort._replace(extension=0)
    if diagnostics.diverged or diagnostics.ess_bulk_min < _HOPELESS_ESS:
        return _NEXT.get(afresh)
    if not diagnostics.solver_error <= MOST_SOLVER_ERROR:
        return afresh
    if diagnostics.ess_bulk_min < LEAST_ESS and afresh == SHALLOW:
        return DEEPER
    lacking = _AMPLE_ESS / np.fmin(diagnostics.ess_bulk_min, diagnostics.ess_tail_min) - 1
    return effort._replace(extension=int(np.fmax(np.fmin(np.ceil(lacking), _MOST_EXTENSION), 1)))
