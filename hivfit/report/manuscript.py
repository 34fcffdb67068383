"""A folder for a manuscript: tables as CSV and LaTeX, figures as SVG and PDF, a methods paragraph, and a page."""

import base64
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
import typst

from hivfit.files import write_bytes, write_text
from hivfit.report import latex
from hivfit.report.canvas import OWN_FONTS, Figure
from hivfit.report.manuscript_tables import without_good_status
from hivfit.report.pages import write_page
from hivfit.tables import to_csv

_ONE_IMAGE = b"""#set page(width: auto, height: auto, margin: 0pt)
#set document(date: none)
#image(bytes(json(bytes(sys.inputs.image))))"""


def as_pdf(image: bytes) -> bytes:
    """Of an SVG or a PNG. Lines and text stay vectors."""
    fonts = typst.Fonts(include_system_fonts=not image.isascii(), font_paths=[str(OWN_FONTS)])
    return typst.compile(_ONE_IMAGE, font_paths=fonts, sys_inputs={"image": str(list(image))})


@dataclass(frozen=True)
class Manuscript:
    """`tables` are short enough for a page. `data` are CSV alone. `symbols` are set as mathematics."""

    name: str
    title: str
    methods: str
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    data: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    figures: Iterable[Figure] = ()
    notes: Sequence[str] = ()
    symbols: Collection[str] = ()

    def write(self, folder: Path) -> Path:
        """Every file's name starts with `name`, so that several commands can share a folder. Returns the page."""
        figures = list(self.figures)
        files: dict[str, str | bytes] = {"methods.tex": latex.escaped(self.methods) + "\n"}
        for name, table in {**self.tables, **self.data}.items():
            files[f"{name}.csv"] = to_csv(table)
        for name, table in self.tables.items():
            files[f"{name}.tex"] = latex.table_latex(without_good_status(table), self.symbols)
        for figure in figures:
            image = base64.b64decode(figure.image)
            files |= {f"{figure.name}.{figure.kind}": image, f"{figure.name}.pdf": as_pdf(image)}
        for name, content in files.items():
            write_bytes(
                folder / f"{self.name}_{name}", content.encode() if isinstance(content, str) else content
            )
        listing = folder / f".{self.name}_files"
        # An earlier run's figure of another series would pass for this one's.
        for old in set(listing.read_text("utf-8").splitlines()) - set(files) if listing.is_file() else ():
            (folder / f"{self.name}_{Path(old).name}").unlink(missing_ok=True)
        write_text(listing, "\n".join(files))
        tables = {name: without_good_status(table) for name, table in self.tables.items()}
        write_page(
            page := folder / f"{self.name}.html", "manuscript.html", work=self, figures=figures, tables=tables
        )
        return page
