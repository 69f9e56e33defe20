"""The data of a workspace with newer rows, at each of their stages."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from .._types import Progress
from ..data import Dataset
from ..data.internal import Update


class Narrowing(NamedTuple):
    """The series, the first and last labels, and the frequency in use. None is all, or as it is."""

    names: list[str] | None = None
    start: Any = None
    end: Any = None
    frequency: str | None = None


def narrowing_of(view: Dataset, source: Dataset) -> Narrowing:
    """What was chosen to make `view` of `source`."""
    if view.fingerprint == source.fingerprint:
        return Narrowing()
    whole, dates = source.select(view.names), source.values.index
    resampled = view.frequency != whole.frequency and view.history != source.history
    labels = (whole.resample(view.frequency) if resampled else whole).values.index
    first, last = view.values.index[[0, -1]]
    skipped = labels[labels < first]
    return Narrowing(
        None if view.names == source.names else view.names,
        dates[dates > skipped[-1]][0] if len(skipped) else None,
        last if last < labels[-1] else None,
        view.frequency if resampled else None,
    )


def narrowed_alike(view: Dataset, before: Dataset, after: Dataset) -> Dataset:
    """`after`, narrowed as `before` was to make `view`.

    It takes in any series that `before` lacks and, if it is longer, runs to its own end.
    """
    names, start, end, frequency = narrowing = narrowing_of(view, before)
    if narrowing == Narrowing():
        return after
    if names:
        added = [name for name in after.names if name not in before.values]
        names = [name for name in names if name in after.values] + added
    is_longer = after.values.index[-1] > before.values.index[-1]
    selected = after.select(names or None, start, None if is_longer else end)
    return selected.resample(frequency) if frequency else selected


def updated_stages(
    stages: Mapping[str, Dataset],
    source: Any,
    conflicts: str | None,
    options: dict[str, Any],
    progress: Progress | None,
) -> tuple[dict[str, Dataset], dict[str, float]]:
    """`stages` has the "data", the "source" and the "original". With them come the splits."""
    view, repaired = stages["data"], stages["source"]
    update = Update(stages["original"], repaired, conflicts).run(source, options, progress)
    if update.repaired is not repaired:
        view = narrowed_alike(view, repaired, update.repaired)
    elif (narrowing := narrowing_of(view, repaired)).end is not None:  # there, but not in use
        view = repaired.select(narrowing.names, narrowing.start)
        view = view.resample(narrowing.frequency) if narrowing.frequency else view
    return {"data": view, "source": update.repaired, "original": update.original}, update.splits
