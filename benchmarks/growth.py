"""Each main job at its usual length and at ten times that, on one thread."""

import io
import os
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from unittest.mock import patch

import pandas as pd

from core import (
    arima,
    copula,
    data,
    diagnostics,
    garch,
    lab,
    laws,
    multivariate,
    portfolio,
    report,
    risk,
    tvarma,
)

from ._timing import show

_USUAL, _MOST = 2000, 15.0  # n log n grows 13 times


def _jobs(n: int) -> dict[str, Callable[[], object]]:
    pair = lab.Process("dcc").simulate(n).values.set_axis(pd.bdate_range("1940", periods=n))
    x, u, file = (
        pair["First"],
        copula.pseudo_observations(pair),
        (100 * (1 + pair).cumprod()).to_csv(),
    )
    dataset, fit = data.read(io.StringIO(file)), garch.Garch().fit(x)
    return {
        "Reading a file": lambda: data.read(io.StringIO(file)),
        "GARCH fit": lambda: garch.Garch("gjr", "skew-t").fit(x).std_errors,
        "ARIMA search": partial(arima.select, x),
        "Residual checks": partial(diagnostics.check, fit),
        "Stable fit": partial(laws.fit_stable, x),
        "tvARMA fit": partial(tvarma.TvArma((1, 0), "stable").fit, x),
        "Copula ranking": partial(copula.select, u),
        "Copula test": partial(copula.goodness_of_fit, u, "gumbel", replications=100),
        "DCC fit": partial(multivariate.Dcc(law="t").fit, pair),
        "Tests of stability": partial(multivariate.stability, pair),
        "Every VaR method": partial(risk.compare, x),
        "Backtest of every day": partial(risk.backtest, x, window=500),
        "Minimum ES": partial(portfolio.allocate, pair, "min-es"),
        "Report": lambda: report.build(dataset).to_html(),
    }


def _cost(job: Callable[[], object], repeats: int) -> tuple[float, float]:
    """The seconds of one run, in the quicker of two laps, and the peak of memory in MB.

    A short job is repeated, since a short lap would more often miss the machine's slow moments.
    """
    tracemalloc.start()
    job()
    peak, laps = tracemalloc.get_traced_memory()[1], []
    tracemalloc.stop()
    for _ in range(2):
        started = time.perf_counter()
        for _ in range(repeats):
            job()
        laps.append((time.perf_counter() - started) / repeats)
    return min(laps), peak / 2**20


def run() -> None:
    short, long, lines, worst = _jobs(_USUAL), _jobs(10 * _USUAL), [], 0.0
    with patch.dict(os.environ, QUANTAIL_THREADS="1"):
        for name, job in short.items():
            job()
            (seconds, size), (more_seconds, more_size) = _cost(job, 5), _cost(long[name], 1)
            worst = max(worst, more_seconds / seconds, more_size / size)
            lines.append(
                f"{name}: {seconds:.3f} s, then {more_seconds / seconds:.1f}x; {size:.1f} MB, "
                f"then {more_size / size:.1f}x"
            )
    show(
        f"From {_USUAL:,} observations to {10 * _USUAL:,}",
        f"time and memory grow at most {worst:.1f}x",
        f"{_MOST:g}x",
        worst <= _MOST,
        *lines,
    )
