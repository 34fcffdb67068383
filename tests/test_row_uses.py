"""Adding data never loses data, and every row is accounted for."""

from collections import Counter

import pytest
import synthetic

from hivfit.fitting.problem.building import build_problem
from hivfit.models import load_model
from hivfit.settings import FitSettings

ESTIMATES = synthetic.table(synthetic.RISE_AND_FALL)


def problem_for(*tables, model="cascade"):
    return build_problem(load_model(model), synthetic.data(*tables), FitSettings())


def fitted(problem):
    return {(series.indicator, year) for series in problem.series for year in series.years}


def use_of(problem, indicator, kind, year):
    (entry,) = [e for e in problem.row_uses if (e.indicator, e.kind) == (indicator, kind) and year in e.years]
    return entry.use


@pytest.mark.parametrize("model", ["cascade", "viral_load"])
@pytest.mark.parametrize("kind", ["survey", "estimate"])
@pytest.mark.parametrize(
    ("indicator", "age", "value"),
    [
        ("art_coverage", "15-49", 73),
        ("art_coverage", "all", 73),
        ("know_status", "15-64", 80),
        ("prevalence", "15-64", 4.9),
        ("plhiv", "15-49", 1e6),
        ("aids_deaths", "15-49", 2e4),
    ],
)
def test_one_more_row_displaces_no_series(kenya_table, model, kind, indicator, age, value):
    row = synthetic.table([value], years=[2018], indicator=indicator, age=age, kind=kind).assign(
        country="KEN"
    )
    before, after = (problem_for(kenya_table, *extra, model=model) for extra in ([], [row]))
    assert fitted(before) <= fitted(after)
    for role in ("treatment", "transmission"):
        assert list(before.walks[role].steps) == list(after.walks[role].steps)


def test_one_row_for_older_ages_does_not_displace_a_series_of_counts():
    counts = synthetic.table([50_000] * 30, indicator="plhiv")
    base = [ESTIMATES, counts, synthetic.table([1e6] * 30, indicator="population")]
    older = synthetic.table([60_000], years=[2010], indicator="plhiv", age="15+")
    assert fitted(problem_for(*base, older)) == fitted(problem_for(*base))


def test_five_surveys_and_one_estimate_are_all_fitted():
    surveys = synthetic.table([6, 5.5, 5, 4.5, 4], years=range(1998, 2019, 5), kind="survey")
    problem = problem_for(surveys, synthetic.table([4], years=[2018]))
    assert sorted(len(series.years) for series in problem.series) == [1, 5]


def test_a_survey_that_the_estimates_cannot_have_used_is_fitted():
    problem = problem_for(ESTIMATES, synthetic.table([5, 3], years=[2010, 2021], kind="survey"))
    assert use_of(problem, "prevalence", "survey", 2010) == "only shown"
    assert use_of(problem, "prevalence", "survey", 2021) == "fitted" and problem.last_data_year == 2021


@pytest.mark.parametrize("model", ["cascade", "viral_load"])
def test_every_row_has_one_use_and_the_fitted_ones_are_those_in_the_likelihood(kenya_table, model):
    extra = [
        synthetic.table([3, ""], years=[2015, 2016], age="15-24"),
        synthetic.table([0], years=[1995], indicator="art_coverage", age="all"),
        synthetic.table([9], years=[2015]).assign(sex="female", group="all"),
    ]
    tables = [t.assign(country="KEN", sex=t.get("sex", "both"), group="all") for t in (kenya_table, *extra)]
    problem = problem_for(*tables, model=model)
    entered = Counter((e.indicator, e.age, e.kind, e.sex, year) for e in problem.row_uses for year in e.years)
    given = [
        row for t in tables for row in t[["indicator", "age", "kind", "sex", "year"]].itertuples(index=False)
    ]
    assert entered == Counter(map(tuple, given))
    assert all(entry.reason for entry in problem.row_uses if entry.use != "fitted")
    uses = [(e.indicator, year) for e in problem.row_uses if e.use == "fitted" for year in e.years]
    assert set(uses) == fitted(problem) and len(uses) == len(problem.arrays.points)
