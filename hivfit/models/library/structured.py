from typing import Any

from sympy import Expr, Symbol

from hivfit.constants import natural_history as spectrum
from hivfit.models import Fixed, FromCountry, Prior, StratifiedModel
from hivfit.models.library.cascade import model as cascade

model = m = StratifiedModel(
    "structured",
    "Sexes, ages and key populations",
    "hivfit's own model",
    summary="Infection by CD4 count, and care that follows the numbers on ART, for women and men at three ages, "
    "for children, and for sex workers, clients, men who have sex with men and people who inject drugs.",
    fitted_to=cascade.fitted_to,
)
m.parent = cascade.name
FASTEST_CARE = 4


def shared(names: str) -> list[Symbol]:
    m.parameters |= {name: cascade.parameters[name] for name in names.split()}
    return [m[name] for name in names.split()]


def prior(name: str, median: float, spread: float, meaning: str, source: str = "", **options: Any) -> Symbol:
    """One with no source is assumed, and then learnt region by region."""
    how = Prior(median, spread, source or "Assumed", kept=bool(source))
    return m.parameter(name, median, meaning, how, **options)


def fixed(name: str, value: float, meaning: str, source: str, **options: Any) -> Symbol:
    return m.parameter(name, value, meaning, Fixed(value, source), **options)


def country(name: str, usual: float, meaning: str, key: str = "") -> Symbol:
    return m.parameter(name, usual, meaning, FromCountry(key or name))


def with_delay(rate: Expr) -> Expr:
    """However keen a programme, each step of care takes three months on average."""
    return rate / (1 + rate / FASTEST_CARE)


def chance(odds: Expr) -> Expr:
    return odds / (1 + odds)


def by_band(
    letter: str, meaning: str, bands: dict[int, str], initial: float = 0, **care: Any
) -> list[Symbol]:
    return [m.infected(f"{letter}_{k}", f"{meaning} CD4 {cd4}", initial, **care) for k, cd4 in bands.items()]


# The course of infection, in any one stratum.
CD4 = {1: "350+", 2: "200-349", 3: "100-199", 4: "under 100"}
S = m.susceptible("S", "Susceptible", 990_000)
A = m.infected("A", "Acute infection", care="undiagnosed")
U = by_band("U", "Undiagnosed,", CD4, 2_500, care="undiagnosed")
D = by_band("D", "Diagnosed,", CD4, care="diagnosed")
F = by_band("F", "First year of ART, begun at", {3: CD4[3], 4: CD4[4]}, care="treated")
T = by_band("T", "On ART, begun at", {1: CD4[1], 2: CD4[2], 3: "under 200"}, care="treated")
L = by_band("L", "ART interrupted,", CD4, care="interrupted")
untreated, treated = [A, *U, *D], [*F, *T]

beta, survival, eta_u, testing, mu, entry, ageing, dropout = shared(
    "beta survival eta_u testing mu entry ageing dropout"
)
pace = spectrum.MEDIAN_SURVIVAL / survival
m.flow(A, U[0], spectrum.ACUTE_EXIT * (1 - spectrum.SHARE_STARTING_LOWER))
m.flow(A, U[1], spectrum.ACUTE_EXIT * spectrum.SHARE_STARTING_LOWER)
for bands in (U, D, L):
    for k, rate in enumerate(spectrum.PROGRESSION):
        m.flow(bands[k], bands[k + 1], pace * rate)
# Within a band the sickest reach care first, so those who are left die less as coverage rises, as in Spectrum.
triage = prior("triage", 0.8, 0.7, "Fall in untreated mortality under CD4 200, at full coverage", share=True)
spared = 1 - triage + triage * (1 - sum(treated) / (1.000001 * m.N - S)) ** 2
off_art_mortality = [
    pace * rate * (spared if k > 1 else 1) for k, rate in enumerate(spectrum.UNTREATED_MORTALITY)
]
for state, rate in (*zip(U, off_art_mortality, strict=True), *zip(D, off_art_mortality, strict=True)):
    m.death(state, rate)
younger = fixed("younger", 1, "Relative mortality apart from HIV, with HIV", "Set for 50+ alone")
m.exit(mu + ageing, [S])
m.exit(younger * mu + ageing, m.symbols(infected=True))
m.illness("early", A, U[0], D[0], L[0])
m.illness("aids", *U[2:], *D[2:], *L[2:])

