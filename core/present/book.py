"""How a book was put together, and its risk by group and by currency."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from .._format import label, percent
from ..portfolio import Scenario
from ..portfolio.internal import coverage_sentence, currency_sentence
from .blocks import Block, Column, Formats, Table, table_of, tabulate
from .position_risk import PositionRisk
from .tables import share, whole

_LABELS = {"group": "Group", "currency": "Currency"}


def _currency_risk_sentence(report: PositionRisk) -> str:
    if (added := report.currency_risk) is None or math.isnan(added):
        return ""
    var = report.estimate.var
    hedged = f"with every currency hedged, it would be {report._money(var - added)}"
    if added < 0 or var <= 0:
        return f"Currencies take {report._money(-added)} off the VaR: {hedged}."
    return (
        f"Currency risk is {report._money(added)} of the VaR ({percent(added / var, 0)}): {hedged}."
    )


def basis(report: PositionRisk) -> Iterator[str]:
    """The base currency, the rates, the currency risk and the coverage; for a plain book, none."""
    book = report.holdings
    sentences = [currency_sentence(book), _currency_risk_sentence(report)]
    if book.positions.terms and not book._left_out:  # or else a warning has it
        sentences.append(coverage_sentence(book))
    if any(sentences):
        yield " ".join(filter(None, sentences))


def _labels(report: PositionRisk) -> dict[str, pd.Series]:
    """Those in which the positions differ."""
    labels = {by: report.holdings.labels(by) for by in _LABELS}
    return {by: column for by, column in labels.items() if column.nunique() > 1}


def contributions_by_label(report: PositionRisk) -> Iterator[Table]:
    for by in _labels(report):
        table = report.contributions_by(by)
        columns: dict[str, Column] = {
            "Amount": report._in_money(table["weight"]),
            "Part of the VaR": report._in_money(table["var"]),
            "Share of the VaR": (table["var"] / report.estimate.var, share),
            "Part of the ES": report._in_money(table["es"]),
        }
        yield tabulate(_LABELS[by], columns, f"Contributions by {by}")


def losses_by_label(report: PositionRisk, scenarios: Sequence[Scenario]) -> Iterator[Table]:
    for by, labels in _labels(report).items():
        columns = {
            scenario.name: report._in_money(
                scenario.table["loss"].groupby(labels, sort=False).sum()
            )
            for scenario in scenarios
        }
        yield tabulate(_LABELS[by], columns, f"Stress losses by {by}")


def assumptions(report: PositionRisk) -> Iterator[Block]:
    """Tables of the exchange rates, the filled holdings and the lines that are left out."""
    book = report.holdings
    if book._rates:
        used = {code: rate.values.loc[: book.calendar[-1]] for code, rate in book._rates.items()}
        rows = {
            code: (known.iloc[-1], known.index[-1], book.rate_sources[code])
            for code, known in used.items()
            if len(known)
        }
        rates = pd.DataFrame.from_dict(rows, "index", columns=["rate", "date", "source"])
        formats: Formats = {
            "rate": (f"One unit, in {book.currency}", "{:.6g}".format),
            "date": ("On", label),
            "source": ("From", str),
        }
        yield table_of(rates, "Exchange rates", "Currency", formats)
    if len(book.filled):
        formats = {
            "share": ("Share of the book", share),
            "periods": ("Returns filled", whole),
            "why": ("Because it", str),
            "by": ("Filled by", str),
        }
        note = (
            "A backtest fills a gap from the past only. Before a holding has prices, it takes the "
            "moves of its proxy, or those of another holding drawn for each day."
        )
        yield table_of(book.filled, "Filled holdings", "Position", formats, notes=[note])
    if book._left_out:
        amounts = pd.Series(book._left_out)
        yield tabulate("Line", {"Amount": (amounts, report._amount)}, "Lines left out")
