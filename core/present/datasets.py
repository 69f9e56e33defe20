"""What a dataset holds, how it was read, and what its series look like."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import pandas as pd

from .. import charts, laws
from .._errors import InputError
from .._format import count, label, listing, number, percent
from ..arima.internal import MIN_OBSERVATIONS as ARIMA_OBSERVATIONS
from ..charts.internal import color_of
from ..data import Dataset
from ..data.internal import facts as _facts
from ..data.internal import update_notes
from ..garch.internal import MIN_OBSERVATIONS as GARCH_OBSERVATIONS
from .blocks import Block, Caption, Chart, Heading, Metric, Metrics, Row, table_of, warning_blocks
from .digits import every_digit
from .display import summary

MIN_DESCRIBED = 20
_MOST_DRAWN, _MOST_CORRELATED, _MOST_FILES, _MOST_LISTED = 12, 60, 20, 30


def _metrics(dataset: Dataset) -> Metrics:
    kinds = listing(list(dataset.series["kind"].unique()))
    doubts, periods = len(dataset.findings), dataset.periods_per_year
    common = len(dataset.values.dropna())
    checks = count(doubts, "doubt") if doubts else "Clean", "checked for gaps and jumps"
    if common < 2 <= len(dataset.names):
        checks = "No overlap", "the series have no dates in common"
    return Metrics(
        [
            Metric("Series", f"{len(dataset.names):,}", kinds, "What the values were read as."),
            Metric(
                "Rows",
                f"{len(dataset.values):,}",
                f"{common:,} have all the series",
                "Dates on which at least one series has a value.",
            ),
            Metric(
                "Frequency",
                dataset.frequency.capitalize(),
                f"{periods:,g} values a year" if periods else "not annualised",
                "Read from the dates. It sets how volatility is annualised.",
            ),
            Metric(
                "Checks",
                *checks,
                "Problems suspected in the values. Each has a remedy below.",
            ),
        ]
    )


def answer(dataset: Dataset) -> Iterator[Block]:
    yield f"In use: {dataset.name}. {dataset.description}."
    yield _metrics(dataset)


def addition(before: Dataset, after: Dataset) -> str:
    """What newer files or a download have done to the data."""
    added = [name for name in after.names if name not in before.values]
    sentences = [f"Added: {listing(added)}."] if added else []
    if after.select(before.names).fingerprint != before.fingerprint:
        sentences.append("The data are updated, as the notes below say.")
    if not sentences and after.rates == before.rates:
        return "There is nothing new in that: the data are unchanged."
    return " ".join([*sentences, "Your positions and settings stay."])


def assumptions(dataset: Dataset) -> list[str]:
    """What the latest update did comes first."""
    latest = update_notes(dataset)
    earlier = [note for note in dataset._assumptions if not note.endswith(tuple(latest))]
    return [*latest, *earlier][:_MOST_LISTED]


def shortfall(dataset: Dataset) -> str:
    """Why the data are too short to model, or nothing.

    Plain levels have no risk to measure, and Box-Jenkins models need few of them.
    """
    rows = int(dataset.values.count().max())
    needed = {
        "levels": ARIMA_OBSERVATIONS + 2,
        "returns": GARCH_OBSERVATIONS,
        "prices": GARCH_OBSERVATIONS + 1,
    }[dataset.kind]
    if rows >= needed:
        return ""
    return f"{dataset.name} has only {rows} rows of data, and the models need at least {needed}."


def sketch(dataset: Dataset, choice: str) -> Iterator[Block]:
    """The data as they are read if a question about the file is answered with `choice`."""
    figure = charts.lines(dataset.values.iloc[:, :4], "Value").update_layout(height=200)
    yield Chart(f"The data if the answer is {choice}", figure)


def moves_of(dataset: Dataset, log: bool) -> pd.DataFrame:
    """Each series' returns on its own dates, or the values themselves if they are levels."""
    return dataset.values if dataset.kind == "levels" else _facts.own_returns(dataset, log)


def drawn(dataset: Dataset) -> Dataset:
    """As many of the series as one chart can show."""
    return dataset.select(dataset.names[:_MOST_DRAWN])


def _lines(
    dataset: Dataset,
    frame: pd.DataFrame,
    title: str,
    among: list[str],
    *,
    in_percent: bool = False,
    log_axis: bool = False,
) -> Iterator[Block]:
    """`among` are all the series that were loaded, so that each keeps its colour."""
    if len(dataset.names) > _MOST_DRAWN:
        yield Caption(f"The first {_MOST_DRAWN} series are drawn. Pick others in the sidebar.")
    figure = charts.lines(frame, title, percent=in_percent, among=among)
    yield Chart(title, figure.update_yaxes(type="log" if log_axis else "linear"), frame)


def history(
    dataset: Dataset, among: list[str], rebase: bool = False, log_axis: bool = False
) -> Iterator[Block]:
    if rebase:
        frame, title = _facts.rebased(drawn(dataset)), "Value, rebased to 100"
    else:
        frame, title = (
            drawn(dataset).values,
            "Price" if dataset.kind == "prices" and not dataset.kinds else "Value",
        )
    yield from _lines(dataset, frame, title, among, log_axis=log_axis)
    if rebase and (levels := drawn(dataset)._named("levels")):
        yield from _lines(dataset.select(levels), dataset.values[levels], "Plain levels", among)


def returns(dataset: Dataset, moves: pd.DataFrame, log: bool, among: list[str]) -> Iterator[Block]:
    title = "Log return" if log else "Simple return"
    return _lines(dataset, moves.iloc[:, :_MOST_DRAWN], title, among, in_percent=True)


