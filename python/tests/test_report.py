"""The HTML report in headless Chromium."""

from fractions import Fraction
from xml.etree import ElementTree

import pytest
from playwright.sync_api import sync_playwright

HOSTILE = ["<script>alert(1)</script>", "=1+1", "*/ x", '"><img src=x onerror=alert(1)>']


@pytest.fixture
def visit(chromium, output, tmp_path):
    """Opens the report of a command line, and in the end asserts that the page did nothing but show it."""
    events = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.on("console", lambda message: events.append(message.text))
        page.on("pageerror", events.append)
        page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url.endswith("report.html") or events.append(request.url))

        def open_report(*arguments):
            output("report", *arguments, "-o", tmp_path / "report.html")
            page.goto((tmp_path / "report.html").as_uri())
            return page

        yield open_report
    assert events == []


def test_one_rule_has_its_verdict_and_plots(visit):
    page = visit("D1", "-n", "5..9,257")
    assert "Bijective exactly when 3 does not divide n" in page.inner_text(".verdict")
    names = ["max-preimages", "image", "distribution", "ddt", "lat", "space-time"]
    labels = ["ℓ_n", "image ratio", "share of states", "input difference a", "input mask a", "step"]
    for name, label in zip(names, labels, strict=True):
        plot = page.locator(f"figure[data-name=rule-1-{name}] svg")
        assert plot.bounding_box()["width"] > 300 and label in plot.text_content()
        assert plot.locator("circle, rect").count() > 3
    with page.expect_download() as download:
        page.click("figure button")
    assert ElementTree.parse(download.value.path()).getroot().tag == "{http://www.w3.org/2000/svg}svg"


def test_search_results_have_a_front_and_a_table_that_sorts(visit, output, tmp_path):
    (tmp_path / "found").write_text(output("search", "-k", "4", "--format", "json"))
    page = visit("--file", tmp_path / "found", "-n", "10", "--pareto", "dpu,image")
    front = output("search", "-k", "4", "-n", "10", "--pareto", "dpu,image", "--format", "json").splitlines()
    assert page.locator(".sortable td", has_text="◆").count() == len(front)
    assert page.locator("figure[data-name=pareto] polygon").count() > 1
    column = page.locator(".sortable th").all_inner_texts().index("image") + 1
    for descending in (False, True):
        page.click(f".sortable th:nth-child({column}) button")
        values = [
            Fraction(text) for text in page.locator(f".sortable td:nth-child({column})").all_inner_texts()
        ]
        assert len(values) == 73 and values == sorted(values, reverse=descending)


def test_names_stay_text(visit):
    page = visit(
        *(f"{name}: {rule}" for name, rule in zip(HOSTILE, ["chi", "B1", "C1", "patt"], strict=True)),
        "-n",
        "6",
    )
    assert page.locator("h2").all_inner_texts()[1:] == HOSTILE
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)
