"""What every stored fit says about how it was made."""

import platform
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from hivfit.data.tidy import data_hash
from hivfit.errors import HivfitError
from hivfit.models.declaration import Model
from hivfit.settings import FitSettings

FORMAT_VERSION = 1
_PACKAGES = ("hivfit", "pymc", "nutpie", "arviz-stats", "lmfit", "numba", "numpy", "scipy", "sympy", "pandas")


@cache
def versions() -> dict[str, str]:
    return {"python": platform.python_version(), **{name: version(name) for name in _PACKAGES}}


def provenance(model: Model, table: pd.DataFrame, settings: FitSettings) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "country": str(table["country"].iloc[0]),
        "model": model.name,
        "model_hash": model.fingerprint,
        "data_hash": data_hash(table),
        "settings": settings.model_dump(),
        "seed": settings.seed,
        "versions": versions(),
    }


def check_format(path: Path, stored: int | None) -> None:
    if stored is None:
        raise HivfitError(f"{path}: this is not a fit saved by hivfit.")
    if stored > FORMAT_VERSION:
        raise HivfitError(f"{path}: saved in format {stored} by a later hivfit. Upgrade hivfit.")
