"""Regression with ARIMA errors, carrying a fit on, and outliers."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from core import InputError, arima

MONTHS = pd.date_range("2000-01-01", periods=212, freq="MS")


def simulated(seed=0, d=0):
    rng = np.random.default_rng(seed)
    x = pd.DataFrame(
        {"ads": rng.normal(50, 9, 212), "rate": rng.normal(0, 0.1, 212).cumsum()}, MONTHS
    )
    errors = lfilter([1, 0.3], [1, -0.6], rng.normal(0, 2, 212))
    return 20 + x @ [0.5, -8.0] + (errors.cumsum() if d else errors), x


@pytest.mark.parametrize(
    ("order", "seasonal"), [((1, 0, 1), None), ((1, 1, 1), None), ((1, 0, 0), (0, 1, 1, 12))]
)
def test_against_statsmodels(order, seasonal):
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    y, x = simulated(d=order[1])
    fit = arima.Arima(order, seasonal).fit(y[:200], x=x)
    exog = x.assign(mu=1.0)[["mu", *x]] if "mu" in fit.params else x
    options = {"order": order, "seasonal_order": seasonal or (0, 0, 0, 0)}
    with warnings.catch_warnings(action="ignore"):
        theirs = SARIMAX(y[:200], exog[:200], simple_differencing=True, **options)
        assert theirs.loglike(fit.params.to_numpy()) == pytest.approx(fit.loglik, abs=1e-4)
        assert theirs.fit(disp=False, maxiter=500).llf < fit.loglik + 0.01
        whole = SARIMAX(y[:200], exog[:200], use_exact_diffuse=True, **options)
        ahead = whole.filter(fit.params.to_numpy()).forecast(12, exog=exog[200:])
    assert_allclose(fit.forecast(12, x=x[200:])["mean"], ahead, rtol=1e-6)


def test_the_unit_and_the_form_of_a_regressor_change_nothing():
    y, x = simulated()
    model = arima.Arima((1, 0, 1))
    fit, other = model.fit(y[:200], x=x), model.fit(y[:200].to_numpy(), x=1e6 * x[:200].to_numpy())
    assert other.params["x1"] == pytest.approx(fit.params["ads"] / 1e6)
    assert abs(fit.params["ads"] - 0.5) < 3 * fit.std_errors["ads"]
    ahead = other.forecast(12, x=1e6 * x[200:].to_numpy())
    assert_allclose(ahead, fit.forecast(12, x=x[["rate", "ads"]]), rtol=1e-6)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda x: x[5:], "ads has no value for 2000-01-01"),
        (lambda x: x.shift(14, freq="D"), "share no date"),
        (lambda x: x.to_numpy(), "212 rows and no dates"),
        (lambda x: x.assign(both=x["ads"] - 2 * x["rate"]), "both is collinear with ads and rate"),
        (lambda x: x.assign(flat=3.0), "flat is constant"),
        (lambda x: x.assign(word="a"), "table of numbers"),
        (lambda x: x.add_prefix("a").rename(columns={"aads": "ar1"}), "named ar1"),
    ],
)
def test_a_regressor_that_cannot_be_used(change, words):
    y, x = simulated()
    for call in (arima.Arima((1, 0, 1)).fit, arima.select):
        with pytest.raises(InputError, match=words):
            call(y[:200], x=change(x))


def test_a_forecast_needs_every_regressor():
    y, x = simulated()
    selection = arima.select(y[:200], x=x)
    for forecast in (selection.forecast, selection.best.forecast):
        for given, words in ((None, "needs x"), (x[["ads"]], "lacks.*rate"), (x[:205], "no value")):
            with pytest.raises(InputError, match=words):
                forecast(12, x=given)
        with_more_ads = forecast(12, x=x + np.array([10, 0]))["mean"]
        assert_allclose(with_more_ads - forecast(12, x=x)["mean"], 10 * 0.5, rtol=0.1)


def test_filter_keeps_the_coefficients_and_moves_the_forecast():
    y, x = simulated()
    fit = arima.Arima((1, 0, 0)).fit(y[:200], x=x)
    later = fit.filter(y[200:205], x=x).filter(y[205:210].to_numpy(), x=x[205:210].to_numpy())
    assert (later.params.tolist(), later.sigma) == (fit.params.tolist(), fit.sigma)
    mean = fit.params["mu"] + x @ fit.params[["ads", "rate"]]
    expected = mean.iloc[210] + fit.params["ar1"] * (y - mean).iloc[209]
    assert later.forecast(1, x=x)["mean"].to_dict() == {MONTHS[210]: pytest.approx(expected)}
    with pytest.raises(InputError, match="must come after"):
        fit.filter(y[199:], x=x)


def test_a_week_and_a_year_in_daily_data():
    days = pd.date_range("2019-01-01", periods=1200)
    time = np.arange(1200)
    truth = 50 + 9 * np.sin(2 * np.pi * time / 365.25) + 4 * (days.day_of_week > 4)
    y = pd.Series(truth + np.random.default_rng(0).normal(0, 1, 1200), days)[:1100]
    x = arima.regressors(y, [arima.Fourier(7, 3), arima.Fourier(365.25, 1)], 100)
    assert np.abs(arima.select(y, x=x).forecast(100, x=x)["mean"] - truth[1100:]).mean() < 0.4


def test_lags_events_and_values_ahead():
    y, x = simulated()
    terms = [
        arima.Lagged("ads", 2),
        arima.Event("ramp", "2016-06-15"),
        arima.Event("pulse", MONTHS[5]),
    ]
    table = arima.regressors(y[:200], terms, 5, x[:200], pd.DataFrame({"ads": [70.0]}))
    assert table.index[[0, -1]].tolist() == [MONTHS[2], MONTHS[204]]
    assert table["ads, lag 2"][-5:-2].tolist() == [*x["ads"][198:200], 70]
    assert table["ads, lag 2"].iloc[-1] == pytest.approx(50, abs=3)
    assert table["Ramp at 2016-07-01"][-8:].tolist() == list(range(8))
    assert (table["Pulse at 2000-06-01"].sum(), table.attrs["forecast"]) == (1, ["ads"])
    evaluation = arima.Arima((1, 0, 1)).evaluate(y[2:200], 3, x=table, origins=10)
    assert evaluation.failures == 0


@pytest.mark.parametrize("order", [(0, 1, 1), (1, 0, 0)])
@pytest.mark.parametrize(
    ("kind", "row"), [("pulse", 0), ("pulse", 40), ("pulse", 79), ("step", 50)]
)
def test_an_outlier_is_found_at_any_place(order, kind, row):
    found = false_alarms = 0
    for seed in range(10):
        shocks = np.random.default_rng(seed).normal(size=80)
        y = shocks.cumsum() if order[1] else lfilter([1], [1, -0.5], shocks)
        false_alarms += len(arima.Arima(order).fit(y).outliers)
        y[row : row + 1 if kind == "pulse" else None] += 9
        table = arima.Arima(order).fit(y).outliers
        found += table["kind"].to_dict() == {row: kind} and abs(table["size"].iloc[0] - 9) < 3
    assert found >= 9
    assert false_alarms <= 1


def test_one_wild_value_does_not_hide_a_random_walk_and_a_last_one_is_a_warning():
    walks = [3000 + np.random.default_rng(seed).normal(0, 200, 44).cumsum() for seed in range(12)]
    for row in (0, 20):
        spoilt = [y + 6000 * (np.arange(44) == row) for y in walks]
        assert sum(arima.select(y, max_p=0, max_q=0).best.model.order[1] for y in spoilt) >= 9
    fit = arima.Arima((0, 1, 0)).fit(walks[0] + 2000 * (np.arange(44) == 43))
    assert "The last value is" in " ".join(fit.warnings)


def test_outliers_of_series_that_events_explain_wholly():
    step = arima.select(np.repeat([1.0, 2.0], 20)).best.outliers
    assert (step.index.tolist(), step["kind"].item()) == ([20], "step")
    assert step["size"].item() == pytest.approx(1)
    for seed in range(30):
        rare = np.random.default_rng(seed).poisson(0.15, 60)
        table = arima.select(rare).best.outliers
        assert np.isfinite(table[["size", "t"]].to_numpy()).all()
        assert not table.reset_index().iloc[:, :2].duplicated().any()


def test_events_on_periods_and_outside_the_series():
    y = pd.Series(np.random.default_rng(0).normal(size=100), MONTHS[:100].to_period())
    y.iloc[30] += 20
    assert arima.Arima((0, 0, 0)).fit(y).outliers.index.tolist() == [y.index[30]]
    with pytest.raises(InputError, match="before the start"):
        arima.regressors(y, [arima.Event("pulse", "1990-01")])


@pytest.mark.parametrize("index", [MONTHS, MONTHS.to_period(), pd.RangeIndex(212)])
def test_two_stretches_agree_on_the_phase_of_a_season(index):
    y, terms = pd.Series(np.arange(212.0), index), [arima.Fourier(12, 2)]
    assert_allclose(arima.regressors(y[125:], terms), arima.regressors(y, terms)[125:], atol=1e-9)


def test_values_ahead_go_to_their_dates_and_the_rest_are_forecast():
    y, x = simulated()
    given = (y[:200], [arima.Lagged("ads")], 4, x[:200])
    table = arima.regressors(*given, pd.DataFrame({"ads": [90.0]}, MONTHS[[202]]))
    assert table["ads"][200:].tolist() == pytest.approx([50, 50, 90, 50], abs=5)
    with pytest.raises(InputError, match="the forecast is for"):
        arima.regressors(*given, x[["ads"]][:4])
    with pytest.raises(InputError, match="adds, which is no regressor"):
        arima.regressors(*given, pd.DataFrame({"adds": [90.0]}))


def test_a_regressor_is_not_taken_for_another_or_shifted():
    y, x = simulated()
    with pytest.raises(InputError, match="lacks the regressor ads"):
        arima.Arima((1, 0, 0)).fit(y[:200], x=x["ads"]).forecast(12, x=x["rate"])
    others = x.reset_index(drop=True)
    lagged = arima.regressors(y.to_numpy(), [arima.Lagged("ads", 2)], 2, others)
    with pytest.raises(InputError, match="has no value for"):
        arima.Arima((1, 0, 0)).fit(y.to_numpy(), x=lagged)


def test_an_odd_value_among_filtered_ones_is_found():
    y = np.random.default_rng(0).normal(size=200).cumsum()
    y[180] += 12
    carried = arima.Arima((0, 1, 0)).fit(y[:150]).filter(y[150:])
    assert carried.outliers["kind"].to_dict() == {180: "pulse"}
    assert carried.outliers["size"].item() == pytest.approx(12, abs=2)
