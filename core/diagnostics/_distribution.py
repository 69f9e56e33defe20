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
    found = residuals_of(subject, "The test of the mean")
    x = found.values
    statistic = x.mean() * math.sqrt(x.size) / x.std(ddof=1)
    return make_test_result(
        "Zero mean",
        f"The {found.noun} have mean zero",
        statistic,
        2 * ndtr(-abs(statistic)),
        "The mean is zero, within chance.",
        f"The mean is {'above' if statistic > 0 else 'below'} zero.",
    )


def pit(subject: Subject) -> pd.Series:
    """The probability integral transform: uniform on (0, 1) if the law is right."""
    found = residuals_of(subject, "The probability transform")
    z = pd.Series(shocks(found), found.series.index).dropna()
    return pd.Series(found.law.cdf(z), z.index, name="pit")


def _scores(found: Residuals) -> Array:
    """Values that are normal if the fitted law is right."""
    if isinstance(found.law, Normal):
        return found.values
    return np.asarray(ndtri(np.clip(found.law.cdf(found.values), 1e-16, 1 - 1e-16)))


def _follows(name: str, found: Residuals, statistic: float, p: float, detail: str) -> TestResult:
    law = f"the {found.law.label} law"
    kept, rejected = f"Consistent with {law}{detail}.", f"Not {law}{detail}."
    return make_test_result(name, f"The {found.noun} follow {law}", statistic, p, kept, rejected)


def jarque_bera(subject: Subject) -> TestResult:
    """Under a fitted law that is not normal, it tests the normal scores of `pit`."""
    found = residuals_of(subject, "Jarque-Bera")
    x = _scores(found)
    z = (x - x.mean()) / x.std()
    skewness, excess = np.mean(z**3), np.mean(z**4) - 3
    statistic = z.size * (skewness**2 / 6 + excess**2 / 24)
    whose = "" if isinstance(found.law, Normal) else "its normal scores have "
    detail = f": {whose}skewness {skewness:.2f}, excess kurtosis {excess:.2f}"
    return _follows("Jarque-Bera", found, statistic, chdtrc(2, statistic), detail)


def shapiro_wilk(subject: Subject) -> TestResult:
    """Of the same values as `jarque_bera`, but of the latest 5,000 at most."""
    from scipy.stats import shapiro

    found = residuals_of(subject, "Shapiro-Wilk")
    x = _scores(found)
    statistic, p = shapiro(x[-_SHAPIRO_MOST:])
    detail = f", on the latest {_SHAPIRO_MOST:,}" * (x.size > _SHAPIRO_MOST)
    return _follows("Shapiro-Wilk", found, statistic, p, detail)
