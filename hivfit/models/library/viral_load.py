from hivfit.models import FromCountry, Model, Prior
from hivfit.models.library.common import (
    ART_MORTALITY,
    FITTED_SERIES,
    NO_DROPOUT,
    PAPER,
    ROLL_OUT,
    SURVIVAL,
    SWITCHED_ON,
    UNSUPPRESSED_INFECTIOUSNESS,
)

model = m = Model(
    "viral_load",
    "ART with viral load monitoring",
    "Tengaa, Mwalili and Orwa (Kenya and Tanzania)",
    summary="One untreated stage, which alone transmits in the paper; people on ART are tested for viral load. "
    "All states count as ages 15-49, so births are entrants at 15.",
    fractions=True,
    limitation="It has one untreated stage, so the newly infected die as fast as anyone, and ART cannot go to the "
    "sickest first. Deaths come too early, and fall too slowly as coverage rises.",
    fitted_to=FITTED_SERIES,
)

s = m.susceptible("s", "Susceptible", 0.9)
i = m.infected("i", "Infected, untreated", 0.06)
a = m.infected("a", "On ART", 0.02, care="treated")
d = m.infected("d", "On ART, detectable", 0.01, care="unsuppressed")
u = m.infected("u", "On ART, undetectable", 0.01, care="suppressed")

UNINFECTED = Prior(0.97, 0.5, "Assumed: few children infected at birth reach 15")
rho = m.parameter("rho", 0.7, "Share of births that are uninfected", UNINFECTED, share=True)
Lambda = m.parameter("Lambda", 0.8, "Birth rate", FromCountry("entry"))
beta = m.parameter("beta", 0.1, "Transmission rate", role="transmission")
theta_1 = m.parameter("theta_1", 0.6, "ART initiation", Prior(0.25, 0.5, ROLL_OUT), role="treatment")
theta_2 = m.parameter("theta_2", 0.2, "Return to ART care, detectable", Prior(0.2, 0.4, PAPER))
theta_3 = m.parameter("theta_3", 0.3, "Return to ART care, undetectable", Prior(0.3, 0.4, PAPER))
alpha = m.parameter("alpha", 0.33, "HIV mortality on ART", ART_MORTALITY)
omega = m.parameter("omega", 0.4, "Viral load testing", Prior(0.4, 0.4, PAPER))
psi = m.parameter("psi", 0.3, "Share of tests that detect virus", Prior(0.3, 0.5, PAPER), share=True)
mu = m.repair("mu", "Exit rate, apart from HIV", FromCountry("exit"))
maternal = m.repair("maternal", "Infected births in proportion to infected adults", SWITCHED_ON, share=True)
delta = m.repair("delta", "HIV mortality without treatment", Prior(0.08, 0.2, SURVIVAL))
eta = m.repair("eta", "Relative infectiousness, detectable", UNSUPPRESSED_INFECTIOUSNESS, share=True)
dropout = m.repair("dropout", "Interruption of ART", NO_DROPOUT)

infected_births = (1 - rho) * Lambda * ((1 - maternal) * m.N + maternal * (i + a + d + u))
m.entry(s, Lambda * m.N - infected_births)
m.entry(i, infected_births)
m.infection(s, i, beta * (i + eta * (d + psi * a)) / m.N)
m.flow(i, a, theta_1)
m.flow(a, d, psi * omega)
m.flow(a, u, (1 - psi) * omega)
m.flow(d, a, theta_2)
m.flow(u, a, theta_3)
m.death(i, delta)
for treated in (a, d, u):
    m.flow(treated, i, dropout)
    m.death(treated, alpha)
m.exit(mu)

m.observe("viral_suppression", u + (1 - psi) * a)

# Suppression is a fixed share of tests here, not a rate that a programme can speed up, so it is no lever.
m.lever("condom_use", beta)
m.lever("prep", beta)
m.lever("art_initiation", theta_1)
m.lever("interruption", sets=dropout)
