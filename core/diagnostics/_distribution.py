"""The mean and the law of the residuals (Girard 3.4.1 and 3.4.3, El Fahfouhi 3.5)."""

import math

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr, ndtri

from .._results import TestResult, make_test_result
from .._types import Array
from ..laws import Normal
from ._arch import shocks
from ._residuals import Residuals, Subject, residuals_of

_SHAPIRO_MOST = 5000  # Royston's p-value goes no further


def zero_mean(subject: Subject) -> TestResult:
    """Test the mean against zero, by its t statistic and the normal law.

    Parameters
    ----------
    subject : fit, Series or array
        A fitted model, whose standardised residuals are taken, or the values of a series in any
        unit, oldest first. Missing values are gaps.

    Returns
    -------
    TestResult
        The null hypothesis is that the mean is zero.

    Raises
    ------
    InputError
        If there are fewer than 10 values.
    """
    residuals = residuals_of(subject, "The test of the mean")
    x = residuals.values
    statistic = x.mean() * math.sqrt(x.size) / x.std(ddof=1)
    return make_test_result(
        "Zero mean",
        f"The {residuals.noun} have mean zero",
        statistic,
        2 * ndtr(-abs(statistic)),
        "The mean is zero, within chance.",
        f"The mean is {'above' if statistic > 0 else 'below'} zero.",
    )


def pit(subject: Subject) -> pd.Series:
    """The probability integral transform, under the fitted law or else the normal one.

    Parameters
    ----------
    subject : fit, Series or array
        A fitted model, whose standardised residuals are taken, or the values of a series in any
        unit, oldest first. Missing values are gaps.

    Returns
    -------
    Series
        Probabilities on the dates that have a value. They are uniform on (0, 1) if the law is
        right.

    Raises
    ------
    InputError
        If there are fewer than 10 values.
    """
    residuals = residuals_of(subject, "The probability transform")
    z = pd.Series(shocks(residuals), residuals.series.index).dropna()
    return pd.Series(residuals.law.cdf(z), z.index, name="pit")


def _scores(residuals: Residuals) -> Array:
    """Values that are normal if the fitted law is right."""
    if isinstance(residuals.law, Normal):
        return residuals.values
    return np.asarray(ndtri(np.clip(residuals.law.cdf(residuals.values), 1e-16, 1 - 1e-16)))


def _follows(
    name: str, residuals: Residuals, statistic: float, p: float, detail: str
) -> TestResult:
    law = f"the {residuals.law.label} law"
    kept, rejected = f"Consistent with {law}{detail}.", f"Not {law}{detail}."
    null = f"The {residuals.noun} follow {law}"
    return make_test_result(name, null, statistic, p, kept, rejected)


def jarque_bera(subject: Subject) -> TestResult:
    """Test the law by the skewness and the kurtosis.

    Under a fitted law that is not normal, it tests the normal scores of `pit`.

    Parameters
    ----------
    subject : fit, Series or array
        A fitted model, whose standardised residuals are taken, or the values of a series in any
        unit, oldest first. Missing values are gaps.

    Returns
    -------
    TestResult
        The null hypothesis is that the values follow the fitted law, or else the normal one.

    Raises
    ------
    InputError
        If there are fewer than 10 values.
    """
    residuals = residuals_of(subject, "Jarque-Bera")
    x = _scores(residuals)
    z = (x - x.mean()) / x.std()
    skewness, excess = np.mean(z**3), np.mean(z**4) - 3
    statistic = z.size * (skewness**2 / 6 + excess**2 / 24)
    whose = "" if isinstance(residuals.law, Normal) else "its normal scores have "
    detail = f": {whose}skewness {skewness:.2f}, excess kurtosis {excess:.2f}"
    return _follows("Jarque-Bera", residuals, statistic, chdtrc(2, statistic), detail)


def shapiro_wilk(subject: Subject) -> TestResult:
    """Test the law by Shapiro and Wilk's W.

    It takes the same values as `jarque_bera`, but the latest 5,000 at most.

    Parameters
    ----------
    subject : fit, Series or array
        A fitted model, whose standardised residuals are taken, or the values of a series in any
        unit, oldest first. Missing values are gaps.

    Returns
    -------
    TestResult
        The null hypothesis is that the values follow the fitted law, or else the normal one.

    Raises
    ------
    InputError
        If there are fewer than 10 values.
    """
    from scipy.stats import shapiro

    residuals = residuals_of(subject, "Shapiro-Wilk")
    x = _scores(residuals)
    statistic, p = shapiro(x[-_SHAPIRO_MOST:])
    detail = f", on the latest {_SHAPIRO_MOST:,}" if x.size > _SHAPIRO_MOST else ""
    return _follows("Shapiro-Wilk", residuals, statistic, p, detail)
