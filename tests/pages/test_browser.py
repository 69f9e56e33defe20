"""The dashboard in a real browser, on a real server."""

import json
import os
import re

import pytest

from core import data
from core.cli import main
from tests import browser

needs_chromium = pytest.mark.skipif(
    not browser.chromium_path() and not os.environ.get("CI"), reason="Chromium is not installed"
)
pytestmark = [needs_chromium, pytest.mark.slow]
MENU = [
    ("Start", "Overview"),
    ("One series", "Box-Jenkins"),
    ("One series", "Volatility"),
    ("One series", "Heavy tails"),
    ("One series", "Diagnostics"),
    ("Several series", "Copulas"),
    ("Several series", "Dynamic dependence"),
    ("Risk", "Value at Risk"),
    ("Risk", "Backtest"),
    ("Risk", "Report"),
]


@pytest.fixture(scope="module")
def chromium():
    with browser.chromium() as running:
        yield running


@pytest.fixture(scope="module")
def address():
    with browser.server() as shared:
        yield shared


@pytest.fixture
def fresh():
    with browser.server() as unused:
        yield unused


@pytest.fixture(autouse=True)
def _close_the_tabs(chromium):
    yield
    for context in chromium.contexts:
        context.close()


def upload(page, path):
    page.locator("input[type=file]").set_input_files(path)
    page.get_by_text(f"In use: {path.name}").wait_for()
    browser.settle(page)


def figures(page):
    return page.get_by_test_id("stMetricValue").all_inner_texts()


def test_from_an_upload_to_the_report(chromium, fresh, price_file, tmp_path, capsys):
    header, *rows = price_file.read_text().splitlines()
    address, price_file = fresh, tmp_path / price_file.name
    price_file.write_text("\n".join([header, *rows[-700:]]))
    assert main(["report", str(price_file), "--json", "--out", str(tmp_path / "cli.html")]) == 0
    expected = json.loads(capsys.readouterr().out)
    page, outside = browser.new_page(chromium), []
    page.on(
        "request",
        lambda request: (
            request.url.startswith((address, "data:", "blob:", "file:"))
            or outside.append(request.url)
        ),
    )

    page.goto(f"{address}/data")  # a direct link, on a server that has not run app.py yet
    browser.settle(page)
    assert page.title() == "Data · Quantail"
    upload(page, price_file)
    assert figures(page)[:2] == ["2", "700"]
    for section, title in MENU:
        browser.visit(page, section, title)
        assert "SP500" in page.get_by_test_id("stMain").inner_text()
        if title != "Report":
            page.locator(".js-plotly-plot .main-svg").first.wait_for()
        if title == "Volatility":
            assert figures(page)[0] == f"{expected['volatility'] * 252**0.5:.1%}"
        elif section in ("Start", "Risk") and title != "Backtest":
            assert figures(page)[:2] == [f"{expected['var']:.2%}", f"{expected['es']:.2%}"]

    with page.expect_download() as download:
        page.get_by_role("button", name="Download HTML").click()
    download.value.save_as(tmp_path / "page.html")
    assert (tmp_path / "page.html").read_text("utf-8") == (tmp_path / "cli.html").read_text("utf-8")
    assert figures(page)[0] == f"{expected['var']:.2%}"

    page.context.set_offline(True)
    page.goto((tmp_path / "page.html").as_uri())
    charts = page.get_by_role("figure", name="Outcomes against the VaR")
    for chart in (charts.first, charts.last):  # on the first page, and in the backtest's section
        breaches = chart.locator(".scatterlayer .point")
        breaches.first.wait_for()
        assert breaches.count() == expected["backtest"]["breaches"]
    assert expected["headline"] in page.inner_text("body")
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 7
    assert not outside


@pytest.mark.parametrize(
    ("path", "title"), [("overview", "Overview"), ("heavy_tails", "Heavy tails")]
)
def test_direct_links_on_a_fresh_server_and_a_used_one(path, title, chromium, fresh):
    for _ in range(2):
        page = browser.new_page(chromium)
        page.goto(f"{fresh}/{path}")
        page.get_by_test_id("stMetric").first.wait_for()
        browser.settle(page)
        assert page.locator("h1").inner_text() == title
        assert page.get_by_test_id("stTopNavSection").count()
        assert not page.get_by_role("dialog").count()
        page.close()


def test_a_setting_outlives_a_page_that_waits_for_its_button(chromium, address):
    page = browser.new_page(chromium)
    page.goto(f"{address}/report")
    field = page.get_by_role("spinbutton", name="Days ahead")
    for days, following in (("100", "Overview"), ("10", "Data")):
        browser.settle(page)
        field.fill(days)
        field.press("Enter")
        browser.settle(page)
        browser.visit(page, "Start", following)
    browser.visit(page, "Start", "Overview")
    assert field.input_value() == "10"
    assert "VaR (99%, 10 days)" in page.get_by_test_id("stMain").inner_text()


