"""Where older and newer values of a series overlap: equal, restated, or in conflict."""

import math
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from .._errors import AmbiguousInputError
from .._format import label, labels, number, percent
from .._types import Array
from ._quality import SPLITS

CONFLICTS = {
    "new": "take the new values on those dates",
    "old": "keep the earlier values on those dates",
    "rescale": "rescale all the earlier prices, so that they join the new ones",
}
_NOISE = 2e-6  # Yahoo's prices have seven digits
_LARGEST_DIVIDEND = 0.15


class Overlap(NamedTuple):
    """What to do with it. One old share is now `split` shares."""

    action: Literal["keep", "replace", "rescale"]
    note: str = ""
    split: float = 1.0


def _rounding(values: pd.Series) -> float:
    """Half a unit of the last decimal that any of the values has."""
    x = values.dropna().to_numpy()[-200:]
    for decimals in range(9):
        if np.allclose(x, x.round(decimals), rtol=1e-13, atol=0):
            return 0.5 * 10.0**-decimals
    return 0.0


def _split_in(ratio: float, slack: float) -> float | None:
    """The split, or 1 for none, that with a dividend explains this ratio of new to old prices."""
    splits = [1.0, *SPLITS, *(1 / split for split in SPLITS)]
    dividends = {split: 1 - ratio * split for split in splits}
    fitting = [split for split, paid in dividends.items() if -slack <= paid <= _LARGEST_DIVIDEND]
    return min(fitting, key=lambda split: dividends[split], default=None)


def _restatement(ratios: Array, slack: Array) -> float | None:
    """The split behind a restatement, 1 for dividends alone, or None if it is no restatement.

    Each event multiplies all the prices before it by one factor. So the ratio holds still between
    events, and each step, like the last ratio, is that of a split or a dividend.
    """
    steps = np.append(ratios[:-1] / ratios[1:], ratios[-1])
    allowed = np.append(slack[:-1] + slack[1:], slack[-1])
    events = np.flatnonzero(np.abs(steps - 1) > allowed)
    splits = [_split_in(steps[row], allowed[row]) for row in events]
    if not splits or None in splits or abs(ratios[0] - 1) <= slack[0]:
        return None
    for row, split, length in zip(events, splits, np.diff(events, prepend=-1), strict=True):
        is_split_alone = split and split != 1 and abs(steps[row] * split - 1) <= allowed[row]
        if length < 2 and not is_split_alone:  # a dividend that only one price shows may be a slip
            return None
    if len(events) > 2 + len(ratios) // 15:  # no share pays so often
        return None
    return splits[-1] if events[-1] == len(ratios) - 1 else 1.0


def _cause(ratio: float, slack: float) -> str:
    split = _split_in(ratio, slack)
    if split is None:
        return "splits and dividends"
    if split == 1:
        return f"dividends of {percent(1 - ratio)}"
    return f"a split of {split:g} for 1" if split > 1 else f"a reverse split of 1 for {1 / split:g}"


def overlap_of(old: pd.Series, new: pd.Series, is_price: bool, conflicts: str | None) -> Overlap:
    """Neither has missing values. Differences that rounding explains are no differences."""
    dates = old.index.intersection(new.index)
    before, after = old[dates], new[dates]
    # A round number or two say nothing of how many decimals their file has.
    old_error = _rounding(old)
    new_error = min(_rounding(new), max(old_error, 0.005 if len(new) > 3 else 0.0))
    differs = (after - before).abs() > max(old_error, new_error) + _NOISE * before.abs()
    if not differs.any():
        return Overlap("keep")
    name, days = old.name, dates[differs]
    scalable = is_price and (before > 0).all() and (after > 0).all()
    if scalable and new.index[-1] >= old.index[-1]:
        ratios = (after / before).to_numpy()
        slack = (old_error / before + new_error / after).to_numpy() + _NOISE
        if (split := _restatement(ratios, slack)) is not None:
            note = (
                f"{name} was restated, as by {_cause(ratios[0], slack[0])}: its prices before "
                f"{label(dates[0])} were multiplied by {number(ratios[0], 6)}."
            )
            return Overlap("rescale", note, split)
    if conflicts == "rescale" and scalable:
        note = (
            f"The prices of {name} before {label(dates[0])} were multiplied by "
            f"{number(after.iloc[0] / before.iloc[0], 6)} on request, to join the new ones."
        )
        last = after.iloc[-1] / before.iloc[-1]
        return Overlap("rescale", note, 1 / last if abs(math.log(last)) > 0.17 else 1.0)
    if conflicts in ("new", "old"):
        which = "new" if conflicts == "new" else "earlier"
        note = f"{name} came with other values on {labels(days)}, and the {which} ones were kept."
        return Overlap("replace" if conflicts == "new" else "keep", note)
    cause = (
        f"{name} has other values than before on {labels(days)}: {number(after[days[0]], 7)} "
        f"against {number(before[days[0]], 7)}. No split or dividend explains that."
    )
    choices = {name: words for name, words in CONFLICTS.items() if scalable or name != "rescale"}
    raise AmbiguousInputError(cause, "conflicts", choices)


def joined(old: pd.Series, new: pd.Series, action: str) -> pd.Series:
    """One series from both. The new values fill any dates that the old ones lack."""
    old, new = old.dropna(), new.dropna()
    ratios = (new / old).dropna()
    if action == "rescale" and len(ratios):
        old = old * ratios.reindex(old.index).bfill().fillna(1.0)
    return old.combine_first(new) if action == "keep" else new.combine_first(old)
