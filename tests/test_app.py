"""What the app answers, against the Python interface and the report."""

import io
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from running import HOSTILE, slow
from served_app import CONFIG, SHEET, ServedFolder, change

import hivfit
from hivfit.app.answer_view import BANDS
from hivfit.app.level_forms import forms_of
from hivfit.app.phrases import app_language
from hivfit.app.turns import SupersededError, Turns
from hivfit.economics.allocation import allocate
from hivfit.economics.forecaster import Forecaster
from hivfit.economics.money_settings import Costs, Money
from hivfit.interventions.lever_registry import LEVERS
from hivfit.projection.forecast_settings import ForecastSettings
from hivfit.report.cautions import model_warnings, scenario_warnings
from hivfit.tables import row, rows

ENGLISH = app_language("en")
# The controls, and the scenario that a user would write for them.
SAME = {
    "condoms": ([change("condom_use", 60, ramp=3)], {"start": 2027, "ramp": 3, "condom_use": 0.6}),
    "stock_out": (
        [change("art_lost", 200_000, "people", 2028, months=6)],
        {"start": 2028, "months": 6, "art_lost": {"people": 200_000}},
    ),
    "held": (
        [change("on_art", 1_050_000, "people_held", ramp=2, end=2030)],
        {"on_art": {2028: 1_050_000, 2030: 1_050_000}, "start": 2027},
    ),
    "aimed": (
        [
            change("oral_prep", 40, "percent_of_uninfected", group="sex_workers"),
            change("testing", 2, "multiple", 2029),
        ],
        {"combine": ["prep", "tests"]},
    ),
    "restored": (
        [change("art_restored", 50, start=2028)],
        {"against": "shock", "start": 2028, "art_restored": 0.5},
    ),
    "on_expected": ([change("prep", 20)], {"against": "expected", "start": 2027, "prep": 0.2}),
}
PARTS = {
    "prep": {"start": 2027, "oral_prep": {"share": 0.4}, "aim": {"group": "sex_workers"}},
    "tests": {"start": 2029, "testing": 2},
    "shock": yaml.safe_load(CONFIG)["scenarios"]["shock"],
}


@pytest.fixture(scope="module")
def fits(structured_fit, kenya_fit):
    return [structured_fit[0], kenya_fit("viral_load")[0]]


@pytest.fixture(scope="module")
def tables(fits, report):
    """What the workflow gives for the same scenarios and draws."""
    scenarios = PARTS | {name: written for name, (_, written) in SAME.items()}
    settings = ForecastSettings(
        horizon=2031, forecast_draws=100, scenarios=scenarios, periods={"grant": [2028, 2030]}
    )
    return Forecaster.all_tables(fits, settings, Costs(), pd.DataFrame(), report.tables["checks"])


def totals(answer):
    return {total["key"]: total["numbers"] for total in answer["scenario"]["totals"]}


def assert_same(numbers, line):
    assert numbers == pytest.approx({part: line[part] for part in numbers}, rel=1e-9)


@pytest.mark.parametrize(
    ("name", "model"),
    [*((name, "ensemble") for name in SAME), ("condoms", "viral_load"), ("aimed", "structured")],
)
def test_an_answer_is_the_workflows(served, tables, name, model):
    changes, written = SAME[name]
    against = written.get("against", "baseline")
    answer = served.answer(*changes, model=model, against=against)
    found = totals(answer)
    for outcome in ("infections_averted", "deaths_averted"):
        assert_same(found[outcome], row(tables["impact"], model=model, scenario=name, outcome=outcome))
    for quantity in ("cost", "dalys_averted") if model != "viral_load" else ():
        assert_same(found[quantity], row(tables["costs"], model=model, scenario=name, quantity=quantity))
    assert [chart["indicator"] for chart in answer["charts"]] == [
        "new_infections",
        "aids_deaths",
        "prevalence",
        "Re",
    ]
    for chart in answer["charts"]:
        own = pd.DataFrame(rows(tables["forecast"], model=model, scenario=name, indicator=chart["indicator"]))
        np.testing.assert_allclose(chart["lines"][0]["points"], own[["year", *BANDS]], rtol=1e-9)
        beside = rows(
            tables["status_quo"], rests_on=own["rests_on"][0], against=against, indicator=chart["indicator"]
        )
        np.testing.assert_allclose(
            chart["references"][0]["points"], pd.DataFrame(beside)[["year", *BANDS]][-12:], rtol=1e-9
        )