def test_names_stay_text(chromium, address, tmp_path):
    names = [
        "<b>x</b> *a* $y$",
        "[l](https://example.invalid) :red[r] :smile: www.example.invalid -> ![i](x) "
        "a@example.invalid :100:",
    ]
    path = tmp_path / "odd.csv"
    data.sample("eustockmarkets").values.iloc[:, :2].set_axis(names, axis=1).to_csv(path)
    page = browser.new_page(chromium)
    page.goto(f"{address}/data")
    browser.settle(page)
    upload(page, path)
    page.locator(".legendtext").first.wait_for()
    assert page.locator(".legendtext").all_text_contents() == names
    page.get_by_text("Statistics", exact=True).click()
    grid = page.get_by_test_id("stDataFrame")
    grid.scroll_into_view_if_needed()
    grid.locator("td").first.wait_for(state="attached", timeout=30_000)
    assert all(name in grid.text_content() for name in names)
    page.get_by_text("How it was read", exact=True).click()
    page.get_by_test_id("stTable").wait_for()
    shown = page.get_by_test_id("stTable")
    assert all(name in shown.inner_text().replace("\u2060", "") for name in names)
    assert not shown.locator("a, img, em, b, .katex").count()
    browser.visit(page, "Start", "Overview")
    assert f"in {names[0]} loses" in page.get_by_test_id("stMain").inner_text().replace(
        "\u2060", ""
    )


def test_figures_are_aligned_to_the_right_and_sort_as_numbers(address, chromium):
    page = browser.new_page(chromium, height=1200)
    page.goto(f"{address}/data")
    page.get_by_text("How it was read", exact=True).click()
    cell = page.get_by_test_id("stTable").get_by_role("cell", name="5,031").first
    assert cell.evaluate("cell => getComputedStyle(cell).textAlign") == "right"
    page.get_by_text("Statistics", exact=True).click()
    browser.settle(page)
    grid = page.get_by_test_id("stDataFrame")
    box = grid.bounding_box()
    page.mouse.click(box["x"] + 0.35 * box["width"], box["y"] + 17, delay=100)  # on "Lowest"
    first = grid.locator("td").first
    first.filter(has_text="WTI oil").wait_for(state="attached", timeout=10_000)
    assert grid.locator("tbody td:first-child").all_text_contents()[1:] == ["NASDAQ", "S&P 500"]


def test_settings_made_by_a_button_survive_the_menu(address, chromium):
    page = browser.new_page(chromium)
    page.goto(f"{address}/backtest")
    page.get_by_role("button", name="in the report").click()
    page.get_by_role("button", name="Download HTML").wait_for()
    browser.settle(page)
    carried = figures(page)[:2]
    for section, title in [("Risk", "Value at Risk"), ("Start", "Overview"), ("Risk", "Report")]:
        browser.visit(page, section, title)
        assert figures(page)[:2] == carried


def test_typed_positions_travel_in_a_workspace(address, chromium, tmp_path):
    page = browser.new_page(chromium, height=1000)
    page.goto(f"{address}/portfolio")
    page.get_by_test_id("stMetric").first.wait_for()
    browser.settle(page)
    grid = page.get_by_test_id("stDataFrame").first.bounding_box()
    page.mouse.dblclick(grid["x"] + 0.2 * grid["width"], grid["y"] + 52)
    page.locator("#portal input").fill("-20")
    page.keyboard.press("Enter")
    page.get_by_text("add up to 46.7%").wait_for()
    browser.settle(page)
    typed = figures(page)
    for title in ("Report", "Portfolio"):
        browser.visit(page, "Risk", title)
        assert figures(page)[:2] == typed[:2]
    with page.expect_download() as download:
        page.get_by_role("button", name="Save workspace").click()
    download.value.save_as(tmp_path / "saved.zip")

    other = browser.new_page(chromium)
    other.goto(f"{address}/data")
    browser.settle(other)
    other.locator("input[type=file]").set_input_files(tmp_path / "saved.zip")
    other.get_by_text("The workspace is open").wait_for()
    browser.settle(other)
    browser.visit(other, "Risk", "Portfolio")
    assert figures(other) == typed


def test_a_classroom_link_gives_the_same_series_on_a_fresh_server(address, chromium):
    def series(page):
        page.get_by_role("button", name="Analyse this series").wait_for()
        browser.settle(page)
        return page.locator(".js-plotly-plot").first.evaluate("chart => [...chart._fullData[0].y]")

    page = browser.new_page(chromium)
    page.goto(f"{address}/simulator?process=aparch&law=t&n=oops")
    page.get_by_text("In the link, n must be").wait_for()
    first = series(page)
    page.get_by_role("slider").first.press("ArrowRight")
    page.wait_for_url(re.compile("alpha1=0.11"))
    page.get_by_role("button", name="Draw again").click()
    page.wait_for_url(re.compile("seed=1"))
    moved = series(page)
    assert moved != first
    for shown in (page.locator(".js-plotly-plot").first, *page.get_by_test_id("stSlider").all()):
        box = shown.bounding_box()
        assert 0 < box["y"] < box["y"] + box["height"] <= 720
    with browser.server() as fresh:
        other = browser.new_page(chromium)
        other.goto(page.url.replace(address, fresh))
        assert series(other) == moved
