"""Each series' own kind, unit, currency and bars."""

import io

import numpy as np
import pandas as pd
import pytest

from core import data, report
from tests.portfolio.books import DAYS, file, frames, walks


@pytest.mark.parametrize("apart", [True, False])
def test_prices_and_yields_load_together(apart):
    prices, yields, _ = frames()
    prices, yields = prices[["Alpha"]], yields - 3  # partly negative
    files = [file("p.csv", prices), file("y.csv", yields)]
    dataset = data.read(files if apart else file("both.csv", prices.join(yields)))
    assert dataset.kind == "prices"
    assert dataset.series.to_numpy().tolist() == [
        ["prices", None, None],
        ["levels", "percent", None],
    ]
    assert list(dataset.returns()) == ["Alpha"]
    assert dataset.select("10Y yield (%)").kind == "levels"
    assert not dataset.findings
    assert dataset.resample("monthly").values.iloc[0].tolist() == pytest.approx(
        prices.join(yields).loc["2021-01-29"].tolist()
    )


def test_prices_and_returns_load_together():
    prices = walks({"A": 100, "B": 100})
    percent = (100 * prices[["B"]].pct_change().dropna()).add_suffix(" return (%)")
    dataset = data.read([file("a.csv", prices[["A"]]), file("b.csv", percent)])
    np.testing.assert_allclose(dataset.returns(), prices.pct_change().dropna(), atol=1e-12)
    book = report.build(dataset, dict.fromkeys(dataset.names, 0.5)).holdings
    np.testing.assert_allclose(book.returns, dataset.returns(), atol=1e-12)


@pytest.mark.parametrize(
    ("headers", "currencies"),
    [
        (["Alpha (USD)", "Beta [GBp]", "Gold_eur", "Delta (€)"], ["USD", "GBp", "EUR", "EUR"]),
        (["EURUSD", "EUR USD", "High Yield ETF", "Advanced Micro (AMD)"], [None] * 4),
        (["Apple (AAPL)", "Nokia (NOK)", "Ford (F)"], [None] * 3),
    ],
)
def test_currencies_in_headers(headers, currencies):
    dataset = data.read(walks(dict.fromkeys(headers, 100)))
    assert (dataset.names, dataset.kinds) == (headers, {})
    assert dataset.series["currency"].tolist() == currencies


def test_currencies_in_a_long_table():
    long = walks({"A": 9, "B": 9}).melt(var_name="Ticker", value_name="Close", ignore_index=False)
    dataset = data.read(long.assign(Currency=long["Ticker"].map({"A": "chf", "B": "GBX"})))
    assert dataset.currencies == {"A": "CHF", "B": "GBp"}


def test_bars_follow_the_data_into_a_workspace():
    close = walks({"Close": 100})["Close"]
    table = pd.DataFrame(
        {"Open": 0.99 * close, "High": 1.02 * close, "Low": 0.98 * close, "Close": close}
    ).assign(**{"Adj Close": 0.9 * close, "Volume": 1000})
    dataset = data.read(file("A.csv", table[::-1])).select(start=DAYS[20])
    for part in ("Open", "High", "Low", "Close"):
        np.testing.assert_allclose(dataset.bars[part.lower()]["A"], table[part][20:])
    monthly = dataset.resample("monthly").bars
    assert monthly["high"]["A"].iloc[0] == pytest.approx(table.loc["2021-02", "High"].max())
    saved = report.open_workspace(io.BytesIO(report.Workspace(dataset).to_bytes())).dataset
    for part, prices in dataset.bars.items():
        pd.testing.assert_frame_equal(saved.bars[part], prices)
