"""Francq, Roy and Zakoian's portmanteau test (2005; Liou 3.2), for dependent shocks.

The statistic is Ljung and Box's. Its limit is a sum of chi-squares, weighted by the eigenvalues of
the covariance of the residual autocorrelations. To first order, the one at lag h is the mean of
e_t times the part of e_(t-h) that the residual's derivatives in the parameters do not explain.
"""

import math

import numpy as np

from .._checks import check_count
from .._format import count
from .._results import TestResult
from .._types import Array
from ._correlation import autocorrelations, ljung_box_statistic, uncorrelated
from ._long_run import long_run_covariance
from ._residuals import Residuals, Subject, basis, lagged, past_sums, residuals_of

NAME = "Francq-Roy-Zakoian"
# The products of a true model's residuals are at most mildly autocorrelated. Those of a badly wrong
# one have a root near 1, and an unlimited long-run covariance would then excuse any statistic.
_MOST_GAIN = 4.0


def imhof(x: float, weights: Array) -> float:
    """P(Q > x), where Q is the sum of the weights times independent chi-squares with one degree.

    Imhof's (1961) inversion integral oscillates and dies slowly when few weights matter. Moved onto
    a hyperbola through the saddle point it does neither, and tiny p-values keep their digits.
    """
    from scipy.optimize import brentq

    if x <= 1e-30 * weights.max():
        return 1.0
    if weights.max() <= 1e-8 * x:
        return 0.0
    x, weights = x / weights.max(), np.maximum(weights, 0) / weights.max()
    upper = x > weights.sum()  # the smaller tail is the one integrated

    def slope(s: float) -> float:
        return float(np.sum(weights / (1 - 2 * weights * s)) - x - 1 / s)

    low, high = (1e-12, 0.5 - 1e-12) if upper else (-(weights.size + 2) / x, -1e-12)
    saddle = brentq(slope, low, high, xtol=1e-15)
    width = 1 / math.sqrt(2 * np.sum((weights / (1 - 2 * weights * saddle)) ** 2) + saddle**-2)
    step = 0.05
    t = np.arange(step / 2, math.acosh(2 + 150 / (x * width)), step)
    s = saddle + width * (0.4 * (np.cosh(t) - 1) + 1j * np.sinh(t))
    along = width * (0.4 * np.sinh(t) + 1j * np.cosh(t))
    logs = -0.5 * np.log(1 - 2 * np.outer(s, weights)).sum(axis=1) - s * x
    tail = step / math.pi * float(np.sum((np.exp(logs) / s * along).imag))
    return min(max(tail if upper else 1 + tail, 0.0), 1.0)


def moments(residuals: Residuals, lags: int, order: int | None) -> tuple[Array, Array]:
    """The autocorrelations, and n times their covariance."""
    e = residuals.spaced / residuals.spaced.std()
    past = lagged(e, range(1, lags + 1))
    slopes = basis(past_sums(residuals.sensitivities(), e))
    mix = np.hstack([np.eye(lags), -past @ slopes.T / math.sqrt(e.size)])
    products = e * np.vstack([past, slopes * math.sqrt(e.size)])
    # A GARCH fit does not minimise these squares, so the part that least squares would have
    # removed is still there.
    rho = (
        mix @ products.mean(axis=1) if residuals.kind == "volatility" else autocorrelations(e, lags)
    )
    gain = _MOST_GAIN if order is None else math.inf
    return rho, mix @ long_run_covariance(products, order, gain=gain) @ mix.T


def weak_portmanteau(
    subject: Subject, lags: int | None = None, *, var_order: int | None = None
) -> TestResult:
    """Ljung-Box with a p-value that holds under ARCH effects, for any number of lags.

    Parameters
    ----------
    subject : fit, Series or array
        A fitted model, whose standardised residuals are taken, or the values of a series in any
        unit, oldest first. Missing values are gaps.
    lags : int, optional
        How many periods to look back: at most 400, and half of the sample. By default 12 or two
        seasons, within a quarter of the sample, but at least two more than the AR and MA terms.
    var_order : int, optional
        The order of the VAR behind the long-run covariance, at most 20. By default BIC chooses it.

    Returns
    -------
    TestResult
        The null hypothesis is that the values are uncorrelated.

    Raises
    ------
    InputError
        If there are fewer than 10 values, or too few for `lags` or `var_order`.
    """
    residuals = residuals_of(subject, f"The {NAME} test")
    lags, n = residuals.lags(lags), residuals.spaced.size
    if var_order is not None:
        check_count("var_order", var_order, 0, min(20, n // (2 * (lags + residuals.mean_terms))))
    rho, covariance = moments(residuals, lags, var_order)
    statistic = ljung_box_statistic(rho, n)
    p = imhof(statistic, np.linalg.eigvalsh(covariance).astype(float))
    return uncorrelated(NAME, residuals, statistic, p, f"within {count(lags, 'lag')}")
