"""`structured` at the centre of its priors, given the infections, interruptions and ART of Spectrum's engine."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hivfit.inference.compiled import routines
from hivfit.inference.problem.art_uptake import ArtUptake
from hivfit.inference.problem.statement import Problem
from hivfit.inference.problem.treatment_inputs import number_input

LAST_YEAR = 2030
COMPARED = ("plhiv_15plus", "on_art_15plus", "aids_deaths_15plus")
# The engine has no step of diagnosis, so here that holds no one back.
_PROMPT_TESTING = 50
# A trace of infection to start from, in standard deviations of the starting prevalence; and the rounds that scale it.
_TRACE, _ROUNDS = -12, 12
_INFECTIONS = tuple(f"new_infections:{who}:all" for who in ("both:15+", "female:15+", "both:15-49"))
_SEXES = {"women": "female", "men": "male"}


def beside_engine(problem: Problem, by_sex: pd.DataFrame) -> pd.DataFrame:
    """By year: each of `COMPARED` in the model, over the engine's. `by_sex` has the engine's outputs.

    The years before the model's first take that year's demography.
    """
    problem, names = replace(problem, horizon=LAST_YEAR), list(problem.model.parameters)
    totals = by_sex.groupby("year").sum(numeric_only=True).loc[:LAST_YEAR]
    uninfected = (totals["population_15_49"] - totals["plhiv_15_49"]).shift()
    totals["under_50"] = uninfected * by_sex.groupby("year")["input_incidence_15_49_both_sexes"].mean()
    per_adult = totals.div(totals["population_15_49"], axis=0).query("new_infections_15plus > 0")
    states, by_year, *_ = routines.set_up(problem.handle, _TRACE * np.eye(1, len(problem.variables)))
    uptake, found = ArtUptake(problem), dict[int, dict[str, float]]()
    infected = [state.infected for state in problem.model.states.values()]
    is_infected = np.repeat(infected, states.shape[1] // len(infected))
    for year, engine in per_adult.iterrows():
        i = max(year - problem.first_year, 0)
        rates, own = by_year[:, i].copy(), by_sex[by_sex["year"] == year].set_index("sex")
        rates[:, names.index("testing")] *= _PROMPT_TESTING
        rates[:, names.index("stop")] = max(own["input_interruption_rate"].mean(), 0)
        on_art = {
            name: own.loc[sex, "on_art_15plus"] / totals.loc[year, "population_15_49"]
            for name, sex in _SEXES.items()
        }
        # Children on ART are the file's.
        goals = [on_art.get(group.name, problem.inputs[number_input(group)][i]) for group in uptake.groups]
        for _ in range(_ROUNDS):
            met = uptake.meeting(i, states, rates, np.array([goals]), uptake.adults) if any(goals) else rates
            ended, outputs = problem.solve_year(problem.years[i], states, met)
            everyone, women, under_50 = outputs[0, [problem.columns[name] for name in _INFECTIONS]]
            by_engine = own["new_infections_15plus"]
            wanted = {
                "beta": engine["new_infections_15plus"] / everyone,
                "women": by_engine["female"] / max(by_engine["male"], 1) * (everyone / women - 1),
                "older": (engine["new_infections_15plus"] / engine["under_50"] - 1)
                / (everyone / under_50 - 1),
            }
            for name, ratio in wanted.items():
                rates[:, names.index(name)] *= np.clip(ratio, 0.4, 2.5) ** 0.8
        if not found:
            # The trace was arbitrary, so the first year is made to end with the engine's people with HIV.
            ended[:, is_infected] *= engine["plhiv_15plus"] / outputs[0, problem.columns["plhiv_15plus"]]
        states = ended
        found[year] = {
            name: outputs[0, problem.columns[name]] / (engine[name] or np.nan) for name in COMPARED
        }
        found[year]["new_infections_15plus"] = 1 / wanted["beta"]
    return pd.DataFrame.from_dict(found, orient="index").rename_axis("year")
