from hivfit.models import Fixed, FromCountry, Model, Prior
from hivfit.models.library.common import (
    ART_INFECTIOUSNESS,
    ART_MORTALITY,
    BACKGROUND_MORTALITY,
    BY_ENTRY_RATE,
    FITTED_SERIES,
    NO_DROPOUT,
    PAPER,
    ROLL_OUT,
    SURVIVAL,
)

model = m = Model(
    "age_immigration",
    "Age structure, immigration and three routes",
    "Guya and Mekonnen (Ethiopia)",
    summary="Sexual, blood-borne and vertical transmission. Immature susceptibles are ages 0-14; "
    "mature susceptibles and all infected states count as ages 15-49.",
    limitation="People with AIDS cannot start ART, and those with HIV reach 50 no sooner than others. "
    "So falling prevalence needs too many deaths.",
    fitted_to=FITTED_SERIES,
)

S_1 = m.susceptible("S_1", "Susceptible, mature", 35_000_000)
S_2 = m.susceptible("S_2", "Susceptible, immature", 50_000_000, age="0-14")
I_1 = m.infected("I_1", "Unaware", 200_000, care="undiagnosed")
I_2 = m.infected("I_2", "Aware", 150_000, care="diagnosed")
P = m.infected("P", "Pre-AIDS", 100_000, care="diagnosed")
S_p = m.infected("S_p", "On ART", 300_000, care="treated")
A = m.infected("A", "AIDS", 50_000, care="diagnosed")

NO_MIGRANTS = Fixed(0, "Assumed: the data cannot tell infected migrants from transmission")
SURVIVORS = Prior(0.003, 0.5, "Assumed: few children infected at birth reach 15")
DIRECT = Prior(0.02, 0.3, SURVIVAL)
GRADUAL = Prior(0.11, 0.2, SURVIVAL)
Q_1 = m.parameter("Q_1", 230_000, "Mature entrants a year", BY_ENTRY_RATE)
Q_2 = m.parameter("Q_2", 330_465, "Immature entrants a year", BY_ENTRY_RATE)
beta_1 = m.parameter("beta_1", 0.83, "Sexual transmission, unaware", role="transmission")
beta_2 = m.parameter("beta_2", 0.7, "Sexual transmission, aware", Prior(0.7, 0.3, PAPER), role="transmission")
beta_3 = m.parameter(
    "beta_3", 0.9, "Sexual transmission, pre-AIDS", Prior(0.9, 0.4, PAPER), role="transmission"
)
sigma = m.parameter("sigma", 0.03, "Blood-borne transmission", Prior(0.03, 0.4, PAPER), role="transmission")
delta_1 = m.parameter("delta_1", 0.06, "Progression to AIDS, unaware", DIRECT)
delta_2 = m.parameter("delta_2", 0.06, "Progression to AIDS, aware", DIRECT)
delta_3 = m.parameter("delta_3", 0.4621, "Progression to AIDS, pre-AIDS", Prior(0.4621, 0.25, PAPER))
mu = m.parameter("mu", 0.0065, "Mortality, apart from HIV", BACKGROUND_MORTALITY)
theta = m.parameter("theta", 0.79, "Diagnosis", Prior(0.3, 0.5, ROLL_OUT), role="testing")
k_1 = m.parameter("k_1", 0.02, "ART initiation, unaware", Prior(0.02, 0.5, PAPER), role="treatment")
k_2 = m.parameter("k_2", 0.65, "ART initiation, aware", Prior(0.65, 0.5, PAPER), role="treatment")
k_3 = m.parameter("k_3", 0.65, "ART initiation, pre-AIDS", Prior(0.65, 0.5, PAPER), role="treatment")
p_1 = m.parameter("p_1", 0.016, "Infected immigration, unaware", NO_MIGRANTS)
p_2 = m.parameter("p_2", 0.013, "Infected immigration, aware", NO_MIGRANTS)
u_1 = m.parameter("u_1", 0.36, "Progression to pre-AIDS, unaware", GRADUAL)
u_2 = m.parameter("u_2", 0.57, "Progression to pre-AIDS, aware", GRADUAL)
phi = m.parameter("phi", 0.45, "Infected births per unaware person", SURVIVORS)
epsilon = m.parameter("epsilon", 0.0281, "Share of infected newborns who die", share=True)
alpha = m.parameter("alpha", 0.0159, "AIDS mortality", Prior(0.5, 0.25, SURVIVAL))
birth = m.repair("birth", "Births per head", FromCountry("birth"))
maturation = m.repair("maturation", "Reaching age 15", FromCountry("maturation"))
ageing = m.repair("ageing", "Reaching age 50", FromCountry("ageing"))
delta_T = m.repair("delta_T", "HIV mortality on ART", ART_MORTALITY)
eta_T = m.repair("eta_T", "Relative infectiousness on ART", ART_INFECTIOUSNESS, share=True)
dropout = m.repair("dropout", "Interruption of ART", NO_DROPOUT)

blood = sigma * (I_1 + I_2 + P) / m.N
m.entry(S_1, Q_1)
m.entry(S_2, Q_2 + birth * m.N)
m.entry(I_1, (p_1 + (1 - epsilon) * phi) * I_1)
m.entry(I_2, p_2 * I_2)
m.infection(S_1, I_1, (beta_1 * I_1 + beta_2 * (I_2 + eta_T * S_p) + beta_3 * P) / m.N)
m.infection(S_1, I_1, blood, route="blood")
m.infection(S_2, I_1, blood, route="blood")
m.flow(S_2, S_1, maturation)
m.flow(I_1, I_2, theta)
m.flow(I_1, P, u_1)
m.flow(I_2, P, u_2)
for stage, initiation, progression in ((I_1, k_1, delta_1), (I_2, k_2, delta_2), (P, k_3, delta_3)):
    m.flow(stage, S_p, initiation)
    m.flow(stage, A, progression)
# People start ART from every stage. Sending all back to an early one would make stopping look safe.
m.flow(S_p, I_2, dropout / 2)
m.flow(S_p, P, dropout / 2)
m.death(A, alpha)
m.death(S_p, delta_T)
m.exit(mu)
m.exit(ageing, m.symbols(ages=["15-49"]))

m.lever("condom_use", beta_1, beta_2, beta_3)
m.lever("prep", beta_1, beta_2, beta_3)
m.lever("testing", theta)
m.lever("art_initiation", k_1, k_2, k_3)
m.lever("interruption", sets=dropout)
