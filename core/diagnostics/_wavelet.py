"""Liou's test (2019) that the residuals have a flat spectrum, on Franklin wavelets.

Each wavelet coefficient of the spectrum is a weighted sum of the autocovariances at all lags.
Estimating the model changes only the part of the weights that lies along Lambda. With that part
removed, the coefficient is the mean of f_t = e_t times a filter of the past, whose covariance is
the mean of f_t f_t'. No truncated matrix is needed, and the test keeps its size at every
resolution.
"""

import math

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from .._checks import check_count
from .._results import TestResult
from .._types import Array
from ._correlation import uncorrelated
from ._residuals import Residuals, Subject, basis, past_sums, residuals_of

MAX_RESOLUTION = 6


def franklin_weights(resolution: int, lags: int) -> Array:
    """b_jk(h) of Liou's (2.6.12): a row for each of the 2^J distinct coefficients."""
    h, rows = np.arange(1, lags + 1), []
    for j in range(resolution + 1):
        angle = np.pi * h / 2 ** (j + 1)
        sine, double = np.sin(angle) ** 2, np.sin(2 * angle) ** 2
        shape = np.sqrt((1 + 2 * sine) / 3 / ((1 - 2 * double / 3) * (1 - 2 * sine / 3)))
        size = 2 ** (1.5 * j + 5) / math.sqrt(2 * np.pi) * sine**2 / (2 * np.pi * h) ** 2 * shape
        rows += [size * np.cos(angle * (4 * k + 2)) for k in range(max(2**j // 2, 1))]
    return np.array(rows)


def needs(resolution: int) -> int:
    """Observations: with fewer than five for each coefficient, the test could hardly reject."""
    return int(5 * 2**resolution)


def _residuals(subject: Subject, resolution: int) -> Residuals:
    check_count("The resolution", resolution, 1, MAX_RESOLUTION)
    return residuals_of(subject, f"The wavelet test at resolution {resolution}", needs(resolution))


def wavelet_test(subject: Subject, resolution: int = 2) -> TestResult:
    """Liou's test that the spectrum is flat, which holds under ARCH effects.

    The statistic W_J is chi-square with 2^J degrees of freedom.

    Parameters
    ----------
    subject : fit, Series or array
        A fitted model, whose standardised residuals are taken, or the values of a series in any
        unit, oldest first. Missing values are gaps.
    resolution : int, default 2
        J, from 1 to 6. A higher one sees narrower peaks in the spectrum, such as those of a long
        season.

    Returns
    -------
    TestResult
        The null hypothesis is that the values are uncorrelated.

    Raises
    ------
    InputError
        If `resolution` is out of range, or there are fewer than 5 times 2^J values.
    """
    residuals = _residuals(subject, resolution)
    e = residuals.spaced / residuals.spaced.std()
    weights, estimated = franklin_weights(resolution, e.size - 1), basis(residuals.sensitivities())
    weights = basis(weights - weights @ estimated.T @ estimated)
    directions = basis(e * past_sums(weights, e))
    statistic = float(np.sum(directions.sum(axis=1) ** 2))
    p = chdtrc(max(len(directions), 1), statistic)
    return uncorrelated("Wavelet (Liou)", residuals, statistic, p, f"at resolution {resolution}")


def spectrum(subject: Subject, resolution: int = 2) -> pd.DataFrame:
    """The spectral density, relative to white noise of the same variance.

    Parameters
    ----------
    subject : fit, Series or array
        A fitted model, whose standardised residuals are taken, or the values of a series in any
        unit, oldest first. Missing values are gaps.
    resolution : int, default 2
        J, from 1 to 6. A higher one sees narrower peaks in the spectrum, such as those of a long
        season.

    Returns
    -------
    DataFrame
        The `periodogram` and its `wavelet` estimate, by frequency in cycles per period. The
        spectrum of white noise is 1 throughout.

    Raises
    ------
    InputError
        If `resolution` is out of range, or there are fewer than 5 times 2^J values.
    """
    x = _residuals(subject, resolution).spaced
    e, n = x / x.std(), x.size
    rho = np.fft.irfft(np.abs(np.fft.rfft(e, 2 * n)) ** 2)[1:n] / n
    weights = franklin_weights(resolution, n - 1)
    smooth = (weights @ rho / np.sum(weights**2, axis=1)) @ weights
    columns = {
        "periodogram": np.abs(np.fft.rfft(e)) ** 2 / n,
        "wavelet": 1 + 2 * np.fft.rfft(np.append(0.0, smooth)).real,
    }
    return pd.DataFrame(columns, pd.Index(np.fft.rfftfreq(n), name="frequency")).iloc[1:]
