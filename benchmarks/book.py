"""The default PDF report on a wide book, against the GARCH fits of its positions alone."""

from functools import partial

import numpy as np
import pandas as pd

from core import data, report, risk
from core.garch import Garch

from ._timing import race, show

_DAYS = 2520


def wide(positions: int) -> data.Dataset:
    """Prices that share one market factor, each with volatility clusters of its own."""
    model, rng = Garch(law="t", mean="zero"), np.random.default_rng(0)
    params = {"omega": 2e-6, "alpha1": 0.08, "beta1": 0.9, "nu": 6}
    market, *own = (model.simulate(params, _DAYS, seed=rng)["value"] for _ in range(positions + 1))
    returns = np.outer(market, rng.uniform(0.5, 1.5, positions)) + np.transpose(own)
    dates = pd.bdate_range("2012-01-02", periods=_DAYS, name="Date")
    return data.Dataset(100 * pd.DataFrame(1 + returns, dates).add_prefix("S").cumprod(), "prices")


def pdf(dataset: data.Dataset) -> bytes:
    weights = dict.fromkeys(dataset.names, 1 / len(dataset.names))
    return report.build(dataset, weights, window="auto").to_pdf()


def fits(returns: pd.DataFrame) -> list[float]:
    return [risk.FilteredHistorical().model.fit(returns[name]).loglik for name in returns]


def run() -> None:
    pdf(wide(3))
    for positions, rounds in ((200, 5), (1000, 1)):
        dataset = wide(positions)
        theirs, ours, _, _ = race(partial(fits, dataset.returns()), partial(pdf, dataset), rounds)
        show(
            f"The default PDF report on {positions:,} positions of {_DAYS:,} days",
            f"{ours / theirs:.1f} times as long as their GARCH fits",
            "4 times",
            ours <= 4 * theirs,
            f"{ours:.1f} s against {theirs:.1f} s",
        )
