"""The Francq-Roy-Zakoian and wavelet tests."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, linalg, signal, stats
from statsmodels.tsa.api import VAR

from core import arima, diagnostics
from core.diagnostics._long_run import long_run_covariance
from core.diagnostics._wavelet import franklin_weights
from core.diagnostics._weak import imhof, moments
from core.lab._engine import repeat
from core.lab._liou import Design
from tests.reference import WEAK_ARMA as R
from tests.simulate import arma, garch, near

# There the package's VAR is nearly singular, and its p-value is out of line with the lags around.
ILL_CONDITIONED = {"DAX.ar1_portmanteau_m12": [2], "SP500.ar1_portmanteau_m5": [4, 5]}


def subject(name, percent):
    series, what = name.split(".")
    y = percent["DAX"] ** 2 if "squares" in series else percent[series]
    model = arima.Arima((1, 0, int("arma11" in what)), trend="none")
    if "arma11" in what:  # least squares from a leading zero, as the package does
        return model.fit(np.append(0.0, y - y.mean()), method="css")
    return y if "white" in what else model.fit(y - y.mean())


@pytest.mark.parametrize("name", [name for name in R if "portmanteau" in name])
def test_weakarma_p_values(name, percent):
    fit, entry = subject(name, percent), R[name]
    for lags, statistic, p in zip(entry["m"], entry["Pm.LB"], entry["PvalLB.Imhof"], strict=True):
        found = diagnostics.weak_portmanteau(fit, lags, var_order=5)
        assert found.statistic == pytest.approx(statistic, rel=0.003, abs=0.005)
        if lags == 1:  # where its own Imhof integral fails
            p = R.get(name.split("_port")[0] + "_m1_exact", {}).get("p_exact", p)
        if lags not in ILL_CONDITIONED.get(name, []):
            assert found.p_value == pytest.approx(p, abs=0.003)


@pytest.mark.parametrize("name", ["DAX.ar1_sigma_rho_m3", "SP500.ar1_sigma_rho_m3"])
def test_weakarma_covariance(name, percent):
    assert_allclose(
        moments(subject(name, percent)._checked, 3, 5)[1], R[name]["sigma_rho"], rtol=0.005
    )


@pytest.mark.parametrize(("name", "lags"), [("DAX", 2), ("SP500", 4), ("SP500", 5), ("SP500", 12)])
def test_the_ill_conditioned_cases_on_a_basis_that_is_not(name, lags, percent):
    """y[t-1] is a sum of the last residuals and y[t-lags-1], which can take its place."""
    fit = subject(f"{name}.ar1", percent)
    e, y = fit.residuals.to_numpy(), fit.data.to_numpy()
    past = linalg.toeplitz(np.r_[0, e[:-1]], np.zeros(lags))
    regressors = np.c_[past, np.r_[np.zeros(lags + 1), y[: -lags - 1]]]
    var = VAR(np.pad(e[:, None] * regressors, ((5, 0), (0, 0)))).fit(5, trend="n")
    slope = np.r_[0, y[:-1]]
    mix = np.linalg.lstsq(regressors, past - np.outer(slope, slope @ past) / (slope @ slope))[0].T
    mix = mix @ var.long_run_effects()
    weights = np.linalg.eigvalsh(mix @ var.sigma_u_mle @ mix.T) / e.var() ** 2
    found = diagnostics.weak_portmanteau(fit, lags, var_order=5)
    assert found.p_value == pytest.approx(imhof(found.statistic, weights), abs=0.002)


@pytest.mark.parametrize("df", [1, 2, 3, 12, 400])
def test_imhof_with_equal_weights(df):
    for p in (1e-100, 1e-12, 0.05, 0.5, 0.99, 1 - 1e-9):
        assert imhof(1e-7 * stats.chi2.isf(p, df), np.full(df, 1e-7)) == pytest.approx(p, rel=1e-9)


@given(st.lists(st.floats(0.05, 5), min_size=5, max_size=12), st.floats(0.1, 4))
def test_imhof_against_its_real_integral(weights, ratio):
    w, x = np.array(weights), ratio * sum(weights)
    u = np.linspace(1e-9, 300 / w.mean(), 100_001)[:, None]
    heights = (
        np.sin((np.arctan(w * u).sum(1) - x * u[:, 0]) / 2)
        / u[:, 0]
        / np.prod(1 + (w * u) ** 2, 1) ** 0.25
    )
    assert imhof(x, w) == pytest.approx(
        0.5 + integrate.simpson(heights, x=u[:, 0]) / np.pi, abs=1e-5
    )


def test_bic_finds_the_long_run_variance_of_an_autoregression():
    rows = np.array([arma(50_000, [0.5, 0.2]), garch(50_000, seed=1)])
    assert_allclose(np.diag(long_run_covariance(rows)), [1 / 0.3**2, rows[1].var()], rtol=0.06)


def test_the_wavelets_are_orthonormal_and_piecewise_linear():
    b = franklin_weights(4, 20_000)
    assert_allclose(2 * np.pi * b @ b.T, np.diag([2] + [1] * 15), atol=1e-6)
    table = diagnostics.spectrum(arma(4096, [0.5]), 2)
    curve = table["wavelet"].loc[1 / 8 :]
    assert_allclose(curve, np.interp(curve.index, curve.index[::512], curve[::512]), rtol=0.002)


def test_the_spectrum_of_an_autoregression():
    y = arma(100_000, [0.5])
    table = diagnostics.spectrum(y, 4)
    true = 0.75 / np.abs(1 - 0.5 * np.exp(2j * np.pi * table.index.to_numpy())) ** 2
    assert_allclose(table["wavelet"], true, rtol=0.12)
    assert_allclose(
        table["periodogram"][:-1], signal.periodogram(y)[1][1:-1] / 2 / y.var(), rtol=1e-6
    )


def test_the_filter_form_is_the_matrix_form():
    """Theorem 2.7.1, with nothing truncated, and Lambda from derivatives of the residuals."""
    fit = arima.Arima((1, 0, 1), (0, 0, 1, 4), trend="none").fit(
        arma(300, [0.6], [0.3], shocks=garch(400))
    )
    e, theta, impulse = fit.std_residuals.to_numpy(), fit.params.to_numpy()[:3], np.eye(300)[0]

    def polynomials(v):
        return [1, -v[0]], np.convolve([1, v[1]], [1, 0, 0, 0, v[2]])

    x = signal.lfilter(*polynomials(theta)[::-1], impulse)
    lam = np.array(
        [signal.lfilter(*polynomials(theta + h), x)[1:] / 1e-7 for h in 1e-7 * np.eye(3)]
    )
    c = franklin_weights(2, 299) @ (np.eye(299) - lam.T @ np.linalg.solve(lam @ lam.T, lam))
    e = e - e.mean()
    products = e[:, None] * linalg.toeplitz(np.r_[0, e[:-1]], np.zeros(299))
    v, gamma = c @ products.mean(axis=0), products.T @ products / 300
    statistic, found = (
        300 * v @ np.linalg.solve(c @ gamma @ c.T, v),
        diagnostics.wavelet_test(fit, 2),
    )
    assert (found.statistic, found.p_value) == pytest.approx(
        (statistic, stats.chi2.sf(statistic, 4)), rel=1e-4
    )


@pytest.fixture(scope="module")
def null():
    return repeat(Design().p_values, 1500)


@pytest.mark.slow
def test_lious_table_4_1(null):
    rates = (null < 0.05).mean()
    assert near(rates["Ljung-Box"], 0.3098, 1500)
    assert rates.drop("Ljung-Box").between(0.025, 0.07).all()


def test_lious_table_4_7(null):
    power = (repeat(Design(seasonal=0.1).p_values, 600, 1) < null.quantile(0.05)).mean()["W2"]
    assert power > 0.4792 or near(power, 0.4792, 600)


def test_size_with_an_ma_term():
    rates = (repeat(Design(ma=0.4).p_values, 600) < 0.05).mean()
    assert rates["Ljung-Box"] > 0.15
    assert all(near(rate, 0.05, 600) for rate in rates.drop("Ljung-Box"))
