"""A fit's files for a manuscript: its parameters and its posterior as CSV and LaTeX, and its methods."""

from collections.abc import Collection
from pathlib import Path

import pandas as pd

from hivfit.files import write_text
from hivfit.report import latex
from hivfit.results.terms import OK
from hivfit.tables import to_csv


def without_good_status(table: pd.DataFrame) -> pd.DataFrame:
    """A status stays wherever it has something to say."""
    fine = [
        name
        for name, good in (("status", OK), ("converged", True))
        if name in table and (table[name] == good).all()
    ]
    return table.drop(columns=fine)


def write_manuscript_tables(
    folder: Path, parameters: pd.DataFrame, posterior: pd.DataFrame, methods: str, symbols: Collection[str]
) -> None:
    for name, table in (("parameters", parameters), ("posterior", posterior)):
        write_text(folder / f"{name}.csv", to_csv(table))
        write_text(folder / f"{name}.tex", latex.table_latex(without_good_status(table), symbols))
    write_text(folder / "methods.tex", latex.escaped(methods) + "\n")


def write_failure(folder: Path, status: str) -> None:
    """In place of the tables of a fit that has no draws."""
    table = pd.DataFrame({"status": [status]})
    write_manuscript_tables(folder, table, table, f"There is no fit to describe. Its status is: {status}", ())
