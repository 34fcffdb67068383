"""Uncertain efficacies, today's levels, and levers aimed at some people."""

import re
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import synthetic

from hivfit.constants.convergence import MOST_SOLVER_ERROR
from hivfit.engine.interface import Engine
from hivfit.errors import HivfitError
from hivfit.inference.problem.building import build_problem
from hivfit.inference.problem.trajectories import Trajectories
from hivfit.interventions import targets
from hivfit.interventions.lever import Unit
from hivfit.interventions.lever_inputs import LeverInputs
from hivfit.interventions.lever_registry import LEVERS
from hivfit.interventions.scenarios import Scenario, lacking
from hivfit.interventions.uncertain import Range
from hivfit.models import load_model
from hivfit.models.parts import Replaced
from hivfit.models.registry import BUILT_IN
from hivfit.projection.impact import averted
from hivfit.projection.projection import NO_CHANGE, Projector
from hivfit.runner.config import parse_config
from hivfit.settings import FitSettings

FIXED = {"condom_use_today": 0.3, "condom_efficacy": 0.8, "long_acting_prep_efficacy": 0.9, "prep_today": 0}
FIXED |= {
    "circumcision_today": 0.4,
    "circumcision_efficacy": 0.6,
    "needles_today": 0.2,
    "needles_efficacy": 0.5,
}


@pytest.fixture(scope="module")
def projector(structured_fit):
    held = structured_fit[0].trajectories(draws=20, horizon=2032)
    return Projector(held, 2024, inputs=LeverInputs(held, {name: Range.of(x) for name, x in FIXED.items()}))


def run(projector, **scenario):
    return projector.run([Scenario(**scenario)])


def ratio(projection, name, year=2027):
    return (projection.indicator(name) / projection.projector.baseline.indicator(name))[:, year - 2024]


def inputs_for(data, given=(), **settings):
    problem = build_problem(load_model("cascade"), data, FitSettings(**settings))
    return LeverInputs(Trajectories.of(problem, np.zeros((1000, len(problem.variables)))), dict(given))


def test_an_efficacy_has_its_published_interval_unless_it_is_fixed(kenya):
    drawn = inputs_for(kenya)["condom_efficacy"]
    # Giannou et al. 2016: a relative risk of 0.29 (0.20 to 0.43).
    assert np.quantile(1 - drawn, [0.025, 0.5, 0.975]) == pytest.approx([0.2, 0.29, 0.43], abs=0.003)
    assert set(inputs_for(kenya, {"condom_efficacy": Range.of(0.8)})["condom_efficacy"]) == {0.8}


def test_todays_condom_use_comes_from_the_config_then_the_data_then_the_region(kenya, kenya_with_strata):
    found = []
    for inputs in (
        inputs_for(kenya_with_strata, condom_use_today=0.45),
        inputs_for(kenya_with_strata),
        inputs_for(kenya),
    ):
        found.append(
            (
                np.median(inputs["condom_use_today"]),
                inputs.table().set_index("input")["basis"]["condom_use_today"],
            )
        )
    assert [basis for _, basis in found] == ["config", "country data", "regional prior"]
    # The 2014 DHS has 56.6% of women and 75.9% of men, at last sex with a non-regular partner.
    assert found[0][0] == 0.45 and found[1][0] == pytest.approx(0.5 * 0.6625, abs=0.015)


def circumcision(*rows):
    """Synthetic surveys, as (year, age, per cent), with three men aged 15-24 for each one aged 25-49."""
    men = [
        synthetic.table([value], years=[year], indicator="circumcision", age=age, kind="survey").assign(
            sex="male"
        )
        for year, age, value in rows
    ]
    people = [
        synthetic.table([count], years=[2015], indicator="population", age=age).assign(sex=sex)
        for age, count in (("15-24", 3e6), ("25-49", 1e6))
        for sex in ("female", "male")
    ]
    prevalence = synthetic.table(synthetic.RISE_AND_FALL).assign(sex="both")
    return synthetic.data(*(table.assign(group="all") for table in (prevalence, *men, *people)))


