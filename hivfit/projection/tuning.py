"""The values by which forecasts are widened and corrected, which `make score` picks for each kind of epidemic."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

import pandas as pd

from hivfit.inference.problem.pooled import epidemic_kind
from hivfit.inference.problem.statement import Problem
from hivfit.models.declaration import Model
from hivfit.models.strata.populations import has_risk_groups

SHIPPED_TUNING = Path(__file__).with_name("forecast_tuning.csv")
# In a problem's `outlook`, this prefix marks values that take the place of the shipped ones.
_OWN = "tuning."
TUNED_ON = _SIMPLE, _WITH_RISK_GROUPS = "cascade", "structured"


def tuned_on(model: Model) -> str:
    """The built-in model whose scores pick the values for this one."""
    return _WITH_RISK_GROUPS if has_risk_groups(model) else _SIMPLE


@cache
def _shipped() -> dict[tuple[str, str], dict[str, float]]:
    return pd.read_csv(SHIPPED_TUNING, index_col=["epidemic", "tuned_on"]).to_dict("index")  # type: ignore[return-value]


def tuned(problem: Problem, name: str) -> float:
    own = problem.outlook.get(_OWN + name)
    return _shipped()[epidemic_kind(problem.data), tuned_on(problem.model)][name] if own is None else own


def with_tuning(problem: Problem, values: Mapping[str, float]) -> Problem:
    return replace(problem, outlook=problem.outlook | {_OWN + name: value for name, value in values.items()})