def test_an_answer_is_that_of_hivfit_forecast(served, fits):
    served.config.write_text(CONFIG.replace("forecast_draws: 100\n", ""))
    changes, written = SAME["condoms"]
    impact = hivfit.forecast(fits[1], {"own": written}, horizon=2031)["impact"]
    answer = served.answer(*changes, model="viral_load")
    assert answer["status"] == "On all 1,000 draws."
    assert_same(totals(answer)["deaths_averted"], row(impact, model="viral_load", outcome="deaths_averted"))


@pytest.mark.parametrize("ages", ["15-49", "15+"])
def test_totals_over_chosen_years_are_those_of_a_period(served, tables, ages):
    answer = served.answer(*SAME["condoms"][0], first=2028, last=2030, ages=ages)
    whole = tables["periods"][tables["periods"]["year"].isna()]
    for total in answer["scenario"]["totals"][:2]:
        assert total["label"].endswith(f"ages {ages}, 2028-2030")
        assert_same(
            total["numbers"], row(whole, model="ensemble", scenario="condoms", outcome=total["key"], age=ages)
        )


def test_spending_adds_up_over_years_and_is_the_undiscounted_cost_of_programmes_and_art(served, fits):
    def spent(**years):
        return totals(served.answer(*SAME["condoms"][0], model="structured", **years))["spending_in_period"][
            "mean"
        ]

    assert spent(last=2028) + spent(first=2029) == pytest.approx(spent())
    assert spent(first=2025, last=2026) == 0
    settings = ForecastSettings(horizon=2031, forecast_draws=100, scenarios={"own": SAME["condoms"][1]})
    costs = Forecaster.all_tables(fits[:1], settings, Costs(discount=0), pd.DataFrame(), pd.DataFrame())[
        "costs"
    ]
    programmes = row(costs, model="structured", quantity="programme_cost")["mean"]
    # In five years, the infections averted save a little ART.
    assert 0.97 * programmes < spent() < programmes


def test_a_first_answer_says_that_it_has_fewer_draws_and_is_not_given_once_the_full_one_is_known(served):
    lever = change("prep", 11)
    draft, refined, again = (served.answer(lever, draft=draft) for draft in (True, False, True))
    assert draft["draft"] and "50 draws" in draft["status"] and totals(draft) != totals(refined)
    assert not refined["draft"] and not again["draft"] and totals(again) == totals(refined)


def test_every_lever_has_a_control_in_each_of_its_units_and_a_name_in_french(served):
    offered = served.api("controls", {"country": "KEN"})
    assert set(offered["models"][0]["levers"]) == set(offered["levers"]) == set(LEVERS)
    assert not [
        lever.label for lever in LEVERS.values() if app_language("fr").name(lever.label) == lever.label
    ]
    unset = [change(key, None, form) for key, lever in LEVERS.items() for form in forms_of(lever)]
    for first in range(0, len(unset), 12):
        for today in served.answer(*unset[first : first + 12], draft=True)["today"]:
            assert 0 <= today["at_rest"] <= today["most"] and today["text"] != ENGLISH.phrase("not_in_model")


def test_todays_level_is_the_forecasts_and_is_for_the_people_aimed_at(served, tables):
    levers = [change("on_art", None, "people_held"), change("art_coverage", None), change("condom_use", None)]
    levers += [change("on_art", None, "people_held", sex=sex) for sex in ("female", "male")]
    on_art, coverage, condoms, women, men = (
        one["at_rest"] for one in served.answer(*levers, model="structured")["today"]
    )
    now = {"model": "structured", "scenario": "baseline", "year": 2024}
    assert on_art == pytest.approx(
        row(tables["forecast"], indicator="on_art_15plus", **now)["median"], rel=1e-3
    )
    assert coverage == pytest.approx(
        row(tables["forecast"], indicator="art_coverage", **now)["median"], rel=1e-3
    )
    assert condoms == pytest.approx(
        100 * row(tables["lever_inputs"], model="structured", input="condom_use_today")["median"]
    )
    assert women > men and women + men == pytest.approx(on_art, rel=1e-3)


