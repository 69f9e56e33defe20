"""Tests for a variance that depends on the past (Girard 3.2.3)."""

import numpy as np
from scipy.special import chdtrc

from .._errors import InputError
from .._format import count
from .._results import TestResult, make_test_result
from .._types import Array
from ._correlation import autocorrelations, degrees, ljung_box_statistic
from ._residuals import Residuals, Subject, centred, lagged, residuals_of


def shocks(found: Residuals) -> Array:
    """With NaN at the gaps. A raw series has its mean taken off."""
    x = found.series.to_numpy()
    return np.asarray(x - np.nanmean(x) * (found.kind == "raw"))


def _squares(found: Residuals) -> Array:
    squares = shocks(found) ** 2
    if not np.nanstd(squares) > 1e-9:
        raise InputError(f"The {found.noun} all have the same size: there is no variance to test.")
    return squares


def _explained(target: Array, rows: Array) -> tuple[float, Array]:
    """n R^2 of a regression with a constant, and the t statistics of the slopes."""
    target, rows = centred(target), rows - rows.mean(axis=1, keepdims=True)
    inverse = np.linalg.pinv(rows @ rows.T, hermitian=True)
    slopes, total = inverse @ (rows @ target), max(float(target @ target), 1e-300)
    errors = np.sqrt(np.maximum(np.diag(inverse), 1e-300) * total / target.size)
    return target.size * float(slopes @ (rows @ target)) / total, slopes / errors


def _clustering(name: str, found: Residuals, statistic: float, df: int, lags: int) -> TestResult:
    within = f"within {count(lags, 'lag')}"
    return make_test_result(
        name,
        f"The size of the {found.noun} does not depend on the past",
        statistic,
        chdtrc(df, statistic),
        f"No sign of ARCH effects {within}.",
        f"ARCH effects {within}: large {found.noun} follow large ones.",
    )


def mcleod_li(subject: Subject, lags: int | None = None) -> TestResult:
    """Ljung-Box on the squares. Only the lags of a GARCH fit cost degrees of freedom."""
    found = residuals_of(subject, "McLeod-Li")
    lags, squares = found.lags(lags), centred(_squares(found))
    statistic = ljung_box_statistic(
        autocorrelations(squares, lags) * found.gap_factors(lags), squares.size
    )
    df = degrees(lags, found.variance_terms, "McLeod-Li")
    return _clustering("McLeod-Li", found, statistic, df, lags)


def arch_lm(subject: Subject, lags: int | None = None) -> TestResult:
    """Engle's n R^2, from regressing the squares on their own past."""
    found = residuals_of(subject, "ARCH-LM")
    lags, squares = found.lags(lags), _squares(found)
    squares = squares[np.isfinite(squares)]
    if squares.size < 2 * lags + 2:
        raise InputError(f"ARCH-LM with {lags} lags needs at least {2 * lags + 2} observations.")
    statistic, _ = _explained(squares[lags:], lagged(squares, range(1, lags + 1))[:, lags:])
    return _clustering("ARCH-LM", found, statistic, lags, lags)


def sign_bias(subject: Subject) -> TestResult:
    """Engle and Ng's joint test: do the sign and the size of a shock foretell the next square?"""
    found = residuals_of(subject, "The sign bias test")
    z, squares = shocks(found), _squares(found)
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
