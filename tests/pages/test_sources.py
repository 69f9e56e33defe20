"""The sources' own procedures, where the pages offer them beside ours."""

import numpy as np
import pandas as pd
import pytest

from core import arima, data, laws, multivariate, risk
from core._format import number
from tests.pages.visitor import Visitor


def on(page, sample):
    return Visitor(page, {"sample": sample})


def run_script(visitor):
    names = {}
    exec(visitor.app.main.code[-1].value.replace("quantail.core", "core"), names)
    return names


def test_least_squares_yule_walker_and_the_trends(airline):
    visitor = on("box_jenkins", "airline").set("selectbox", "Estimate by", "css").view("4 Estimate")
    expected = arima.Arima((0, 1, 1), (0, 1, 1, 12), box_cox=0).fit(airline, "css")
    assert "by conditional least squares" in visitor.said()
    assert float(visitor.table("Estimate")["Estimate"][0]) == pytest.approx(
        expected.params["ma1"], abs=1e-3
    )
    assert run_script(visitor)["fit"].params.equals(expected.params)
    trends = visitor.view("1 Transform").table("Trend").set_index("Trend")["At the end"]
    assert trends["Quadratic"] == number(arima.trends(airline)["quadratic"].iloc[-1], 5)
    assert "AR terms only" in visitor.set("selectbox", "Estimate by", "yule-walker").refusals


def test_the_quantile_fit_of_a_stable_law(sp500):
    shown = Visitor("heavy_tails").table("By quantiles")["By quantiles"]
    assert float(shown[0]) == pytest.approx(laws.fit_stable(sp500, "quantile").law.alpha, abs=1e-3)


def test_salmi_s_comparison_by_sarma_s_loss():
    visitor = on("backtest", "eustockmarkets")
    visitor.set("multiselect", "Methods", ["filtered", "filtered-extreme", "normal"])
    visitor.view("Losses").set("button_group", "Compare by", "sarma")
    board = run_script(visitor)["board"]
    first, second = board.table.drop("Normal")["sarma"].sort_values().index
    wins = risk.diebold_mariano(board.runs[first], board.runs[second], "sarma").statistic < -1.645
    assert "2 of the 3 methods passed" in visitor.said()
    assert f"{first} has the lowest Sarma loss" in visitor.said()
    assert f"gives it {int(wins)} significant win" in visitor.said()
    assert "just by being higher" in visitor.said("warning")


def test_an_allocation_over_a_horizon():
    visitor = on("portfolio", "eustockmarkets").view("Allocation").set("number_input", "Held", 10)
    assert "VaR for 10 periods is" in visitor.said()
    assert run_script(visitor)["mandate"].horizon == 10


def test_skewed_shocks_and_a_decay_for_each_series(visitor):
    prices = data.sample("eustockmarkets").values.iloc[:400, :2]
    prices = prices.set_axis(pd.bdate_range("2020", periods=400, name="Date"))
    visitor.upload(("two.csv", prices.to_csv().encode())).go("dynamic_dependence")
    visitor.set("selectbox", "Joint law", "skew-t").set("toggle", "Add EWMA", True)
    visitor.set("selectbox", "Model", "EWMA by series").view("Ranking")
    fit = multivariate.Ewma(None, by_series=True, law="skew-t").fit(prices.pct_change()[1:])
    shown = visitor.table("Parameter")["Estimate"].astype(float)
    assert shown.tolist() == pytest.approx(fit.params.tolist(), abs=1e-2)
    assert "decay=None, by_series=True" in visitor.app.main.code[-1].value
    visitor.view("Copulas").set("selectbox", "Family", "Skewed Student")
    assert "Skew" in visitor.table("Parameter")["Parameter"].tolist()


def test_the_wind_table_takes_the_data_in_use(visitor):
    dates = pd.date_range("2020", periods=300, name="Date")
    wind = pd.Series(np.random.default_rng(0).gamma(4, 20, 300), dates, name="Wind")
    visitor.go("replications").view("El Fahfouhi").set("selectbox", "Table", "4.11")
    assert "cannot ship the wind data" in visitor.said()
    visitor.upload(("wind.csv", wind.to_csv().encode())).go("replications")
    assert "tvAR(4), stable law: relative MAE" in visitor.table("Ours")["Figure"].tolist()
