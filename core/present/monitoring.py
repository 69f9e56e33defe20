"""What a daily report adds: the limit, the change since the last one, and the record so far."""

import math
from collections.abc import Iterator
from functools import partial

import pandas as pd
from scipy.special import bdtrc

from .. import charts
from .._format import MISSING, confidence, count, label, labels, listing, money, percent
from ..data.internal import update_notes
from .blocks import Block, Box, Caption, Chart, Column, Metric, Metrics, facts, tabulate
from .display import summary
from .past_reports import Change, PastReport
from .position_risk import PositionRisk

_MOVERS, _REPORTS_LISTED, _FEWEST_REPORTS = 10, 20, 5


def _signed(report: PositionRisk, amount: float, currency: str | None = None) -> str:
    """With no more decimals than the VaR has."""
    decimals = 0 if abs(report._var_amount) >= 1000 else None
    return f"{'+' if amount > 0 else ''}{money(amount, currency or report.currency, decimals)}"


def metrics(report: PositionRisk) -> list[Metric]:
    """The use of any limit, and any change."""
    cards = []
    if (usage := report.limit_usage) is not None:
        limit = report._amount(report.limit_amount or 0.0)
        title = "Limit exceeded" if report.exceeds_limit else "Limit used"
        cards.append(Metric(title, percent(usage, 1), f"of {limit}", "The VaR over its limit."))
    if change := report.change:
        since = change.since
        moved = _signed(report, report._var_amount - since.var_amount)
        text = "The VaR less that of the last report."
        cards.append(Metric("Change in the VaR", moved, f"since {label(since.date)}", text))
    return cards


def limit(report: PositionRisk) -> Iterator[Block]:
    """An alarm if the limit is exceeded, and the VaR against that of any benchmark."""
    var, amount = report._var_amount, report.limit_amount
    if amount is not None and report.exceeds_limit:
        stated = report._request.limit
        written = f" ({stated})" if stated and stated.unit != "money" else ""
        yield Box(
            f"The VaR exceeds its limit of {report._amount(amount)}{written} by "
            f"{report._amount(var - amount)}.",
            "failed",
        )
    if benchmark := report.benchmark:
        ratio = report.estimate.var / benchmark.var
        yield (
            f"The VaR is {ratio:.2f} times that of the same value in the "
            f"benchmark, {report._request.benchmark} ({report._money(benchmark.var)})."
        )


def _parts(report: PositionRisk, change: Change) -> dict[str, str]:
    """The first two are measured under the last report's settings, and so in its currency."""
    return {
        "Market": _signed(report, change.market, change.since.currency),
        "Positions": _signed(report, change.positions, change.since.currency),
        "Settings": _signed(report, change.settings),
    }


def _change_sentence(report: PositionRisk, change: Change) -> str:
    since, now, currency = change.since, report._var_amount, report.currency
    parts = change.market, change.positions, change.settings
    causes = [f"{text} from the {cause.lower()}" for cause, text in _parts(report, change).items()]
    causes = [text for text, part in zip(causes, parts, strict=True) if part]
    text = (
        f"Since the report of {label(since.date)}, the VaR has gone from "
        f"{money(since.var_amount, since.currency)} to {report._amount(now)}"
    )
    text += f": {listing(causes)}." if causes else "."
    moved = change.movers["change"].iloc[:3]
    moved = moved[moved.abs() > 0.1 * moved.abs().max()]
    if len(change.movers) > 1 and len(moved) and since.currency == currency:
        movers = [f"{name} ({_signed(report, amount)})" for name, amount in moved.items()]
        text += f" It was moved most by {listing(movers)}."
    return text


def new_breaches(report: PositionRisk) -> pd.Index:
    """The dates of the backtest's breaches since the last report."""
    if not (report.change and report.backtest):
        return pd.Index([])
    breaches = report.backtest.forecasts["breach"]
    return breaches.index[breaches & (breaches.index > report.change.since.date)]


def newly_breached(report: PositionRisk) -> list[PastReport]:
    """The breached reports whose horizon had not ended at the time of the last one."""
    if not report.change:
        return []
    row = partial(report.holdings.calendar.searchsorted, side="right")
    last = row(report.change.since.date)
    breached = [past for past in report.history if past.breached]
    return [past for past in breached if row(past.date) + past.request.horizon > last]


