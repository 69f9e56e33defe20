"""The Box-Jenkins page's combined forecast, moving bands, regressors and outliers."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from core import data, garch, report
from core.present import moving_bands
from core.present.box_jenkins_forecast import forecast_of
from core.present.box_jenkins_study import Study, Target
from tests import simulate
from tests.arima.test_regression import simulated
from tests.pages.test_takeaway import is_printed, printed
from tests.pages.visitor import Visitor


def test_bands_that_follow_volatility_hold_in_calm_and_in_rough_times(sp500):
    table = moving_bands.coverage_table(garch.Garch("gjr", law="t").fit(sp500))
    assert table["moving"].between(0.92, 0.98).all()
    misses = (table[["moving", "fixed"]] - 0.95).abs()
    assert (misses["moving"] < misses["fixed"]).all()
    assert table["fixed"].iloc[0] > 0.95 > table["fixed"].iloc[-1]
    fit = garch.Garch().fit(0.01 * simulate.garch(3000, seed=1))
    ahead, fan = fit.forecast(1).iloc[0], moving_bands.fan_of(fit, 1, 100.0).iloc[0]
    width = 100 * 2 * 1.96 * ahead["volatility"]
    assert fan["upper_95"] - fan["lower_95"] == pytest.approx(width, rel=0.08)


def test_regressors_reach_the_script_the_report_and_a_workspace(
    visitor, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    y, x = simulated()
    table = x[["ads"]].assign(Sales=y + 40 * (np.arange(212) == 100))[["Sales", "ads"]]
    visitor.upload(("shop.csv", table.to_csv().encode())).go("box_jenkins")
    assert "The forecast is the average of" in visitor.said()
    visitor.set("multiselect", "Other series", ["ads"]).set("text_input", "Their lags", "0, 1")
    assert "ads are themselves forecast" in visitor.said("warning")
    assert "one odd value at 2008-05-01" in visitor.said()
    assert "one odd value" not in visitor.click("Use them as regressors").said()

    def upload_ahead(table, **options):
        content = table.to_csv(**options).encode()
        visitor.app.file_uploader[0].set_value(("ahead.csv", content, "text/csv")).run()

    dates = pd.date_range(y.index[-1], periods=13, freq="MS", name="Date")
    ahead = pd.DataFrame({"ads": [0, *np.linspace(90, 91, 12)]}, dates)
    upload_ahead(ahead.set_axis(dates + pd.DateOffset(years=5)))
    assert "none of the dates of the forecast" in visitor.refusals
    upload_ahead(ahead)  # its first row is of the past
    assert "themselves forecast" not in visitor.said("warning")
    figures = visitor.figures
    upload_ahead(ahead[1:], index=False)
    assert visitor.figures == figures
    assert float(figures[1]) - y.iloc[-12:].mean() == pytest.approx(0.5 * 40, abs=8)

    (tmp_path / "quantail-workspace.zip").write_bytes(content := visitor.workspace())
    text = printed(visitor, capsys)
    assert [figure for figure in figures if not is_printed(figure, text)] == []
    assert Visitor().upload(("saved.zip", content)).go("box_jenkins").figures == figures
    section = report.open_workspace(io.BytesIO(content)).settings["section_box-jenkins@"]
    html = report.build(data.read(table, kind="prices")).to_html([section])
    assert all(words in html for words in (figures[1], "Pulse at 2008-05-01", "What went into"))
    assert "as numbers" in visitor.set("text_input", "Their lags", "one").refusals


def test_a_line_is_forecast(visitor):
    line = pd.Series(np.arange(40.0), pd.date_range("2020", periods=40, freq="MS"), name="Sales")
    visitor.upload(("line.csv", line.to_csv().encode())).go("box_jenkins")
    assert (visitor.refusals, float(visitor.figures[1])) == ("", 40)


def test_a_price_that_reverts_or_has_a_season_keeps_its_model_s_bands():
    rng = np.random.default_rng(0)
    months = pd.date_range("1990", periods=300, freq="MS")
    seasonal = 0.2 * np.sin(np.arange(300) * np.pi / 6) + rng.normal(0, 0.01, 300)
    reverting = lfilter([1], [1, -0.5], rng.normal(0, 0.05, 800))
    for logs, dates in ((seasonal, months), (reverting, pd.bdate_range("2020", periods=800))):
        target = Target.of(data.Dataset(pd.DataFrame({"A": 50 * np.exp(logs)}, dates), "prices"))
        selection = target.select("bic", lambda done, total: None)
        study = Study(target, selection.best, "bic", True, selection)
        table = forecast_of(study, 12, "volatility", True).table
        assert table.equals(selection.forecast(12))
