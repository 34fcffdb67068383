"""Works out the unit and the age band of a series, or says that it cannot."""

import math
import statistics
from collections.abc import Sequence
from itertools import pairwise

from hivfit.data.ages import limits
from hivfit.data.cells import CellError, parse_cell
from hivfit.data.harvest import Entry, Harvest
from hivfit.data.meanings import Meaning
from hivfit.errors import HivfitError
from hivfit.indicators import ADULTS, BEHAVIOUR, READABLE

_BASES = {"percent": 100, "fraction": 1, "per-1000": 1000, "per-100000": 100_000}
_MULTIPLES = {"people": 1, "thousands": 1000, "millions": 10**6}
UNITS = [*_BASES, *_MULTIPLES]
_UNIT_NAMES = {1: "a fraction", 100: "per cent"}
# No whole population has had a prevalence this high, so such a figure is no fraction.
_HIGHEST_PREVALENCE = 0.5
_HIGHEST_INCIDENCE = 100


def age_of(harvest: Harvest, meaning: Meaning) -> str:
    if meaning.age not in ("", "adult"):
        return meaning.age
    if meaning.group not in ("all", "urban", "rural") and not meaning.age:
        return harvest.request.age or "all"
    usual = "15+" if meaning.age or meaning.indicator in (*BEHAVIOUR, "women_share") else "all"
    age = harvest.request.age or (ADULTS if meaning.indicator in ("prevalence", "incidence") else usual)
    if not harvest.request.age and (meaning.is_everyone or harvest.request.strata):
        harvest.note(
            f"{meaning.indicator} has no age band, and is taken as {age}. Use --age, or put it in the title."
        )
    return age


def bands_from_starts(harvest: Harvest) -> dict[str, str]:
    """Ages 0, 1, 5, 10 and so on are the starts of bands, not single years."""
    ages = {meaning.age for meaning in harvest.entries}
    starts = sorted(int(age) for age in ages if age.isdecimal())
    steps = {later - age for age, later in pairwise(starts) if age > 1}
    if len(starts) < 4 or steps != {5} or starts[-1] % 5:
        return {}
    harvest.note("its ages rise by fives, so each is read as the start of a band.")
    ends = [*starts[1:], starts[-1] + 5]
    return {str(age): f"{age}-{end - 1}" for age, end in zip(starts, ends, strict=True) if end > age + 1}


def settled(harvest: Harvest, meaning: Meaning) -> Meaning:
    """A title such as "On ART" may stand over people or over per cent."""
    if meaning.indicator != "on_art" or meaning.counted or meaning.multiple > 1:
        return meaning
    estimates = [entry for entry in _column(harvest, meaning) if entry.part == "estimate"]
    if any("%" in entry.text for entry in estimates):
        return meaning._replace(indicator="art_coverage", per=100)
    values = [value for entry in estimates if not math.isnan(value := _value(entry.text, large=True))]
    if harvest.standard_units or harvest.request.unit in _MULTIPLES or not 0 < max(values, default=0) <= 100:
        return meaning
    if harvest.request.unit or meaning.kind == "survey":
        return meaning._replace(indicator="art_coverage")
    raise HivfitError(
        f"{harvest.sheet.label}, row {estimates[-1].row}: is {estimates[-1].text.strip()} on ART a number of people "
        "or a percentage? Use --unit percent or --unit people, or put (%) or (number) in the title."
    )


def _column(harvest: Harvest, meaning: Meaning) -> list[Entry]:
    return [entry for own in _sharing_unit(harvest, meaning) for entry in harvest.entries[own]]


def _sharing_unit(harvest: Harvest, meaning: Meaning) -> list[Meaning]:
    """All ages and sexes in one column of one indicator."""
    alike = {meaning.indicator, "on_art"} if meaning.indicator == "art_coverage" else {meaning.indicator}
    return [
        own
        for own in harvest.entries
        if own.indicator in alike
        and (own.per, own.column, own.counted) == (meaning.per, meaning.column, meaning.counted)
    ]


def factor_of(harvest: Harvest, meaning: Meaning) -> float:
    """What turns the file's figures into the tidy table's."""
    indicator = READABLE[meaning.indicator]
    if indicator.scale == "count":
        multiple = meaning.multiple if meaning.multiple > 1 else _MULTIPLES.get(harvest.request.unit, 1)
        if multiple > 1:
            harvest.note(f"{meaning.indicator} is in units of {multiple:,}, and was multiplied out.")
        return multiple
    if indicator.scale == "number":
        return 1
    per = _base(harvest, meaning)
    if per != indicator.per:
        base = "a fraction" if per == 1 else f"per {per:,}"
        harvest.note(f"{meaning.indicator} is {base}, and was converted to {indicator.unit}.")
    return indicator.per / per


def _base(harvest: Harvest, meaning: Meaning) -> int:
    name, is_rate = meaning.indicator, READABLE[meaning.indicator].scale == "rate"
    if meaning.per > 1 and harvest.sheet.formats_known:
        return meaning.per
    entries = _column(harvest, meaning)
    estimates = [entry for entry in entries if entry.part == "estimate"] or entries
    if any("%" in entry.text for entry in estimates):
        return 100
    if harvest.standard_units and not meaning.per:
        return int(READABLE[name].per)
    values = [value for entry in estimates if not math.isnan(value := _value(entry.text))]
    could_be_fraction = max(values, default=2) <= 1 and not any(
        entry.part == "estimate" and _value(entry.text) > _HIGHEST_PREVALENCE
        for own in _sharing_unit(harvest, meaning)
        if name == "prevalence" and _is_broad(own)
        for entry in harvest.entries[own]
    )
    option = _BASES.get(harvest.request.unit, 0) * (is_rate or not harvest.request.unit.startswith("per-"))
    if meaning.per and (harvest.sheet.formats_known or not could_be_fraction or meaning.per != 100):
        return 100 if meaning.per == 1 and max(values, default=0) > 1 else meaning.per
    if option and (could_be_fraction or option != 1):
        return option
    if (
        name == "incidence"
        and not meaning.per
        and meaning.is_everyone
        and max(values, default=0) > _HIGHEST_INCIDENCE
    ):
        raise HivfitError(
            f"{harvest.sheet.label}: incidence of {max(values):g} is too high to be per 1,000. "
            "Use --unit per-100000, or put the unit in the title. A count is titled 'new infections'."
        )
    if is_rate and not meaning.per:
        harvest.note(
            f"{name} has no unit, and is taken as per 1,000. If it is not, put the unit in its title."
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


def _is_broad(meaning: Meaning) -> bool:
    first, after = limits(meaning.age) or (0, math.inf)
    return meaning.is_everyone and (first <= 15 or after - first > 15)


def _value(text: str, large: bool = False) -> float:
    try:
        return parse_cell(text, large).estimate.value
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
