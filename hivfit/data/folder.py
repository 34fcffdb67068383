"""The folder of country files."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from hivfit.data.tidy import data_hash, from_text

COUNTRY_FOLDER = Path("data/countries")


@dataclass(frozen=True)
class Reading:
    table: pd.DataFrame
    notes: list[str]


@dataclass(frozen=True)
class CountryFile:
    path: Path
    country: str
    data_hash: str = ""
    error: str = ""


def read_country(path: Path) -> Reading:
    return Reading(from_text(path.read_text()), [])


def read_folder(folder: Path, wanted: list[str] | None) -> dict[str, CountryFile]:
    paths = [path for path in sorted(folder.glob("*.csv")) if wanted is None or path.stem in wanted]
    return {path.stem: CountryFile(path, path.stem, data_hash(read_country(path).table)) for path in paths}
