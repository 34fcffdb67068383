"""The main tables as one Excel workbook, with a sheet that explains their columns."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from hivfit.files import atomic
from hivfit.results.schemas import SUMMARY_TABLES
from hivfit.results.terms import BASELINE, ENSEMBLE

_ENSEMBLE = f"model == '{ENSEMBLE}'", "This sheet has the ensemble alone."
_MAIN_INDICATORS = [
    "new_infections", "new_infections_15plus", "aids_deaths", "aids_deaths_15plus", "prevalence", "incidence"
]  # fmt: skip
# For each sheet that has only some of its table's rows: the query that chooses them, and a note that says so.
_SHEETS = {
    "forecast": (
        f"model == '{ENSEMBLE}' and indicator in {_MAIN_INDICATORS}",
        "This sheet has the ensemble's main indicators. forecast.csv has every model and indicator.",
    ),
    **dict.fromkeys(("impact", "other_impact", "goals"), _ENSEMBLE),
    "periods": ("year.isna()", "This sheet has each whole period. periods.csv has its years too."),
    "strata": (
        f"scenario == '{BASELINE}' and year in [2010, 2020, 2024, 2030, 2040]",
        "This sheet has only that scenario, in every tenth year and 2024. strata.csv has every year.",
    ),
    **dict.fromkeys(("costs", "frontier", "strategies", "allocation", "least_cost"), ("", "")),
    **dict.fromkeys(("spending", "funding", "funding_impact", "prevention"), ("", "")),
    "r0": _ENSEMBLE,
    **dict.fromkeys(("case_estimates", "lever_inputs", "weights", "diagnostics"), ("", "")),
}


def _shortened(value: Any) -> Any:
    """A whole number, such as a budget that the user typed, keeps all its digits."""
    return float(f"{value:.7g}") if isinstance(value, float) and not value.is_integer() else value


class SafeWorkbook:
    """Its text stays text."""

    def __init__(self) -> None:
        self.book = Workbook(write_only=True)

    def sheet(self, name: str, header: Sequence[str], widths: Sequence[int]) -> Any:
        sheet = self.book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for number, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(number)].width = width
        cells = [WriteOnlyCell(sheet, title) for title in header]
        for cell in cells:
            cell.font = Font(bold=True)
        sheet.append(cells)
        return sheet

    def append(self, sheet: Any, values: Sequence[Any]) -> None:
        sheet.append([self._cell(sheet, value) for value in values])

    def _cell(self, sheet: Any, value: Any) -> Any:
        if not isinstance(value, str):
            return None if pd.isna(value) else _shortened(value)
        # Or text that starts with = would be a formula, and 15-24 in a cell that is edited a date.
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", value))
        cell.data_type, cell.number_format = "s", "@"
        return cell


class MainTables(SafeWorkbook):
    def __init__(self) -> None:
        super().__init__()
        self._sheets = {}
        explained = self.sheet("columns", ["sheet", "column", "meaning"], [16, 20, 130])
        for name, (_, note) in _SHEETS.items():
            schema = SUMMARY_TABLES[name]
            self.append(explained, [name, "", f"{schema.meaning} {note}".strip()])
            for column in schema.columns:
                self.append(explained, [name, column.name, column.meaning])
            self._sheets[name] = self.sheet(name, schema.names, [18] * len(schema.names))

    def add(self, name: str, rows: pd.DataFrame) -> None:
        if name in self._sheets and len(rows):
            query, _ = _SHEETS[name]
            for row in (rows.query(query) if query else rows).astype(object).to_numpy():
                self.append(self._sheets[name], row)


@contextmanager
def main_tables(path: Path) -> Iterator[MainTables]:
    tables = MainTables()
    try:
        yield tables
    except BaseException:
        # Each sheet streams to a file of its own until it is saved or closed.
        for sheet in tables.book.worksheets:
            sheet.close()
        raise
    with atomic(path) as scratch:
        tables.book.save(scratch)
