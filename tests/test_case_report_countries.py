"""The workflow, for countries that have no prevalence."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import synthetic_cases
from running import Workspace, documented, slow
from scipy.optimize import approx_fprime

import hivfit
from hivfit.as_written.case_estimates import basis
from hivfit.as_written.country_problems import art_start_warnings, country_counts, country_problem
from hivfit.inference.sampling.coordinates import Coordinates, Network
from hivfit.models.registry import counted_form
from hivfit.runner import steps
from hivfit.runner.plan import Job, Plan
from hivfit.runner.summaries import write_summaries
from hivfit.runner.workspace import create_workspace
from studies.checks.simulated_counts import simulated

ALL_SERIES = synthetic_cases.COUNTED[1:]
DIAGNOSES = synthetic_cases.reports("diagnoses")
JOB = Job("Synthetic")


@pytest.fixture
def planned(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data/countries").mkdir(parents=True)

    def plan(text, **config):
        (tmp_path / "data/countries/Synthetic.csv").write_text(text)
        return Plan(config)

    return plan


def problem_of(plan, model):
    settings = plan.config.count_settings("Synthetic")
    return country_problem(counted_form(model), country_counts(plan.data_file(JOB)), settings)


def test_each_model_is_fitted_or_left_out_with_its_reason(planned):
    plan = planned(DIAGNOSES)
    assert not plan.countries and plan.counted.models(JOB) == ["case_reports", "cascade"]
    reasons = plan.counted.left_out(JOB)
    assert "sexes, ages" in reasons["structured"] and "no counted series" in reasons["viral_load"]
    reasons = planned(synthetic_cases.reports("aids_diagnoses")).counted.left_out(JOB)
    assert reasons["cascade"] == "it gives diagnoses, aids_deaths, and the file has aids_diagnoses"


@pytest.mark.parametrize(
    ("text", "config", "message"),
    [
        ("\n".join(DIAGNOSES.split("\n")[:6]), {}, "It has 5"),
        (DIAGNOSES.replace("2000,", "1998,10.5,\n2000,"), {}, "case_reports: {corrected: true}"),
        (DIAGNOSES + "2024,5,\n", {"case_reports": {"cumulative": True}}, "cumulative, but falls"),
        (DIAGNOSES, {"case_reports": {"complete_from": 2030}}, "no year is left"),
        (
            "year,aids_deaths,lower,upper\n" + "".join(f"{y},90,70,120\n" for y in range(2000, 2020)),
            {},
            "It has 0",
        ),
    ],
)
def test_bad_counts_are_refused_before_any_job(planned, text, config, message):
    plan = planned(text, **config)
    assert message in plan.refused["Synthetic"] and "Synthetic.csv" in plan.refused["Synthetic"]
    assert not plan.counted.names


def test_a_setting_acts_or_is_named(planned):
    own = {"Synthetic": {"art_start": 2004, "case_reports": {"complete_from": 2005}}}
    plan = planned(
        DIAGNOSES, by_country=own, case_reports={"share": 0.5}, starts=2, sampler={"draws": 60, "tune": 120}
    )
    problem, usual = problem_of(plan, "cascade"), planned(DIAGNOSES)
    (series,), whole = problem.series, problem_of(usual, "cascade").series[0]
    assert (
        series.years[series.fitted][0] == 2005 and series.output.expression == 0.5 * whole.output.expression
    )
    assert {one.name: one.since for one in problem.model.estimates}["start"] == 2004
    assert plan.counted.unused_settings(JOB) == [
        "sampler.tune",
        "starts",
    ] and not usual.counted.unused_settings(JOB)
    assert plan.counted.fit_hash(Job("Synthetic", "cascade")) != usual.counted.fit_hash(
        Job("Synthetic", "cascade")
    )


@pytest.mark.parametrize(
    ("series", "models", "expected"),
    [
        ({"diagnoses", "aids_diagnoses"}, 1, ["data", "data"]),
        ({"diagnoses", "aids_deaths"}, 2, ["data", "prior"]),
        ({"diagnoses"}, 1, ["prior", "prior"]),
        ({"aids_diagnoses", "aids_deaths"}, 2, ["prior", "prior"]),
    ],
)
def test_what_each_file_can_tell(series, models, expected):
    assert [basis(name, frozenset(series), models) for name in ("new_infections", "undiagnosed")] == expected


def test_an_assumed_start_of_art_is_warned_of_where_it_matters(planned):
    def warnings(text, **config):
        plan = planned(text, **config)
        return art_start_warnings(problem_of(plan, "case_reports"), plan.config.count_settings("Synthetic"))

    assert "1996" in warnings(whole := synthetic_cases.reports(*ALL_SERIES))[0]
    assert not warnings(whole, art_start=2004) and not warnings(DIAGNOSES)


def test_the_gradient_along_a_learnt_ridge_is_exact(planned):
    problem, rng = problem_of(planned(DIAGNOSES), "case_reports"), np.random.default_rng(0)
    size = problem.unknowns.size
    network = Network(*(0.2 * rng.standard_normal(shape) for shape in ((5, size), 5, (2, 5), (2, 5))))
    bends = rng.standard_normal((3, size, size)) / size
    coordinates, u = (
        Coordinates(np.zeros(size), 0.3 * np.eye(size), bends + bends.mT, network),
        rng.random(size),
    )
    expected = approx_fprime(u, lambda at: coordinates.density(at, problem.log_posterior)[0], 1e-6)
    np.testing.assert_allclose(
        coordinates.density(u, problem.log_posterior)[1], expected, rtol=1e-3, atol=1e-3
    )


def reported_by_own_model(planned, folder, draws):
    """The tutorial's model, with one estimate, on synthetic diagnoses. Returns the page and the summary's estimates."""
    (folder / "sixth.py").write_text(re.sub(r"m.estimate\((theta|I),.*", "", documented("your-paper.md")))
    counts = simulated(0)[["year", "diagnoses"]].to_csv(index=False)
    plan = planned(counts, models=["sixth.py"], sampler={"draws": draws})
    own, data = folder / "results/Synthetic", plan.data_file(JOB)
    assert plan.counted.models(JOB) == ["case_reports", "sixth"]
    fit, tables, page, findings = (
        own / name for name in ("fit.nc", "tables.json", "report.html", "findings.json")
    )
    steps.count_fit(
        data, "sixth.py", plan.counted.settings(JOB), own / "mode.json", fit, tables, own / "methods.tex"
    )
    made = page, own / "headline.json", findings, own / "figures/index.json"
    steps.count_report(data, [fit], [tables], ["sixth.py"], {}, [], *made)
    write_summaries(folder / "results/summary/results.xlsx", [findings], {"Synthetic": "Synthetic"})
    return page.read_text(), pd.read_csv(folder / "results/summary/case_estimates.csv")


def test_diagnoses_alone_give_no_figure_for_the_undiagnosed(planned, tmp_path):
    page, estimates = reported_by_own_model(planned, tmp_path, 600)
    assert "No fit converged" not in page and "cannot tell how many are undiagnosed" in page
    assert json.loads((tmp_path / "results/Synthetic/headline.json").read_text())["case_estimates"][1:] == [
        "",
        "",
    ]
    assert set(estimates["basis"]) == {"prior"} and "ensemble" in set(estimates["model"])
    with pytest.raises(hivfit.HivfitError, match="fit to reported counts"):
        hivfit.load_fit(tmp_path / "results/Synthetic/fit.nc")


def test_an_unconverged_fit_gives_no_headline(planned, tmp_path):
    page, estimates = reported_by_own_model(planned, tmp_path, 50)
    assert "No fit converged" in page and "acquired HIV" not in page
    assert set(estimates["model"]) == {"sixth"} and estimates["status"].str.startswith("not converged").all()
    assert "not converged" in (tmp_path / "results/Synthetic/posterior.tex").read_text()


def test_a_failed_fit_is_marked(planned, tmp_path, monkeypatch):
    def stopped(*_):
        raise RuntimeError("no start was found")

    monkeypatch.setattr("hivfit.as_written.country_fit.sample", stopped)
    page, estimates = reported_by_own_model(planned, tmp_path, 50)
    assert "failed: no start was found" in page and estimates.empty


def run_on(folder, name, text, **config):
    create_workspace(folder, {"models": ["cascade", "structured"]})
    (folder / "data/countries").mkdir(parents=True)
    (folder / f"data/countries/{name}.csv").write_text(text)
    workspace = Workspace(folder)
    with workspace.config() as own:
        own |= config
    done = workspace.run("--cores", "1")
    assert done.returncode == 0, done.stdout
    assert not workspace.planned()
    return workspace


@slow
def test_a_synthetic_country_is_recovered(tmp_path):
    text = synthetic_cases.reports(*ALL_SERIES[:3])
    workspace = run_on(tmp_path, "Synthetic", text, models=["structured"], art_start=2004)
    found, truth = workspace.summary("case_estimates").query("model == 'ensemble'"), synthetic_cases.truth()
    true = np.array([truth.loc[line.year, line.indicator] for line in found.itertuples()])
    assert len(found) == 3 * 24 and (found["basis"] == "data").all()
    held = (found["lower"] < true) & (true < found["upper"])
    assert held[found["year"] == 2023].all() and np.abs(found["median"] / true - 1).mean() < 0.15
    assert "people had HIV and no diagnosis" in (tmp_path / "results/Synthetic/report.html").read_text()
    assert "Synthetic" in (tmp_path / "results/index.html").read_text()
