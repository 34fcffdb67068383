"""Numbers and names as a reader should see them."""

import math
from collections.abc import Mapping
from typing import Any

from hivfit.indicators import OUTPUTS

MISSING = "–"


def missing(value: Any) -> bool:
    return not isinstance(value, int | float) or math.isnan(value)


def number(value: Any, digits: int = 3) -> str:
    """Rounded to significant digits, with no exponent."""
    if missing(value):
        return MISSING
    if value == 0 or math.isinf(value):
        return f"{abs(value):g}"
    rounded = float(f"{value:.{digits}g}")
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(rounded))))
    return f"{rounded:,.{decimals}f}".replace("-", "−")


def span(row: Mapping[str, Any], digits: int = 3, prefix: str = "") -> str:
    median, lower, upper = (row.get(prefix + part) for part in ("median", "lower", "upper"))
    if missing(median):
        return MISSING
    if lower == upper:
        return number(median, digits)
    return f"{number(median, digits)} ({number(lower, digits)} to {number(upper, digits)})"


def percent(share: Any, decimals: int = 0) -> str:
    return MISSING if missing(share) else f"{share:.{decimals}%}".replace("-", "−")


def chance(share: Any) -> str:
    """A finite sample never shows that something is certain."""
    if missing(share):
        return MISSING
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else percent(share)


def label(indicator: str) -> str:
    return OUTPUTS[indicator].label if indicator in OUTPUTS else indicator


def unit(indicator: str, counts_known: bool = True) -> str:
    if indicator not in OUTPUTS:
        return "infections caused by one infection"
    per_head = OUTPUTS[indicator].scale == "count" and not counts_known
    return OUTPUTS[indicator].unit + (" per 100,000 aged 15-49" if per_head else "")
