"""`hivfit read` and `hivfit add`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from hivfit.errors import HivfitError

Files = Annotated[list[Path], typer.Argument(help="CSV, TSV, Excel or ZIP files.", show_default=False)]
Countries = Annotated[
    list[str] | None, typer.Option("--country", help="An ISO code or a name. May be repeated.")
]
Indicator = Annotated[
    str, typer.Option(help="Keep this indicator alone, or name it for a file that does not.")
]
Age = Annotated[str, typer.Option(help="Keep this age band alone, or name it for a file that does not.")]
Unit = Annotated[str, typer.Option(help="percent, fraction or per-1000, for a file that does not say.")]
Prefer = Annotated[str, typer.Option(help="Where files hold the same series, take it whole from this one.")]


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
) -> None:
    """Print what the files hold, as the tidy table. Notes go to standard error."""
    from hivfit.data.harvest import Request
    from hivfit.data.reading import read_files
    from hivfit.tables import to_csv

    reading = read_files(files, Request(tuple(countries or ()), indicator, age, unit, prefer)).whole()
    _tell(reading.notes)
    sys.stdout.buffer.write(to_csv(reading.table).encode())


def add(
    files: Files,
    countries: Countries = None,
    every: Annotated[bool, typer.Option("--all", help="Every country that has prevalence.")] = False,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", "--force", help="Replace series that differ.")
    ] = False,
    indicator: Indicator = "",
    age: Age = "",
    unit: Unit = "",
    prefer: Prefer = "",
) -> None:
    """Write countries' series to data/countries/."""
    from hivfit.data import areas
    from hivfit.data.adding import add_series, existing_files, worth_adding
    from hivfit.data.folder import COUNTRY_FOLDER
    from hivfit.data.harvest import Request
    from hivfit.data.reading import read_files

    if every == bool(countries):
        raise HivfitError("say which countries to add: either --country NAME (once for each) or --all.")
    reading = read_files(files, Request(tuple(countries or ()), indicator, age, unit, prefer))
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
        raise HivfitError("\n".join(faults) or "no area has prevalence. Name the ones to add with --country.")
