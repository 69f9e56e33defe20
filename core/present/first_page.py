"""The first page, which is all that a manager reads."""

import math

from .._format import confidence, label, percent
from .._notices import Notice, Rank, texts_of
from . import book, value_at_risk
from .backtest import light_metric
from .blocks import (
    Block,
    Metrics,
    facts,
    grave_blocks,
    warning_blocks,
)
from .contributions import largest_parts, position_table
from .display import summary
from .position_risk import PositionRisk
from .words import volatility_sentence

_ROWS, _DOUBTS, _GRAVE = 6, 3, 5


def _metrics(report: PositionRisk) -> Metrics:
    """As on the pages, but with the money first, and the light in place of the verdict."""
    var, es, *others = value_at_risk.metrics(report)
    if report.backtest:
        title = value_at_risk.backtest_label(report, "Traffic light")
        others[-1] = light_metric(report.backtest.traffic_light, title)
    if report.holdings.has_value:
        var, es = (card._replace(value=card.detail, detail=card.value) for card in (var, es))
    return Metrics([var, es, *others])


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
    return facts(rows, "Key figures", annex=True)


def first_page(report: PositionRisk, noted: bool) -> list[Block]:
    """With `noted`, a later section has all the warnings."""
    warnings = list(texts_of(report._notices, Rank.CAUTION))
    grave = [notice for notice in report._notices if notice.is_grave]
    if noted and len(grave) > _GRAVE + 1:
        grave[_GRAVE:] = [Notice(Rank.DATA, f"{len(grave) - _GRAVE} more are under Data notes.")]
    if noted and len(warnings) > _DOUBTS + 1:
        warnings[_DOUBTS:] = [f"{len(warnings) - _DOUBTS} more are under Data notes."]
    driver = largest_parts(report) or (volatility_sentence(report.fit) if report.fit else "")
    if len(report.weights) == 1 and math.isinf(report.estimate.es):
        driver = f"{driver} The fitted tail is too heavy to have a mean.".strip()
    return [
        f"{report.headline} {driver}".strip(),
        *grave_blocks(grave),
        _metrics(report),
        value_at_risk.verdict(report),
        *book.basis(report),
        position_table(report, _ROWS),
        value_at_risk.loss_chart(report),
        *warning_blocks(warnings),
        _key_figures(report),
    ]


@summary.register
def _report(report: PositionRisk) -> list[Block]:
    return first_page(report, False)
