import os
import shutil
import signal
import subprocess

import pytest
from running import COMMAND, HOSTILE, Workspace

from hivfit.data.areas import folder_name
from hivfit.errors import HivfitError
from hivfit.fitting.storage.result import load_fit
from hivfit.pipeline.workspace import create_workspace
from hivfit.report.headline import headline
from hivfit.tables import gather, read_tables

AREA = folder_name(HOSTILE)
PROMISED = {
    "fit": "year,indicator,observed,median,lower,upper",
    "diagnostics": "rhat_max,ess_bulk_min,ess_tail_min,divergences,draws,status",
    "parameters": "parameter,published,least_squares,median,lower,upper,contraction",
    "r0": "quantity,year,median,lower,upper,p_below_1",
    "forecast": "scenario,year,indicator,median,lower,upper",
    "impact": "scenario,outcome,median,lower,upper",
}


@pytest.fixture
def copy(workspace, tmp_path):
    return Workspace(shutil.copytree(workspace.path, tmp_path / "copy"))


def sampled(jobs):
    return {job.removeprefix("Sampling: ") for job in jobs if job.startswith("Sampling")}


def test_a_bad_file_fails_the_run_but_costs_no_other_country_its_results(workspace):
    output = workspace.first_run.stdout
    assert workspace.first_run.returncode and "UGA.csv, row 3" in output and "Traceback" not in output
    assert "UGA.csv, row 3" in (workspace.path / "results/index.html").read_text()
    assert workspace.summary("diagnostics")["status"].tolist() == ["ok"] * 4


@pytest.mark.parametrize("name", PROMISED)
def test_the_summaries_keep_their_columns(workspace, name):
    table, columns = workspace.summary(name), ["country", "model", *PROMISED[name].split(",")]
    assert list(table)[: len(columns)] == columns
    assert set(table["country"]) == {"KEN", f"'{HOSTILE}"} and {"viral_load", "acute"} <= set(table["model"])
    if "median" in table:
        known = table.dropna(subset="median")
        assert known["median"].between(known["lower"], known["upper"]).all()


def test_the_forecast_continues_the_fit_and_reaches_the_horizon(workspace):
    where = "country == 'KEN' and indicator == 'prevalence'"
    forecast = workspace.summary("forecast").query(
        f"{where} and model == 'ensemble' and scenario == 'baseline'"
    )
    assert forecast["year"].tolist() == list(range(2024, 2041))
    assert forecast["median"].iloc[0] == pytest.approx(3.0, abs=0.15)
    assert workspace.summary("weights").groupby("country")["weight"].sum().to_numpy() == pytest.approx(1)


def test_a_steep_rise_and_a_fit_outside_the_bounds_are_flagged(workspace, kenya):
    folder = workspace.path / "results/KEN"
    bundles = sorted(folder.glob("*/tables.json"))
    tables = read_tables(folder / "forecast.json")
    tables |= {name: gather(bundles, name) for name in ("fit", "diagnostics")}
    found = headline(tables, kenya)
    assert not found["steep_rise"] and not found["outside_bounds"]
    tables["forecast"].loc[tables["forecast"]["year"] == 2040, "median"] = 7.0
    tables["diagnostics"]["within_bounds"] = [0.8, None]
    found = headline(tables, kenya)
    assert found["steep_rise"] and found["outside_bounds"] == ["acute"]


def test_a_second_run_does_nothing(workspace):
    assert "Nothing to be done" in workspace.run().stdout


def test_a_changed_scenario_refits_nothing(copy):
    with copy.config() as config:
        config["scenarios"]["more_condoms"]["condom_use"] = 0.7
    assert {job.split(":")[0] for job in copy.planned()} == {"Forecasts", "Report", "Summary tables", "Index"}


def test_a_changed_prior_or_an_older_data_file_refits_exactly_what_depends_on_it(copy):
    with copy.config() as config:
        config["priors"] = {"acute": {"peak": {"median": 5, "spread": 0.3}}}
    data = copy.path / "data/countries/KEN.csv"
    data.write_text(data.read_text().replace("2024,prevalence,15-49,3,", "2024,prevalence,15-49,3.1,"))
    os.utime(data, (0, 0))
    assert sampled(copy.planned()) == {"KEN, viral_load", "KEN, acute", f"{AREA}, acute"}


def test_an_edited_model_and_a_new_country_refit_only_themselves(copy):
    model = copy.path / "acute.py"
    model.write_text(model.read_text().replace("Prior(8, 0.4", "Prior(9, 0.4"))
    (copy.path / "data/countries/UGA.csv").write_text("year,prevalence\n2001,5\n2002,5\n2003,5\n")
    assert sampled(copy.planned()) == {"KEN, acute", f"{AREA}, acute", "UGA, acute", "UGA, viral_load"}


def test_a_changed_sampler_refits_everything(copy):
    with copy.config() as config:
        config["sampler"]["draws"] = 900
    assert len(sampled(copy.planned())) == 4


def test_a_removed_country_leaves_the_summaries(copy):
    for name in ("synthetic.csv", "UGA.csv"):
        (copy.path / "data/countries" / name).unlink()
    done = copy.run()
    assert done.returncode == 0 and "Sampling" not in done.stdout
    assert set(copy.summary("forecast")["country"]) == {"KEN"}
    assert "alert" not in (copy.path / "results/index.html").read_text()


def test_a_config_mistake_stops_the_run_before_any_job(copy):
    with copy.config() as config:
        config["scenarios"]["more_condoms"]["condom"] = 0.7
    done = copy.run()
    assert done.returncode and "Did you mean 'condom_use'" in done.stdout
    assert "Traceback" not in done.stdout and "Job " not in done.stdout


def test_a_killed_run_resumes_to_the_same_numbers_on_one_core_and_without_the_other_country(workspace, copy):
    lost, kept = (f"results/KEN/{model}/posterior.nc" for model in ("viral_load", "acute"))
    (copy.path / lost).unlink()
    before = (copy.path / kept).stat().st_mtime_ns
    options = [lost, kept, "--cores", "1", "--config", "countries=[KEN]"]
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen([*COMMAND, *options], cwd=copy.path, start_new_session=True, **output) as run:
        assert any("Sampling: KEN" in line for line in run.stdout)
        assert "another run" in copy.run(*options, "--rerun-incomplete").stdout
        os.killpg(run.pid, signal.SIGKILL)
    assert not (copy.path / lost).exists()
    assert copy.run(*options).returncode == 0
    assert load_fit(copy.path / lost).idata.identical(load_fit(workspace.path / lost).idata)
    assert (copy.path / kept).stat().st_mtime_ns == before


def test_snakemakes_own_report(copy):
    assert copy.run("--report", "all.html").returncode == 0
    assert "report.html" in (copy.path / "all.html").read_text()


def test_init_overwrites_nothing(workspace):
    with pytest.raises(HivfitError, match="exists already"):
        create_workspace(workspace.path)
