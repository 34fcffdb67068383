import json
import os
import shutil
from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd
import pytest
import synthetic
from hypothesis import settings
from playwright.sync_api import sync_playwright
from running import HOSTILE, MARKUP, ROOT, Workspace, documented
from served_app import ServedFolder
from threadpoolctl import threadpool_limits

from hivfit.assessment.summary import summarise
from hivfit.data.tidy import from_text, to_text, without_strata
from hivfit.economics.allocation import allocate
from hivfit.economics.forecaster import Forecaster
from hivfit.economics.money_settings import Money
from hivfit.inference.least_squares.point_fit import point_fit
from hivfit.inference.sampling.bayes import bayesian_fit
from hivfit.inference.sampling.diagnostics import diagnose
from hivfit.models import load_model
from hivfit.projection.forecast_settings import ForecastSettings
from hivfit.report.country import CountryReport
from hivfit.report.model_results import ModelResults
from hivfit.runner.workspace import create_workspace
from hivfit.settings import FitSettings
from hivfit.tables import stacked

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
threadpool_limits(1)


@pytest.fixture(scope="session")
def kenya_table():
    """Without the rows for one sex or group."""
    return without_strata(from_text((ROOT / "data/countries/KEN.csv").read_text()))


@pytest.fixture(scope="session")
def kenya(kenya_table):
    return synthetic.data(kenya_table)


@pytest.fixture(scope="session")
def kenya_fit(kenya):
    """Fits a model to Kenya with the default settings, once for all tests."""
    made = {}

    def fit(name):
        if name not in made:
            model, options = load_model(name), FitSettings()
            point = point_fit(model, kenya, options)
            made[name] = bayesian_fit(model, kenya, options, point), point
        return made[name]

    return fit


@pytest.fixture(scope="session")
def kenya_with_strata():
    return synthetic.data(from_text((ROOT / "data/countries/KEN.csv").read_text()))


@pytest.fixture(scope="session")
def structured_fit(kenya_with_strata):
    """Kenya's, and its least-squares record."""
    model, options = load_model("structured"), FitSettings(starts=1)
    point = point_fit(model, kenya_with_strata, options)
    fit = bayesian_fit(model, kenya_with_strata, options, point)
    assert fit.status == "ok"
    return fit, point


@pytest.fixture(scope="session")
def unconverged_fit(structured_fit):
    """The start of those chains, with the status that it earns."""
    fit, point = structured_fit
    idata = fit.idata.isel(draw=slice(100))
    found = diagnose(fit.problem, idata["posterior"]["z"].values, idata["sample_stats"]["diverging"].values)
    idata.attrs = idata.attrs | {"status": found.status, "diagnostics": json.dumps(asdict(found))}
    assert found.status != "ok"
    return replace(fit, idata=idata), point


@pytest.fixture(scope="session")
def report(structured_fit, kenya_fit):
    """Of `structured` and `viral_load`."""
    fit = structured_fit[0]
    fits = [structured_fit, kenya_fit("viral_load")]
    scenarios = {
        "condoms": {"title": MARKUP, "condom_use": 0.7},
        "shock": {"art_lost": 0.2, "end": 2028},
        "aimed": {"oral_prep": {"share": 0.1}, "aim": {"group": "msm"}},
    }
    options = ForecastSettings(horizon=2031, forecast_draws=100, scenarios=scenarios)
    results = [ModelResults(fit.model, point, summarise(fit, point), {}) for fit, point in fits]
    money, checks = Money(budgets={"multiples": [0.2, 1]}), stacked([one.tables["checks"] for one in results])
    outlook = Forecaster.all_tables([fit for fit, _ in fits], options, money.costs, pd.DataFrame(), checks)
    return CountryReport(fit.data, [], results, [outlook, allocate(fits[0][0], options, money)], options)


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("no Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(scope="session")
def served_folder(tmp_path_factory, report, structured_fit, kenya_fit):
    """The app, on a folder that has the fits of `report`."""
    folder = ServedFolder(tmp_path_factory.mktemp("app"))
    folder.write_results(report, [structured_fit[0], kenya_fit("viral_load")[0]])
    with folder.serving():
        yield folder


@pytest.fixture
def served(served_folder, monkeypatch):
    """The same, as the current directory. Its config and data are put back afterwards."""
    monkeypatch.chdir(served_folder.path)
    yield served_folder
    served_folder.restore()


@pytest.fixture(scope="session")
def publishers():
    """A folder of real downloads, which the project cannot ship."""
    folder = os.environ.get("HIVFIT_PUBLISHER_FILES")
    if not folder:
        pytest.skip("HIVFIT_PUBLISHER_FILES names no folder of publishers' files")
    return Path(folder)


@pytest.fixture(scope="session")
def workspace(tmp_path_factory):
    """A small run, made once: Kenya, a hostile name and a bad file; a model of ours and a user's."""
    folder = Workspace(tmp_path_factory.mktemp("run") / "with a space")
    create_workspace(folder.path)
    countries = folder.path / "data/countries"
    for code in ("NGA", "ETH", "TZA"):
        (countries / f"{code}.csv").unlink()
    hostile = synthetic.table(synthetic.RISE_AND_FALL, bounds=0.1).assign(country=HOSTILE)
    (countries / "synthetic.csv").write_text(to_text(hostile))
    (countries / "UGA.csv").write_text("year,prevalence\n2001,5\n2002,500\n2003,5\n")
    (folder.path / "acute.py").write_text(documented("add-a-model.md"))
    with folder.config() as config:
        config |= {"models": ["viral_load", "acute.py"], "backtests": 1, "forecast_draws": 100}
    folder.first_run = folder.run()
    return folder


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests run in two processes, and those that share a slow fixture, or else a file, go to the same one."""
    naming_it = {path for path in {item.path for item in items} if b"structured_fit" in path.read_bytes()}
    for item in items:
        needs_strata = item.path in naming_it or "structured_fit" in item.fixturenames
        group = (
            "workspace" if "workspace" in item.fixturenames else "strata" if needs_strata else item.path.stem
        )
        item.add_marker(pytest.mark.xdist_group(group))
