"""Reported counts by year: a table with a column for each series, or hivfit's tidy table."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from hivfit.data.case_counts import WHOLE_AGES, case_counts
from hivfit.data.cells import CellError, decimal_mark, is_missing, parse_cell, parse_year, plain, words
from hivfit.data.sheets import Sheet, open_sheets
from hivfit.data.tidy import without_strata
from hivfit.errors import HivfitError
from hivfit.indicators import ADULTS, CASE_REPORTS

POPULATION = "population"
_YEAR = r"year|annee|ano"


@dataclass
class Column:
    """Its cells by year, each with its row (0 if unknown). They are read as numbers only if the column is used."""

    label: str
    title: str
    cells: dict[int, tuple[int, str]] = field(default_factory=dict)

    def error(self, year: int, message: str) -> HivfitError:
        row = self.cells[year][0]
        return HivfitError(self.label + f", row {row}" * bool(row) + f": {message}")

    def values(self) -> dict[int, float]:
        found, mark = {}, decimal_mark(text for _, text in self.cells.values())
        for year, (_, text) in sorted(self.cells.items()):
            if re.match(r"- ?[\d.,]", plain(text)):
                raise self.error(
                    year, f"{self.title} is {text} in {year}, and cannot be negative. Correct it."
                )
            try:
                value = parse_cell(text, "prevalence" not in words(self.title), mark).estimate
            except CellError as error:
                raise self.error(year, f"{self.title} '{text}' {error}.") from None
            if value.censor:
                raise self.error(
                    year, f"{self.title} '{text}' is only a limit. Give the number, or leave it empty."
                )
            found[year] = value.value
        return found


@dataclass(frozen=True)
class CountFile:
    """`columns` are by name: the indicator's, if the title is a usual one, or else the title in lower case."""

    label: str
    columns: dict[str, Column]
    is_tidy: bool


def column_name(title: str) -> str:
    spelt = words(title)
    usual = (name for name, kind in CASE_REPORTS.items() if re.fullmatch(kind.titles, spelt))
    return next(usual, spelt.replace(" ", "_"))


def counts_in(table: pd.DataFrame, label: str) -> CountFile:
    """The case reports in a country's tidy table, with its population."""
    totals = without_strata(table)
    people = totals[(totals["indicator"] == POPULATION) & totals["age"].isin(WHOLE_AGES)]
    columns = {}
    for (name, _), rows in pd.concat([people, case_counts(table)]).groupby(["indicator", "age"]):
        cells = {int(year): (0, text) for year, text in zip(rows["year"], rows["estimate"], strict=True)}
        columns[str(name)] = Column(label, str(name), cells)
    return CountFile(label, columns, is_tidy=False)


def read_counts(path: Path) -> CountFile:
    for sheet in open_sheets(path, []):
        for header, cells in enumerate(sheet.head):
            titles = [words(cell) for cell in cells]
            if sum(map(bool, titles)) > 1 and any(re.fullmatch(_YEAR, title) for title in titles):
                if sheet.fault:
                    raise HivfitError(f"{sheet.label}: {sheet.fault}")
                return _read(sheet, header)
    raise HivfitError(f"{path}: no row is a header with a column named year. Write it like: year,diagnoses")


def _read(sheet: Sheet, header: int) -> CountFile:
    titles = sheet.head[header]
    names = [*map(column_name, titles)]
    year_at, is_tidy = (
        next(k for k, title in enumerate(titles) if re.fullmatch(_YEAR, words(title))),
        {"indicator", "estimate"} <= set(names),
    )
    if twice := [title for title, name in zip(titles, names, strict=True) if name and names.count(name) > 1]:
        raise sheet.error(header + 1, f"the columns {' and '.join(twice[:2])} are the same series. Keep one.")
    columns: dict[tuple[str, ...], Column] = {}
    for number, cells in sheet.body(header):
        row = dict(zip(names, map(str.strip, cells), strict=False))
        if sum(map(bool, cells)) == 1 or words(cells[year_at]) == "total":
            continue
        if (year := parse_year(cells[year_at])) is None:
            raise sheet.error(number, f"the year '{cells[year_at]}' cannot be read. Write it like 2018.")
        given: dict[tuple[str, ...], tuple[str, str]]
        if not is_tidy:
            given = {
                (name,): (title, row[name])
                for name, title in zip(names, titles, strict=True)
                if name not in ("", names[year_at])
            }
        elif (
            row.get("sex", "") in ("", "both")
            and row.get("group", "") in ("", "all")
            and row.get("kind") != "projection"
        ):
            given = {
                (row["indicator"], row.get("age", ""), row.get("kind", "")): (
                    row["indicator"],
                    row["estimate"],
                )
            }
        else:
            continue
        for key, (title, text) in given.items():
            column = columns.setdefault(key, Column(sheet.label, title))
            if year in column.cells:
                raise sheet.error(
                    number,
                    f"{year} is in row {column.cells[year][0]} too. Keep one row a year, for one place.",
                )
            if not is_missing(text):
                column.cells[year] = number, text
    # Of an indicator's several series, that for ages 15-49 is taken, and then the longest.
    ranked = sorted(columns.items(), key=lambda item: (ADULTS in item[0], len(item[1].cells)))
    return CountFile(sheet.label, {key[0]: column for key, column in ranked if column.cells}, is_tidy)
