"""The first page, which is all that a committee reads."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from .._format import confidence, count, label, labels, percent
from .._notices import Notice, Rank, texts_of
from . import book, monitoring, stress, value_at_risk
from .backtest import light_metric, outcomes
from .blocks import (
    Block,
    Box,
    Chart,
    Column,
    Metrics,
    Table,
    facts,
    grave_blocks,
    tabulate,
    warning_blocks,
)
from .contributions import largest_parts, position_table
from .display import summary
from .position_risk import PositionRisk
from .section import Section
from .words import volatility_sentence

_ROWS, _DOUBTS, _GRAVE, _BREACHES = 6, 3, 5, 5


def _metrics(report: PositionRisk) -> Metrics:
    """As on the pages, but with the money first, and the light in place of the verdict."""
    var, es, *volatility, backtest = value_at_risk.metrics(report)
    if report.backtest:
        title = value_at_risk.backtest_label(report, "Traffic light")
        backtest = light_metric(report.backtest.traffic_light, title)
    if report.holdings.has_value:
        var, es = (card._replace(value=card.detail, detail=card.value) for card in (var, es))
    return Metrics([var, es, *(monitoring.metrics(report) or volatility), backtest])


def _horizons_table(report: PositionRisk) -> Table:
    rows = {
        count(horizon, report._unit): (estimate.var, estimate.es)
        for horizon, estimate in report._by_horizon.items()
    }
    if worst := report.stressed_var:
        span = " to ".join(map(label, (worst.start, worst.end)))
        rows[f"1 {report._unit}, in the worst 250 {report._unit}s ({span})"] = worst.var, worst.es
    losses = pd.DataFrame.from_dict(rows, "index", columns=["VaR", "ES"])
    columns: dict[str, Column] = {}
    for name, shares in losses.items():
        columns[str(name)] = report._in_money(shares)
        if report.holdings.has_value:
            columns[f"{name} in %"] = shares, percent
    return tabulate("Horizon", columns, f"VaR and ES at {confidence(report.estimate.level)}")


def _verdict(report: PositionRisk) -> Box:
    """With the dates of the breaches that the traffic light counts."""
    box, run = value_at_risk.verdict(report), report.backtest
    recent = run.forecasts.iloc[-run.traffic_light.days :] if run else pd.DataFrame({"breach": []})
    if not len(days := recent.index[recent["breach"].astype(bool)]):
        return box
    dates = labels(days[::-1], _BREACHES)
    return Box(f"{box.text} Breaches in the last {len(recent)}: {dates}.", box.status)


def _key_figures(report: PositionRisk) -> Block:
    estimate, last = report.estimate, report.estimate.returns.index[-1]
    rows: dict[str, tuple[object, str] | str] = {
        "Data to": (last, label(last)),
        "Forecast from": (estimate.date, label(estimate.date)),
        "Forecast to": (estimate.end_date, label(estimate.end_date)),
        "Level": (estimate.level, confidence(estimate.level)),
        f"Horizon, in {report._unit}s": (estimate.horizon, str(estimate.horizon)),
        "Value": (report.holdings.value, report._money(1)),
    }
    for name, loss in (("VaR", estimate.var), ("ES", estimate.es)):
        rows |= {
            name: (loss, percent(loss)),
            f"{name} in money": (loss * report.holdings.value, report._money(loss)),
        }
    if (limit := report.limit_amount) is not None:
        rows["Limit"] = limit, report._amount(limit)
    return facts(rows, "Key figures", annex=True)


def _basis(report: PositionRisk) -> Iterator[str]:
    estimate, stated = report.estimate, list(book.basis(report))
    text = f"Method: {estimate.method.label}, on {count(estimate.nobs, 'return')}."
    if report.currency and not report.holdings._rates:  # or else the book's sentences name it
        text += f" Amounts are in {report.currency}."
    yield " ".join([text, *stated])


def _charts(report: PositionRisk) -> Iterator[Chart]:
    """A page on one position has room for a second."""
    charts = [value_at_risk.loss_chart(report)]
    if report.backtest and len(report.weights) == 1 and not report.change:
        charts.append(replace(outcomes(report.backtest), source=None))
    for chart in charts:
        chart.figure.update_layout(height=250)
        yield chart


def first_page(report: PositionRisk, sections: Sequence[Section] = ()) -> list[Block]:
    """`sections` are those that follow it."""
    noted = any(section.key == "data" for section in sections)
    warnings = list(texts_of(report._notices, Rank.CAUTION))
    grave = [notice for notice in report._notices if notice.is_grave]
    if noted and len(grave) > _GRAVE + 1:
        grave[_GRAVE:] = [Notice(Rank.DATA, f"{len(grave) - _GRAVE} more are under Data notes.")]
    if noted and len(warnings) > _DOUBTS + 1:
        warnings[_DOUBTS:] = [f"{len(warnings) - _DOUBTS} more are under Data notes."]
    driver = largest_parts(report) or (volatility_sentence(report.fit) if report.fit else "")
    if len(report.weights) == 1 and math.isinf(report.estimate.es):
        driver = f"{driver} The fitted tail is too heavy to have a mean.".strip()
    tests = next((section for section in sections if isinstance(section, stress.Stress)), None)
    return [
        f"{report.headline} {driver}".strip(),
        *grave_blocks(grave),
        _metrics(report),
        *monitoring.limit(report),
        *monitoring.since_last(report),
        _horizons_table(report),
        *stress.worst_loss(report, tests),
        _verdict(report),
        position_table(report, _ROWS),
        *_charts(report),
        *_basis(report),
        *warning_blocks(warnings),
        _key_figures(report),
    ]


@summary.register
def _report(report: PositionRisk) -> list[Block]:
    return first_page(report)
