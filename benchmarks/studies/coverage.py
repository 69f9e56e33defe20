"""Whether the default VaR is breached as often as it says, beside other choices."""

from typing import Any

import numpy as np
import pandas as pd

from core import InputError, garch, risk

from .panel import DAYS, by_class

_ALTERNATIVES: dict[str, dict[str, Any]] = {
    "The default": {"window": "auto"},
    "The linear quantile": {"window": "auto", "method": risk.FilteredHistorical(quantile="linear")},
    "All the history": {"window": 250, "expanding": True},
    "Historical simulation": {"window": "auto", "method": risk.Historical()},
    "Normal GARCH(1,1)": {"window": "auto", "method": risk.Parametric(garch.Garch())},
}


def measurable(panel: dict[str, pd.Series]) -> dict[str, pd.Series]:
    """Without the series that the default refuses, which are named."""
    kept = {}
    for name, returns in panel.items():
        try:
            risk.estimate(returns, window="auto")
            kept[name] = returns
        except InputError as error:
            print(f"{name} is left out. {error}")
    return kept


def absurd_forecasts(returns: pd.Series, run: risk.Backtest, weight: int) -> int:
    """Those that are not positive, lose all of a long, or exceed ten times any earlier move."""
    var, es = run.forecasts["var"], run.forecasts["es"]
    largest = returns.abs().cummax().shift().reindex(var.index)
    sensible = (var > 0) & (es <= 10 * largest) & ((es < 1) | (weight < 0))
    return int((~sensible).sum())


def _record(run: risk.Backtest) -> dict[str, object]:
    return {
        "days": run.days,
        "breaches": run.breaches,
        "passes": not run.kupiec.rejected,
        "failed": run.status == "failed",
        "loss": run.losses["fz0"].mean(),
    }


def _coverage(records: pd.DataFrame) -> dict[str, object]:
    return {
        "Pass Kupiec": f"{records['passes'].sum()} of {len(records)}",
        "Breach rate": f"{records['breaches'].sum() / records['days'].sum():.2%}",
    }


def of_the_default(panel: dict[str, pd.Series]) -> pd.DataFrame:
    rows = {}
    for name, returns in measurable(panel).items():
        long, short = (
            risk.backtest(returns, window="auto", days=DAYS, weights=weight) for weight in (1, -1)
        )
        rows[name] = _record(long) | {
            "absurd": absurd_forecasts(returns, long, 1) + absurd_forecasts(returns, short, -1),
            "short_passes": not short.kupiec.rejected,
            "short_breaches": short.breaches,
        }

    def summary(records: pd.DataFrame) -> dict[str, object]:
        return _coverage(records) | {
            "Short: pass": records["short_passes"].sum(),
            "Short: rate": f"{records['short_breaches'].sum() / records['days'].sum():.2%}",
            "Absurd forecasts": records["absurd"].sum(),
        }

    return by_class(rows, summary)


def of_alternatives(panel: dict[str, pd.Series]) -> pd.DataFrame:
    panel, rows, default = measurable(panel), {}, None
    for title, options in _ALTERNATIVES.items():
        runs = [risk.backtest(returns, days=DAYS, **options) for returns in panel.values()]
        records = pd.DataFrame(map(_record, runs), list(panel))
        default = records if default is None else default
        gaps, bonds = records["loss"] - default["loss"], records[records.index.str.match("bond/")]
        rows[title] = _coverage(records) | {
            "Failed": records["failed"].sum(),
            "Bond funds that pass Kupiec": f"{bonds['passes'].sum()} of {len(bonds)}",
            "FZ0 less the default's: mean": f"{gaps.mean():+.3f}",
            "Median": f"{np.nanmedian(gaps):+.3f}",
        }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("Choice")
