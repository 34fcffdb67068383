"""JSON records, as the rows of a table."""

import json
from collections.abc import Iterator
from typing import Any

from hivfit.data.cells import number_text
from hivfit.errors import HivfitError


def json_rows(text: str, label: str) -> Iterator[list[str]]:
    """A list of records, alone, a line each or inside a reply's wrapper; or a list of values for each column."""
    try:
        context, records = _table(_parsed(text))
        flat = [dict(_flattened(record)) for record in records]
    except (json.JSONDecodeError, RecursionError) as error:
        raise HivfitError(
            f"{label}: is not valid JSON ({error}). Download it again, or save it as CSV."
        ) from None
    titles = list(dict.fromkeys(title for record in flat for title in record))
    # What the wrapper says, such as a unit or a country, holds for every record.
    shared = {title: cell for title, cell in context.items() if title not in titles}
    yield [*shared, *titles]
    for record in flat:
        yield [*shared.values(), *(record.get(title, "") for title in titles)]


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return [json.loads(line) for line in text.splitlines() if line.strip()]


def _table(content: Any) -> tuple[dict[str, str], list[dict[str, Any]]]:
    if isinstance(content, list):
        if content and all(isinstance(item, dict) for item in content):
            return {}, content
        if len(content) > 1 and all(isinstance(item, list) for item in content):
            return {}, [dict(zip(map(str, content[0]), row, strict=False)) for row in content[1:]]
        return max(map(_table, content), key=lambda found: len(found[1]), default=({}, []))
    if not isinstance(content, dict):
        return {}, []
    if isinstance(content.get("columns"), list) and isinstance(content.get("data"), list):
        return _table([content["columns"], *content["data"]])
    context = {key: value for key, value in content.items() if isinstance(value, str)}
    columns = {
        key: dict(enumerate(value)) if isinstance(value, list) else value
        for key, value in content.items()
        if isinstance(value, (list, dict)) and value
    }
    is_plain = not any(
        isinstance(cell, (list, dict)) for column in columns.values() for cell in column.values()
    )
    if len(columns) > 1 and is_plain and len({tuple(column) for column in columns.values()}) == 1:
        rows = next(iter(columns.values()))
        return context, [{key: column[row] for key, column in columns.items()} for row in rows]
    inner, records = max(map(_table, content.values()), key=lambda found: len(found[1]), default=({}, []))
    beside = [value for value in content.values() if isinstance(value, dict)]
    described = {key: cell for value in beside for key, cell in value.items() if isinstance(cell, str)}
    return described | context | inner, records


def _flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key} ")
        else:
            yield f"{prefix}{key}", "" if value is None else number_text(value)
