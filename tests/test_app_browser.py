"""The app's page in Chromium, by keyboard, on a laptop's screen and a phone's."""

import json
import re
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlencode
from xml.etree import ElementTree

import pandas as pd
import psutil
import pytest
from PIL import Image
from playwright.sync_api import expect
from running import HOSTILE, slow
from served_app import CONFIG, SHEET, SYNTHETIC_CSV, change, contents, started

from hivfit.runner.workspace import create_workspace
from hivfit.tables import row

both_widths = pytest.mark.parametrize("width", [1100, pytest.param(390, marks=slow)])
PATIENCE = 180_000
expect.set_options(timeout=PATIENCE)


@contextmanager
def opened(browser, app, width=1100, lang="en", **state):
    """A script's error, a dialog, or a request to anywhere else fails the test."""
    faults = []
    with browser.new_context(viewport={"width": width, "height": 800}) as context:
        context.set_default_timeout(PATIENCE)
        context.on("weberror", lambda fault: faults.append(fault.error))
        context.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        context.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))
        context.on(
            "request", lambda r: r.url.startswith((app.root, "data:", "blob:")) or faults.append(r.url)
        )
        page = context.new_page()
        held = {key: value if isinstance(value, str) else json.dumps(value) for key, value in state.items()}
        page.goto(f"{app.address}&lang={lang}#{urlencode(held)}")
        yield page
    assert not faults


def tab_to(page, selector):
    """With the Tab key alone."""
    target = page.locator(selector).last
    target.wait_for()
    for _ in range(150):
        if target.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"the keyboard cannot reach {selector}")


def press(page, selector, key="Enter"):
    tab_to(page, selector)
    page.keyboard.press(key)


def type_in(page, selector, text):
    press(page, selector, "ControlOrMeta+a")
    page.keyboard.type(text)


def choose(page, selector, start_of_name):
    tab_to(page, selector)
    page.keyboard.type(start_of_name)


def add_lever(page, start_of_name, level):
    choose(page, "#lever", start_of_name)
    press(page, "#add-change")
    page.keyboard.type(level)


def settled(page, phase="refined"):
    expect(page.locator("#what_if")).to_have_attribute("data-phase", phase)


def assert_sound(page):
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert not re.search(r"\b(undefined|null|NaN|nan|None|false)\b|\[object", page.inner_text("body"))
    unnamed = (
        "[...document.querySelectorAll('input, select')].filter(c => !c.labels.length && !c.ariaLabel).length"
    )
    assert page.evaluate(unnamed) == 0


def assert_shows(page, answer):
    for total in answer["scenario"]["totals"]:
        assert page.inner_text(f"#{total['key']} b") == total["value"]
        assert total["range"] in page.inner_text(f"#{total['key']}")
    assert answer["scenario"]["totals"]


@both_widths
def test_a_lever_is_set_by_keyboard_and_the_address_holds_it(browser, served, width):
    with opened(browser, served, width) as page:
        settled(page)
        add_lever(page, "People on long", "200000")
        type_in(page, "[name=end]", "2029")
        press(page, ".change summary")
        choose(page, "[name=sex]", "Women")
        type_in(page, "#last", "2030")
        settled(page)
        answer = served.answer(
            change("long_acting_prep", 200_000, "people", end=2029, sex="female"), last=2030
        )
        assert_shows(page, answer)
        assert page.locator("#charts polyline").count() == page.locator("#charts polygon").count() == 8
        assert all(
            text in page.inner_text("#cautions")
            for text in answer["scenario"]["cautions"] + answer["cautions"]
        )
        press(page, "#charts figure:first-child > svg", "ArrowLeft")
        median = answer["charts"][0]["lines"][0]["points"][-2][1]
        assert re.search(
            rf"2030\..*women\): {float(f'{median:.3g}'):,.0f} ", page.inner_text("#charts figure:first-child")
        )
        assert_sound(page)
        page.wait_for_url(re.compile("last=2030"))
        page.goto("about:blank")
        page.go_back()
        settled(page)
        assert_shows(page, answer)
        press(page, "#language")
        expect(page.locator("#infections_averted")).to_contain_text("Infections évitées")
        assert page.input_value("[name=level]") == "200000"
        assert_sound(page)


