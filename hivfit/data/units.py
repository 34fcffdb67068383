"""Works out the unit and the age band of a series, or says that it cannot."""

import math
import statistics
from collections.abc import Sequence

from hivfit.data.cells import CellError, parse_cell
from hivfit.data.harvest import Entry, Harvest, Meaning
from hivfit.errors import HivfitError
from hivfit.indicators import ADULTS, INDICATORS

UNITS = {"percent": 100, "fraction": 1, "per-1000": 1000}
_UNIT_NAMES = {1: "a fraction", 100: "per cent"}
# No whole population has had a prevalence this high, so such a figure is no fraction.
_HIGHEST_PREVALENCE = 0.5


def age_of(harvest: Harvest, meaning: Meaning) -> str:
    if meaning.age not in ("", "adult"):
        return meaning.age
    usual = "15+" if meaning.age else "all"
    age = harvest.request.age or (ADULTS if meaning.indicator in ("prevalence", "incidence") else usual)
    if not harvest.request.age:
        harvest.note(
            f"{meaning.indicator} has no age band, and is taken as {age}. Use --age, or put it in the title."
        )
    return age


def factor_of(harvest: Harvest, meaning: Meaning, entries: Sequence[Entry]) -> float:
    """What turns the file's figures into the tidy table's."""
    indicator = INDICATORS[meaning.indicator]
    if indicator.scale == "count":
        if meaning.multiple > 1:
            harvest.note(f"{meaning.indicator} is in units of {meaning.multiple:,}, and was multiplied out.")
        return meaning.multiple
    per = _base(harvest, meaning, entries)
    if per != indicator.per:
        base = "a fraction" if per == 1 else f"per {per:,}"
        harvest.note(f"{meaning.indicator} is {base}, and was converted to {indicator.unit}.")
    return indicator.per / per


def _base(harvest: Harvest, meaning: Meaning, entries: Sequence[Entry]) -> int:
    name, is_rate = meaning.indicator, meaning.indicator == "incidence"
    if meaning.per > 1 and harvest.sheet.formats_known:
        return meaning.per
    estimates = [entry for entry in entries if entry.part == "estimate"]
    if any("%" in entry.text for entry in estimates):
        return 100
    values = [value for entry in estimates if not math.isnan(value := _value(entry.text))]
    could_be_fraction = max(values, default=2) <= (_HIGHEST_PREVALENCE if name == "prevalence" else 1)
    option = UNITS.get(harvest.request.unit, 0) * (is_rate or harvest.request.unit != "per-1000")
    if meaning.per and (harvest.sheet.formats_known or not could_be_fraction or meaning.per != 100):
        return 100 if meaning.per == 1 and max(values, default=0) > 1 else meaning.per
    if harvest.standard_units and not meaning.per:
        return int(INDICATORS[name].per)
    if option and (could_be_fraction or option != 1):
        return option
    if is_rate and not meaning.per:
        harvest.note(
            "incidence has no unit, and is taken as per 1,000. If it is not, put the unit in its title."
        )
        return 1000
    if not could_be_fraction or max(values) == 0 or any(entry.text.strip() == "<0.1" for entry in estimates):
        harvest.note(f"{name} is read as per cent.")
        return 100
    if per := _from_sampling_error(entries):
        harvest.note(f"the standard errors and sample sizes show that {name} is {_UNIT_NAMES[per]}.")
        return per
    example = next(entry for entry in estimates if _value(entry.text) == max(values))
    raise HivfitError(
        f"{harvest.sheet.label}, row {example.row}: is {name} of {example.text.strip()} a fraction or a percentage? "
        f"Use --unit fraction or --unit percent; or in a CSV, title the column '{name} (fraction)' or '{name} (%)'."
    )


def _value(text: str) -> float:
    try:
        return parse_cell(text).estimate.value
    except CellError:
        return math.nan


def _from_sampling_error(entries: Sequence[Entry]) -> int:
    """Read in the wrong unit, a survey's design effect is out by a factor of 100."""
    rows: dict[int, dict[str, float]] = {}
    for entry in entries:
        rows.setdefault(entry.row, {})[entry.part] = _value(entry.text)
    whole = [r for r in rows.values() if all(r.get(part, 0) > 0 for part in ("estimate", "error", "size"))]
    if not whole:
        return 0
    effect = statistics.median(r["error"] ** 2 * r["size"] / r["estimate"] for r in whole)
    return 1 if 0.4 < effect < 15 else 100 if 40 < effect < 1500 else 0
