"""What the config says of a country's case reports, and of their fits."""

from typing import Annotated

from pydantic import Field

from hivfit.settings import Strict, Year


class Reporting(Strict):
    complete_from: Year | None = None
    corrected: bool = False
    cumulative: bool = False
    share: Annotated[float, Field(ge=0.001, le=1)] | None = None


class CountSettings(Strict):
    reporting: Reporting
    art_start: Year | None
    draws: int
    seed: int
