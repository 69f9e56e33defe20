"""The Yule-Walker estimator and the classical trends."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.regression.linear_model import yule_walker
from statsmodels.tsa.seasonal import seasonal_decompose

from core import InputError, arima, lab


@pytest.mark.parametrize(("p", "d"), [(1, 0), (4, 0), (2, 1)])
def test_yule_walker_against_statsmodels(airline, p, d):
    fit = arima.Arima((p, d, 0)).fit(airline, "yule-walker")
    x = np.diff(airline, d)
    assert_allclose(
        fit.params.filter(like="ar"), yule_walker(x, p, "mle", demean=not d, result_object=True).rho
    )
    assert fit.loglik < fit.model.fit(airline).loglik
    assert "Yule-Walker" in fit.summary()


def test_yule_walker_has_the_asymptotic_errors_of_its_theorem():
    x = lab.Process("ar", {"ar1": 0.5, "ar2": -0.3}).simulate(5000).values
    fit = arima.Arima((2, 0, 0)).fit(x, "yule-walker")
    assert_allclose(fit.std_errors[["ar1", "ar2"]], ((1 - 0.3**2) / 5000) ** 0.5, rtol=0.02)
    assert fit.params["sigma2"] == pytest.approx(
        yule_walker(x.squeeze(), 2, "mle", result_object=True).sigma ** 2, rel=1e-3
    )
    with pytest.raises(InputError, match="AR terms only"):
        arima.Arima((1, 0, 1)).fit(x, "yule-walker")
    with pytest.raises(InputError, match="cannot skip missing"):
        fit.model.fit(x.mask(x > 3), "yule-walker")


def test_each_trend_recovers_its_own_shape():
    t = np.arange(41.0)
    for name, x in (
        ("linear", 3 - 2 * t),
        ("median_points", 3 - 2 * t),
        ("quadratic", 1 + t - 0.1 * t**2),
        ("exponential", 5 * 1.1**t),
    ):
        assert_allclose(arima.trends(x)[name], x, atol=1e-9)
        assert_allclose(arima.trends(np.where(t == 40, np.nan, x))[name], x[:-1], atol=1e-9)
    assert "exponential" not in arima.trends(t)


def test_the_median_points_ignore_an_odd_value_that_tilts_least_squares():
    x = pd.Series(np.arange(40.0))
    table = arima.trends(x.mask(x == 35, 1000))
    assert_allclose(table["median_points"], x)
    assert table["linear"].iloc[-1] > 100


@pytest.mark.parametrize("window", [5, 12])
def test_the_moving_average_is_statsmodels_(airline, window):
    expected = seasonal_decompose(airline.to_numpy(), period=window).trend
    assert_allclose(arima.trends(airline, window)["moving_average"], expected)
