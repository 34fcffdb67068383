"""Spectrum's counts, as series of the tidy table by sex and age band."""

from collections.abc import Iterator

import numpy as np

from hivfit.constants.data_checks import LARGE_EPIDEMIC
from hivfit.data.spectrum import programme
from hivfit.data.spectrum.blocks import Blocks
from hivfit.data.spectrum.counts import GROUP_STARTS, SEXES, in_band, mean_over_year, read_counts
from hivfit.data.spectrum.entered import entered_rows
from hivfit.data.spectrum.heading import Heading
from hivfit.data.spectrum.surveillance_rows import Row
from hivfit.indicators import ADULTS, CHILDREN, INDICATORS, OLDER

_BROAD_BANDS = (ADULTS, "15+", CHILDREN, "15-24", "25-49", OLDER, "all")
_FIVE_YEAR_BANDS = (*(f"{age}-{age + 4}" for age in GROUP_STARTS[:-1]), f"{GROUP_STARTS[-1]}+")
# These give the rates of entry at 15 and of exit at 50.
_DEMOGRAPHIC_BANDS = ("10-19", "45-54")


def result_rows(dp: Blocks, heading: Heading, notes: list[str]) -> Iterator[Row]:
    years = heading.years
    counts = _without_switched_off_deaths(read_counts(dp, years), dp.label, years, notes)
    yield from entered_rows(dp, heading, counts, notes)
    before_epidemic = counts["plhiv"].sum(axis=(0, 1)).cumsum() == 0
    for band in (*_BROAD_BANDS, *_FIVE_YEAR_BANDS, *_DEMOGRAPHIC_BANDS):
        people = {indicator: in_band(count, band) for indicator, count in counts.items()}
        if band == "15+":
            people["knowing"] = programme.knowing_status(dp, years, people["plhiv"], people["on_art"], notes)
            people["suppressed"] = programme.suppressed(dp, years, people["on_art"], notes)
        by_sex = {sex: {name: count[row] for name, count in people.items()} for row, sex in enumerate(SEXES)}
        both = {name: count.sum(axis=0) for name, count in people.items()}
        for sex, totals in {"both": both, **by_sex}.items():
            series = {"population": totals["population"]}
            for indicator, values in _epidemic(totals, band, heading).items():
                series[indicator] = np.where(before_epidemic, np.nan, values)
            for indicator, values in series.items():
                for year, value in zip(years.tolist(), values, strict=True):
                    if np.isfinite(value):
                        yield Row(year, indicator, band, "estimate", heading.source, sex, "all", value)


def _without_switched_off_deaths(
    counts: dict[str, np.ndarray], label: str, years: np.ndarray, notes: list[str]
) -> dict[str, np.ndarray]:
    living, dying = (in_band(counts[name], "15+").sum(axis=0) for name in ("plhiv", "aids_deaths"))
    impossible = years[(dying == 0) & (living > LARGE_EPIDEMIC)]
    if not len(impossible):
        return counts
    notes.append(
        f"{label}: has no adult AIDS deaths in {impossible[0]}, with over {LARGE_EPIDEMIC:,} adults living with "
        "HIV. Its adult deaths are left out, and its prevalence and people with HIV may be too high. "
        "Check adult HIV mortality in Spectrum, and compute the projection again."
    )
    deaths = counts["aids_deaths"].copy()
    deaths[:, np.array(GROUP_STARTS) >= 15] = np.nan
    return counts | {"aids_deaths": deaths}


def _epidemic(people: dict[str, np.ndarray], band: str, heading: Heading) -> dict[str, np.ndarray]:
    if band in _DEMOGRAPHIC_BANDS:
        return {}
    found = {"plhiv": people["plhiv"]}
    ratios = {"prevalence": (people["plhiv"], people["population"])}
    if band in _BROAD_BANDS:
        found |= {name: people[name] for name in ("new_infections", "aids_deaths", "on_art")}
        uninfected = people["population"] - people["plhiv"]
        # Each is that version's own denominator.
        at_risk = np.append(np.nan, uninfected[:-1]) if heading.is_mid_year else mean_over_year(uninfected)
        ratios["incidence"] = (people["new_infections"], at_risk)
        ratios["art_coverage"] = (np.minimum(people["on_art"], people["plhiv"]), people["plhiv"])
    if "knowing" in people:
        ratios["know_status"] = (people["knowing"], people["plhiv"])
        ratios["viral_suppression"] = (np.minimum(people["suppressed"], people["plhiv"]), people["plhiv"])
    for indicator, (part, whole) in ratios.items():
        found[indicator] = INDICATORS[indicator].per * (part / np.where(whole > 0, whole, np.nan))
    return found
