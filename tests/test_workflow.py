import base64
import os
import re
import shutil
import signal
import subprocess
import time

import openpyxl
import pandas as pd
import pytest
from running import COMMAND, HOSTILE, ROOT, Workspace, slow

from hivfit.data.areas import folder_name
from hivfit.errors import HivfitError
from hivfit.inference.storage.result import load_fit
from hivfit.report.canvas import panel
from hivfit.runner.workspace import create_workspace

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


def test_each_fit_has_its_tables_and_methods_for_a_manuscript(workspace):
    folder = workspace.path / "results/KEN/viral_load"
    posterior, assumed = (
        pd.read_csv(folder / f"manuscript/{name}.csv", index_col=0) for name in ("posterior", "parameters")
    )
    draws = pd.read_csv(folder / "draws.csv")[posterior.index]
    assert posterior["upper"].to_numpy() == pytest.approx(draws.quantile(0.975), rel=1e-4)
    assert (assumed["value"].isna() == assumed.index.isin(posterior.index)).all()
    assert (folder / "manuscript/posterior.tex").read_text().count(r"\\") == len(posterior) + 1
    methods = (folder / "manuscript/methods.tex").read_text()
    assert all(
        words in methods
        for words in ("seed 2025", "4 chains", "prevalence (estimate, ages 15-49, 1990-2024)")
    )


def test_a_run_says_little_and_ends_with_what_it_made(workspace):
    lines = workspace.first_run.stdout.splitlines()
    assert len(lines) < 15 and "Job " not in workspace.first_run.stdout
    assert re.search(r"Kenya is ready: results/KEN/report.html. About .* left", workspace.first_run.stdout)
    assert "4 of 4 fits converged" in workspace.first_run.stdout and "Open results/index.html" in lines


@slow
def test_an_earlier_countrys_jobs_all_come_first(copy):
    planned = copy.run("--touch", "--verbose", "--forceall", "--cores", "1").stdout
    countries = [
        name
        for name in re.findall(r"^Job \d+: [\w ]+: ([^,\n]+)", planned, re.MULTILINE)
        if name in ("KEN", AREA)
    ]
    assert len(countries) == 24 and len(set(countries[:12])) == 1


def test_the_workbook_agrees_with_the_tables_explains_its_columns_and_keeps_text_as_text(workspace):
    book = openpyxl.load_workbook(workspace.path / "results/summary/results.xlsx")
    explained = {(sheet, column) for sheet, column, _ in book["columns"].values}
    assert all((sheet.title, cell.value) in explained for sheet in book.worksheets[1:] for cell in sheet[1])
    assert {(cell.value, cell.data_type) for cell in book["weights"]["A"][1:]} == {
        ("KEN", "s"),
        (HOSTILE, "s"),
    }
    header, *rows = book["impact"].values
    expected = workspace.summary("impact").query("model == 'ensemble'")["median"]
    assert pd.DataFrame(rows, columns=header)["median"].to_numpy() == pytest.approx(expected, nan_ok=True)


def test_a_changed_cost_refits_nothing(copy):
    with copy.config() as config:
        config["costs"] = {"discount": 0.05}
    assert {job.split(":")[0] for job in copy.planned()} == {"Forecasts", "Report", "Summary tables", "Index"}


def test_a_second_run_fails_on_the_bad_file_again_and_redoes_only_the_index(copy):
    done = copy.run()
    assert done.returncode and "UGA.csv, row 3" in done.stdout
    assert "working on the summaries" in done.stdout


@slow
def test_results_without_snakemakes_records_are_redone_exactly_where_they_are_stale(copy):
    shutil.rmtree(copy.path / ".snakemake")
    assert len(sampled(copy.planned("--config", "seed=1"))) == 4
    assert copy.planned() == {"Index"}
    with copy.config() as config:
        config["priors"] = {"acute": {"peak": {"median": 5, "spread": 0.3}}}
    tomorrow = time.time() + 24 * 3600
    for path in (copy.path / "results").rglob("*"):
        os.utime(path, (tomorrow, tomorrow))
    assert sampled(copy.planned()) == {"KEN, acute", f"{AREA}, acute"}


@slow
def test_a_result_from_elsewhere_or_a_deleted_one_is_made_again(copy):
    results = copy.path / "results"
    foreign, own = (results / area / "acute/backtest.json" for area in (AREA, "KEN"))
    dated = own.stat()
    shutil.copyfile(foreign, own)
    os.utime(own, ns=(dated.st_atime_ns, dated.st_mtime_ns))
    (results / "papers/acute.json").unlink()
    jobs = copy.planned()
    assert {"Backtests: KEN, acute", "Published form: acute"} <= jobs and not sampled(jobs)


