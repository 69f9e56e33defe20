"""Tests for a variance that depends on the past (Girard 3.2.3)."""

import numpy as np
from scipy.special import chdtrc

from .._errors import InputError
from .._format import count
from .._results import TestResult, make_test_result
from .._types import Array
from ._correlation import autocorrelations, degrees, ljung_box_statistic
from ._residuals import Residuals, Subject, centred, lagged, residuals_of


def shocks(residuals: Residuals) -> Array:
    """With NaN at the gaps. A raw series has its mean taken off."""
    x = residuals.series.to_numpy()
    return np.asarray(x - np.nanmean(x) * (residuals.kind == "raw"))


def _squares(residuals: Residuals) -> Array:
    squares = shocks(residuals) ** 2
    if not np.nanstd(squares) > 1e-9:
        raise InputError(
            f"The {residuals.noun} all have the same size: there is no variance to test."
        )
    return squares


def _explained(target: Array, rows: Array) -> tuple[float, Array]:
    """n R^2 of a regression with a constant, and the t statistics of the slopes."""
    target, rows = centred(target), rows - rows.mean(axis=1, keepdims=True)
    inverse = np.linalg.pinv(rows @ rows.T, hermitian=True)
    slopes, total = inverse @ (rows @ target), max(float(target @ target), 1e-300)
    errors = np.sqrt(np.maximum(np.diag(inverse), 1e-300) * total / target.size)
    return target.size * float(slopes @ (rows @ target)) / total, slopes / errors


def _clustering(
    name: str, residuals: Residuals, statistic: float, df: int, lags: int
) -> TestResult:
    within = f"within {count(lags, 'lag')}"
    return make_test_result(
        name,
        f"The size of the {residuals.noun} does not depend on the past",
        statistic,
        chdtrc(df, statistic),
        f"No sign of ARCH effects {within}.",
        f"ARCH effects {within}: large {residuals.noun} follow large ones.",
    )


def mcleod_li(subject: Subject, lags: int | None = None) -> TestResult:
    """Test for ARCH effects, by Ljung-Box on the squares.

    Only the lags of a GARCH fit cost degrees of freedom.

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
        The null hypothesis is that the size of a value does not depend on the past.

    Raises
    ------
    InputError
        If there are fewer than 10 values, they all have one size, or `lags` is out of range or no
        more than the GARCH fit's lags.
    """
    residuals = residuals_of(subject, "McLeod-Li")
    lags, squares = residuals.lags(lags), centred(_squares(residuals))
    rho = autocorrelations(squares, lags) * residuals.gap_factors(lags)
    statistic = ljung_box_statistic(rho, squares.size)
    df = degrees(lags, residuals.variance_terms, "McLeod-Li")
    return _clustering("McLeod-Li", residuals, statistic, df, lags)


def arch_lm(subject: Subject, lags: int | None = None) -> TestResult:
    """Test for ARCH effects by Engle's n R^2, from regressing the squares on their own past.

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
        The null hypothesis is that the size of a value does not depend on the past.

    Raises
    ------
    InputError
        If there are fewer than 10 values or than 2 `lags` + 2, they all have one size, or `lags` is
        out of range.
    """
    residuals = residuals_of(subject, "ARCH-LM")
    lags, squares = residuals.lags(lags), _squares(residuals)
    squares = squares[np.isfinite(squares)]
    if squares.size < 2 * lags + 2:
        raise InputError(f"ARCH-LM with {lags} lags needs at least {2 * lags + 2} observations.")
    statistic, _ = _explained(squares[lags:], lagged(squares, range(1, lags + 1))[:, lags:])
    return _clustering("ARCH-LM", residuals, statistic, lags, lags)


def sign_bias(subject: Subject) -> TestResult:
    """Engle and Ng's joint test: do the sign and the size of a shock foretell the next square?

    Parameters
    ----------
    subject : fit, Series or array
        A fitted model, whose standardised residuals are taken, or the values of a series in any
        unit, oldest first. Missing values are gaps.

    Returns
    -------
    TestResult
        The null hypothesis is that neither does.

    Raises
    ------
    InputError
        If there are fewer than 10 values or 8 consecutive pairs, or they all have one size.
    """
    residuals = residuals_of(subject, "The sign bias test")
    z, squares = shocks(residuals), _squares(residuals)
    paired = np.isfinite(z[:-1] + z[1:])
    if paired.sum() < 8:
        raise InputError("The sign bias test needs at least 8 pairs of consecutive observations.")
    before = z[:-1][paired]
    rows = np.array([before < 0, np.minimum(before, 0), np.maximum(before, 0)])
    statistic, t = _explained(squares[1:][paired], rows)
    strongest = int(np.abs(t).argmax())
    cause = ("a fall", "a large fall", "a large rise")[strongest]
    higher = (t[strongest] > 0) != (strongest == 1)
    return make_test_result(
        "Sign bias",
        "Neither the sign nor the size of a shock foretells the next variance",
        statistic,
        chdtrc(3, statistic),
        "No sign of an unexplained reaction to falls or rises.",
        f"After {cause}, the next move is {'larger' if higher else 'smaller'} than expected.",
    )
