"""The two bands of a result: the likely range, and the wider interval that allows for revision."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.special import betainc

LIKELY_QUANTILES = (0.1, 0.9)
_WIDE_QUANTILES = (0.025, 0.975)


def likely_range(draws: np.ndarray, prefix: str = "") -> dict[str, np.ndarray]:
    """The equal-tailed 80% interval over the first axis."""
    lower, upper = np.quantile(draws, LIKELY_QUANTILES, axis=0)
    return {f"{prefix}likely_lower": lower, f"{prefix}likely_upper": upper}


def revised_and_not(draws: Callable[..., np.ndarray]) -> np.ndarray:
    """Draw by (with revision, without), then the draws' other axes."""
    return np.stack([draws(revised=True), draws(revised=False)], axis=1)


@cache
def _weights(count: int, levels: tuple[float, float]) -> np.ndarray:
    edges = np.arange(count + 1) / count
    return np.diff([betainc(level * (count + 1), (1 - level) * (count + 1), edges) for level in levels])


def _ordered(draws: np.ndarray) -> np.ndarray:
    """Sorted along the first axis. NumPy is several times as quick along the last."""
    ordered = np.moveaxis(draws, 0, -1).copy()
    ordered.sort()
    return np.moveaxis(ordered, -1, 0)


def _smooth_quantiles(ordered: np.ndarray, levels: tuple[float, float]) -> np.ndarray:
    """Harrell and Davis's: a weighted mean of the draws around each level, which does not jump from year to year."""
    # Where a scenario changes nothing in many draws, the faint weight of the rest would print as 0.000001.
    is_zero = ordered[[int(level * len(ordered)) for level in levels]] == 0
    return np.where(is_zero, 0, np.tensordot(_weights(len(ordered), levels), ordered, axes=1))


def both_bands(paired: np.ndarray, prefix: str = "") -> dict[str, np.ndarray]:
    """From what `revised_and_not` gives. Only `lower` and `upper` allow for revision."""
    revised, unrevised, count = _ordered(paired[:, 0]), _ordered(paired[:, 1]), len(paired)
    # NaN sorts last.
    median = np.where(
        np.isnan(unrevised[-1]), np.nan, (unrevised[(count - 1) // 2] + unrevised[count // 2]) / 2
    )
    likely_lower, likely_upper = _smooth_quantiles(unrevised, LIKELY_QUANTILES)
    lower, upper = _smooth_quantiles(revised, _WIDE_QUANTILES)
    # Rounding, or chance among few draws, can put an end on the wrong side of the one within it.
    likely_lower, likely_upper = np.minimum(likely_lower, median), np.maximum(likely_upper, median)
    ends = {
        "median": median[()],
        "lower": np.minimum(lower, likely_lower),
        "upper": np.maximum(upper, likely_upper),
        "likely_lower": likely_lower,
        "likely_upper": likely_upper,
    }
    return {prefix + name: values for name, values in ends.items()}
