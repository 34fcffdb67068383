"""The size of revisions by class of country, and their draws. Every history here is synthetic."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import synthetic
from scipy import stats
from scipy.special import expit, logit

from hivfit.assessment.data_quality import DataQuality, data_quality
from hivfit.assessment.likely_range import both_bands
from hivfit.assessment.revision import REVISED, Revision, revision_class, revision_scales, with_scales_from
from hivfit.inference.problem.building import build_problem
from hivfit.models import load_model
from hivfit.settings import FitSettings
from studies.pooling.release_history import revisions, scales_table
from studies.revision_scores import revision_scores

YEARS = np.arange(1990, 2041)
FIGURES = {"tails": 5, "incidence.level": 0.4, "incidence.recent": 0.1, "incidence.early": 0.2}
# Each had two surveys by 2014; one at least; and none.
TWICE = ["BWA", "CMR", "KEN", "LSO", "MWI", "SWZ", "TZA", "UGA", "ZAF", "ZMB", "ZWE"]
ONCE = ["BDI", "BEN", "BFA", "COD", "COG", "GAB", "GHA", "GIN", "LBR", "MLI", "RWA"]
NEVER = [f"Area {number}" for number in range(200)]


def area(name, prevalence, surveys=()):
    tables = [synthetic.table([prevalence] * 35)]
    if surveys:
        tables.append(synthetic.table([prevalence] * len(surveys), years=surveys, kind="survey"))
    return synthetic.data(*(table.assign(country=name) for table in tables))


def problem_of(data):
    return build_problem(load_model("viral_load"), data, FitSettings())


@pytest.mark.parametrize(
    ("name", "prevalence", "surveys", "last_year", "expected"),
    [
        ("MWI", 7, (), 2024, "well_surveyed"),
        ("Malawi", 7, (), 2024, "well_surveyed"),
        ("MWI", 3, (), 2024, "surveyed"),
        # Malawi's first two surveys were in 2004 and 2010.
        ("MWI", 7, (), 2009, "surveyed"),
        ("MWI", 7, (), 2003, "unsurveyed"),
        ("MWI", 7, (2005,), 2009, "surveyed"),
        ("SSD", 7, (), 2024, "unsurveyed"),
        ("SSD", 7, (2020,), 2024, "surveyed"),
        ("SSD", 7, (2015, 2020), 2024, "well_surveyed"),
        ("SSD", 7, (2015, 2020), 2014, "unsurveyed"),
        ("SEN", 0.5, (), 2024, "small_epidemic"),
        ("Malawi, Zomba", 7, (2015, 2020), 2024, "other_area"),
        ("Testland", 7, (), 2024, "other_area"),
    ],
)
def test_a_class_follows_the_listed_and_the_given_surveys(name, prevalence, surveys, last_year, expected):
    quality = data_quality(area(name, prevalence, surveys), last_year)
    assert quality == expected and quality.description.startswith("countries ")


def test_only_a_survey_of_everyones_prevalence_counts():
    surveys = synthetic.table([5, 5], years=[2010, 2015], kind="survey").assign(sex="both", group="all")
    estimates = synthetic.table([5] * 35).assign(sex="both", group="all")
    for other in (surveys.assign(indicator="condom_use"), surveys.assign(group="fsw")):
        data = synthetic.data(estimates.assign(country="SSD"), other.assign(country="SSD"))
        assert data_quality(data, 2024) == DataQuality.UNSURVEYED


def test_better_data_have_narrower_revisions_and_an_unknown_area_the_widest():
    def width(data):
        return np.quantile(Revision.of(problem_of(data), 1000).shifts["prevalence"][:, -1], 0.9)

    def bounded(name, prevalence):
        return synthetic.data(synthetic.table([prevalence] * 35, bounds=0.05).assign(country=name))

    well, surveyed, unsurveyed, unknown = (
        width(bounded(*case)) for case in (("MWI", 7), ("MWI", 3), ("SSD", 3), ("Testland", 7))
    )
    assert 1.2 * well < surveyed < unsurveyed / 1.2
    assert unknown == pytest.approx(unsurveyed, rel=0.1)


def test_surveys_alone_have_no_class():
    surveys = synthetic.table([6, 5, 4.5], years=[2004, 2010, 2016], kind="survey", bounds=0.1)
    assert revision_class(problem_of(synthetic.data(surveys))) is None


@pytest.mark.parametrize("quality", DataQuality)
def test_every_class_has_shipped_scales_but_none_from_before_there_were_releases(quality):
    assert {f"{name}.level" for name in REVISED} <= set(revision_scales(quality, 2024))
    assert revision_scales(quality, 2014) == {}


def test_a_study_takes_its_own_scales_and_an_older_fit_takes_todays(tmp_path):
    problem, table = problem_of(area("MWI", 7)), tmp_path / "scales.csv"
    table.write_text(
        "quality,through,tails,incidence.level\nwell_surveyed,2020,5,2\nwell_surveyed,2025,5,9\n"
    )
    shifts = Revision.of(with_scales_from(table, problem), 2000).shifts["incidence"]
    assert np.quantile(shifts[:, -1], 0.9) == pytest.approx(2 * stats.t(5).ppf(0.9), rel=0.05)
    older = replace(problem, outlook=problem.outlook | {"revision.incidence.level": 9.0})
    np.testing.assert_array_equal(*(Revision.of(one, 50).shifts["incidence"] for one in (older, problem)))


def drawn(count, seed=0, years=YEARS):
    return Revision.drawn(FIGURES, {}, years, 2024, np.random.default_rng(seed), count).shifts


@pytest.mark.parametrize("count", [1, 2, 333, 1000])
def test_draws_are_centred_repeatable_and_the_same_for_any_horizon(count):
    for name, shifts in drawn(count).items():
        assert shifts.shape == (count, len(YEARS))
        np.testing.assert_allclose(np.median(shifts, axis=0), 0, atol=1e-12)
        np.testing.assert_allclose(shifts[:, :35], drawn(count, years=YEARS[:35])[name], atol=1e-12)


def test_draws_have_the_stated_correlations():
    ties = {"incidence.level_with_prevalence": 0.8, "incidence.level_with_recent": -0.3}
    shifts = Revision.drawn(FIGURES | ties, {}, YEARS, 2024, np.random.default_rng(0), 4000).shifts
    level = shifts["incidence"][:, 34]
    for other, tie in ((shifts["prevalence"][:, 34], 0.8), (level - shifts["incidence"][:, 30], -0.3)):
        assert np.sin(np.pi / 2 * stats.kendalltau(level, other).statistic) == pytest.approx(tie, abs=0.04)


@pytest.mark.parametrize("kept", [1000, 500, 333, 143])
def test_evenly_thinned_draws_have_under_half_the_error_of_random_ones(kept):
    # Four years on, a revision is its level and one `recent`, whose correlation is 0.6.
    curve, levels = (
        stats.t(5, scale=np.sqrt(0.4**2 + 0.1**2 + 2 * 0.6 * 0.4 * 0.1)),
        np.array([0.025, 0.1, 0.9]),
    )
    picks = np.linspace(0, 999, kept).astype(int)
    errors = [
        np.quantile(drawn(1000, seed)["incidence"][picks, 38], levels) - curve.ppf(levels)
        for seed in range(5)
    ]
    of_random = np.sqrt(levels * (1 - levels) / kept) / curve.pdf(curve.ppf(levels))
    assert (np.abs(errors) < of_random / 2).all()


def test_no_draw_has_a_corner():
    # At a corner the second difference shrinks only as the step does. On a curve it shrinks as its square.
    bends = [
        np.abs(np.diff(drawn(20, years=np.arange(1990, 2040, step))["incidence"], 2)).max()
        for step in (0.1, 0.01)
    ]
    assert bends[1] < bends[0] / 80


def history(sizes):
    """2019's release moves 2015's by `sizes`, one for each group of countries. 2025's moves them far more."""
    rows = []
    for (countries, prevalence), size in zip(((TWICE, 8), (ONCE, 2), (NEVER, 2)), sizes, strict=True):
        changes = size * stats.t(4).ppf((np.arange(len(countries)) + 0.5) / len(countries))
        rows += [
            (release, country, year, "prevalence", 100 * expit(logit(prevalence / 100) + times * change))
            for country, change in zip(countries, changes, strict=True)
            for release, times in {2015: 0, 2019: 1, 2025: 4}.items()
            for year in (2010, 2014, 2018)
            if year < release
        ]
    return pd.DataFrame(rows, columns=["release", "country", "year", "indicator", "estimate"])


