"""What can be observed. An indicator's one entry says how it is read, worked out from a model, and fitted."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

ADULTS = "15-49"
CHILDREN = "0-14"
OLDER = "50+"


class Distribution(StrEnum):
    """Of a series around the model's value. `inference/likelihoods/` has a class for each."""

    NORMAL = "normal"
    BINOMIAL = "binomial"
    POISSON = "poisson"
    NEGATIVE_BINOMIAL = "negative_binomial"


@dataclass(frozen=True)
class Errors:
    """Standard deviations on the logit scale for a share, and otherwise on the log scale. All are assumed.

    A series' error is never taken to be under `least_sd`, and is `usual_sd` where it has no bounds. `jitter_sd` is
    the part from year to year that no smooth model follows, which is largest in what programmes report.
    """

    least_sd: float = 0.10
    usual_sd: float = 0.20
    jitter_sd: float = 0.04
    distribution: Distribution = Distribution.NORMAL


@dataclass(frozen=True)
class Indicator:
    label: str
    unit: str
    scale: Literal["percent", "rate", "count", "number"]
    # Added up over a year, and not counted at one moment.
    yearly: bool = False
    # A regular expression for its titles in a file, besides its name and its label.
    titles: str = ""
    # What a model divides by what. A count has none: it is the model's output of the same name.
    ratio: tuple[str, str] | None = None
    # Age bands that may stand in for the model's own, the nearest first.
    other_ages: tuple[str, ...] = ()
    errors: Errors = Errors()

    @property
    def per(self) -> float:
        """Table units in one unit of a model's output."""
        return {"percent": 100.0, "rate": 1000.0, "count": 1.0, "number": 1.0}[self.scale]


def _step_of_cascade(label: str, people: str, errors: Errors) -> Indicator:
    ages = ("15+", ADULTS, "all")
    return Indicator(
        label, "% of people with HIV", "percent", ratio=(people, "plhiv"), other_ages=ages, errors=errors
    )


INDICATORS = {
    "prevalence": Indicator(
        "HIV prevalence", "%", "percent", ratio=("plhiv", "population"), errors=Errors(0.04, 0.10, 0.003)
    ),
    "incidence": Indicator(
        "HIV incidence",
        "per 1,000 uninfected a year",
        "rate",
        yearly=True,
        ratio=("new_infections", "exposure"),
    ),
    "art_coverage": _step_of_cascade("ART coverage", "on_art", Errors(0.10, 0.20, 0.06)),
    "know_status": _step_of_cascade("Know their status", "know_status", Errors(0.10, 0.30, 0.08)),
    "viral_suppression": _step_of_cascade(
        "Virally suppressed", "viral_suppression", Errors(0.10, 0.25, 0.08)
    ),
    "plhiv": Indicator("People living with HIV", "people", "count", errors=Errors(0.04, 0.10, 0.005)),
    "on_art": Indicator("People on ART", "people", "count", errors=Errors(0.04, 0.10, 0.03)),
    "new_infections": Indicator("New infections", "people a year", "count", yearly=True),
    "aids_deaths": Indicator("AIDS deaths", "people a year", "count", yearly=True),
    "population": Indicator("Population", "people", "count", errors=Errors(jitter_sd=0.01)),
}

# What a data file may also hold. These are inputs, and no model is fitted to their totals.
BEHAVIOUR = {
    "condom_use": Indicator("Condom use", "% at last sex with a non-regular partner or a client", "percent"),
    "condom_use_multiple_partners": Indicator(
        "Condom use with several partners", "% at last sex, of those with several partners", "percent"
    ),
    "non_regular_partner": Indicator("Sex with a non-regular partner", "% in the last year", "percent"),
    "multiple_partners": Indicator("Several partners", "% in the last year", "percent"),
    "lifetime_partners": Indicator("Partners in a lifetime", "partners, on average", "number"),
    "circumcision": Indicator("Circumcised", "% of men", "percent"),
}
DEMOGRAPHY = {
    "all_cause_mortality": Indicator("Deaths from all causes", "per 1,000 person-years", "rate", yearly=True),
    "non_aids_mortality": Indicator(
        "Deaths from causes other than AIDS", "per 1,000 person-years", "rate", yearly=True
    ),
    "total_fertility": Indicator("Total fertility", "births a woman", "number"),
    "fertility_share": Indicator("Fertility by age", "% of total fertility", "percent"),
    "sex_ratio_at_birth": Indicator("Sex ratio at birth", "boys for each girl", "number"),
    "net_migration": Indicator("Net migration", "people a year", "count", yearly=True),
}
_MOTHERS = r"(hiv (positive )?)?(mothers|(pregnant )?women)( (living )?with hiv)?"
_GIVEN = r"(on|receiving|given|who (received?|got))"
_DRUGS = r"(arvs?|art|antiretrovirals?( (drugs|medicines?|therapy))?)"
_PMTCT = r"(pmtct|(preventing|prevention of|prevent) (mother to child|vertical) transmission( pmtct)?)"


