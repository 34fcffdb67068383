"""Any file as sheets of text cells, within stated limits."""

import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from pathlib import Path, PurePosixPath
from typing import IO

from hivfit.data.text_files import text_rows
from hivfit.data.workbooks import workbook_sheets
from hivfit.errors import HivfitError

MOST_BYTES = 2 * 10**9
MOST_WORKBOOK_BYTES = 500 * 10**6
MOST_ROWS = 20_000_000
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_HEAD_ROWS = 80
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass
class Sheet:
    """`names` are the file's and the sheet's, which may be all that says what the figures are."""

    label: str
    names: tuple[str, ...]
    _rows: Iterator[list[str]]
    formats_known: bool = True

    @cached_property
    def head(self) -> list[list[str]]:
        return [[cell.strip() for cell in row] for row in islice(self._rows, _HEAD_ROWS)]

    def body(self, header: int) -> Iterator[tuple[int, list[str]]]:
        """The filled rows below the header, numbered as a spreadsheet shows them, at the header's width."""
        width = max(map(len, self.head[max(0, header - 2) : header + 1]))
        for number, row in enumerate(chain(self.head[header + 1 :], self._rows), start=header + 2):
            if number > MOST_ROWS:
                raise HivfitError(
                    f"{self.label}: over the limit of {MOST_ROWS:,} rows. Download fewer series."
                )
            if len(row) < width:
                row += [""] * (width - len(row))
            elif len(row) > width and row[0].strip() and any(c.strip()[:1].isdigit() for c in row[width:]):
                raise HivfitError(
                    f"{self.label}, row {number}: {len(row)} cells under {width} titles. "
                    "Put quotes round any cell with a comma in it, or add the missing title."
                )
            if any(row):
                yield number, row


def open_sheets(path: Path, notes: list[str]) -> Iterator[Sheet]:
    """The kind of file is told from its content. Read each sheet before asking for the next."""
    try:
        _check_size(str(path), path.stat().st_size, MOST_BYTES)
        with path.open("rb") as stream:
            yield from _sheets(stream, str(path), (path.stem,), notes, nested=False)
    except OSError as error:
        raise HivfitError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    except (zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError, EOFError) as error:
        raise HivfitError(
            f"{path}: the archive is damaged or locked ({error}). Download it again."
        ) from error


def _sheets(
    stream: IO[bytes], label: str, names: tuple[str, ...], notes: list[str], *, nested: bool
) -> Iterator[Sheet]:
    signature = stream.read(4)
    stream.seek(0)
    if signature == b"PK\x03\x04":
        archive = zipfile.ZipFile(stream)
        is_workbook = bool({"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()))
        unzipped = sum(member.file_size for member in archive.infolist())
        _check_size(f"{label} (unzipped)", unzipped, MOST_WORKBOOK_BYTES if is_workbook else MOST_BYTES)
        if not is_workbook:
            for member in () if nested else map(PurePosixPath, archive.namelist()):
                if member.suffix.lower() in TABLE_SUFFIXES and not member.name.lower().startswith(
                    ("metadata", ".")
                ):
                    with archive.open(str(member)) as inner:
                        yield from _sheets(
                            inner, f"{label}, {member.name}", (member.stem, *names), notes, nested=True
                        )
            return
    elif signature != _OLD_EXCEL:
        yield Sheet(label, names, _guarded(text_rows(stream, label, notes), label))
        return
    stream.seek(0)
    for name, rows, formats_known in workbook_sheets(stream.read(), label):
        yield Sheet(f"{label}, sheet '{name}'", (name, *names), rows, formats_known)


def _guarded(rows: Iterator[list[str]], label: str) -> Iterator[list[str]]:
    """Rows are read after `open_sheets` has yielded, out of reach of its handlers."""
    try:
        yield from rows
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError) as error:
        raise HivfitError(f"{label}: the file is damaged ({error}). Download it again.") from error


def _check_size(label: str, size: int, limit: int) -> None:
    if size > limit:
        raise HivfitError(
            f"{label}: {size / 1e6:,.0f} MB is over the limit of {limit / 1e6:,.0f} MB. Download less."
        )
