"""Numbers and names as a reader should see them. Each function is also a filter in the templates."""

import math
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any

from hivfit.indicators import DERIVED, INDICATORS, OUTPUTS, READABLE
from hivfit.interventions.lever import People, PeopleShare, Unit
from hivfit.interventions.lever_registry import LEVERS
from hivfit.interventions.scenarios import Scenario, Times, Timing
from hivfit.models.declaration import Model
from hivfit.models.outputs import outputs
from hivfit.models.registry import BUILT_IN, PUBLISHED
from hivfit.projection.forecast_settings import Question

MISSING = "–"


def missing(value: Any) -> bool:
    return not isinstance(value, int | float) or math.isnan(value)


def number(value: Any, digits: int = 3) -> str:
    """Rounded to significant digits, with no exponent."""
    if missing(value):
        return MISSING
    if value == 0 or math.isinf(value):
        return f"{abs(value):g}"
    rounded = float(f"{value:.{digits}g}")
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(rounded))))
    return f"{rounded:,.{decimals}f}".replace("-", "−")


def span(row: Mapping[str, Any], digits: int = 3, prefix: str = "", suffix: str = "") -> str:
    median, lower, upper = (row.get(prefix + part) for part in ("median", "lower", "upper"))
    if missing(median):
        return MISSING
    if lower == upper:
        return number(median, digits) + suffix
    return f"{number(median, digits)}{suffix} ({number(lower, digits)} to {number(upper, digits)}{suffix})"


def likely_span(line: Mapping[str, Any], digits: int = 3, prefix: str = "") -> str:
    """The median with its likely range, and never with the wider one."""
    median = line.get(f"{prefix}median")
    ends = {end: line.get(f"{prefix}likely_{end}", median) for end in ("lower", "upper")}
    return span({"median": median, **ends}, digits)


def percent(share: Any, decimals: int = 0) -> str:
    return MISSING if missing(share) else f"{share:.{decimals}%}".replace("-", "−")


def typed_percent(share: float) -> str:
    """With all the digits that the user gave."""
    return f"{100 * share:.10g}%"


def label(indicator: str) -> str:
    known = READABLE | OUTPUTS | DERIVED
    return known[indicator].label if indicator in known else indicator


def unit(indicator: str, counts_known: bool = True) -> str:
    if indicator == "Re_prevalence":
        return "infections caused by one infection, net of population growth"
    modelled = OUTPUTS | DERIVED
    if indicator not in modelled:
        return READABLE[indicator].unit if indicator in READABLE else "infections caused by one infection"
    per_head = modelled[indicator].scale == "count" and not counts_known
    return modelled[indicator].unit + (" per 100,000 aged 15-49" if per_head else "")


def printed(cell: tuple[float, int]) -> str:
    """A published value, with thousands marked. One that its publisher left unrounded is rounded."""
    value, censor = cell
    if not missing(value) and value != float(f"{value:.4g}"):
        value = round(value) if value >= 100 else float(f"{value:.3g}")
    return "" if missing(value) else ("under ", "", "over ")[censor + 1] + f"{value:,.10g}"


def year_runs(years: Iterable[int]) -> str:
    """Such as 1990-2003, 2007."""
    runs = [
        [year for _, year in run]
        for _, run in groupby(enumerate(sorted(set(years))), lambda pair: pair[1] - pair[0])
    ]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def level(lever: str, value: float | PeopleShare | People | dict[int, float]) -> str:
    if isinstance(value, dict):
        numbers = ", ".join(f"{value[year]:,.12g} in {year}" for year in sorted(value))
        return f"{numbers}, and then no longer held"
    if isinstance(value, People):
        return f"{value.people:,.12g} people"
    if isinstance(value, PeopleShare):
        return f"{typed_percent(value.share)} of the uninfected"
    if LEVERS[lever].unit is Unit.PEOPLE:
        return f"{value:,.12g}"
    return typed_percent(value) if LEVERS[lever].unit is Unit.SHARE else f"×{value:.12g}"


def timing(timed: Timing) -> str:
    ramp = f", fully by {timed.start + timed.ramp - 1}" if timed.ramp > 1 else ""
    end = f", until {timed.end}" if timed.end else f", for {timed.months} months" if timed.months else ""
    return f"from {timed.start}{ramp}{end}" + f"; aimed at {timed.aim}" * bool(timed.aim)


def scenario(own: Scenario) -> str:
    changes = [f"{LEVERS[name].label}: {level(name, value)}" for name, value in own.levers.items()]
    changes += [f"{name}: {value:g}" for name, value in own.own_levers.items()]
    for model, values in own.parameters.items():
        changes += [
            f"{model}'s {name}: {f'×{v.times:g}' if isinstance(v, Times) else f'{v:g}'}"
            for name, v in values.items()
        ]
    text = f"{'; '.join(changes)} ({timing(own)})" if changes else ""
    return " and ".join(filter(None, [text, *own.combine])) or "nothing"


def question(asked: Question) -> str:
    goal = asked.goal
    target = f"{typed_percent(goal.reduction)} below 2010" if goal.reduction else f"below {goal.below:,.12g}"
    return (
        f"The least {LEVERS[asked.lever].label} ({timing(asked)}) with a chance of {typed_percent(asked.probability)} "
        f"to bring {label(goal.indicator).replace('New', 'new')} {target} by {goal.year}."
    )


def cannot_give(model: Model) -> list[str]:
    return [name for name in INDICATORS if name not in outputs(model)]


def short_credit(model: Model) -> str:
    """A published model's authors as a paper would cite them, such as `Aminu et al.`"""
    if model.name not in PUBLISHED:
        return "hivfit's own" if model.name in BUILT_IN else "your own"
    authors = model.source.partition(" (")[0]
    first, comma, _ = authors.partition(",")
    return f"{first} et al." if comma else authors


def heading(column: str) -> str:
    """Of a table's column."""
    return column.upper() if column in ("icer", "prcc") else column.replace("_", " ").capitalize()
