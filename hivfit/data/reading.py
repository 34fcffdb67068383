"""Files in, one tidy table out."""

import gc
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from hivfit.data import areas
from hivfit.data.figures import Key, SheetFigures
from hivfit.data.harvest import WORLD_BANK, Harvest, Request
from hivfit.data.layouts import aidsinfo_bulk, dhs, long, who, wide
from hivfit.data.points import Point
from hivfit.data.sheets import Sheet, open_sheets
from hivfit.data.tidy import COLUMNS
from hivfit.data.titles import age_band, words
from hivfit.data.units import UNITS
from hivfit.errors import HivfitError, unknown
from hivfit.indicators import INDICATORS

_LAYOUTS = (aidsinfo_bulk, dhs, who, wide, long)
Found = dict[Key, dict[int, Point]]


@dataclass
class Reading:
    """`faults` holds, for each area that is left out of `table`, what was wrong with its rows."""

    table: pd.DataFrame
    notes: list[str]
    faults: dict[str, str] = field(default_factory=dict)

    def whole(self) -> "Reading":
        if self.faults:
            more = f"\n({len(self.faults) - 1} more areas have faults.)" if len(self.faults) > 1 else ""
            raise HivfitError(next(iter(self.faults.values())) + more)
        return self


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes millions of small tuples and no cycles; scanning them would treble its time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_collector_paused()
def read_files(paths: Sequence[Path], request: Request | None = None) -> Reading:
    request = _checked(request or Request(), paths)
    found: Found = {}
    notes: list[str] = []
    faults: dict[str, str] = {}
    seen: set[str] = set()
    preferred: set[Key] = set()
    spellings: dict[str, str] = {}
    for path in sorted(paths, key=lambda path: not _preferred(path, request)):
        own: Found = {}
        for harvest in _harvests(path, request, notes):
            for (area, *rest), points in SheetFigures(harvest, faults).series():
                key: Key = (spellings.setdefault(areas.identity(area), area), *rest)  # type: ignore[assignment]
                _join(own, key, points, notes, faults, "Keep one.")
            notes += harvest.notes
            seen |= harvest.areas
        for key, points in own.items():
            if key in preferred:
                notes.append(f"{path}: {key[1]} ({key[2]}) is left out where {request.prefer} has it.")
            else:
                _join(
                    found,
                    key,
                    points,
                    notes,
                    faults,
                    "Releases do not splice: choose one with --prefer FILE.",
                )
        if _preferred(path, request):
            preferred = set(own)
    broken = set(map(areas.identity, faults))
    rows = [
        (area, year, indicator, age, str(p["estimate"]), str(p["lower"]), str(p["upper"]), kind, p.source)
        for (area, indicator, age, kind), points in sorted(found.items())
        if areas.identity(area) not in broken
        for year, p in sorted(points.items())
    ]
    reading = Reading(pd.DataFrame(rows, columns=COLUMNS), list(dict.fromkeys(notes)), faults)
    _check_answered(reading, paths, request, seen)
    return reading


def _checked(request: Request, paths: Sequence[Path]) -> Request:
    if request.indicator and request.indicator not in INDICATORS:
        raise HivfitError(unknown("indicator", request.indicator, INDICATORS))
    if request.unit and request.unit not in UNITS:
        raise HivfitError(unknown("unit", request.unit, UNITS))
    if request.age and age_band(request.age) in ("", "adult"):
        raise HivfitError(f"'{request.age}' is not an age band. Write it as 15-49, 15+ or all.")
    if request.prefer and not any(_preferred(path, request) for path in paths):
        raise HivfitError(f"--prefer {request.prefer} is not one of the files being read.")
    return replace(request, age=age_band(request.age))


def _preferred(path: Path, request: Request) -> bool:
    return bool(request.prefer) and (
        path.name == request.prefer or path.resolve() == Path(request.prefer).resolve()
    )


