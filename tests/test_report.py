"""The report and the brief, for a fit with strata and budgets, and for one that failed."""

import io
import re
import subprocess
from dataclasses import replace
from string import Formatter
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
import synthetic
from changed_reports import changed
from pypdf import PdfReader
from rich.console import Console
from running import COMMAND, HOSTILE, MARKUP, Workspace, slow

import hivfit
from hivfit.assessment.summary import summarise
from hivfit.economics.allocation import allocate
from hivfit.economics.money_settings import Money
from hivfit.inference.least_squares.point_fit import point_fit
from hivfit.inference.sampling.bayes import bayesian_fit
from hivfit.models import load_model
from hivfit.projection.forecast_settings import ForecastSettings
from hivfit.report.brief import write_brief
from hivfit.report.budget_figures import BudgetFigures
from hivfit.report.country import CountryReport, ModelResults
from hivfit.report.findings import FindingWriter
from hivfit.report.language import language
from hivfit.report.sections import SECTIONS, Section
from hivfit.report.selection import Selection
from hivfit.results.schemas import SUMMARY_TABLES
from hivfit.runner.progress import RunProgress
from hivfit.settings import FitSettings


def pages(report, folder):
    report.write(folder / "report.html")
    write_brief(folder / "brief.pdf", report)
    brief = PdfReader(io.BytesIO((folder / "brief.pdf").read_bytes())).pages
    assert len(brief) == 2
    return (folder / "report.html").read_text(), " ".join(
        " ".join(page.extract_text() for page in brief).split()
    )


def test_the_briefs_figures_are_the_tables_and_a_users_text_stays_text(report, tmp_path):
    page, brief = pages(report, tmp_path)
    where = "model == 'ensemble' and scenario == 'expected' and indicator == 'new_infections_15plus' and year == 2030"
    median, lower, upper = (
        f"{float(f'{x:.2g}'):,.0f}"
        for x in report.tables["forecast"].query(where).iloc[0][["median", "likely_lower", "likely_upper"]]
    )
    assert f"{median} ({lower} to {upper}) in 2030" in brief and MARKUP in brief
    sections = [
        "stands",
        "going",
        "choices",
        "who",
        "trust",
        "agreement",
        "reproduction",
        "models",
        "demonstration",
    ]
    assert re.findall(r'<section id="(\w+)"', page)[:9] == sections
    assert page.count("The unit costs are illustrative") == 1 and "prior only" in page
    assert "cannot pay for what is protected" in page
    assert visible(page).count("from a loss of treatment") == 1 and "from a loss of treatment" in brief


def visible(page):
    return re.sub(r"<script.*?</script>|<img.*?>|href=\"data:.*?\"", "", page, flags=re.DOTALL)


def with_own_costs(report):
    own = [
        {
            name: table.assign(illustrative=False) if "illustrative" in table else table
            for name, table in bundle.items()
        }
        for bundle in report.outlooks
    ]
    return replace(report, outlooks=own)


def test_money_stays_out_of_the_opening_and_the_brief_until_the_costs_are_the_users(report, tmp_path):
    def advice(own):
        page, brief = pages(own, tmp_path)
        opening = visible(page[page.index('id="opening"') : page.index("<section")])
        return [bool(re.search(r"budget|best value|Added cost|USD", text, re.I)) for text in (opening, brief)]

    assert advice(report) == [False, False]
    assert not {"allocation", "costs", "acceptability"} & set(report.findings_table()["table"])
    assert advice(with_own_costs(report)) == [True, True]


def test_a_budgets_chart_and_table_give_the_same_statistic(report):
    plan = report.selection.main_plan
    drawn = []
    with patch("matplotlib.axes.Axes.plot", lambda _, x, y, *style, **options: drawn.extend(np.ravel(y))):
        list(BudgetFigures(report.selection, language("en")).budgets())
    assert plan["dalys_median"] in drawn and plan["dalys_averted"] not in drawn


@pytest.mark.parametrize(
    ("typed", "printed"),
    [
        (155e6, "155 million"),
        (155.5e6, "155.5 million"),
        (155_123_456, "155,123,456"),
        (1250, "1,250"),
        (0.03, "0.03"),
    ],
)
def test_a_number_that_the_user_typed_is_never_rounded(typed, printed):
    assert language("en").exact(typed) == printed


def test_a_typed_budget_is_quoted_whole(report, tmp_path):
    planned = report.outlooks[1]["allocation"].assign(amount=155e6, amount_given=True)
    page = pages(replace(report, outlooks=[report.outlooks[0], {"allocation": planned}]), tmp_path)[0]
    assert (
        "155 million" in page
        and "160 million" not in visible(page).split('id="budget"')[1].split("</table>")[0]
    )


