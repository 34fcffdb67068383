"""Years down the rows: the tidy table, the UNAIDS workbook, Our World in Data, and most typed tables."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

from hivfit.data import areas
from hivfit.data.cells import parse_year
from hivfit.data.harvest import Entry, Harvest, Meaning
from hivfit.data.layouts.labels import Labels, described, label_columns, role_of
from hivfit.data.titles import read_title, words
from hivfit.errors import HivfitError
from hivfit.indicators import INDICATORS

_SUMMARY_ROW = r"(grand )?total|sum|mean|average|median|source|notes?"


@dataclass
class _Series:
    """A column of figures with its bounds. `area` is set where the column's title is a country."""

    title: str
    area: str = ""
    columns: dict[str, int] = field(default_factory=dict)


def gather(harvest: Harvest, at: int) -> bool:
    head = harvest.sheet.head
    header, below = head[at], [row for row in head[at + 1 :] if any(row)]
    roles = label_columns(header, below)
    if "year" not in roles or not below:
        return False
    if not header[roles["year"]] and parse_year("".join(below[0][roles["year"] :][:1])) is None:
        return False
    titles, stacked = _titles(head, at, roles)
    series = _series(titles, roles)
    if not series:
        return False
    harvest.preamble = harvest.preamble[: len(harvest.preamble) - stacked]
    if {"indicator", "age", "kind"} <= roles.keys() or [words(title) for title in header[:3]] == [
        "entity",
        "code",
        "year",
    ]:
        harvest.standard_units = True
        harvest.publisher = harvest.publisher or ("" if "kind" in roles else "Our World in Data")
    _read_rows(harvest, at, Labels(harvest, roles), series)
    return True


def _titles(head: list[list[str]], at: int, roles: dict[str, int]) -> tuple[list[str], int]:
    """Each column's title, with the merged titles above it; and how many rows above were used."""
    titles, stacked = list(head[at]), 0
    first = min((c for c, title in enumerate(titles) if title and c not in roles.values()), default=0)
    for above in reversed(head[max(0, at - 2) : at]):
        if not any(above[first:]) or any(cell and not role_of(cell) for cell in above[:first]):
            break
        if all(read_title(title).indicator for title in titles[first:] if title):
            break
        group = ""
        seen: set[str] = set()
        for column in range(first, len(titles)):
            own = above[column] if column < len(above) else ""
            # A repeat under one merged title belongs to a group whose own title is lost.
            if own or titles[column] in seen:
                group, seen = own, set()
            seen.add(titles[column])
            titles[column] = f"{group} {titles[column]}".strip() if titles[column] else own
        stacked += 1
    return titles, stacked


def _series(titles: Sequence[str], roles: dict[str, int]) -> list[_Series]:
    columns = {
        c: read_title(t) for c, t in enumerate(titles) if t and c not in roles.values() and not role_of(t)
    }
    found = {}
    for column, title in columns.items():
        if title.part == "estimate":
            country = "" if title.indicator else areas.country_code(titles[column]) or ""
            if "name" in roles or "code" in roles:
                country = ""
            found[column] = _Series("" if country else titles[column], country, {"estimate": column})
    for column, title in columns.items():
        if title.part in ("estimate", "footnote"):
            continue
        stem = set(words(titles[column]).split())
        candidates = [
            own
            for own in found
            if title.indicator in ("", columns[own].indicator)
            and title.age in ("", columns[own].age)
            and (not title.declined or title.declined == columns[own].declined)
            and (columns[own].indicator or not columns[own].unknown or len(found) == 1 or found[own].area)
            and title.part not in found[own].columns
        ]
        if candidates:
            # A column whose whole title this one repeats, else the nearest to its left.
            owner = max(
                candidates,
                key=lambda c: (
                    set(words(titles[c]).split()) - {"estimate"} <= stem and bool(title.indicator),
                    c < column,
                    -abs(c - column),
                ),
            )
            found[owner].columns[title.part] = column
    return list(found.values())


def _read_rows(harvest: Harvest, at: int, labels: Labels, series: list[_Series]) -> None:
    untitled = [s for s in series if not (title := read_title(s.title)).indicator and not title.declined]
    plain = [s for s in untitled if not read_title(s.title).unknown] or untitled
    apart = Counter((s.area, read_title(s.title).age) for s in plain)
    alone = len(untitled) == len(series) or "indicator" in labels.roles
    borrowers = [s for s in plain if alone and max(apart.values()) == 1]

    @cache
    def wanted(row_titles: tuple[str, ...]) -> list[tuple[list[Entry], str, list[tuple[str, int]], bool]]:
        texts, age, kind, source = described(row_titles)
        row_part = next((part for text in texts if (part := read_title(text).part) != "estimate"), "")
        chosen = []
        for one in series:
            may_borrow = one in borrowers or bool(read_title(one.title).indicator)
            if one in untitled and not may_borrow and texts[0]:
                continue
            meaning: Meaning | None = harvest.meaning(one.title, *texts, may_borrow=may_borrow)
            if meaning:
                surveyed = "survey" * ("survey" in labels.roles or "size" in one.columns)
                meaning = meaning._replace(age=age or meaning.age, kind=kind or surveyed, source=source)
                parts = [(row_part or part, column) for part, column in one.columns.items()]
                unit_known = meaning.per > 1 or INDICATORS[meaning.indicator].scale == "count"
                chosen.append((harvest.entries[meaning], one.area, parts, unit_known))
        return chosen

    for number, row in harvest.sheet.body(at):
        cell = labels.cell(row, "year")
        year = parse_year(cell)
        if year is None:
            _check_is_no_data(harvest, number, cell, [row[s.columns["estimate"]] for s in series], row)
            continue
        if re.fullmatch(r"\d{4} ?[-–/] ?\d+", cell):
            harvest.note("a pair of years, such as 2013-14, is read as the first.")
        chosen = wanted(labels.titles(row))
        area = labels.area(row) if any(not own for _, own, *_ in chosen) else ""
        is_wanted = not area or harvest.wants(area)
        for entries, own, parts, unit_known in chosen:
            # Other areas' figures still help to tell fractions from percentages.
            if is_wanted or not unit_known:
                entries.extend(
                    [Entry(number, own or area, year, part, row[c]) for part, c in parts if row[c]]
                )
        if number % 50_000 == 0:
            harvest.check_size()


def _check_is_no_data(harvest: Harvest, number: int, year: str, cells: list[str], row: list[str]) -> None:
    """A footer has no year and no figure. A row with a figure must not vanish."""
    if any(re.match(_SUMMARY_ROW + r"\b", words(cell)) or cell.startswith("#") for cell in (year, row[0])):
        return
    if any(re.fullmatch(r"[<>\s]*\d[\d\s.,%]*([\[(].*)?", cell) for cell in cells):
        raise HivfitError(
            f"{harvest.sheet.label}, row {number}: '{year}' is not a year. Write it as 2013 or 2013-14."
        )
