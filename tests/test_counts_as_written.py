"""Fits of a model as written, against SciPy and synthetic counts from known values."""

from dataclasses import replace

import arviz as az
import numpy as np
import pandas as pd
import pytest
from running import ROOT, slow
from scipy import stats
from scipy.optimize import approx_fprime, least_squares
from typer.testing import CliRunner

import hivfit
from hivfit.as_written.count_files import read_counts
from hivfit.as_written.model_choice import compared
from hivfit.as_written.optima import plain_least_squares, posterior_mode
from hivfit.as_written.problem import build_problem, log_density
from hivfit.as_written.results import Results
from hivfit.as_written.sampling import sample
from hivfit.cli import app
from hivfit.models import Prior, Uniform, load_model
from hivfit.projection.comparison import comparison
from studies.checks.simulated_counts import TRUTH, declared, expected_counts, simulated

COUNTS = simulated(0)


@pytest.fixture(scope="module")
def problem_of(tmp_path_factory):
    def made(table=COUNTS, model=None, **options):
        path = tmp_path_factory.mktemp("counts") / "cases.csv"
        path.write_text(table if isinstance(table, str) else table.to_csv(index=False))
        return build_problem(model or declared(), read_counts(path), **options)

    return made


@pytest.fixture(scope="module")
def results(problem_of):
    return Results(sample(problem_of(), draws=400))


def means_at(problem, **values):
    own = np.array([values.get(name, 0.1) for name in problem.unknowns.names])
    return problem.solved(problem.unknowns.at(problem.unknowns.z_of(own)))[2]


def test_the_predictions_are_scipys(problem_of):
    np.testing.assert_allclose(
        means_at(problem_of(), **TRUTH), expected_counts(*TRUTH.values()).ravel(), rtol=1e-7
    )


def test_the_densities_are_scipys():
    y, mean = np.array([1.0, 7, 300]), np.array([2.5, 4, 350])
    theirs = {
        "poisson": stats.poisson(mean).logpmf(y),
        "negative_binomial": stats.nbinom(25, 25 / (25 + mean)).logpmf(y),
        "lognormal": stats.lognorm(0.2, scale=mean).logpdf(y),
    }
    for name, expected in theirs.items():
        assert log_density(name, y, mean, 0.2)[0] == pytest.approx(expected)


def test_the_gradient_is_exact_with_a_drift_a_share_a_level_and_every_distribution(problem_of):
    model = declared()
    model.estimate(model["theta"], Prior(0.2, 0.5, ""), drift=0.2, every=4, since=2007)
    model.estimate(share := model.parameter("seen", 0.8, "Share reported", share=True), Prior(0.8, 0.5, ""))
    model.reported("aids_diagnoses", distribution="poisson", share=share, complete_from=2009)
    model.reported("D", share=share)
    model.reported("prevalence")
    problem = problem_of(COUNTS.assign(D=COUNTS["diagnoses"].cumsum(), prevalence=0.2), model)
    z = np.append([-0.9, -0.8], 0.3 * np.random.default_rng(0).standard_normal(problem.unknowns.size - 2))
    differences = (
        sum(approx_fprime(z, lambda at: problem.log_posterior(at)[0], step) for step in (1e-6, -1e-6)) / 2
    )
    np.testing.assert_allclose(problem.log_posterior(z)[1], differences, rtol=1e-4, atol=1e-3)


def test_the_posterior_is_near_the_truth_and_gives_what_follows_from_it(results, tmp_path):
    rows = results.parameters().set_index("parameter")
    assert results.status == "ok"
    for name, truth in TRUTH.items():
        assert (
            abs(rows.loc[name, "median"] - truth)
            < rows.loc[name, "upper"] - rows.loc[name, "lower"]
            < 0.6 * truth
        )
    beta, theta = results.own[:, :2].T
    assert results.reproduction[:, 0] == pytest.approx(beta * 2e6 / (theta + 0.12))
    waits = results.estimates().query("quantity == 'years_to_diagnosis'")
    assert waits["median"].to_numpy() == pytest.approx(np.median(1 / (theta + 0.12)))
    results.tree().to_netcdf(tmp_path / "fit.nc", engine="h5netcdf")
    assert az.loo(az.from_netcdf(tmp_path / "fit.nc"), pointwise=True).n_data_points == 2 * len(COUNTS)


