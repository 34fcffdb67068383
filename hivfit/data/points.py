"""One year of one series, and the checks that its figures must pass."""

import math
from dataclasses import dataclass, field
from itertools import pairwise

from hivfit.data.tidy import Figure
from hivfit.indicators import INDICATORS

_MISSING = Figure()


class RowError(Exception):
    def __init__(self, row: int, message: str) -> None:
        super().__init__(f"row {row}: {message}")


@dataclass(slots=True)
class Point:
    label: str
    row: int
    source: str
    parts: dict[str, Figure] = field(default_factory=dict)

    def __getitem__(self, part: str) -> Figure:
        return self.parts.get(part, _MISSING)

    @property
    def place(self) -> str:
        return f"{self.label}, row {self.row}"


def check_point(name: str, point: Point) -> None:
    estimate, lower, upper = point["estimate"], point["lower"], point["upper"]
    top = {"percent": 100, "rate": 1000, "count": math.inf}[INDICATORS[name].scale]
    if estimate.value > top or (name == "prevalence" and upper.value > top):
        highest = estimate if estimate.value > top else upper
        raise RowError(
            point.row,
            f"{name} of {highest} is above {top} ({INDICATORS[name].unit}). Check the figure and its unit.",
        )
    if above(lower, upper):
        raise RowError(
            point.row,
            f"the lower bound of {name} ({lower}) is above the upper ({upper}). Swap or correct them.",
        )


def above(first: Figure, second: Figure) -> bool:
    return first.value > second.value and first.censor >= 0 >= second.censor


def check_jumps(points: dict[int, Point]) -> None:
    """A slipped decimal point, or fractions among percentages."""
    for (first, before), (second, after) in pairwise(points.items()):
        low, high = sorted((before["estimate"].value, after["estimate"].value))
        if second == first + 1 and high >= 2 and high > 8 * low > 0:
            jump = f"prevalence goes from {before['estimate']} (row {before.row}) to {after['estimate']} in one year"
            raise RowError(after.row, f"{jump}. Check the decimal point and the unit.")
