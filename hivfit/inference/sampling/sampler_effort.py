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
# From so few effective draws, chains of twice the length will not give enough.
_HOPELESS_ESS = LEAST_ESS / 8


class SamplerEffort(NamedTuple):
    """The least acceptance target, the multiple of the configured length, and whether the shape is learnt again."""

    acceptance: float = 0.0
    length: float = 1
    low_rank: bool = False
    depth: int = _DEEP
    # Whether its draws are added to those of the attempt before.
    extends: bool = False


USUAL_EFFORTS = (SamplerEffort(), SamplerEffort(0.97, 1.5), SamplerEffort(0.99, 3, low_rank=True))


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
    if diagnostics.ess_bulk_min < _HOPELESS_ESS and (effort.length > 1 or effort.acceptance):
        return None
    afresh = effort._replace(extends=False)
    if diagnostics.diverged:
        return afresh._replace(acceptance=_MOST_CAREFUL, depth=min(effort.depth + 1, _DEEP))
    if not diagnostics.solver_error <= MOST_SOLVER_ERROR:
        return afresh
    # R-hat and the tails ask for more draws than the bulk does, but seldom twice as many.
    if diagnostics.ess_bulk_min >= LEAST_ESS:
        return effort._replace(extends=True)
    return afresh._replace(depth=_DEEP) if effort.depth < _DEEP else afresh._replace(length=2 * effort.length)
