"""Rows by column name, for publishers whose exports have named fields."""

import re
from collections.abc import Iterator

from hivfit.data.cells import parse_year
from hivfit.data.harvest import Harvest
from hivfit.errors import HivfitError


def fields(harvest: Harvest, at: int) -> dict[str, int]:
    """Titles without case, spaces or punctuation."""
    return {
        re.sub(r"[^a-z\d]", "", title.lower()): column for column, title in enumerate(harvest.sheet.head[at])
    }


def records(harvest: Harvest, at: int) -> Iterator[tuple[int, dict[str, str]]]:
    columns = fields(harvest, at)
    for number, row in harvest.sheet.body(at):
        if not row[0].startswith("#") and sum(map(bool, row)) > 2:
            yield number, {name: row[column].strip() for name, column in columns.items()}


def year_of(harvest: Harvest, number: int, text: str) -> int:
    if (year := parse_year(text)) is None:
        raise HivfitError(f"{harvest.sheet.label}, row {number}: '{text}' is not a year. Correct it.")
    return year
