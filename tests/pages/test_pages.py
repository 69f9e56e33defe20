"""Data and risk on the pages, and every view on every sample."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from core import data, garch, report, risk
from core.present.tables import csv_bytes
from tests.pages.visitor import Visitor

INPUTS = Path(__file__).parents[1] / "data" / "inputs"


def file(name):
    return name, (INPUTS / name).read_bytes()


def test_the_overview_opens_with_an_answer(visitor, sp500):
    expected = risk.estimate(sp500, window=1000)
    assert visitor.figures[:2] == [f"{expected.var:.2%}", f"{expected.es:.2%}"]
    assert "2019-01-02" in visitor.said()
    visitor.set("toggle", "Use all the history", True)
    assert "lower bound" not in visitor.said("warning")
    assert "lower bound" in visitor.app.expander[0].markdown[0].value


@pytest.mark.parametrize("name", data.SAMPLES)
@pytest.mark.slow
def test_every_view_on_every_sample(name, visitor):
    errors = visitor.go("data").view("Samples").click(data.SAMPLES[name]).see_everything()
    expected = {
        "airline": ["at least two series"] * 2 + ["plain levels"] * 2,
        "dem2gbp": ["at least two series"] * 3,
    }.get(name, [])
    assert len(errors) == len(expected)
    assert all(words in error for words, error in zip(expected, sorted(errors), strict=True))


def awkward(name):
    returns = data.sample("eustockmarkets").returns()[["DAX", "SMI"]][:270]
    returns = returns.set_axis(pd.bdate_range("2020", periods=270, name="Date"))
    prices = 100 * (1 + returns).cumprod()
    if name == "no dates":
        return prices.to_csv(index=False)
    levels = (1000 * returns).rolling(3, min_periods=1).sum().add_prefix("Temperature ") - 5
    return {
        "one series": prices[["DAX"]],
        "60 rows": prices[:60],
        "returns": returns,
        "negative levels": levels,
    }[name].to_csv()


@pytest.mark.parametrize(
    ("name", "reasons"),
    [
        ("one series", "at least two series"),
        ("60 rows", "at least [0-9]+ "),
        ("no dates", None),
        ("returns", None),
        ("negative levels", "plain levels"),
    ],
)
@pytest.mark.slow
def test_every_view_on_awkward_data(name, reasons, visitor):
    visitor.upload(("odd.csv", awkward(name).encode()))
    if name == "60 rows":
        visitor.click("Load it anyway")
    assert "In use: odd.csv" in visitor.said()
    errors = visitor.see_everything()
    assert bool(errors) == bool(reasons)
    assert [error for error in errors if not re.search(reasons, error)] == []


def test_settings_and_results_survive_a_page_switch(visitor, monkeypatch):
    visitor.set("multiselect", "Series", ["NASDAQ", "WTI oil"]).set(
        "number_input", "Weight of WTI", -20.0
    )
    visitor.set("number_input", "Level", 97.5).set("number_input", "Days ahead", 10)
    expected = report.build(
        data.sample(), {"NASDAQ": 1.2, "WTI oil": -0.2}, level=0.975, horizon=10, window=1000
    )
    assert visitor.figures[0] == f"{expected.estimate.var:.2%}"
    monkeypatch.setattr(risk, "estimate", None)
    for page in ("value_at_risk", "report", "overview"):
        assert visitor.go("data").go(page).figures[0] == f"{expected.estimate.var:.2%}"


@pytest.mark.slow
def test_a_model_chosen_on_one_page_is_offered_on_the_next(visitor, sp500):
    visitor.go("volatility").view("Compare models").click("Use the best model")
    best = garch.select(sp500).best.model
    assert visitor.widget("selectbox", "Variance").value == best.variance
    visitor.go("value_at_risk").set("toggle", "Use the Volatility", True)
    assert not visitor.figures  # a slow model waits for its button
    visitor.go("volatility").set("selectbox", "Variance", "qgarch").set("selectbox", "Law", "t")
    expected = risk.estimate(
        sp500, risk.FilteredHistorical(garch.Garch("qgarch", "t")), window=1000
    )
    assert visitor.go("report").figures[0] == f"{expected.var:.2%}"
    assert visitor.set("number_input", "Days ahead", 61).click("Estimate and backtest").figures


def test_typed_weights_stay_and_are_never_rescaled(visitor):
    visitor.set("multiselect", "Series", ["S&P 500", "NASDAQ"]).set(
        "number_input", "Weight of NASDAQ", 20.0
    )
    visitor.set("multiselect", "Series", ["S&P 500", "NASDAQ", "WTI oil"])
    assert "40% S&P 500, 20% NASDAQ and 40% WTI oil" in visitor.said()
    visitor.set("number_input", "Weight of S", 10.0).set("number_input", "Weight of WTI", 10.0)
    assert "add up to 40.0%" in visitor.said("warning")


def test_the_series_follows_its_model_to_the_risk_page(visitor):
    visitor.go("volatility").set("selectbox", "Series", "WTI oil").set(
        "selectbox", "Variance", "garch"
    )
    said = visitor.click("Measure risk").view("Loss distribution").said()
    assert "in WTI oil loses" in said
    assert "simulation on GARCH(1,1)" in said


def test_a_half_life_that_the_data_cannot_give_is_not_shown(visitor):
    assert visitor.go("volatility").figures[1::2] == ["Unclear", "Unclear"]
    fit = garch.Garch("egarch", "skew-t").fit(data.sample().select("S&P 500").returns())
    assert visitor.set("selectbox", "Variance", "egarch").figures[3] == f"{fit.half_life:.1f}"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (bytes(range(256)) * 9, "binary"),
        (b"x\n" + b"5\n" * 200, "constant"),
        (b"x\n1\ninf\n2\n", "infinite"),
        (b"x\n" + b"NaN\n" * 200, "no rows of data"),
        (file("stooq.csv")[1], "only 50 rows"),
    ],
    ids=["empty", "binary", "constant", "infinite", "nan", "short"],
)
def test_a_bad_file_leaves_the_data_in_use(content, message, visitor, price_file):
    before = visitor.upload(("mine.csv", price_file.read_bytes())).go("overview").figures
    visitor.go("data").set("button_group", "New files", "replace")
    assert message in visitor.upload(("bad.csv", content)).said("error")
    assert visitor.go("overview").figures == before
    assert "SP500" in visitor.said()


def test_a_question_is_asked_with_a_preview(visitor):
    assert "How should it be read?" in visitor.upload(file("bad_ambiguous_dates.csv")).said(
        "warning"
    )
    assert "01/02/2020" in visitor.app.main.code[0].value
    visitor.click("Day first")
    assert visitor.figures[:3] == ["1", "48", "Monthly"]
    assert all("needs at least" in error for error in visitor.see_everything())


def test_overrides_and_remedies(visitor):
    visitor.upload(file("bad_pence_pounds.csv")).click("Load it anyway")
    assert "factor of about 100" in visitor.said("warning")
    assert visitor.click("Convert 3 values").figures[3] == "Clean"
    assert visitor.click("Undo the repairs").figures[3] == "1 doubt"
    visitor.widget("selectbox", "Kind of values").set_value("levels")
    assert "daily levels" in visitor.click("Read again").said()
    visitor.widget("selectbox", "Kind of values").set_value(None)
    assert "daily prices" in visitor.click("Read again").said()


def test_the_range_and_frequency_reach_the_other_pages(visitor):
    visitor.go("data").set("multiselect", "Series", ["WTI oil"]).set(
        "selectbox", "Resample", "weekly"
    )
    visitor.set("date_input", "To", pd.Timestamp("2008-10-31").date())
    expected = risk.estimate(
        data.sample().select("WTI oil", end="2008-10-31").resample("weekly").returns(), window=1000
    )
    assert visitor.go("overview").figures[0] == f"{expected.var:.2%}"
    assert "2008-11-07" in visitor.said()


def test_the_horizon_is_in_the_unit_of_the_series_held(visitor):
    prices = data.sample().values
    monthly = prices["WTI oil"].dropna().resample("BME").last()[:-1]
    visitor.upload(
        ("a.csv", prices["NASDAQ"].dropna().to_csv().encode()), ("b.csv", monthly.to_csv().encode())
    )
    assert visitor.go("overview").widget("number_input", "Days ahead").value == 1
    assert (
        visitor.set("multiselect", "Series", ["WTI oil"])
        .widget("number_input", "Months ahead")
        .value
        == 1
    )
    assert "Over the next month" in visitor.said()


def test_pasted_text_and_several_files(visitor, sp500):
    visitor.upload(file("yfinance_history_paris.csv"), file("yfinance_history_new_york.csv"))
    assert visitor.click("Load it anyway").figures[:2] == ["2", "50"]
    visitor.set("button_group", "New files", "replace").view("Paste").widget(
        "text_area", "Cells"
    ).set_value((100 * sp500[:300]).to_csv(sep="\t"))
    assert "simple returns in percent, 300 rows" in visitor.click("Read the text").said()


def test_yahoo(visitor, yahoo):
    visitor.go("data").view("Yahoo").widget("text_input", "Tickers").set_value("AAA, TYPO")
    yahoo.trouble = {"AAA": 429}
    assert "limiting" in visitor.click("Download").said("error")
    assert visitor.figures[0] == "3"
    yahoo.trouble = {}
    assert "does not know TYPO" in visitor.click("Download").said("info")
    assert "in AAA" in visitor.go("overview").said()


@pytest.mark.slow
def test_forty_series_with_different_dates(visitor):
    rng = np.random.default_rng(0)
    prices = pd.DataFrame(
        100 * np.exp(rng.normal(0, 0.01, (400, 40)).cumsum(axis=0)),
        pd.bdate_range("2020", periods=400),
    )
    content = prices.mask(rng.random(prices.shape) < 0.01).add_prefix("S").to_csv().encode()
    assert not visitor.upload(("many.csv", content)).see_everything()


def test_visitors_do_not_share_data(visitor, price_file):
    visitor.upload(("mine.csv", price_file.read_bytes()))
    assert "mine.csv" not in Visitor().go("data").said()


def test_downloads_hold_no_formulas_and_read_back(sp500):
    frame = (1 + sp500[:50]).cumprod().to_frame("=1+1")
    assert b",'=1+1" in csv_bytes(frame)
    pd.testing.assert_frame_equal(data.read(io.BytesIO(csv_bytes(frame))).values, frame)
    cells = (
        csv_bytes(pd.DataFrame({"x": ["@cmd", "-1.50%"]}, ["+a", "-b"])).decode("utf-8-sig").split()
    )
    assert cells == [",x", "'+a,'@cmd", "'-b,-1.50%"]
