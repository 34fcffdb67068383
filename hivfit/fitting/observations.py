"""Chooses the series that a model is fitted to, and says what it assumed."""

import numpy as np
import pandas as pd

from hivfit.data.ages import limits
from hivfit.data.tidy import FEWEST_YEARS, figure, numbers
from hivfit.errors import HivfitError
from hivfit.fitting.demography import demography
from hivfit.fitting.errors import Series, series_from
from hivfit.indicators import ADULTS, CASCADE, INDICATORS
from hivfit.models.declaration import Model
from hivfit.models.observables import age_band, observables
from hivfit.settings import FitSettings

USUAL_ART_START = 2004
_FIRST_ART = 1996


def usable_rows(table: pd.DataFrame, indicator: str, age: str) -> pd.DataFrame:
    """The indicator in the wanted band, or in the nearest one that may stand in for it."""
    rows = table[(table["indicator"] == indicator) & (table["estimate"] != "")]
    bands = [age]
    if indicator in CASCADE:
        bands += ["15+", ADULTS, "all"]
    if indicator in (*CASCADE, "prevalence"):
        spans = {band: span for band in rows["age"].unique() if (span := limits(band))}
        bands += sorted(band for band, (low, high) in spans.items() if 15 <= low <= 18 and high >= 50)
    chosen = next((band for band in bands if (rows["age"] == band).any()), age)
    return rows[rows["age"] == chosen].sort_values("year")


def matching_output(model: Model, table: pd.DataFrame, indicator: str) -> str:
    """Counts are mostly published for ages 15+, which only some models follow."""
    older = f"{indicator}_15plus"
    return older if older in observables(model) and len(usable_rows(table, indicator, "15+")) else indicator


def art_start(table: pd.DataFrame, settings: FitSettings) -> int:
    """The first year with any ART: as set, else as the coverage shows, else 2004."""
    if settings.art_start is not None:
        return settings.art_start
    rows = usable_rows(table, "art_coverage", "15+")
    treated = rows[numbers(rows["estimate"]) > 0]
    if treated.empty:
        return USUAL_ART_START
    first, coverage = int(treated["year"].iloc[0]), float(treated["estimate"].iloc[0])
    if (rows["year"] == first - 1).any() and coverage <= 5:
        return first - 1
    # A programme covers about five more points a year, at most.
    return min(first, max(_FIRST_ART, min(USUAL_ART_START, first - 1 - int(coverage / 8))))


def take_off(table: pd.DataFrame) -> int | None:
    """For a late epidemic, the last year in which it was under a tenth of its greatest size."""
    for indicator, age in (("plhiv", "15+"), ("prevalence", ADULTS)):
        rows = usable_rows(table, indicator, age)
        sizes = rows["estimate"].map(lambda cell: figure(cell).value)
        if len(rows) and (small := sizes.cummax() < sizes.max() / 10).any():
            return int(rows.loc[small, "year"].max())
    return None


def choose_series(model: Model, table: pd.DataFrame, settings: FitSettings) -> tuple[list[Series], list[str]]:
    wanted = ["prevalence"] if settings.dynamics == "constant" else ["prevalence", *model.fitted_to]
    chosen, notes = [], []
    for indicator in dict.fromkeys(name for name in wanted if name in observables(model)):
        output = matching_output(model, table, indicator)
        label, band = INDICATORS[indicator].label, age_band(model, output)
        rows = usable_rows(table, indicator, band)
        if indicator in (*CASCADE, "on_art"):
            rows = rows[rows["year"] >= art_start(table, settings)]
        if rows["kind"].nunique() > 1 and not settings.likelihood.use_surveys:
            rows = rows[rows["kind"] == "estimate"]
            notes.append(f"{label}: surveys are shown but not fitted, since the estimates already use them.")
        if len(rows) and rows["age"].iloc[0] != band:
            notes.append(
                f"{label} is published for ages {rows['age'].iloc[0]} and stands in for ages {band}."
            )
        for _, part in rows.groupby("kind"):
            divisor = np.full(len(part), INDICATORS[indicator].per)
            if INDICATORS[indicator].scale == "count":
                people = demography(table, part["year"].to_numpy())
                if not people.known:
                    continue
                divisor = people.adults
            chosen.append(series_from(part, output, divisor, settings.likelihood.years_for(indicator)))
            if (part["lower"] == "").all() and (part["upper"] == "").all():
                size = np.hypot(chosen[-1].shared_sd, chosen[-1].own_sd * (part["kind"].iloc[0] == "survey"))
                scale = "logit" if chosen[-1].is_share else "log"
                notes.append(
                    f"{label} has no bounds: its error is taken as {size.min():.2g} on the {scale} scale."
                )
    if "art_coverage" in wanted and not any(series.indicator == "art_coverage" for series in chosen):
        notes.append(
            "No ART coverage was given, so the roll-out comes from the prior, and so do the effects of "
            "treatment. Add a coverage series before quoting deaths, Rc or a treatment scenario."
        )
    _check_enough(chosen, table)
    return chosen, notes


def _check_enough(chosen: list[Series], table: pd.DataFrame) -> None:
    levels = [series for series in chosen if series.indicator in ("prevalence", "plhiv")]
    years = {year for series in levels for year in series.years[series.censor == 0]}
    if len(years) >= FEWEST_YEARS:
        return
    cells = usable_rows(table, "prevalence", ADULTS)["estimate"]
    if censored := [cell for cell in cells if figure(cell).censor]:
        counts = usable_rows(table, "plhiv", "15+")["estimate"]
        advice = "A fit then needs the cascade model, people living with HIV (15+) and the population by age."
        if len(counts) and numbers(counts).count() < FEWEST_YEARS:
            advice = (
                f"So are people living with HIV ({counts.iloc[-1]}). A fit needs plain figures for either."
            )
        raise HivfitError(
            f"prevalence is only a limit ({censored[0]}) in {len(censored)} of {len(cells)} years. {advice}"
        )
    raise HivfitError(
        f"adult prevalence (15-49) is given for {len(years)} years, and a fit needs {FEWEST_YEARS}. Add more."
    )