def test_r0_is_the_fits_and_moves_with_transmission_but_not_with_treatment(served, report):
    def r0(parameter, level):
        moved = {
            "model": "viral_load",
            "parameter": parameter,
            "form": "multiple",
            "level": level,
            "start": 2027,
        }
        return served.answer(moved, model="viral_load")["r0"]

    fitted, halved = r0("beta", 0.5)["posteriors"]
    reported = row(report.tables["r0"], model="viral_load", quantity="R0")
    for part in ("median", "likely_lower", "likely_upper"):
        assert fitted[part] == pytest.approx(reported[part], rel=1e-6) == 2 * halved[part]
    assert ENGLISH.phrase("r0_unmoved") in r0("theta_1", 2)["note"]
    assert r0("beta", 0)["posteriors"][1]["median"] == 0


@pytest.mark.parametrize("model", ["ensemble", "structured", "viral_load"])
def test_the_reports_warnings_are_given(served, report, model):
    answer = served.answer(change("art_lost", 20, end=2028), model=model)
    wanted = scenario_warnings(report.selection).get((model, "shock"), []) + model_warnings(
        report.tables
    ).get(model, [])
    if model == "ensemble":
        wanted += [text for name in ("follow", "going", "trust") for text in report.findings[name].warnings]
    given = {*answer["cautions"], *answer["scenario"]["cautions"]}
    assert wanted and set(wanted) <= given
    assert not answer["alerts"]


def test_a_scenario_that_does_less_than_asked_or_that_a_model_lacks_says_so(served):
    def said(*changes, **options):
        scenario = served.answer(*changes, **options)["scenario"]
        return " ".join([scenario["problem"], *scenario["cautions"]])

    assert "changes nothing" in said(change("art_coverage", 10))
    assert "capped" in said(change("oral_prep", 100, "percent_of_uninfected", group="msm"))
    assert "Not every model" in said(change("circumcision", 98))
    assert "lacks: share of men circumcised" in said(change("circumcision", 98), model="viral_load")
    answer = served.answer(change("prep", 5), pins=[{"changes": [change("retention", 20)]}])
    assert "do not rank" in answer["unlike"] and len(answer["charts"][0]["references"]) == 2


@pytest.mark.parametrize(
    ("changes", "control", "words"),
    [
        ([change("condom_use", 101)], "changes.0.level", "0 to 100"),
        ([change("prep", 5), change("testing", -1, "multiple")], "changes.1.level", "0 to 20"),
        ([change("art_lost", 0)], "changes.0.level", "above 0"),
        ([change("prep", 5, start=2024)], "changes.0.start", "2025 to 2031"),
        ([change("prep", 5, start=None)], "changes.0.start", "2025 to 2031"),
        ([change("prep", 5, ramp=1.5)], "changes.0.ramp", "whole number"),
        ([change("prep", 5, end=2026)], "changes.0.end", "2027 to 2031"),
        ([change("prep", 5, ramp=2, months=3)], "changes.0.months", "sudden"),
        ([change("prep", 5, sex="female", group="msm")], "changes.0.group", "no one"),
        ([change("prep", 5), change("prep", 6)], "changes.1", "already set"),
        ([change("vaccine", 5)], "changes.0", "not a lever"),
        ([change("art_restored", 5)], "against", "no lost ART"),
        ([change("art_lost", 5), change("on_art", 9e5, "people_held")], "changes", "both set"),
    ],
)
def test_a_bad_value_is_explained_at_its_control(served, changes, control, words):
    response = served.send("/api/answer", served.question(*changes))
    assert response.status_code == 422 and list(response.json()["controls"]) == [control]
    assert words in response.json()["controls"][control]


def test_a_pin_that_cannot_run_costs_only_itself(served):
    answer = served.answer(
        change("prep", 5), pins=[{"title": "Old", "changes": [change("prep", 5, start=2020)]}]
    )
    assert totals(answer) and "2025 to 2031" in answer["pins"][0]["problem"]


def test_a_fit_is_marked_once_its_data_or_settings_change_but_not_for_a_scenario(served):
    def alerts(model):
        return " ".join(served.answer(model=model, draft=True)["alerts"])

    served.config.write_text(CONFIG.replace("0.7}", "0.8}"))
    assert not alerts("ensemble")
    served.config.write_text(CONFIG + "priors: {viral_load: {delta: {median: 0.5, spread: 0.3}}}\n")
    assert "Out of date: “ART with viral load monitoring”" in alerts("ensemble") and not alerts("structured")
    served.config.write_text(CONFIG)
    data = Path("data/countries/KEN.csv")
    data.write_text(re.sub(r"KEN,1990,prevalence,15-49,.*\n", "", data.read_text()))
    assert "out of date" in alerts("ensemble")
    assert all(
        "(out of date)" in one["title"] for one in served.api("controls", {"country": "KEN"})["models"]
    )


