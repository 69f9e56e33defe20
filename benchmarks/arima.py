"""ARIMA searches against statsmodels, statsforecast and R, on one thread."""

import os
import shutil
import subprocess
import warnings
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
from statsmodels.tsa.arima.model import ARIMA

from core import arima, data
from core._types import Array

from ._timing import peer, race, show

_AUTO_ARIMA = """
suppressMessages(library(forecast))
input <- file("stdin", "r")
while (length(line <- readLines(input, 1))) {
  cat(format(auto.arima(scan(text = line, quiet = TRUE))$aicc, nsmall = 2), "\\n")
  flush(stdout())
}
"""


def _against_r(x: Array) -> None:
    check = ["Rscript", "-e", "library(forecast)"]
    if not shutil.which("Rscript") or subprocess.run(check, capture_output=True).returncode:
        print("R's auto.arima is skipped: it needs R and its package forecast.")
        return
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(["Rscript", "-e", _AUTO_ARIMA], **pipes) as r:

        def auto_arima() -> float:
            assert r.stdout
            print(*x.tolist(), file=r.stdin, flush=True)
            return float(r.stdout.readline())

        auto_arima()  # its start is not timed
        ours, theirs, found, aicc = race(partial(arima.select, x), auto_arima, 7)
    show(
        f"The default search on {x.size:,} returns",
        f"{theirs / ours:.1f}x faster than R's auto.arima",
        "3x",
        theirs / ours >= 3,
        f"{1e3 * ours:.0f} ms against {1e3 * theirs:.0f} ms",
        f"AICc {found.best.aicc:.2f} against {aicc:.2f}",
    )


def _grid(x: Array) -> None:
    def statsmodels_grid() -> Array:
        with warnings.catch_warnings(record=True):
            return np.array([ARIMA(x, order=(p, 0, q)).fit().llf for p, q in np.ndindex(4, 4)])

    search = partial(arima.select, x, max_p=3, max_q=3, stepwise=False)
    ours, theirs, found, expected = race(search, statsmodels_grid, 3)
    gaps = found.table.query("trend == 'mean'").sort_values(["p", "q"])["loglik"] - expected
    show(
        f"The 4 x 4 grid on {x.size:,} returns (ours also fits each order with no mean)",
        f"{theirs / ours:.0f}x faster than statsmodels",
        "15x, no log-likelihood worse by over 0.01",
        theirs / ours >= 15 and gaps.min() > -0.01,
        f"{ours:.2f} s against {theirs:.1f} s",
        f"our log-likelihood less theirs runs from {gaps.min():+.5f} to {gaps.max():+.5f}",
    )


def run() -> None:
    returns = 100 * data.sample().select("S&P 500").returns(log=True)["S&P 500"].to_numpy()
    airline = data.sample("airline").values["Passengers"].to_numpy()
    jobs = {
        f"{returns.size:,} returns": (returns, 1),
        "the airline data, in logarithms": (np.log(airline), 12),
        "the airline data": (airline, 12),
    }
    with patch.dict(os.environ, QUANTAIL_THREADS="1"), peer() as other:
        _grid(returns)
        _against_r(returns)
        other("auto_arima", airline.tolist(), 1)  # its imports are not timed
        for name, (x, period) in jobs.items():
            ours, theirs, found, (model, aicc) = race(
                partial(arima.select, x, period=period),
                partial(other, "auto_arima", x.tolist(), period),
                7,
            )
            show(
                f"The default search on {name}",
                f"{theirs / ours:.1f}x faster than statsforecast",
                "2x, with an AICc as good",
                theirs / ours >= 2 and found.best.aicc <= aicc + 0.01,
                f"{1e3 * ours:.0f} ms against {1e3 * theirs:.0f} ms",
                f"AICc {found.best.aicc:.2f} for {found.best.model.label}, against {aicc:.2f} for "
                f"{model}",
            )
