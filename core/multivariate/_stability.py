"""Does the dependence move at all? (Charpentier 4.3 and 6.2; Engle and Sheppard 2001.)

All but the ARCH test are for standardised residuals: on returns, they mistake a change in
volatility for one in correlation. With more than two series, the two rank tests follow the mean
over the pairs, in which opposite changes cancel.
"""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from .._checks import check_between, check_count, check_seed
from .._display import Displayed
from .._errors import InputError
from .._format import count, label, listing
from .._parallel import parallel_map
from .._results import SIGNIFICANCE, TestResult, make_test_result
from .._types import Array, FrameLike, IntArray
from ..copula.internal import Ranks
from ..diagnostics import ljung_box
from ._scales import as_returns, level_columns

_LEAST, _BLOCK = 50, 50
_CONSTANT = "The correlation is constant"


def _whitened(frame: pd.DataFrame) -> Array:
    """By the symmetric root, which does not depend on the order of the series."""
    z = ((frame - frame.mean()) / frame.std(ddof=0)).to_numpy()
    sizes, axes = np.linalg.eigh(z.T @ z / len(z))
    return z @ (axes / np.sqrt(sizes)) @ axes.T


def _lagged(y: Array, lags: int) -> Array:
    """y and its lags, on a new last axis."""
    return np.lib.stride_tricks.sliding_window_view(y, lags + 1, axis=0)[..., ::-1]


def _wald(gram: Array, rows: int) -> float:
    """For the regression of the first centred variable on the others, from their cross products."""
    explained = gram[0, 1:] @ np.linalg.lstsq(gram[1:, 1:], gram[0, 1:])[0]
    return float((rows - len(gram)) * explained / max(gram[0, 0] - explained, 1e-300))


def _gram(y: Array, lags: int) -> Array:
    block = _lagged(y, lags)
    block = block - block.mean(axis=0)
    return block.T @ block


