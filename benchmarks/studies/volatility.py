"""Whether ranges, a combination and a long memory forecast better than the default does."""

import pandas as pd

from core import garch, risk
from core._format import count

from .component import Component
from .coverage import measurable
from .panel import DAYS, read_ranges


def _records(returns: pd.Series, ranges: pd.Series | None) -> pd.DataFrame:
    members = {
        "The default": risk.FilteredHistorical(),
        "Parametric": risk.Parametric(),
        "CAViaR": risk.Caviar(),
    }
    methods = members | {"Combined": risk.Combined()}
    if ranges is not None:
        methods |= {"GARCH on ranges": risk.RangeGarch(), "HAR on ranges": risk.RangeHar()}
    runs = dict(risk.leaderboard(returns, methods, window="auto", days=DAYS, ranges=ranges).runs)
    # Without ranges, Combined is the median of these three, whose forecasts are already made.
    median = pd.concat(runs[name].forecasts for name in members).groupby(level=0).median()
    runs["Combined, on closes alone"] = risk.assess(median["realized"], median["var"], median["es"])
    if ranges is not None:
        runs |= {
            f"{name}, where there are ranges": runs[name] for name in ("Combined", "The default")
        }
    default = runs["The default"].losses["fz0"].mean()
    rows = {
        name: (run.losses["fz0"].mean() - default, not run.kupiec.rejected, run.breaches / run.days)
        for name, run in runs.items()
    }
    return pd.DataFrame.from_dict(rows, "index", columns=["gap", "passes", "rate"])


def of_the_combination(panel: dict[str, pd.Series]) -> pd.DataFrame:
    records = pd.concat(
        _records(returns, read_ranges(name)) for name, returns in measurable(panel).items()
    )
    rows = {
        name: {
            "Lower FZ0 than the default": f"{(own['gap'] < 0).sum()} of {len(own)}",
            "FZ0 less the default's: mean": f"{own['gap'].mean():+.3f}",
            "Median": f"{own['gap'].median():+.3f}",
            "Pass Kupiec": f"{own['passes'].sum()} of {len(own)}",
            "Breach rate": f"{own['rate'].mean():.2%}",
        }
        for name, own in records.groupby(level=0)
    }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("Method")


def of_long_memory(panel: dict[str, pd.Series]) -> pd.DataFrame:
    models: list[garch.Garch | garch.Figarch | Component] = [
        garch.Garch("garch", "t"),
        garch.Garch("gjr", "t"),
        garch.Figarch("t"),
        Component("t"),
    ]
    gaps = pd.DataFrame(
        garch.compare_forecasts(returns, models, days=DAYS)["excess"]
        for returns in measurable(panel).values()
    ).dropna()
    rows = {
        model.label: {
            count(horizon, "day"): f"{own.median():+.3f}, {(own < 0).sum()} of {len(own)}"
            for horizon in (1, 10, 20)
            for own in [gaps[horizon, model.label]]
        }
        for model in models[1:]
    }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("Model")
