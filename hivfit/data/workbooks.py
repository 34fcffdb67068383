"""Spreadsheets, as rows of the text that their cells show."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from hivfit.data.cells import is_figure, number_text, parse_year
from hivfit.errors import HivfitError


def workbook_sheets(content: bytes, label: str) -> Iterator[tuple[str, Iterator[list[str]], bool]]:
    """Each sheet's name and rows, and whether a percent format would have been seen."""
    percents = _percent_cells(content)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            rows = sheet.to_python(skip_empty_area=False)
            _fill_merged_labels(rows, sheet.merged_cell_ranges or [])
            for row, column in (percents or {}).get(name, ()):
                rows[row][column] = f"{100 * rows[row][column]:.12g}%"  # type: ignore[operator]
            yield (
                name,
                ([c if type(c) is str else number_text(c) for c in row] for row in rows),
                percents is not None,
            )
    except CalamineError as error:
        raise HivfitError(
            f"{label}: the workbook cannot be read ({error}). Delete any stray cells, or save it as CSV."
        ) from error


def _fill_merged_labels(rows: list[list[Any]], merged: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A label merged down several rows belongs to each of them."""
    for (top, left), (bottom, right) in merged:
        label = "".join(number_text(cell) for row in rows[top : top + 1] for cell in row[left : left + 1])
        if left == right and label and (parse_year(label) or not is_figure(label)):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = label


def _percent_cells(content: bytes) -> dict[str, list[tuple[int, int]]] | None:
    """Calamine gives 0.053 for a cell that shows 5.3%. None: the file's formats are out of reach."""
    if not content.startswith(b"PK"):
        return None
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = archive.namelist()
        if "xl/workbook.xml" not in names:
            return None
        styles = archive.read("xl/styles.xml") if "xl/styles.xml" in names else b""
        wanted, used = _percent_styles(styles), False
        for name in (name for name in names if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)):
            sheet = archive.read(name) if wanted else b""
            used = used or any(b' s="%d"' % style in sheet for style in wanted)
    if not used:
        return {}
    from openpyxl import load_workbook

    found = {}
    for page in load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        page.reset_dimensions()
        numeric = (cell for row in page.iter_rows() for cell in row if type(cell.value) in (int, float))
        found[page.title] = [(c.row - 1, c.column - 1) for c in numeric if _scales(c.number_format)]
    return found


def _scales(number_format: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def _percent_styles(styles: bytes) -> list[int]:
    custom = [tag for tag in re.findall(rb"<(?:\w+:)?numFmt [^>]*>", styles) if b"%" in tag]
    formats = {b"9", b"10", *re.findall(rb'numFmtId="(\d+)"', b"".join(custom))}
    listed = b"".join(re.findall(rb"cellXfs.*cellXfs>", styles, re.DOTALL))
    tags = re.findall(rb"<(?:\w+:)?xf\b[^>]*>", listed)
    return [i for i, tag in enumerate(tags) if formats & set(re.findall(rb'numFmtId="(\d+)"', tag))]
