"""Result tables: intervals, the bundles that pass between jobs, and CSV that is safe to open."""

import csv
import io
import json
import math
import re
from collections.abc import Container, Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hivfit.files import write_text

Tables = dict[str, pd.DataFrame]
# Some rows of a table: by column, an array, or one value for all of them.
Block = dict[str, Any]
_FORMULA = r"^(?![-+]?[\d.]+(?:e[-+]?\d+)?$)('*[=+\-@\t\r\n])"


def interval(draws: np.ndarray, prefix: str = "") -> dict[str, np.ndarray]:
    """The median and the equal-tailed 95% interval over the first axis. Any NaN draw gives NaN."""
    median, lower, upper = np.quantile(draws, [0.5, 0.025, 0.975], axis=0)
    return {f"{prefix}median": median, f"{prefix}lower": lower, f"{prefix}upper": upper}


def stacked(frames: list[pd.DataFrame]) -> pd.DataFrame:
    filled = [frame for frame in frames if len(frame)]
    return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame()


def from_blocks(blocks: Iterable[Block]) -> pd.DataFrame:
    """As `stacked`, with no frame made for each block, which for hundreds of small ones takes most of the time."""
    blocks = list(blocks)
    lengths = [max(len(own) for own in block.values() if np.ndim(own)) for block in blocks]

    def column(name: str) -> np.ndarray:
        parts = [block[name] for block in blocks]
        if np.ndim(parts[0]):
            return np.concatenate(parts)
        return np.repeat(np.array(parts, dtype=object if isinstance(parts[0], str) else None), lengths)

    return pd.DataFrame({name: column(name) for name in blocks[0]}) if blocks else pd.DataFrame()


def _matching(table: pd.DataFrame | None, where: dict[str, Any]) -> pd.DataFrame:
    if table is None or table.empty:
        return pd.DataFrame()
    chosen = np.ones(len(table), dtype=bool)
    for column, value in where.items():
        chosen &= (table[column] == value).to_numpy(bool, na_value=False)
    return table.iloc[np.flatnonzero(chosen)]


def rows(table: pd.DataFrame | None, **where: Any) -> list[dict[Any, Any]]:
    """The records whose columns have the given values."""
    return _matching(table, where).to_dict("records")


def row(table: pd.DataFrame | None, **where: Any) -> dict[Any, Any]:
    """The last such record, or an empty one."""
    return next(iter(_matching(table, where).iloc[-1:].to_dict("records")), {})


def write_tables(path: Path, tables: Tables) -> None:
    """As JSON with a table on each line, so that one can be read without parsing the others."""
    lines = (
        f"{json.dumps(name)}:{table.to_json(orient='split', index=False, double_precision=15)}"
        for name, table in tables.items()
    )
    write_text(path, "{\n" + ",\n".join(lines) + "\n}")


def read_tables(path: Path, names: Container[str] | None = None) -> Tables:
    """All the tables that `write_tables` wrote, or those among `names`."""
    text = path.read_text(encoding="utf-8").strip()
    if names is not None and text.startswith("{\n"):
        lines = filter(None, text.split("\n")[1:-1])
        wanted = (line for line in lines if json.JSONDecoder().raw_decode(line)[0] in names)
        text = "{" + ",".join(line.removesuffix(",") for line in wanted) + "}"
    tables = json.loads(text)
    return {name: pd.DataFrame(**tables[name]) for name in tables if names is None or name in names}


def gather(paths: list[Path], name: str) -> pd.DataFrame:
    """One table from each of several bundles, joined."""
    return stacked([read_tables(path, [name]).get(name, pd.DataFrame()) for path in paths])


def to_csv(table: pd.DataFrame, *, header: bool = True, digits: int = 7) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe.

    A carriage return becomes a line feed. Python leaves a bare one unquoted, and it would start a new row.
    """
    columns = [_cells(column, digits) for _, column in table.items()]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([table.columns] * header)
    writer.writerows(zip(*columns, strict=True))
    return text.getvalue()


def _cells(column: pd.Series, digits: int) -> list[Any]:
    """By column, since pandas slowly formats each cell alone."""
    if column.dtype.kind == "f":
        numbers, form = column.to_numpy(float, na_value=np.nan).tolist(), f".{digits}g"
        return ["" if math.isnan(number) else format(number, form) for number in numbers]
    cells, safe = column.to_numpy(object, na_value="").tolist(), cache(_safe_text)
    return [safe(cell) if isinstance(cell, str) else cell for cell in cells]


def _safe_text(text: str) -> str:
    return re.sub(r"\r\n?", "\n", re.sub(_FORMULA, r"'\1", text))
