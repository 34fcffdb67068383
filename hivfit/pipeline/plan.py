"""What a run will do: its countries and models, and what each job depends on."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hivfit.data.areas import country_code, identity
from hivfit.data.folder import COUNTRY_FOLDER, CountryFile, read_folder
from hivfit.errors import HivfitError, unknown
from hivfit.files import digest, source_digest
from hivfit.pipeline.config import parse_config

FIT_CODE = (
    "models/*.py",
    "solver/*.py",
    "fitting/*.py",
    "forecasting/backtest.py",
    "analysis/disease_free.py",
    "analysis/next_generation.py",
)


class Plan:
    """Countries are keyed by their results folder. One with a bad file is in `refused`, not `countries`."""

    def __init__(self, raw_config: Mapping[str, Any]) -> None:
        try:
            self.config, self._models = parse_config(raw_config)
        except HivfitError as error:
            raise HivfitError(
                f"The config (config/config.yaml, or --config) has a mistake:\n{error}"
            ) from error
        self.models = list(self._models)
        self.files: dict[str, CountryFile] = read_folder(COUNTRY_FOLDER, self.config.countries)
        self.countries = [key for key, file in self.files.items() if not file.error]
        self.refused = {key: file.error for key, file in self.files.items() if file.error}
        held = {identity(file.country) for file in self.files.values()}
        for name in self.config.by_country:
            if not country_code(name) and identity(name) not in held and self.config.countries is None:
                raise HivfitError(
                    f"by_country: {unknown('area', name, (f.country for f in self.files.values()))}"
                )
        self.fit_code = source_digest(*FIT_CODE)
        self.result_code = source_digest(
            "analysis/*.py", "models/papers/*.py", "assessment/*.py", "forecasting/*.py", "tables.py"
        )
        self.report_code = source_digest("report/*.py", "report/**/*.html", "report/static/*")

    @classmethod
    def or_exit(cls, raw_config: Mapping[str, Any]) -> "Plan":
        try:
            return cls(raw_config)
        except HivfitError as error:
            sys.exit(f"Error: {error}")

    def data_file(self, wildcards: Any) -> Path:
        return self.files[wildcards.country].path

    def model(self, wildcards: Any) -> str:
        return self._models[wildcards.model][0]

    def model_references(self) -> list[str]:
        return [reference for reference, _ in self._models.values()]

    def settings(self, wildcards: Any) -> str:
        return self.config.fit_settings(
            wildcards.model, self.files[wildcards.country].country
        ).model_dump_json()

    def fit_stamp(self, wildcards: Any) -> str:
        """Catches what file dates miss: an older file copied in, an edited model, another hivfit."""
        model = self._models[wildcards.model][1]
        return digest(self.files[wildcards.country].data_hash, model.fingerprint, self.fit_code)

    def model_stamp(self, wildcards: Any) -> str:
        model = self._models[wildcards.model][1]
        return digest(model.fingerprint, model.title, model.source, model.summary, model.fractions)

    def lever_stamp(self) -> str:
        return digest([model.levers for _, model in self._models.values()])

    def finish(self) -> None:
        """Name the report, and fail if a country was left out."""
        print("Open results/index.html", file=sys.stderr)
        if self.refused:
            sys.exit("\n".join(f"Error: {key} was left out. {error}" for key, error in self.refused.items()))
