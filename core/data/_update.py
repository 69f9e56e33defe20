"""A dataset with newer rows, or with further series."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from .._checks import as_pandas, check_choice
from .._errors import InputError
from .._format import count, label, labels, listing
from .._types import Progress
from ._dataset import Dataset
from ._join import side_by_side
from ._newer import newer_downloads, newer_file
from ._overlap import CONFLICTS, Overlap, joined, overlap_of
from ._rates import with_later_rates, without_borrowed_rates
from ._reader._source import Source

# How a dataset's history marks what the latest update did. The next one removes the routine notes.
_LATEST = "Update: "
_ROUTINE = (
    "The data now run to",
    "Not updated, and kept",
    "Too short to tell",
    "Taken as",
    "Added as",
)


def update_notes(dataset: Dataset) -> list[str]:
    """What the latest update did."""
    return [note.removeprefix(_LATEST) for note in dataset.history if note.startswith(_LATEST)]


def _with_notes(dataset: Dataset, notes: Iterable[str]) -> Dataset:
    earlier = [note.removeprefix(_LATEST) for note in dataset.history]
    lasting = [note for note in earlier if not note.startswith(_ROUTINE)]
    return replace(dataset, history=(*lasting, *(_LATEST + note for note in notes)))


def _ends(dataset: Dataset) -> pd.Series:
    return pd.Series({name: column.last_valid_index() for name, column in dataset.values.items()})


def _usual_step(values: pd.Series) -> pd.Timedelta:
    return values.index[-30:].to_series().diff().median()


def _check_alike(dataset: Dataset, newer: Dataset, old: pd.Series, new: pd.Series) -> None:
    """Raise InputError if the new values are of another frequency, currency or unit."""
    name = str(old.name)
    if new.index[-1] > pd.Timestamp.now() + pd.Timedelta(days=2) >= old.index[-1]:
        raise InputError(f"{newer.name} runs to {label(new.index[-1])}, which is in the future.")
    later = pd.concat([old.iloc[-1:], new[new.index > old.index[-1]]])
    step = _usual_step(new if len(new) > 3 else later) / _usual_step(old)
    if step < 0.3 or (step > 4 and len(new) > 3):
        raise InputError(
            f"{name} is {dataset.select(name).frequency}, and its dates in {newer.name} are "
            f"{'closer together' if step < 1 else 'further apart'}."
        )
    currencies = [side.currencies[name] for side in (dataset, newer) if name in side.currencies]
    if len(set(currencies)) > 1:
        raise InputError(f"{name} is in {currencies[0]}, and in {currencies[1]} in {newer.name}.")
    if dataset._kind_of(name) == "returns" and (moves := new[new != 0].abs()).size:
        size = moves.max() / old[old != 0].abs().iloc[-250:].median()
        if size > 30 or (size < 1 / 15 and moves.size > 2):
            raise InputError(
                f"The returns of {name} in {newer.name} seem to be in another unit than the "
                "earlier ones. Write them in the same unit, or load all the files anew."
            )


def _with_series(
    dataset: Dataset, series: Mapping[str, pd.Series], bars: Mapping[str, Mapping[str, pd.Series]]
) -> Dataset:
    def table(old: pd.DataFrame, new: Mapping[str, pd.Series]) -> pd.DataFrame:
        columns = {name: new.get(name, old[name]) for name in old.columns}
        return pd.concat(columns, axis=1, sort=True).rename_axis(dataset.values.index.names)

    tables = {part: table(prices, bars[part]) for part, prices in dataset.bars.items()}
    return replace(dataset, values=table(dataset.values, series), bars=tables).select()


@dataclass
class Update:
    """An update under way, of the data as they were read and as they were repaired.

    One share of each series in `splits` has become that many.
    """

    original: Dataset
    repaired: Dataset
    conflicts: str | None = None
    splits: dict[str, float] = field(default_factory=dict)
    _notes: list[str] = field(default_factory=list)

    def _carry_on(self, newer: Dataset, last_is_provisional: bool = False) -> None:
        original, overlaps, values = self.original, {}, {}
        for name in (name for name in newer.names if name in original.values):
            old, new = original.values[name].dropna(), newer.values[name].dropna()
            is_price = original._kind_of(name) == "prices"
            if is_price and (zero := new == 0).any():
                days, new = labels(new.index[zero]), new[~zero]
                self._notes.append(f"{name} has a price of zero on {days}: treated as missing.")
            if new.empty:
                continue
            _check_alike(original, newer, old, new)
            settled = old.iloc[:-1] if last_is_provisional else old
            overlap = overlap_of(settled, new, is_price, self.conflicts)
            if last_is_provisional and overlap.action == "keep":
                new = new.loc[old.index[-1] :] if overlap.note else new
                overlap = overlap._replace(action="replace")
            if overlap.split != 1:
                self.splits[name] = self.splits.get(name, 1.0) * overlap.split
            if new.index[0] - old.index[-1] > max(5 * pd.Timedelta(days=1), 2 * _usual_step(old)):
                self._notes.append(
                    f"Nothing covers the time from {label(old.index[-1])} to "
                    f"{label(new.index[0])}, so the move across it counts as one period."
                )
            self._notes += filter(None, [overlap.note])
            overlaps[name], values[name] = overlap, new
        same = self.repaired is original
        self.original = self._extended(original, newer, values, overlaps)
        if not same:
            repaired = {name: self._repaired_alike(original, values[name]) for name in values}
            self.repaired = self._extended(self.repaired, newer, repaired, overlaps)
        self.repaired = self.original if same else self.repaired
        if pairs := [name for name in newer.names if name not in original.values]:
            self._restate(lambda stage: with_later_rates(stage, newer.select(pairs)))

    def _repaired_alike(self, original: Dataset, new: pd.Series) -> pd.Series:
        """Values that a repair dropped stay out, and a change of unit carries on."""
        as_read = original.values[new.name].dropna()
        repaired = self.repaired.values[new.name].reindex(as_read.index)
        factors = (repaired / as_read).dropna()
        dropped = as_read.index[repaired.isna()]
        return new.drop(dropped, errors="ignore") * (factors.iloc[-1] if len(factors) else 1.0)

    @staticmethod
    def _extended(
        stage: Dataset, newer: Dataset, values: dict[str, pd.Series], overlaps: dict[str, Overlap]
    ) -> Dataset:
        actions = {name: overlap.action for name, overlap in overlaps.items()}
        series = {name: joined(stage.values[name], values[name], actions[name]) for name in values}
        bars = {
            part: {
                name: joined(prices[name], newer.bars[part][name], actions[name])
                for name in values
                if name in prices and name in newer.bars.get(part, ())
            }
            for part, prices in stage.bars.items()
        }
        return _with_series(stage, series, bars)

    def _restate(self, change: Callable[[Dataset], Dataset]) -> None:
        changed = {stage: change(stage) for stage in (self.original, self.repaired)}
        self.original, self.repaired = changed[self.original], changed[self.repaired]

    def _add(self, newer: Dataset) -> None:
        self._restate(lambda stage: side_by_side(stage, newer))

    def _finish(self, before: Dataset, repaired: Dataset, origin: str) -> "Update":
        """Say what was done. If that is nothing, the data stay the very same objects."""

        def content(dataset: Dataset) -> list[str]:
            return [part.fingerprint for part in (dataset, *dataset.rates)]

        if content(self.original) == content(before):
            self.original, self.repaired = before, repaired
            return self
        earlier, ends = (_ends(stage)[before.names] for stage in (before, self.original))
        notes = list(dict.fromkeys(self._notes))
        if (ends > earlier).any():
            dates = self.original.values[before.names].dropna(how="all").index
            rows = count(int(np.sum(dates > earlier[ends > earlier].max())), "new row")
            notes.insert(0, f"The data now run to {label(ends.max())}, with {rows} from {origin}.")
            stale = ends[(ends == earlier) & (ends < ends.max())]
            if names := [f"{name} (to {label(day)})" for name, day in stale.items()]:
                notes.append(f"Not updated, and kept as they were: {listing(names, 20)}.")
            self._restate(without_borrowed_rates)
        if notes and (added := [name for name in self.original.names if name not in ends]):
            notes.append(f"Added as new series: {listing(added, 20)}.")
        if notes:
            self._restate(lambda stage: _with_notes(stage, notes))
        return self

    def run(
        self,
        source: Source | Dataset | Sequence[Source] | None,
        options: dict[str, Any],
        progress: Progress | None = None,
    ) -> "Update":
        if self.conflicts is not None:
            check_choice("conflicts", self.conflicts, CONFLICTS)
        before, repaired, names = self.original, self.repaired, []
        if not before.dated:
            raise InputError("The data have no dates, so nothing can be added to them.")
        if source is None:
            for newer in newer_downloads(before, progress):
                self._carry_on(newer, last_is_provisional=True)
            return self._finish(before, repaired, "Yahoo")
        if isinstance(source, Dataset):
            if not source.dated:
                raise InputError("The newer data have no dates, so they cannot be added.")
            if known := [name for name in source.names if name in before.values]:
                self._carry_on(source.select(known))
            if len(known) < len(source.names):
                self._add(source)
            return self._finish(before, repaired, source.name or "the newer data")
        for file in map(as_pandas, source if isinstance(source, list | tuple) else [source]):
            continued, others = newer_file(self.original, file, options)
            if continued:
                self._carry_on(continued)
                self._notes += continued.history
                names.append(continued.name)
            if others:
                self._add(others)
        return self._finish(before, repaired, listing(names, 3))


def update(
    dataset: Dataset,
    source: Source | Dataset | Sequence[Source] | None = None,
    *,
    conflicts: str | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Dataset:
    """Append newer rows to a dataset, and add any series that it lacks.

    Series that the source lacks are kept. If a split or a dividend restated the dates that both
    have, the earlier prices are rescaled. The result's `history` says what was done.

    Parameters
    ----------
    dataset : Dataset
        The data so far, with dates.
    source : path, open file, DataFrame, a list of them, or Dataset, optional
        The newer data, of one row or more. By default, Yahoo's latest prices of the series that
        came from there.
    conflicts : {"new", "old", "rescale"}, optional
        Where values differ for any other reason: take the new ones, keep the old ones, or rescale
        the earlier prices to join the new ones. By default, that is an error.
    progress : callable, optional
        Called with the number of tickers downloaded and the number in all.
    **options
        Those of `data.read`, such as `date_order`.

    Returns
    -------
    Dataset
        This same one, if the source has nothing new.

    Raises
    ------
    AmbiguousInputError
        If values conflict, or a file has several readings.
    InputError
        If a file cannot be read, or has another frequency, currency or unit.
    DownloadError
        If Yahoo gives none of the series.

    Examples
    --------
    >>> whole = data.sample("markets")
    >>> updated = data.update(whole.select(end="2018-12-20"), whole.values.iloc[-10:])
    >>> updated.fingerprint == whole.fingerprint
    True
    """
    return Update(dataset, dataset, conflicts).run(source, options, progress).original
