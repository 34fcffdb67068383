from types import SimpleNamespace

import numpy as np
import pandas as pd
import paper_equations
import pytest
from running import documented
from scipy.integrate import solve_ivp

import hivfit
from hivfit.inference.problem.pooled import topic_of
from hivfit.interventions import targets
from hivfit.interventions.lever_inputs import LeverInputs
from hivfit.interventions.lever_rates import columns
from hivfit.interventions.lever_registry import LEVERS
from hivfit.interventions.scenarios import Scenario
from hivfit.interventions.uncertain import Range
from hivfit.models.registry import UNSTRATIFIED, load_model
from hivfit.projection import ensemble, goals
from hivfit.projection.forecast_settings import Goal, LeverMap, Question
from hivfit.projection.impact import averted, warning
from hivfit.projection.projection import Projector

every_model = pytest.mark.parametrize("name", UNSTRATIFIED)


@pytest.fixture(scope="module")
def projector(kenya_fit):
    def fixed(name):
        held = kenya_fit(name)[0].trajectories(draws=200, horizon=2040)
        given = {"condom_use_today": Range.of(0.3), "condom_efficacy": Range.of(0.8)}
        return Projector(held, 2024, inputs=LeverInputs(held, given))

    return fixed


def run(projector, **scenario):
    return projector.run([Scenario(**scenario)])


def in_year(projection, indicator, year):
    return projection.indicator(indicator)[:, year - 2024]


@every_model
@pytest.mark.parametrize(
    "levers", [{}, {"condom_use": 0.3, "art_initiation": 1, "prep": 0, "interruption": 0}]
)
def test_a_scenario_that_changes_nothing_averts_exactly_zero(projector, name, levers):
    projection = run(projector(name), **levers)
    assert not averted(projection, "new_infections").any() and not averted(projection, "aids_deaths").any()


@every_model
def test_years_before_the_start_are_untouched(projector, name):
    own = projector(name)
    changed = run(own, start=2030, condom_use=0.9, art_coverage=0.97)
    np.testing.assert_array_equal(changed.outputs[:, :6], own.baseline.outputs[:, :6])
    assert (in_year(changed, "incidence", 2030) < in_year(own.baseline, "incidence", 2030)).all()


@every_model
def test_more_condom_use_never_adds_infections_over_five_years(projector, name):
    own = projector(name)
    totals = [
        run(own, condom_use=use).indicator("new_infections")[:, 3:8].sum(axis=1)
        for use in (0.1, 0.3, 0.35, 0.9)
    ]
    assert (np.diff(totals, axis=0) < 0).all()


@every_model
def test_a_coverage_target_is_reached_and_never_pulls_coverage_down(projector, name):
    own = projector(name)
    projection = run(own, start=2025, ramp=6, art_coverage=0.92)
    coverage, before = (in_year(p, "art_coverage", 2030) for p in (projection, own.baseline))
    # A draw may fall short only where ART already starts as fast as is allowed.
    starting = projection.rates[:, :, columns(own.trajectories.problem.model, "art_initiation")]
    assert (starting[projection.missed].min(axis=2).max(axis=1) > 0.999 * targets.FASTEST_RATE).all()
    assert ((before < 91) & ~projection.missed).any()
    # A programme is never slowed, so the push of earlier years can carry it a little past the target.
    pushed = coverage[~projection.missed & (before < 92)]
    assert pushed.min() > 91.5 and np.median(pushed) == pytest.approx(92, abs=0.3)
    assert (coverage >= before - 0.01).all()


def test_a_target_out_of_reach_is_flagged(projector):
    projection = run(projector("staged_screening"), art_coverage=0.99)
    np.testing.assert_array_equal(
        projection.missed, projection.indicator("art_coverage")[:, 3:].min(axis=1) < 98.5
    )
    assert projection.missed.mean() > 0.9


