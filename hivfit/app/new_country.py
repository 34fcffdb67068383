"""What dropped files hold, what adding them would do, and then doing it."""

import os
import re
import shutil
import tempfile
from contextlib import suppress
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import Field

from hivfit.app.phrases import AppLanguage, ControlError
from hivfit.app.what_if import Text
from hivfit.data import areas
from hivfit.data.adding import add_series, existing_files
from hivfit.data.folder import COUNTRY_FOLDER, read_folder
from hivfit.data.reading import Reading, read_files
from hivfit.data.request import Request, parse_columns
from hivfit.data.sheets import open_sheets
from hivfit.data.sources import is_spectrum
from hivfit.data.tidy import EVERYONE, numbers
from hivfit.errors import HivfitError
from hivfit.files import digest
from hivfit.indicators import INDICATORS, READABLE
from hivfit.report.words import year_runs
from hivfit.settings import Strict

_MOST_TITLES, _MOST_SHEETS, _MOST_SERIES, _MOST_NOTES = 60, 10, 400, 200


class ReadingChoices(Strict):
    """The options of `hivfit add`. `columns` are pairs of a role and a title.

    `agreed` is the `version` of the existing file that the user has agreed to change.
    """

    upload: Text
    country: Text = ""
    indicator: Text = ""
    age: Text = ""
    unit: Text = ""
    prefer: Text = ""
    last_year: int | None = None
    columns: list[tuple[Text, str]] = Field([], max_length=_MOST_TITLES)
    agreed: Text = ""


def column_titles(paths: list[Path]) -> list[str]:
    """In each sheet, those of the first row with the most words."""
    found: list[str] = []
    for path in (path for path in paths if not is_spectrum(path)):
        with suppress(HivfitError):
            for sheet in islice(open_sheets(path, []), _MOST_SHEETS):
                worded = [[cell for cell in row if re.search(r"[^\W\d]", cell)] for row in sheet.head]
                fullest = max(worded, key=len) if worded else []
                found += fullest
    return list(dict.fromkeys(found))[:_MOST_TITLES]


class NewCountry:
    def __init__(self, paths: list[Path], choices: ReadingChoices, words: AppLanguage) -> None:
        self.paths, self.choices, self.words = paths, choices, words

    def _shown(self, text: object) -> str:
        """A message names a file as the user knows it."""
        return str(text).replace(f"{self.paths[0].parent}{os.sep}", "")

    @cached_property
    def _reading(self) -> Reading:
        own = self.choices
        columns = tuple(pair for role, title in own.columns for pair in parse_columns({role: title}))
        countries = (own.country.strip(),) * bool(own.country.strip())
        request = Request(
            countries, own.indicator, own.age.strip(), own.unit, own.prefer, columns, own.last_year, True
        )
        return read_files(self.paths, request)

    @property
    def _areas(self) -> list[str]:
        return list(dict.fromkeys([*self._reading.table["country"], *self._reading.faults]))

    @cached_property
    def _table(self) -> pd.DataFrame:
        if len(self._areas) > 1:
            raise ControlError({"area": self.words.phrase("choose_area", count=len(self._areas))})
        return self._reading.whole().table

    @cached_property
    def _existing(self) -> Path | None:
        return existing_files(COUNTRY_FOLDER).get(areas.identity(self._table["country"].iloc[0]))

    @property
    def _version(self) -> str:
        return digest(self._existing.read_bytes()) if self._existing else ""

    def preview(self) -> dict[str, Any]:
        """It writes nothing in the working folder."""
        found: dict[str, Any] = {
            "titles": column_titles(self.paths),
            "files": [path.name for path in self.paths],
        }
        found["has_spectrum"] = any(map(is_spectrum, self.paths))
        try:
            found["areas"] = [[area, self.words.country(area)] for area in self._areas]
            series = _series(self._table, self.words)
            return (
                found
                | self._rehearsed()
                | {
                    "name": self.words.country(self._table["country"].iloc[0]),
                    "notes": [*map(self._shown, self._reading.notes[:_MOST_NOTES])],
                    "series": series[:_MOST_SERIES],
                    "series_count": len(series),
                }
            )
        except HivfitError as error:
            return found | {"problem": self._shown(error), "needs_area": isinstance(error, ControlError)}

    def _rehearsed(self) -> dict[str, Any]:
        """What adding would do, found by adding to a copy."""
        with tempfile.TemporaryDirectory() as scratch:
            folder, words, differs = Path(scratch), self.words, False
            copy = Path(shutil.copy(self._existing, folder)) if self._existing else None
            try:
                add_series(self._table, folder, copy, overwrite=False)
            except HivfitError:
                differs = True
                add_series(self._table, folder, copy, overwrite=True)
            (file,) = read_folder(folder, None).values()
            changes = self._existing is not None and file.path.read_bytes() != self._existing.read_bytes()
            outcome = (
                "new" if not self._existing else "replaces" if differs else "extends" if changes else "same"
            )
            path = (self._existing or COUNTRY_FOLDER / file.path.name).as_posix()
            return {
                "outcome": words.phrase(f"adding_{outcome}", path=path),
                "version": self._version * changes,
                "unfittable": file.error.replace(scratch, COUNTRY_FOLDER.as_posix()),
            }

    def add(self) -> dict[str, str]:
        try:
            if self._rehearsed()["version"] not in ("", self.choices.agreed):
                raise ControlError({"agreed": self.words.phrase("agree_first")})
            done = add_series(self._table, COUNTRY_FOLDER, self._existing, overwrite=True, always_keep=True)
        except ControlError:
            raise
        except HivfitError as error:
            raise HivfitError(self._shown(error)) from None
        return {"country": areas.folder_name(self._table["country"].iloc[0]), "done": done}


def _series(table: pd.DataFrame, words: AppLanguage) -> list[dict[str, Any]]:
    """Those for everyone that a model can be fitted to come first. A censored value is listed, and never plotted."""
    found, order = [], list(READABLE)
    for key, rows in table.groupby(["indicator", "age", "sex", "group", "kind"]):
        indicator, age, sex, group, kind = map(str, key)
        people = [words.ages(age)]
        people += [words.phrase(sex).lower()] * (sex != EVERYONE["sex"])
        people += [words.group(group)] * (group != EVERYONE["group"])
        values = rows[["year"]].assign(
            **{part: numbers(rows[part]) for part in ("estimate", "lower", "upper")}
        )
        plotted = values.dropna(subset="estimate").to_numpy().tolist()
        censored = rows[values["estimate"].isna()]
        found.append(
            {
                "title": f"{words.label(READABLE[indicator].label)}, {', '.join(people)}",
                "unit": words.name(READABLE[indicator].unit),
                "kind": words.phrase(f"kind_{kind}"),
                "years": year_runs(rows["year"]),
                "dots": [dot[:2] if pd.isna(dot).any() else dot for dot in plotted],
                "censored": "; ".join(
                    f"{text} ({year_runs(own['year'])})" for text, own in censored.groupby("estimate")
                ),
                "rank": (len(people) > 1, indicator not in INDICATORS, order.index(indicator)),
            }
        )
    return sorted(found, key=lambda series: series["rank"])
