"""`structured` follows the numbers on ART, and every forecast starts from those that come after the estimates."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import synthetic
from running import ROOT

from hivfit.data.tidy import from_text
from hivfit.errors import HivfitError
from hivfit.inference.compiled import routines
from hivfit.inference.least_squares.optimum import least_squares
from hivfit.inference.problem.building import build_problem
from hivfit.inference.problem.data_usage import data_usage
from hivfit.inference.problem.row_uses import Use
from hivfit.inference.problem.trajectories import Trajectories, continued
from hivfit.models import Fixed, StratifiedModel, load_model
from hivfit.models.checks import check_fittable
from hivfit.projection.projection import reference_futures
from hivfit.settings import FitSettings

KENYA = from_text((ROOT / "data/countries/KEN.csv").read_text())
ON_ART = KENYA["indicator"] == "on_art"
GROUPS = [("female", "15+"), ("male", "15+"), ("both", "0-14")]


def stated(table, model="structured"):
    return build_problem(load_model(model), synthetic.data(table), FitSettings(starts=1))


def counts(table, sex, age):
    rows = table.query("indicator == 'on_art' and sex == @sex and age == @age")
    return rows.set_index("year")["estimate"].astype(float)


def by_year(run, name):
    return pd.Series(run.indicator(name)[0], run.problem.years)


def changed(table, rows, value):
    return table.assign(estimate=table["estimate"].mask(rows, value))


@pytest.fixture(scope="module")
def mode():
    problem = stated(KENYA)
    return Trajectories.of(problem, least_squares(problem)[0].z)


@pytest.mark.parametrize(("sex", "age"), GROUPS)
def test_each_years_count_is_met(mode, sex, age):
    given = counts(KENYA, sex, age)
    np.testing.assert_allclose(by_year(mode, f"on_art:{sex}:{age}:all")[given.index], given, rtol=0.02)


def test_the_rates_that_are_reported_give_the_same_counts_by_themselves(mode):
    problem = mode.problem
    for year in (2012, 2017, 2024):
        i = year - problem.first_year
        outputs = problem.solve_year(year, mode.states[:, i - 1], mode.rates[:, i])[1]
        columns = [problem.columns[f"on_art:{sex}:{age}:all"] for sex, age in GROUPS]
        np.testing.assert_allclose(outputs[0, columns], mode.outputs[0, i, columns], rtol=0.01)


def test_the_gradient_through_the_counts_is_that_of_finite_differences(mode):
    problem, rng = mode.problem, np.random.default_rng(0)
    z, gradient = mode.z[0] + 0.05 * rng.standard_normal(mode.z.shape[1]), np.zeros(mode.z.shape[1])
    routines.log_density(problem.handle, z, gradient)
    for step in 1e-6 * rng.standard_normal((3, len(z))):
        up, down = (routines.log_density(problem.handle, z + s, 0 * z) for s in (step, -step))
        assert (up - down) / 2 == pytest.approx(gradient @ step, rel=1e-4)


def test_a_count_that_falls_takes_people_off_art(mode):
    adults = ON_ART & (KENYA["year"] == 2024) & (KENYA["age"] == "15+")
    fallen = changed(KENYA[~(adults & (KENYA["sex"] == "both"))], adults & (KENYA["sex"] == "male"), "250000")
    run = Trajectories.of(stated(fallen), mode.z)
    assert by_year(run, "on_art:male:15+:all")[2024] == pytest.approx(250_000, rel=0.02)
    assert by_year(run, "aids_deaths_15plus")[2024] > 1.05 * by_year(mode, "aids_deaths_15plus")[2024]


def test_a_count_of_none_leaves_no_one_below_zero(mode):
    none = changed(KENYA, ON_ART & KENYA["year"].between(2014, 2016), "0")
    problem = stated(none)
    states = Trajectories.of(problem, mode.z).states
    assert states.min() > -1e-6


def test_coverage_alone_gives_the_number():
    problem = stated(KENYA[~ON_ART])
    run = Trajectories.of(problem, least_squares(problem)[0].z)
    assert any("no count of adults on ART" in note for note in problem.notes)
    assert by_year(run, "on_art_15plus")[2024] == pytest.approx(counts(KENYA, "both", "15+")[2024], rel=0.05)


def test_with_neither_art_is_rolled_out_and_a_note_says_so():
    problem = stated(KENYA[~KENYA["indicator"].isin(["on_art", "art_coverage"])])
    coverage = by_year(Trajectories.of(problem, np.zeros(len(problem.variables))), "art_coverage")
    assert any("rolled out at a smooth rate" in note for note in problem.notes)
    assert coverage[1995] == 0 < coverage[2010] < coverage[2024]


def test_a_wild_count_of_mothers_is_shown_but_not_fitted():
    mothers = KENYA["indicator"] == "on_pmtct"
    table = changed(KENYA, mothers & KENYA["year"].between(2014, 2017), "25")
    table = changed(table, mothers & (KENYA["year"] == 2020), "5000000")
    (series,) = (one for one in stated(table).series if one.output.startswith("on_pmtct"))
    assert set(range(2010, 2025)) - set(series.years) == {2014, 2015, 2016, 2017, 2020}


def with_later(people):
    """A synthetic count of adults on ART in 2025 and 2026."""
    rows = KENYA[ON_ART & (KENYA["year"] == 2024) & (KENYA["age"] == "15+") & (KENYA["sex"] == "both")]
    later = [rows.assign(year=year, estimate=str(people), source="synthetic") for year in (2025, 2026)]
    return pd.concat([KENYA, *later])


@pytest.mark.parametrize("name", ["cascade", "structured"])
def test_later_counts_start_both_futures_and_are_not_fitted(name):
    def futures(people):
        problem = stated(with_later(people), name)
        held = continued(replace(problem, horizon=2028), np.tile(z, (4, 1)))
        return problem, [one.baseline for one in reference_futures(held, 2025).values()]

    z = least_squares(stated(KENYA, name))[0].z
    (problem, fallen), (_, level) = futures(800_000), futures(1_100_000)
    assert problem.last_data_year == 2024
    assert set(data_usage(problem).query("indicator == 'on_art' and year > 2024")["use"]) == {Use.INPUT}
    assert any("every forecast starts from them" in note for note in problem.notes)
    for cut, whole in zip(fallen, level, strict=True):
        np.testing.assert_allclose(cut.indicator("on_art_15plus", revised=False)[:, :2], 800_000, rtol=0.02)
        for outcome in ("aids_deaths_15plus", "incidence"):
            after, before = (run.indicator(outcome, revised=False)[:, 1] for run in (cut, whole))
            assert (after > 1.3 * before).all()


def test_a_model_that_cannot_follow_later_counts_says_so():
    model = load_model("cascade")
    del model.levers["interruption"]
    problem = build_problem(model, synthetic.data(with_later(800_000)), FitSettings())
    assert any("do not follow them" in note for note in problem.notes)


def test_a_start_of_art_that_counts_cannot_scale_is_refused():
    m = StratifiedModel("mine", "Mine", "Synthetic")
    S, U, T = m.susceptible("S", "S", 99), m.infected("U", "U", 1), m.infected("T", "T", care="treated")
    start, stop = (m.parameter(name, 0.1, name, Fixed(0.1, "Synthetic")) for name in ("start", "stop"))
    m.infection(S, U, m.parameter("beta", 0.3, "beta", role="transmission") * U / m.N)
    m.flow(U, T, start)
    m.flow(T, U, stop)
    m.entry(S, 0.03 * m.N)
    m.exit(0.03)
    m.stratify("sex", ["female", "male"])
    m.stratify("age", ["15-49", "50+"])
    m.follow_art_counts(start, interruption=stop, most=4)
    with pytest.raises(HivfitError, match=r"test_art_counts.py, line \d+.*d / \(1 \+ d / 4\)"):
        check_fittable(m)
