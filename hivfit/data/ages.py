"""Age bands, and sums of them."""

import math
import re
from collections.abc import Iterable


def limits(band: str) -> tuple[int, float] | None:
    """The first age in a band and the first age after it."""
    if band == "all":
        return 0, math.inf
    if match := re.fullmatch(r"(\d+)(?:-(\d+)|\+)", band):
        return int(match[1]), int(match[2]) + 1 if match[2] else math.inf
    return None


def tiling(band: str, available: Iterable[str]) -> list[str] | None:
    """Bands that add up to `band` exactly, the widest first at each age."""
    spans = sorted(((span, name) for name in available if (span := limits(name))), reverse=True)

    def cover(age: float, end: float) -> list[str] | None:
        if age == end:
            return []
        for (low, high), name in spans:
            if low == age and low < high <= end and (rest := cover(high, end)) is not None:
                return [name, *rest]
        return None

    return cover(*whole) if (whole := limits(band)) else None