# People are diagnosed when they fall ill, in antenatal care, or by the testing that a programme pays for.
symptoms = prior("symptoms", 2, 0.5, "Diagnosis through illness, under CD4 100", role="testing")
q = prior("q", 3, 0.4, "Rise in seeking care with falling CD4")
prophylaxis = prior("prophylaxis", 1.5, 0.8, "Odds of an HIV test in pregnancy", role="treatment")
pregnant = fixed("pregnant", 0, "Pregnancies", "Set for women aged 15-49 alone")
fertile_U = prior("fertile_U", 1, 0.25, "Relative fertility with HIV, off ART")
focus = prior("focus", 3, 0.5, "Testing of the undiagnosed, against the uninfected")
antenatal = pregnant * chance(prophylaxis)
diagnosis = [with_delay(testing + fertile_U * antenatal + ill) for ill in (0, 0, symptoms / q, symptoms)]
for k, rate in enumerate(diagnosis):
    m.flow(U[k], D[k], rate, name="diagnoses")
m.tally(
    "tests", (testing / focus + antenatal) * S + sum(x * rate for x, rate in zip(U, diagnosis, strict=True))
)

# Treatment. Counts scale `start` and `resume`, which then say only who goes first.
SCALED = "Assumed; not learnt, since the numbers on ART scale it"
CHURN = "Assumed; not learnt, since the numbers on ART show only the net of stopping and returning"
start = prior("start", 3, 0.5, "ART initiation, under CD4 200", SCALED, role="treatment")
r = prior("r", 0.5, 0.5, "Relative ART initiation over CD4 200, once eligible", SCALED)
resume = prior("resume", 0.8, 0.5, "Return to ART, over CD4 200", CHURN, role="treatment")
stop = prior("stop", 0.05, 0.5, "Interruption of ART", CHURN)
eligible = [
    country(f"eligible_{band}", 1, f"Eligibility for ART, CD4 {CD4[k]}", f"eligibility:{band}")
    for k, band in ((1, "350_plus"), (2, "200_349"))
]
for k, begun in enumerate((T[0], T[1], *F)):
    m.flow(D[k], begun, with_delay(start * (r * eligible[k] if k < 2 else 1)))
    m.flow(L[k], begun, with_delay(resume * (1, 1, q, q)[k]))
# Those who stop fall back to the band in which they began or, after their first year, to the one above it.
waning = fixed("waning", 1, "Odds of losing the CD4 gained, on stopping", "Spectrum keeps one class of seven")
m.flow(T[0], L[0], stop + dropout)
for k in (1, 2):
    m.flow(T[k], L[k], (stop + dropout) * chance(waning))
    m.flow(T[k], L[k - 1], (stop + dropout) * (1 - chance(waning)))
    m.flow(F[k - 1], L[k + 1], stop + dropout)
    m.flow(F[k - 1], T[2], 1)

suppress = prior("suppress", 1.8, 0.15, "Viral suppression", "With rebound, it gives the file's share")
rebound = fixed("rebound", 0.2, "Loss of suppression", "Only its ratio to suppress counts")
measured = country("suppression", 1, "Odds of suppression in the file, over the usual odds")
suppressed = measured * suppress / (measured * suppress + rebound)
m.observe("viral_suppression", suppressed * sum(treated))

delta_s = prior("delta_s", 0.006, 0.5, "HIV mortality, suppressed, begun at CD4 200-349")
delta_u = prior("delta_u", 0.035, 0.5, "HIV mortality, unsuppressed, begun at CD4 200-349")
frailty = fixed("frailty", 1, "Relative mortality on ART", "Set by sex and age, from Spectrum")
trend = country("art_mortality_trend", 1, "Mortality on ART, against 2016")
harm = fixed("harm", 1.8, "Relative HIV mortality on stopping, over CD4 200", "The SMART trial, 2006")
on_art = frailty * trend * (suppressed * delta_s + (1 - suppressed) * delta_u)
established = [on_art * times for times in spectrum.MORTALITY_BY_BAND_AT_START]
for state, rate in zip(T, established, strict=True):
    m.death(state, rate)
for state, excess in zip(F, spectrum.FIRST_YEAR_EXCESS, strict=True):
    m.death(state, established[2] + frailty * excess)
for k in range(4):
    m.death(L[k], harm * established[k] if k < 2 else established[2] + off_art_mortality[k])

eta_A = prior("eta_A", 7.5, 0.15, "Relative infectiousness, acute", "Other groups' models use 5.6 to 10")
eta_4 = prior("eta_4", 3.7, 0.32, "Relative infectiousness, under CD4 100", "Other groups' models use 2 to 7")
eta_s = fixed("eta_s", 0.01, "Relative infectiousness, suppressed", "None seen in PARTNER, 2016", share=True)
chronic, late = sum(U[:3] + D[:3] + L[:3]), U[3] + D[3] + L[3]
despite_art = (suppressed * eta_s + (1 - suppressed) * eta_u) * sum(treated)
m.entry(S, entry * m.N)
m.infection(S, A, beta * (eta_A * A + chronic + eta_4 * late + despite_art) / m.N)

