"""Years across the top: AIDSinfo exports, World Bank downloads and DataBank, and tables typed that way."""

import re

from hivfit.data.cells import parse_year, plain
from hivfit.data.harvest import WORLD_BANK, Entry, Harvest, Meaning
from hivfit.data.layouts.labels import Labels, described, label_columns
from hivfit.data.titles import read_title, words
from hivfit.errors import HivfitError


def _year_column(title: str) -> tuple[int, str] | None:
    """The year, and whatever else the title says."""
    if (year := parse_year(title)) is not None:
        return year, ""
    match = re.fullmatch(r"(\D*?)[ _.]*x?(\d{4}(?:[-/]\d\d)?)[ _.]*(\D*)", plain(title))
    if match and (year := parse_year(match[2])) is not None:
        rest = f"{match[1]} {match[3]}".strip()
        return (year, rest) if not read_title(rest).unknown else None
    return None


def gather(harvest: Harvest, at: int) -> bool:
    head = harvest.sheet.head
    header, below = head[at], head[at + 1 :]
    years = {column: found for column, title in enumerate(header) if (found := _year_column(title))}
    distinct = {year for year, _ in years.values()}
    if not years:
        return False
    roles = label_columns([title if c not in years else "-" for c, title in enumerate(header)], below)
    if len(distinct) < 2 and not roles.keys() & {"name", "code"} & {r for r, c in roles.items() if header[c]}:
        return False
    if "year" in roles and "indicator" not in roles:
        roles["indicator"] = roles.pop("year")
    if "indicator_code" in roles and "code" in roles:
        harvest.publisher = WORLD_BANK
    for column in range(min(years), len(header)):
        if column not in years and column not in roles.values() and header[column]:
            _place_extra_column(harvest, at, column, years)
    _read_rows(harvest, at, Labels(harvest, roles), years)
    return True


def _place_extra_column(harvest: Harvest, at: int, column: int, years: dict[int, tuple[int, str]]) -> None:
    title = harvest.sheet.head[at][column]
    if column - 1 in years and read_title(title).part != "estimate":
        years[column] = years[column - 1][0], title
    elif re.match(r"\d", title):
        raise HivfitError(
            f"{harvest.sheet.label}, row {at + 1}: the title '{title}' is not a year. Write it as 2013."
        )
    else:
        harvest.skip(title, "a column that is not a year")


def _read_rows(harvest: Harvest, at: int, labels: Labels, years: dict[int, tuple[int, str]]) -> None:
    columns = [(c, year, rest, read_title(rest).part) for c, (year, rest) in years.items()]
    columns = [column for column in columns if column[3] != "footnote"]
    # With no column for it, a row's label may be anywhere to the left of the years.
    spare = [c for c in range(min(years)) if c not in labels.roles.values() and len(labels.roles) == 0]
    meanings: dict[tuple[str, ...], Meaning | None] = {}
    above = ""
    for number, row in harvest.sheet.body(at):
        if not any(re.search(r"\d", row[c]) for c, *_ in columns) or row == harvest.sheet.head[at]:
            continue
        titles = labels.titles(row)
        texts, age, kind, source = described(titles)
        texts[0] = texts[0] or " ".join(row[c] for c in spare).strip()
        label = read_title(texts[0])
        row_part = next((part for text in texts if (part := read_title(text).part) != "estimate"), "")
        if label.part != "estimate" and not label.indicator:
            texts[0] = above
        above = texts[0]
        if re.fullmatch(r"(grand )?total|sum|mean|average", words(labels.cell(row, "name"))):
            continue
        area = labels.area(row)
        for column, year, rest, part in columns:
            key = (*titles, texts[0], rest if read_title(rest).indicator else "")
            if key not in meanings:
                found = harvest.meaning(key[-1], *texts)
                meanings[key] = found and found._replace(age=age or found.age, kind=kind, source=source)
            if (meaning := meanings[key]) and row[column]:
                harvest.entries[meaning].append(Entry(number, area, year, row_part or part, row[column]))
        if number % 5000 == 0:
            harvest.check_size()
