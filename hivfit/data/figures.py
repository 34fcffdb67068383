"""Parses and checks a sheet's cells, and gives the tidy table's rows."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice, pairwise
from typing import NamedTuple

from hivfit.data.bounds import DESIGN_EFFECT, from_sample_size, from_standard_error
from hivfit.data.cells import CellError, decimal_mark, parse_cell
from hivfit.data.harvest import Entry, Harvest
from hivfit.data.meanings import Meaning
from hivfit.data.points import Point, RowError, above, check_jumps, check_not_in_thousands, check_point
from hivfit.data.publishers import WORLD_BANK
from hivfit.data.tidy import Figure
from hivfit.data.units import age_of, bands_from_starts, factor_of, settled
from hivfit.errors import HivfitError
from hivfit.indicators import INDICATORS, READABLE

# The World Bank prints "<0.1" as 0.1, the same as anything that rounds to 0.1.
_WORLD_BANK_FLOORS = {"prevalence": {0.1: 0.15}, "incidence": {0.01: 0.015}}
_WORLD_BANK_COUNT_FLOORS = {100.0: 100.0, 200.0: 200.0, 500.0: 500.0, 1000.0: 1050.0}


class Key(NamedTuple):
    area: str
    indicator: str
    age: str
    kind: str
    sex: str
    group: str


@dataclass
class SheetFigures:
    """A fault in one area's rows is kept in `faults`, and costs no other area its figures.

    One in a series for a sex or a group, or of an indicator that no model gives, is kept in `extra_faults`.
    """

    harvest: Harvest
    faults: dict[str, str]
    extra_faults: dict[str, str]

    @cached_property
    def _mark(self) -> str:
        return decimal_mark(
            entry.text for entries in self.harvest.entries.values() for entry in islice(entries, 2000)
        )

    def series(self) -> Iterator[tuple[Key, dict[int, Point]]]:
        harvest = self.harvest
        bands = bands_from_starts(harvest)
        factors: dict[Meaning, float] = {}
        for stated, entries in harvest.entries.items():
            by_area: dict[str, list[Entry]] = defaultdict(list)
            for entry in entries:
                if harvest.wants(entry.area):
                    by_area[entry.area].append(entry)
            if not by_area:
                continue
            age = bands.get(stated.age) or age_of(harvest, stated)
            if harvest.request.age not in ("", age):
                continue
            is_extra = not stated.is_everyone or stated.indicator not in INDICATORS
            faults = self.extra_faults if is_extra else self.faults
            try:
                meaning = settled(harvest, stated)
                unit = meaning._replace(age="", sex="", group="", kind="", source="")
                factor = factors[unit] = factors.get(unit) or factor_of(harvest, meaning)
            except HivfitError as error:
                if not is_extra:
                    raise
                faults.update(dict.fromkeys(by_area, str(error)))
                continue
            if caveat := harvest.publisher.caveats.get(meaning.indicator):
                harvest.note(caveat)
            for area, own in by_area.items():
                try:
                    points = self._points(meaning, own, factor)
                except RowError as error:
                    faults.setdefault(area, f"{harvest.sheet.label}, {error}")
                    continue
                if points:
                    kind = meaning.kind or _kind(points)
                    yield Key(area, meaning.indicator, age, kind, meaning.sex, meaning.group), points

    def _points(self, meaning: Meaning, entries: list[Entry], factor: float) -> dict[int, Point]:
        harvest, name = self.harvest, meaning.indicator
        source = meaning.source or harvest.publisher.name or harvest.sheet.names[-1]
        large = READABLE[name].scale == "count" or meaning.per > 1000
        mark = "." if harvest.publisher.name and self._mark != "," else self._mark
        if mark == "." and not harvest.publisher.name and factor == 1:
            # Nobody types 1.100 for 1.1 people, whatever the other columns look like.
            mark = decimal_mark(entry.text for entry in entries) if large else ""
        points: dict[int, Point] = {}
        for entry in entries:
            try:
                parts = _parts(entry.part, entry.text, name, large, mark, factor)
            except CellError as error:
                raise RowError(entry.row, f"'{entry.text.strip()}' {error}.") from None
            if not parts:
                continue
            if (point := points.get(entry.year)) is None:
                point = points[entry.year] = Point(harvest.sheet.label, entry.row, source)
            if harvest.surveys and (survey := harvest.surveys[entry.row]) != harvest.surveys[point.row]:
                kept = harvest.surveys[point.row]
                harvest.note(
                    f"{entry.area} has two surveys in {entry.year}. "
                    f"Where both have a figure, {kept} is read and {survey} is left out."
                )
                continue
            for part, figure in parts:
                if point.parts.setdefault(part, figure) != figure:
                    both = f"{figure} here, but {point[part]} in row {point.row}"
                    raise RowError(
                        entry.row,
                        f"{entry.area} has two figures for {name} in {entry.year}: {both}. Keep one.",
                    )
        points = dict(sorted(points.items()))
        estimated = {year: point for year, point in points.items() if "estimate" in point.parts}
        if points and not estimated:
            harvest.note(
                f"has bounds of {name} with no estimates. They are used if another file or sheet has those."
            )
        for point in estimated.values():
            self._settle(name, point)
        if name == "prevalence" and meaning.is_everyone and not harvest.publisher.name:
            check_jumps(estimated)
        if name == "population" and meaning.group == "all" and factor == 1 and not harvest.request.unit:
            check_not_in_thousands(entries[0].area, meaning, estimated)
        return points

    def _settle(self, name: str, point: Point) -> None:
        estimate, scale = point["estimate"], READABLE[name].scale
        if name == "population" and len(point.parts) == 1:
            return
        if point["upper"].value == 0 < estimate.value:
            self.harvest.note("bounds of 0 to 0 around a figure above 0 were read as missing.")
            point.parts = {"estimate": estimate}
        check_point(name, point)
        if above(point["lower"], estimate) or above(estimate, point["upper"]):
            fault = f"{name} of {estimate} lies outside its bounds ({point['lower']} to {point['upper']})"
            # Publishers' own files have a few of these, which a user cannot put right.
            if not (self.harvest.publisher.name or point["upper"].censor):
                raise RowError(point.row, f"{fault}. Check their columns and units.")
            self.harvest.note(
                f"{name} is sometimes outside its own bounds. They are kept as printed, but not fitted."
            )
        if self.harvest.publisher.name == WORLD_BANK and not estimate.censor and name != "population":
            floors = _WORLD_BANK_COUNT_FLOORS if scale == "count" else _WORLD_BANK_FLOORS.get(name, {})
            if limit := floors.get(estimate.value):
                self.harvest.note(
                    f"the World Bank prints <{estimate} as {estimate}, so {name} of {estimate} is read as <{limit:g}."
                )
                point.parts["estimate"] = Figure(limit, -1)
        if (
            not point.parts.keys() & {"lower", "upper"}
            and point.parts.keys() & {"error", "size"}
            and not estimate.censor
        ):
            self._derive_bounds(point, scale == "percent")

    def _derive_bounds(self, point: Point, is_share: bool) -> None:
        value, error, size = (point[part].value for part in ("estimate", "error", "size"))
        if error > 0 and 0 < value < (100 if is_share else math.inf):
            how, bounds = (
                "standard errors, on the logit or log scale",
                from_standard_error(value, error, is_share),
            )
        elif size > 0 and is_share:
            how, bounds = (
                f"sample sizes (Wilson; design effect {DESIGN_EFFECT})",
                from_sample_size(value, size),
            )
        else:
            return
        self.harvest.note(f"95% bounds were worked out from the {how}.")
        point.parts["lower"], point.parts["upper"] = (Figure(float(f"{bound:.5g}")) for bound in bounds)


@lru_cache(maxsize=65536)
def _parts(
    part: str, text: str, name: str, large: bool, mark: str, factor: float
) -> list[tuple[str, Figure]]:
    if part == "range" and any(map(str.isdigit, text)):
        text = f"[{text.strip(' []()')}]"
    if name == "net_migration" and text.lstrip().startswith(("-", "−")) and any(map(str.isdigit, text)):
        text, factor = text.lstrip()[1:], -factor
    cell = parse_cell(text, large or part == "size", mark)
    scale = READABLE[name].scale
    if cell.percent_sign and scale == "count":
        raise CellError(f"is a percentage, but {name} is a number of people. Correct it, or the title")
    factor = 1 if part == "size" else READABLE[name].per / 100 if cell.percent_sign else factor
    if scale == "count" and re.search(r"(?i)(k|m|mn|thousand|millions?)[\s\])]*$", text):
        factor = 1
    named = zip((part, "lower", "upper"), cell[:3], strict=True)
    return [
        (own, Figure(float(f"{f.value * factor:.12g}"), f.censor))
        for own, f in named
        if not math.isnan(f.value)
    ]


def _kind(points: dict[int, Point]) -> str:
    """Standard errors in scattered years mark surveys."""
    sparse = all(second - first > 1 for first, second in pairwise(points))
    measured = any("size" in point.parts or (sparse and "error" in point.parts) for point in points.values())
    return "survey" if measured else "estimate"
