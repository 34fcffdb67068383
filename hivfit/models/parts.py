"""The records that a declaration is made of."""

from dataclasses import dataclass, field
from typing import Literal

import sympy as sp

from hivfit.constants.demographic import FASTEST_DRIVEN_RATE
from hivfit.indicators import ADULTS

StageOfCare = Literal[
    "untreated", "undiagnosed", "diagnosed", "interrupted", "treated", "unsuppressed", "suppressed"
]
Role = Literal["transmission", "testing", "treatment", "suppression"]
PROGRAMMES = ("testing", "treatment", "suppression")
ROLES = ("transmission", *PROGRAMMES)
CountryInput = Literal[
    "entry",
    "exit",
    "birth",
    "maturation",
    "ageing",
    "art_ageing",
    "art_maturity",
    "condom_use",
    "population",
    "mortality",
    "fertility",
    "immigration",
    "emigration",
    "relative_immigration",
    "relative_emigration",
    "circumcision",
    "count",
    "art_count",
    "eligibility",
    "art_mortality_trend",
    "breastfeeding",
    "regimen_risk",
    "suppression",
]
Illness = Literal["early", "symptomatic", "aids"]
ON_ART = ("treated", "unsuppressed", "suppressed")
# The route of an entry that is added up over women aged 15-49.
BIRTH = "birth"


@dataclass(frozen=True)
class Prior:
    """Log-normal, or logit-normal for a share. `spread` is the standard deviation on that scale.

    A built-in model's prior is replaced by one learnt across countries, unless it has been edited, or `kept`
    makes it a fixed prior.
    """

    median: float
    spread: float
    source: str
    kept: bool = field(default=False, repr=False)


@dataclass(frozen=True)
class Fixed:
    value: float
    source: str


@dataclass(frozen=True)
class FromCountry:
    """A yearly input: a rate from the country's population, or its stated condom use.

    `name` is a `CountryInput`. One for a stratum goes on with its sex and age: `mortality:female:15-24`.
    """

    name: str


@dataclass(frozen=True)
class Replaced:
    """A value that defines the calibrated form, so that no setting can change it."""

    value: float
    source: str


@dataclass(frozen=True)
class FromCounts:
    """A rate that is whatever makes its flows add up to the people a year that a country's file counts.

    `indicator`, `sex` and `age` name the rows. The rate nears `most` a year as too few people are left to meet them.
    """

    indicator: str
    sex: str = "both"
    age: str = "15+"
    most: float = FASTEST_DRIVEN_RATE

    @property
    def source(self) -> str:
        return f"Follows {self.indicator} in the country's file"

    def rate(self, wanted: sp.Expr, eligible: sp.Expr) -> sp.Expr:
        return capped_rate(wanted, eligible, self.most)


def capped_rate(wanted: sp.Expr, eligible: sp.Expr, most: float) -> sp.Expr:
    """The lesser of `wanted / eligible` and `most`, with a smooth join so that it has a gradient."""
    return wanted / (eligible**4 + (wanted / most) ** 4 + sp.Float(1e-120)) ** sp.Rational(1, 4)


Calibration = Prior | Fixed | FromCountry | FromCounts | Replaced


@dataclass(frozen=True)
class State:
    symbol: sp.Symbol
    meaning: str
    initial: float
    age: str
    care: StageOfCare | None
    where: str = field(repr=False)

    @property
    def infected(self) -> bool:
        return self.care is not None

    @property
    def is_15_to_49(self) -> bool:
        return self.age == ADULTS


@dataclass(frozen=True)
class Parameter:
    symbol: sp.Symbol
    published: float
    meaning: str
    calibrated: Calibration
    role: str | None
    share: bool
    repair: bool
    where: str = field(repr=False)


@dataclass(frozen=True)
class Flow:
    """`rate` is per person in `source`; for an entry it is the whole inflow."""

    kind: Literal["entry", "infection", "transition", "exit", "death"]
    source: sp.Symbol | None
    target: sp.Symbol | None
    rate: sp.Expr
    route: str
    where: str = field(repr=False)
    # Of the output that it counts towards, if any.
    name: str = field(default="", repr=False)

    @property
    def counted_in(self) -> sp.Symbol | None:
        return self.target if self.source is None else self.source

    @property
    def total(self) -> sp.Expr:
        return self.rate if self.source is None else self.rate * self.source


@dataclass(frozen=True)
class Lever:
    """The parameters that a lever multiplies, or the one that takes the lever's level."""

    parameters: tuple[str, ...]
    sets: bool
    where: str = field(default="", repr=False, compare=False)
