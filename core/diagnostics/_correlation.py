"""Autocorrelations, and the portmanteau tests that assume independent shocks (Girard 3.4.2)."""

from typing import SupportsFloat

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtri

from .._errors import InputError
from .._format import count
from .._results import TestResult, make_test_result
from .._types import Array
from ..data._facts import lagged_correlations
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
    name: str, found: Residuals, statistic: float, p: SupportsFloat, where: str
) -> TestResult:
    return make_test_result(
        name,
        f"The {found.noun} are uncorrelated",
        statistic,
        p,
        f"No sign of autocorrelation {where}.",
        f"The {found.noun} are autocorrelated {where}.",
    )


def _portmanteau(name: str, subject: Subject, lags: int | None) -> TestResult:
    found = residuals_of(subject, name)
    lags, n = found.lags(lags), found.spaced.size
    rho = autocorrelations(found.spaced, lags) * found.gap_factors(lags)
    statistic = ljung_box_statistic(rho, n) if name == "Ljung-Box" else n * float(rho @ rho)
    p = chdtrc(degrees(lags, found.mean_terms, name), statistic)
    return uncorrelated(name, found, statistic, p, f"within {count(lags, 'lag')}")


def ljung_box(subject: Subject, lags: int | None = None) -> TestResult:
    """Chi-square, with the lags less the number of AR and MA terms as degrees of freedom."""
    return _portmanteau("Ljung-Box", subject, lags)


def box_pierce(subject: Subject, lags: int | None = None) -> TestResult:
    """Ljung-Box without the correction for small samples."""
    return _portmanteau("Box-Pierce", subject, lags)


def correlogram(subject: Subject, lags: int | None = None) -> pd.DataFrame:
    """By lag: `acf`, `pacf`, and the half-widths of two 95% bands for uncorrelated values.

    `band` assumes independence. `robust_band` also holds under GARCH effects (Francq and Zakoian
    2009).
    """
    from statsmodels.tsa.stattools import levinson_durbin

    found = residuals_of(subject, "A correlogram")
    x, n = found.spaced, found.spaced.size
    lags = found.lags(min(max(24, 3 * found.period), 160, n // 3) if lags is None else lags)
    acf, squares, z = autocorrelations(x, lags), x**2, ndtri(0.975)
    spread = np.sqrt([squares[:-lag] @ squares[lag:] for lag in range(1, lags + 1)])
    columns = {
        "acf": acf,
        "pacf": levinson_durbin(np.append(1.0, acf), lags, isacov=True)[2][1:],
        "band": z / np.sqrt(n) / found.gap_factors(lags),
        "robust_band": z * spread / squares.sum(),
    }
    return pd.DataFrame(columns, pd.RangeIndex(1, lags + 1, name="lag"))
