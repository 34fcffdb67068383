"""A synthetic country's case reports, from equations that are written here and solved by SciPy.

Its epidemic starts late and is still growing, testing rises steadily, and ART begins in 2004.
"""

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp
from scipy.special import expit

ENTERING, LEAVING = np.array([0.58, 0.23, 0.16, 0.03]), 1 / np.array([6.37, 2.86, 3.54, 2.30])
PRIMARY, MORTALITY, YEARS = 12 / 2.9, 0.006, np.arange(1985, 2024)
COUNTED = ["new_infections", "diagnoses", "aids_diagnoses", "diagnoses_with_aids", "reported_deaths"]


def diagnosis(time):
    return np.interp(time, [1990, 2024], [0.02, 0.2]) + 0.25 * np.array([0, 0, 0.3, 1])


def change(time, x):
    primary, hidden, known, aids, treated = x[0], x[1:5], x[5:9], x[9], x[10]
    infections = 3000 * expit((time - 2008) / 4)
    art = np.interp(time, [2004, 2020], [0, 0.5]) * np.array([0.5, 1, 2, 3, 3])
    found, late = diagnosis(time) * hidden, LEAVING[3] * hidden[3]
    ill = late + LEAVING[3] * known[3] + 0.006 * treated

    def decline(people):
        return np.append(0, (LEAVING * people)[:3]) - (LEAVING + MORTALITY) * people

    return [
        infections - (PRIMARY + MORTALITY) * primary,
        *(ENTERING * PRIMARY * primary + decline(hidden) - found),
        *(found + decline(known) - art[:4] * known),
        ill - (1 / 1.89 + art[4] + MORTALITY) * aids,
        art[:4] @ known + art[4] * aids - (0.006 + MORTALITY) * treated,
        *(infections, found.sum() + late, ill, late, aids / 1.89),
    ]


def years_to_diagnosis(time):
    """Band by band, backwards: the chance of ever being diagnosed, and the expected wait times that chance."""
    chance, wait, chances, waits = 1.0, 0.0, [], []
    for found, onward in zip(diagnosis(time)[::-1], LEAVING[::-1], strict=True):
        rate = found + onward + MORTALITY
        chance = (found + onward * chance) / rate
        wait = (chance + onward * wait) / rate
        chances, waits = [chance, *chances], [wait, *waits]
    return 1 / (PRIMARY + MORTALITY) + ENTERING @ waits / (ENTERING @ chances)


def truth():
    ends = np.append(YEARS, YEARS[-1] + 1)
    path = solve_ivp(change, ends[[0, -1]], np.zeros(16), t_eval=ends, rtol=1e-8, atol=1e-8).y
    table = pd.DataFrame(np.diff(path[11:]).T, pd.Index(YEARS, name="year"), COUNTED)
    return table.assign(
        undiagnosed=path[:5, 1:].sum(axis=0), years_to_diagnosis=[*map(years_to_diagnosis, YEARS + 0.5)]
    )


def reports(*columns, seed=0):
    """As CSV, from 2000 on, with an error of 4% beyond Poisson's."""
    means, rng = truth().loc[2000:, COUNTED[1:]], np.random.default_rng(seed)
    counts = pd.DataFrame(rng.poisson(rng.gamma(625, means / 625)), means.index, means.columns)
    return counts[list(columns)].assign(population=9_000_000).to_csv()