def _checked_lags(lags: int, frame: pd.DataFrame) -> int:
    return check_count("The number of lags", lags, 1, min(len(frame) // 5, 100))


def arch_test(returns: FrameLike, lags: int = 10) -> TestResult:
    """Ling and Li's test: Ljung-Box on the squared distances e' inverse(covariance) e.

    Parameters
    ----------
    returns : DataFrame or array
        Oldest first, in any unit: at least 50 rows, and a column for each series.
    lags : int, default 10
        Periods of the past, up to 100 and a fifth of the rows.

    Returns
    -------
    TestResult
        Its null is a constant covariance matrix, so moving volatility also rejects it.

    Raises
    ------
    InputError
        If the data are too short, have missing values or collinear series, or an argument is out of
        its range.
    """
    frame = as_returns(returns, _LEAST, "The multivariate ARCH test")
    test = ljung_box(np.sum(_whitened(frame) ** 2, axis=1), _checked_lags(lags, frame))
    kept = f"No sign that the covariance moves, within {count(lags, 'lag')}."
    return make_test_result(
        "Ling-Li",
        "The covariance matrix is constant",
        test.statistic,
        test.p_value,
        kept,
        "Volatilities or correlations move with the past.",
    )


def constant_correlation_test(residuals: FrameLike, lags: int = 5) -> TestResult:
    """Engle and Sheppard's: one autoregression for the cross products of the whitened residuals.

    Whitening makes its intercept zero, so the test has `lags` degrees of freedom, not one more.

    Parameters
    ----------
    residuals : DataFrame or array
        Standardised residuals, oldest first: at least 50 rows, and a column for each series.
    lags : int, default 5
        Periods of the past, up to 100 and a fifth of the rows.

    Returns
    -------
    TestResult
        Its null is a constant correlation.

    Raises
    ------
    InputError
        If the data are too short, have missing values or collinear series, or an argument is out of
        its range.
    """
    frame = as_returns(residuals, _LEAST, "The constant correlation test")
    z, pairs = _whitened(frame).T, list(zip(*np.triu_indices(frame.shape[1], 1), strict=True))
    gram = np.sum([_gram(z[i] * z[j], _checked_lags(lags, frame)) for i, j in pairs], axis=0)
    statistic = _wald(gram, len(pairs) * (len(frame) - lags))
    return make_test_result(
        "Engle-Sheppard",
        _CONSTANT,
        statistic,
        chdtrc(lags, statistic),
        "No sign that the correlation moves.",
        "The correlation moves with the past.",
    )


def _rank_products(frame: pd.DataFrame) -> Array:
    """Their mean is Spearman's rho, averaged over the pairs.

    The source has 12 U V - 3. Centring U and V leaves out the drift of their own means, which is
    noise.
    """
    u, d = Ranks.of(frame.to_numpy().T).u - 0.5, frame.shape[1]
    return 12 * (u.sum(axis=0) ** 2 - (u * u).sum(axis=0)) / (d * (d - 1))


def _resampled(
    statistic: Callable[[Array], float], y: Array, replications: int, seed: int
) -> tuple[float, float]:
    check_count("The number of replications", replications, 20, 100_000)
    check_seed(seed)

    def block(first: int) -> list[float]:
        rng = np.random.default_rng([seed, first])
        return [
            statistic(y[..., rng.integers(y.shape[-1], size=y.shape[-1])])
            for _ in range(min(_BLOCK, replications - first))
        ]

    observed = statistic(y)
    null = np.concatenate(parallel_map(block, range(0, replications, _BLOCK)))
    return observed, (1 + float(np.sum(null >= observed))) / (1 + replications)


def _running_correlation(rows: Array) -> Array:
    """Of the first 1, 2, ... columns, averaged over the pairs of rows.

    The source takes the mean of 12 U V - 3, which also moves with the spread of each series' ranks.
    """
    sizes, d = np.arange(1, rows.shape[1] + 1), len(rows)
    sums = rows.cumsum(axis=1)
    spreads = np.sqrt(np.maximum((rows * rows).cumsum(axis=1) - sums * sums / sizes, 1e-9))
    pairs = (
        ((rows[i] * rows[j]).cumsum() - sums[i] * sums[j] / sizes) / (spreads[i] * spreads[j])
        for j in range(d)
        for i in range(j)
    )
    return np.asarray(sum(pairs)) / math.comb(d, 2)


@dataclass(frozen=True)
class BreakTest(TestResult):
    """The result of `break_test`.

    Attributes
    ----------
    name, null, verdict : str
        The test, its null hypothesis and its outcome, in words.
    statistic : float
        The largest gap between the rank correlations on the two sides of a date.
    p_value : float
        The bootstrap's chance of a gap at least as large.
    date : Timestamp or int
        The likeliest first period of a new regime.
    before, after : float
        Spearman's rho on each side of it.
    """

    date: Hashable
    before: float
    after: float


def break_test(
    residuals: FrameLike, replications: int = 999, seed: int = 0, *, trim: float = 0.15
) -> BreakTest:
    """The largest gap between the rank correlations before and after a date, by bootstrap.

    Parameters
    ----------
    residuals : DataFrame or array
        Standardised residuals, oldest first: at least 50 rows, and a column for each series.
    replications : int, default 999
        Bootstrap samples, at least 20.
    seed : int, default 0
        The same seed gives the same answer, on any number of threads.
    trim : float, default 0.15
        The share of the rows at each end in which the statistic seeks no break, below 0.5.

    Returns
    -------
    BreakTest
        With the likeliest date, whether or not the test rejects.

    Raises
    ------
    InputError
        If the data are too short, have missing values or collinear series, or an argument is out of
        its range.
    """
    frame = as_returns(residuals, _LEAST, "The break test")
    u, n = Ranks.of(frame.to_numpy().T).u - 0.5, len(frame)
    edge = min(max(round(check_between("trim", trim, 0, 0.5) * n), 5), n // 2)
    sizes = np.arange(edge, n - edge + 1)

    def gaps(rows: Array, sizes: IntArray = sizes) -> Array:
        later = _running_correlation(rows[:, ::-1])[n - sizes - 1]
        return np.abs(_running_correlation(rows)[sizes - 1] - later)

    statistic, p = _resampled(lambda values: float(gaps(values).max()), u, replications, seed)
    # The date is by least squares: the largest gap itself is drawn towards the ends.
    margin = min(edge, max(n // 25, 20))
    wide = np.arange(margin, n - margin + 1)
    split = int(wide[np.argmax(gaps(u, wide) ** 2 * wide * (n - wide))])
    with np.errstate(invalid="ignore", divide="ignore"):
        before, after = (
            float(Ranks.of(part.to_numpy().T).rhos.mean())
            for part in (frame.iloc[:split], frame.iloc[split:])
        )
    digits = 2 if abs(before - after) >= 0.015 else 4
    change = (
        f"The rank correlation went from {before:.{digits}f} before {label(frame.index[split])} to "
        f"{after:.{digits}f} after."
    )
    return BreakTest(
        "Break in rank correlation",
        _CONSTANT,
        statistic,
        p,
        change if p < SIGNIFICANCE else "No sign of a break.",
        frame.index[split],
        before,
        after,
    )


def autoregression_test(
    residuals: FrameLike, lags: int = 5, replications: int = 999, seed: int = 0
) -> TestResult:
    """Whether the product of the ranks depends on its own past, by bootstrap.

    Parameters
    ----------
    residuals : DataFrame or array
        Standardised residuals, oldest first: at least 50 rows, and a column for each series.
    lags : int, default 5
        Periods of the past, up to 100 and a fifth of the rows.
    replications : int, default 999
        Bootstrap samples, at least 20.
    seed : int, default 0
        The same seed gives the same answer, on any number of threads.

    Returns
    -------
    TestResult
        Its null is a constant correlation.

    Raises
    ------
    InputError
        If the data are too short, have missing values or collinear series, or an argument is out of
        its range.
    """
    frame = as_returns(residuals, _LEAST, "The autoregression test")
    rows = len(frame) - _checked_lags(lags, frame)
    statistic, p = _resampled(
        lambda y: _wald(_gram(y, lags), rows), _rank_products(frame), replications, seed
    )
    return make_test_result(
        "Autoregression of rank products",
        _CONSTANT,
        statistic,
        p,
        "No sign that the dependence follows its past.",
        "The dependence follows its own past.",
    )


@dataclass(frozen=True)
class Stability(Displayed):
    """Three tests, judged together at 5%: one of them must have a p-value below a third of that.

    Attributes
    ----------
    engle_sheppard : TestResult
        From `constant_correlation_test`.
    rank_break : BreakTest
        From `break_test`.
    autoregression : TestResult
        From `autoregression_test`.
    """

    engle_sheppard: TestResult
    rank_break: BreakTest
    autoregression: TestResult

    @property
    def tests(self) -> tuple[TestResult, ...]:
        """The three tests."""
        return self.engle_sheppard, self.rank_break, self.autoregression

    @property
    def moves(self) -> bool:
        """Whether any test has a p-value below a third of 5%."""
        return min(test.p_value for test in self.tests) < SIGNIFICANCE / 3

    @property
    def break_date(self) -> Hashable | None:
        """The first period of a new regime, or None unless the break test rejects at 5% / 3."""
        return self.rank_break.date if self.rank_break.p_value < SIGNIFICANCE / 3 else None

    @property
    def verdict(self) -> str:
        """Whether the dependence moves, and where it breaks, in words."""
        rejections = sum(test.rejected for test in self.tests)
        if not self.moves and rejections:
            return (
                f"There is no clear sign that the dependence moves, although {rejections} of the "
                "3 tests would narrowly say otherwise."
            )
        if not self.moves:
            return "There is no clear sign that the dependence moves."
        where = (
            f"{self.rank_break.verdict} A slow drift would look much the same."
            if self.break_date is not None
            else "No single break stands out."
        )
        return f"The dependence moves, by {rejections} of 3 tests. {where}"


def stability(
    residuals: FrameLike, lags: int = 5, replications: int = 999, seed: int = 0
) -> Stability:
    """Whether the dependence moves at all, by three tests judged together.

    On returns they would mistake a change in volatility for one in correlation.

    Parameters
    ----------
    residuals : DataFrame or array
        Standardised residuals, oldest first: at least 50 rows, and a column for each series.
    lags : int, default 5
        Periods of the past, up to 100 and a fifth of the rows.
    replications : int, default 999
        Bootstrap samples, at least 99.
    seed : int, default 0
        The same seed gives the same answer, on any number of threads.

    Returns
    -------
    Stability
        The tests, with a verdict and the date of any break.

    Raises
    ------
    InputError
        If the data are too short, have missing values or collinear series, or look like prices, or
        an argument is out of its range.

    Examples
    --------
    >>> x, noise = np.random.default_rng(0).normal(size=(2, 400))
    >>> y = np.repeat([0, 2], 200) * x + noise
    >>> multivariate.stability(np.c_[x, y], replications=99).moves
    True
    """
    check_count("The number of replications", replications, 99, 100_000)
    if levels := level_columns(as_returns(residuals, _LEAST, "A test of stability")):
        raise InputError(
            f"The values of {listing(levels)} look like prices or levels. These tests take "
            "standardised residuals."
        )
    return Stability(
        constant_correlation_test(residuals, lags),
        break_test(residuals, replications, seed),
        autoregression_test(residuals, lags, replications, seed),
    )
