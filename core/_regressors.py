"""Checks on the regressors of any model."""

import numpy as np
import pandas as pd

from ._checks import as_pandas
from ._errors import InputError
from ._format import count, labels, listing
from ._time_axis import time_axis
from ._types import Array, SeriesLike


def _as_table(x: SeriesLike) -> tuple[pd.DataFrame, bool]:
    """With named columns of floats, and whether its rows have labels of their own."""
    given = as_pandas(x)
    parts = given.values() if isinstance(given, dict) else [given]
    labelled = any(isinstance(part, pd.Series | pd.DataFrame) for part in parts)
    try:
        table = pd.DataFrame(given).astype(float)
    except (TypeError, ValueError):
        raise InputError("Regressors must be a table of numbers, with a column for each.") from None
    if not len(table):
        raise InputError("The table of regressors has no rows.")
    names = [f"x{name + 1}" if isinstance(name, int) else str(name) for name in table.columns]
    if len(set(names)) < len(names):
        raise InputError(f"Two regressors have the same name, among {listing(names)}.")
    return table.set_axis(names, axis=1), labelled and not isinstance(table.index, pd.RangeIndex)


def aligned(x: SeriesLike, index: pd.Index, what: str) -> pd.DataFrame:
    """The regressors at each label of `index`, which is that of `what`, such as "the series".

    Rows that have dates or numbers are matched by them. Any others go by their position.
    """
    table, labelled = _as_table(x)
    numbered = table.index.dtype.kind == index.dtype.kind == "i"
    numbered = numbered and bool(index.isin(table.index).all() or table.index.min() > 0)
    if labelled or (numbered and isinstance(as_pandas(x), pd.Series | pd.DataFrame | dict)):
        own = time_axis(table.index, "The table of regressors")
        if isinstance(own, pd.PeriodIndex) and isinstance(index, pd.DatetimeIndex):
            own = own.to_timestamp()
        if not own.isin(index).any():
            raise InputError(
                f"The regressors run over {labels(own[[0, -1]])}, and share no date with {what}, "
                f"which needs {labels(index)}. Any times of day and time zones must agree too."
            )
        table = table.set_axis(own).reindex(index)
    elif len(table) != len(index):
        raise InputError(
            f"The regressors have {count(len(table), 'row')} and no dates, and {what} has "
            f"{len(index):,}."
        )
    table = table.set_axis(index)
    for name, column in table.items():
        if len(missing := index[~np.isfinite(column.to_numpy())]):
            raise InputError(f"The regressor {name} has no value for {labels(missing)}.")
    return table


def check_independent(frame: pd.DataFrame, beside: Array | None = None) -> None:
    """Raise InputError if a regressor adds nothing to those before it and the columns `beside`."""
    own = 0 if beside is None else beside.shape[1]
    columns = frame.to_numpy() if beside is None else np.column_stack([beside, frame.to_numpy()])
    columns = columns / np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
    for place, name in enumerate(frame.columns, own):
        earlier, column = columns[:, :place], columns[:, place]
        weights = np.linalg.lstsq(earlier, column)[0]
        if np.linalg.norm(column - earlier @ weights) < 1e-7:
            others = list(frame.columns[: place - own][np.abs(weights[own:]) > 1e-6])
            if others:
                raise InputError(
                    f"The regressor {name} is collinear with {listing(others)}, so their effects "
                    "cannot be told apart. Leave one out."
                )
            raise InputError(
                f"The regressor {name} is constant, or is a trend or a season that the model "
                "already has or differences away. Leave it out."
            )