@slow
def test_changed_code_redoes_what_it_can_change(copy, tmp_path):
    checkout = tmp_path / "checkout"
    for folder in ("hivfit", "workflow"):
        shutil.copytree(ROOT / folder, checkout / folder)
    shutil.copy(ROOT / "Snakefile", checkout)
    copy.import_first_from(checkout)

    def planned_after_editing(name):
        with (checkout / "hivfit" / name).open("a") as source:
            source.write("\n")
        return {job.split(":")[0] for job in copy.planned()}

    after_a_style = planned_after_editing("report/static/style.css")
    assert "Report" in after_a_style and not after_a_style & {"Sampling", "Backtests"}
    assert {"Sampling", "Backtests"} <= planned_after_editing("indicators.py")


def test_a_models_new_title_reaches_the_reports(copy):
    model = copy.path / "acute.py"
    model.write_text(model.read_text().replace("Acute and chronic infection", "Two stages"))
    assert "Report: KEN" in copy.planned()


@slow
def test_a_users_braces_stay_text_in_titles_and_file_names(copy):
    title = "Costs {model} {0} {{ 1 + 1 }} $5 to $10, 100%"
    shutil.rmtree(copy.path / ".snakemake")
    countries = copy.path / "data/countries"
    (countries / "synthetic.csv").unlink()
    (countries / "KEN.csv").rename(countries / "{draft} 2.csv")
    (countries / "UGA.csv").rename(countries / "{bad}.csv")
    (copy.path / "acute.py").rename(copy.path / "{mine}.py")
    with copy.config() as config:
        config["models"] = ["viral_load", "{mine}.py"]
        config["scenarios"] = {"condoms": {"title": title, "condom_use": 0.6}}
    assert "{bad}.csv, row 3" in copy.run("--forcerun", "forecast").stdout
    assert title in (copy.path / "results/KEN/report.html").read_text()
    assert "{bad}.csv, row 3" in (copy.path / "results/index.html").read_text()


def test_dollar_signs_in_a_figures_label_stay_text():
    label = r"Tests at $5 {each}, or 10% off_ at $4"
    with panel("Title") as plot:
        plot.axes.set_xlabel(label)
        assert label in base64.b64decode(plot.done("name", "", pd.DataFrame()).image).decode()


def test_deleting_all_output_leaves_only_the_logs(copy):
    assert copy.run("--delete-all-output").returncode == 0
    results = copy.path / "results"
    assert {path.relative_to(results).parts[0] for path in results.rglob("*") if path.is_file()} == {"logs"}


def test_a_jobs_benchmark_has_snakemakes_columns_and_only_its_own_cpu_time(workspace):
    timing = pd.read_csv(workspace.path / "results/benchmarks/rules/index.tsv", sep="\t")
    assert " ".join(timing) == "s h:m:s max_rss max_vms max_uss max_pss io_in io_out mean_load cpu_time"
    logged = re.search(r" cpu_s=(\S+)", (workspace.path / "results/logs/index.log").read_text())[1]
    assert timing["cpu_time"].item() == float(logged)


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


@slow
def test_a_removed_country_leaves_the_summaries(copy):
    for name in ("synthetic.csv", "UGA.csv"):
        (copy.path / "data/countries" / name).unlink()
    done = copy.run()
    assert done.returncode == 0 and "working on the summaries" in done.stdout
    assert set(copy.summary("forecast")["country"]) == {"KEN"}
    assert "alert" not in (copy.path / "results/index.html").read_text()
    assert "Nothing to be done" in copy.run().stdout


def test_a_config_mistake_stops_the_run_before_any_job(copy):
    with copy.config() as config:
        config["scenarios"]["more_condoms"]["condom"] = 0.7
    done = copy.run()
    assert done.returncode and "Did you mean 'condom_use'" in done.stdout
    assert "Traceback" not in done.stdout and "is working on" not in done.stdout


@slow
def test_a_killed_run_resumes_to_the_same_numbers_on_one_core_and_without_the_other_country(workspace, copy):
    lost, kept = (f"results/KEN/{model}/posterior.nc" for model in ("viral_load", "acute"))
    (copy.path / lost).unlink()
    before = (copy.path / kept).stat().st_mtime_ns
    options = [lost, kept, "--verbose", "--cores", "1", "--config", "countries=[KEN]"]
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen([*COMMAND, *options], cwd=copy.path, start_new_session=True, **output) as run:
        assert any("Sampling: KEN" in line for line in run.stdout)
        # Held still, or the fit could end while the second run starts.
        os.killpg(run.pid, signal.SIGSTOP)
        try:
            assert "another run" in copy.run(*options, "--rerun-incomplete").stdout
        finally:
            os.killpg(run.pid, signal.SIGKILL)
    assert not (copy.path / lost).exists()
    assert copy.run(*options).returncode == 0
    assert load_fit(copy.path / lost).idata.identical(load_fit(workspace.path / lost).idata)
    assert (copy.path / kept).stat().st_mtime_ns == before


@slow
def test_snakemakes_own_report(copy):
    assert copy.run("--report", "all.html").returncode == 0
    assert "report.html" in (copy.path / "all.html").read_text()


def test_init_overwrites_nothing(workspace):
    with pytest.raises(HivfitError, match="exists already"):
        create_workspace(workspace.path)
