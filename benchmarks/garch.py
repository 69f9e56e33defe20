"""GARCH(1,1) with Student innovations against arch and scivol, on one thread."""

import os
import warnings
from unittest.mock import patch

import numpy as np
from arch import arch_model

from core import data, garch, risk
from core._types import Array, IntArray
from core.garch._rolling import Refits
from core.risk.backtesting._rolling import BLOCK

from ._timing import peer, race, show

_WINDOW = _REFITS = 1000


def arch_loop(x: Array, ends: IntArray) -> Array:
    """Refit on the window before each end, starting from the fit before."""
    start, found = None, []
    with warnings.catch_warnings(action="ignore"):
        for end in ends:
            result = arch_model(x[end - _WINDOW : end], dist="t").fit(
                disp="off", starting_values=start, show_warning=False
            )
            start = result.params.to_numpy()
            found.append(result.loglikelihood)
    return np.array(found)


def _against_scivol(x: Array) -> None:
    """It takes the mean as zero, and starts from the sample's variance."""
    model = garch.Garch(law="t", mean="zero", start="sample")
    with peer() as call:
        call("keep", x[:, None].tolist())
        ours, theirs, fit, (loglik, params) = race(lambda: model.fit(x), lambda: call("scivol"), 40)
    run = model.filter(x, dict(zip(fit.params.index, params, strict=True)))
    there = (run.law.logpdf(run.std_residuals) - np.log(run.volatility)).sum()
    show(
        "The same fit, with a zero mean",
        f"{theirs / ours:.1f}x faster than scivol",
        "1x, at a likelihood no lower",
        ours <= theirs and fit.loglik > there - 1e-4,
        f"{1e3 * ours:.2f} ms against {1e3 * theirs:.2f} ms",
        (
            f"log-likelihood {fit.loglik:.5f} against {loglik:.5f}; ours at its estimates is "
            f"{there:.5f}"
        ),
    )


def run() -> None:
    # Percent log returns, the scale that arch's optimiser is tuned for.
    returns = 100 * data.sample().select("S&P 500").returns(log=True)["S&P 500"]
    x, model = returns.to_numpy(copy=True), garch.Garch(law="t")

    ours, theirs, fit, other = race(
        lambda: model.fit(returns), lambda: arch_model(returns, dist="t").fit(disp="off"), 40
    )
    show(
        f"One fit on {x.size:,} returns",
        f"{theirs / ours:.1f}x faster than arch",
        "15x",
        theirs / ours >= 15,
        f"{1e3 * ours:.2f} ms against {1e3 * theirs:.1f} ms",
        f"log-likelihood {fit.loglik:.5f} against {other.loglikelihood:.5f}",
    )

    _against_scivol(x - x.mean())

    ends = np.arange(x.size - _REFITS, x.size)

    def backtest() -> risk.Backtest:
        return risk.backtest(returns, risk.Parametric(model), window=_WINDOW, days=_REFITS)

    with patch.dict(os.environ, QUANTAIL_THREADS="1"):
        ours, theirs, _, expected = race(backtest, lambda: arch_loop(x, ends), 3)
    blocks = np.split(ends, _REFITS // BLOCK)
    found = np.concatenate([Refits(model, x, end - _WINDOW, end, end > 0).loglik for end in blocks])
    gaps = found - expected
    show(
        f"{_REFITS:,} daily refits on a {_WINDOW:,}-day window (ours also forecasts VaR and ES)",
        f"{theirs / ours:.0f}x faster than a warm-started arch loop",
        "100x at the same optima",
        theirs / ours >= 100 and gaps.min() > -0.01,
        f"{1e3 * ours:.0f} ms against {theirs:.1f} s",
        f"mean log-likelihood {found.mean():.5f} against {expected.mean():.5f}; ours less arch's "
        f"runs from {gaps.min():+.5f} to {gaps.max():+.5f}",
    )