@pytest.mark.parametrize(
    ("newer", "share", "source"),
    [
        ([(2019, "15-64", 45)], 0.45, "(2019, male, ages 15-64)"),
        ([(2019, "15-64", 45), (2019, "15-49", 50)], 0.5, "(2019, male, ages 15-49)"),
        (
            [(2019, "15-24", 60), (2019, "25-49", 20), (2019, "50-64", 5)],
            (3 * 0.6 + 0.2) / 4,
            "(2019, male, ages 15-24, 25-49)",
        ),
        ([(2019, "15-24", 60), (2019, "25+", 60)], 0.6, "(2019, male, ages 15-24, 25+)"),
        ([(2019, "15-24", 60), (2019, "30-49", 20)], 0.28, "(2011, male, ages 15-49)"),
    ],
)
def test_todays_level_is_the_newest_that_stands_for_adults_and_says_which(newer, share, source):
    inputs = inputs_for(circumcision((2011, "15-49", 28), *newer))
    assert np.median(inputs["circumcision_today"]) == pytest.approx(share, abs=1e-3)
    assert inputs.table()["source"].item() == f"synthetic {source}"


def test_an_area_with_no_region_takes_the_prior_of_all_countries():
    inputs = inputs_for(synthetic.data(synthetic.table(synthetic.RISE_AND_FALL)))
    assert all(
        np.isfinite(inputs[f"{name}_today"]).all()
        for name in ("condom_use", "circumcision", "prep", "needles")
    )
    assert "all regions" in inputs.table().set_index("input")["source"]["condom_use_today"]


def test_uncertain_inputs_widen_an_impact(kenya_fit):
    held = kenya_fit("cascade")[0].trajectories(draws=300, horizon=2040)
    widths = []
    for given in ({}, {"condom_use_today": Range.of(0.25), "condom_efficacy": Range.of(0.71)}):
        own = Projector(held, 2024, inputs=LeverInputs(held, given))
        widths.append(
            np.ptp(np.quantile(averted(run(own, condom_use=0.6), "new_infections")[:, 1], [0.025, 0.975]))
        )
    assert widths[0] > 1.8 * widths[1]


def test_multipliers_at_rest_change_nothing(projector):
    held, at_rest = projector.trajectories, Projector(projector.trajectories, 2025).baseline.outputs
    # A model that follows counts allows for ART's fastest uptake, so in some draws it takes a step more.
    same_steps = held.problem.model.copy()
    same_steps.art_counts = ()
    resolution = np.array([held.problem.resolution_in(2025)])
    _, plain = Engine(same_steps).solve(held.states[:, 34], held.rates[:, 35:], resolution)
    np.testing.assert_allclose(at_rest, plain, rtol=1e-9, atol=1e-15)
    np.testing.assert_allclose(at_rest, held.outputs[:, 35:], rtol=MOST_SOLVER_ERROR, atol=1e-15)
    nothing = run(
        projector, condom_use=0.3, oral_prep=0, retention=0, return_to_care=1, needles=0.2, circumcision=0.2
    )
    np.testing.assert_allclose(nothing.outputs, projector.baseline.outputs, rtol=1e-12, atol=1e-18)


def test_condoms_for_everyone_scale_each_sexual_exposure_once(projector):
    factor = (1 - 0.8 * 0.6) / (1 - 0.8 * 0.3)
    direct = {"structured": {name: {"times": factor} for name in ("activity", "sex_work", "between_men")}}
    np.testing.assert_allclose(
        run(projector, condom_use=0.6).rows, run(projector, parameters=direct).rows, rtol=1e-6
    )


@pytest.mark.parametrize("group", ["sex_workers", "clients"])
def test_condoms_for_either_side_of_sex_work_protect_those_partnerships_alone(projector, group):
    direct = {"structured": {"sex_work": {"times": (1 - 0.8 * 0.9) / (1 - 0.8 * 0.3)}}}
    aimed = run(projector, condom_use=0.9, aim={"group": group})
    np.testing.assert_allclose(aimed.rows, run(projector, parameters=direct).rows, rtol=1e-6)


