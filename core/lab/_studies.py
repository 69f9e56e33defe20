"""Monte Carlo studies of an estimator and of tests, on any process."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .. import diagnostics
from .._checks import check_choice
from .._display import Displayed
from .._errors import InputError, QuantailError
from .._results import SIGNIFICANCE, TestResult
from .._types import Progress
from ._engine import repeat
from ._process import Process
from ._simulation import (
    INDEPENDENT,
    NORMAL,
    STATIONARY,
    TREND,
    UNCORRELATED,
    UNIT_ROOT,
    estimates_of,
)

# Each test's title, its null hypothesis, and how to run it around a "mean" or a "linear" trend.
TESTS: dict[str, tuple[str, str, Callable[[pd.Series, str], TestResult]]] = {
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
    """`table` sums up the `draws`, which have a row for each replication and NaN where it failed.

    A column that ends in `_error` is a Monte Carlo standard error.
    """

    table: pd.DataFrame
    draws: pd.DataFrame = field(repr=False)

    @property
    def failures(self) -> int:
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
    """By parameter of the true model, fitted by likelihood: true, mean, bias, spread and mse."""
    truths = process.simulate(n, seed).truths
    truths = truths[:1] if len(truths[0].series) > 1 else truths
    true = pd.Series(
        {
            _named(name, one.series, len(truths) > 1): value
            for one in truths
            for name, value in one.params.items()
        }
    )

    def trial(rng: np.random.Generator) -> dict[str, float]:
        values, row = process.simulate(n, rng).values, dict[str, float]()
        for one in truths:
            if not (fit := one.fit(values[list(one.series)])).converged:
                raise QuantailError("The fit did not converge.")
            row |= {
                _named(str(name), one.series, len(truths) > 1): value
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


def study_tests(
    process: Process,
    n: int = 500,
    replications: int = 1000,
    seed: int = 0,
    *,
    tests: Sequence[str] = tuple(TESTS),
    progress: Progress | None = None,
) -> Study:
    """By test: its null, whether that `holds`, and the `rate` of rejection at 5% with its limits.

    The rate is the test's size if the null holds, and otherwise its power. `holds` is NA where it
    is unknown. The draws are p-values.
    """
    if not tests:
        raise InputError("Name at least one test.")
    for name in tests:
        check_choice("A test", name, TESTS)
    nulls = process.simulate(n, seed)._nulls
    cases = {
        _named(TESTS[name][0], [series], len(nulls) > 1): (series, *TESTS[name][1:])
        for name in tests
        for series in nulls
    }

    def trial(rng: np.random.Generator) -> dict[str, float]:
        values, row = process.simulate(n, rng).values, dict.fromkeys(cases, np.nan)
        for name, (series, _, run) in cases.items():
            with suppress(QuantailError):
                row[name] = run(
                    values[series], "linear" if TREND in nulls[series] else "mean"
                ).p_value
        return row

    draws = repeat(trial, replications, seed, progress)
    size, z = draws.count(), 1.959964
    rate = (draws < SIGNIFICANCE).sum() / size
    middle, reach = (
        rate + z**2 / (2 * size),
        z * (rate * (1 - rate) / size + (z / (2 * size)) ** 2) ** 0.5,
    )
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
