"""Learning across countries, on synthetic ones whose truth is known."""

from dataclasses import replace
from functools import partial
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
import synthetic

from hivfit.data.regions import REGIONS
from hivfit.inference.problem import priors
from hivfit.inference.problem.building import build_problem
from hivfit.inference.problem.older_adults import older_ratio
from hivfit.inference.problem.pooled import Pool, read_pool, topic_of
from hivfit.inference.problem.priors import calibrations, inherited_parameters, learnt_priors, learnt_rows
from hivfit.inference.problem.random_walks import RandomWalkPriors, carried
from hivfit.models import Prior, load_model
from hivfit.models.registry import BUILT_IN, UNSTRATIFIED
from hivfit.settings import FitSettings
from studies.pooling.model_priors import pooled_priors
from studies.pooling.pool_table import pool_table
from studies.pooling.scale_up_rates import scale_up_rates

MODEL = load_model("viral_load")


def test_em_recovers_the_spread_of_noisily_measured_countries():
    rng, start, noise = np.random.default_rng(0), RandomWalkPriors(), 0.5
    names = ["delta", *(f"transmission_{year}" for year in range(1993, 2023, 3))]
    to_first_stage = np.linalg.solve(carried(10, start.momentum), 0.6 * carried(10, 0.3))
    records = []
    for _ in range(300):
        truth = np.array([rng.normal(1, 0.7), *to_first_stage @ rng.standard_normal(10)])
        seen = truth + noise * rng.standard_normal(11)
        records.append({"variables": names, "precision": np.eye(11) / noise**2, "pull": seen / noise**2})
    learnt, declared = (
        pooled_priors(MODEL, records).set_index("quantity"),
        MODEL.parameters["delta"].calibrated,
    )
    assert learnt.loc["delta", "value"] == pytest.approx(declared.median * np.exp(declared.spread), rel=0.03)
    assert learnt.loc["delta", "spread"] == pytest.approx(0.7 * declared.spread, rel=0.15)
    assert learnt.loc["walk.drift", "value"] == pytest.approx(0.6 * start.drift, rel=0.08)
    assert learnt.loc["walk.momentum", "value"] == pytest.approx(0.3, abs=0.08)
    assert "eta" not in learnt.index


def programmes(later_pace, power=0):
    """Each closes a twentieth of its gap a year, times (1 + prevalence) ** power, and `later_pace` after 2014."""
    years = range(2005, 2025)
    for k in range(12):
        prevalence = (0.2, 1, 4, 15)[k % 4]
        paces = [0.05 * (1 + prevalence) ** power if year <= 2014 else later_pace for year in years]
        coverage = 98 - (95 - 5 * k) * np.cumprod(1 - np.array(paces))
        tables = (
            synthetic.table(coverage, years=years, indicator="art_coverage", age="15+"),
            synthetic.table([prevalence] * len(years), years=years),
        )
        yield synthetic.data(*(table.assign(country=f"Testland {k}") for table in tables))


def test_the_pace_of_programmes_is_recovered_from_earlier_years_alone():
    pace = scale_up_rates(programmes(0.2), 2014)
    assert [pace["early"], pace["late"]] == pytest.approx([(1 - 0.95**3) / 3] * 2, rel=1e-3)
    assert pace["prevalence_power"] == pytest.approx(0, abs=1e-3)
    assert pace == scale_up_rates(programmes(0.01), 2014)
    assert scale_up_rates(programmes(0.2), 2024)["late"] > 0.1


def test_a_faster_pace_in_larger_epidemics_is_recovered():
    """A mean over three years flattens the power a little, as the gap shrinks meanwhile."""
    pace = scale_up_rates(programmes(0.2, power=0.3), 2014)
    assert pace["prevalence_power"] == pytest.approx(0.28, abs=0.01) and pace["spread"] < 0.02


def pool_with(**medians):
    rows = [
        (topic_of(MODEL), "generalised", int(year[1:]), "delta", median, 0.1, "0.08 0.2")
        for year, median in medians.items()
    ]
    return Pool(pd.DataFrame(rows, columns=list(read_pool().table)))


def delta(last_year, model=MODEL, **options):
    data = synthetic.data(synthetic.table(synthetic.RISE_AND_FALL)).until(last_year)
    return (
        build_problem(model, data, FitSettings(**options), pool_with(y2009=0.05, y2014=0.06))
        .calibrations["delta"]
        .median
    )


def test_a_fit_uses_only_what_was_learnt_by_its_last_year():
    assert [delta(year) for year in (2008, 2009, 2013, 2014, 2019)] == [0.08, 0.05, 0.05, 0.06, 0.06]


