from hivfit.models import FromCountry, Model, Prior
from hivfit.models.library.common import (
    BY_ENTRY_RATE,
    FITTED_SERIES,
    NO_DROPOUT,
    PAPER,
    ROLL_OUT,
    SURVIVAL,
    SWITCHED_ON,
)

model = m = Model(
    "drug_resistance",
    "Treatment with drug resistance",
    "Cheneke, Edessa and Koya (Ethiopia)",
    summary="Three untreated stages, treatment, resistance and AIDS. "
    "People with resistant virus count as on ART but unsuppressed. All states count as ages 15-49.",
    limitation="People with AIDS cannot start ART, and resistance has no second line of treatment. "
    "So deaths fall too slowly as coverage rises.",
    fitted_to=FITTED_SERIES,
)

S = m.susceptible("S", "Susceptible", 9_000)
P = m.infected("P", "Primary infection", 300)
A = m.infected("A", "Asymptomatic", 200)
J = m.infected("J", "Symptomatic", 100)
T = m.infected("T", "On ART", 50, care="suppressed")
R = m.infected("R", "On ART, resistant", 20, care="unsuppressed")
V = m.infected("V", "AIDS", 10)

FAILURE = Prior(0.025, 0.5, "Set so that mortality on ART is in Spectrum's range of 0.004 to 0.04 a year")
LATER = Prior(0.4, 0.6, "Assumed; without it, treatment would prevent no infection")
tau = m.parameter("tau", 200, "Entrants a year", BY_ENTRY_RATE)
mu = m.parameter("mu", 0.02, "Exit rate, apart from HIV", FromCountry("exit"))
beta = m.parameter("beta", 0.00005, "Transmission rate", role="transmission")
kappa = m.parameter("kappa", 0.3, "End of the primary stage", Prior(0.3, 0.2, PAPER))
phi = m.parameter("phi", 0.1, "ART initiation, no symptoms", Prior(0.3, 0.5, ROLL_OUT), role="treatment")
eta = m.parameter("eta", 0.06, "Onset of symptoms", Prior(0.19, 0.2, SURVIVAL))
omega = m.parameter("omega", 0.08, "ART initiation, symptoms", Prior(0.7, 0.5, ROLL_OUT), role="treatment")
gamma = m.parameter("gamma", 0.1, "Onset of resistance", FAILURE)
rho = m.parameter("rho", 0.09, "Progression to AIDS with resistance", Prior(0.09, 0.4, PAPER))
delta = m.parameter("delta", 0.08, "AIDS mortality", Prior(0.8, 0.25, SURVIVAL))
entry = m.repair("entry", "Entrants per head", FromCountry("entry"))
per_head = m.repair("per_head", "Transmission per head of population", SWITCHED_ON, share=True)
nu = m.repair("nu", "Progression to AIDS without treatment", Prior(0.4, 0.25, SURVIVAL))
later = m.repair("later", "Relative infectiousness after the primary stage", LATER, share=True)
dropout = m.repair("dropout", "Interruption of ART", NO_DROPOUT)

m.entry(S, tau + entry * m.N)
m.infection(S, P, beta * (P + later * (A + J + R)) / (1 - per_head + per_head * m.N))
m.flow(P, A, kappa)
m.flow(A, J, eta)
m.flow(A, T, phi)
m.flow(J, T, omega)
m.flow(J, V, nu)
m.flow(T, R, gamma)
m.flow(R, V, rho)
m.flow(T, A, dropout)
# Not back to J, from where starting ART again would cure resistance.
m.flow(R, V, dropout)
m.death(V, delta)
m.exit(mu)

m.lever("condom_use", beta)
m.lever("prep", beta)
m.lever("art_initiation", phi, omega)
m.lever("drug_resistance", gamma)
m.lever("interruption", sets=dropout)
