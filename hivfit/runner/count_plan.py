"""What a run will do for the countries that are known only through their case reports."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from hivfit.data.folder import CountryFile
from hivfit.errors import HivfitError
from hivfit.files import digest
from hivfit.models.declaration import Model
from hivfit.models.registry import CASE_REPORTS, counted_form
from hivfit.runner.config import Config


class CountPlan:
    """Countries are keyed by their results folder. The back-calculation is fitted besides the config's models."""

    def __init__(
        self,
        config: Config,
        models: Mapping[str, tuple[str, Model]],
        files: Mapping[str, CountryFile],
        code_hash: Callable[[str], str],
    ) -> None:
        self._config, self._files, self._code = config, files, code_hash
        self._references = {CASE_REPORTS: CASE_REPORTS} | {name: own for name, (own, _) in models.items()}
        self._reasons: dict[str, dict[str, str]] = {}
        self.refused: dict[str, str] = {}
        for key, file in files.items():
            try:
                if file.counted and not file.error:
                    self._reasons[key] = self._checked(file)
            except HivfitError as error:
                self.refused[key] = str(error)
        self.names = {key: files[key].country for key in self._reasons}

    def _checked(self, file: CountryFile) -> dict[str, str]:
        """By model, why it is left out, or nothing. A fault in the counts is raised."""
        # This loads a compiled solver, which a run with no such country need not wait for.
        from hivfit.as_written.country_problems import country_counts, country_problem, why_left_out

        counts, reasons = country_counts(file.path), {}
        for name, reference in self._references.items():
            model = counted_form(reference)
            reasons[name] = why_left_out(model, counts)
            if not reasons[name]:
                country_problem(model, counts, self._config.count_settings(file.country))
        return reasons

    @property
    def pattern(self) -> str:
        """A regular expression for these countries' folders, and for no other."""
        return "|".join(map(re.escape, self.names)) or "(?!)"

    def models(self, wildcards: Any) -> list[str]:
        return [name for name, reason in self._reasons[wildcards.country].items() if not reason]

    def model(self, wildcards: Any) -> str:
        return self._references[wildcards.model]

    def references(self, wildcards: Any) -> list[str]:
        return [self._references[name] for name in self.models(wildcards)]

    def left_out(self, wildcards: Any) -> dict[str, str]:
        return {name: reason for name, reason in self._reasons[wildcards.country].items() if reason}

    def settings(self, wildcards: Any) -> str:
        return self._config.count_settings(self.names[wildcards.country]).model_dump_json()

    def unused_settings(self, wildcards: Any) -> list[str]:
        return self._config.unused_by_counts(self.models(wildcards), self.names[wildcards.country])

    def _fit_hash(self, wildcards: Any, reference: str) -> str:
        model = counted_form(reference)
        declared = model.fingerprint, model.estimates, model.reports, model.first_year, model.limitation
        data = self._files[wildcards.country].data_hash
        return digest(data, declared, self.settings(wildcards), self._code("count_fit"))

    def fit_hash(self, wildcards: Any) -> str:
        return self._fit_hash(wildcards, self.model(wildcards))

    def report_hash(self, wildcards: Any) -> str:
        path, references = self._files[wildcards.country].path, self.references(wildcards)
        fits = [(self._fit_hash(wildcards, one), counted_form(one).title) for one in references]
        said = self.left_out(wildcards), self.unused_settings(wildcards)
        return digest(fits, path, path.read_bytes(), said, self._code("count_report"))
