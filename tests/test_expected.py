"""The expected future, its anchoring to published series, and revision."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import synthetic
from scipy import stats
from scipy.special import logit

import hivfit
from hivfit.assessment.attribution import attribution
from hivfit.assessment.revision import Revision
from hivfit.inference.problem.building import build_problem
from hivfit.inference.problem.trajectories import continued
from hivfit.inference.sampling.posterior_methods import by_laplace
from hivfit.models import load_model
from hivfit.models.registry import UNSTRATIFIED
from hivfit.projection.anchoring import Anchors
from hivfit.projection.correction import corrected
from hivfit.projection.expected import expected_trajectories
from hivfit.projection.projection import Projector, reference_futures
from hivfit.projection.tuning import with_tuning
from hivfit.settings import FitSettings

ESTIMATES = synthetic.table(synthetic.RISE_AND_FALL, bounds=0.1)


def fitted(*tables, model="viral_load", horizon=2030):
    problem, z, _ = by_laplace(
        build_problem(load_model(model), synthetic.data(*tables), FitSettings(starts=1))
    )
    return continued(replace(problem, horizon=horizon), z)


@pytest.mark.parametrize(("name", "power"), [*((name, None) for name in UNSTRATIFIED), ("cascade", 0.25)])
def test_expected_coverage_follows_the_pooled_pace_and_leaves_the_past_alone(name, power):
    """A fit that an earlier release stored has no power."""
    art = synthetic.table(np.arange(1, 41, 2.5), years=range(2004, 2020), indicator="art_coverage", age="15+")
    held = fitted(ESTIMATES, art, model=name, horizon=2025)
    pace = {
        "programme.early": 0.05,
        "programme.late": 0.05,
        "programme.spread": 0,
        "programme.persistence": 0,
    } | ({"programme.prevalence_power": power} if power else {})
    problem = with_tuning(replace(held.problem, outlook=pace), {"lasting_spread": 0})
    expected = expected_trajectories(replace(held, problem=problem))
    np.testing.assert_array_equal(expected.outputs[:, :30], held.outputs[:, :30])
    closed = 0.05 * (1 + synthetic.RISE_AND_FALL[29]) ** (power or 0)
    gaps = 98 - expected.indicator("art_coverage")
    assert np.median(gaps[:, -1] / gaps[:, 29]) == pytest.approx((1 - closed) ** 6, abs=0.002)


def test_the_published_trend_corrects_future_transmission_by_its_share():
    falling = synthetic.table(6 * 0.93 ** np.arange(30), indicator="incidence", bounds=0.2)
    held = fitted(ESTIMATES, falling, model="cascade", horizon=2035)

    def with_share(share):
        tuning = {"trend_share": share, "trend_damping": 1, "transmission_decline": 0, "decline_spread": 0}
        return replace(held, problem=with_tuning(held.problem, tuning))

    whole, half = (
        np.log((corrected(with_share(share)).rates + 1e-30) / (held.rates + 1e-30)) for share in (1, 0.5)
    )
    changed = [
        p.role
        for p, moved in zip(held.problem.model.parameters.values(), whole.any((0, 1)), strict=True)
        if moved
    ]
    assert set(changed) == {"transmission"} and not whole[:, :30].any()
    np.testing.assert_allclose(half[:, :33], whole[:, :33] / 2, atol=1e-9)
    np.testing.assert_allclose(whole[:, -1], whole[:, 39], atol=1e-9)
    incidence = reference_futures(with_share(1), 2019)["expected"].baseline.indicator(
        "incidence", revised=False
    )
    assert np.median(incidence[:, 3] / incidence[:, 0]) == pytest.approx(0.93**3, rel=0.04)


def test_a_longer_horizon_leaves_the_nearer_years_of_both_futures_alone(kenya_fit):
    fit = kenya_fit("viral_load")[0]
    near, far = (reference_futures(fit.trajectories(draws=50, horizon=year), 2024) for year in (2030, 2040))
    for name in near:
        np.testing.assert_allclose(
            far[name].baseline.indicator("incidence")[:, :7], near[name].baseline.indicator("incidence")
        )


@pytest.mark.parametrize("name", ["cascade", "viral_load"])
def test_a_forecast_starts_from_the_published_figures(kenya_fit, name):
    forecast = hivfit.forecast(kenya_fit(name)[0], horizon=2026)["forecast"]
    now = forecast.query("model == 'ensemble' and scenario == 'expected' and year == 2024").set_index(
        "indicator"
    )
    for indicator, figure in {"prevalence": 3.0, "incidence": 0.53, "aids_deaths_15plus": 18_000}.items():
        assert now.loc[indicator, "median"] == pytest.approx(figure, rel=0.12)
    # UNAIDS's own bounds are 2.7 to 3.4, and revisions often pass them.
    assert now.loc["prevalence", "lower"] < 2.7 and now.loc["prevalence", "upper"] > 3.4


def test_a_scenario_is_set_against_the_future_that_it_names(kenya_fit):
    scenarios = {
        "nothing": {"against": "expected", "prep": 0},
        "held": {"art_coverage": 0.95},
        "growing": {"art_coverage": 0.95, "against": "expected"},
    }
    tables = hivfit.forecast(kenya_fit("cascade")[0], scenarios)
    deaths = (
        tables["impact"].query("model == 'cascade' and outcome == 'deaths_averted'").set_index("scenario")
    )
    assert deaths.loc["nothing", ["lower", "upper"]].tolist() == [0, 0]
    assert deaths["against"].tolist() == ["expected", "baseline", "expected"]
    medians = (
        tables["forecast"]
        .query("model == 'cascade'")
        .pivot_table("median", ["indicator", "year"], "scenario")
    )
    np.testing.assert_array_equal(medians["nothing"], medians["expected"])
    assert (medians["expected"] != medians["baseline"]).any()


def test_a_users_own_scenario_named_expected_keeps_its_name(kenya_fit):
    tables = hivfit.forecast(kenya_fit("viral_load")[0], {"expected": {"prep": 0.5}}, horizon=2030)
    assert set(tables["forecast"]["scenario"]) == {"baseline", "expected", "expected_"}
    assert (
        tables["impact"].query("scenario == 'expected' and outcome == 'infections_averted'")["lower"] > 0
    ).all()


def test_revisions_are_students_t_with_the_stated_scales():
    figures = {"tails": 5, "incidence.level": 0.4, "incidence.recent": 0.1, "incidence.early": 0.2}
    years = np.arange(1990, 2031)
    shifts = Revision.drawn(figures, {}, years, 2020, np.random.default_rng(0), 20_000).shifts["incidence"]
    for draws, scale in ((shifts[:, 30], 0.4), (shifts[:, 30] - shifts[:, 26], 0.1), (shifts[:, 0], 0.2)):
        assert stats.kstest(draws / scale, stats.t(5).cdf).pvalue > 0.001


def test_revision_widens_r_and_impacts_but_moves_no_median(kenya_fit):
    fit = kenya_fit("cascade")[0]
    r0, own = (
        hivfit.reproduction_numbers(fit).query("quantity == 'R0'").iloc[0],
        fit.idata["posterior"]["R0"].to_numpy(),
    )
    assert r0["median"] == pytest.approx(np.median(own))
    assert r0["lower"] < np.quantile(own, 0.01) and r0["upper"] > np.quantile(own, 0.99)
    run = reference_futures(fit.trajectories(draws=500, horizon=2030), 2024)["baseline"].baseline
    revised, unrevised = (
        np.log(run.indicator("new_infections", revised=r).sum(axis=1)) for r in (True, False)
    )
    assert revised.std() > 2 * unrevised.std()


def test_surveys_alone_are_not_revised():
    held = fitted(synthetic.table([6, 5, 4.5], years=[2004, 2010, 2016], kind="survey", bounds=0.1))
    anchored = Projector(held, 1990, Anchors.of(held)).status_quo("prevalence")
    np.testing.assert_allclose(anchored, held.indicator("prevalence"))


def test_a_survey_newer_than_the_release_moves_the_forecast_to_it():
    def prevalence_in_2021(*surveys):
        held = fitted(ESTIMATES, *surveys)
        return logit(Projector(held, 1990, Anchors.of(held)).status_quo("prevalence")[:, 31] / 100)

    before = prevalence_in_2021()
    after = prevalence_in_2021(synthetic.table([2.7], years=[2021], kind="survey", bounds=0.06))
    assert np.median(before) == pytest.approx(logit(0.036), abs=0.06)
    assert np.median(after) == pytest.approx(logit(0.027), abs=0.06) and after.std() < 0.6 * before.std()


def test_the_two_causes_of_a_fall_in_r_multiply_to_it(kenya_fit):
    draw = kenya_fit("cascade")[0].trajectories(draws=1)
    parts = attribution(draw).set_index("quantity")
    rc = pd.Series(draw.indicator("Rc")[0], draw.problem.years)
    assert parts.loc[["transmission", "treatment"], "median"].prod() == pytest.approx(rc[2024] / rc[2003])
    assert parts.loc["treatment", "median"] < 1