def test_needles_scale_injecting_alone(projector):
    direct = {"structured": {"injecting": {"times": (1 - 0.5 * 0.8) / (1 - 0.5 * 0.2)}}}
    np.testing.assert_allclose(
        run(projector, needles=0.8).rows, run(projector, parameters=direct).rows, rtol=1e-6
    )


def test_prep_counted_in_people_cuts_incidence_by_their_share_times_the_efficacy(projector):
    projection = run(projector, long_acting_prep=1e6, aim={"sex": "female", "age": "15-24"})
    people, with_hiv = (
        projector.baseline.indicator(f"{name}:female:15-24:all")[:, 3] for name in ("population", "plhiv")
    )
    assert ratio(projection, "incidence:female:15-24:all") == pytest.approx(
        1 - 0.9e6 / (people - with_hiv), abs=0.02
    )
    assert ratio(projection, "incidence:female:25-49:all") == pytest.approx(1, abs=0.02)


def test_circumcision_protects_men_and_outlasts_its_programme(projector):
    projection = run(projector, circumcision=0.9, end=2027)
    clients = "incidence:male:15-49:clients"
    assert ratio(projection, clients) == pytest.approx((1 - 0.6 * 0.9) / (1 - 0.6 * 0.4), abs=0.04)
    assert (ratio(projection, clients, 2030) < 0.75).all()
    assert ratio(projection, "incidence:male:15-49:msm") == pytest.approx(1, abs=0.03)


def test_a_target_aimed_at_men_is_met_among_them_and_leaves_women_alone(projector):
    projection = run(projector, start=2025, ramp=5, art_coverage=0.91, aim={"sex": "male"})
    assert not projection.missed.all()
    assert (projection.indicator("art_coverage:male:15+:all")[~projection.missed, 5] > 90.4).all()
    # Fewer women are infected, so a few less start ART.
    assert ratio(projection, "on_art:female:15+:all", 2029) == pytest.approx(0.99, abs=0.01)


def test_high_targets_slow_losses_where_speed_is_not_enough_and_mark_the_draws_that_miss(
    projector, monkeypatch
):
    def in_2030():
        projection = run(
            projector, start=2025, ramp=6, know_status=0.99, art_coverage=0.98, viral_suppression=0.95
        )
        suppressed, treated = (projection.indicator(n)[:, 6] for n in ("viral_suppression", "art_coverage"))
        return suppressed / treated, treated, projection.missed

    suppressed, treated, missed = in_2030()
    assert not missed.all() and (suppressed[~missed] > 0.945).all() and (treated[~missed] > 97.5).all()
    monkeypatch.setattr(targets, "MOST_LOSS_PREVENTED", 0)
    _, by_speed, missed_by_speed = in_2030()
    assert (treated > by_speed)[by_speed < 97.5].all() and missed.sum() < missed_by_speed.sum()


@pytest.mark.parametrize(
    ("lever", "outcome", "falls"),
    [
        ({"retention": 0.5}, "aids_deaths", True),
        ({"return_to_care": 2}, "aids_deaths", True),
        ({"child_treatment": 2}, "child_deaths", True),
        ({"pmtct_lost": 1}, "child_infections", False),
        ({"art_lost": 0.5, "months": 3}, "aids_deaths", False),
    ],
)
def test_each_lever_moves_its_outcome(projector, lever, outcome, falls):
    # Those who return under CD4 200 take the first year's mortality on ART, which can outweigh the gain until then.
    year = 2029 if "return_to_care" in lever else 2028
    assert ((ratio(run(projector, **lever), outcome, year) < 1) == falls).all()


def test_pmtct_prevents_its_share_of_childrens_infections(projector):
    assert ratio(run(projector, pmtct=0.5), "child_infections") == pytest.approx(0.5, abs=1e-3)


