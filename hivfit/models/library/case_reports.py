"""For an epidemic that is known through its case reports. It is fitted as written.

It is a back-calculation: the number infected each year is estimated, and not how they were infected. So it has no R0.
"""

from hivfit.models import Model, Prior

model = m = Model(
    "case_reports",
    "Infection, CD4 decline and diagnosis",
    "hivfit; the course of infection is the default of ECDC's HIV Modelling Tool",
    limitation=(
        "It has no migration, so people who were infected abroad count as infected here. Infections in the last "
        "few years rest on few diagnoses. Without AIDS diagnoses, more testing cannot be told from more infection."
    ),
)

# For each CD4 band: the share who enter it after primary infection, and the mean years spent in it.
CD4 = {"500+": (0.58, 6.37), "350-499": (0.23, 2.86), "200-349": (0.16, 3.54), "under 200": (0.03, 2.30)}
PRIMARY_YEARS, AIDS_YEARS = 2.9 / 12, 1.89
# Assumed: how fast each band, and then AIDS, starts ART, and is diagnosed through illness.
ART_BY_BAND, ILLNESS_BY_BAND = (0.5, 1, 2, 3, 3), (0, 0, 0.3, 1)

S = m.susceptible("S", "Susceptible", 10_000_000)
P = m.infected("P", "Primary infection", care="undiagnosed")
U = [m.infected(f"U_{k}", f"Undiagnosed, CD4 {band}", care="undiagnosed") for k, band in enumerate(CD4, 1)]
D = [m.infected(f"D_{k}", f"Diagnosed, CD4 {band}", care="diagnosed") for k, band in enumerate(CD4, 1)]
A = m.infected("A", "AIDS", care="diagnosed")
T = m.infected("T", "On ART", care="treated")

infections = m.parameter("infections", 100, "New infections a year")
testing = m.parameter("testing", 0.05, "Diagnosis by testing")
illness = m.parameter("illness", 0.2, "Diagnosis through illness, under CD4 200")
art = m.parameter("art", 0.3, "ART initiation, CD4 350-499", role="treatment")
failure = m.parameter("failure", 0.005, "AIDS despite ART")
mu = m.parameter("mu", 0.005, "Death from other causes")

m.entry(S, mu * m.N)
m.infection(S, P, infections / S)
for k, (entering, years) in enumerate(CD4.values()):
    m.flow(P, U[k], entering / PRIMARY_YEARS)
    m.flow(U[k], D[k], testing + ILLNESS_BY_BAND[k] * illness)
    if k < 3:
        m.flow(U[k], U[k + 1], 1 / years)
        m.flow(D[k], D[k + 1], 1 / years)
to_aids = 1 / CD4["under 200"][1]
m.flow(U[3], A, to_aids, name="late_diagnoses")
m.flow(D[3], A, to_aids)
m.flow(T, A, failure)
for state, pace in zip([*D, A], ART_BY_BAND, strict=True):
    m.flow(state, T, pace * art)
m.death(A, 1 / AIDS_YEARS)
m.exit(mu)
m.tally("aids_diagnoses", to_aids * (U[3] + D[3]) + failure * T)
m.tally("deaths", A / AIDS_YEARS + mu * (sum(D) + A + T), "Deaths among the diagnosed, from any cause")

# There was no test for HIV before 1984, and no effective ART before 1996.
m.begins(1980)
m.estimate(infections, Prior(100, 2, "Assumed"), drift=0.3)
m.estimate(testing, Prior(0.05, 1, "Assumed"), drift=0.15, every=5, since=1984)
m.estimate(illness, Prior(0.2, 0.7, "Assumed"), since=1984)
m.estimate(art, Prior(0.3, 0.5, "Assumed"), drift=0.1, every=6, since=1996)
m.estimate(failure, Prior(0.005, 0.7, "Assumed"))
m.estimate(mu, Prior(0.005, 0.5, "Assumed"))

# Many registers of HIV began with ART, and missed those who had died by then.
m.reported("diagnoses", complete_from=1996)
m.reported("late_diagnoses", "late_diagnoses", "diagnoses_with_aids", complete_from=1996)
m.reported("aids_diagnoses")
m.reported("aids_deaths", "aids_deaths", "reported_deaths")
m.reported("deaths")
