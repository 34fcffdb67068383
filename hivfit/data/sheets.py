"""Any file as sheets of text cells, within stated limits."""

import gzip
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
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
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".json")
_HEAD_ROWS = 80
_HXL_TAG = r"|#[a-z]\w+( ?\+\w+)*"
_GZIP = b"\x1f\x8b"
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
        """The first rows. One of HXL tags, such as #date+year, is left blank."""
        rows = [[cell.strip() for cell in row] for row in islice(self._rows, _HEAD_ROWS)]
        return [[] if any(row) and all(re.fullmatch(_HXL_TAG, cell) for cell in row) else row for row in rows]

    @property
    def is_long(self) -> bool:
        return len(self.head) == _HEAD_ROWS

    def width(self, header: int) -> int:
        return max(map(len, [row for row in self.head[: header + 1] if any(row)][-3:]))

    def body(self, header: int) -> Iterator[tuple[int, list[str]]]:
        """The filled rows below the header, numbered as a spreadsheet shows them, at the header's width."""
        width = self.width(header)
        for number, row in enumerate(chain(self.head[header + 1 :], self._rows), start=header + 2):
            if number > MOST_ROWS:
                raise HivfitError(
                    f"{self.label}: over the limit of {MOST_ROWS:,} rows. Download fewer series."
                )
            if len(row) < width:
                row = row + [""] * (width - len(row))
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
    if signature.startswith(_GZIP) and not nested:
        with _gunzipped(stream, label) as inner:
            yield from _sheets(inner, label, (PurePosixPath(names[0]).stem, *names[1:]), notes, nested=True)
        return
    if signature == b"PK\x03\x04":
        archive = zipfile.ZipFile(stream)
        is_workbook = bool({"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()))
        unzipped = sum(member.file_size for member in archive.infolist())
        _check_size(f"{label} (unzipped)", unzipped, MOST_WORKBOOK_BYTES if is_workbook else MOST_BYTES)
        if not is_workbook:
            for member in () if nested else map(PurePosixPath, archive.namelist()):
                is_aside = re.search(r"^(metadata|\.)|\.metadata\.json$", member.name.lower())
                if member.suffix.lower() in TABLE_SUFFIXES and not is_aside:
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


@contextmanager
def _gunzipped(stream: IO[bytes], label: str) -> Iterator[IO[bytes]]:
    """The size that a gzip file states cannot be trusted, so it is counted."""
    with tempfile.TemporaryFile() as copy, gzip.open(stream) as inner:
        try:
            while block := inner.read(1 << 20):
                _check_size(f"{label} (unzipped)", copy.tell() + len(block), MOST_BYTES)
                copy.write(block)
        except gzip.BadGzipFile as error:
            raise zipfile.BadZipFile(error) from error
        copy.seek(0)
        yield copy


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
