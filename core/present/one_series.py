"""The sections that stand for the pages on one series. By default, that is the first one held."""

from dataclasses import dataclass

import pandas as pd

from ..data import Dataset
from .position_risk import PositionRisk
from .request import MAX_WINDOW
from .section import Section

TITLES = {"prices": "Price", "returns": "Return", "levels": "Value"}


def modelled(series: Dataset, kind: str) -> pd.Series:
    """The returns of a dataset of one series or, for any other kind, its values."""
    values = (series.returns() if kind == "returns" else series.values)[series.names[0]]
    if not series.dated:  # only their numbers show which rows are missing
        values = values.reindex(pd.RangeIndex(values.index[0], values.index[-1] + 1))
    return values


def modelled_code(dataset: Dataset, name: str, kind: str) -> str:
    """It leaves the latest values in `y`."""
    values = modelled(dataset.select(name), kind)
    frame = "returns()" if kind == "returns" else "values"
    lines = [f"y = dataset.select({name!r}).{frame}[{name!r}]"]
    if values.isna().any():
        lines.append("y = y.reindex(range(y.index[0], y.index[-1] + 1))")
    if len(values) > MAX_WINDOW:
        lines.append(f"y = y.iloc[-{MAX_WINDOW}:]")
    return "\n".join(lines)


@dataclass(frozen=True)
class OnSeries(Section):
    series: str | None = None

    def _data(self, report: PositionRisk) -> Dataset:
        return report._source.select(self.series or report.dataset.names[0])
