import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from numpy.testing import assert_allclose
from statsmodels.tsa.arima.model import ARIMA

from core import InputError, garch
from tests.garch import twin


def filtered(variance, x, law="skew-t", **settings):
    params = {"mu": 0.05} | twin.TRUE[variance] | twin.SHAPES[law]
    params |= {"in_mean": 0.1, "ar1": 0.5} if settings else {}
    return garch.Garch(variance, law, **settings).filter(x, params)


@pytest.mark.parametrize("variance", twin.TRUE)
def test_forecast_is_the_mean_of_simulated_states(variance, percent):
    fit = filtered(variance, percent["SP500"])
    state = np.log if variance == "egarch" else lambda s: s ** fit.params.get("delta", 2.0)
    paths = state(fit.simulate(10, 200_000).volatility.to_numpy())
    gap = state(fit.forecast(10)["volatility"].to_numpy()) - paths.mean(axis=1)
    assert np.all(np.abs(gap) < 4 * paths.std(axis=1) / np.sqrt(200_000) + 1e-9)


def test_simulated_forecast_of_egarch_matches_the_closed_form(percent):
    from scipy.stats import norm

    fit = filtered("egarch", percent["SP500"], "normal")
    _, omega, a, g, beta = fit.params
    shock = sum(np.exp(c**2 / 2) * norm.cdf(c) for c in (a + g, a - g)) * np.exp(
        -a * np.sqrt(2 / np.pi)
    )
    first, second = fit.forecast(2, method="simulation", paths=400_000)["variance"]
    assert second == pytest.approx(np.exp(omega) * first**beta * shock, rel=1e-3)


def test_higher_orders_equal_arch(percent):
    x, params = percent["DAX"], [0.05, 0.05, 0.03, 0.04, 0.05, 0.02, 0.5, 0.35]
    names = ["mu", "omega", "alpha1", "alpha2", "gamma1", "gamma2", "beta1", "beta2"]
    fit = garch.Garch("gjr", order=(2, 2)).filter(x, dict(zip(names, params, strict=True)))
    expected = arch_model(x, p=2, o=2, q=2).fix(params).forecast(horizon=20).variance.iloc[-1]
    assert_allclose(fit.forecast(20)["variance"], expected, rtol=1e-10)
    gaps = fit.forecast(60)["variance"].to_numpy() - fit.long_run_volatility**2
    assert (gaps[-1] / gaps[-2]) ** fit.half_life == pytest.approx(0.5, rel=1e-6)


def test_mean_forecast_equals_statsmodels(percent):
    x, mean = percent["DAX"].to_numpy(), {"mu": 0.05, "ar1": 0.5, "ar2": -0.2, "ma1": 0.3}
    fit = garch.Garch(arma=(2, 1)).filter(x, mean | twin.TRUE["garch"])
    expected = ARIMA(x, order=(2, 0, 1)).filter([*mean.values(), 1.0]).forecast(8)
    assert_allclose(fit.forecast(8)["mean"], expected, atol=1e-9)


def test_mean_forecast_with_a_premium(percent):
    fit = filtered("garch", percent["SP500"], arma=(1, 0), in_mean="variance")
    paths = fit.simulate(8, 200_000).values
    assert np.all((fit.forecast(8)["mean"] - paths.mean(axis=1)).abs() < 4 * paths.sem(axis=1))


@pytest.mark.parametrize("variance", ["garch", "gjr", "egarch", "qgarch", "aparch"])
def test_forecasts_reach_the_long_run_level(variance, percent):
    fit = filtered(variance, percent["SP500"])
    assert fit.forecast(1000)["volatility"].iloc[-1] == pytest.approx(fit.long_run_volatility)
    assert fit.persistence**fit.half_life == pytest.approx(0.5)


def test_integrated_models_never_settle(percent):
    igarch, ewma = (filtered(name, percent["SP500"]) for name in ("igarch", "ewma"))
    assert igarch.half_life == ewma.half_life == igarch.long_run_volatility == np.inf
    assert_allclose(np.diff(igarch.forecast(5)["variance"]), 0.02)
    assert_allclose(np.diff(ewma.forecast(5)["variance"]), 0, atol=1e-12)


def test_news_impact_follows_the_equations(percent):
    e = np.array([-2.0, 0.0, 2.0])
    fit = filtered("gjr", percent["DAX"])
    expected = 0.05 + (0.04 + 0.12 * (e < 0)) * e**2 + 0.84 * np.mean(fit.volatility**2)
    assert_allclose(fit.news_impact(e) ** 2, expected)
    fit = filtered("egarch", percent["DAX"], "normal")
    h = np.mean(fit.volatility**2)
    expected = (
        0.01 + 0.18 * (abs(e) / h**0.5 - (2 / np.pi) ** 0.5) - 0.08 * e / h**0.5 + 0.95 * np.log(h)
    )
    assert_allclose(np.log(fit.news_impact(e) ** 2), expected)


@pytest.mark.parametrize("variance", twin.TRUE)
def test_filtering_carries_on_without_looking_ahead(variance, percent):
    x, settings = percent["SP500"], {"arma": (1, 0), "in_mean": "std"}
    early, whole = filtered(variance, x[:4000], **settings), filtered(variance, x, **settings)
    later = early.filter(x[4000:4001]).filter(x[4001:])
    pd.testing.assert_series_equal(later.volatility, whole.volatility[4001:])
    pd.testing.assert_frame_equal(later.forecast(3), whole.forecast(3))
    assert early.filter(x[4000:]).volatility.iloc[0] == pytest.approx(
        early.forecast(1)["volatility"].iloc[0]
    )

    changed = x[4000:].copy()
    changed.iloc[500] = -9.0
    moved = early.filter(changed).volatility != early.filter(x[4000:]).volatility
    assert moved.to_numpy().argmax() == 501


def test_simulated_paths_obey_the_filter(percent):
    fit = filtered("aparch", percent["SP500"], arma=(1, 0), in_mean="std")
    drawn = fit.simulate(30, 3, bootstrap=True)
    again = fit.filter(drawn.values[2])
    assert_allclose(again.volatility, drawn.volatility[2])
    assert (
        np.abs(np.subtract.outer(again.std_residuals.to_numpy(), fit.std_residuals.to_numpy()))
        .min(axis=1)
        .max()
        < 1e-9
    )


def test_forecasts_are_dated_by_their_day(sp500):
    fit = garch.Garch().fit(sp500)
    assert list(fit.forecast(4).index.strftime("%F")) == [
        "2019-01-02",
        "2019-01-03",
        "2019-01-04",
        "2019-01-07",
    ]
    assert fit.filter([0.01, 0.0]).forecast(1).index[0] == pd.Timestamp("2019-01-04")
    with pytest.raises(InputError, match="must come after 2018-12-31"):
        fit.filter(sp500[-5:])
    with pytest.raises(InputError, match="too many"):
        fit.simulate(1000, 1_000_000)
