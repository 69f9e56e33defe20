"""Monte Carlo studies of an estimator and of tests, on any process."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .. import diagnostics
from .._checks import check_choice, check_count
from .._display import Displayed
from .._errors import InputError, QuantailError
from .._results import SIGNIFICANCE, TestResult
from .._types import Progress
from ..arima import Arima
from ._engine import repeat
from ._process import Process
from ._simulation import (
    INDEPENDENT,
    NORMAL,
    STATIONARY,
    TREND,
    UNCORRELATED,
    UNIT_ROOT,
    Simulation,
    estimates_of,
)

MOST_FITTED_TERMS = 5  # the tests take 6 lags, and each term costs one
# Each test's title, its null hypothesis, and how to run it around a "mean" or a "linear" trend.
TESTS: dict[str, tuple[str, str, Callable[[Any, str], TestResult]]] = {
    "ljung-box": ("Ljung-Box", UNCORRELATED, lambda x, _: diagnostics.ljung_box(x, 6)),
    "frz": ("Francq-Roy-Zakoian", UNCORRELATED, lambda x, _: diagnostics.weak_portmanteau(x, 6)),
    "wavelet": ("Wavelet", UNCORRELATED, lambda x, _: diagnostics.wavelet_test(x, 2)),
    "arch-lm": ("ARCH-LM", INDEPENDENT, lambda x, _: diagnostics.arch_lm(x, 6)),
    "jarque-bera": ("Jarque-Bera", NORMAL, lambda x, _: diagnostics.jarque_bera(x)),
    "adf": ("ADF", UNIT_ROOT, diagnostics.adf),
    "kpss": ("KPSS", STATIONARY, diagnostics.kpss),
}


@dataclass(frozen=True, eq=False)
class Study(Displayed):
    """A Monte Carlo study, from `study_estimator` or `study_tests`.

    Attributes
    ----------
    table : DataFrame
        A row for each parameter or test, which sums up the draws. A column that ends in `_error`
        is a Monte Carlo standard error.
    draws : DataFrame
        The estimates or p-values: a row for each replication, with NaN where it failed.
    """

    table: pd.DataFrame
    draws: pd.DataFrame = field(repr=False)

    @property
    def failures(self) -> int:
        """How many replications gave no result, in whole or in part."""
        return int(self.draws.isna().any(axis=1).sum())


def _named(name: str, series: Sequence[str], several: bool) -> str:
    return f"{name}, {' and '.join(series)}" if several else name


def study_estimator(
    process: Process,
    n: int = 500,
    replications: int = 1000,
    seed: int = 0,
    *,
    progress: Progress | None = None,
) -> Study:
    """The bias and the mean squared error of the true model's estimates, fitted by likelihood.

    Parameters
    ----------
    process : Process
        What to simulate.
    n : int, default 500
        The length of each series, from 30 to 100,000.
    replications : int, default 1000
        The number of series, from 2 to 100,000.
    seed : int, default 0
        The same seed gives the same study, on any number of threads.
    progress : callable, optional
        Called with the number of steps done and the number in all.

    Returns
    -------
    Study
        By parameter, its table has `true`, `mean`, `bias`, `bias_error`, `spread` (the standard
        deviation), `mse` and `mse_error`. A fit that does not converge counts as a failure.

    Raises
    ------
    InputError
        If an argument is outside its limits, or every replication fails.
    """
    truths = process.simulate(n, seed).truths
    truths = truths[:1] if len(truths[0].series) > 1 else truths
    true = pd.Series(
        {
            _named(name, truth.series, len(truths) > 1): value
            for truth in truths
            for name, value in truth.params.items()
        }
    )

    def trial(rng: np.random.Generator) -> dict[str, float]:
        values, row = process.simulate(n, rng).values, dict[str, float]()
        for truth in truths:
            if not (fit := truth.fit(values[list(truth.series)])).converged:
                raise QuantailError("The fit did not converge.")
            row |= {
                _named(str(name), truth.series, len(truths) > 1): value
                for name, value in estimates_of(fit).items()
            }
        return row

    draws = repeat(trial, replications, seed, progress)[true.index]
    misses = draws - true
    columns = {
        "true": true,
        "mean": draws.mean(),
        "bias": misses.mean(),
        "bias_error": misses.sem(),
        "spread": draws.std(),
        "mse": (misses**2).mean(),
        "mse_error": (misses**2).sem(),
    }
    return Study(pd.DataFrame(columns).rename_axis("parameter"), draws)


def _fitted_to(drawn: Simulation, arma: tuple[int, int]) -> tuple[Arima, dict[str, frozenset[str]]]:
    """The model of these orders, and what is true of each series' residuals under it."""
    if not isinstance(arma, tuple | list) or len(arma) != 2:
        raise InputError(f"arma must be (p, q), not {arma!r}.")
    model = Arima((arma[0], 0, arma[1]))
    check_count("The number of AR and MA terms", sum(arma), 0, MOST_FITTED_TERMS)
    is_true = drawn._mean._is_within(*arma) if drawn._mean else None
    nulls = {None: [f"maybe {UNCORRELATED}"], True: [UNCORRELATED], False: []}[is_true]
    return model, dict.fromkeys(drawn._nulls, frozenset(nulls))


