"""The real series, which are not shipped: CLASS/NAME.csv files with a date and a close."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path

import pandas as pd

from core import data, garch

DAYS = 1500


def read_panel() -> dict[str, pd.Series]:
    """Simple returns by CLASS/NAME, from the folder in QUANTAIL_PANEL. Empty if there is none."""
    folder = os.environ.get("QUANTAIL_PANEL")
    panel = {}
    for path in sorted(Path(folder).glob("*/*.csv")) if folder else []:
        closes = pd.read_csv(path, index_col="date", parse_dates=True)["close"]
        panel[f"{path.parent.name}/{path.stem}"] = closes.pct_change().dropna().rename(path.stem)
    return panel


def read_ranges(name: str) -> pd.Series | None:
    """The range variances of the series CLASS/NAME, if its file has an open, a high and a low."""
    path = Path(os.environ["QUANTAIL_PANEL"], f"{name}.csv")
    table = pd.read_csv(path, index_col="date", parse_dates=True)
    if "high" not in table:
        return None
    bars = {part: table[part].to_frame(name) for part in ("open", "high", "low")}
    return garch.range_variance(data.Dataset(table["close"].to_frame(name), "prices", bars=bars))


def by_class(
    rows: Mapping[str, Mapping[str, object]], summary: Callable[[pd.DataFrame], dict[str, object]]
) -> pd.DataFrame:
    """The summary of each class's rows, and then of them all."""
    table = pd.DataFrame(list(rows.values()), [name.partition("/")[0] for name in rows])
    groups = {str(name): part for name, part in table.groupby(level=0)} | {"All": table}
    summaries = {name: summary(part) for name, part in groups.items()}
    return pd.DataFrame.from_dict(summaries, "index").rename_axis("Class")