def test_each_class_has_its_size_recovered_from_earlier_releases_alone():
    table = scales_table(history([0.05, 0.1, 0.2])).set_index(["through", "quality"])
    # Scales and tails trade against each other, so the 80% bands are compared.
    table = table["prevalence.level"] * stats.t(table["tails"]).ppf(0.9) / stats.t(4).ppf(0.9)
    truth = {"well_surveyed": 0.05, "surveyed": 0.1, "unsurveyed": 0.2}
    assert table[2018].to_dict() == pytest.approx(truth, rel=0.1)
    assert table.index.min()[0] == 2018 and (table[2024] > 1.3 * table[2018]).all()


def test_a_few_unsurveyed_countries_take_the_widest_scale():
    rows = history([0.05, 0.1, 0.02]).query("release < 2025 and country not in @NEVER[3:]")
    table = scales_table(rows).set_index("quality")["prevalence.level"]
    assert table["unsurveyed"] == table["surveyed"] == pytest.approx(0.1, rel=0.15)


def test_a_few_well_surveyed_countries_take_the_scale_of_the_other_surveyed_ones():
    rows = history([0.05, 0.1, 0.3]).query("release < 2025 and country not in @TWICE[3:]")
    table = scales_table(rows).set_index("quality")["prevalence.level"]
    assert table["well_surveyed"] == table["surveyed"] < table["unsurveyed"] / 2