def _mothers(label: str, titles: str = "") -> Indicator:
    return Indicator(label, "mothers a year", "count", yearly=True, titles=titles)


# The parts of `on_pmtct`. A short course is two drugs, or WHO's option A or B.
PMTCT_REGIMENS = {
    "on_pmtct_art_before": _mothers("Mothers on ART from before pregnancy"),
    "on_pmtct_art_during": _mothers("Mothers starting ART in pregnancy"),
    "on_pmtct_short_course": _mothers("Mothers on a short course"),
    "on_pmtct_single_dose": _mothers("Mothers on single-dose nevirapine"),
}
PMTCT = {
    "on_pmtct": _mothers(
        "Mothers on antiretrovirals",
        rf"({_MOTHERS} )?{_GIVEN} ({_DRUGS} (for|to) )?(effective )?{_PMTCT}( regimens?)?( effective regimens?)?"
        rf"|mothers {_GIVEN} {_DRUGS}|pmtct mothers",
    ),
    **PMTCT_REGIMENS,
}
# A positive test may repeat an earlier one. A diagnosis is a person's first.
CASE_REPORTS = {
    "tests": Indicator(
        "HIV tests", "tests a year", "count", yearly=True, titles=r"(hiv )?tests (done|performed|conducted)"
    ),
    "positive_tests": Indicator(
        "Positive HIV tests", "tests a year", "count", yearly=True, titles=r"(hiv )?tests positive"
    ),
    "diagnoses": Indicator(
        "New HIV diagnoses",
        "people a year",
        "count",
        yearly=True,
        titles=r"(reported )?(new |first )?(hiv )?diagnoses( reported)?"
        r"|newly diagnosed( with hiv| hiv (cases|infections))?",
    ),
    "aids_diagnoses": Indicator(
        "New AIDS diagnoses",
        "people a year",
        "count",
        yearly=True,
        titles=r"(reported )?(new )?aids (diagnoses|cases)( reported)?",
    ),
    # Not "late diagnoses", which in surveillance are those under CD4 350.
    "diagnoses_with_aids": Indicator(
        "HIV diagnoses made together with AIDS",
        "people a year",
        "count",
        yearly=True,
        titles=r"hiv (diagnoses |diagnosed )?with aids( at diagnosis)?|diagnoses with aids",
    ),
    "reported_deaths": Indicator(
        "Registered AIDS deaths",
        "people a year",
        "count",
        yearly=True,
        titles=r"(reported|registered|notified) (aids|hiv)( related)? deaths",
    ),
}
READABLE = {
    **INDICATORS,
    **BEHAVIOUR,
    **DEMOGRAPHY,
    **PMTCT,
    **CASE_REPORTS,
    "breastfeeding_months": Indicator("Months of breastfeeding", "months, for mothers with HIV", "number"),
    "new_circumcisions": Indicator("Circumcisions performed", "men a year", "count", yearly=True),
    "art_starts": Indicator("People starting ART", "people a year", "count", yearly=True),
    "on_prep": Indicator("People on PrEP", "people", "count"),
    "women_share": Indicator(
        "Women among people with HIV",
        "% of people with HIV",
        "percent",
        ratio=("women_with_hiv", "plhiv"),
        errors=Errors(0.05, 0.05, 0.01),
    ),
}
# No programme or register can count these, so a row of one that calls itself `reported` is an estimate.
ALWAYS_ESTIMATED = (
    *("plhiv", "new_infections", "aids_deaths", "population", "net_migration"),
    *(name for name, indicator in READABLE.items() if indicator.scale != "count"),
)
# Programmes and registers count these, so a row of one is `reported` unless its file says otherwise.
USUALLY_REPORTED = ("on_art", *PMTCT, *CASE_REPORTS)

# What a model can give, in the order of the engine's output columns.
OUTPUTS = {
    **INDICATORS,
    **{f"{name}_15plus": INDICATORS[name] for name in ("plhiv", "on_art", "aids_deaths")},
    "child_infections": Indicator("Infections in children", "people a year", "count"),
    "child_deaths": Indicator("AIDS deaths in children", "people a year", "count"),
}
COLUMN = {name: column for column, name in enumerate(OUTPUTS)}
# By year: with everyone susceptible; with that year's susceptibles; and the latter net of population growth.
REPRODUCTION = ("Rc", "Re", "Re_prevalence")
CASCADE = ("art_coverage", "know_status", "viral_suppression")
# What forecasts work out from the outputs. UNAIDS's benchmark for the ratio is that of Ghys et al. (2018).
ADULT_INFECTIONS, INCIDENCE_PREVALENCE_RATIO = "new_infections_15plus", "incidence_prevalence_ratio_15plus"
RATIO_BENCHMARK = 0.03
DERIVED = {
    ADULT_INFECTIONS: INDICATORS["new_infections"],
    INCIDENCE_PREVALENCE_RATIO: Indicator(
        "Ratio of incidence to prevalence", "new infections a year for each person with HIV", "number"
    ),
}
