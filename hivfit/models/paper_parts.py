"""The records of what a paper does with its model: what it estimates, observes and controls."""

import math
from dataclasses import dataclass, field
from typing import Literal

import sympy as sp

from hivfit.models.parts import Prior

Errors = Literal["negative_binomial", "poisson", "lognormal"]
NEGATIVE_BINOMIAL, POISSON, LOGNORMAL = "negative_binomial", "poisson", "lognormal"


@dataclass(frozen=True)
class Uniform:
    """A prior that is flat between two bounds, which are also those of plain least squares."""

    lower: float
    upper: float


@dataclass(frozen=True)
class Estimated:
    """A parameter, or a state's starting value."""

    name: str
    prior: Prior | Uniform
    drift: float = 0
    every: int = 3
    since: int | None = None


@dataclass(frozen=True)
class Reported:
    """`columns` are its possible names in a file. If it is `required`, the file must have the first."""

    output: str
    columns: tuple[str, ...] = ()
    distribution: str = NEGATIVE_BINOMIAL
    cumulative: bool = False
    share: sp.Expr = sp.S.One
    complete_from: int | None = None
    corrected: bool = False
    required: bool = False


@dataclass(frozen=True)
class Control:
    name: str
    lower: float
    upper: float
    weight: float = 1
    cost: sp.Expr | None = None


@dataclass(frozen=True)
class OwnLever:
    """It multiplies its parameters, or `sets` its one. `cost` is money a year, with the states counted in people."""

    parameters: tuple[str, ...]
    sets: bool
    cost: sp.Expr
    lower: float = 0
    upper: float = math.inf
    where: str = field(default="", repr=False, compare=False)


def describe(prior: Prior | Uniform) -> str:
    if isinstance(prior, Uniform):
        return f"Uniform, {prior.lower:g} to {prior.upper:g}"
    return f"Median {prior.median:g}, spread {prior.spread:g}"