@both_widths
def test_a_parameters_slider_moves_r0(browser, served, width):
    with opened(browser, served, width, model="viral_load") as page:
        settled(page)
        add_lever(page, "beta", "")
        expect(page.locator(".change [type=range]")).to_be_enabled()
        press(page, ".change [type=range]", "ArrowLeft")
        settled(page)
        level = float(page.input_value("[name=level]"))
        moved = {
            "model": "viral_load",
            "parameter": "beta",
            "form": "multiple",
            "level": level,
            "start": 2027,
        }
        assert 0.9 < level < 1 and page.locator("#r0 polygon").count() == 2
        assert served.answer(moved, model="viral_load")["r0"]["posteriors"][1]["text"] in page.inner_text(
            "#r0"
        )
        assert_sound(page)


@both_widths
def test_a_bad_value_is_marked_at_its_control_and_loses_nothing(browser, served, width):
    scenario = {"title": "Mine", "changes": [change("prep", 10), change("condom_use", 60)]}
    with opened(browser, served, width, scenario=scenario) as page:
        settled(page)
        before, box = page.inner_text("#totals"), page.locator("[name=level]").last
        for typed, message in (("600", "from 0 to 100"), ("6e", "Give a number.")):
            type_in(page, "[name=level]", typed)
            expect(box).to_have_accessible_description(re.compile(message))
            settled(page, "invalid")
            assert "last valid" in page.inner_text("#status") and page.is_disabled("#charts button >> nth=0")
        assert page.input_value("[name=level] >> nth=0") == "10" and page.input_value("#title") == "Mine"
        assert_sound(page)
        type_in(page, "[name=level]", "60")
        settled(page)
        assert page.inner_text("#totals") == before and not page.locator(".mistake").count()


@slow
@both_widths
def test_four_scenarios_are_pinned_and_one_is_saved_and_downloaded(browser, served, width, tmp_path):
    pins = [{"changes": [change("prep", level)]} for level in (10, 20, 30)]
    with opened(
        browser, served, width, model="viral_load", scenario={"changes": [change("art_lost", 20)]}, pins=pins
    ) as page:
        settled(page)
        type_in(page, "#title", HOSTILE)
        press(page, "#pin")
        settled(page)
        press(page, "#pin")
        expect(page.locator("#title")).to_have_accessible_description(re.compile("Four scenarios"))
        assert page.locator("#compared tbody tr").count() == 5 and HOSTILE in page.inner_text("#compared")
        assert page.locator("#charts figure:first-child polyline").count() == 6
        assert_sound(page)
        press(page, "#remove-pin-0")
        expect(page.locator("#compared tbody tr")).to_have_count(4)
        press(page, "#edit-pin-2")
        settled(page)
        press(page, "#save")
        expect(page.locator("#saved")).to_contain_text("script_alert_1_script")
        assert "art_lost: 0.2}\n\n# About costs." in served.config.read_text().partition("script_alert")[2]
        for selector in ("#charts button:text('PNG')", "#charts button:text('SVG')", "#workbook"):
            with page.expect_download() as download:
                press(page, selector)
            download.value.save_as(tmp_path / download.value.suggested_filename)
    words = " ".join(" ".join(ElementTree.parse(tmp_path / "KEN_Re.svg").getroot().itertext()).split())
    assert HOSTILE in words and "Kenya" in words and "less sure than their intervals" in words
    assert len(Image.open(tmp_path / "KEN_Re.png").getcolors(10**6)) > 50
    assert len(pd.read_excel(tmp_path / "KEN_what_if.xlsx", "averted", engine="openpyxl")) == 8


