"""Fills the templates. Everything is escaped, and a page needs no other file."""

import base64
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from hivfit import __version__
from hivfit.files import write_text
from hivfit.report import words


def rows(table: pd.DataFrame | None, **where: Any) -> list[dict[Any, Any]]:
    """The records whose columns have the given values."""
    if table is None or table.empty:
        return []
    for column, value in where.items():
        table = table[table[column] == value]
    return table.to_dict("records")


def row(table: pd.DataFrame | None, **where: Any) -> dict[Any, Any]:
    """The last such record, or an empty one."""
    return next(reversed(rows(table, **where)), {})


@cache
def _environment() -> jinja2.Environment:
    folder = Path(__file__).parent
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder / "templates", folder / "static"]),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        name: getattr(words, name)
        for name in (
            "number",
            "span",
            "percent",
            "chance",
            "label",
            "unit",
            "printed",
            "year_runs",
            "level",
            "scenario",
            "question",
        )
    }
    environment.filters |= {
        "rows": rows,
        "row": row,
        "base64": lambda text: base64.b64encode(text.encode()).decode(),
    }
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals |= {"version": __version__, "zip": zip}
    return environment


def render(template: str, **content: Any) -> str:
    return _environment().get_template(template).render(**content)


def write_page(path: Path, template: str, **content: Any) -> None:
    write_text(path, render(template, **content))