def _harvests(path: Path, request: Request, notes: list[str]) -> Iterator[Harvest]:
    """Notes what each sheet skips. A file with nothing of use is refused, with those reasons."""
    reasons, useful = [], False
    for sheet in open_sheets(path, notes):
        harvest = _harvest(sheet, request)
        if harvest is None:
            reasons.append(
                f"{sheet.label}: found no table. It needs a row of titles, such as year,prevalence."
            )
            continue
        for reason, titles in harvest.skipped.items():
            shown = ", ".join(f"'{title}'" for title in list(titles)[:3])
            more = f" and {len(titles) - 3} more" if len(titles) > 3 else ""
            reasons.append(f"{sheet.label}: skipped {shown}{more}: {reason}.")
        useful = useful or any(harvest.entries.values())
        yield harvest
    if not useful and not (request.indicator or request.countries):
        raise HivfitError("\n".join([f"{path}: holds no figures that hivfit can use.", *reasons]))
    notes += reasons


def _harvest(sheet: Sheet, request: Request) -> Harvest | None:
    for at, row in enumerate(sheet.head):
        if not any(row) or row[0].startswith("# "):
            continue
        above = [" ".join(filter(None, earlier)) for earlier in sheet.head[:at] if any(earlier)]
        context = " ".join([*above, *sheet.names])
        harvest = Harvest(sheet, request, above)
        if release := re.search(r"UNAIDS (20\d\d)", context, re.IGNORECASE):
            harvest.publisher = f"UNAIDS {release[1]}"
        elif re.search(r"world development indicators|\bs[hp] (dyn|hiv|pop) ", words(context)):
            harvest.publisher = WORLD_BANK
        if any(layout.gather(harvest, at) for layout in _LAYOUTS):
            return harvest
    return None


def _join(
    found: Found, key: Key, points: dict[int, Point], notes: list[str], faults: dict[str, str], fix: str
) -> None:
    """Two copies of a series join only if they agree wherever they overlap."""
    area, indicator, age, kind = key
    held = found.setdefault(key, points)
    if held is points:
        return
    for year in sorted(held.keys() & points.keys()):
        first, second = held[year], points[year]
        for part in ("estimate", "lower", "upper"):
            if part in first.parts and part in second.parts and first[part] != second[part]:
                clash = f"{first[part]} in {first.place}, but {second[part]} in {second.place}"
                faults.setdefault(
                    area, f"{area} has two figures for {indicator} ({age}) in {year}: {clash}. {fix}"
                )
                return
        first.parts = second.parts | first.parts
    sources = {point.source for point in (*held.values(), *points.values())}
    if kind == "estimate" and len(sources) > 1 and points.keys() - held.keys():
        notes.append(
            f"{area}: {indicator} ({age}) joins {' and '.join(sorted(sources))}. Check that they are one release."
        )
    found[key] = points | held


def _check_answered(reading: Reading, paths: Sequence[Path], request: Request, seen: set[str]) -> None:
    files = ", ".join(map(str, paths))
    present = set(map(areas.identity, {*reading.table["country"], *reading.faults}))
    options = " ".join(filter(None, (request.indicator, request.age)))
    for name in request.countries:
        if areas.identity(name) not in present and seen:
            if areas.country_code(name) or areas.identity(name) in map(areas.identity, seen):
                sample = ", ".join(sorted(seen)[:4]) + (", ..." if len(seen) > 4 else "")
                raise HivfitError(
                    f"{files}: no {options or 'usable'} figures for {name}. Its areas are {sample}."
                )
            close = areas.suggestions(name, seen) or areas.suggestions(name)
            hint = (
                f"Did you mean {' or '.join(close)}?"
                if close
                else "Use a name as the file has it, or an ISO code."
            )
            raise HivfitError(f"{files}: unknown country or area '{name}'. {hint}")
    if not present:
        asked = " ".join(filter(None, (options, *request.countries)))
        raise HivfitError(
            "\n".join(
                [
                    f"{files}: no figures that hivfit can use{f' for {asked}' if asked else ''}.",
                    *reading.notes,
                ]
            )
        )
