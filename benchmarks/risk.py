"""The default leaderboard against arch's refits of a single model, on one thread."""

import os
from unittest.mock import patch

import numpy as np

from core import data, risk
from core.risk.backtesting import _null, _timing

from ._timing import race, show
from .garch import arch_loop

_REFITS = 200


def run() -> None:
    returns = data.sample().select("S&P 500").returns()["S&P 500"]
    x = 100 * np.log1p(returns.to_numpy())

    def leaderboard() -> risk.Leaderboard:
        """New data would have other numbers of breaches, and so other simulated null laws."""
        _null.shuffled.cache_clear()
        _timing._chance_durations.cache_clear()
        return risk.leaderboard(returns)

    with patch.dict(os.environ, QUANTAIL_THREADS="1"):
        ours, theirs, board, _ = race(
            leaderboard,
            lambda: arch_loop(x, np.arange(x.size - _REFITS, x.size)),
            9,
        )
    show(
        f"The leaderboard of {len(board.runs)} methods, with 1,000 daily refits and every test",
        f"{ours / theirs:.2f} of arch's time for {_REFITS} warm-started refits of GARCH(1,1)-t",
        "0.3",
        ours <= 0.3 * theirs,
        f"{ours:.2f} s against {theirs:.2f} s",
    )