def test_95_95_95(projector):
    projection = run(
        projector("cascade"), ramp=4, know_status=0.95, art_coverage=0.9025, viral_suppression=0.95
    )
    for target, level in (("know_status", 0.95), ("art_coverage", 0.9025), ("viral_suppression", 0.95)):
        assert (
            np.quantile(
                LEVERS[target].measured(
                    projection.outputs[:, 6], projection.projector.levers.problem.engine.columns
                ),
                0.05,
            )
            > level - 0.002
        )


@every_model
def test_interruption_raises_deaths(projector, name):
    assert (averted(run(projector(name), interruption=0.3), "aids_deaths")[:, 0] < 0).mean() > 0.99


@every_model
def test_a_shock_takes_its_share_of_coverage_and_then_ends(projector, name):
    own = projector(name)
    shock = run(own, end=2030, art_lost=0.3)
    ratio = shock.indicator("art_coverage") / own.baseline.indicator("art_coverage")
    np.testing.assert_allclose(ratio[:, 3:7], 0.7, atol=0.002)
    np.testing.assert_array_equal(shock.rates[:, 7:], own.baseline.rates[:, 7:])


def test_a_scenario_matches_scipy(projector):
    own = projector("viral_load")
    projection, paths = (
        run(own, start=2026, ramp=2, condom_use=0.6, art_initiation=3, interruption=0.1),
        own.trajectories,
    )
    for draw in (0, 99):
        x = paths.states[draw, 2023 - 1990]
        for year in range(2024, 2041):
            p = SimpleNamespace(
                **dict(zip(paths.problem.model.parameters, paths.rates[draw, year - 1990], strict=True))
            )
            reached = min(max((year - 2025) / 2, 0), 1)
            p.beta *= (1 - 0.8 * (0.3 + 0.3 * reached)) / (1 - 0.8 * 0.3)
            p.theta_1 *= 1 + 2 * reached
            p.dropout = -np.log(1 - 0.1 * reached)
            solved = solve_ivp(
                lambda _, y, p=p: paper_equations.repaired_viral_load(y, p),
                (0, 1),
                [*x, 0, 0],
                rtol=1e-10,
                atol=1e-14,
            )
            *x, infections, deaths = solved.y[:, -1]
            people = paths.problem.adults[year - 1990] / own.baseline.states[draw, year - 2024].sum()
            expected = {
                "prevalence": 100 * sum(x[1:]) / sum(x),
                "new_infections": infections * people,
                "aids_deaths": deaths * people,
            }
            assert {key: in_year(projection, key, year)[draw] for key in expected} == pytest.approx(
                expected, rel=3e-3
            )


def test_a_disruption_of_months_matches_scipy(projector):
    own = projector("viral_load")
    projection, paths = run(own, start=2025, months=16, interruption=0.5), own.trajectories
    x, deaths = paths.states[0, 2024 - 1990], []
    for year, span, lost in ((2025, 1, True), (2026, 1 / 3, True), (2026, 2 / 3, False)):
        p = SimpleNamespace(
            **dict(zip(paths.problem.model.parameters, paths.rates[0, year - 1990], strict=True))
        )
        p.dropout = np.log(2) * lost
        solved = solve_ivp(
            lambda _, y, p=p: paper_equations.repaired_viral_load(y, p), (0, span), [*x, 0, 0], rtol=1e-10
        )
        *x, _, died = solved.y[:, -1]
        deaths.append(died)
    np.testing.assert_allclose(projection.states[0, 2], x, rtol=1e-4)
    people = paths.problem.adults[2026 - 1990] / own.baseline.states[0, 2].sum()
    assert in_year(projection, "aids_deaths", 2026)[0] == pytest.approx(sum(deaths[1:]) * people, rel=1e-3)


def test_a_reversed_answer_meets_its_goal_and_one_step_less_does_not(projector):
    own, goal = projector("cascade"), Goal(reduction=0.88)
    question = Question(lever="condom_use", ramp=2, goal=goal, probability=0.8)
    level = goals.answer(question, {"cascade": own}, {"cascade": 1}).iloc[-1]["level"]

    def chance(use):
        now = in_year(run(own, ramp=2, condom_use=use), "new_infections", 2030)
        return np.mean(now <= 0.12 * own.trajectories.indicator("new_infections")[:, 2010 - 1990])

    assert chance(level) >= 0.8 > chance(level - 0.01)


