"""Checks on what callers pass in. Each failure is an InputError that names the cause."""

from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from ._errors import InputError
from ._format import label
from ._time_axis import time_axis
from ._types import Array, FrameLike, SeriesLike

MAX_HORIZON = 1_000
MAX_PATHS = 1_000_000
MAX_DRAWS = 50_000_000


def as_pandas(data: Any) -> Any:
    """Convert another library's series or frame to pandas, with its names. Leave anything else.

    Such a frame has no index, so a single column of dates becomes one.
    """
    if isinstance(data, pd.Series | pd.DataFrame | np.ndarray | list | tuple | str | dict):
        return data
    import narwhals as nw

    foreign: Any = nw.from_native(data, pass_through=True, allow_series=True)
    if isinstance(foreign, nw.LazyFrame):
        foreign = foreign.collect()
    if isinstance(foreign, nw.Series):
        return foreign.to_pandas().rename(foreign.name or None)
    if not isinstance(foreign, nw.DataFrame):
        return data
    dates = [name for name, kind in foreign.schema.items() if kind in (nw.Date, nw.Datetime)]
    frame = foreign.to_pandas()
    return frame.set_index(dates[0]) if len(dates) == 1 else frame


def as_series(
    data: SeriesLike, minimum: int, purpose: str, *, varying: bool = True, gaps: bool = False
) -> pd.Series:
    """Return a private copy of one series, or raise `InputError` if it cannot be used.

    It must hold at least `minimum` finite numbers, oldest first. With `varying` it may not be
    constant, and with `gaps` it may also hold NaN. `purpose` opens an error's message.
    """
    data = as_pandas(data)
    if isinstance(data, pd.DataFrame):
        if data.shape[1] != 1:
            raise InputError(f"{purpose} takes one series, not {data.shape[1]}: pick a column.")
        data = data.iloc[:, 0]
    try:
        raw = data.to_numpy() if isinstance(data, pd.Series) else np.asarray(data)
        if raw.dtype.kind in "Mmc":
            raise TypeError
        values = raw.astype(np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{purpose} needs numbers, and the series holds other values.") from None
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1:
        raise InputError(f"{purpose} takes one series, not an array of shape {values.shape}.")
    name = data.name if isinstance(data, pd.Series) else None
    subject = "The series" if name is None else f"The series {name}"
    index = time_axis(data.index, subject) if isinstance(data, pd.Series) else None
    series = pd.Series(values, index=index, name=name, copy=False)

    missing = np.isnan(values)
    kind, bad = "missing (NaN)", missing
    if gaps or not bad.any():
        kind, bad = "infinite", np.isinf(values)
    if bad.any():
        count, first = int(bad.sum()), label(series.index[int(bad.argmax())])
        where = f"value, at {first}" if count == 1 else f"values, the first at {first}"
        raise InputError(f"{subject} has {count:,} {kind} {where}. Drop or correct them first.")
    values = values[~missing] if gaps else values
    if values.size < minimum:
        raise InputError(
            f"{purpose} needs at least {minimum:,} observations, and there are {values.size:,}."
        )
    if varying:
        low, high = values.min(), values.max()
        size = max(-low, high)
        if high - low <= 1e-11 * size:
            raise InputError(f"{subject} is constant: it has no variation to model.")
        if not 1e-50 < size < 1e50:
            raise InputError(f"{subject} has values of size {size:.0e}, too extreme to work with.")
    return series


def as_frame(
    data: FrameLike, minimum: int, purpose: str, most: int = 1000, *, varying: bool = True
) -> pd.DataFrame:
    """Return a private copy of a table of 2 to `most` series, each checked by `as_series`."""
    data = as_pandas(data)
    if not isinstance(data, pd.DataFrame):
        try:
            data = pd.DataFrame(data).rename(
                columns=lambda j: f"Series {j + 1}" if isinstance(j, int) else j
            )
        except (TypeError, ValueError):
            raise InputError(f"{purpose} takes a table with a column for each series.") from None
    if not 2 <= data.shape[1] <= most:
        limit = "at least 2" if data.shape[1] < 2 else f"at most {most:,}"
        raise InputError(
            f"{purpose} takes {limit} series, one in each column, not {data.shape[1]:,}."
        )
    names = pd.Index([str(name) for name in data.columns])
    if not names.is_unique:
        raise InputError(f"Several series are named {names[names.duplicated()][0]}.")
    data = data.set_axis(time_axis(data.index, "The table"))
    columns = [
        as_series(data.iloc[:, j], minimum, purpose, varying=varying).to_numpy()
        for j in range(len(names))
    ]
    return pd.DataFrame(np.column_stack(columns), data.index, names)


def check_count(name: str, value: object, low: int, high: int) -> int:
    """Return `value`, or raise `InputError` unless it is a whole number from low to high."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r}.")
    return int(value)


def check_between(name: str, value: object, low: float, high: float) -> float:
    """Return `value`, or raise `InputError` unless it lies strictly between low and high."""
    if isinstance(value, bool) or not isinstance(value, Real) or not low < float(value) < high:
        span = f"above {low:g}" if high == np.inf else f"between {low:g} and {high:g}"
        raise InputError(f"{name} must be a finite number {span}, not {value!r}.")
    return float(value)


def check_level(level: object) -> float:
    return check_between("The confidence level (0.99 for 99%)", level, 0.5, 1.0)


def check_choice(name: str, value: object, choices: Iterable[object]) -> None:
    allowed = list(choices)
    if value not in allowed:
        raise InputError(f"{name} must be one of {', '.join(map(str, allowed))}; not {value!r}.")


def check_simulation(horizon: int, paths: int, series: int = 1) -> None:
    """Raise `InputError` if the horizon or the paths are out of range, or too many together."""
    check_count("The horizon", horizon, 1, MAX_HORIZON)
    check_count("The number of paths", paths, 1, MAX_PATHS)
    if horizon * paths * series > MAX_DRAWS:
        raise InputError(
            f"{paths:,} paths of {horizon:,} steps are too many: the limit is "
            f"{MAX_DRAWS // horizon // series:,} paths at this horizon."
        )


def check_draws(paths: int | None, seed: int | np.random.Generator) -> None:
    """Check the paths and the seed, even for a call that turns out not to simulate."""
    generator(seed)
    if paths is not None:
        check_count("The number of paths", paths, 1, MAX_PATHS)


def check_seed(seed: object) -> int:
    return check_count("The seed", seed, 0, 2**63 - 1)


def looks_like_levels(x: Array) -> bool:
    """Whether each value is so close to the one before that these are unlikely to be returns."""
    return bool(np.corrcoef(x[1:], x[:-1])[0, 1] > 0.9)


def generator(seed: int | np.random.Generator) -> np.random.Generator:
    if isinstance(seed, np.random.Generator):
        return seed
    return np.random.default_rng(check_seed(seed))
