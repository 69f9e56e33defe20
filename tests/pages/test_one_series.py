"""The Box-Jenkins and Diagnostics pages, and the checks on the Volatility page."""

import numpy as np
import pytest

from core import arima, data, diagnostics, garch

STEPS = ["1 Transform", "2 Stationarity", "3 Identify", "4 Estimate", "5 Validate", "6 Forecast"]


@pytest.fixture
def student(visitor):
    return visitor.go("data").view("Samples").click(data.SAMPLES["airline"]).go("box_jenkins")


def test_the_automatic_choice_says_why_prices_are_flat(visitor):
    said = visitor.go("box_jenkins").said()
    assert "forecast is flat because" in said
    assert "within chance" in said
    assert "mean" in visitor.set("radio", "Model the", "returns").said()
    assert visitor.figures[0] == "0.85%"


def test_by_hand_starts_from_the_automatic_model_and_reaches_diagnostics(student, airline):
    combined = arima.select(airline, period=12, box_cox=0, criterion="bic").forecast(12)["median"]
    assert student.figures[1:3] == [f"{x:.2f}" for x in combined.iloc[[0, -1]]]
    assert student.view("The best model").figures == ["432.00", "450.42", "477.24", "Passed"]
    student.set("toggle", "Choose automatically", False)
    assert "the model is SARIMA(0,1,1)(0,1,1)[12], on logarithms" in student.said()
    student.set("selectbox", "Q", 0).set("slider", "Months ahead", 24).view("Bootstrap")
    fit = arima.Arima((0, 1, 1), (0, 1, 0, 12), box_cox=0).fit(airline)
    assert student.figures[2] == f"{fit.forecast(24)['median'].iloc[-1]:.2f}"
    assert "add a seasonal AR or MA term" in student.view("5 Validate").said()
    assert student.figures[2] == f"{fit.forecast(24)['median'].iloc[-1]:.2f}"
    student.go("diagnostics")
    assert student.figures[2] == f"{diagnostics.wavelet_test(fit).p_value:.3f}"
    student.go("box_jenkins").view("3 Identify").click("Use the best model")
    assert student.figures[3] == "Passed"


def test_every_step_on_a_short_series_with_gaps(visitor, airline):
    holed = airline[:40].mask(np.isin(np.arange(40), [5, 20]))
    visitor.upload(("short.csv", holed.to_csv().encode())).go("box_jenkins")
    assert "2 values are missing" in visitor.said("warning")
    for step in STEPS:
        assert visitor.view(step).said()
        assert visitor.figures


def test_a_logarithm_of_returns_is_refused_and_can_be_undone(visitor):
    visitor.go("box_jenkins").set("radio", "Model the", "returns").set("toggle", "Choose", False)
    assert (
        "needs positive values" in visitor.set("selectbox", "Transformation", "logarithm").refusals
    )
    assert visitor.set("selectbox", "Transformation", "none").figures


def test_diagnostics_says_which_test_to_trust(visitor, sp500):
    assert "false alarm" in visitor.go("diagnostics").said("markdown")
    visitor.set("radio", "What to check", "the_series_itself").set("number_input", "Lags", 5)
    assert visitor.figures[1] == f"{diagnostics.weak_portmanteau(sp500, 5).p_value:.3f}"
    visitor.go("volatility").set("selectbox", "Variance", "garch").view("Checks")
    assert "ARCH-LM" in visitor.app.table[0].value.to_string().replace("\\", "")
    assert "under GARCH(1,1)" in visitor.click("See the residuals").said()
    fit = garch.Garch(law="skew-t").fit(sp500)
    assert visitor.figures[0] == f"{diagnostics.ljung_box(fit, 5).p_value:.3f}"


def test_the_series_follows_from_one_page_straight_to_the_next(visitor):
    visitor.go("volatility").set("selectbox", "Series", "NASDAQ")
    assert visitor.go("box_jenkins").said().startswith("For NASDAQ")


def test_the_volatility_page_takes_regressors_and_a_long_memory_to_its_script(visitor):
    visitor.go("volatility").view("Regressors").set("multiselect", "In the variance", ["NASDAQ"])
    assert "with NASDAQ in the variance. By BIC" in visitor.said()
    assert "a memory d of" in visitor.view("Long memory").said()
    script = visitor.set("toggle", "Add it to the report", True).app.main.code[0].value
    assert "'variance_x'" in script
    assert "garch.Figarch(law='skew-t')" in script
