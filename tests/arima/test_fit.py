"""Forecasts on every calendar, scaling, words, and bad input."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import boxcox, inv_boxcox

from core import InputError, arima
from core.arima import Arima
from tests.simulate import arma, near

AIRLINE = Arima((0, 1, 1), (0, 1, 1, 12), box_cox=0)
WALK = 100 + arma(300).cumsum()


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        (pd.bdate_range(end="2024-03-08", periods=300), ["2024-03-11", "2024-03-12"]),
        (pd.date_range(end="2024-03-08", periods=300), ["2024-03-09", "2024-03-10"]),
        (
            pd.date_range(end="2024-03-08", periods=300, tz="Europe/Paris"),
            ["2024-03-09", "2024-03-10"],
        ),
        (pd.date_range(end="2024-01-31", periods=300, freq="ME"), ["2024-02-29", "2024-03-31"]),
        (pd.date_range(end="2024-01-01", periods=300, freq="QS"), ["2024-04-01", "2024-07-01"]),
        (pd.period_range(end="2024-01", periods=300, freq="M"), ["2024-02", "2024-03"]),
        (pd.RangeIndex(300), ["300", "301"]),
    ],
)
@pytest.mark.parametrize("gaps", [[], [0, 7, 100, 101, 299]])
def test_forecasts_on_every_calendar(index, expected, gaps):
    series = pd.Series(WALK, index)
    series.iloc[gaps] = np.nan
    ahead = Arima((0, 1, 0)).fit(series).forecast(2)
    assert [str(stamp)[:10] for stamp in ahead.index] == expected
    assert_allclose(ahead["mean"], series.dropna().iloc[-1])
    known = np.flatnonzero(series.notna())
    variance = np.mean(np.diff(WALK[known]) ** 2 / np.diff(known))
    assert_allclose(ahead["variance"], variance * (np.array([300, 301]) - known[-1]))


def test_trading_dates_skip_holidays(sp500):
    assert str(Arima().fit(sp500).forecast(1).index[0].date()) == "2019-01-02"


@pytest.mark.parametrize("freq", ["MS", "ME", "W-FRI", "D", "QE"])
def test_a_skipped_period_is_a_missing_value(freq, airline):
    series = airline.set_axis(pd.date_range("1990", periods=144, freq=freq))
    holed = series.mask(np.isin(np.arange(144), [13, 50, 51, 52]))
    fit = AIRLINE.fit(holed.dropna())
    assert fit.data.index.equals(series.index)
    assert fit.loglik == AIRLINE.fit(holed).loglik
    assert "4 values are missing" in " ".join(fit.warnings)


@pytest.mark.parametrize("factor", [100, 1e-6, 1e12])
@pytest.mark.parametrize("power", [None, 0, -1, "auto"])
def test_scaling_changes_no_order(factor, power, airline):
    one, other = (
        arima.select(y, period=12, box_cox=power, max_p=2, max_q=2).best
        for y in (airline, factor * airline)
    )
    assert one.model == other.model
    assert_allclose(
        other.params.filter(regex="^s?(ar|ma)"), one.params.filter(regex="^s?(ar|ma)"), atol=1e-3
    )
    columns = ["median", "lower_95"]
    assert_allclose(other.forecast(12)[columns] / factor, one.forecast(12)[columns], rtol=1e-4)


@pytest.mark.parametrize("power", [0, 0.5, 2])
@pytest.mark.parametrize("trend", ["none", "mean", "drift"])
def test_box_cox_is_the_fit_of_the_transformed_series(power, trend):
    x = 5 + 0.3 * arma(200, [0.6])
    fit, plain = Arima(trend=trend, box_cox=power).fit(x), Arima(trend=trend).fit(boxcox(x, power))
    assert_allclose(fit.params, plain.params, rtol=1e-6)
    assert fit.loglik == pytest.approx(plain.loglik)
    ahead, other = fit.forecast(5), plain.forecast(5)
    assert_allclose(ahead["upper_95"], inv_boxcox(other["upper_95"], power), rtol=1e-6)
    draws = inv_boxcox(
        np.random.default_rng(0).normal(other["mean"], other["volatility"], (400_000, 5)), power
    )
    draws = np.nan_to_num(draws)  # beyond the range of the power, the value is 0
    assert_allclose(ahead["mean"], draws.mean(axis=0), rtol=1e-3)
    assert_allclose(ahead["volatility"], draws.std(axis=0), rtol=0.01)


def test_bootstrap_bands_keep_the_skew():
    shocks = np.random.default_rng(0).exponential(size=20_300) - 1
    fit = Arima().fit(arma(20_000, [0.5], shocks=shocks))
    ahead = fit.forecast(20, bootstrap=True, paths=100_000)
    reach = (ahead[["lower_95", "upper_95"]].iloc[0] - ahead["mean"].iloc[0]).to_numpy()
    assert_allclose(reach, -np.log([0.975, 0.025]) - 1, rtol=0.04)
    assert ahead.equals(fit.forecast(20, bootstrap=True, paths=100_000))
    normal = Arima((1, 1, 1)).fit(arma(5000, [0.5], [0.3]).cumsum())
    gap = normal.forecast(20, bootstrap=True)["upper_80"] - normal.forecast(20)["upper_80"]
    assert np.all(gap.abs() < 0.06 * normal.forecast(20)["volatility"])


def test_rolling_forecasts_use_only_the_past():
    y, model = arma(400, [0.6], [0.3]), Arima((1, 0, 1))
    found = model.evaluate(y, 3, origins=20)
    origin = found.forecasts.index[30][0]
    rows, past = found.forecasts.loc[origin], y[: origin + 1]
    assert_allclose(
        rows[["forecast", "lower", "upper"]],
        model.fit(past).forecast(3)[["median", "lower_95", "upper_95"]],
        atol=1e-3,
    )
    assert_allclose(rows["actual"], y[origin + 1 : origin + 4])
    assert_allclose(
        rows["walk_upper"] - past[-1],
        1.959964 * np.sqrt(np.mean(np.diff(past) ** 2) * np.arange(1, 4)),
    )
    errors = (found.forecasts["actual"] - found.forecasts["forecast"]).unstack()
    assert_allclose(found.table["rmse"], np.sqrt((errors**2).mean()))
    assert_allclose(found.table["mae"], errors.abs().mean())


@pytest.mark.parametrize("bootstrap", [False, True])
def test_bands_cover_and_the_model_beats_the_walk_when_it_should(bootstrap):
    found = Arima((0, 1, 1)).evaluate(
        arma(4000, ma=[-0.7]).cumsum(), 2, origins=400, bootstrap=bootstrap
    )
    assert all(near(share, 0.95, 400) for share in found.table["coverage"])
    assert "more accurate" in found.comparison.verdict
    assert "the same as" in Arima((0, 1, 0)).evaluate(WALK).verdict


def test_a_clear_win_on_a_growing_series_is_not_put_down_to_chance():
    model = Arima((0, 0, 0), trend="drift", box_cox=0)
    for seed in range(5):
        y = np.exp(0.1 * np.arange(60) + 0.02 * arma(60, seed=seed))
        assert "chance" not in model.evaluate(y, 12).verdict
    assert (
        "n/a" not in Arima((0, 1, 0)).evaluate(np.repeat([1, 2, 1.5, 1, 1, 1, 1, 1], 10), 3).verdict
    )


def test_exact_growth_is_carried_on():
    fit = arima.select(100 * 1.01 ** np.arange(60), period=12, box_cox="auto").best
    assert fit.forecast(12)["median"].iloc[-1] == pytest.approx(100 * 1.01**71, rel=0.002)
    assert "mean" not in fit.explain_forecast()


def test_an_outlier_is_named(airline, sp500):
    assert (
        "residual for 1954-01-01"
        in AIRLINE.fit(airline * (1 + 9 * (np.arange(144) == 60))).summary()
    )
    assert not Arima().fit(sp500).warnings


def test_words(airline, sp500):
    assert (
        AIRLINE.fit(airline).equation()
        == "(1 - B)(1 - B^12) log y_t = (1 - 0.4018 B)(1 - 0.5569 B^12) e_t, sigma = 0.03700"
    )
    assert r"\times 10^{-8}" in Arima().fit(1e-6 * sp500).equation(latex=True)
    assert (
        "flat because past changes explain only"
        in Arima((1, 1, 0)).fit((1 + sp500).cumprod()).explain_forecast()
    )
    assert "follows the drift" in Arima((0, 1, 0), trend="drift").fit(WALK).explain_forecast()
    assert "returns to the mean" in Arima().fit(np.append(arma(300, [0.7]), 4)).explain_forecast()
    assert "Estimate" in AIRLINE.fit(airline).summary()


def test_a_root_on_the_circle_is_reported():
    fits = [Arima((0, 1, 1)).fit(arma(200, seed=seed)) for seed in range(10)]
    bound = [fit for fit in fits if fit.on_bound]
    assert bound
    for fit in bound:
        assert np.isnan(fit.std_errors["ma1"])
        assert "one difference too many" in fit.summary()


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda: Arima().fit(WALK[:5]), "at least 12 observations, and there are 5"),
        (lambda: AIRLINE.fit(WALK[:30]), "at least 32"),
        (lambda: arima.select(WALK[:9]), "at least 14"),
        (lambda: Arima().fit([np.nan] * 50), "there are 0"),
        (lambda: Arima().fit(np.append(WALK, np.inf)), "infinite"),
        (
            lambda: AIRLINE.fit(np.append(WALK, 0)),
            "positive values, and the one for observation 300",
        ),
        (lambda: arima.suggest_box_cox(WALK - 100), "positive"),
        (lambda: Arima((0, 2, 1)).fit(np.arange(50.0)), "exactly a line"),
        (
            lambda: AIRLINE.fit(np.where(np.arange(300) % 12 == 3, np.nan, WALK)),
            "season has too few",
        ),
        (lambda: Arima().fit(np.append(WALK, np.nan), method="css"), "missing"),
        (lambda: Arima((1, 1)), r"\(p, d, q\)"),
        (lambda: Arima((1, 3, 0)), "d must be"),
        (lambda: Arima(seasonal=(1, 0, 0, 1)), "period"),
        (lambda: Arima((0, 1, 0), trend="mean"), "removes a mean"),
        (lambda: Arima((0, 2, 0), trend="drift"), "remove a drift"),
        (lambda: Arima().fit(WALK).forecast(0), "horizon"),
        (lambda: Arima().fit(WALK).forecast(levels=[95]), "0.95 for 95%"),
        (lambda: Arima().evaluate(WALK, 200), "the most is 143"),
        (lambda: arima.select(WALK, criterion="best"), "criterion"),
        (lambda: arima.select(WALK, seasonal_d=1), "period"),
    ],
)
def test_bad_input(work, message):
    with pytest.raises(InputError, match=message):
        work()


@settings(max_examples=60)
@given(
    st.integers(0, 10_000),
    st.sampled_from([14, 20, 40, 90]),
    st.sampled_from([1, 4, 12]),
    st.integers(0, 6),
    st.booleans(),
)
@pytest.mark.slow
def test_odd_series_give_a_forecast_or_a_reason(seed, n, period, kind, gaps):
    rng, t = np.random.default_rng(seed), np.arange(n)
    y = [
        rng.standard_cauchy(n),
        rng.poisson(0.3, n),
        1.1**t,
        np.sin(t),
        t >= n // 2,
        t**2,
        rng.normal(size=n).cumsum().cumsum(),
    ][kind].astype(float)
    y[gaps & (rng.random(n) < 0.15)] = np.nan
    try:
        fit = arima.select(y, period=period, box_cox="auto", max_p=2, max_q=2).best
    except InputError:
        return
    ahead = fit.forecast(5)
    assert np.isfinite(ahead[["median", "lower_95", "upper_95"]]).all(axis=None)
    assert (ahead["lower_95"] <= ahead["lower_80"]).all()
    assert fit.summary()
    assert fit.explain_forecast()
