"""The folder of country files: one file an area, in any layout that hivfit reads."""

from dataclasses import dataclass, replace
from pathlib import Path

from hivfit.constants.data_checks import FEWEST_YEARS, FEWEST_YEARS_OF_REPORTS
from hivfit.data import areas
from hivfit.data.case_counts import case_counts
from hivfit.data.plausibility import implausibilities
from hivfit.data.reading import Reading, read_files
from hivfit.data.request import Request
from hivfit.data.sheets import SPECTRUM_SUFFIX, TABLE_SUFFIXES
from hivfit.data.tidy import as_stored, data_hash, without_strata
from hivfit.errors import HivfitError
from hivfit.indicators import CASE_REPORTS

COUNTRY_FOLDER = Path("data/countries")


@dataclass(frozen=True)
class CountryFile:
    path: Path
    country: str
    data_hash: str = ""
    error: str = ""
    # It has too little prevalence to fit, and is known through its case reports.
    counted: bool = False


def country_files(folder: Path) -> list[Path]:
    """Not the hidden and lock files that editors and spreadsheets leave."""
    suffixes = (*TABLE_SUFFIXES, ".zip", ".gz", SPECTRUM_SUFFIX)
    tables = (path for path in sorted(folder.glob("*")) if path.suffix.lower() in suffixes)
    return [path for path in tables if not path.name.startswith((".", "~$"))]


def named_area(path: Path) -> str:
    return areas.country_code(_stem(path)) or _stem(path)


def _stem(path: Path) -> str:
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


def read_country(path: Path) -> Reading:
    """A file with many areas gives the one that it is named after. Sex and group are there if any row has one."""
    reading = read_files([path], Request(strata=True))
    held, named = {*reading.table["country"], *reading.faults}, named_area(path)
    if len(held) > 1:
        own = [area for area in held if named in (area, areas.folder_name(area))]
        if not own:
            raise HivfitError(
                f"{path}: holds {len(held)} areas. Name the file after the one to fit, "
                "or move it out of this folder and use: hivfit add FILE --country NAME"
            )
        reading = read_files([path], Request(countries=(own[0],), strata=True))
    country = reading.whole().table["country"].iloc[0]
    if areas.country_code(_stem(path)) and country != named:
        raise HivfitError(
            f"{path}: is named after {named} but holds {country}. Rename the file, or correct its rows."
        )
    return replace(reading, table=as_stored(reading.table))


def _inspect(path: Path) -> CountryFile:
    try:
        table = read_country(path).table
    except HivfitError as error:
        return CountryFile(path, named_area(path), error=str(error))
    totals = without_strata(table)
    years = totals.loc[totals["indicator"].isin(["prevalence", "plhiv"]), "year"].nunique()
    fault = "\n".join(implausibilities(table))
    counted_years = case_counts(table)["year"].nunique()
    counted = years < FEWEST_YEARS and counted_years >= FEWEST_YEARS_OF_REPORTS
    if not fault and years < FEWEST_YEARS and not counted:
        fault = f"has prevalence for {years} years, and a fit needs {FEWEST_YEARS}. Add more years."
        if totals["indicator"].isin([*CASE_REPORTS, "aids_deaths"]).any():
            fault += (
                f" Case reports can be fitted instead, if {FEWEST_YEARS_OF_REPORTS} years have diagnoses, AIDS cases "
                f"or registered deaths, for all ages or 15+. It has {counted_years}."
            )
    refusal = f"{path}: {fault}" if fault else ""
    return CountryFile(path, table["country"].iloc[0], data_hash(table), refusal, counted)


def read_folder(folder: Path, wanted: list[str] | None) -> dict[str, CountryFile]:
    """Keyed by results folder. A bad file is kept with its error, so that the others can go on."""
    paths, identities = country_files(folder), set(map(areas.identity, wanted or []))
    if not paths:
        raise HivfitError(f"{folder} holds no country files. Add one with: hivfit add FILE --country NAME")
    files: dict[str, CountryFile] = {}
    for path in paths:
        if wanted is not None and areas.country_code(_stem(path)) not in (None, *identities):
            continue
        file = _inspect(path)
        if wanted is None or {areas.identity(file.country), areas.identity(path.stem)} & identities:
            if (key := areas.folder_name(file.country)) in files:
                twice = f"{files[key].path} and {path} both hold {file.country}. Keep one; hivfit add can join them."
                file = CountryFile(path, file.country, error=twice)
            files[key] = file
    present = {areas.identity(name) for file in files.values() for name in (file.country, file.path.stem)}
    for name in wanted or []:
        if areas.identity(name) not in present:
            close = areas.did_you_mean(name, map(named_area, paths))
            hint = close or "Add it with: hivfit add FILE --country NAME"
            raise HivfitError(f"countries: {folder} has no file for '{name}'. {hint}")
    return files
