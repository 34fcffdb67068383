"""One file's series, whatever its kind."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from hivfit.data.figures import Key, SheetFigures
from hivfit.data.harvest import Harvest
from hivfit.data.layouts import aidsinfo_bulk, grid
from hivfit.data.points import Point
from hivfit.data.request import Request
from hivfit.data.sheets import Sheet, open_sheets
from hivfit.data.tidy import figure
from hivfit.errors import HivfitError

SPECTRUM_SUFFIX = ".pjnz"
Series = Iterator[tuple[Key, dict[int, Point]]]


@dataclass
class Findings:
    """All that reading learns besides figures. `hints` are shown only if nothing could be read."""

    notes: list[str] = field(default_factory=list)
    hints: list[str] = field(default_factory=list)
    faults: dict[str, str] = field(default_factory=dict)
    extra_faults: dict[str, str] = field(default_factory=dict)
    areas: set[str] = field(default_factory=set)
    columns_found: bool = False


def is_spectrum(path: Path) -> bool:
    return path.suffix.lower() == SPECTRUM_SUFFIX


def spectrum_areas(paths: Iterable[Path]) -> tuple[str, ...]:
    from hivfit.data.spectrum import read_spectrum

    return tuple(read_spectrum(path)[0]["country"].iloc[0] for path in paths if is_spectrum(path))


def file_series(path: Path, request: Request, findings: Findings) -> Series:
    return (_spectrum_series if is_spectrum(path) else _table_series)(path, request, findings)


def _spectrum_series(path: Path, request: Request, findings: Findings) -> Series:
    from hivfit.data.spectrum import read_spectrum

    table, notes = read_spectrum(path, request.last_year)
    findings.notes += notes
    findings.areas.update(table["country"])
    series: dict[Key, dict[int, Point]] = {}
    for row in table.to_dict("records"):
        key = Key(*(row[name] for name in ("country", *Key._fields[1:])))
        if (
            request.wants(key.area)
            and request.indicator in ("", key.indicator)
            and request.age in ("", key.age)
        ):
            parts = {part: figure(row[part]) for part in ("estimate", "lower", "upper") if row[part]}
            series.setdefault(key, {})[row["year"]] = Point(str(path), 0, row["source"], parts)
    yield from series.items()


def _table_series(path: Path, request: Request, findings: Findings) -> Series:
    """Notes what each sheet skips. A file with nothing of use is refused, with those reasons."""
    reasons, hints, useful = [], [], False
    for sheet in open_sheets(path, findings.notes):
        harvest = _harvest(sheet, request, findings)
        if harvest is None:
            reasons.append(
                f"{sheet.label}: found no table. It needs a row of titles, such as year,prevalence."
            )
            hints += _hint(sheet)
            continue
        yield from SheetFigures(harvest, findings.faults, findings.extra_faults).series()
        findings.notes += harvest.notes
        findings.areas |= harvest.areas
        reasons += harvest.reasons()
        hints += harvest.hints
        useful = useful or any(harvest.entries.values())
    if not useful and not (request.indicator or request.countries or request.columns):
        raise HivfitError("\n".join([f"{path}: holds no figures that hivfit can use.", *reasons, *hints[:1]]))
    findings.notes += reasons
    findings.hints += [] if useful else hints[:1]


def _harvest(sheet: Sheet, request: Request, findings: Findings) -> Harvest | None:
    """`--columns` is for the sheets that have those columns. Any other is read without it."""
    if request.columns:
        if grid.gather(harvest := Harvest(sheet, request)):
            findings.columns_found = True
            return harvest
        findings.hints += _hint(sheet)
    harvest = Harvest(sheet, replace(request, columns=()))
    return harvest if aidsinfo_bulk.gather(harvest) or grid.gather(harvest) else None


def _hint(sheet: Sheet) -> list[str]:
    fullest = max(sheet.head, key=lambda row: sum(map(bool, row)), default=[])
    if sum(map(bool, fullest)) < 2:
        return []
    return [
        f"Its titles seem to be: {', '.join(filter(None, fullest[:12]))}. Say what is where with --columns, as in "
        "--columns year=TITLE,estimate=TITLE (or year=2018 for a table of one year), "
        "and name the indicator with --indicator."
    ]
