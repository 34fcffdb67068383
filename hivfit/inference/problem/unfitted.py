"""What becomes of the rows that the likelihood does not take."""

from collections.abc import Sequence

import numpy as np

from hivfit.constants.data_checks import FEWEST_YEARS
from hivfit.constants.time_varying_rates import FIRST_YEAR
from hivfit.constants.treatment_counts import REGIMEN_ERAS
from hivfit.data.country_data import (
    BOTH_SEXES,
    ESTIMATE,
    EVERYONE,
    REPORTED,
    SURVEY,
    CountryData,
    PublishedSeries,
)
from hivfit.data.spectrum.sites import ANTENATAL
from hivfit.indicators import ADULTS, CHILDREN, OUTPUTS, READABLE
from hivfit.inference.problem.admissible_data import barred
from hivfit.inference.problem.art_numbers import own_rows
from hivfit.inference.problem.bands import matches
from hivfit.inference.problem.counted_flows import driving_series
from hivfit.inference.problem.demography import demography
from hivfit.inference.problem.error_model import ErrorModel
from hivfit.inference.problem.milestones import art_start
from hivfit.inference.problem.older_adults import SCALED_UP, older_ratio
from hivfit.inference.problem.reported import LEVER_LEVELS, latest_reported
from hivfit.inference.problem.row_uses import DataUsage, Use
from hivfit.inference.problem.splits import population_of
from hivfit.inference.problem.strata_demography import StrataDemography
from hivfit.inference.problem.treatment_inputs import later_counts, numbers_on_art
from hivfit.models.declaration import Model
from hivfit.models.outputs import age_band, outputs, total_meant
from hivfit.models.strata.populations import Population, populations
from hivfit.models.strata.stratification import SEXES
from hivfit.settings import FitSettings

# The estimates that forecasts start from. Each indicator takes the first of its bands that has enough years.
ANCHORED = {
    **dict.fromkeys(("prevalence", "incidence"), (ADULTS,)),
    **dict.fromkeys(("plhiv", "new_infections", "aids_deaths"), ("15+", ADULTS)),
}
_STRATA_INPUTS = ("population", "circumcision")
_STRATA_RATES = ("all_cause_mortality", "non_aids_mortality", "net_migration")


class Counterparts:
    """Finds what a model gives that a published series can be set beside."""

    def __init__(self, model: Model, data: CountryData) -> None:
        self._model, self._data = model, data
        self._counts_known = demography(data, np.zeros(1)).known
        self._given = list(outputs(model))
        self.scaled_up = []
        if older_ratio(data, np.zeros(1)) is not None:
            self.scaled_up = [
                name
                for name, younger in SCALED_UP.items()
                if name not in self._given and younger in self._given
            ]
        totals = [name for name in (*self._given, *self.scaled_up) if name in OUTPUTS]
        self._totals = {total_meant(model, name): name for name in totals}

    def has_units(self, series: PublishedSeries) -> bool:
        return self._counts_known or READABLE[series.indicator].scale != "count"

    def gives(self, indicator: str) -> bool:
        return any(name.partition(":")[0] == indicator for name in self._given)

    def output(self, series: PublishedSeries) -> str:
        """For the series' own people, or else for a band that it may stand in for. Empty if there is neither."""
        is_input = (series.indicator, series.group) == ("population", EVERYONE)
        if is_input or series.kind == ANTENATAL or not self.has_units(series):
            return ""
        if total := self._totals.get((series.indicator, Population(series.sex, series.age, series.group))):
            return total
        population = population_of(populations(self._model).members, series)
        if population and (name := population.output(series.indicator)) in self._given:
            return name
        nearby = matches(self._model, self._data, series.indicator) if series.is_total else []
        return next((match.output for match in nearby if match.series.age == series.age), "")


def enter_unfitted(
    model: Model, data: CountryData, settings: FitSettings, fitted: Sequence[ErrorModel], usage: DataUsage
) -> None:
    """Gives every row a use and a reason, or a stronger use than the likelihood had for it."""
    counterparts = Counterparts(model, data)
    _enter_older_ratio(data, counterparts, usage)
    if settings.dynamics != "constant":
        _enter_anchors(data, settings, fitted, counterparts, usage)
    for indicator, group in LEVER_LEVELS:
        for series in filter(counterparts.has_units, latest_reported(data, indicator, group)):
            usage.enter(series, Use.INPUT, "sets today's level, from which scenarios start")
    for name, counts in model.driven_rates.items():
        if driving := driving_series(counts, data):
            usage.enter(driving, Use.INPUT, f"sets the people whom {name} moves each year")
    _enter_treatment_inputs(model, data, settings, usage)
    _enter_strata_rates(model, data, usage)
    later = list(later_counts(model, data, settings, max(int(one.years[-1]) for one in fitted)))
    for series in (one for sex in (BOTH_SEXES, *SEXES) for one in own_rows(data, "on_art", sex, "15+")):
        usage.enter(series.where(np.isin(series.years, later)), Use.INPUT, "forecasts start from it")
    for whole in data.series:
        series = usage.set_aside(whole, np.isnan(whole.estimate.values), Use.UNUSED, "the row has no value")
        usage.enter(series, *_use_of(series, model, counterparts))


