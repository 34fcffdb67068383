"""Builds the studies' country tables from a folder of publishers' files."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from hivfit.data.areas import country_code
from hivfit.data.reading import read_files
from hivfit.data.request import Request
from hivfit.data.sheets import TABLE_SUFFIXES
from hivfit.data.tidy import numbers, to_text
from hivfit.errors import HivfitError
from hivfit.files import write_text

RELEASES = (2025, 2019)
_FULL_YEARS = 35


def _readable(paths: list[Path], request: Request) -> Iterator[pd.DataFrame]:
    for path in paths:
        try:
            yield read_files([path], request).table
        except HivfitError:
            continue


def write_inputs(source: Path, folder: Path) -> dict[int, list[str]]:
    """`folder/RELEASE/ISO.csv`, for the countries with a full series and at least 1% in 2019."""
    files = sorted(path for path in source.rglob("*") if path.suffix.lower() in (*TABLE_SUFFIXES, ".zip"))
    workbooks = [path for path in files if path.suffix.lower() == ".xlsx"]
    others = [path for path in files if path not in workbooks]
    releases = {table["source"].iloc[0]: table for table in _readable(workbooks, Request()) if len(table)}
    for release in RELEASES:
        if f"UNAIDS {release}" not in releases:
            raise HivfitError(
                f"{source}: found no workbook of the UNAIDS {release} estimates. Put it in that folder."
            )
    newest = releases[f"UNAIDS {RELEASES[0]}"].query("indicator == 'prevalence' and age == '15-49'")
    prevalence = newest.assign(value=numbers(newest["estimate"])).pivot_table("value", "country", "year")
    chosen = prevalence.index[(prevalence.count(axis=1) == _FULL_YEARS) & (prevalence[2019] >= 1)]
    countries = [country for country in chosen if country_code(country)]

    def fullest(indicator: str) -> pd.DataFrame:
        tables = [t[t["country"].isin(countries)] for t in _readable(others, Request(indicator=indicator))]
        if not tables:
            raise HivfitError(f"{source}: found no file with {indicator}. Put one in that folder.")
        return max(tables, key=len)

    population = fullest("population").query("year >= 1990")
    written = {}
    for release in RELEASES:
        table = releases[f"UNAIDS {release}"]
        extra = [] if (table["indicator"] == "art_coverage").any() else [fullest("art_coverage")]
        whole = pd.concat([table, *extra, population[population["year"] < release]])
        written[release] = sorted(
            set(countries) & set(table.loc[table["indicator"] == "prevalence", "country"])
        )
        for country in written[release]:
            write_text(folder / str(release) / f"{country}.csv", to_text(whole[whole["country"] == country]))
    return written
