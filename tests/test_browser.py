import shutil
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest
from playwright.sync_api import sync_playwright
from running import HOSTILE

from hivfit.data.areas import folder_name

PAGES = ["index.html", "papers/index.html", "KEN/report.html", f"{folder_name(HOSTILE)}/report.html"]


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("no Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser, workspace):
    """Opens pages offline. Any error, dialog or request for another file fails the test."""
    context, faults = browser.new_context(offline=True), []
    page = context.new_page()
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on(
        "request", lambda r: r.is_navigation_request() or r.url.startswith("data:") or faults.append(r.url)
    )

    def open_page(name):
        page.goto((workspace.path / "results" / name).as_uri())
        return page

    yield open_page
    context.close()
    assert not faults


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_and_fits_a_phone(visit, workspace, name):
    page = visit(name)
    page.set_viewport_size({"width": 375, "height": 700})
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    for link in map(urlparse, page.evaluate("[...document.links].map(a => a.href)")):
        assert link.scheme == "data" or Path(unquote(link.path)).is_file()
        assert link.scheme == "data" or not link.fragment or page.locator(f"#{link.fragment}").count() == 1
    assert not {"nan", "nan%", "None"} & set(page.inner_text("body").split())
    assert (workspace.path / "results" / name).stat().st_size < 8e6


def test_the_chart_shows_the_summary_tables_numbers(visit, workspace):
    page = visit("KEN/report.html")
    for control, choice in {"model": "acute", "scenario": "more_condoms", "indicator": "incidence"}.items():
        page.select_option(f"#{control}", choice)
    box = page.locator("#chart").bounding_box()
    page.hover("#chart", position={"x": box["width"] - 15, "y": 100})
    where = (
        "country == 'KEN' and model == 'acute' and scenario == 'more_condoms' and "
        "indicator == 'incidence' and year == 2040"
    )
    text = page.inner_text("#chart-readout")
    shown = float(text.split("60%: ")[1].split()[0])
    assert text.startswith("2040") and shown == pytest.approx(
        workspace.summary("forecast").query(where)["median"].item(), rel=0.01
    )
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


def test_the_index_sorts_and_a_hostile_name_stays_text(visit):
    page = visit("index.html")
    orders = []
    for _ in range(2):
        page.get_by_role("button", name="Prevalence then").click()
        orders.append(page.locator("#countries tbody th").all_inner_texts())
    assert orders == [["Kenya", HOSTILE], [HOSTILE, "Kenya"]]
    page.get_by_role("link", name=HOSTILE).click()
    assert page.inner_text("h1") == f"HIV in {HOSTILE}"
