"""`hivfit read` and `hivfit add`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from hivfit.errors import HivfitError

Files = Annotated[
    list[Path],
    typer.Argument(help="CSV, TSV, Excel, JSON, ZIP or Spectrum (.PJNZ) files.", show_default=False),
]
Countries = Annotated[
    list[str] | None, typer.Option("--country", help="An ISO code or a name. May be repeated.")
]
Indicator = Annotated[
    str, typer.Option(help="Keep this indicator alone, or name it where a title is missing or doubtful.")
]
Age = Annotated[str, typer.Option(help="Keep this age band alone, or name it for a file that does not.")]
Unit = Annotated[
    str,
    typer.Option(
        help="The values' unit: percent, fraction, per-1000, per-100000, people, thousands or millions."
    ),
]
Prefer = Annotated[str, typer.Option(help="Where files hold the same series, take it whole from this one.")]
Columns = Annotated[
    list[str] | None,
    typer.Option(help="Say what is where, as in year=Period,estimate=Val,ignore=Model.", show_default=False),
]
LastYear = Annotated[
    int | None, typer.Option(help="A Spectrum file's last year of data. Later years are its projection.")
]


def _tell(lines: list[str]) -> None:
    for line in lines:
        print(line, file=sys.stderr)


def read(
    files: Files,
    countries: Countries = None,
    indicator: Indicator = "",
    age: Age = "",
    unit: Unit = "",
    prefer: Prefer = "",
    columns: Columns = None,
    last_year: LastYear = None,
    strata: Annotated[
        bool,
        typer.Option("--strata", help="Add the rows for one sex or group, and the columns sex and group."),
    ] = False,
) -> None:
    """Print what the files hold, as the tidy table. Notes go to standard error."""
    from hivfit.data.reading import read_files
    from hivfit.data.request import Request, parse_columns
    from hivfit.tables import to_csv

    request = Request(
        tuple(countries or ()), indicator, age, unit, prefer, parse_columns(columns), last_year, strata
    )
    reading = read_files(files, request).whole()
    _tell(reading.notes)
    sys.stdout.buffer.write(to_csv(reading.table).encode())


def add(
    files: Files,
    countries: Countries = None,
    every: Annotated[
        bool, typer.Option("--all", help="Every country that has prevalence or case reports.")
    ] = False,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", "--force", help="Replace series that differ.")
    ] = False,
    indicator: Indicator = "",
    age: Age = "",
    unit: Unit = "",
    prefer: Prefer = "",
    columns: Columns = None,
    last_year: LastYear = None,
) -> None:
    """Write countries' series to data/countries/."""
    from hivfit.data import areas
    from hivfit.data.adding import add_series, existing_files, worth_adding
    from hivfit.data.folder import COUNTRY_FOLDER
    from hivfit.data.reading import read_files
    from hivfit.data.request import Request, parse_columns
    from hivfit.data.sources import is_spectrum, spectrum_areas

    # A Spectrum file holds one area, so it needs no choice.
    if every == bool(countries) and (every or not any(map(is_spectrum, files))):
        raise HivfitError("say which countries to add: either --country NAME (once for each) or --all.")
    request = Request(
        tuple(countries or ()), indicator, age, unit, prefer, parse_columns(columns), last_year, strata=True
    )
    if not (every or countries):
        request = replace(request, countries=spectrum_areas(files))
    reading = read_files(files, request)
    _tell(reading.notes)
    existing, faults = existing_files(COUNTRY_FOLDER), list(reading.faults.values())
    chosen = worth_adding(reading, existing) if every else list(reading.table["country"].unique())
    for area, rows in reading.table[reading.table["country"].isin(chosen)].groupby("country"):
        try:
            print(
                add_series(rows, COUNTRY_FOLDER, existing.get(areas.identity(str(area))), overwrite=overwrite)
            )
        except HivfitError as error:
            faults.append(str(error))
    if faults or not chosen:
        raise HivfitError(
            "\n".join(faults)
            or "no area has prevalence or case reports. Name the ones to add with --country."
        )
