from hivfit.models import Fixed, FromCountry, Model, Prior

m = Model("acute", "Acute and chronic infection", "Our own model")

# States: a name, a meaning and a starting value for `hivfit simulate`.
S = m.susceptible("S", "Susceptible", 99_000)
A = m.infected("A", "Acute infection", 100)
C = m.infected("C", "Chronic infection", 900)
T = m.infected("T", "On ART", care="treated")

# Parameters: a name, a default value, a meaning, and what a fit does with it.
beta = m.parameter("beta", 0.2, "Transmission rate", role="transmission")
peak = m.parameter("peak", 8, "Relative infectiousness, acute", Prior(8, 0.4, "Assumed"))
eta = m.parameter("eta", 0.2, "Relative infectiousness on ART", Prior(0.2, 0.4, "Spectrum"), share=True)
sigma = m.parameter("sigma", 4, "End of the acute stage", Fixed(4, "Assumed: three months"))
delta = m.parameter("delta", 0.09, "HIV mortality, untreated", Prior(0.09, 0.2, "Todd et al. 2007"))
delta_T = m.parameter("delta_T", 0.013, "HIV mortality on ART", Prior(0.013, 0.5, "Spectrum"))
tau = m.parameter("tau", 0.25, "ART initiation", Prior(0.25, 0.5, "Assumed"), role="treatment")
dropout = m.parameter("dropout", 0, "Interruption of ART")
entry = m.parameter("entry", 0.04, "Entrants per head", FromCountry("entry"))
mu = m.parameter("mu", 0.02, "Exit rate, apart from HIV", FromCountry("exit"))

# Flows. Rates are per person in the source state, a year.
m.entry(S, entry * m.N)
m.infection(S, A, beta * (peak * A + C + eta * T) / m.N)
m.flow(A, C, sigma)
m.flow(C, T, tau)
m.flow(T, C, dropout)
m.death(C, delta)
m.death(T, delta_T)
m.exit(mu)

# How scenarios act on it. Any other lever is reported as "not represented".
m.lever("condom_use", beta)
m.lever("prep", beta)
m.lever("art_initiation", tau)
m.lever("interruption", sets=dropout)
