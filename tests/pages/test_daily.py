"""The next morning in the dashboard, files as a list, all series, and work that is kept."""

import io
import time

import pandas as pd
import pypdf
import pytest

from core import batch, data, portfolio, report
from core.cli import main
from pages.runtime import store
from tests import browser
from tests.pages.test_browser import needs_chromium
from tests.pages.test_takeaway import printed
from tests.pages.visitor import Visitor
from tests.portfolio.books import DAYS, file, walks
from tests.reference import FOLDER

PRICES = walks({"Alpha": 150, "Beta": 25, "Gamma": 40}, days=DAYS[:400]).round(4)
PRICES.iloc[-5:] *= 0.9
POSITIONS = "Series,Quantity\nAlpha,1000\nBeta,4000\n"


@pytest.fixture(scope="module")
def address():
    """Of a server that drops a session as soon as its connection is lost."""
    with browser.server(env={"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "0"}) as started:
        yield started


def csv(name, table):
    return name, table.to_csv().encode()


def expected(prices=PRICES, positions=None, **options):
    positions = positions or portfolio.read_positions(file("p.csv", POSITIONS))
    return report.build(data.read(prices), positions, window="auto", **options)


def with_book(page, address, tmp_path):
    """Yesterday's prices, the positions and a limit, ending on the Overview."""
    PRICES[:-5].to_csv(tmp_path / "mine.csv")
    (tmp_path / "p.csv").write_text(POSITIONS)
    page.goto(f"{address}/data")
    browser.settle(page)
    page.locator("input[type=file]").set_input_files(tmp_path / "mine.csv")
    page.get_by_text("In use: mine.csv").wait_for()
    browser.visit(page, "Risk", "Portfolio")
    page.locator("input[type=file]").first.set_input_files(tmp_path / "p.csv")
    page.get_by_text(expected(PRICES[:-5]).position).wait_for()
    browser.visit(page, "Start", "Overview")
    page.get_by_label("VaR limit", exact=True).fill("9000")
    page.keyboard.press("Enter")
    page.get_by_text("Limit used").wait_for()
    browser.settle(page)
    return page.get_by_test_id("stMetricValue").all_inner_texts()


@needs_chromium
@pytest.mark.slow
def test_the_next_morning(address, tmp_path):
    PRICES[-5:].to_csv(tmp_path / "new.csv")
    with browser.chromium() as chromium:
        with_book(page := browser.new_page(chromium, height=1200), address, tmp_path)
        with page.expect_download() as download:
            page.get_by_role("button", name="Save workspace").click()
        download.value.save_as(tmp_path / "work.zip")

        page = browser.new_page(chromium, height=1200)
        page.goto(f"{address}/data")
        browser.settle(page)
        page.locator("input[type=file]").set_input_files(tmp_path / "work.zip")
        page.get_by_text("In use: mine.csv").wait_for()
        browser.settle(page)
        page.locator("input[type=file]").set_input_files(tmp_path / "new.csv")
        page.get_by_role("link", name="See today's VaR").click()
        page.get_by_text(expected().headline).wait_for()
        page.get_by_text("VaR, as reported").wait_for()
        browser.visit(page, "Risk", "Report")
        with page.expect_download() as download:
            page.get_by_role("button", name="Download PDF").click()
        first = " ".join(pypdf.PdfReader(download.value.path()).pages[0].extract_text().split())
    old, new = (expected(prices).estimate.var_amount for prices in (PRICES[:-5], PRICES))
    assert f"from {old:,.0f} to {new:,.0f}: {new - old:+,.0f} from the market" in first
    assert f"{new / 9000:.1%} of 9,000" in first
    assert "was breached" in first


@needs_chromium
@pytest.mark.slow
def test_a_reload_a_dropped_connection_another_browser_and_erasing(address, tmp_path):
    def shown(page):
        browser.settle(page)
        return page.get_by_test_id("stMetricValue").all_inner_texts()

    with browser.chromium() as chromium:
        page = browser.new_page(chromium)
        page.add_init_script(
            "window.WebSocket = class extends WebSocket {"
            "constructor(...given) { super(...given); window.socket = this; } }"
        )
        figures = with_book(page, address, tmp_path)
        (cookie,) = [one for one in page.context.cookies() if one["name"].startswith("quantail")]
        assert cookie["value"].partition(".")[0] not in page.url

        page.reload()
        page.get_by_text("Your work on mine.csv is back").wait_for()
        assert shown(page) == figures
        page.get_by_text("Your work on mine.csv is back").wait_for(state="detached")

        page.evaluate("window.socket.close()")
        page.get_by_text("Your work on mine.csv is back").wait_for()
        assert shown(page) == figures
        with page.expect_download() as download:
            page.get_by_role("button", name="Save workspace").click()
        assert report.open_workspace(download.value.path()).dataset.name == "mine.csv"

        second = page.context.new_page()  # it goes further, and the first tab must not undo that
        second.goto(address)
        second.get_by_label("VaR limit", exact=True).fill("100")
        second.keyboard.press("Enter")
        second.get_by_text("Limit exceeded").wait_for()
        browser.settle(second)
        browser.visit(page, "Risk", "Value at Risk")
        browser.visit(page, "Start", "Overview")
        second.reload()
        second.get_by_text("Limit exceeded").wait_for()
        second.close()

        stranger = browser.new_page(chromium)
        stranger.goto(page.url)
        assert shown(stranger) != figures
        assert "mine.csv" not in stranger.content()
        assert "is gone" not in stranger.content()

        page.get_by_role("button", name="Kept work").click()
        page.get_by_role("button", name="Erase my work").click()
        page.get_by_text("in S&P 500 loses").wait_for()
        page.reload()
        assert shown(page) == shown(stranger)

        late = browser.new_page(chromium)
        late.context.add_cookies([cookie])
        late.goto(address)
        late.get_by_text("Your earlier work is gone").wait_for()
        browser.settle(late)
        late.reload()
        late.get_by_text("Your earlier work is gone").wait_for()


def test_the_store_is_bounded_in_time_and_size(monkeypatch):
    monkeypatch.setenv("QUANTAIL_KEEP_MB", "1")
    kept, work = store.Store(), report.Workspace(data.read(PRICES))
    for visitor in range(30):
        assert kept.put(str(visitor), "work", work)
    assert (kept.of("0"), kept.of("29"), kept.of("other")) == ({}, {"work": work}, {})
    assert not kept.put(
        "29",
        "work",
        report.Workspace(data.Dataset(pd.concat([PRICES] * 30, ignore_index=True), "prices")),
    )
    assert kept.of("29") == {}
    for name in "abcdef":
        kept.put("busy", name, work)
    assert list(kept.of("busy")) == list("fedc")
    tomorrow = time.time() + 24.1 * 3600
    monkeypatch.setattr(time, "time", lambda: tomorrow)
    assert kept.of("busy") == {}


def test_files_come_and_go_without_the_positions(visitor):
    visitor.upload(csv("a.csv", PRICES[["Alpha", "Beta"]])).go("overview")
    visitor.set("multiselect", "Series", ["Alpha", "Beta"]).set("number_input", "Weight of A", 70)
    figures = visitor.figures
    assert "Added: Gamma." in visitor.upload(csv("g.csv", PRICES[["Gamma"]])).said()
    assert visitor.go("overview").figures == figures
    visitor.go("data").app.button(key="remove_g.csv").click().run()
    assert "In use: a.csv. 2 series" in visitor.said()
    assert visitor.go("overview").figures == figures
    visitor.upload(csv("g.csv", PRICES[["Gamma"]])).app.button(key="remove_a.csv").click().run()
    assert "No series is named Alpha and Beta" in visitor.go("overview").refusals
    assert visitor.upload(csv("a.csv", PRICES[["Alpha", "Beta"]])).go("overview").figures == figures


def test_tickers_are_added_updated_and_removed(visitor):
    visitor.go("data").view("Yahoo")
    for ticker in ("AAA", "BBB"):
        visitor.widget("text_input", "Tickers").set_value(ticker)
        visitor.widget("date_input", "To").set_value(data.download("AAA").values.index[-9].date())
        visitor.click("Download")
    visitor.go("overview").go("data")
    assert "with 8 new rows from Yahoo" in visitor.click("Update from Yahoo").said()
    assert "Since the report of 2024-06-18" in visitor.go("overview").said()
    assert "nothing new" in visitor.go("data").click("Update from Yahoo").said()
    visitor.app.button(key="remove_AAA").click().run()
    assert "1,000,000 USD in BBB" in visitor.go("overview").said()


def test_a_conflict_is_a_question_and_a_first_date_stays(visitor):
    visitor.upload(csv("a.csv", PRICES[:-5])).set("date_input", "From", PRICES.index[50].date())
    corrected = PRICES.copy()
    corrected.iloc[-7, 0] += 2
    assert "What should be done?" in visitor.upload(csv("b.csv", corrected[-9:])).said("warning")
    visitor.click("Take the new values").go("data")
    assert expected(corrected[50:], {"Alpha": 1}).headline in visitor.go("overview").said()


def test_series_with_no_dates_in_common_are_not_clean(visitor):
    visitor.upload(csv("a.csv", PRICES[["Alpha"]][:200]), csv("b.csv", PRICES[["Beta"]][200:]))
    assert visitor.figures[-1] == "No overlap"


def test_a_workspace_goes_from_the_page_to_the_command_and_back(visitor, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    visitor.upload(csv("a.csv", PRICES[:-5])).go("report").set("text_input", "Title", "Fund A")
    (tmp_path / "w.zip").write_bytes(visitor.set("number_input", "Level", 97.5).workspace())
    PRICES[-5:].to_csv("new.csv")
    (tmp_path / "p.csv").write_text(POSITIONS)
    line = "report w.zip new.csv --positions p.csv --limit 20% --save-workspace w.zip"
    assert main(line.split()) == 0
    again = Visitor().upload(("w.zip", (tmp_path / "w.zip").read_bytes())).go("report")
    assert expected(level=0.975).headline in again.said()
    assert "from the positions" in again.said()
    saved = report.open_workspace(io.BytesIO(again.workspace()))
    assert (saved.request.title, str(saved.request.limit)) == ("Fund A", "20%")
    assert len(saved.history) == 2


def test_a_limit_that_cannot_be_used_leaves_the_figures(visitor):
    figures = visitor.figures
    assert "needs a benchmark" in visitor.set("text_input", "VaR limit", "2x").refusals
    assert visitor.figures == figures
    visitor.set("selectbox", "Benchmark", "S&P 500")
    assert (visitor.refusals, visitor.figures[-1]) == ("", "50.0%")


def test_all_series_has_the_rows_of_a_batch(visitor, capsys):
    table = visitor.go("all_series").table("Basel light").set_index("Series")
    rows = batch.measure_each(data.sample()).set_index("series")
    assert table["VaR"].tolist() == [f"{var:.2%}" for var in rows["var"]]
    assert table["VaR"].iloc[0] == visitor.go("overview").figures[0]
    assert f"{rows['var'].iloc[1]:.6f}" in printed(visitor.go("all_series"), capsys)


@needs_chromium
@pytest.mark.slow
def test_a_click_on_a_row_opens_that_series_even_once_sorted(address):
    with browser.chromium() as chromium:
        page = browser.new_page(chromium)
        page.goto(f"{address}/all_series")
        browser.settle(page)
        grid = page.get_by_test_id("stDataFrame")
        box = grid.bounding_box()
        page.mouse.click(box["x"] + 25, box["y"] + 17, delay=100)
        grid.locator("td").first.filter(has_text="NASDAQ").wait_for(state="attached")
        page.mouse.click(box["x"] + 25, box["y"] + 35 + 17, delay=100)
        page.get_by_role("heading", name="Volatility", exact=True).wait_for()
        browser.settle(page)
        assert page.get_by_role("combobox", name="Series").input_value() == "NASDAQ"


def test_a_workspace_of_format_3_shows_its_own_figures(visitor):
    """The figures are those that the dashboard showed when it was saved."""
    result = report.open_workspace(path := FOLDER / "workspace-3.zip").report()
    figures = result.estimate.var_amount, result.estimate.es_amount, result.change.market
    assert figures == pytest.approx((4771.045, 6209.311, -66.958), abs=0.05)
    assert result.history[0].loss == pytest.approx(-291.5417)
    shown = visitor.upload(("saved.zip", path.read_bytes())).go("overview").figures
    assert shown[:6] == ["0.72%", "0.94%", "5.2%", "Inconclusive", "13.2%", "-67 EUR"]
    assert visitor.go("report").widget("text_input", "Title").value == "Fund A"
