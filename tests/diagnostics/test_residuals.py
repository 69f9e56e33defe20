"""The classical tests, and the reading of them all together."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch

from core import InputError, arima, diagnostics
from core.garch import Garch
from tests.reference import ARIMA as R
from tests.simulate import arma, garch, near


@pytest.mark.parametrize("name", ["DAX", "SP500"])
def test_r_on_returns(name, percent):
    x, table = percent[name], diagnostics.correlogram(percent[name], 10)
    for column in ("acf", "pacf"):
        assert_allclose(table[column], R[f"{name}.acf_pacf"][column], atol=1e-10)
    for y, entry in ((x, R[f"{name}.ljung_box"]), (x**2, R[f"{name}.ljung_box_squares"])):
        tests = [diagnostics.ljung_box(y, lag) for lag in entry["lag"]]
        assert_allclose([test.statistic for test in tests], entry["statistic"])
        assert_allclose([test.p_value for test in tests], entry["p_value"], atol=1e-10)
    assert diagnostics.jarque_bera(x).statistic == pytest.approx(
        R[f"{name}.jarque_bera"]["statistic"]
    )


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_statsmodels_and_scipy_on_residuals(airline):
    fit = arima.Arima((0, 1, 1), (0, 1, 1, 12)).fit(airline)
    z, tests = fit.std_residuals.to_numpy(), diagnostics.check(fit).tests
    table = acorr_ljungbox(z, [24], boxpierce=True, model_df=2).iloc[0]
    before = z[:-1]
    bias = sm.OLS(
        z[1:] ** 2, np.c_[np.ones(130), before < 0, before * (before < 0), before * (before > 0)]
    ).fit()
    expected = {
        "ljung_box": table[["lb_stat", "lb_pvalue"]],
        "box_pierce": table[["bp_stat", "bp_pvalue"]],
        "mcleod_li": acorr_ljungbox(z**2, [24]).iloc[0],
        "arch_lm": tuple(het_arch(z, 24))[:2],
        "sign_bias": (130 * bias.rsquared, stats.chi2.sf(130 * bias.rsquared, 3)),
        "jarque_bera": stats.jarque_bera(z),
        "shapiro_wilk": stats.shapiro(z),
    }
    for name, pair in expected.items():
        assert_allclose([tests[name].statistic, tests[name].p_value], list(pair), err_msg=name)
    assert tests["zero_mean"].statistic == pytest.approx(stats.ttest_1samp(z, 0).statistic)


def test_only_the_robust_band_holds_under_garch():
    tables = [diagnostics.correlogram(garch(2000, 0.2, 0.75, seed), 2) for seed in range(300)]
    usual, robust = (
        np.mean([abs(table["acf"][1]) > table[band][1] for table in tables])
        for band in ("band", "robust_band")
    )
    assert near(robust, 0.05, 300)
    assert usual > 0.15


@pytest.mark.slow
def test_size_after_a_true_garch_fit_and_with_gaps():
    model, rng, rejected = Garch(arma=(1, 0)), np.random.default_rng(0), []
    for seed in range(600):
        fit = model.fit(arma(1000, [0.4], shocks=garch(1200, seed=seed)))
        holed = np.where(rng.random(400) < 0.2, np.nan, arma(400, seed=seed))
        tests = [*diagnostics.check(fit).tests.values(), diagnostics.weak_portmanteau(fit, 1)]
        tests += [
            test(holed)
            for test in (
                diagnostics.ljung_box,
                diagnostics.weak_portmanteau,
                diagnostics.wavelet_test,
            )
        ]
        rejected.append([test.rejected for test in tests])
    assert all(rate < 0.05 or near(rate, 0.05, 600) for rate in np.mean(rejected, axis=0))


def test_a_wrong_volatility_model_is_told_what_to_try():
    x = garch(5000, 0.0, 0.75, gamma=0.4)
    wrong = diagnostics.check(Garch().fit(x))
    assert wrong.tests["sign_bias"].rejected
    assert "GJR" in " ".join(wrong.advice)
    assert diagnostics.check(Garch(order=(1, 0)).fit(x)).status == "failed"
    heavy = np.random.default_rng(0).standard_t(4, 3000)
    assert diagnostics.check(Garch().fit(heavy)).wrong_law
    fit = Garch(law="t").fit(heavy)
    assert not diagnostics.check(fit).wrong_law
    assert_allclose(
        diagnostics.pit(fit),
        stats.t.cdf(fit.std_residuals * (1 - 2 / fit.params["nu"]) ** -0.5, fit.params["nu"]),
    )


def test_verdicts_on_box_jenkins_models(airline, sp500):
    assert (
        diagnostics.check(arima.Arima((0, 1, 1), (0, 1, 1, 12), box_cox=0).fit(airline)).status
        == "passed"
    )
    short = diagnostics.check(arima.Arima((0, 1, 1), (0, 1, 0, 12), box_cox=0).fit(airline))
    assert "lag 12: add a seasonal" in short.advice[0]
    found = diagnostics.check(arima.Arima((2, 0, 0)).fit(sp500))
    assert found.tests["ljung_box"].rejected
    assert found.autocorrelated is False
    assert "false alarm" in found.trust
    assert "GARCH" in found.advice[0]


@pytest.mark.parametrize("factor", [1e-6, 100])
def test_scaling_changes_no_p_value(factor):
    y = garch(400)
    for make in (lambda x: x, arima.Arima((1, 0, 1)).fit):
        one, other = (diagnostics.check(make(x)).tests.values() for x in (y, factor * y))
        assert_allclose([test.p_value for test in other], [test.p_value for test in one], rtol=1e-4)


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda: diagnostics.check(arma(5)), "at least 10"),
        (lambda: diagnostics.check(np.ones(50)), "constant"),
        (lambda: diagnostics.ljung_box(arma(50), 40), "from 1 to 25"),
        (lambda: diagnostics.ljung_box(arima.Arima((2, 0, 0)).fit(arma(50)), 2), "at least 3"),
        (lambda: diagnostics.wavelet_test(arma(50), 4), "at least 80"),
        (lambda: diagnostics.mcleod_li(np.tile([1.0, -1], 30)), "same size"),
        (lambda: diagnostics.ljung_box(arima.Arima()), "needs numbers"),
    ],
)
def test_bad_input(work, message):
    with pytest.raises(InputError, match=message):
        work()


def test_forgetting_to_difference_fails(named):
    found = diagnostics.check(arima.Arima((0, 0, 0)).fit(named["SP500_logprice"]))
    assert found.tests["weak_portmanteau"].p_value < 1e-6
    assert found.status == "failed"
    assert "take a difference" in found.advice[0]
    assert all(
        diagnostics.weak_portmanteau(arma(500, [0.99], seed=seed)).rejected for seed in range(20)
    )


def test_autocorrelation_is_not_taken_for_arch_effects(airline, sp500):
    assert (
        sum(diagnostics.check(arma(500, [0.8], seed=seed)).arch_effects for seed in range(40)) <= 5
    )
    assert diagnostics.check(sp500).arch_effects
    missed = diagnostics.check(arima.Arima((0, 1, 1)).fit(airline))
    assert missed.status == "failed"
    assert "seasonal" in missed.advice[0]


@pytest.mark.parametrize("test", [diagnostics.ljung_box, diagnostics.mcleod_li])
def test_size_with_a_long_gap(test):
    gap = np.where((np.arange(600) > 200) & (np.arange(600) < 440), np.nan, 0)
    assert near(
        np.mean([test(arma(600, seed=seed) + gap).rejected for seed in range(400)]), 0.05, 400
    )