def drawdown(dataset: Dataset, among: list[str]) -> Iterator[Block]:
    falls = _facts.drawdown(drawn(dataset))
    return _lines(dataset, falls, "Fall from the peak", among, in_percent=True)


def statistics(dataset: Dataset, moves: pd.DataFrame, log: bool) -> Iterator[Block]:
    table, levels = _facts.summary(moves).rename_axis("Series"), dataset.kind == "levels"
    if levels:
        table = table.drop(columns="yearly_sd")
    else:
        table["worst_drawdown"] = _facts.drawdown(dataset).min()
        yield Caption(
            f"Of {'log' if log else 'simple'} returns, each series on its own dates. A normal law "
            "has a skewness and an excess kurtosis of 0."
        )
    write = number if levels else percent
    yield table_of(
        table,
        "Statistics",
        "Series",
        {
            "n": ("Count", "{:,}".format),
            "mean": ("Mean", number if levels else partial(percent, decimals=3)),
            "sd": ("Std. dev.", write),
            "min": ("Lowest", write),
            "max": ("Highest", write),
            "skewness": ("Skewness", "{:.2f}".format),
            "excess_kurtosis": ("Excess kurtosis", "{:.2f}".format),
            "yearly_sd": ("Yearly volatility", partial(percent, decimals=1)),
            "worst_drawdown": ("Worst drawdown", partial(percent, decimals=1)),
        },
    )


def stylised_facts(dataset: Dataset, moves: pd.Series, among: list[str]) -> Iterator[Block]:
    """`moves` are of one series, with at least `MIN_DESCRIBED` values that vary."""
    color, levels = color_of(moves.name, among), dataset.kind == "levels"
    scores, noun = (moves - moves.mean()) / moves.std(), "value" if levels else "return"
    expected = 2 * len(moves) * float(laws.Normal().cdf(-3))
    yield (
        f"{count(int((scores.abs() > 3).sum()), noun)} beyond three standard deviations, where a "
        f"normal law would give {expected:.1f}."
    )
    histogram = charts.histogram(moves, noun.capitalize(), color, percent=not levels)
    yield Row(
        [
            [Chart("Histogram against the normal law", histogram)],
            [Chart("Quantiles against the normal law", charts.qq(scores, laws.Normal(), color))],
        ]
    )
    plain, squares = scores.to_numpy(), scores.to_numpy() ** 2
    panels = {
        f"Autocorrelation of {noun}s": (
            _facts.lagged_correlations(plain, plain),
            "Bars inside the band mean that the direction cannot be told from the past.",
        )
    }
    if not levels:
        panels["Autocorrelation of squares"] = (
            _facts.lagged_correlations(squares, squares),
            "Bars above the band mean that large moves follow large moves: volatility clusters.",
        )
        panels["Leverage correlation"] = (
            _facts.lagged_correlations(plain, squares),
            "A return against later squares. Bars below the band mean that falls raise volatility.",
        )
    columns: list[list[Block]] = []
    for title, (bars, reading) in panels.items():
        figure = charts.correlogram(bars, len(moves), title, color)
        columns.append([Chart(title, figure, bars.to_frame(title)), Caption(reading)])
    yield Row(columns)


def correlations(dataset: Dataset, log: bool) -> Iterator[Block]:
    some = dataset.select(dataset.names[:_MOST_CORRELATED])
    together = some.values.dropna() if some.kind == "levels" else some.returns(log)
    which = "" if some.names == dataset.names else f" for the first {len(some.names)} series"
    yield Caption(
        f"Pearson correlations{which}, on the {count(len(together), 'observation')} that they "
        "share."
    )
    matrix = together.corr()
    yield Chart("Correlations", charts.correlations(matrix), matrix)


def origins(dataset: Dataset) -> Iterator[Block]:
    """How each file was read, and where each series comes from."""
    if dataset.credit:
        yield f"Source: {dataset.credit}"
    for reading in dataset.readings[:_MOST_FILES]:
        facts = (f"{fact.capitalize()}: {value}." for fact, value in reading.facts.items())
        yield " ".join([f"{reading.file}.", *facts])
    table = _facts.extents(dataset).rename_axis("Series")
    read_from = {
        name: (reading.file, column)
        for reading in dataset.readings
        for name, column in reading.columns.items()
    }
    table = table.join(dataset.series.fillna(""))
    table[["file", "column"]] = [read_from.get(name, (dataset.name, name)) for name in table.index]
    yield table_of(
        table,
        "Series",
        "Series",
        {
            "file": ("From", str),
            "column": ("Column", str),
            "kind": ("Kind", str),
            "currency": ("Currency", str),
            "n": ("Values", "{:,}".format),
            "first_date": ("First", label),
            "first_value": ("First value", every_digit(table["first_value"], 8)),
            "last_date": ("Last", label),
            "last_value": ("Last value", every_digit(table["last_value"], 8)),
        },
    )


@summary.register
def _summary(dataset: Dataset) -> Iterator[Block]:
    yield Heading(dataset.name or "Dataset")
    yield f"{dataset.description}."
    yield _metrics(dataset)
    with suppress(InputError):  # a price that is not positive has no return, and a note says so
        some = dataset.select(dataset.names[:_MOST_LISTED])
        yield from statistics(some, moves_of(some, log=False), log=False)
        if some.names != dataset.names:
            yield Caption(f"The first {_MOST_LISTED} of {len(dataset.names):,} series.")
    yield from warning_blocks(dataset.notes[:_MOST_LISTED])
