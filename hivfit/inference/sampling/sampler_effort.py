"""How much effort an attempt to sample gets, from what a short run or a failed one has shown."""

from typing import NamedTuple

import numpy as np

from hivfit.constants.convergence import LEAST_ESS, MOST_SOLVER_ERROR
from hivfit.inference.sampling.verdict import Diagnostics

# A path of this length carries a standard normal a quarter of its orbit. NUTS would go twice as far, and gain little.
_LONG_ENOUGH = 1.75
SHALLOW, _DEEP = 3, 10
# Two higher acceptance targets, each with the share of the usual step that it leaves.
_CAREFUL, _MOST_CAREFUL = 0.97, 0.99
_STEP_SHARES = {_CAREFUL: 0.6, _MOST_CAREFUL: 0.45}
# R-hat asks for more effective draws than `LEAST_ESS`, but seldom twice as many.
_AMPLE_ESS = 2 * LEAST_ESS
# Chains grow to at most four times their length, so from fewer effective draws they cannot give enough.
_MOST_EXTENSION, _HOPELESS_ESS = 3, LEAST_ESS / 4


class SamplerEffort(NamedTuple):
    """The least acceptance target, the multiple of the configured length, and whether the shape is learnt again."""

    acceptance: float = 0.0
    length: float = 1
    low_rank: bool = False
    depth: int = _DEEP
    # If not 0, it keeps the draws of the attempt before, and adds so many times as many.
    extension: int = 0
    # Whether the ridge is solved for at every step.
    exact_ridge: bool = False


USUAL_EFFORTS = (SamplerEffort(), SamplerEffort(0.97, 1.5), SamplerEffort(0.99, 3, low_rank=True))
ON_EXACT_RIDGE = SamplerEffort(_CAREFUL, depth=5, exact_ridge=True)


def careful(step: float) -> SamplerEffort:
    """For tails that need shorter steps than the bulk's `step`. They are the shortest that cost no further doubling."""
    depths = {
        acceptance: int(np.clip(np.ceil(np.log2(1 + _LONG_ENOUGH / (share * step))), SHALLOW + 1, _DEEP))
        for acceptance, share in _STEP_SHARES.items()
    }
    acceptance = _MOST_CAREFUL if depths[_MOST_CAREFUL] == depths[_CAREFUL] else _CAREFUL
    return SamplerEffort(acceptance, depth=depths[acceptance])


def remedy(effort: SamplerEffort, diagnostics: Diagnostics) -> SamplerEffort | None:
    """A large model's steps are dear, so a retry treats only what failed. None if it could not succeed."""
    afresh, is_careful = effort._replace(extension=0), effort.acceptance > 0
    if diagnostics.ess_bulk_min < _HOPELESS_ESS and (is_careful or effort.depth == _DEEP):
        return None if effort.exact_ridge else ON_EXACT_RIDGE
    if diagnostics.diverged and is_careful and not effort.exact_ridge:
        return ON_EXACT_RIDGE
    if diagnostics.diverged:
        return afresh._replace(acceptance=_MOST_CAREFUL, depth=min(effort.depth + 1, _DEEP))
    if not diagnostics.solver_error <= MOST_SOLVER_ERROR:
        return afresh
    if diagnostics.ess_bulk_min < LEAST_ESS and effort.depth == SHALLOW:
        return afresh._replace(depth=_DEEP)
    lacking = _AMPLE_ESS / np.fmin(diagnostics.ess_bulk_min, diagnostics.ess_tail_min) - 1
    return effort._replace(extension=int(np.fmax(np.fmin(np.ceil(lacking), _MOST_EXTENSION), 1)))
