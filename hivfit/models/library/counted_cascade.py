"""`cascade` for a country that is known through its case reports: the same flows, in people, from 1980 on."""

from hivfit.models import Prior
from hivfit.models.library.cascade import model as cascade

model = m = cascade.copy()
m.limitation = (
    "It has no migration, and no infection of children or after age 50. Its last stage is wider than AIDS, "
    "so it cannot use AIDS diagnoses."
)

for state in m.symbols(infected=True):
    m.assume(state, 0)
for route in ("born", "late_life"):
    m.assume(m[route], 0)
m.assume(m["entry"], m.parameters["ageing"].published + m.parameters["mu"].published)

# There was no test for HIV before 1984, and no effective ART before 1996.
m.begins(1980)
m.estimate(m["U_1"], Prior(300, 2, "Assumed"))
m.estimate(m["beta"], Prior(0.35, 0.5, "Assumed"), drift=0.15)
m.estimate(m["testing"], Prior(0.13, 0.5, "Assumed"), drift=0.1, every=5, since=1984)
m.estimate(m["start"], Prior(1.5, 0.5, "Assumed"), drift=0.1, every=6, since=1996)

m.reported("diagnoses", complete_from=1996)
m.reported("aids_deaths", "aids_deaths", "reported_deaths")
