import io
import re
from pathlib import Path
from urllib.parse import unquote, urlparse

import pandas as pd
import pycountry
import pytest
from model_pages import write_model_page
from pypdf import PdfReader
from running import HOSTILE

from hivfit.data.areas import folder_name
from hivfit.files import read_json
from hivfit.report import words
from hivfit.report.pages import _environment, write_page

AREA = folder_name(HOSTILE)
MODELS = ["viral_load", "acute"]
OF_A_COUNTRY = [
    "KEN/report.html",
    "KEN/viral_load/report.html",
    f"{AREA}/report.html",
    f"{AREA}/acute/report.html",
]
PAGES = ["index.html", "papers/index.html", *OF_A_COUNTRY]
CLIPPED = Path(__file__).with_name("clipped.js").read_text()


@pytest.fixture
def open_file(browser):
    """Opens pages offline. Any error, dialog or request for another file fails the test."""
    context, faults = browser.new_context(offline=True), []
    page = context.new_page()
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on(
        "request", lambda r: r.is_navigation_request() or r.url.startswith("data:") or faults.append(r.url)
    )

    def open_page(path, width=1100):
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(path.as_uri())
        return page

    yield open_page
    context.close()
    assert not faults


@pytest.fixture
def visit(open_file, workspace):
    return lambda name, width=1100: open_file(workspace.path / "results" / name, width)


def unfold(page):
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    # The page lays its tables out again once it has heard of the change.
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page


def linked_files(page):
    links = map(urlparse, page.evaluate("[...document.links].map(a => a.href)"))
    return {(Path(unquote(link.path)), link.fragment) for link in links if link.scheme != "data"}


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_and_each_link_leads_somewhere(visit, workspace, name):
    page = unfold(visit(name))
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    for file, place in linked_files(page):
        assert file.is_file() and (not place or file.read_text().count(f' id="{place}"') == 1), (file, place)
    assert not {"nan", "nan%", "None"} & set(page.inner_text("body").split())
    assert page.locator("tbody:not(:has(tr))").count() == 0
    assert (workspace.path / "results" / name).stat().st_size < 3e6


@pytest.mark.parametrize("name", PAGES)
def test_a_page_links_to_the_index_the_papers_the_brief_and_the_models(visit, workspace, name):
    countries = [name.split("/")[0]] if name in OF_A_COUNTRY else ["KEN", AREA]
    of_each = ["report.html", "brief.pdf", *(f"{model}/report.html" for model in MODELS)]
    wanted = [
        "index.html",
        "papers/index.html",
        *(f"{country}/{file}" for country in countries for file in of_each),
    ]
    assert {workspace.path / "results" / file for file in wanted} <= {
        file for file, _ in linked_files(visit(name))
    }


@pytest.mark.parametrize("width", [1100, 390])
@pytest.mark.parametrize("name", PAGES)
def test_nothing_is_clipped(visit, name, width):
    assert unfold(visit(name, width)).evaluate(CLIPPED) == []


def test_nothing_is_clipped_on_the_page_of_a_model_with_strata(open_file, unconverged_fit, tmp_path):
    write_model_page(*unconverged_fit, tmp_path)
    for width in (1100, 390):
        assert unfold(open_file(tmp_path / "report.html", width)).evaluate(CLIPPED) == []


def test_the_first_screen_has_the_fits_beside_r0(visit):
    fits, r0 = (
        image.bounding_box() for image in visit("KEN/report.html").locator("#first-figures img").all()
    )
    assert fits["y"] == r0["y"] and fits["x"] + fits["width"] < r0["x"]
    assert r0["y"] + r0["height"] < 800 and 300 < r0["height"] < 360


def test_a_model_has_one_interval_for_r0_on_every_page(visit, workspace):
    draws = pd.read_csv(workspace.path / "results/KEN/acute/draws.csv")["R0"]
    shown = "{} ({} to {})".format(*(words.number(value, 2) for value in draws.quantile([0.5, 0.1, 0.9])))
    assert shown in visit("KEN/report.html").inner_text("#model-acute")
    assert f">{shown}<" in (workspace.path / "results/KEN/figures/r0_densities.svg").read_text()
    page = visit("KEN/acute/report.html")
    assert all(shown in page.inner_text(part) for part in ("#summary", "#reproduction", "#least_squares"))