def _country_inputs(model: Model) -> set[str]:
    return {getattr(parameter.calibrated, "name", "") for parameter in model.parameters.values()}


def _enter_strata_rates(model: Model, data: CountryData, usage: DataUsage) -> None:
    years = np.array([FIRST_YEAR])
    for series in StrataDemography(data, years, demography(data, years)).rates_used(_country_inputs(model)):
        usage.enter(
            series.where(np.isfinite(series.estimate.plain)), Use.INPUT, "sets the model's demography"
        )


def _enter_treatment_inputs(model: Model, data: CountryData, settings: FitSettings, usage: DataUsage) -> None:
    followed = numbers_on_art(model, data, settings)[0]
    bands = {"15+": set(followed) - {"children"}, CHILDREN: set(followed) & {"children"}}
    bands["all"] = set() if all(data.totals("on_art", age) for age in bands) else set(followed)
    for age in (age for age, groups in bands.items() if groups):
        for sex in (BOTH_SEXES, *SEXES) if age == "15+" else (BOTH_SEXES,):
            for series in own_rows(data, "on_art", sex, age):
                since = series.where(series.years >= art_start(data, settings))
                usage.enter(since, Use.INPUT, "starts of ART are whatever meets it")
    inputs = _country_inputs(model)
    rows = {
        "breastfeeding": ["breastfeeding_months"],
        "regimen_risk": [f"on_pmtct_{x}" for x in REGIMEN_ERAS],
    }
    for indicator in (one for name, own in rows.items() if name in inputs for one in own):
        for series in own_rows(data, indicator, BOTH_SEXES, "all"):
            usage.enter(series, Use.INPUT, "sets the risk of transmission from mother to child")


def _enter_older_ratio(data: CountryData, counterparts: Counterparts, usage: DataUsage) -> None:
    if counterparts.scaled_up:
        counts, prevalence = data.totals("plhiv", "15+")[0], data.totals("prevalence", ADULTS)[0]
        paired = (counts.estimate.plain > 0) & np.isin(counts.years, prevalence.plain_years)
        usage.enter(counts.where(paired), Use.INPUT, "scales a model that stops at 49 up to ages 15+")


def _enter_anchors(
    data: CountryData,
    settings: FitSettings,
    fitted: Sequence[ErrorModel],
    counterparts: Counterparts,
    usage: DataUsage,
) -> None:
    first = min(FIRST_YEAR, *(one.years[0] for one in fitted))
    last = max(one.years[-1] for one in fitted)
    for indicator, bands in ANCHORED.items():
        for series in (one for age in bands for one in data.totals(indicator, age) if one.kind == ESTIMATE):
            # Forecasts give every model's infections at 15+, whether or not it follows those ages.
            is_forecast = counterparts.output(series) or indicator == "new_infections"
            usable = ~barred(series, data, settings.likelihood)[0] & (series.estimate.plain > 0)
            usable &= (series.years >= first) & (series.years <= last)
            if is_forecast and counterparts.has_units(series) and usable.sum() >= FEWEST_YEARS:
                usage.enter(series.where(usable), Use.INPUT, "forecasts start from it")
                break


def _use_of(series: PublishedSeries, model: Model, counterparts: Counterparts) -> tuple[Use, str]:
    stratified, output = len(model.strata) > 1, counterparts.output(series)
    same_ages = bool(output) and (series.group != EVERYONE or age_band(model, output) == series.age)
    if series.kind == "projection":
        return Use.CHECKED if same_ages else Use.UNUSED, "a projection is not data"
    if series.kind == ANTENATAL:
        return Use.CHECKED, "antenatal sites are fitted with source: surveillance"
    if series.kind not in (ESTIMATE, REPORTED, SURVEY):
        return (
            Use.CHECKED if same_ages else Use.UNUSED,
            "only estimates, reported counts and surveys are fitted",
        )
    if stratified and series.indicator in _STRATA_INPUTS and series.group == EVERYONE:
        return Use.INPUT, "sets the model's demography, or men's risk"
    if series.indicator == "population" and series.is_total:
        return Use.INPUT, "sets the rates of entry and ageing, and the size of counts"
    if same_ages:
        return Use.CHECKED, "the model is not fitted to this series"
    if output and series.kind == SURVEY:
        return Use.CHECKED, f"it is set beside the model's value for ages {age_band(model, output)}"
    return Use.UNUSED, _why_unused(series, stratified, counterparts)


def _why_unused(series: PublishedSeries, stratified: bool, counterparts: Counterparts) -> str:
    if not counterparts.has_units(series):
        return "a count needs the population aged 15-49"
    if (series.indicator, series.group) in LEVER_LEVELS:
        return "scenarios start from the latest value for all adults"
    if stratified and series.indicator in _STRATA_RATES:
        return "the model takes this rate from other rows, or needs it for other ages"
    if not series.is_total and not stratified:
        return "the model has no sexes or groups"
    if not counterparts.gives(series.indicator):
        return "the model does not give this indicator"
    return f"the model does not give it for {'these ages' if series.is_total else 'this sex, age or group'}"