def test_a_loss_of_art_is_the_same_whatever_it_is_combined_with(projector):
    names = list(projector.levers.problem.model.parameters)
    loss = [names.index(name) for name in ("start", "resume", "dropout")]
    alone = run(projector, art_lost=0.11)
    for other in ({"testing": 0.5}, {"interruption": 0.05, "aim": {"sex": "male"}}, {"retention": 0.5}):
        both = projector.run([Scenario(art_lost=0.11), Scenario(**other)])
        np.testing.assert_allclose(both.rates[..., loss], alone.rates[..., loss], rtol=1e-12, atol=1e-15)
    with_less_testing = run(projector, art_lost=0.11, testing=0.5)
    assert (with_less_testing.indicator("art_coverage") < alone.indicator("art_coverage"))[:, 4:].all()
    assert (averted(with_less_testing, "new_infections") < averted(alone, "new_infections")).all()


def test_a_target_does_not_make_up_for_a_loss_of_art_until_the_loss_ends(projector):
    target, loss = Scenario(start=2025, art_coverage=0.93), Scenario(art_lost=0.3, end=2028)
    planned, cut = (projector.run(parts).indicator("art_coverage") for parts in ([target], [target, loss]))
    kept = cut / planned
    # The loss is sized without the target, whose faster starts win back a little in a few draws.
    assert np.median(kept[:, 3]) == pytest.approx(0.7, abs=0.005) and np.median(kept[:, 4]) < 0.75
    assert kept[:, 3] == pytest.approx(0.71, abs=0.02)
    assert np.median(cut[:, -1]) == pytest.approx(np.median(planned[:, -1]), abs=0.5)


def test_coverage_lost_by_shutting_people_out_kills_more_than_as_many_short_interruptions(projector):
    """`art_lost` also stops starts and returns, so the same few stay off ART until they have AIDS."""
    interrupted = run(projector, interruption=0.1)
    share = 1 - np.median(ratio(interrupted, "art_coverage", 2030))
    shut_out, strata = run(projector, art_lost=share), projector.levers.status_quo
    late = [projector.levers.model.states[name] for name in ("U_4", "D_4", "L_4")]
    with_aids = [
        strata.people(one.states - projector.baseline.states, late).sum(axis=(1, 2))
        for one in (interrupted, shut_out)
    ]
    deaths = [-averted(one, "aids_deaths_15plus")[:, 0] for one in (interrupted, shut_out)]
    assert np.median(with_aids[1] / with_aids[0]) > 2 and np.median(deaths[1] / deaths[0]) > 1


@pytest.mark.parametrize(
    ("gain", "loss", "used"),
    [
        ({"condom_use": 0.6}, "prevention_lost", lambda uptake: uptake["condom_use", "general"]),
        ({"oral_prep": {"share": 0.1}}, "prep_lost", lambda uptake: uptake["oral_prep"]),
        ({"circumcision": 0.6}, "circumcision_lost", lambda uptake: uptake["circumcision"]),
    ],
)
def test_a_loss_is_of_todays_service_whatever_comes_with_it_and_in_either_order(projector, gain, loss, used):
    held = projector.trajectories
    given = {
        name: Range.of(x) for name, x in (FIXED | {"prep_today": 1e5, "circumcisions_today": 0.01}).items()
    }
    levers = Projector(held, 2024, inputs=LeverInputs(held, given)).levers
    gain, half, three_quarters = Scenario(**gain), Scenario(**{loss: 0.5}), Scenario(**{loss: 0.75})

    def use(*parts):
        return used(levers.uptake(list(parts), np.array([2029])))

    lost = use() - use(half)
    assert lost.max() > 0
    np.testing.assert_allclose(use(gain) - use(gain, half), lost, atol=1e-12)
    np.testing.assert_allclose(use(half, gain), use(gain, half), atol=1e-12)
    np.testing.assert_allclose(use(half, half), use(three_quarters), atol=1e-12)


