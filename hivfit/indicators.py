"""The quantities that data files hold and models give, with their units."""

from typing import Literal, NamedTuple

ADULTS = "15-49"
CHILDREN = "0-14"
OLDER = "50+"


class Indicator(NamedTuple):
    label: str
    unit: str
    scale: Literal["percent", "rate", "count"]

    @property
    def per(self) -> float:
        """Table units in one unit of a model's output."""
        return {"percent": 100.0, "rate": 1000.0, "count": 1.0}[self.scale]


INDICATORS = {
    "prevalence": Indicator("HIV prevalence", "%", "percent"),
    "incidence": Indicator("HIV incidence", "per 1,000 uninfected a year", "rate"),
    "art_coverage": Indicator("ART coverage", "% of people with HIV", "percent"),
    "know_status": Indicator("Know their status", "% of people with HIV", "percent"),
    "viral_suppression": Indicator("Virally suppressed", "% of people with HIV", "percent"),
    "plhiv": Indicator("People living with HIV", "people", "count"),
    "on_art": Indicator("People on ART", "people", "count"),
    "new_infections": Indicator("New infections", "people a year", "count"),
    "aids_deaths": Indicator("AIDS deaths", "people a year", "count"),
    "population": Indicator("Population", "people", "count"),
}

# What a model can give, in the order of the solver's output columns.
OUTPUTS = {
    **INDICATORS,
    **{f"{name}_15plus": INDICATORS[name] for name in ("plhiv", "on_art", "aids_deaths")},
    "child_infections": Indicator("Infections in children", "people a year", "count"),
    "child_deaths": Indicator("AIDS deaths in children", "people a year", "count"),
}
COLUMN = {name: column for column, name in enumerate(OUTPUTS)}
CASCADE = ("art_coverage", "know_status", "viral_suppression")
