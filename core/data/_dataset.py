"""Series on one time axis, and what is known of where they came from."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from .._cached import cached_property
from .._calendar import Frequency, frequency, future_index
from .._checks import MAX_HORIZON, check_choice, check_count
from .._display import Displayed
from .._errors import InputError
from .._format import count, label, listing
from .._notices import Notice, Rank, with_rank
from .._time_axis import time_axis
from ._currencies import pair_in
from ._quality import Finding, examine
from ._reader._context import KINDS, Kind
from ._reader._kind import GUESSED_KIND, main_kind
from ._reader._units import PER_WHOLE, UNIT_WORDS, as_fractions

_PERIODS = {"daily": "D", "weekly": "W-FRI", "monthly": "M", "quarterly": "Q", "yearly": "Y"}
_OF_A_PERIOD = {"open": "first", "high": "max", "low": "min", "close": "last"}


def _on_common_dates(returns: pd.DataFrame) -> pd.DataFrame:
    """Returns compounded over the dates that some series lack, as aligning prices would do."""
    common = returns.notna().all(axis=1)
    if common.all():
        return returns
    returns = returns.loc[common.idxmax() :]
    stretch = common.shift(fill_value=False).cumsum()
    return ((1 + returns).groupby(stretch).cumprod() - 1)[common.loc[returns.index]]


@dataclass(frozen=True)
class Reading:
    """How one file, or one download, was read.

    Attributes
    ----------
    file : str
        Its name.
    facts : mapping of str to str
        What was settled about it, such as its separator or the order of its dates.
    columns : mapping of str to str
        For each series, the header of the column that it comes from.
    headers, sheets : tuple of str
        The columns and the sheets that could have been chosen.
    """

    file: str
    facts: Mapping[str, str]
    columns: Mapping[str, str]
    headers: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Dataset(Displayed):
    """Series on one time axis. Every change returns a new dataset.

    `read`, `download` and `sample` make one.

    Parameters
    ----------
    values : DataFrame
        A column for each series, as written: oldest first, NaN where missing. The index holds dates
        or observation numbers.
    kind : {"prices", "returns", "levels"}
        Levels are values that have no returns, such as sales or yields. Some series may be of
        another kind: see `kinds`.
    unit : {"percent", "fraction", "bp"}, optional
        Of returns. By default, fractions.
    compounding : {"simple", "log"}, optional
        Of returns. By default, simple.
    name : str, default ""
        The title that pages and reports show.
    credit : str, default ""
        Where the data come from.
    readings : tuple of Reading, default ()
        How each file was read.
    history : tuple of str, default ()
        What was assumed or changed so far, in sentences.
    kinds : mapping of str to str, optional
        The kind of each series that is not of `kind`.
    units : mapping of str to {"percent", "bp", "money"}, optional
        Of the levels whose header gives one.
    currencies : mapping of str to str, optional
        The currency of each series that has a known one, such as "USD", or "GBp" for pence.
    bars : mapping of str to DataFrame, optional
        Under "open", "high", "low" and "close", those prices of the series that have them, as
        they were traded. The close is there only if `values` has an adjusted one.
    rates : tuple of Dataset, default ()
        Tables of exchange rates: see `with_rates`.

    Examples
    --------
    >>> dataset = data.Dataset(pd.DataFrame({"Alpha": [100.0, 110.0, 99.0]}), "prices")
    >>> dataset.returns()["Alpha"].round(2).tolist()
    [0.1, -0.1]
    """

    values: pd.DataFrame = field(repr=False)
    kind: Kind
    unit: str | None = None
    compounding: str | None = None
    name: str = ""
    credit: str = ""
    readings: tuple[Reading, ...] = field(default=(), repr=False)
    history: tuple[str, ...] = field(default=(), repr=False)
    _: KW_ONLY
    kinds: Mapping[str, Kind] = field(default_factory=dict, repr=False)
    units: Mapping[str, str] = field(default_factory=dict, repr=False)
    currencies: Mapping[str, str] = field(default_factory=dict, repr=False)
    bars: Mapping[str, pd.DataFrame] = field(default_factory=dict, repr=False)
    rates: tuple["Dataset", ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        index = time_axis(self.values.index, "The table")
        if isinstance(index, pd.PeriodIndex):
            index = index.to_timestamp()
        if index is not self.values.index:
            object.__setattr__(self, "values", self.values.set_axis(index))

    @property
    def names(self) -> list[str]:
        """The names of the series, in the order of the columns."""
        return self.values.columns.tolist()

    @property
    def series(self) -> pd.DataFrame:
        """A row for each series, with its kind, unit and currency, or None where it has none."""
        rows = [
            (
                self._kind_of(name),
                self.unit if self._kind_of(name) == "returns" else self.units.get(name),
                self.currencies.get(name),
            )
            for name in self.names
        ]
        return pd.DataFrame(rows, self.names, ["kind", "unit", "currency"], object)

    def _kind_of(self, name: str) -> Kind:
        return self.kinds.get(name, self.kind)

    def _named(self, *kinds: Kind) -> list[str]:
        return [name for name in self.names if self._kind_of(name) in kinds]

    def _with_kinds(self, changes: Mapping[str, Kind]) -> "Dataset":
        """With these series of other kinds. Prices, or else returns, give the whole its kind."""
        every = {name: changes.get(name, self._kind_of(name)) for name in self.names}
        kind = main_kind(every.values())
        changed = replace(
            self, kind=kind, kinds={name: own for name, own in every.items() if own != kind}
        )
        return (
            changed
            if "returns" in every.values()
            else replace(changed, unit=None, compounding=None)
        )

    def with_rates(self, rates: "Dataset") -> "Dataset":
        """The same data, with the user's own exchange rates in place of any others.

        Parameters
        ----------
        rates : Dataset
            From `data.read_rates`, with series named as pairs: EURUSD is dollars per euro. Inverses
            and crosses are derived.

        Returns
        -------
        Dataset

        Raises
        ------
        InputError
            If the rates have no dates, or no series is named as a pair.
        """
        pairs = [name for name in rates.names if pair_in(str(name))]
        if not (pairs and rates.dated):
            raise InputError(
                "Exchange rates need dates, and columns named as pairs, such as EURUSD for dollars "
                f"per euro. {rates.name or 'The table'} has {listing(rates.names)}."
            )
        table = Dataset(rates.select(pairs).values, "prices", name=rates.name or "the given rates")
        return replace(self, rates=(table,))

    @property
    def dated(self) -> bool:
        """Whether the rows have dates, and not just observation numbers."""
        return isinstance(self.values.index, pd.DatetimeIndex)

    @cached_property
    def _calendar(self) -> pd.Index:
        """The dates on which the series are used together, if they have enough of them."""
        common = self.values.dropna().index
        return common if len(common) >= 10 else self.values.index

    @cached_property
    def _frequency(self) -> Frequency:
        return frequency(self._calendar)

    @property
    def frequency(self) -> str:
        """intraday, daily, weekly, monthly, quarterly, (half-)yearly, irregular or undated."""
        return self._frequency.name

    @property
    def periods_per_year(self) -> float | None:
        """The number that annualises, such as 252. None if the dates do not give one."""
        return self._frequency.periods_per_year

    @property
    def description(self) -> str:
        """Such as '2 series of daily prices, 5,031 rows from 1999-01-04 to 2018-12-31'."""
        kinds = listing(list(dict.fromkeys([self.kind, *self.kinds.values()])))
        index, what = self.values.index, " ".join(filter(None, [self.compounding, kinds]))
        unit = f" {UNIT_WORDS[self.unit]}" if self.unit else ""
        span = f" from {label(index[0])} to {label(index[-1])}" if self.dated else ""
        return (
            f"{len(self.names):,} series of {self.frequency} {what}{unit}, "
            f"{count(len(index), 'row')}{span}"
        )

    @cached_property
    def fingerprint(self) -> str:
        """A SHA-256 digest of the kind, names, dates and values, the same on every machine."""
        index, values = self.values.index, self.values.to_numpy(np.float64)
        rows = index.as_unit("us").asi8 if isinstance(index, pd.DatetimeIndex) else index.to_numpy()
        about = [self.kind, self.unit, self.compounding, self.names, *sorted(self.kinds.items())]
        digest = hashlib.sha256(json.dumps(about).encode())
        digest.update(np.asarray(rows, "<i8").tobytes())
        digest.update(np.where(np.isnan(values), np.inf, values + 0.0).astype("<f8").tobytes())
        return digest.hexdigest()

    def future_dates(self, steps: int) -> pd.Index:
        """The next dates on the series' own calendar, without the holidays that it always keeps.

        Parameters
        ----------
        steps : int
            How many periods ahead, at least 1.

        Returns
        -------
        Index
            Dates, or the next observation numbers if the data are undated.

        Raises
        ------
        InputError
            If `steps` is not a whole number within the limit on horizons.
        """
        return future_index(self._calendar, check_count("steps", steps, 1, MAX_HORIZON))

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """What looks wrong in the values. Nothing is changed unless `repair` is called."""
        return tuple(
            finding
            for name, values in self._plain.items()
            for finding in examine(values.dropna(), self._kind_of(str(name)))
        )

    @property
    def notes(self) -> list[str]:
        """What was assumed, dropped or suspected, in sentences."""
        return [*self._assumptions, *(finding.message for finding in self.findings)]

    @property
    def _guesses(self) -> list[str]:
        """What the reader said of the kind, if nothing in the file stated it."""
        return [note for note in self.history if f"{GUESSED_KIND} {KINDS[self.kind]}" in note]

    def _notices(self, since: Any = None) -> list[Notice]:
        """The doubts about figures that are made from the values `since` that label."""
        findings = [Notice(finding._rank(since), finding.message) for finding in self.findings]
        return findings + with_rank(Rank.KIND, self._guesses[:1])

    def _as_kind(self, kind: Kind) -> "Dataset":
        """With a guessed kind confirmed, or changed to prices or levels."""
        history = [note for note in self.history if note not in self._guesses]
        history.append(f"The values are {KINDS[kind]}, as was stated.")
        stated = replace(self, history=tuple(history))
        return stated._with_kinds(dict.fromkeys(self._named(self.kind), kind))

    @cached_property
    def _assumptions(self) -> list[str]:
        return [*self.history, *self._rhythms(), *self._alignment()]

    def _rhythms(self) -> list[str]:
        by_rhythm: dict[str, list[str]] = {}
        for name in self.names if self.values.isna().any(axis=None) else []:
            own = frequency(self.values[name].dropna().index)
            if own.periods_per_year and own.name != "irregular":
                yearly = f", {own.periods_per_year:g} a year" if own.name == "daily" else ""
                by_rhythm.setdefault(own.name + yearly, []).append(name)
        if len(by_rhythm) < 2:
            return []
        parts = "; ".join(f"{listing(names, 3)}: {rhythm}" for rhythm, names in by_rhythm.items())
        return [
            f"The frequencies differ ({parts}). Together, the series are only as frequent as the "
            "slowest."
        ]

    def _alignment(self) -> list[str]:
        known = self.values.notna()
        common = known.index[known.all(axis=1)]
        if len(common) < min(2, len(known)):
            return ["The series have no stretch of dates in common: use them one at a time."]
        if self.kind == "levels" or len(common) == len(known):
            return []
        skipped, outside = (
            len(known.loc[common[0] : common[-1]]) - len(common),
            len(known) - len(common),
        )
        unit = "date" if self.dated else "row"
        parts = []
        if skipped:
            parts.append(f"{count(skipped, unit)} on which one has no value")
        if outside > skipped:
            parts.append(f"{count(outside - skipped, unit)} outside that range")
        return [
            f"Used together, the series run from {label(common[0])} to {label(common[-1])}, "
            f"leaving out {listing(parts)}. Each one alone keeps its full history, and a portfolio "
            "has a calendar of its own."
        ]

    @property
    def _plain(self) -> pd.DataFrame:
        """The values, with any returns as simple ones in fractions. Beside prices they are so."""
        if self.kind != "returns":
            return self.values
        levels = self.values[self._named("levels")]
        return as_fractions(self.values, self.unit, self.compounding).assign(**levels)

    def _as_written(self, fractions: pd.DataFrame) -> pd.DataFrame:
        values = pd.DataFrame(np.log1p(fractions)) if self.compounding == "log" else fractions
        return values * PER_WHOLE[self.unit or "fraction"]

    def _refuse(self, bad: pd.DataFrame, what: str, remedy: str) -> None:
        if bad.any(axis=None):
            name = bad.any().idxmax()
            raise InputError(f"{name} has {what} on {label(bad[name].idxmax())}. {remedy}")

    def _simple_returns(self, values: pd.DataFrame) -> pd.DataFrame:
        """Of these prices, each from the series' own last one; or the returns as they were read."""
        if self.kind == "levels":
            raise InputError(
                "These values are plain levels, not prices, so they have no returns. Load prices "
                "or returns; if a file's prices were misread, set its kind."
            )
        if self.kind == "returns":
            simple = self._plain
            self._refuse(simple < -1, "a loss of more than 100%", "Check the unit and the kind.")
            return simple
        remedy = "A return is undefined there: drop that date, or use a range without it."
        self._refuse(values <= 0, "a price that is not positive", remedy)
        before = values.ffill().shift()
        return (values - before) / before

    def _by_kind(self) -> list["Dataset"]:
        """A dataset for each kind of series."""
        if not self.kinds:
            return [self]
        return [self.select(names) for kind in KINDS if (names := self._named(kind))]

    def _own_returns(self) -> pd.DataFrame:
        """Of the series that have any, each on its own dates."""
        parts = [part for part in self._by_kind() if part.kind != "levels"] or [self]
        returns = pd.concat(
            [part._simple_returns(part.values) for part in parts], axis=1, sort=True
        )
        return returns[self._named("prices", "returns")]

    def _logged(self, simple: pd.DataFrame) -> pd.DataFrame:
        self._refuse(simple <= -1, "a loss of 100%", "It has no log return.")
        return pd.DataFrame(np.log1p(simple))

    def returns(self, log: bool = False) -> pd.DataFrame:
        """Returns as fractions, between the dates on which every series has a value.

        A move across another market's holiday is kept whole, and no zero return is invented.

        Parameters
        ----------
        log : bool, default False
            Give log returns instead of simple ones.

        Returns
        -------
        DataFrame
            A column for each series that is not of levels, with no missing values. Each return is
            dated by its end.

        Raises
        ------
        InputError
            If the values are levels, a price is not positive, a loss is over 100% (or, with `log`,
            exactly 100%), or the series have too few dates in common.
        """
        if self.kind != "levels" and self._named("levels"):
            return self.select(self._named("prices", "returns")).returns(log)
        if self.kind == "prices" and not self.kinds:
            simple = self._simple_returns(self.values.dropna()).iloc[1:]
        else:
            simple = _on_common_dates(self._own_returns())
        if simple.empty:
            raise InputError("The series have too few dates in common to take returns.")
        return self._logged(simple) if log else simple.copy()

    def select(
        self, series: str | Sequence[str] | None = None, start: Any = None, end: Any = None
    ) -> "Dataset":
        """Some of the series, between two dates. Each keeps its own dates.

        Parameters
        ----------
        series : str or sequence of str, optional
            Their names. By default, all of them.
        start, end : date, str or int, optional
            Both are included: dates such as "2024-01-31", or observation numbers if the data are
            undated. By default, the first and the last.

        Returns
        -------
        Dataset

        Raises
        ------
        InputError
            If a name is unknown, an edge cannot be read, or a series has no value in the range.

        Examples
        --------
        >>> data.sample("airline").select(start="1960-01-01").values.shape
        (12, 1)
        """
        names = (
            self.names if series is None else [series] if isinstance(series, str) else list(series)
        )
        if unknown := [name for name in names if name not in self.names]:
            raise InputError(
                f"No series is named {listing(unknown)}: there are {listing(self.names)}."
            )
        try:
            edges = [
                edge if edge is None else str(edge) if self.dated else int(edge)
                for edge in (start, end)
            ]
            values = self.values.loc[edges[0] : edges[1], list(dict.fromkeys(names))].dropna(
                how="all"
            )
        except (TypeError, ValueError, KeyError):
            kind = "dates such as 2024-01-31" if self.dated else "observation numbers"
            raise InputError(f"The start and the end must be {kind}.") from None
        if values.empty:
            raise InputError("No values are left in that selection.")
        if empty := [name for name in values if values[name].isna().all()]:
            raise InputError(f"There are no values for {listing(empty)} in that range.")
        bars = {
            part: prices.reindex(values.index, columns=kept)
            for part, prices in self.bars.items()
            if (kept := [name for name in values if name in prices])
        }
        selected = replace(self, values=values, bars=bars)
        return selected._with_kinds({}) if self.kinds else selected

    def resample(self, to: str) -> "Dataset":
        """The data at a lower frequency, dated by each period's last date.

        Prices keep their last value, returns are compounded, and levels are averaged. A last
        period that the data do not finish is left out.

        Parameters
        ----------
        to : {"daily", "weekly", "monthly", "quarterly", "yearly"}
            The new frequency.

        Returns
        -------
        Dataset
            This same one, if it already has that frequency.

        Raises
        ------
        InputError
            If the data have no dates, are less frequent than `to`, or would be left with fewer than
            two periods of some series.
        """
        check_choice("The frequency", to, _PERIODS)
        index = self.values.index
        if not isinstance(index, pd.DatetimeIndex):
            raise InputError("These data have no dates, so they cannot be resampled.")
        own = frequency(index)
        if to == own.name:
            return self
        periods = index.to_period(
            "W-SUN" if to == "weekly" and own.periods_per_year == 365 else _PERIODS[to]
        )
        if periods.is_unique:
            raise InputError(f"{own.name.capitalize()} data cannot be made {to}.")
        values, ends = self._by_period(periods), index[~periods.duplicated(keep="last")].normalize()
        values.index = ends
        how = {"prices": "last price", "returns": "compounded return", "levels": "mean"}[self.kind]
        note = f"Resampled to {to}: the {how} of each period."
        if future_index(index, 1).to_series().dt.to_period(periods.freq).iloc[0] == periods[-1]:
            note += f" The last one is left out, as the data stop part-way, on {label(index[-1])}."
            values = values.iloc[:-1]
        if self.kind != "prices":
            note += " The first one may be incomplete."
        if values.count().min() < 2:
            raise InputError(f"Some series have fewer than two whole periods when made {to}.")
        values = values.dropna(how="all")
        bars = {part: self._bar_by_period(part, periods).set_axis(ends) for part in self.bars}
        return replace(self, values=values, bars=bars, history=(*self.history, note)).select()

    def _bar_by_period(self, part: str, periods: pd.PeriodIndex) -> pd.DataFrame:
        """In the shares of each period's end, so that a split inside it is no range."""
        prices = self.bars[part].reindex(self.values.index)
        if part != "close" and "close" in self.bars:
            adjustment = (self.values / self.bars["close"]).reindex_like(prices).ffill()
            prices *= (adjustment / adjustment.groupby(periods).transform("last")).fillna(1.0)
        return prices.groupby(periods).agg(_OF_A_PERIOD[part])

    def _by_period(self, periods: pd.PeriodIndex) -> pd.DataFrame:
        """Beside prices or returns, a level keeps its last value too, so that the dates agree."""
        groups = self.values.groupby(periods)
        values = groups.mean() if self.kind == "levels" else groups.last()
        if names := self._named("returns"):
            growth = (1 + self._plain[names]).groupby(periods).prod(min_count=1)
            values[names] = self._as_written(growth - 1)
        return values

    def repair(self, finding: Finding) -> "Dataset":
        """Apply the remedy that a finding offers.

        Parameters
        ----------
        finding : Finding
            One of `findings`.

        Returns
        -------
        Dataset
            With the change recorded in its `history`.

        Raises
        ------
        InputError
            If the finding is not this dataset's, or its remedy would leave fewer than two values.
        """
        if finding not in self.findings:
            raise InputError("That finding is not one of this dataset's.")
        values = self.values.copy()
        values[finding.series] = finding._apply(values[finding.series])
        if values[finding.series].count() < 2:
            raise InputError(f"That remedy would leave nothing of {finding.series}.")
        note = f"{finding.series} was changed on request. {finding.remedy}."
        bars = {part: prices.reindex(values.index) for part, prices in self.bars.items()}
        for prices in (prices for prices in bars.values() if finding.series in prices):
            prices[finding.series] = finding._apply(prices[finding.series])
        return replace(self, values=values, bars=bars, history=(*self.history, note)).select()
