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
            has_flag = arguments[0] in ("search", "design")
            start = [*arguments, "--report"] if has_flag else ["report", *arguments, "-o"]
            output(*start, tmp_path / "report.html")
            page.goto((tmp_path / "report.html").as_uri())
            return page

        yield open_report
    assert events == []


def test_one_rule_has_its_verdict_and_plots(visit):
    page = visit("D1", "-n", "5..9,257")
    assert "Bijective exactly when 3 does not divide n" in page.inner_text(".verdict")
    names = ["max-preimages", "image", "distribution", "ddt", "lat", "space-time"]
    labels = ["ℓₙ", "image ratio", "share of states", "input difference a", "input mask a", "step"]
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
    assert page.inner_text("h1") == "73 almost liftings of diameter 4, compared at n = 10"
    column = page.locator(".sortable th").all_inner_texts().index("image") + 1
    for descending in (False, True):
        page.click(f".sortable th:nth-child({column}) button")
        values = [
            Fraction(text) for text in page.locator(f".sortable td:nth-child({column})").all_inner_texts()
        ]
        assert len(values) == 73 and values == sorted(values, reverse=descending)


PAGES = {
    "rule": ["D1", "-n", "5..12,257"],
    "rules": ["chi", "B1", "D1", "E1", "a" * 80 + ": x1 + x2*x4 + x2*x5", "-n", "12"],
    "search": ["search", "-k", "5", "-n", "8", "--max-degree", "2", "--sort", "dpu,image"],
    "front": ["search", "-k", "5", "-n", "8", "--max-degree", "2", "--pareto", "dpu,lpu"],
    "rounds": ["koala-round", "simon32-round", "-r", "1..2"],
    "design": ["design", "chi", "B1", "-n", "19", "-r", "2", "--top", "12"],
}


@pytest.mark.parametrize("name", PAGES)
def test_no_page_scrolls_sideways_and_the_front_is_visible(visit, name):
    page = visit(*PAGES[name])
    front = page.locator("tr.front")
    assert (front.count() > 0) == (name != "rule")
    for width in (400, 1300):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        # A box with a scroll bar of its own would hide rows too.
        hidden = page.eval_on_selector_all(
            "figure svg, tr.front td:not(:empty)",
            """(shown, width) => shown.filter((own) => {
                const box = own.getBoundingClientRect();
                return box.width === 0 || box.left < 0 || box.right > width || own.closest(".scroll");
            }).map((own) => own.outerHTML.slice(0, 80))""",
            width,
        )
        assert hidden == []
    plots = page.locator(".plots").first.locator("> *")
    assert max(box["x"] + box["width"] for box in (plot.bounding_box() for plot in plots.all())) > 1200


def test_a_search_states_its_query_and_keeps_its_ranking(visit):
    page = visit("search", "-k", "5", "-n", "64", "--class", "bijective", "--sort", "dpu", "--top", "9")
    assert page.inner_text("h1") == "Bijective rules of diameter 5 at n = 64"
    assert "sorted by dpu; the first 9" in page.inner_text(".query")
    assert page.locator(".sortable td:first-child").all_inner_texts() == [f"#{n}" for n in range(1, 10)]
    assert page.locator("sup", has_text="62").count() > 0 and "ℓ_n" not in page.inner_text("body")


def test_a_design_has_its_weights_diffusion_and_cost(visit, output, tmp_path):
    found = output("design", "chi", "-n", "17", "-r", "2", "--top", "2", "--format", "json")
    (tmp_path / "found").write_text(found)
    page = visit("--file", tmp_path / "found")
    assert page.locator(".sortable td[data-label=differential]").all_inner_texts() == ["8", "8"]
    for name in ("pareto", "round-1-weights", "round-1-diffusion", "round-1-linear-trail"):
        assert page.locator(f"figure[data-name={name}] svg").count() == 1


def test_names_stay_text(visit):
    page = visit(
        *(f"{name}: {rule}" for name, rule in zip(HOSTILE, ["chi", "B1", "C1", "patt"], strict=True)),
        "-n",
        "6",
    )
    assert page.locator("h2").all_inner_texts()[1:] == HOSTILE
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)