def test_two_targets_for_circumcision_do_not_add_up(projector):
    both = projector.run([Scenario(circumcision=0.6), Scenario(circumcision=0.7)])
    np.testing.assert_array_equal(both.rates, run(projector, circumcision=0.7).rates)


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_parameter_acts_or_is_not_represented(structured_fit, kenya_fit, name):
    fit = structured_fit[0] if name == "structured" else kenya_fit(name)[0]
    own = Projector(fit.trajectories(draws=1, horizon=2028), 2027)
    # The config refuses the rest.
    allowed = [key for key, one in fit.model.parameters.items() if not isinstance(one.calibrated, Replaced)]
    for parameter, change in product(allowed, ({"times": 0.99}, 0.0123)):
        parts = [Scenario(parameters={name: {parameter: change}})]
        acts = not np.array_equal(own.run(parts).outputs, own.baseline.outputs)
        assert acts != bool(own.lacking(parts)), (parameter, change)


def test_every_aimed_lever_acts_or_is_not_represented(projector):
    held = Trajectories.of(projector.trajectories.problem, projector.trajectories.z[:1])
    own = Projector(held, 2031, inputs=LeverInputs(held, {"circumcision_today": Range.of(0.4)}))
    aims = [{"age": "0-14"}, {"sex": "female"}, {"group": "msm"}, {"group": "pwid"}, {"age": "50+"}]
    plain = {key: kind for key, kind in LEVERS.items() if key not in ("on_art", "art_restored")}
    for (lever, kind), aim in product(plain.items(), aims):
        parts = [
            Scenario(
                **{lever: 1e5 if kind.unit is Unit.PEOPLE else 0.99 if kind.unit is Unit.SHARE else 2},
                aim=aim,
            )
        ]
        acts = not np.array_equal(own.run(parts).rows, own.baseline.rows)
        may_be_met = lever in ("know_status", "art_coverage", "viral_suppression")
        assert acts != bool(own.lacking(parts)) or (may_be_met and not acts), (lever, aim)


@pytest.mark.parametrize(
    ("scenario", "reason"),
    [
        (
            {"parameters": {"structured": {"mu": 0.1}}},
            "mu is replaced in every stratum .*mortality_male_25_49",
        ),
        ({"parameters": {"structured": {"ageing": 0.1}}}, "ageing is replaced .*ageing_female_15_24"),
        ({"parameters": {"structured": {"dropout": {"times": 2}}}}, "dropout is 0 in this fit"),
        ({"parameters": {"structured": {"reach": 0, "regimen_risk": 0.1}}}, "regimen_risk acts on no one"),
        ({"pmtct_lost": 0.5, "aim": {"sex": "male"}}, "pmtct_lost acts on no one who is male"),
        ({"pmtct": 0.5, "aim": {"age": "0-14"}}, "pmtct acts on no one who is 0-14"),
    ],
)
def test_what_cannot_act_says_why(projector, scenario, reason):
    (found,) = projector.lacking([Scenario(**scenario)])
    assert re.match(reason, found)


def test_a_parameter_is_represented_where_a_lever_gives_it_people_to_act_on(kenya):
    problem = build_problem(
        load_model("structured"), kenya, FitSettings(dynamics="constant", fixed={"stop": 0})
    )
    held = Trajectories.of(replace(problem, horizon=2030), np.zeros((1, len(problem.variables))))
    own, harm = Projector(held, 2027), {"structured": {"harm": 3}}
    assert own.lacking([Scenario(parameters=harm)]) == ["harm acts on no one in this scenario"]
    assert not own.lacking([Scenario(interruption=0.1, parameters=harm)])


def test_a_lever_on_a_rate_of_zero_is_not_represented(kenya):
    settings = FitSettings(fixed={"rebound": 0})
    problem = replace(build_problem(load_model("cascade"), kenya, settings), horizon=2030)
    own = Projector(Trajectories.of(problem, np.zeros(len(problem.variables))), 2027)
    assert own.lacking([Scenario(drug_resistance=2)]) == [
        "drug_resistance multiplies rebound, which this fit has at 0"
    ]


