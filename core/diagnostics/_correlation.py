"""Autocorrelations, and the portmanteau tests that assume independent shocks (Girard 3.4.2)."""

from typing import SupportsFloat

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtri

from .._errors import InputError
from .._format import count
from .._results import TestResult, make_test_result
from .._types import Array
from ..data.internal import lagged_correlations
from ._residuals import Residuals, Subject, residuals_of


def autocorrelations(x: Array, lags: int) -> Array:
    return lagged_correlations(x, x, lags).to_numpy()


def ljung_box_statistic(rho: Array, n: int) -> float:
    return float(n * (n + 2) * np.sum(rho**2 / (n - np.arange(1, rho.size + 1))))


def degrees(lags: int, estimated: int, name: str) -> int:
    if lags <= estimated:
        raise InputError(
            f"{name} needs more lags than the model has terms: at least {estimated + 1}, not "
            f"{lags}."
        )
    return lags - estimated


def uncorrelated(
    name: str, residuals: Residuals, statistic: float, p: SupportsFloat, where: str
) -> TestResult:
    return make_test_result(
        name,
        f"The {residuals.noun} are uncorrelated",
        statistic,
        p,
        f"No sign of autocorrelation {where}.",
        f"The {residuals.noun} are autocorrelated {where}.",
    )


def _portmanteau(name: str, subject: Subject, lags: int | None) -> TestResult:
    residuals = residuals_of(subject, name)
    lags, n = residuals.lags(lags), residuals.spaced.size
    rho = autocorrelations(residuals.spaced, lags) * residuals.gap_factors(lags)
    statistic = ljung_box_statistic(rho, n) if name == "Ljung-Box" else n * float(rho @ rho)
    p = chdtrc(degrees(lags, residuals.mean_terms, name), statistic)
    return uncorrelated(name, residuals, statistic, p, f"within {count(lags, 'lag')}")


def ljung_box(subject: Subject, lags: int | None = None) -> TestResult:
    """Test for autocorrelation, assuming independent shocks.

    The statistic is chi-square, with the lags less the number of AR and MA terms as degrees of
    freedom. Under ARCH effects, use `weak_portmanteau`.

    Parameters
    ----------
    subject : fit, Series or array
        A fitted model, whose standardised residuals are taken, or the values of a series in any
        unit, oldest first. Missing values are gaps.
    lags : int, optional
        How many periods to look back: at most 400, and half of the sample. By default 12 or two
        seasons, within a quarter of the sample, but at least two more than the AR and MA terms.

    Returns
    -------
    TestResult
        The null hypothesis is that the values are uncorrelated.

    Raises
    ------
    InputError
        If there are fewer than 10 values, or `lags` is out of range or no more than the AR and MA
        terms.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=200)
    >>> diagnostics.ljung_box(noise.cumsum(), lags=5).verdict
    'The values are autocorrelated within 5 lags.'
    """
    return _portmanteau("Ljung-Box", subject, lags)


def box_pierce(subject: Subject, lags: int | None = None) -> TestResult:
    """Ljung-Box without the correction for small samples.

    Parameters
    ----------
    subject : fit, Series or array
        A fitted model, whose standardised residuals are taken, or the values of a series in any
        unit, oldest first. Missing values are gaps.
    lags : int, optional
        How many periods to look back: at most 400, and half of the sample. By default 12 or two
        seasons, within a quarter of the sample, but at least two more than the AR and MA terms.

    Returns
    -------
    TestResult
        The null hypothesis is that the values are uncorrelated.

    Raises
    ------
    InputError
        If there are fewer than 10 values, or `lags` is out of range or no more than the AR and MA
        terms.
    """
    return _portmanteau("Box-Pierce", subject, lags)


def correlogram(subject: Subject, lags: int | None = None) -> pd.DataFrame:
    """The autocorrelations and partial autocorrelations, with their bands.

    Parameters
    ----------
    subject : fit, Series or array
        A fitted model, whose standardised residuals are taken, or the values of a series in any
        unit, oldest first. Missing values are gaps.
    lags : int, optional
        The last lag: at most 400, and half of the sample. By default 24 or three seasons, within
        160 and a third of the sample.

    Returns
    -------
    DataFrame
        By lag from 1: `acf`, `pacf`, and the half-widths of two 95% bands for uncorrelated values.
        `band` assumes independence. `robust_band` also holds under GARCH effects (Francq and
        Zakoian 2009).

    Raises
    ------
    InputError
        If there are fewer than 10 values, or `lags` is out of range.

    Examples
    --------
    >>> diagnostics.correlogram([1, -1] * 10, lags=2)["acf"].round(2).tolist()
    [-0.95, 0.9]
    """
    from statsmodels.tsa.stattools import levinson_durbin

    residuals = residuals_of(subject, "A correlogram")
    x, n = residuals.spaced, residuals.spaced.size
    lags = residuals.lags(min(max(24, 3 * residuals.period), 160, n // 3) if lags is None else lags)
    acf, squares, z = autocorrelations(x, lags), x**2, ndtri(0.975)
    spread = np.sqrt([squares[:-lag] @ squares[lag:] for lag in range(1, lags + 1)])
    columns = {
        "acf": acf,
        "pacf": levinson_durbin(np.append(1.0, acf), lags, isacov=True)[2][1:],
        "band": z / np.sqrt(n) / residuals.gap_factors(lags),
        "robust_band": z * spread / squares.sum(),
    }
    return pd.DataFrame(columns, pd.RangeIndex(1, lags + 1, name="lag"))
