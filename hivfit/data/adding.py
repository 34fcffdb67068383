"""Writes an area's series into its country file, without losing what is there."""

from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from hivfit.constants.data_checks import FEWEST_YEARS_OF_REPORTS
from hivfit.data import areas
from hivfit.data.case_counts import REGISTERED
from hivfit.data.folder import country_files, named_area, read_country
from hivfit.data.plausibility import implausibilities
from hivfit.data.reading import Reading
from hivfit.data.sexes import with_combined, without_combined
from hivfit.data.tidy import EVERYONE, SERIES, STRATA, VALUES, as_stored, with_strata, without_strata
from hivfit.errors import HivfitError
from hivfit.files import write_bytes, write_text
from hivfit.tables import to_csv

_SERIES = SERIES + STRATA
_MEASURED = ("survey", "antenatal", "reported")


def existing_files(folder: Path) -> dict[str, Path]:
    """By the area that each holds."""
    found = {}
    for path in country_files(folder):
        area = named_area(path)
        if not areas.country_code(area):
            with suppress(HivfitError):
                area = read_country(path).table["country"].iloc[0]
        found[areas.identity(area)] = path
    return found


def worth_adding(reading: Reading, existing: dict[str, Path]) -> list[str]:
    """For `--all`: countries with prevalence, case reports or a file. Regions only if the files hold no country."""
    table, totals = reading.table, without_strata(reading.table)
    reported = totals[totals["indicator"].isin(REGISTERED)].groupby("country")["year"].nunique()
    fittable = set(totals.loc[totals["indicator"] == "prevalence", "country"])
    fittable |= set(reported.index[reported >= FEWEST_YEARS_OF_REPORTS])
    useful = [
        area for area in table["country"].unique() if area in fittable or areas.identity(area) in existing
    ]
    countries = [area for area in useful if areas.country_code(area) or areas.identity(area) in existing]
    return countries if any(map(areas.country_code, countries)) else useful


def add_series(
    new: pd.DataFrame, folder: Path, current: Path | None, *, overwrite: bool, always_keep: bool = False
) -> str:
    """`new` is one area's rows and `current` its file, if it has one. Returns what was done.

    The earlier file is kept if anything in it would be lost, or else only if `always_keep`.
    """
    target = folder / f"{areas.folder_name(new['country'].iloc[0])}.csv"
    if current is None:
        if target.exists():
            raise HivfitError(f"{target} holds another area with a similar name. Rename that file.")
        write_text(target, to_csv(as_stored(new)))
        return f"{target}: written, with {with_strata(new).groupby(_SERIES).ngroups} series{_warnings(new)}"
    old = read_country(current).table
    changed, lossless = 0, current.read_bytes() == to_csv(old).encode()
    series = _series(old)
    for key, rows in _series(new.assign(country=old["country"].iloc[0])).items():
        held = series.get(key)
        if held is not None:
            if not _beyond(rows, held, [*VALUES, "kind"]):
                continue
            # Surveys and reported counts stand alone, so new ones join the old. Estimates belong to one release.
            is_repeated = rows["year"].isin(held["year"])
            if rows["kind"].iloc[0] in _MEASURED and not _beyond(rows[is_repeated], held, VALUES):
                rows = pd.concat([held, rows[~is_repeated]])
            elif lost := _beyond(held, rows, VALUES):
                if not overwrite:
                    raise HivfitError(
                        f"{current} already has {key[1]} ({_subgroup(rows)}), and its {lost} differs from "
                        "the new file's. Nothing was changed. Use --overwrite to replace the whole series, or "
                        "--indicator to add another."
                    )
                lossless = False
        series[key], changed = rows, changed + 1
    if not changed:
        return f"{current}: already has these figures"
    kept = "" if lossless and not always_keep else f"; the earlier file is now {_keep(current)}"
    table = with_combined(pd.concat(series.values()).sort_values([*_SERIES, "year"]), [])
    write_text(target, to_csv(as_stored(table)))
    if not current.samefile(target):
        current.unlink()
    return f"{target}: {changed} series added or replaced{kept}{_warnings(table)}"


def _series(table: pd.DataFrame) -> dict[tuple[Any, ...], pd.DataFrame]:
    """A projection is the rest of its estimate's series, so that the year between them can move.

    Values combined from the two sexes are left out, so that a published total can take their place.
    """
    given = without_combined(with_strata(table))
    keys = given[_SERIES].replace({"kind": "projection"}, "estimate")
    return {key: rows for key, rows in given.groupby([keys[name] for name in _SERIES])}


def _subgroup(rows: pd.DataFrame) -> str:
    first = rows.iloc[0]
    narrower = [first[name] for name, everyone in EVERYONE.items() if first[name] != everyone]
    return ", ".join([first["age"], *narrower])


def _warnings(table: pd.DataFrame) -> str:
    return "".join(f"\n  A fit will stop: {fault}" for fault in implausibilities(table))


def _beyond(rows: pd.DataFrame, other: pd.DataFrame, parts: list[str]) -> str:
    """The first value in `rows` that `other` lacks or gives differently."""
    own = rows.set_index("year")[parts]
    differs = (own != "") & (own != other.set_index("year")[parts].reindex(own.index))
    return next((f"{year} {part}" for (year, part), yes in differs.stack().items() if yes), "")  # type: ignore[misc]


def _keep(path: Path) -> Path:
    copies = (path.parent / "replaced" / f"{path.stem}.{n}{path.suffix}" for n in count(1))
    copy = next(copy for copy in copies if not copy.exists())
    write_bytes(copy, path.read_bytes())
    return copy