@pytest.mark.parametrize("cumulative", [False, True])
def test_plain_least_squares_is_scipys(problem_of, cumulative):
    model, table, units = declared(), COUNTS.set_index("year"), np.array([*TRUTH.values()])
    given = table.to_numpy().T
    if cumulative:
        model.reports = tuple(replace(one, cumulative=True) for one in model.reports)
        table = pd.concat([pd.DataFrame(0, [2004], table.columns), table.cumsum()]) + 900

    def errors(x):
        found = expected_counts(*x * units) - given
        return (found.cumsum(axis=1) if cumulative else found).ravel()

    theirs = least_squares(errors, np.ones(3), xtol=1e-12, ftol=1e-12)
    ours = plain_least_squares(
        *posterior_mode(problem_of(table.reset_index(names="year"), model), np.random.default_rng(0))
    )
    assert [one.value for one in ours.params.values()] == pytest.approx(theirs.x * units, rel=1e-4)
    assert ours.chisqr == pytest.approx(2 * theirs.cost, rel=1e-5)


def test_a_share_a_first_complete_year_and_a_population_all_act(problem_of):
    model = declared()
    model.reported("diagnoses", share=0.5, complete_from=2010)
    problem = problem_of(COUNTS.assign(population=2_000_500), model)
    assert problem.fitted.sum() == 2 * len(COUNTS) - 5 and problem.start["S"] == 2e6
    assert means_at(problem, **TRUTH)[-15:] == pytest.approx(expected_counts(*TRUTH.values())[0] / 2)
    assert problem_of(COUNTS.assign(population=9_000_500)).start["S"] == 9e6
    assert problem_of(first_year=1999).years[0] == 1999


@pytest.mark.parametrize(
    ("rows", "cumulative", "message"),
    [
        ("2001,-4", False, "row 3: New HIV diagnoses is -4 in 2001, and cannot be negative"),
        ("2001,4.5", False, "row 3: .* is 4.5 in 2001, which is no count of people.*--corrected"),
        ("2001,2", True, "row 3: .* is cumulative, but falls from 3 to 2"),
        ("2000,4", False, "row 3: 2000 is in row 2 too"),
        ("2001,<5", False, "row 3: .* is only a limit"),
        ("20O1,5", False, "row 3: the year '20O1' cannot be read"),
    ],
)
def test_a_bad_count_is_refused_with_its_row(problem_of, rows, cumulative, message):
    model = declared()
    model.reported("diagnoses", cumulative=cumulative)
    with pytest.raises(hivfit.HivfitError, match=f"cases.csv, {message}"):
        problem_of(f"Year,New HIV diagnoses\n2000,3\n{rows}\n2002,6\n2003,7\n2004,8\n", model)


def test_counts_corrected_for_delay_may_be_fractional(problem_of):
    assert (
        "corrections for delay" in problem_of("year,diagnoses\n2000,3\n2001,4\n2002,6\n2003,7.5\n").notes[0]
    )
    model = declared()
    model.reported("diagnoses", corrected=True)
    assert problem_of("year,diagnoses\n2000,3.5\n2001,4\n2002,6\n2003,7\n", model).series[0].values[0] == 3.5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["drug_resistance"], "has nothing to estimate"),
        (["drug_resistance", "--vary", "beta"], "beta has no bounds"),
        (
            ["drug_resistance", "--vary", "bta=0:1"],
            "--vary: unknown state or parameter 'bta'. Did you mean 'beta'",
        ),
        (["drug_resistance", "--vary", "beta=0:1", "--set", "beta=1"], "cannot be set too"),
        (["drug_resistance", "--vary", "beta=0:1"], "say which is which with --observe"),
        (["drug_resistance", "--vary", "beta=0:1", "--observe", "cases=P"], "unknown column 'cases'"),
        (
            ["viral_load", "--vary", "beta=0:1", "--observe", "diagnoses=new_infections"],
            "written in fractions",
        ),
        (["structured", "--vary", "beta=0:1"], "no published form"),
        (["case_reports", "--start", "2010"], "after the data do"),
    ],
)
def test_the_command_says_why_it_cannot_fit(tmp_path, options, message):
    COUNTS.to_csv(tmp_path / "cases.csv", index=False)
    with pytest.raises(hivfit.HivfitError, match=message):
        CliRunner().invoke(
            app, ["fit", options[0], str(tmp_path / "cases.csv"), *options[1:]], catch_exceptions=False
        )