@pytest.mark.parametrize("name", PAGES)
def test_every_column_of_every_table_can_be_sorted(visit, name):
    page = visit(name)
    assert page.locator("thead th > button").count() == page.locator("thead th").count() > 0
    assert page.locator("table:not(:has(thead))").count() == 0


@pytest.mark.parametrize("width", [1100, 390])
def test_a_table_sorts_numbers_as_numbers_by_keyboard_and_an_empty_one_says_why(visit, tmp_path, width):
    rising = [
        "−1.2 million",
        "−300",
        "under 1%",
        "1.0",
        "9.5 (2 to 40)",
        "99%",
        "over 99%",
        "12,000",
        "3.0 million",
    ]
    cells = ["–", *rising[1::2], "not determined", *rising[::2]]
    template = """{% extends "base.html" %}{% import "parts.html" as parts %}{% block body %}
    {% call parts.table(["Value", "Filler"]) %}{% for cell in cells %}
    <tr><td>{{ cell }}</td><td>{{ "wide " * 12 }}</td></tr>{% endfor %}{% endcall %}
    {% call parts.table(["Value"], empty="There is no such series.") %} {% endcall %}{% endblock %}"""
    (tmp_path / "table.html").write_text(_environment().from_string(template).render(cells=cells))
    page = visit(tmp_path / "table.html", width)
    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    for key, order, direction in (("Enter", rising, "ascending"), ("Space", rising[::-1], "descending")):
        page.keyboard.press(key)
        assert page.locator("td:first-child").all_inner_texts() == [*order, "not determined", "–"]
        assert page.get_attribute("thead th", "aria-sort") == direction
    assert page.locator("table").count() == 1 and page.inner_text(".empty") == "There is no such series."


def test_a_models_parameters_sort_by_their_posteriors(visit):
    page = visit("KEN/viral_load/report.html")
    page.locator("#least_squares").get_by_role("button", name="Posterior", exact=True).click()
    medians = [
        float(text.split()[0]) for text in page.locator("#least_squares td:nth-child(5)").all_inner_texts()
    ]
    assert len(medians) > 5 and medians == sorted(medians)


def test_the_chart_shows_the_summary_tables_numbers(visit, workspace):
    page = visit("KEN/report.html")
    page.press("#explore summary", "Enter")
    for control, choice in {"model": "acute", "scenario": "more_condoms", "indicator": "incidence"}.items():
        page.select_option(f"#{control}", choice)
    box = page.locator("#chart").bounding_box()
    page.hover("#chart", position={"x": box["width"] - 15, "y": 100})
    where = (
        "country == 'KEN' and model == 'acute' and scenario == 'more_condoms' and "
        "indicator == 'incidence' and year == 2040"
    )
    text = page.inner_text("#chart-readout")
    shown = [*map(float, re.search(r"60%: (\S+) \(likely (\S+) to (\S+)\)", text).groups())]
    stored = workspace.summary("forecast").query(where)[["median", "likely_lower", "likely_upper"]]
    assert text.startswith("2040") and shown == pytest.approx(stored.iloc[0].tolist(), rel=0.01)
    assert page.locator("#chart polygon").count() == 2 * page.locator("#chart polyline").count() == 4
    page.press("#chart", "ArrowLeft")
    assert page.inner_text("#chart-readout").startswith("2039")
    with page.expect_download() as download:
        page.click("#chart-csv")
    assert "more_condoms,2040," in download.value.path().read_text()
    page.select_option("#scenario", "targets_95")
    assert (
        "not represented" in page.inner_text("#chart-message")
        and page.locator("#chart polyline").count() == 0
    )