@pytest.mark.parametrize(
    ("question", "answer"),
    [
        (
            {"lever": "condom_use", "goal": {"indicator": "aids_deaths", "reduction": 0.999}},
            "not reachable by this lever",
        ),
        ({"lever": "prep", "goal": {"indicator": "Rc", "below": 5}}, "met by the status quo"),
        ({"lever": "pmtct"}, "not represented"),
    ],
)
def test_questions_with_no_level_for_an_answer(projector, question, answer):
    assert set(
        goals.answer(Question(**question), {"cascade": projector("cascade")}, {"cascade": 1})["answer"]
    ) == {answer}


def test_the_map_rises_with_both_levers(projector):
    cells = (
        goals.control_map(LeverMap(), {"m": projector("viral_load")}, {})
        .pivot_table("chance", "y", "x")
        .to_numpy()
    )
    assert (
        (np.diff(cells, axis=0) >= 0).all()
        and (np.diff(cells, axis=1) >= 0).all()
        and cells[0, 0] < 0.5 < cells[-1, -1]
    )


def test_a_missing_lever_is_not_represented_and_the_ensemble_says_what_it_rests_on(kenya_fit, monkeypatch):
    fits = [kenya_fit(name)[0] for name in ("viral_load", "cascade")]
    # The shipped weights change whenever they are learnt again.
    learnt = {("generalised", topic_of(fit.model)): own for fit, own in zip(fits, (0.23, 0.77), strict=True)}
    monkeypatch.setattr(ensemble, "_shipped_weights", lambda: learnt)
    tables = hivfit.forecast(
        fits, {"tests": {"testing": 3}, "prep": {"prep": 0.5}, "both": {"combine": ["tests", "prep"]}}
    )
    impact = (
        tables["impact"]
        .query("outcome == 'infections_averted'")
        .set_index(["scenario", "model"])
        .sort_index()
    )
    for scenario in ("tests", "both"):
        assert impact.loc[(scenario, "viral_load"), "warning"] == "not represented: testing"
        assert np.isnan(impact.loc[(scenario, "viral_load"), "median"])
        assert impact.loc[(scenario, "ensemble"), "rests_on"] == "cascade"
    assert impact.loc[("both", "cascade"), "median"] > impact.loc[("prep", "cascade"), "median"] > 0
    # One model is far off the published deaths. Its own figure says so, and it has almost no say in the ensemble's.
    deaths = tables["impact"].query("outcome == 'deaths_averted' and scenario == 'prep'").set_index("model")
    assert deaths.loc["viral_load", "warning"].startswith("far off")
    assert not deaths.loc["cascade", "warning"] and not deaths.loc["ensemble", "warning"]
    # It keeps a twentieth of its learnt weight, which is under 2% of the whole. Without that veto it would have 23%.
    pulls = deaths["median"] - deaths.loc["cascade", "median"]
    assert abs(pulls["ensemble"]) < 0.02 * abs(pulls["viral_load"])


def test_an_ensemble_that_leans_on_a_far_off_model_carries_a_warning():
    checks = pd.DataFrame(
        {"model": ["viral_load", "cascade"], "indicator": "aids_deaths", "far_off": [True, False]}
    )
    models = {name: load_model(name) for name in checks["model"]}
    text = warning("aids_deaths", {"viral_load": 0.1, "cascade": 0.9}, models, checks)
    assert text == "10% of the weight is on models far off the published death rate"


def test_a_model_in_which_no_one_on_art_transmits_carries_a_warning(tmp_path):
    path = tmp_path / "perfect.py"
    path.write_text(documented("add-a-model.md").replace("C + eta * T", "eta * C"))
    models = {name: load_model(name) for name in UNSTRATIFIED} | {"own": load_model(path)}
    text = warning("new_infections", dict.fromkeys(UNSTRATIFIED, 1) | {"own": 2}, models, pd.DataFrame())
    assert text.endswith("25% of the weight assumes that no one on ART transmits")
