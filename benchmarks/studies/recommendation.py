"""What following the leaderboard costs or gains, on days that it had not seen."""

import pandas as pd

from core import risk

from .coverage import measurable
from .panel import DAYS, by_class

_KEPT_FOR = 500  # days between two looks at the leaderboard


def _followed(returns: pd.Series) -> dict[str, object]:
    default = risk.FilteredHistorical()
    gaps, changes = [], 0
    for today in range(len(returns) - DAYS, len(returns), _KEPT_FOR):
        method = risk.leaderboard(returns.iloc[:today], window="auto").best or default
        later = returns.iloc[: today + _KEPT_FOR]
        chosen, kept = (
            risk.backtest(later, one, window="auto", days=_KEPT_FOR) for one in (method, default)
        )
        gaps.append(chosen.losses["fz0"].mean() - kept.losses["fz0"].mean())
        changes += method != default
    return {"choices": len(gaps), "changes": changes, "gap": sum(gaps) / len(gaps)}


def out_of_sample(panel: dict[str, pd.Series]) -> pd.DataFrame:
    def summary(records: pd.DataFrame) -> dict[str, object]:
        return {
            "Left the default": f"{records['changes'].sum()} of {records['choices'].sum()}",
            "FZ0 less the default's": f"{records['gap'].mean():+.4f}",
        }

    rows = {name: _followed(returns) for name, returns in measurable(panel).items()}
    return by_class(rows, summary)