@slow
def test_an_unconverged_fit_is_marked_and_left_out_of_the_ensemble(
    tmp_path, monkeypatch, report, fits, unconverged_fit
):
    folder = ServedFolder(tmp_path)
    folder.write_results(report, [unconverged_fit[0], fits[1]])
    monkeypatch.chdir(folder.path)
    with folder.serving():
        assert "(not converged)" in folder.api("controls", {"country": "KEN"})["models"][1]["title"]
        assert "Do not quote" in folder.answer(model="structured", draft=True)["alerts"][0]
        assert folder.answer(draft=True)["charts"][0]["note"] == "Rests on “ART with viral load monitoring”."


def test_the_workbook_has_the_full_answer_and_its_warnings_and_no_formula(served):
    question = served.question(change("art_lost", 20), title=HOSTILE, draft=True)
    sheets = pd.read_excel(
        io.BytesIO(served.send("/api/workbook", question).content), None, engine="openpyxl"
    )
    answer = served.api("answer", question | {"draft": False})
    for outcome in ("infections_averted", "deaths_averted"):
        assert row(sheets["averted"], outcome=outcome)["median"] == pytest.approx(
            totals(answer)[outcome]["median"], rel=1e-6
        )
    drawn = rows(sheets["forecast"], line="scenario", indicator="Re")
    np.testing.assert_allclose(
        pd.DataFrame(drawn)[["year", *BANDS]], answer["charts"][3]["lines"][0]["points"], rtol=1e-6
    )
    assert set(sheets["costs"]["scenario"]) == {HOSTILE}
    assert {*answer["cautions"], *answer["scenario"]["cautions"]} <= set(sheets["about"]["note"])


def test_a_budget_needs_the_countrys_own_sheet_and_is_the_workflows_plan(served, fits):
    assert "spending sheet" in served.api("budget", {"country": "KEN"})["unavailable"]
    served.config.write_text(CONFIG + "countries: [TZA]\nbudgets: {spending: data/spending/KEN.csv}\n")
    assert "unavailable" in served.api("budget", {"country": "KEN"})
    served.config.write_text(CONFIG + SHEET)
    plan = served.api("budget", {"country": "KEN", "amount": 5e8})
    money = Money(budgets={"spending": "data/spending/KEN.csv", "amounts": [5e8]})
    wanted = rows(
        allocate(fits[0], ForecastSettings(horizon=2031, forecast_draws=100), money)["allocation"],
        plan="optimal",
    )
    assert [line["planned"] for line in plan["programmes"]] == pytest.approx(
        [line["spend_final"] for line in wanted]
    )
    assert ENGLISH.number(wanted[0]["gain_median"]) in plan["title"] and plan["today"] == pytest.approx(
        465.5e6
    )
    short = served.api("budget", {"country": "KEN", "amount": 1e6})
    assert not short["programmes"] and "a year short" in short["warnings"][0]


def test_work_gives_way_to_a_newer_question_of_its_own_tab_alone():
    turns, waiting = Turns(), threading.Event()

    def newer():
        waiting.set()
        with turns.taken("tab", 2):
            return "answered"

    with ThreadPoolExecutor() as pool:
        with pytest.raises(SupersededError), turns.taken("tab", 1) as checkpoint:
            later = pool.submit(newer)
            while waiting.wait():
                checkpoint()
        assert later.result() == "answered"
    with turns.taken("other tab", 1) as checkpoint:
        checkpoint()


def test_both_languages_have_the_same_phrases_with_the_same_fields_and_the_page_uses_no_other():
    def fields(code):
        phrases = {key: text for key, text in app_language(code).phrases.items() if isinstance(text, str)}
        return {key: set(re.findall(r"\{(\w+)\}", text)) for key, text in phrases.items()}

    assert fields("en") == fields("fr") and ENGLISH.page.keys() == app_language("fr").page.keys()
    scripts = "".join(
        path.read_text("utf-8") for path in Path(hivfit.__file__).with_name("app").glob("static/*.js")
    )
    assert {*re.findall(r'say\("(\w+)"', scripts)} <= {*ENGLISH.page, "preamble"}
    assert not re.search(r"innerHTML|insertAdjacentHTML|https?://(?!www\.w3\.org)", scripts)
