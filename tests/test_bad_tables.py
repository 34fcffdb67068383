"""Synthetic files that are too large, damaged or half made are read quickly or refused with the reason."""

import csv
import io
import json
import re
import zipfile

import pandas as pd
import pytest
import synthetic_spectrum
from reading_helpers import reader, workbook

from hivfit.data import sheets, workbooks
from hivfit.data.reading import read_files
from hivfit.data.request import Request
from hivfit.data.sources import spectrum_areas
from hivfit.errors import HivfitError
from hivfit.tables import to_csv

TABLE = (["year", "prevalence"], [2001, 5], [2002, 6])
ROWS = ["KEN 2001 prevalence 15-49 5 estimate", "KEN 2002 prevalence 15-49 6 estimate"]


@pytest.fixture
def read(tmp_path):
    return reader(tmp_path)


def zipped(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def edited(path, book, old, new):
    """Saves the workbook with a change to its sheet's XML."""
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    members[sheet], changes = re.subn(old, new, members[sheet])
    assert changes
    return zipped(path, members)


@pytest.fixture
def projection(tmp_path):
    synthetic_spectrum.archive(tmp_path / "Malawi.PJNZ")
    return tmp_path / "Malawi.PJNZ"


def test_a_zipped_or_renamed_projection_reads_as_it_does_alone(tmp_path, projection):
    content, request = projection.read_bytes(), Request(last_year=2001, strata=True)
    members = {"files/Malawi.PJNZ": content, "__MACOSX/._Malawi.PJNZ": "", "readme.txt": "Sent on Monday"}
    outer, renamed = zipped(tmp_path / "sent.zip", members), tmp_path / "renamed.zip"
    renamed.write_bytes(content)
    alone, inside = read_files([projection], request), read_files([outer], request)
    assert len(alone.table) and inside.table.equals(alone.table)
    assert read_files([renamed], request).table.equals(alone.table)
    assert inside.notes[0].startswith(f"{outer}, Malawi.PJNZ: ") and spectrum_areas([outer]) == ("MWI",)


def test_an_archive_gives_its_tables_beside_its_projection(tmp_path, projection):
    members = {"a.pjnz": projection.read_bytes(), "./Kenya.csv": "year,prevalence\n2001,5\n"}
    assert set(read_files([zipped(tmp_path / "x.zip", members)]).table["country"]) == {"KEN", "MWI"}


def test_a_damaged_projection_is_named_with_its_archive(tmp_path):
    with pytest.raises(HivfitError, match=r"x\.zip, a\.pjnz: this is not a Spectrum"):
        read_files([zipped(tmp_path / "x.zip", {"a.pjnz": "text"})])


@pytest.mark.parametrize("cells", [["XFD2"], ["XFD5000"], ["XFD1000000"], ["B1000000"], ["XFD1", "A900000"]])
def test_stray_cells_are_left_out_with_a_note(tmp_path, cells):
    book = workbook(*TABLE)
    for cell in cells:
        book.active[cell] = "x" if cell == "XFD1" else 1
    book.save(tmp_path / "Kenya.xlsx")
    reading = read_files([tmp_path / "Kenya.xlsx"]).whole()
    assert reading.table["estimate"].tolist() == ["5", "6"] and f"left out {cells[0]}" in reading.notes[0]


def test_a_sheet_that_spans_too_many_cells_is_refused(read, monkeypatch):
    monkeypatch.setattr(workbooks, "MOST_HELD_CELLS", 5)
    with pytest.raises(HivfitError, match="sheet 'Sheet', which reaches B3: over the limit of 5 cells"):
        read(workbook(*TABLE), "Kenya.xlsx")


def test_a_workbook_that_would_fill_the_memory_is_stopped(read, monkeypatch):
    monkeypatch.setattr(workbooks, "_MOST_MEMORY_MB", 100)
    book = workbook(*TABLE)
    for step in range(1, 200):
        book.active.cell(20 * step, 80 * step, 1)
    with pytest.raises(HivfitError, match="limit of 100 MB of memory"):
        read(book, "Kenya.xlsx")


@pytest.mark.parametrize("result", [b"<v/>", b"", b"<v>0</v>"])
def test_a_formula_with_no_saved_result_is_refused(tmp_path, result):
    path = edited(tmp_path / "Kenya.xlsx", workbook(*TABLE, [2003, "=3+4"]), rb"<v ?/>|<v></v>", result)
    with pytest.raises(HivfitError, match=r"sheet 'Sheet', B4: a formula has no saved result.*recompute"):
        read_files([path])


@pytest.mark.parametrize(
    ("cell", "estimates"),
    [(b'<c r="B4"><f>3+4</f><v>7</v></c>', "567"), (b'<c r="B4" t="str"><f>""</f><v></v></c>', "56")],
)
def test_a_formula_gives_its_saved_result(tmp_path, cell, estimates):
    path = edited(tmp_path / "Kenya.xlsx", workbook(*TABLE, [2003, 0]), rb'<c r="B4".*?</c>', cell)
    assert read_files([path]).whole().table["estimate"].tolist() == list(estimates)


def test_a_formula_on_a_sheet_with_no_figures_costs_nothing(read):
    book = workbook(*TABLE)
    book.create_sheet("Notes").append(["Printed on", "=TODAY()"])
    assert read(book, "Kenya.xlsx") == ROWS


def test_a_spreadsheets_empty_columns_are_not_searched(read, tmp_path):
    assert read("".join(f"{year},{value}{',' * 16_382}\n" for year, value in TABLE)) == ROWS
    assert [sheet.width(0) < 200 for sheet in sheets.open_sheets(tmp_path / "Kenya.csv", [])] == [True]


TOO_LARGE = {
    "line 2: over the limit of 4,300 digits": '[{"year": 2001,\n"prevalence": ' + "9" * 5000 + "}]",
    "record 16385: over the limit of 16,384 different keys": json.dumps([{n: 1} for n in range(30_000)]),
    "4,000 different keys: over the limit of 10,000,000 cells": json.dumps([{n: 1} for n in range(4000)]),
    "over the limit of 100 levels": "[" * 200 + "]" * 200,
    "levels of nesting": "[" * 100_000,
    "record 1: over the limit of 1,000 characters in a key": json.dumps([{"k" * 2000: {"a": 1}}]),
    "row 1: over the limit of 16,384 columns": ",".join(f"c{n}" for n in range(100_000)) + "\n1,2\n",
    "row 1: over the limit of 4,000 filled columns": "c," * 5000 + "\n1,2\n",
    "row 2: over the limit of 16,384 columns": "year,prevalence\n" + "1," * 600_000,
    "row 1: over the limit of 1,000,000 characters in a row": "x" * 2_000_000,
    "row 2: over the limit of 131,072 characters in a cell": 'year,prevalence\n"2001,5\n' + "2,5\n" * 40_000,
}


@pytest.mark.parametrize("message", TOO_LARGE)
def test_a_refusal_names_the_file_the_place_and_the_limit(read, message):
    with pytest.raises(HivfitError, match=f"Kenya.csv.*{message}"):
        read(TOO_LARGE[message])


@pytest.mark.parametrize(("limit", "things"), [("MOST_EMPTY_ROWS", "empty rows"), ("MOST_CELLS", "cells")])
def test_limits_on_a_streamed_table(read, monkeypatch, limit, things):
    monkeypatch.setattr(sheets, limit, 4)
    with pytest.raises(HivfitError, match=f"row \\d: over the limit of 4 {things}"):
        read("year,prevalence\n2001,5\n\n\n\n\n\n2002,6\n")


def test_a_huge_cell_is_not_quoted_whole(read):
    with pytest.raises(HivfitError, match=r"row 3: 'xxx.* is not a number") as refusal:
        read("year,prevalence\n2001,5\n2002," + "x" * 50_000 + "\n2003,5\n2004,5\n")
    assert len(str(refusal.value)) < 2000


def test_half_of_a_surrogate_pair_can_be_written_out(tmp_path):
    (tmp_path / "x.json").write_text('[{"country": "A\\ud800", "year": 2001, "prevalence": 5}]')
    assert b"A?,2001" in to_csv(read_files([tmp_path / "x.json"]).table).encode()


@pytest.mark.parametrize("text", ["a\r=1+1", "\r=1+1", "a\r\n=1+1", "\n=1+1", "a,\r@x"])
def test_a_line_break_in_a_cell_starts_no_formula(text):
    written = to_csv(pd.DataFrame({"title": [text], "n": [1]}))
    _, (cell, _) = csv.reader(io.StringIO(written, newline=""))
    assert not cell.lstrip().startswith(("=", "@"))


def test_an_age_of_thousands_of_digits_is_refused(read):
    with pytest.raises(HivfitError, match="is not an age"):
        read("year,age,prevalence\n2001," + "9" * 5000 + ",5\n")


def test_harmless_tables_are_written_as_pandas_writes_them():
    table = pd.DataFrame(
        {
            "float": [1 / 3, float("nan"), float("inf")],
            "whole": [1, -2, 10**12],
            "gapped": pd.array([1, None, 3], dtype="Int64"),
            "truth": [True, False, True],
            "mixed": [None, True, 0.1],
            "text, quoted": ['a "b"', None, "c,\nd"],
            "kind": pd.Categorical(["x", None, "x"]),
        }
    )
    for rows in (table, table[:0], table[["float"]]):
        assert to_csv(rows) == rows.to_csv(index=False, float_format="%.7g", lineterminator="\n")
