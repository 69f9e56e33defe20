"""How near the VaR of a book with one young holding comes to that with its full history."""

import numpy as np
import pandas as pd

from core import data, portfolio, risk

_BOOKS, _SHARES, _DAYS = 500, 6, 1001
_CLASSES = ("large/", "small/")
_METHODS = {"Filtered": risk.FilteredHistorical(), "Historical": risk.Historical()}


def _var(prices: pd.DataFrame, method: risk.Method, common_dates: bool = False) -> float:
    positions = portfolio.Positions(dict.fromkeys(prices.columns, 1 / _SHARES))
    book = positions.on(data.Dataset(prices, "prices"), common_dates=common_dates)
    return risk.estimate(book.returns, method, weights=book.weights).var


def of_a_young_holding(panel: dict[str, pd.Series]) -> pd.DataFrame:
    """Random books of six shares at random dates, each with its first share cut short."""
    shares = {name: (1 + x).cumprod() for name, x in panel.items() if name.startswith(_CLASSES)}
    rng, errors = np.random.default_rng(0), dict[tuple[str, int], list[list[float]]]()
    for _ in range(_BOOKS):
        chosen = rng.choice(list(shares), _SHARES, replace=False)
        prices = pd.concat({str(name): shares[name] for name in chosen}, axis=1, sort=True).dropna()
        end = rng.integers(_DAYS, len(prices) + 1)
        prices = prices.iloc[end - _DAYS : end]
        for title, method in _METHODS.items():
            full = _var(prices, method)
            for days in (30, 120):
                cut = prices.copy()
                cut.iloc[: -days - 1, 0] = np.nan
                common = _var(cut, method, common_dates=True) if days > 100 else np.nan
                errors.setdefault((title, days), []).append(
                    [_var(cut, method) / full - 1, common / full - 1]
                )
    rows = {}
    for (title, days), pairs in errors.items():
        filled, common = np.array(pairs).T
        rows[f"{title}, {days} days"] = {
            "Median error": f"{np.median(np.abs(filled)):.1%}",
            "9 in 10 within": f"{np.quantile(np.abs(filled), 0.9):.1%}",
            "Mean bias": f"{filled.mean():+.1%}",
            "On common dates": f"{np.median(np.abs(common)):.1%}" if days > 100 else "refused",
        }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("Method and history")
