"""A real book on the Portfolio page."""

import io

import pypdf
import pytest

from core import data, portfolio, report
from pages.views.portfolio import holdings
from tests import browser
from tests.pages.test_browser import needs_chromium
from tests.pages.test_takeaway import printed
from tests.pages.visitor import Visitor
from tests.portfolio.books import BOOK, DAYS, file, frames, walks

STATEMENT = """Positions as of 2023-09-08

Symbol,Description,Quantity,Price,Currency,Value (EUR)
ALP,Alpha Inc,100,150.00,USD,"13,900.00"
XX0000000002,Bravo Holding,200,40.00,EUR,"8,000.00"
NEW,Newco NV,50,20.00,EUR,"1,000.00"
Cash,,,,EUR,500.00
Account total,,,,,"23,400.00"
"""


def prices():
    table = walks({"Alpha (USD)": 150, "BRV (EUR)": 40, "Newco (EUR)": 20}, days=DAYS[-400:])
    table.iloc[:-120, 2] = None
    return table


def upload(visitor, place, name, content):
    uploader = visitor.go("portfolio").app.file_uploader[place]
    uploader.set_value((name, file(name, content).getvalue(), "text/csv")).run()
    return visitor


@needs_chromium
@pytest.mark.slow
def test_from_a_broker_s_file_to_a_pdf(tmp_path):
    prices().to_csv(tmp_path / "prices.csv")
    (tmp_path / "broker.csv").write_text(STATEMENT)
    with browser.server() as address, browser.chromium() as chromium:
        page = browser.new_page(chromium, height=1200)
        page.goto(f"{address}/data")
        browser.settle(page)
        page.locator("input[type=file]").set_input_files(tmp_path / "prices.csv")
        page.get_by_text("In use: prices.csv").wait_for()
        browser.visit(page, "Risk", "Portfolio")
        page.locator("input[type=file]").first.set_input_files(tmp_path / "broker.csv")
        page.get_by_text("No series matches 1 line").wait_for()
        browser.settle(page)
        assert not page.get_by_test_id("stMetric").count()
        page.get_by_role("combobox", name="Bravo Holding").click()
        page.get_by_role("option", name="It is BRV (EUR)").click()
        page.get_by_text("a portfolio of 23,400 EUR").wait_for()
        browser.visit(page, "Risk", "Report")
        with page.expect_download() as download:
            page.get_by_role("button", name="Download PDF").click()
        first = " ".join(pypdf.PdfReader(download.value.path()).pages[0].extract_text().split())
    for statement in (
        "The base currency is EUR",
        "USD at the rates of the European Central Bank",
        f"(4.3% of the book) starts on {DAYS[-120]:%F}",
        "cover 100% of the book",
    ):
        assert statement in first


@pytest.mark.slow
def test_the_sample_book_in_every_view_and_in_another_currency(capsys):
    visitor = Visitor("portfolio").click("Open the sample book")
    expected = report.build(data.sample("book"), portfolio.sample_positions(), window="auto")
    euros = visitor.figures
    assert euros[0] == f"{expected.estimate.var:.2%}"
    assert "Currency risk is" in visitor.said()
    assert expected.headline in printed(visitor, capsys)
    for view in ("Stress", "Allocation"):
        assert not visitor.view(view).refusals
    assert visitor.view("Contributions").set("text_input", "Base currency", "usd").figures != euros
    assert "The base currency is USD" in visitor.said()
    assert visitor.set("text_input", "Base currency", "EUR").figures == euros
    assert Visitor().upload(("saved.zip", visitor.workspace())).go("portfolio").figures == euros
    for page in ("overview", "data", "volatility", "copulas", "dynamic_dependence"):
        assert not visitor.go(page).refusals


def test_a_book_with_its_own_rates_and_its_download(visitor, monkeypatch):
    downloads = []
    monkeypatch.setattr(
        holdings.blocks, "download", lambda frame, *_, **__: downloads.append(frame)
    )
    closes, yields, rates = frames()
    visitor.upload(("p.csv", closes.to_csv().encode()), ("y.csv", yields.to_csv().encode()))
    upload(upload(visitor, 0, "book.csv", BOOK), 1, "fx.csv", rates)
    assert "No base currency was given, so it is USD" in visitor.said()
    assert "EUR and GBP at the rates of fx.csv" in visitor.said()
    table = next(frame for frame in reversed(downloads) if "Multiplier" in frame)
    again, first = (portfolio.read_positions(file("b.csv", text)) for text in (table, BOOK))
    assert again == first
    saved = report.open_workspace(io.BytesIO(visitor.workspace()))
    assert [table.name for table in saved.dataset.rates] == ["fx.csv"]


def test_a_missing_line_is_downloaded_or_left_out(visitor):
    days = data.download("AAA", "2022-01-03", "2024-06-28").values.index
    visitor.upload(("p.csv", walks({"Mine": 10}, days=days).to_csv().encode()))
    upload(visitor, 0, "book.csv", "Name,Amount\nMine,700\nAAA,200\nNOPE,100")
    assert "matches 1 line" in visitor.click("Download them from Yahoo").said()
    assert "cover 90.0% of the book" in visitor.click("Leave them all out").said("warning")
    assert "cover 90.0% of the book" in visitor.go("overview").said("warning")


def test_the_first_ten_of_many_series_are_announced(visitor):
    many = walks({f"S{i}": 100 for i in range(12)}, days=DAYS[:150])
    visitor.upload(("many.csv", many.to_csv().encode())).go("portfolio")
    assert "only the first 10 of the 12 series" in visitor.said("warning")
    assert "(12 positions)" in visitor.click("Hold all 12").said()


def test_a_p_and_l_has_its_var_in_money_on_every_risk_page(visitor):
    gains = 1e5 * walks({"P&L": 1}, days=DAYS[:400]).pct_change().dropna()
    visitor.upload(("desk.csv", gains.to_csv().encode()))
    expected = report.build(data.read(gains), window="auto").estimate.var_amount
    for page in ("overview", "value_at_risk", "report", "portfolio"):
        assert visitor.go(page).figures[0] == f"{expected:,.0f}"
    assert not visitor.view("Stress").refusals
