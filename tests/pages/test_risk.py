"""The Value at Risk and Backtest pages."""

import io

import pandas as pd
import pytest

from core import data, risk
from pages.widgets.blocks import csv_bytes
from tests.reference import FOLDER


def test_one_click_carries_the_winner_to_the_report(visitor):
    x = data.sample("eustockmarkets").returns()["DAX"]
    board = risk.leaderboard(x, window="auto")
    visitor.go("data").view("Samples").click(data.SAMPLES["eustockmarkets"]).go("backtest")
    run = board.runs[board.recommended]
    assert visitor.figures[:2] == [board.recommended, str(run.breaches)]
    table = pd.read_csv(io.BytesIO(csv_bytes(run.forecasts)))
    assert (-table["realized"] > table["var"]).sum() == table["breach"].sum() == run.breaches
    visitor.click(f"Use {board.recommended}")
    assert visitor.figures[0] == f"{risk.estimate(x, board.best, window=1000).var:.2%}"
    assert f"{run.breaches} breaches against" in visitor.said("success")


def test_slow_backtests_wait_for_their_button(visitor):
    visitor.go("backtest").set("multiselect", "Methods", ["normal", "riskmetrics"])
    assert "No method passes" in visitor.said("error")
    assert not visitor.set("number_input", "Days ahead", 10).figures
    assert "10-day periods" in visitor.click("Run the backtests").said()


def test_a_moved_threshold_becomes_the_method(visitor, sp500):
    visitor.go("value_at_risk").view("Extreme values")
    slider = visitor.widget("select_slider", "Threshold")
    slider.set_value(slider.options[-100]).run()
    points = int(visitor.figures[4])
    expected = risk.estimate(sp500, risk.PeaksOverThreshold(points / len(sp500)))
    assert points < 200
    assert visitor.figures[6] == f"{expected.var:.2%}"
    assert visitor.click("Use this tail").figures[0] == f"{expected.var:.2%}"
    assert (
        visitor.view("GARCH shocks").click("Use this tail").widget("selectbox", "Method").value
        == "filtered-extreme"
    )


def upload(visitor, content):
    visitor.go("backtest").view("My own VaR").app.file_uploader[0].set_value(
        ("mine.csv", content, "text/csv")
    ).run()
    return visitor


def test_a_users_own_var(visitor):
    upload(visitor, (FOLDER / "rugarch_forecasts.csv").read_bytes())
    assert visitor.figures[0] == "23"
    assert visitor.go("overview").go("backtest").figures[0] == "23"
    visitor.set("selectbox", "ES column", None).set("selectbox", "VaR column", "std_var95")
    assert "suggests a level of 95%" in visitor.said("warning")
    assert visitor.set("number_input", "Level", 95.0).figures[:2] == ["62", "0.093"]


def test_a_constant_var_with_ambiguous_dates(visitor):
    rows = [
        f"01/{month:02}/{year};{-700 if month == 3 else 10 * month};500"
        for year in range(2000, 2005)
        for month in range(1, 13)
    ]
    upload(visitor, "\n".join(["Date;P&L;VaR", *rows]).encode())
    assert not visitor.figures
    visitor.set("radio", "mine.csv", "dmy")
    assert "day first: 2000" in visitor.widget("radio", "mine.csv").options[0].replace("\\", "")
    assert visitor.figures[0] == "5"


@pytest.mark.parametrize("window", ["auto", "all", 300])
@pytest.mark.slow
def test_one_verdict_on_every_page(window, visitor):
    visitor.go("data").view("Samples").click(data.SAMPLES["eustockmarkets"]).go("overview")
    visitor.set("selectbox", "Method", "age-weighted").set("number_input", "Decay", 0.98)
    if window == "all":
        visitor.set("toggle", "Use all the history", True)
    elif window != "auto":
        visitor.set("number_input", "Estimation window", window)
    verdict = visitor.said("success", "error", "warning").partition("Over ")[2].partition(": ")[0]
    assert "breaches against" in verdict
    visitor.go("backtest").set("multiselect", "Methods", ["age-weighted"]).view(
        "One method in full"
    )
    assert verdict in visitor.said()
    assert "verdict can differ" not in visitor.said()
    assert "verdict can differ" in visitor.set("selectbox", "Try another", "expanding").said()


def test_a_guessed_kind_is_settled_in_one_click(visitor, europe):
    rate = (5 * (1 + europe["DAX"][:400]).cumprod()).rename("UNRATE")
    content = rate.set_axis(pd.bdate_range("2020", periods=400, name="DATE")).to_csv().encode()
    visitor.upload(("rate.csv", content))
    for page in ("value_at_risk", "backtest", "portfolio", "report", "overview"):
        assert "read as prices" in visitor.go(page).said("warning")
    figures = visitor.set("number_input", "Level", 95.0).figures
    assert "read as" not in visitor.click("Yes, they are prices").said("warning")
    assert visitor.figures == figures
    visitor.go("data").set("button_group", "New files", "replace")
    visitor.upload(("again.csv", content)).go("overview").click("No, they are plain levels")
    assert "plain levels" in visitor.refusals


def test_a_workspace_of_format_1_shows_its_own_figures(visitor):
    visitor.upload(("saved.zip", (FOLDER / "workspace-1-filtered.zip").read_bytes()))
    assert visitor.go("overview").figures[:3] == ["4.41%", "6.17%", "1.73%"]
    visitor.go("backtest").view("One method in full")
    assert "859 periods, 12 breaches" in visitor.said()


def test_a_workspace_of_format_2_shows_its_own_figures(visitor):
    visitor.upload(("saved.zip", (FOLDER / "workspace-2.zip").read_bytes()))
    assert visitor.go("overview").figures == ["4.29%", "5.25%", "1.64%", "Passed"]
