"""Everything that one fit depends on, apart from its model and its data."""

import re
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from hivfit.constants.observation_errors import CORRELATION_YEARS, PREVALENCE_CORRELATION_YEARS
from hivfit.indicators import INDICATORS, Distribution

# Above any country's budget in any currency.
LARGEST_NUMBER = 1e16
MOST_DRAWS = 1_000_000
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Year = Annotated[int, Field(ge=1980, le=2100)]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @field_validator("*")
    @classmethod
    def _within_reason(cls, value: Any) -> Any:
        _check_values(value)
        return value


def _check_values(value: Any) -> None:
    if isinstance(value, float) and abs(value) > LARGEST_NUMBER:
        raise ValueError(f"{value:g} is over the limit of {LARGEST_NUMBER:g}. Check its exponent")
    if isinstance(value, str) and re.search(r"[\ud800-\udfff]", value):
        raise ValueError("it has an escape that is no character. Delete it")
    if isinstance(value, dict | list | tuple):
        for inner in value.values() if isinstance(value, dict) else value:
            _check_values(inner)


class PriorSetting(Strict):
    median: Positive
    spread: Positive


class Transmission(Strict):
    """The prior on R with no programme: it falls from `r0` to `settled`, and drifts around that.

    What is not set is learnt from other countries.
    """

    r0: PriorSetting | None = None
    settled: PriorSetting | None = None
    drift: Positive | None = None
    momentum: Annotated[float, Field(ge=0, lt=1)] | None = None


class LikelihoodSettings(Strict):
    prevalence_correlation_years: Positive = PREVALENCE_CORRELATION_YEARS
    correlation_years: Positive = CORRELATION_YEARS
    use_surveys: bool = False
    source: Literal["estimates", "surveillance"] = "estimates"
    distributions: dict[str, Distribution] = {}
    dispersion: Positive | None = None

    def distribution_of(self, indicator: str) -> Distribution:
        return self.distributions.get(indicator, INDICATORS[indicator].errors.distribution)

    @property
    def fits_surveillance(self) -> bool:
        return self.source == "surveillance"

    def years_for(self, indicator: str) -> float:
        return self.prevalence_correlation_years if indicator == "prevalence" else self.correlation_years


class Sampler(Strict):
    chains: int = Field(4, ge=2, le=256)
    tune: int = Field(100, ge=100, le=100_000)
    draws: int = Field(1000, ge=50, le=MOST_DRAWS // 2)
    target_accept: float = Field(0.9, gt=0.5, lt=1)
    retries: int = Field(2, ge=0, le=2)

    @model_validator(mode="after")
    def _fits_in_memory(self) -> "Sampler":
        if self.chains * self.draws > MOST_DRAWS:
            raise ValueError(f"chains times draws is over the limit of {MOST_DRAWS:,}. Lower one of them")
        return self


class CommonSettings(Strict):
    seed: int = Field(2025, ge=0, lt=2**64)
    dynamics: Literal["varying", "constant"] = "varying"
    art_start: Year | None = None
    condom_use_today: Share | None = None
    pooled_priors: bool = True
    transmission: Transmission = Transmission()
    likelihood: LikelihoodSettings = LikelihoodSettings()
    starts: int = Field(4, ge=1, le=1000)
    sampler: Sampler = Sampler()


class FitSettings(CommonSettings):
    priors: dict[str, PriorSetting] = {}
    fixed: dict[str, Annotated[float, Field(ge=0)]] = {}