# Ages and sexes, as the country has them. Entrants at 15 come from its population, so uninfected children leave.
m.stratify("age", ["0-4", "5-14", "15-24", "25-49", "50+"])
m.stratify("sex", ["female", "male"], age="15+")
grown = fixed("grown", 0, "Uninfected children reaching 15", "Set for ages 5-14 alone")
arriving, leaving = country("immigration", 0, "Net immigration"), country("emigration", 0, "Net emigration")
m.exit(grown - arriving, [S])
m.exit(leaving)
for band in ("0-14", "15-24", "25-49", "50+"):
    m.adjust(arriving, times=m.from_country("relative_immigration", age=band), age=band)
    m.adjust(leaving, times=m.from_country("relative_emigration", age=band), age=band)
m.adjust(ageing, to=0)
m.adjust(grown, to=m.from_country("ageing", age="5-14"), age="5-14")
for stratum in m.strata:
    m.adjust(mu, to=m.from_country("mortality", **stratum), **stratum)
a_C = prior("a_C", 1, 0.3, "Relative rate of reaching 15, with HIV")
a_Y = prior("a_Y", 2, 0.3, "Relative rate of reaching 25, with HIV")
a_U = prior("a_U", 0.9, 0.4, "Relative rate of reaching 50, off ART")
a_T = prior("a_T", 1.8, 0.4, "Relative rate of reaching 50, on ART")
maturity = country("art_maturity", 1, "Rise as those on ART grow older")
m.ageing(1, [S], age="0-4")
m.ageing(1, [S], age="15+")
m.ageing(1, m.symbols(infected=True), age="0-4")
m.ageing(a_C * maturity, m.symbols(infected=True), age="5-14")
m.ageing(a_Y, m.symbols(infected=True), age="15-24")
m.ageing(a_U, untreated, age="25-49")
m.ageing(a_T * maturity, treated + L, age="25-49")
m.adjust(younger, to=prior("younger_50", 0.55, 0.3, "The same at 50+, where few of them are old"), age="50+")
youth = prior("youth", 1.6, 0.2, "Relative survival without ART, 5-24", "Set to give Spectrum's from age 20")
m.adjust(survival, times=youth, age="5-24")
m.adjust(survival, times=spectrum.SURVIVAL_AT_50, age="50+")
m.adjust(frailty, times=spectrum.ART_MORTALITY_OF_MEN, sex="male")
for band, times in spectrum.ART_MORTALITY_BY_AGE.items():
    m.adjust(frailty, times=times, age=band)
m.adjust(testing, times=prior("men_care", 0.75, 0.4, "Relative testing, men"), sex="male")

# Children are infected by their mothers, and half of those untreated die within a few years.
fertility = country("fertility", 0.13, "Births per woman aged 15-49")
m.adjust(pregnant, to=fertility, sex="female", age="15-49")
months = country("breastfeeding", 15, "Months of breastfeeding")
regimen = country("regimen_risk", 0.03, "Children infected, per mother who starts antiretrovirals")
mtct = prior("mtct", 0.32, 0.3, "Children infected, per birth to an untreated mother", share=True)
fertile_T = prior("fertile_T", 0.8, 0.3, "Relative fertility with HIV, on ART")
reach = prior("reach", 0.9, 1.2, "Mothers who start antiretrovirals, of those tested", share=True)
lapse = prior("lapse", 0.1, 0.7, "Odds that a mother lapses from antiretrovirals")
m.walk("lapse_trend", lapse, spread=0.6)
starting, lapsed = reach * chance(prophylaxis), chance(lapse)
risks = [at_birth + monthly * months for at_birth, monthly in spectrum.UNTREATED_MTCT]
at_birth, monthly = spectrum.REGIMEN_MTCT["art_before"]
in_pregnancy, in_breastfeeding = spectrum.NEW_INFECTION_MTCT
off_art = [U[k] + D[k] + L[k] for k in range(4)]
protected = starting * (1 - lapsed)
infected_per_birth = (
    fertile_U * sum((protected * regimen + (1 - protected) * risks[k]) * off_art[k] for k in range(4))
    + fertile_T * ((1 - lapsed) * (at_birth + monthly * months) + lapsed * risks[0]) * sum(treated)
    + spectrum.ACUTE_EXIT * A * (9 * in_pregnancy + months * in_breastfeeding) / 12
)
born_infected = fertility * mtct / spectrum.USUAL_MTCT * infected_per_birth
m.births(U[0], born_infected)
m.births(S, fertility * m.N - born_infected)
m.tally("on_pmtct", pregnant * (fertile_U * starting * sum(off_art) + fertile_T * sum(treated)))
m.adjust(survival, times=prior("infants", 0.3, 0.5, "Relative survival without ART, 0-4"), age="0-4")
child_care = prior("child_care", 0.9, 0.5, "Relative diagnosis and ART initiation, children")
for rate in (testing, symptoms, start, resume):
    m.adjust(rate, times=child_care, age="0-14")