def test_a_users_own_prior_outranks_a_learnt_one():
    edited = MODEL.copy()
    edited.parameters["delta"] = replace(edited.parameters["delta"], calibrated=Prior(0.2, 0.1, "Mine"))
    assert delta(2019, edited) == delta(2019, priors={"delta": {"median": 0.2, "spread": 0.1}}) == 0.2
    assert delta(2019, pooled_priors=False) == 0.08


@pytest.mark.parametrize("name", BUILT_IN)
def test_an_edit_to_any_built_in_prior_is_used_and_leaves_the_other_learnt_ones(name, monkeypatch):
    def in_use():
        model = load_model(name)
        rows = learnt_rows(model, FitSettings(), read_pool(), "generalised", None, 2024)
        return calibrations(model, FitSettings(), learnt_priors(model, rows))

    before = in_use()
    library = import_module(f"hivfit.models.library.{name}").model
    assert any(getattr(how, "source", "").startswith("Learnt") for how in before.values())
    for key, parameter in library.parameters.items():
        if isinstance(prior := parameter.calibrated, Prior):
            for edit in ({"median": 0.99 * prior.median}, {"spread": 1.01 * prior.spread}, {"kept": True}):
                with monkeypatch.context() as editing:
                    edited = replace(parameter, calibrated=replace(prior, **edit))
                    editing.setitem(library.parameters, key, edited)
                    assert in_use() == before | {key: edited.calibrated}


def test_an_edit_to_a_walks_declared_prior_is_used(monkeypatch):
    monkeypatch.setattr(priors, "RandomWalkPriors", partial(RandomWalkPriors, drift=0.2))
    rows = learnt_rows(MODEL, FitSettings(), read_pool(), "generalised", None, 2024)
    assert "walk.drift" not in rows.index and "walk.momentum" in rows.index


def test_a_new_flow_keeps_the_learnt_priors_and_the_fit_says_so(kenya):
    edited = MODEL.copy()
    edited.flow(edited.states["u"].symbol, edited.states["d"].symbol, 0.05)
    before, after = (build_problem(model, kenya, FitSettings()) for model in (MODEL, edited))
    assert after.calibrations == before.calibrations and after.calibrations["delta"].source.startswith(
        "Learnt"
    )
    np.testing.assert_array_equal(after.arrays.walk_basis, before.arrays.walk_basis)
    (note,) = set(after.notes) - set(before.notes)
    assert "equations have changed" in note


def test_a_table_that_is_learnt_afresh_replaces_the_declared_priors():
    record = {"variables": ["delta", "R0"], "precision": np.eye(2), "pull": np.ones(2)}
    likelihoods = {("viral_load", 2024): [record | {"epidemic": "generalised", "country": "Testland 0"}]}
    pool = Pool(pool_table(likelihoods, list(programmes(0.2))))
    rows = learnt_rows(MODEL, FitSettings(), pool, "generalised", None, 2024)
    assert list(pool.table) == list(read_pool().table)
    assert rows.loc["delta", "value"] > 0.08 and rows.loc["walk.R0", "value"] > 4


def test_a_transmission_setting_outranks_a_learnt_one(kenya):
    walk = build_problem(MODEL, kenya, FitSettings(transmission={"r0": {"median": 7, "spread": 0.1}})).walks[
        "transmission"
    ]
    assert (np.exp(walk.mean[0]), walk.steps["R0"][0]) == pytest.approx((7, 0.1))


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_shipped_priors_are_for_todays_equations(name):
    model = load_model(name)
    learnable = {
        n for n, p in model.parameters.items() if isinstance(p.calibrated, Prior) and not p.calibrated.kept
    }
    learnable -= set(inherited_parameters(model))
    for epidemic in ("generalised", "small") if name in UNSTRATIFIED else (*REGIONS, "any_region"):
        assert learnable <= set(read_pool().latest(topic_of(model), epidemic, 2024).index), "run: make priors"


def test_a_model_that_stops_at_49_is_scaled_up_by_the_published_people_with_hiv():
    growth = 1.02 ** np.arange(30)
    parts = [
        synthetic.table([5] * 30),
        synthetic.table([1e6] * 30, indicator="population"),
        synthetic.table(50_000 * growth, indicator="plhiv", age="15+"),
        synthetic.table([3000] * 30, indicator="aids_deaths", age="15+"),
    ]
    data = synthetic.data(*parts)
    assert older_ratio(data, np.arange(1990, 2021)) == pytest.approx(1.02 ** np.arange(31), rel=1e-3)
    (deaths,) = [s for s in build_problem(MODEL, data, FitSettings()).series if s.indicator == "aids_deaths"]
    assert deaths.output == "aids_deaths" and deaths.divisor == pytest.approx(1e6 * growth, rel=1e-4)
