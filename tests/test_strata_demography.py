"""Mortality and migration by age, as a stratified model takes them. All figures but Spectrum's are synthetic."""

import numpy as np
import pandas as pd
import pytest
import synthetic

from hivfit.data.country_data import CountryData
from hivfit.data.spectrum import read_spectrum
from hivfit.inference.problem.building import build_problem
from hivfit.inference.problem.data_usage import data_usage
from hivfit.inference.problem.demography import demography
from hivfit.inference.problem.row_uses import Use
from hivfit.inference.problem.strata_demography import StrataDemography
from hivfit.models import load_model
from hivfit.models.strata.stratum_rates import stratum_rates
from hivfit.settings import FitSettings
from studies.checks.against_spectrum import given_incidence

YEARS = np.arange(2000, 2011)
PEOPLE = {"0-14": 400_000, "15-24": 200_000, "25-49": 300_000, "50+": 100_000}
MIGRANTS = {"0-14": 0, "15-24": 2000, "25-49": -6000, "50+": -500}


def steady(indicator, by_age, sex="both"):
    tables = (
        synthetic.table([value] * len(YEARS), years=YEARS, indicator=indicator, age=age)
        for age, value in by_age.items()
    )
    return pd.concat(tables).assign(sex=sex, group="all")


def inputs(*tables):
    data = synthetic.data(steady("population", PEOPLE), *tables)
    return StrataDemography(data, YEARS, demography(data, YEARS))


def net_rate_of_leaving(given, state, age):
    """In 2005, by migration alone, as the model's own flows have it."""
    model = load_model("structured")
    values = {
        p.symbol: given.input(name)[5] if "migration" in (name := getattr(p.calibrated, "name", "")) else 0
        for p in model.parameters.values()
    }
    rates, stratum = stratum_rates(model), next(k for k, one in enumerate(model.strata) if one["age"] == age)
    exits = (flow for flow in rates.flows if flow.kind == "exit" and flow.source == model[state])
    return sum(float(rates.each(flow.rate)[stratum].subs(values)) for flow in exits)


HALVES = {age: people / 2 for age, people in MIGRANTS.items()}


@pytest.mark.parametrize(
    "tables",
    [
        [steady("net_migration", MIGRANTS | {"all": -4500})],
        [steady("net_migration", HALVES, sex) for sex in ("female", "male")],
    ],
)
def test_each_age_migrates_at_its_own_rate_and_those_who_arrive_are_uninfected(tables):
    given = inputs(*tables)
    for age, uninfected, with_hiv in (
        ("5-14", 0, 0),
        ("15-24", -0.01, 0),
        ("25-49", 0.02, 0.02),
        ("50+", 0.005, 0.005),
    ):
        found = [net_rate_of_leaving(given, state, age) for state in ("S", "T_1")]
        assert found == pytest.approx([uninfected, with_hiv], abs=1e-6)


@pytest.mark.parametrize("by_age", [{}, {"25-49": -6000}])
def test_a_total_is_spread_over_all_ages_unless_bands_cover_them(by_age):
    given = inputs(steady("net_migration", {"all": -4500} | by_age))
    assert [net_rate_of_leaving(given, "T_1", age) for age in ("15-24", "25-49")] == pytest.approx(
        [0.0045] * 2
    )
    assert any("by age is not used" in note for note in given.notes) == bool(by_age)


def test_mortality_apart_from_aids_is_taken_as_it_stands():
    all_causes = steady("all_cause_mortality", {"25-49": 20}), steady("aids_deaths", {"15+": 3000})
    assert 0.006 < inputs(*all_causes).input("mortality:male:25-49")[5] < 0.019
    given = inputs(*all_causes, steady("non_aids_mortality", {"25-49": 1}, "male"))
    assert given.input("mortality:male:25-49") == pytest.approx(0.001)


def test_a_rate_is_listed_as_an_input_just_when_changing_it_changes_the_model():
    rows = pd.concat(
        [
            steady("net_migration", MIGRANTS | {"all": -4500}),
            steady("net_migration", {"25-49": -100}, "male"),
            steady("all_cause_mortality", {"15-24": 3, "25-49": 20, "50-54": 30}),
            steady("non_aids_mortality", {"25-49": 1}),
        ]
    )
    others = (
        synthetic.table(synthetic.RISE_AND_FALL).assign(sex="both", group="all"),
        steady("population", PEOPLE),
    )

    def problem(rates):
        return build_problem(load_model("structured"), synthetic.data(*others, rates), FitSettings())

    usual, labels = problem(rows), ["indicator", "age", "sex"]
    listed, acts = data_usage(usual).query("indicator in @rows.indicator").groupby(labels)["use"].first(), {}
    for key in listed.index:
        raised = rows["estimate"].astype(float) + (rows[labels] == list(key)).all(axis=1)
        changed = problem(rows.assign(estimate=raised.astype(str)))
        acts[key] = any(not np.array_equal(changed.inputs[name], own) for name, own in usual.inputs.items())
    assert (listed == Use.INPUT).to_dict() == acts
    assert sum(acts.values()) == 6 and len(acts) == 10


def test_given_its_incidence_botswanas_adults_with_hiv_are_within_5_per_cent_of_spectrums(publishers):
    """People aged 25-49 left at four times the rate of all ages in 2012-21."""
    folder = publishers / "spectrum_runs"
    data = CountryData.from_table(read_spectrum(folder / "Botswana.PJNZ")[0])
    engine = pd.read_csv(folder / "DERIVED_aim_baseline_by_sex.csv").query("iso3 == 'BWA'")
    adults = next(given_incidence(data, engine))
    assert adults["quantity"] == "plhiv_15plus" and 0.95 < adults["lower"] < adults["upper"] < 1.05