# Children are tested mostly if their mothers have HIV, and all became eligible for ART before adults did.
m.adjust(focus, times=5, age="0-14")
m.adjust(eligible[0], to=eligible[1], age="0-14")
m.follow_art_counts(start, resume, interruption=dropout, most=FASTEST_CARE)

# Key populations, with their sizes against the rest of their sex, and the years that people stay in them.
WOMEN = {"sex_workers": (0.01, 0.8, 6)}
MEN = {"clients": (0.08, 0.5, 12), "msm": (0.015, 0.9, 25), "pwid": (0.004, 1.2, 12)}
for sex, groups in (("female", WOMEN), ("male", MEN)):
    sizes = {name: prior(f"size_{name}", *own[:2], f"Relative size: {name}") for name, own in groups.items()}
    m.stratify("group", {"general": 1, **sizes}, sex=sex, age="15-49")
    for name, (_, _, years) in groups.items():
        m.turnover("group", name, "general", 1 / years)

# Who has sex, or shares needles, with whom. Exposure is against that of a woman aged 25-49 to her male partners.
activity = fixed("activity", 1, "Exposure between women and men", "Sets the scale")
appeal = fixed("appeal", 1, "A man's share of that exposure", "Sets the scale")
m.adjust(activity, times=prior("young_women", 1, 0.6, "Relative exposure, women 15-24"), age="15-24")
m.adjust(appeal, times=prior("young_men", 0.5, 0.8, "Relative exposure, men 15-24"), age="15-24")
older = prior("older", 0.3, 0.5, "Relative exposure, 50+")
m.adjust(activity, times=older, age="50+")
m.adjust(appeal, times=older, age="50+")
m.adjust(appeal, times=prior("msm_women", 0.3, 0.8, "Relative exposure of women to msm"), group="msm")
for women, men in (("15-24", "15-49"), ("25+", "25+")):
    m.partnership(
        "general", {"sex": "female", "age": women}, {"sex": "male", "age": men}, rate=activity, appeal=appeal
    )
sex_work = prior("sex_work", 12, 0.9, "Relative exposure, sex workers to clients")
between_men = prior("between_men", 6, 0.9, "Relative exposure, men to men")
injecting = prior("injecting", 6, 0.9, "Relative exposure, shared needles")
m.partnership("sex work", {"group": "sex_workers"}, {"group": "clients"}, rate=sex_work)
m.partnership("between men", {"group": "msm"}, rate=between_men)
m.partnership("injecting", {"group": "pwid"}, rate=injecting)
for group, exposure in (("sex_workers", sex_work), ("msm", between_men), ("pwid", injecting)):
    m.walk(f"{exposure}_trend", exposure, spread=0.3)
    m.starting_odds(2 * exposure, group=group)
m.starting_odds(3, group="clients")
m.starting_odds(0.4, age=["15-24", "50+"])
m.starting_odds(0.1, age="0-14")

# Those most at risk are infected first, so the risk of the rest falls as their stratum's prevalence rises.
unequal = prior("unequal", 5, 0.6, "Inequality of risk within a stratum")
m.adjust(unequal, to=prior("unequal_key", 8, 0.6, "The same, key populations"), group=[*WOMEN, "msm", "pwid"])
m.susceptibility(1 / (1 + unequal * (1 - S / m.N)))
m.susceptibility(prior("women", 2, 0.6, "Relative susceptibility, women"), sex="female")
circumcised = country("circumcision", 0, "Men circumcised")
m.susceptibility(1 - 0.6 * circumcised, sex="male", group=["general", "clients"])

m.lever("condom_use", activity, sex_work, between_men)
m.lever("prep", beta)
m.lever("testing", testing)
m.lever("art_initiation", start, resume)
m.lever("viral_suppression", suppress)
m.lever("drug_resistance", rebound)
m.lever("interruption", sets=dropout)
m.lever("pmtct", mtct)
m.lever("prophylaxis", prophylaxis)
m.lever("child_treatment", child_care)
m.lever("retention", stop)
m.lever("return_to_care", resume)
m.lever("circumcision", circumcised)
m.lever("needles", injecting)