def test_an_unconverged_fit_is_marked_and_sits_beside_the_calibrated_form(tmp_path, kenya_fit):
    kenya_fit("drug_resistance")[0].save(tmp_path / "posterior.nc")
    options = ["--vary", "beta=0:0.001", "--vary", "P=1:2000", "--draws", "50", "--out", str(tmp_path)]
    command = [
        "fit",
        "drug_resistance",
        str(ROOT / "data/countries/KEN.csv"),
        "--initial",
        "S=9000",
        *options,
    ]
    assert (
        CliRunner()
        .invoke(app, [*command, "--beside", str(tmp_path / "posterior.nc")], catch_exceptions=False)
        .exit_code
        == 2
    )
    figure, table = (
        (tmp_path / "fit_of_prevalence.svg").read_text(),
        pd.read_csv(tmp_path / "fit_parameters.csv"),
    )
    assert (
        "NOT CONVERGED" in figure
        and "Calibrated form" in figure
        and "not converged" in (tmp_path / "fit_parameters.tex").read_text()
    )
    assert table["parameter"].tolist()[-2:] == ["R0", "R0_calibrated"]


def test_the_true_model_wins_a_comparison_and_other_rows_are_refused(problem_of):
    wrong = declared()
    wrong.name, wrong.estimates = "wrong", tuple(one for one in wrong.estimates if one.name != "theta")
    table = compared([problem_of(model=wrong, changes={"theta": 0.1}), problem_of()], 3, 400, 1)
    assert table["model"].tolist() == ["simulated", "wrong"] and table["rank"].tolist() == [1, 2]
    assert table["aic"].is_monotonic_increasing and table["parameters"].tolist() == [5, 4]
    assert (table["bic"] - table["aic"]).tolist() == pytest.approx([k * (np.log(30) - 2) for k in (5, 4)])
    wrong.reported("diagnoses", complete_from=2008)
    with pytest.raises(hivfit.HivfitError, match="different rows of diagnoses"):
        compared([problem_of(), problem_of(model=wrong)], 3, 400, 1)


def test_the_workflow_compares_only_on_shared_rows(workspace):
    criteria = pd.DataFrame(
        {"model": list("abc"), "rows": list("xxy"), "aic": 1.0, "bic": 2.0, "status": ["ok", "bad", "ok"]}
    )
    backtests = pd.DataFrame({"model": list("aabcc"), "year": [1, 2, 1, 1, 2], "crps": [3, 0, 1, 2, 9]})
    found = comparison(criteria, backtests.assign(indicator="prevalence", origin=0, observed=10))
    assert found["aic"].isna().tolist() == [False, False, True]
    assert found["holdout_score"].tolist() == [0.3, 0.1, 0.2] and found["rank"].fillna(0).tolist() == [
        2,
        0,
        1,
    ]
    kenya = workspace.summary("comparison").query("country == 'KEN'")
    assert sorted(kenya["rank"]) == [1, 2] and kenya["parameters"].between(3, kenya["values"]).all()


@slow
def test_the_netherlands_converges_and_follows_its_diagnoses(publishers, problem_of):
    cases = pd.read_csv(publishers / "case_surveillance/DERIVED_netherlands_cases.csv").query(
        "data_to == 2018"
    )
    found = Results(sample(problem_of(cases, load_model("case_reports")), draws=400))
    recent = found.fit().query("series == 'diagnoses' and year >= 2000")
    assert found.status == "ok" and recent["median"].to_numpy() == pytest.approx(recent["observed"], rel=0.1)


def test_a_mistake_in_what_is_estimated_names_its_line():
    model = declared()
    with pytest.raises(
        hivfit.HivfitError, match=r"test_counts_as_written.py, line \d+: the bounds of beta must be in order"
    ):
        model.estimate(model["beta"], Uniform(2, 1))