def test_no_sentence_blames_a_group():
    for code in ("en", "fr"):
        phrases = " ".join(text for text in language(code).phrases.values() if isinstance(text, str))
        assert not re.search(r"pass(es)? (HIV )?on|spread|transmettent|contractent", phrases)


def test_a_value_that_differs_from_the_file_has_the_files_beside_it(report, tmp_path):
    assert not report.selection.disagreements("structured").at("new_infections", "both", "0-14", "all")
    report = changed(
        report,
        "agreement",
        lambda rows: rows.assign(agrees=rows["agrees"].mask(rows["age"] == "0-14", False)),
    )
    page, brief = pages(report, tmp_path)
    children = page[page.index("<th>People, ages 0-14") :].split("</tr>")[0]
    given = report.selection.disagreements("structured").at("new_infections", "both", "0-14", "all")
    assert given["given"] == "4300" and "file: 4,300" in children and "differs from the file" in children
    assert "By the file, 4,300 children" in brief


def test_a_failed_check_is_at_the_top_of_the_page_and_the_brief_and_in_the_index(report, tmp_path):
    assert "failed a check" not in pages(report, tmp_path)[0]
    halved = report.outlooks[0] | {"weights": report.outlooks[0]["weights"].eval("weight = weight / 2")}
    broken = replace(report, outlooks=[halved, report.outlooks[1]])
    page, brief = pages(broken, tmp_path)
    assert (
        page.index("they add up to 0.5") < page.index('id="first-figures"')
        and "failed a check" in brief[:400]
    )
    assert broken.index_entry()["attention"][0].startswith("A check failed")


@pytest.mark.parametrize(
    ("shock", "warned"),
    [
        ({"art_lost": 0.2, "months": 3}, True),
        ({"interruption": 0.1}, True),
        ({"on_art": {2027: 900_000}}, True),
        ({"prep_lost": 0.2}, False),
    ],
)
def test_any_loss_of_art_is_warned_of(report, shock, warned):
    scenarios = report.settings.scenarios | {"shock": shock}
    assert Selection(report.tables, ForecastSettings(scenarios=scenarios)).has_art_loss == warned


@pytest.mark.parametrize(("later", "warned"), [(1_400_000, True), (1_600_000, False)])
def test_a_number_on_art_that_saves_lives_is_warned_of_only_if_it_falls(later, warned):
    impact = pd.DataFrame(
        [{"scenario": "plan", "outcome": "deaths_averted", "represented": True, "median": 10}]
    )
    settings = ForecastSettings(scenarios={"plan": {"on_art": {2027: 1_500_000, 2029: later}}})
    assert Selection({"impact": impact}, settings).has_art_loss == warned


@pytest.mark.parametrize(("model", "warned"), [("viral_load", True), ("structured", False)])
def test_testing_is_warned_of_where_the_model_has_no_cd4_bands(report, model, warned):
    scenarios = report.settings.scenarios | {"condoms": {"testing": 2}}
    with patch.object(Selection, "ranking_model", model):
        assert (
            replace(report.selection, settings=ForecastSettings(scenarios=scenarios)).understates_testing
            == warned
        )


def test_french_has_french_numbers_and_says_that_a_model_translated_it(report, tmp_path):
    page, brief = pages(replace(report, language_code="fr"), tmp_path)
    assert "Kenya : le VIH" in brief and "1 300 000" in brief and "traduit par un modèle" in brief
    assert not re.search(r"\d\.\d\d?\b(?<!0\.1)(?!\.)|(?<!\b0)(?<=\d),\d{3}|\d%", brief)
    assert '<div id="opening" lang="fr">' in page and "1\u202f300\u202f000" in page


def test_french_numbers_and_names():
    french = language("fr")
    assert [french.number(x) for x in (0.82, 12345, 1.26e6, 3e9)] == [
        "0,82",
        "12\u202f000",
        "1,3 million",
        "3,0 milliards",
    ]
    assert french.country("CMR") == "Cameroun" and french.chance(0.999) == "plus de 99\u202f%"


def test_both_languages_have_the_same_phrases_with_the_same_fields():
    def fields(code):
        phrases = {key: text for key, text in language(code).phrases.items() if isinstance(text, str)}
        return {
            key: {field for _, field, _, _ in Formatter().parse(text) if field}
            for key, text in phrases.items()
        }

    assert fields("en") == fields("fr")


def test_a_new_section_needs_no_template_and_falls_back_on_english(report, tmp_path, monkeypatch):
    class Weights(FindingWriter):
        def weights(self):
            return self.finding(
                "weights", "A new finding", table=[["Model", "Rank"], ["viral_load", "first"]]
            )

    monkeypatch.setitem(SECTIONS, "weights", Section(Weights))
    monkeypatch.setitem(language("en").phrases, "question_weights", "A new question")
    page, brief = pages(replace(report), tmp_path)
    section = page.split('<section id="weights">')[1].split("</section>")[0]
    assert all(text in section and text in brief for text in ("A new finding", "first"))
    assert '<a href="#weights">A new question</a>' in page
    assert language("fr").phrase("question_weights") == "A new question"