def _breaches(report: PositionRisk) -> Iterator[Block]:
    texts = [
        f"The VaR reported on {label(past.date)}, {money(past.var_amount, past.currency)}, was "
        f"breached: those positions then lost {money(past.loss or 0.0, past.currency)}."
        for past in newly_breached(report)
    ]
    if len(days := new_breaches(report)):
        breaches = count(len(days), "new breach", "new breaches")
        texts.append(f"The backtest of today's positions has {breaches}, on {labels(days)}.")
    if texts:
        yield Box(" ".join(texts), "failed")


def _record(report: PositionRisk) -> Iterator[Block]:
    """An alarm if the reported VaRs were breached too often for chance. Longer horizons overlap."""
    known = report.track_record.dropna(subset="loss")
    if len(known) < _FEWEST_REPORTS:
        return
    breaches, expected = int(known["breach"].sum()), float((1 - known["level"]).sum())
    text = (
        f"Of {count(len(known), 'past report')}, {breaches:,} had the VaR breached, where "
        f"{expected:.2g} would be expected."
    )
    chance = bdtrc(breaches - 1, len(known), expected / len(known))
    is_too_many = chance < 0.01 and known["horizon"].max() == 1
    yield Box(f"{text} That is too many for chance.", "failed") if is_too_many else text


def since_last(report: PositionRisk) -> Iterator[Block]:
    """Any new breach, the change in a sentence, and what the latest update did to the data."""
    if not (change := report.change):
        return
    yield from _breaches(report)
    yield _change_sentence(report, change)
    yield from _record(report)
    if notes := update_notes(report.dataset):
        more = f" {count(len(notes) - 4, 'more note')} on the update." if len(notes) > 4 else ""
        yield Caption(" ".join(notes[:4]) + more)


def _change_blocks(report: PositionRisk, change: Change) -> Iterator[Block]:
    details = (
        "the last positions, on today's data",
        "trades and other changes to them",
        "method, level, horizon and the like",
    )
    cards = zip(_parts(report, change).items(), details, strict=True)
    yield Metrics([Metric(*part, text, "The three add up to the change.") for part, text in cards])
    if len(change.movers) > 1 and change.since.currency == report.currency:
        shares = change.movers.iloc[:_MOVERS] / report.holdings.value
        titles = {"before": "Part of the last VaR", "now": "Part of today's"}
        columns = {title: report._in_money(shares[name]) for name, title in titles.items()}
        columns["Change"] = change.movers["change"].iloc[:_MOVERS], partial(_signed, report)
        yield tabulate("Position", columns, "The positions that moved the VaR most")


def track_record(report: PositionRisk) -> Iterator[Block]:
    """The change in detail, and each VaR as it was reported against what followed."""
    if change := report.change:
        yield from _change_blocks(report, change)
    if len(table := report.track_record) < 2:
        return
    alike = table[table["currency"] == report.currency]
    yield Chart("The reported VaR and what followed", charts.track_record(alike), table)
    if len(alike) < len(table):
        yield Caption("The chart leaves out the reports in another currency.")

    def amounts(name: str, rows: pd.DataFrame) -> Column:
        written = dict(zip(rows[name], map(money, rows[name], rows["currency"]), strict=True))
        return rows[name], lambda amount: MISSING if math.isnan(amount) else written[amount]

    latest = table.iloc[::-1].iloc[:_REPORTS_LISTED]
    columns: dict[str, Column] = {
        "Level": (latest["level"], confidence),
        "Horizon": (latest["horizon"], str),
        "VaR": amounts("var", latest),
        "ES": amounts("es", latest),
        "Then lost": amounts("loss", latest),
        "Breach": latest["breach"].map({True: "Yes", False: "No"}).mask(latest["loss"].isna(), ""),
    }
    yield tabulate("Data to", columns, "The latest reports", source=table)


@summary.register
def _change(change: Change) -> Iterator[Block]:
    yield f"The change in the VaR since the report of {label(change.since.date)}."
    parts = {"Market": change.market, "Positions": change.positions, "Settings": change.settings}
    yield facts({name: (part, money(part)) for name, part in parts.items()}, "Its parts")
