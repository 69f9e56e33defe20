"""Unit roots, trends and seasons."""

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import ADF
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm
from statsmodels.tsa.stattools import zivot_andrews

from core import InputError, diagnostics
from tests.reference import ARIMA as R
from tests.simulate import arma, garch, near

CALLS = {
    "adf_tseries": (diagnostics.adf, "linear"),
    "adf_none": (diagnostics.adf, "none"),
    "adf_drift": (diagnostics.adf, "mean"),
    "adf_trend": (diagnostics.adf, "linear"),
    "kpss_level": (diagnostics.kpss, "mean"),
    "kpss_trend": (diagnostics.kpss, "linear"),
    "pp_Z_t_alpha": (diagnostics.phillips_perron, "linear"),
    "pp_Z_tau_constant": (diagnostics.phillips_perron, "mean"),
}


@pytest.mark.parametrize("name", [name for name in R if name.split(".")[1] in CALLS])
def test_r_unit_roots(name, named):
    series, call = name.split(".")
    (test, trend), entry = CALLS[call], R[name]
    found = test(named[series], trend, entry["lags"])
    # The packages scale Phillips and Perron's correction differently, by terms of order 1 / n.
    assert found.statistic == pytest.approx(entry["statistic"], rel=1e-3 if "pp" in call else 1e-7)
    if "p_value" in entry:
        assert found.rejected == (entry["p_value"] < 0.05)


@pytest.mark.parametrize(("trend", "form"), [("none", "n"), ("mean", "c"), ("linear", "ct")])
@pytest.mark.parametrize(("n", "most"), [(12, 2), (40, 6), (300, 16), (3000, 29)])
def test_adf_picks_the_lags_of_arch_and_gives_its_figures(trend, form, n, most):
    for seed in range(6):
        y = arma(n, [0.5, -0.3], [0.6], seed=seed)
        y = 5 + y.cumsum() if seed % 2 else y
        result, expected = diagnostics.adf(y, trend), ADF(y, trend=form, max_lags=most)
        assert f"({expected.lags} lag" in result.verdict
        assert result.statistic == pytest.approx(expected.stat, rel=1e-9)
        assert result.p_value == pytest.approx(expected.pvalue, abs=1e-9)


@pytest.mark.parametrize("trend", ["none", "mean", "linear"])
@pytest.mark.parametrize(
    "y", [np.arange(90.0), 1e6 + np.arange(90) / 7, np.sin(np.arange(90)), 1.01 ** np.arange(90)]
)
def test_adf_refuses_a_series_that_its_regression_fits_exactly(y, trend):
    with pytest.raises(InputError, match="too regular"):
        diagnostics.adf(y, trend)


def test_zivot_andrews_finds_the_break():
    y = pd.Series(
        arma(300, [0.5]) + 8 * (np.arange(300) >= 180),
        pd.date_range("2000", periods=300, freq="MS"),
    )
    found = diagnostics.zivot_andrews(y, "mean", 1)
    assert found.statistic == pytest.approx(zivot_andrews(y, maxlag=1, autolag=None)[0])
    assert "2015-01-01" in found.verdict
    assert "one break" in diagnostics.stationarity(y).verdict


@pytest.mark.parametrize(
    ("make", "conclusion"),
    [
        (lambda seed: arma(500, [0.7], seed=seed), "stationary"),
        (lambda seed: garch(500, seed=seed), "stationary"),
        (lambda seed: arma(500, [0.5], seed=seed) + np.arange(500) / 50, "trend-stationary"),
        (lambda seed: arma(500, seed=seed).cumsum(), "needs differencing"),
        (lambda seed: (0.2 + arma(500, seed=seed)).cumsum(), "needs differencing"),
    ],
)
def test_the_joint_verdict(make, conclusion):
    assert (
        sum(diagnostics.stationarity(make(seed)).conclusion == conclusion for seed in range(50))
        >= 45
    )


def test_prices_and_returns(named):
    assert diagnostics.stationarity(named["DAX_logprice"]).conclusion == "needs differencing"
    found, small = (diagnostics.stationarity(factor * named["DAX"]) for factor in (1, 1e-8))
    assert found.conclusion == "stationary"
    assert len(found.tests) == 8
    assert [test.statistic for test in small.tests] == pytest.approx(
        [test.statistic for test in found.tests]
    )


def test_fisher_and_buys_ballot(airline):
    y = np.tile([1.0, 0, -0.5, 0], 15) + arma(60)
    rest = y - np.polyval(np.polyfit(np.arange(60), y, 1), np.arange(60))
    frame = pd.DataFrame({"y": rest, "year": np.arange(60) // 4, "season": np.arange(60) % 4})
    expected = anova_lm(ols("y ~ C(year) + C(season)", frame).fit()).loc["C(season)"]
    found = diagnostics.seasonality_test(y, 4)
    assert (found.statistic, found.p_value) == pytest.approx((expected["F"], expected["PR(>F)"]))
    years = airline.groupby(airline.index.year)
    line = stats.linregress(years.mean(), years.std(ddof=0), alternative="greater")
    found = diagnostics.buys_ballot(airline, 12)
    assert (found.statistic, found.p_value) == pytest.approx((line.slope, line.pvalue))
    assert found.verdict.startswith("Multiplicative")
    assert "upward" in diagnostics.trend_test(airline, 12).verdict


@pytest.mark.parametrize(
    ("test", "make"),
    [
        (diagnostics.difference_sign, lambda e: e),
        (diagnostics.trend_test, lambda e: e),
        (diagnostics.trend_test, np.cumsum),
        (lambda y: diagnostics.seasonality_test(y, 12), np.cumsum),
        (lambda y: diagnostics.buys_ballot(y, 12), lambda e: e + np.arange(600) // 12),
    ],
)
def test_size(test, make):
    assert near(
        np.mean([test(make(arma(600, seed=seed))).rejected for seed in range(250)]), 0.05, 250
    )


def test_series_that_cannot_be_tested():
    with pytest.raises(InputError, match="too regular"):
        diagnostics.stationarity(np.arange(100.0))
    with pytest.raises(InputError, match="at least 26"):
        diagnostics.seasonality_test(arma(20), 12)
    with pytest.raises(InputError, match="trend must be"):
        diagnostics.kpss(arma(30), "none")


def test_kpss_under_negative_autocorrelation():
    assert not any(
        diagnostics.kpss(arma(100, ma=[-0.8], seed=seed)).p_value < 0.01 for seed in range(40)
    )


def test_fisher_with_gaps_and_a_part_cycle():
    y = np.tile([1.0, 0, -0.5, 0], 15)[2:] + arma(58)
    y[[3, 8, 9, 30]] = np.nan
    frame = pd.DataFrame({"y": y, "t": np.arange(2, 60)}).dropna()
    frame = frame.assign(
        rest=ols("y ~ t", frame).fit().resid, year=frame["t"] // 4, season=frame["t"] % 4
    )
    expected = anova_lm(ols("rest ~ C(year) + C(season)", frame).fit()).loc["C(season)"]
    assert diagnostics.seasonality_test(y, 4).p_value == pytest.approx(expected["PR(>F)"])


def test_the_seasonal_trend_test_on_short_walks():
    walks = [arma(40, seed=seed).cumsum() + np.resize(np.arange(12), 40) for seed in range(400)]
    assert near(np.mean([diagnostics.trend_test(y, 12).rejected for y in walks]), 0.05, 400)