def test_a_real_runs_tables_match_their_schemas(report):
    tables = report.tables | {"findings": report.findings_table()}
    for name in SUMMARY_TABLES.keys() & tables.keys():
        assert len(SUMMARY_TABLES[name].conformed(tables[name].assign(country="KEN"))) == len(tables[name])


def test_an_unconverged_fit_is_marked_in_the_opening_too(report, tmp_path):
    mark = "This rests on a fit that did not converge"
    assert mark not in pages(report, tmp_path)[0]
    doubtful = [
        {name: table.assign(status="not converged: R-hat") for name, table in report.outlooks[1].items()}
    ]
    page = pages(with_own_costs(replace(report, outlooks=[report.outlooks[0], *doubtful])), tmp_path)[0]
    assert mark in page[page.index('href="#budget"') : page.index("<section")]


@slow
def test_people_and_amounts_of_money_are_not_set_against_a_model_that_is_per_head(report, tmp_path):
    data, model = synthetic.data(synthetic.table([9.0, 8.8, 8.5])), load_model("structured")
    options = FitSettings(starts=1, sampler={"chains": 2, "tune": 100, "draws": 100, "retries": 0})
    fit = bayesian_fit(model, data, options, point_fit(model, data, options))
    scenarios = {"people": {"oral_prep": 150000}, "share": {"oral_prep": {"share": 0.1}}}
    found = hivfit.forecast(fit, scenarios, horizon=2028, lever_inputs={"prep_today": 80000})
    impact = found["impact"].query("outcome == 'infections_averted'").set_index("scenario")
    assert impact["represented"].to_dict() == {"people": False, "share": True}
    assert "no population" in impact.loc["people", "warning"]
    assert found["lever_inputs"].query("input == 'prep_today'")["basis"].item() == "regional prior"
    for budgets in ({"amounts": [2e8]}, {"floors": {"testing": 1e6}}):
        with pytest.raises(hivfit.HivfitError, match="need the country's population"):
            hivfit.allocate(fit, budgets)
    unplanned = allocate(fit, report.settings, Money(budgets={"amounts": [2e8]}))
    for text in pages(replace(report, outlooks=[report.outlooks[0], unplanned]), tmp_path):
        assert "No budget was planned" in text and "has no population" in text


def test_a_failed_fit_gets_a_report_and_a_brief_that_say_so(tmp_path):
    data, model = (
        synthetic.data(synthetic.table(["<0.1"] * 2).assign(country=HOSTILE)),
        load_model("viral_load"),
    )
    point = point_fit(model, data, FitSettings())
    fit = bayesian_fit(model, data, FitSettings(), point)
    report = CountryReport(
        data, [], [ModelResults(model, point, summarise(fit, point), {})], [{}], ForecastSettings()
    )
    page, brief = pages(report, tmp_path)
    assert fit.failed and "there is no forecast" in brief and "0 of 1" in brief and "failed:" in page
    assert report.index_entry()["attention"][0].startswith("viral_load: failed")


def test_a_terminal_shows_each_countrys_share_and_the_time_left():
    progress = RunProgress()
    for job in (f"posterior/{code}/{model}" for code in ("KEN", "TZA") for model in ("a", "b")):
        progress.expect(job)
    progress.begin({"KEN": "Kenya", "TZA": "Tanzania"}, [])
    progress.finish("posterior/KEN/a")
    progress.start("posterior/KEN/b", "Sampling: KEN, b")
    console = Console(file=io.StringIO(), width=80)
    console.print(progress._bars())
    assert re.search(
        r"Kenya .* 5\d% +sampling *\nTanzania .* 0% +waiting *\nAbout \d+ seconds left",
        console.file.getvalue(),
    )


@slow
def test_quick_goes_from_a_download_to_a_report_in_an_empty_folder(tmp_path):
    (tmp_path / "download.csv").write_text(synthetic.minimal_csv())
    (folder := Workspace(tmp_path / "empty")).path.mkdir()
    command = [*COMMAND[:-1], "quick", "--country", "Zambia"]
    assert subprocess.run([*command, "../nothing.csv"], cwd=folder.path).returncode and not any(
        folder.path.iterdir()
    )
    subprocess.run([*command, "../download.csv"], cwd=folder.path, check=True)
    assert folder.summary("diagnostics")[["country", "model", "status"]].values.tolist() == [
        ["ZMB", "cascade", "ok"]
    ]
    assert (folder.path / "results/ZMB/brief.pdf").is_file() and not folder.planned()
