"""The axes of a posterior at its mode, and the parabolas that its tightest axes follow."""

from collections.abc import Callable

import numpy as np

# Beyond the few directions that the data pin down, bending costs more than it saves.
_BENT = 12
# In standard deviations: a bend should hold across the posterior, not only at its peak.
WIDE_REACH = 2.0
# But a straight step of that length can leave a very narrow ridge so far behind that it measures something else.
NEAR_REACH = 0.1


def bent_axes(
    jacobian: np.ndarray,
    weighted_jacobian: Callable[[np.ndarray, np.ndarray], np.ndarray],
    optimum: np.ndarray,
    reach: float = WIDE_REACH,
) -> tuple[np.ndarray, np.ndarray]:
    """The bends cancel the residuals' second derivatives along the axes, which run from the tightest to the loosest.

    `weighted_jacobian(z, weights)` is `weights` times the Jacobian at z.
    """
    tangents, tightness, directions = np.linalg.svd(jacobian, full_matrices=False)
    axes, weights = directions.T / tightness, tangents[:, :_BENT].T
    turns = [
        weighted_jacobian(optimum + step, weights) - weighted_jacobian(optimum - step, weights)
        for step in reach * axes.T
    ]
    second = np.moveaxis(np.array(turns) @ axes, 1, 0) / (2 * reach)
    bends = np.nan_to_num(-0.25 * (second + second.mT), posinf=0, neginf=0)
    for i, bend in enumerate(bends):
        bend[: i + 1] = bend[:, : i + 1] = 0
    return axes, bends
