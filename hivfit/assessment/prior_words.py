"""The priors that a fit uses, in words: those learnt across countries, where they replace the declared ones."""

import math
from dataclasses import dataclass, replace

from hivfit.data.country_data import CountryData
from hivfit.data.regions import region
from hivfit.inference.problem.observations import choose_observations
from hivfit.inference.problem.pooled import GENERALISED, epidemic_kind, read_pool
from hivfit.inference.problem.priors import ANY_YEAR, learnt_priors, learnt_rows, walk_priors
from hivfit.models.declaration import Model
from hivfit.models.parts import PROGRAMMES, FromCountry, FromCounts, Parameter, Prior
from hivfit.settings import FitSettings

_FROM_COUNTRY = {
    "condom_use": "Stated in the config, or else 0.3",
    "mortality": "Mortality by sex and age, less AIDS deaths",
    "immigration": "Net migration",
    "emigration": "Net migration",
    "relative_immigration": "Net migration by age, or else 1",
    "relative_emigration": "Net migration by age, or else 1",
    "circumcision": "The country's surveys, or else 0.4",
    "art_maturity": "Assumed: 4% more a year from the start of ART",
}


@dataclass(frozen=True)
class PriorWords:
    """`scope` says which fits these are for. `parameters` has what a fit does with each, and the source of that."""

    scope: str
    transmission: str
    parameters: dict[str, tuple[str, str]]


def priors_in_use(model: Model, data: CountryData | None = None) -> PriorWords:
    """With the default settings: for this country, or else for a generalised epidemic in no known region."""
    settings, pool = FitSettings(), read_pool()
    if data is None:
        learnt = learnt_rows(model, settings, pool, GENERALISED, None, ANY_YEAR)
        scope = (
            "Priors are for a generalised epidemic with recent data, in no particular region. "
            "For a country's own, run: hivfit models --data FILE."
        )
    else:
        last_year = max(int(one.years[-1]) for one in choose_observations(model, data, settings).series)
        learnt = learnt_rows(model, settings, pool, epidemic_kind(data), region(data.country), last_year)
        scope = f"Priors are for {data.country}, with data to {last_year}."
    priors, r0 = learnt_priors(model, learnt), walk_priors(settings, learnt).R0
    scaled_to = "the R0 of one stratum" if model.splits else "R0"
    return PriorWords(
        f"{scope} The config can change them.",
        f"Transmission is scaled to {scaled_to}, whose prior has a median of {r0.median:g} "
        f"and a spread of {r0.spread:g}.",
        {name: _in_words(parameter, priors.get(name)) for name, parameter in model.parameters.items()},
    )


def _calibration(parameter: Parameter) -> str:
    how = parameter.calibrated
    if isinstance(how, Prior):
        odds = how.median / (1 - how.median) if parameter.share else how.median
        ends = [odds * math.exp(sign * 1.96 * how.spread) for sign in (-1, 1)]
        low, high = (end / (1 + end) if parameter.share else end for end in ends)
        text = f"prior {how.median:g} ({low:.2g} to {high:.2g})"
    elif isinstance(how, FromCounts):
        text = f"follows counts: {how.indicator}"
    else:
        text = f"country input: {how.name}" if isinstance(how, FromCountry) else f"{how.value:g}"
    varies = {"transmission": ", scaled to R0, varying", None: ""} | dict.fromkeys(PROGRAMMES, ", rolled out")
    return text + varies.get(parameter.role, ", drifting")


def _calibration_source(parameter: Parameter) -> str:
    how = parameter.calibrated
    if isinstance(how, FromCountry):
        return _FROM_COUNTRY.get(how.name.partition(":")[0], "Population by age")
    return how.source


def _in_words(parameter: Parameter, learnt: Prior | None) -> tuple[str, str]:
    declared, source = parameter.calibrated, _calibration_source(parameter)
    if learnt is None or not isinstance(declared, Prior):
        return _calibration(parameter), source
    used = _calibration(replace(parameter, calibrated=learnt))
    return used, f"{learnt.source}, starting from {declared.median:g} ({source})"