SEX_WORKERS = {"aim": {"group": "sex_workers"}}


@pytest.mark.parametrize(
    ("scenario", "warning"),
    [
        ({"long_acting_prep": 1e8, **SEX_WORKERS}, "PrEP is capped at 95% of those aimed at"),
        ({"oral_prep": {"share": 1}, "months": 3}, "PrEP is capped at 95% of those aimed at"),
        (
            {"oral_prep": {"share": 0.5}, "long_acting_prep": {"share": 0.5}},
            "PrEP is capped at 95% of those aimed at",
        ),
        ({"parameters": {"structured": {"mtct": {"times": 20}}}}, "mtct is capped at 1"),
        ({"long_acting_prep": {"share": 0.95}, **SEX_WORKERS}, None),
        ({"art_lost": 0.3}, None),
    ],
)
def test_a_cap_that_binds_is_reported(projector, scenario, warning):
    projection = run(projector, **scenario)
    assert projection.missed.mean() == bool(warning)
    assert projection.warnings == ([f"{warning} in 100% of draws"] if warning else [])


def test_a_level_that_is_already_met_says_that_it_changes_nothing(projector):
    assert run(projector, circumcision=0.2).warnings == [NO_CHANGE] and not projector.baseline.warnings


def test_a_cap_on_todays_level_is_given_with_its_source(projector):
    held = projector.trajectories
    inputs = LeverInputs(held, {"prep_today": Range.of(1e8), "circumcisions_today": Range.of(0.5)})
    run(Projector(held, 2031, inputs=inputs), circumcision_lost=1)
    sources = inputs.table().set_index("input")["source"][["prep_today", "circumcisions_today"]]
    assert sources.str.fullmatch("Set in the config; capped at .*, in 100% of draws").all()


def test_a_model_without_strata_cannot_be_aimed():
    aimed = Scenario(condom_use=0.9, aim={"group": "msm"})
    assert lacking(load_model("cascade"), [aimed]) == ["an aim at msm"] and not lacking(
        load_model("structured"), [aimed]
    )
    assert lacking(load_model("cascade"), [Scenario(oral_prep=1000)]) == ["oral_prep"]


def test_a_model_with_condoms_in_its_own_equations_keeps_them(kenya_fit):
    fit = kenya_fit("staged_screening")[0]
    own = fit.model.copy()
    own.lever("condom_use", sets=own.parameters["alpha"].symbol)
    held = replace(fit, model=own).trajectories(draws=5, horizon=2030)
    rates = run(Projector(held, 2024), condom_use=0.7).rates
    assert rates[:, -1, list(own.parameters).index("alpha")] == pytest.approx(0.7)


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (
            {"scenarios": {"a": {"prep": 0.1, "aim": {"group": "sex_worker"}}}},
            "scenarios.a.aim: .*Did you mean 'sex_workers'",
        ),
        ({"scenarios": {"a": {"prep": 0.1, "aim": {"age": "15-30"}}}}, "not made of its age bands"),
        (
            {"scenarios": {"a": {"prep": 0.1, "aim": {"sex": "male", "group": "sex_workers"}}}},
            "no one in it is",
        ),
        ({"scenarios": {"a": {"art_lost": 0.1, "months": 3, "end": 2030}}}, "months says how long"),
        (
            {"scenarios": {"a": {"prep": 0.1}, "b": {"combine": ["a"], "start": 2030}}},
            "scenarios.b.start: .* Set start on a instead",
        ),
        ({"lever_inputs": {"condom_eficacy": 0.8}}, "Did you mean 'condom_efficacy'"),
        ({"lever_inputs": {"condom_efficacy": 80}}, "write 60% as 0.6"),
    ],
)
def test_mistakes(config, message):
    with pytest.raises(HivfitError, match=message):
        parse_config(config)