def study_tests(
    process: Process,
    n: int = 500,
    replications: int = 1000,
    seed: int = 0,
    *,
    tests: Sequence[str] = tuple(TESTS),
    arma: tuple[int, int] | None = None,
    progress: Progress | None = None,
) -> Study:
    """How often each test rejects at 5%: its size if its null holds, and otherwise its power.

    Parameters
    ----------
    process : Process
        What to simulate.
    n : int, default 500
        The length of each series, from 30 to 100,000.
    replications : int, default 1000
        The number of series, from 2 to 100,000.
    seed : int, default 0
        The same seed gives the same study, on any number of threads.
    tests : sequence of str, optional
        Some of "ljung-box", "frz", "wavelet", "arch-lm", "jarque-bera", "adf" and "kpss". By
        default, all of them.
    arma : (int, int), optional
        Fit an ARMA model of these orders, up to 5 terms in all, and test its residuals (Liou).
        Only the first three tests then apply, and their null holds if the model is the true one.
    progress : callable, optional
        Called with the number of steps done and the number in all.

    Returns
    -------
    Study
        By test, its table has the `null`, whether that `holds` (NA where it is unknown), the `rate`
        of rejection as a fraction, its `rate_error`, and its 95% limits `low` and `high`. The draws
        are p-values.

    Raises
    ------
    InputError
        If no test or an unknown one is named, or an argument is outside its limits.

    Examples
    --------
    >>> study = lab.study_tests(lab.Process("ar", {"ar1": 0.8}), 200, 20, tests=["ljung-box"])
    >>> study.table["rate"].tolist()
    [1.0]
    """
    if not tests:
        raise InputError("Name at least one test.")
    for name in tests:
        check_choice("A test", name, TESTS)
    drawn = process.simulate(n, seed)
    nulls, model = drawn._nulls, None
    if arma is not None:
        model, nulls = _fitted_to(drawn, arma)
        if not (tests := [name for name in tests if TESTS[name][1] == UNCORRELATED]):
            raise InputError('On residuals, the tests are "ljung-box", "frz" and "wavelet".')
    cases = {
        _named(TESTS[name][0], [series], len(nulls) > 1): (series, *TESTS[name][1:])
        for name in tests
        for series in nulls
    }

    def trial(rng: np.random.Generator) -> dict[str, float]:
        values, row = process.simulate(n, rng).values, dict.fromkeys(cases, np.nan)
        subjects = {name: model.fit(values[name]) if model else values[name] for name in nulls}
        for name, (series, _, run) in cases.items():
            trend = "linear" if TREND in nulls[series] else "mean"
            with suppress(QuantailError):
                row[name] = run(subjects[series], trend).p_value
        return row

    draws = repeat(trial, replications, seed, progress)
    size, z = draws.count(), 1.959964
    rate = (draws < SIGNIFICANCE).sum() / size
    middle = rate + z**2 / (2 * size)
    reach = z * (rate * (1 - rate) / size + (z / (2 * size)) ** 2) ** 0.5
    columns = {
        "null": pd.Series({name: null for name, (_, null, _) in cases.items()}),
        "holds": pd.Series(
            {
                name: None if f"maybe {null}" in nulls[series] else null in nulls[series]
                for name, (series, null, _) in cases.items()
            },
            dtype="boolean",
        ),
        "rate": rate,
        "rate_error": (rate * (1 - rate) / size) ** 0.5,
        "low": (middle - reach) / (1 + z**2 / size),  # Wilson's interval
        "high": (middle + reach) / (1 + z**2 / size),
    }
    return Study(pd.DataFrame(columns).rename_axis("test"), draws)
