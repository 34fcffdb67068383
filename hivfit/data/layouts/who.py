"""WHO Global Health Observatory. Its numeric columns show <0.1 as 0.1, so the displayed value is read."""

import re

from hivfit.data import areas
from hivfit.data.harvest import Entry, Harvest
from hivfit.data.layouts.records import fields, records, year_of


def _first(record: dict[str, str], *names: str) -> str:
    return next((record[name] for name in names if record.get(name)), "")


def gather(harvest: Harvest, at: int) -> bool:
    names = fields(harvest, at).keys()
    if not ("displayvalue" in names or ("value" in names and names & {"factvaluenumeric", "numericvalue"})):
        return False
    harvest.publisher, harvest.standard_units = "WHO GHO", True
    for number, record in records(harvest, at):
        groups = [record.get(name, "") for name in ("dim1", "dim2", "dim3", "sex", "sexdisplay", "agegroup")]
        group = " ".join(re.sub(r"(?i)(sex_)?(fmle|mle)", "female", text) for text in groups)
        meaning = harvest.meaning(
            _first(record, "indicator", "ghodisplay", "gho", "ghocode", "indicatorcode"), group.strip()
        )
        if meaning:
            name = _first(record, "location", "countrydisplay")
            area = areas.area(
                name, _first(record, "spatialdimvaluecode", "spatialdim", "country", "countrycode")
            )
            area = area or f"WHO {_first(record, 'regiondisplay', 'region', 'regioncode')}"
            year = year_of(
                harvest, number, _first(record, "period", "year", "yeardisplay", "yearcode", "timedim")
            )
            harvest.entries[meaning].append(
                Entry(number, area, year, "estimate", _first(record, "displayvalue", "value"))
            )
    return True