def test_a_late_answer_never_overwrites_a_newer_one(browser, served):
    held = []

    def hold_back_the_first_refinement(route):
        if not held and not route.request.post_data_json["draft"]:
            held.append((route, route.fetch()))
        else:
            route.continue_()

    with opened(browser, served, model="viral_load") as page:
        settled(page)
        page.route("**/api/answer*", hold_back_the_first_refinement)
        add_lever(page, "Condom use", "")
        page.fill("[name=level]", "41")
        settled(page, "draft")
        assert "First answer" in page.inner_text("#status") and page.is_disabled("#charts button >> nth=0")
        while not held:
            page.wait_for_timeout(50)
        page.fill("[name=level]", "91")
        settled(page)
        with page.expect_request_finished():
            held[0][0].fulfill(response=held[0][1])
        page.wait_for_timeout(200)
        assert_shows(page, served.answer(change("condom_use", 91), model="viral_load"))


@slow
def test_two_tabs_and_200_quick_changes_each_end_on_their_own_last_answer(browser, served):
    before, state = (
        contents(served.path),
        {"model": "viral_load", "scenario": {"changes": [change("prep", 1)]}},
    )
    with opened(browser, served, **state) as first, opened(browser, served, **state) as second:
        for step in range(100):
            first.fill("[name=level]", str(step / 2))
            second.fill("[name=level]", str(100 - step / 2))
        for page, level in ((first, 49.5), (second, 50.5)):
            settled(page)
            assert_shows(page, served.answer(change("prep", level), model="viral_load"))
    assert contents(served.path) == before


@both_widths
def test_a_stale_fit_is_marked_and_a_spoilt_address_still_opens(browser, served, width):
    served.config.write_text(CONFIG + "seed: 7\n")
    with opened(
        browser, served, width, scenario='{"changes": [{"le', pins="7", view="nowhere", first="x"
    ) as page:
        settled(page)
        assert "out of date" in page.inner_text("#alerts") and page.is_visible("#alerts button")
        assert_sound(page)


@slow
@both_widths
def test_the_total_of_a_budget_is_moved(browser, served, width):
    with opened(browser, served, width, view="budget") as page:
        expect(page.locator("#no-budget")).to_contain_text("spending sheet")
        served.config.write_text(CONFIG + SHEET)
        page.reload()
        expect(page.locator("#plan h3")).to_contain_text("Today's money, spent differently")
        press(page, "#amount-slider", "ArrowRight")
        expect(page.locator("#plan h3")).to_contain_text("With 489 million USD a year")
        assert "Testing" in page.inner_text("#plan table")
        assert_sound(page)
        type_in(page, "#amount", "-5")
        expect(page.locator("#amount")).to_have_accessible_description(re.compile("above 0"))


@both_widths
def test_a_doubtful_column_is_settled_and_a_file_is_replaced_only_when_agreed(browser, served, width):
    before = contents(served.path)
    text = f"year,{HOSTILE},Val\n" + SYNTHETIC_CSV.partition("\n")[2].replace("\n", ",5\n")
    with opened(browser, served, width, view="data") as page:
        with page.expect_file_chooser() as chooser:
            press(page, "#files", "Space")
        chooser.value.set_files({"name": "Kenya.csv", "mimeType": "text/csv", "buffer": text.encode()})
        expect(page.locator("#preview .alert")).to_be_visible()
        assert HOSTILE in page.inner_text("#columns")
        choose(page, "#columns label:nth-child(2) select", "HIV prev")
        expect(page.locator("#outcome")).to_contain_text("KEN.csv exists")
        assert page.locator("#preview circle").count() == 6 and "taken as 15-49" in page.inner_text(
            "#preview"
        )
        assert_sound(page)
        press(page, "#add-only")
        expect(page.locator("#agreed")).to_have_accessible_description(re.compile("Nothing was written"))
        assert contents(served.path) == before
        press(page, "#agreed", "Space")
        press(page, "#add-only")
        expect(page.locator("#reading-status")).to_contain_text("replaced/KEN.1.csv")
    assert (
        Path("data/countries/replaced/KEN.1.csv").read_bytes()
        == before[served.path / "data/countries/KEN.csv"]
    )


