"""The working folder as it is now: its config, its countries, and the fits that are in memory."""

import threading
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

from hivfit.app.fitted_country import RESULTS, FittedCountry, fitted_models, result_files
from hivfit.app.loaded_fits import LoadedFits
from hivfit.app.memory import tidy_if_large
from hivfit.data.areas import identity
from hivfit.data.folder import COUNTRY_FOLDER, CountryFile, country_files, read_folder
from hivfit.errors import HivfitError, unknown
from hivfit.files import write_bytes
from hivfit.runner.config import Config, parse_config
from hivfit.runner.config_file import CONFIG_FILE, read_config_file
from hivfit.runner.plan import Plan
from hivfit.runner.workspace import shipped

# Two tabs may each show a country. Only the one that asked last keeps all its draws.
_MOST_IN_MEMORY = 2
Versions = tuple[tuple[Path, int, int], ...]


def _versions(paths: Iterable[Path]) -> Versions:
    """It changes when any of the files does."""
    found = []
    for path in paths:
        try:
            status = path.stat()
        except (OSError, ValueError):
            continue
        if path.is_file():
            found.append((path, status.st_mtime_ns, status.st_size))
    return tuple(found)


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _texts(inner)


def _examples() -> dict[str, Path]:
    return {path.stem: path for path in sorted((shipped() / COUNTRY_FOLDER).glob("*.csv"))}


class WorkingFolder:
    """Each method sees edits made outside the app. Countries are keyed by their results folder."""

    def __init__(self, is_being_run: Callable[[], bool]) -> None:
        self._is_being_run, self._lock = is_being_run, threading.RLock()
        self._raw_config = lru_cache(1)(lambda _versions: read_config_file(Path(CONFIG_FILE)))
        self._config = lru_cache(1)(lambda _versions: parse_config(self.raw_config())[0])
        self._files = lru_cache(1)(lambda versions: read_folder(COUNTRY_FOLDER, None) if versions else {})
        self._loaded: dict[str, tuple[Versions, Versions, FittedCountry]] = {}

    def raw_config(self) -> dict[str, Any]:
        return self._raw_config(_versions([Path(CONFIG_FILE)]))

    def _config_versions(self) -> Versions:
        """With the files that it names, such as a spending sheet."""
        return _versions(map(Path, [CONFIG_FILE, *_texts(self.raw_config())]))

    def config(self) -> Config:
        with self._lock:
            return self._config(self._config_versions())

    def files(self) -> dict[str, CountryFile]:
        with self._lock:
            return self._files(_versions(country_files(COUNTRY_FOLDER)))

    def file(self, key: str) -> CountryFile:
        if key not in (files := self.files()):
            raise HivfitError(unknown("country", key, files))
        if files[key].error:
            raise HivfitError(files[key].error)
        return files[key]

    def is_fitted(self, key: str) -> bool:
        """With a forecast to ask. An earlier one's is no answer for a file that now has case reports alone."""
        if self.files()[key].counted:
            return False
        return bool(fitted_models(key)) or (self._is_being_run() and key in self._loaded)

    def has_report(self, key: str) -> bool:
        return (RESULTS / key / "report.html").is_file()

    def examples(self) -> list[str]:
        """Those that the folder lacks."""
        return [key for key in _examples() if key not in self.files()]

    def add_example(self, key: str) -> None:
        source = _examples()[key]
        write_bytes(COUNTRY_FOLDER / source.name, source.read_bytes())

    def countries_to_run(self, key: str) -> list[str]:
        """With those that are reported already, or the index and the summary tables would lose them."""
        files = self.files()
        others = [one.country for own, one in files.items() if self.has_report(own) and not one.error]
        names = [self.file(key).country, *others, *(self.config().countries or ())]
        return list({identity(name): name for name in reversed(names)}.values())

    def make_room(self, keeping: str = "") -> None:
        """For other work that takes much memory."""
        with self._lock:
            for key in self._loaded.keys() - {keeping}:
                self._loaded[key][-1].fits.release()

    def country(self, key: str) -> FittedCountry:
        """A run removes results before it makes them anew, so while one lasts the fits in memory serve."""
        with self._lock:
            file = self.file(key)
            inputs, results = (
                (*self._config_versions(), *_versions([file.path])),
                _versions(result_files(key)),
            )
            fits = None
            self.make_room(keeping=key)
            if key in self._loaded:
                had_inputs, had_results, country = self._loaded[key] = self._loaded.pop(key)
                country.is_being_remade = self._is_being_run() and had_results != results
                if country.is_being_remade or (had_inputs, had_results) == (inputs, results):
                    return country
                fits = country.fits if had_results == results else None
                del self._loaded[key], country
            while len(self._loaded) >= _MOST_IN_MEMORY:
                del self._loaded[next(iter(self._loaded))]
            tidy_if_large()
            self._loaded[key] = inputs, results, self._opened(key, file, fits)
            return self._loaded[key][-1]

    def _opened(self, key: str, file: CountryFile, fits: LoadedFits | None) -> FittedCountry:
        if file.counted:
            raise HivfitError(
                f"{file.country} has case reports alone, which give no forecast. Add its prevalence."
            )
        if not (names := fitted_models(key)):
            raise HivfitError(f"{file.country} has no finished fits. Fit it on the page, or with: hivfit run")
        config, models = parse_config(self.raw_config())
        references = [models[name][0] if name in models else name for name in names]
        plan = Plan(self.raw_config() | {"countries": [file.country], "models": references})
        in_run = config.countries or [one.country for one in self.files().values()]
        is_only_country = {*map(identity, in_run)} == {identity(file.country)}
        return FittedCountry(key, plan, list(models), fits, is_only_country=is_only_country)
