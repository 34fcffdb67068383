"""Anchored forecasts: parts and wholes, the file's own values, counts that are never revised, and the two bands."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from hivfit.assessment.likely_range import both_bands
from hivfit.inference.problem.building import build_problem
from hivfit.inference.problem.trajectories import continued
from hivfit.inference.sampling.posterior_methods import by_laplace
from hivfit.interventions.scenarios import Scenario
from hivfit.models import load_model
from hivfit.projection import goals
from hivfit.projection.projection import reference_futures
from hivfit.settings import FitSettings

COUNTS = ["plhiv", "on_art", "new_infections", "aids_deaths"]


@pytest.fixture(scope="module")
def stratified(structured_fit):
    return reference_futures(structured_fit[0].trajectories(draws=40, horizon=2030), 2020)["expected"]


@pytest.mark.parametrize("revised", [True, False])
@pytest.mark.parametrize("count", COUNTS)
def test_parts_add_up_to_their_whole_in_every_draw(stratified, count, revised):
    for run in (stratified.baseline, stratified.run([Scenario(art_lost=0.2)])):

        def of(sex, age, group="all", run=run):
            return run.indicator(f"{count}:{sex}:{age}:{group}", revised=revised)

        sums = [
            (of("both", "15+"), of("female", "15+") + of("male", "15+")),
            (of("both", "15+"), of("both", "15-49") + of("both", "50+")),
            (of("male", "15-49"), of("male", "15-24") + of("male", "25-49")),
            (of("both", "all"), of("both", "15+") + of("both", "0-14")),
            (run.indicator(count, revised=revised), of("both", "15-49")),
            (run.indicator(f"{count}_15plus", revised=revised), of("both", "15+")),
        ]
        for whole, parts in sums:
            np.testing.assert_allclose(whole, parts, rtol=1e-6)


def test_people_on_art_are_never_revised_and_never_outnumber_people_with_hiv(stratified):
    for name in ("on_art", "on_art_15plus", "on_art:female:15+:all", "on_art:both:0-14:all"):
        np.testing.assert_array_equal(stratified.status_quo(name), stratified.status_quo(name, revised=False))
    with_hiv, on_art = (stratified.status_quo(f"{name}_15plus")[:, :35] for name in ("plhiv", "on_art"))
    assert (on_art <= with_hiv * (1 + 1e-6)).all()
    assert with_hiv[:, -1].std() > 3 * stratified.status_quo("plhiv_15plus", revised=False)[:, 34].std()


@pytest.mark.parametrize("revised", [True, False])
def test_people_on_art_outnumber_people_with_hiv_in_no_future(stratified, revised):
    scenario = stratified.run([Scenario(art_coverage=0.97)])
    for indicator in (stratified.status_quo, stratified.baseline.indicator, scenario.indicator):
        with_hiv, on_art = (indicator(f"{name}_15plus", revised=revised) for name in ("plhiv", "on_art"))
        assert (on_art <= with_hiv * (1 + 1e-6)).all()


def test_a_valuation_counts_people_with_hiv_as_the_forecast_of_its_own_future_does(structured_fit):
    """Coverage is higher in the expected future, and so is the floor that it puts under a revised count."""
    futures = reference_futures(structured_fit[0].trajectories(draws=40, horizon=2030), 2020).values()
    name, ones = "plhiv_15plus", np.ones((40, 11))
    factors = [future.anchored(name, ones, future.first) for future in futures]
    assert (factors[1] > factors[0] * 1.01).any()
    for future, factor in zip(futures, factors, strict=True):
        modelled = future.trajectories.indicator(name)[:, future.first :]
        np.testing.assert_allclose(modelled * factor, future.baseline.indicator(name), rtol=2e-3)


@pytest.mark.parametrize("model", ["viral_load", "cascade"])
@pytest.mark.parametrize("population", [1, 1.6])
def test_counts_follow_the_files_counts_whatever_its_population(kenya, model, population):
    """With a larger population than the publisher's, rates times people would be more than the file has at 15+."""
    scaled = (
        replace(one, estimate=replace(one.estimate, values=one.estimate.values * population))
        if one.indicator == "population"
        else one
        for one in kenya.series
    )
    problem, z, _ = by_laplace(build_problem(load_model(model), kenya.keeping(scaled), FitSettings(starts=1)))
    projector = reference_futures(continued(replace(problem, horizon=2030), z), 2024)["baseline"]
    for count in ("plhiv", "new_infections", "aids_deaths"):
        part, whole = (projector.status_quo(name, revised=False) for name in (count, f"{count}_15plus"))
        assert (part <= whole * (1 + 1e-9)).all()
        assert float(f"{np.median(whole[:, 34]):.2g}") == kenya.totals(count, "15+")[0].estimate.values[-1]


def test_each_draws_gap_is_smooth_in_time(kenya_fit):
    held = kenya_fit("cascade")[0].trajectories(draws=300, horizon=2040)
    projector = reference_futures(held, 2024)["baseline"]
    factor = np.log(projector.status_quo("incidence", revised=False) / held.indicator("incidence"))[:, -10:]
    # Independent jitter of 0.04 a year would give second differences of 0.1.
    assert np.diff(factor, 2).std() < 0.03 < factor[:, -1].std()


def test_the_likely_range_is_80_per_cent_without_revision_and_the_wide_band_95_with_it():
    normal = stats.norm.ppf((np.arange(4000) + 0.5) / 4000)
    bands = both_bands(np.column_stack([3 * normal, normal]))
    wanted = {"median": 0, "likely_lower": -1.2816, "likely_upper": 1.2816, "lower": -5.88, "upper": 5.88}
    assert bands == pytest.approx(wanted, abs=0.02)


def test_a_goals_chance_is_on_the_basis_of_the_likely_range(kenya_fit):
    run = reference_futures(kenya_fit("cascade")[0].trajectories(draws=500, horizon=2030), 2024)[
        "expected"
    ].baseline
    top = np.quantile(run.indicator("new_infections", revised=False)[:, -1], 0.9)
    assert goals.chance(run, goals.Goal(below=top)) == pytest.approx(0.9, abs=0.005)


def test_an_end_among_draws_that_are_exactly_zero_is_zero():
    averted = np.concatenate([[-3], np.zeros(59), np.linspace(1, 2000, 140)])
    bands = both_bands(np.stack([averted, averted], axis=1))
    assert bands["likely_lower"] == bands["lower"] == 0
    assert bands["likely_upper"] == pytest.approx(np.quantile(averted, 0.9), rel=0.01)