def test_a_revision_has_the_class_that_its_country_had_at_the_time():
    # Angola's first survey was in 2015.
    rows = history([0.05, 0.1, 0.2]).replace({"country": {"Area 100": "AGO"}})
    classes = revisions(rows, 2024).query("country == 'AGO'").set_index("release")["quality"]
    assert classes.to_dict() == {2015: "unsurveyed", 2019: "surveyed"}


def test_scores_show_one_scale_for_all_to_be_too_wide_for_the_best_data():
    rows = history([0.03, 0.1, 0.3]).query("release < 2025 and country not in @NEVER[::2]")
    scores = revision_scores(rows).set_index(["quality", "scales"])
    assert set(scores["releases"]) == {"all"}
    assert scores.loc[("unsurveyed", "class"), ["held_80", "held_95"]].tolist() == pytest.approx(
        [0.8, 0.95], abs=0.03
    )
    assert scores.loc[("well_surveyed", "epidemic"), "held_80"] == 1
    assert scores.loc[("well_surveyed", "class"), "held_80"] == pytest.approx(0.8, abs=0.1)


@pytest.mark.parametrize("shape", [(100, 2), (101, 2, 3)])
def test_the_bands_median_is_numpys_and_one_value_is_a_plain_number(shape):
    paired = np.random.default_rng(0).lognormal(size=shape)
    bands = both_bands(paired)
    assert bands["median"] == pytest.approx(np.median(paired[:, 1], axis=0))
    assert all(isinstance(value, float) for value in bands.values()) == (len(shape) == 2)
    paired[3] = np.nan
    assert np.isnan(both_bands(paired)["median"]).all()