def until(condition):
    deadline = time.monotonic() + PATIENCE / 1000
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def assert_run_ends_well(page):
    expect(page.locator("#run-cancel")).to_be_visible()
    expect(page.locator("#run-cancel")).to_be_hidden()
    assert page.inner_text("#run-title") == "synthetic is ready.", page.text_content("#run-log")


def have_ended(processes):
    return not [
        one for one in psutil.wait_procs(processes, timeout=0.1)[1] if one.status() != psutil.STATUS_ZOMBIE
    ]


@slow
def test_from_an_empty_folder_through_a_cancel_and_a_kill_to_a_report_with_the_pages_numbers(
    browser, tmp_path
):
    create_workspace(tmp_path, {"models": ["viral_load"]})
    (tmp_path / "config/config.yaml").write_text("models: [viral_load]\nbacktests: 0\nforecast_draws: 100\n")
    with started(tmp_path) as app, opened(browser, app, 390) as page:
        server = psutil.Process(app.process.pid)
        assert {one.laddr.ip for one in server.net_connections() if one.status == "LISTEN"} == {"127.0.0.1"}
        expect(page.locator("#no-fits")).to_be_visible()
        assert_sound(page)
        press(page, "[aria-label='Fit Kenya']")
        expect(page.locator("#run-cancel")).to_be_focused()
        assert "under way" in app.send("/api/run", {"country": "KEN"}).json()["error"]
        page.keyboard.press("Enter")
        expect(page.locator("#run-title")).to_contain_text("cancelled")
        assert not server.children() and (tmp_path / "data/countries/KEN.csv").is_file()

        dropped = page.evaluate_handle(
            "text => { const held = new DataTransfer(); held.items.add(new File([text], 'synthetic.csv'));"
            "return held }",
            SYNTHETIC_CSV,
        )
        page.dispatch_event("#drop", "drop", {"dataTransfer": dropped})
        press(page, "#add-and-fit")
        expect(page.locator("#run-doing")).to_contain_text("Sampling (synthetic, viral_load)")
        assert page.evaluate("document.getElementById('run-progress').value") > 0
        assert_sound(page)
        before, workers = contents(tmp_path), server.children(recursive=True)
        app.process.kill()
        until(lambda: have_ended(workers))
        expect(page.locator("#failure")).to_contain_text("does not answer")
        assert contents(tmp_path) == before

    with started(tmp_path) as app, opened(browser, app) as page:
        press(page, "[aria-label='Fit synthetic']")
        assert_run_ends_well(page)
        press(page, "#run-ask")
        settled(page)
        add_lever(page, "Condom use", "75")
        type_in(page, "#title", "Mine")
        settled(page)
        shown = page.inner_text("#infections_averted b")
        assert not page.inner_text("#alerts") and "per 100,000" in page.inner_text("#infections_averted")
        press(page, "#save")
        press(page, "#saved button")
        assert_run_ends_well(page)
        with page.expect_popup() as popup:
            press(page, "#run-report")
        expect(popup.value.locator("#choices tr:has-text('Mine') td").first).to_contain_text(shown)
        numbers = app.answer(change("condom_use", 75), country="synthetic")["scenario"]["totals"][0][
            "numbers"
        ]
    impact = pd.read_csv(tmp_path / "results/summary/impact.csv")
    reported = row(impact, model="ensemble", scenario="mine", outcome="infections_averted")
    assert numbers == pytest.approx({part: reported[part] for part in numbers}, rel=1e-6)