def test_the_chart_names_its_ages_and_keeps_its_state_in_the_address(visit):
    page = visit("KEN/report.html")
    page.press("#explore summary", "Enter")
    choices = {"model": "viral_load", "scenario": "more_condoms", "indicator": "new_infections"}
    for control, choice in choices.items():
        page.select_option(f"#{control}", choice)
    page.check("#history")
    address = page.url
    visit("index.html").goto(address)
    assert {control: page.input_value(f"#{control}") for control in choices} == choices
    assert page.is_checked("#history") and page.is_visible("#chart")
    assert page.inner_text("#chart-caption").startswith("New infections, ages 15-49")
    assert all("ages" in text for text in page.locator("#indicator option").all_text_contents())
    page.goto(address.replace("viral_load", "no_such_model"))
    assert page.input_value("#model") == "ensemble"


def test_the_chart_keeps_a_scenarios_warning_whatever_the_indicator(visit, workspace):
    where = "country == 'KEN' and model != 'ensemble' and represented and warning.notna()"
    warned = workspace.summary("impact").query(where).iloc[0]
    page = visit("KEN/report.html")
    page.goto(f"{page.url}?model={warned['model']}&scenario={warned['scenario']}#explore")
    for indicator in ("new_infections", "prevalence", "Re"):
        page.select_option("#indicator", indicator)
        assert warned["warning"] in page.inner_text("#chart-message")


def test_the_report_follows_the_readers_questions_and_a_link_opens_its_model_each_time(visit):
    page = visit("KEN/report.html")
    sections = [part.get_attribute("id") for part in page.locator("section").all()]
    assert sections.index("going") < sections.index("choices") < sections.index("models")
    warnings = page.locator(".notice:not(#chart-message)").all_inner_texts()
    assert len(warnings) == len(set(warnings))
    for _ in range(2):
        page.press("#model-acute a", "Enter")
        page.wait_for_url("**/KEN/acute/report.html")
        assert page.inner_text("h1") == "Acute and chronic infection, in Kenya"
        page.get_by_role("link", name="Kenya", exact=True).click()
        page.wait_for_url("**/KEN/report.html")


def test_a_link_to_a_folded_part_opens_it_each_time(visit):
    page = visit("KEN/report.html")
    page.evaluate("document.querySelector('h1').innerHTML = '<a href=\"#explore\">Explore</a>'")
    for _ in range(2):
        page.click("h1 a")
        assert page.is_visible("#chart")
        page.click("#explore summary")
        assert not page.is_visible("#chart")


def test_the_report_prints_on_a_few_pages_with_nothing_cut_off(visit):
    page = visit("KEN/report.html")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 720, "height": 1000})
    assert page.evaluate("document.documentElement.scrollWidth") <= 720
    assert len(PdfReader(io.BytesIO(page.pdf())).pages) <= 12


def test_an_index_of_150_countries_is_small_and_can_be_searched(visit, workspace):
    kenya = read_json(workspace.path / "results/KEN/headline.json") | {"link": "KEN/report.html"}
    countries = [kenya | {"name": one.name, "code": one.alpha_3} for one in list(pycountry.countries)[:150]]
    path = workspace.path / "results/many.html"
    write_page(path, "index.html", countries=countries, refused={}, horizon=2040, papers="", summaries=[""])
    page, size = visit("many.html"), path.stat().st_size
    path.unlink()
    page.get_by_label("Find a country").fill("cote")
    assert page.locator("#countries tbody tr:visible th > a").all_inner_texts() == ["Côte d'Ivoire"]
    assert page.locator("#countries tr:visible svg").count() == 4 and size < 1e6


def test_the_index_sorts_and_a_hostile_name_stays_text(visit):
    page = visit("index.html")
    orders = []
    for _ in range(2):
        page.get_by_role("button", name="Prevalence").click()
        orders.append(page.locator("#countries tbody th > a").all_inner_texts())
    assert orders == [["Kenya", HOSTILE], [HOSTILE, "Kenya"]]
    page.get_by_role("link", name=HOSTILE, exact=True).click()
    assert page.inner_text("h1") == f"HIV in {HOSTILE}"
