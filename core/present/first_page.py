"""The first page, which is all that a manager reads."""

import math

from .. import charts
from .._format import confidence, count, label, percent
from .._notices import Notice, Rank, texts_of
from . import words
from .blocks import (
    Block,
    Box,
    Chart,
    Metric,
    Metrics,
    facts,
    grave_blocks,
    warning_blocks,
)
from .position_risk import PositionRisk
from .tables import position_table

_ROWS, _DOUBTS, _GRAVE = 6, 3, 5


def _figures(report: PositionRisk) -> Metrics:
    """As on the pages, but with the money first, and the light in place of the verdict."""
    var, es, *others = words.figures(report)
    if run := report.backtest:
        light = run.traffic_light
        others[-1] = Metric(
            words.backtest_label(report, "Traffic light"),
            words.light_word(light.zone),
            f"{count(light.breaches, 'breach', 'breaches')} in the last {light.days}",
            "",
        )
    return Metrics(
        [*(one._replace(value=one.detail, detail=one.value) for one in (var, es)), *others]
    )


def _key_figures(report: PositionRisk) -> Block:
    found, last = report.estimate, report.estimate.returns.index[-1]
    rows: dict[str, tuple[object, str] | str] = {
        "Data to": (last, label(last)),
        "Forecast from": (found.date, label(found.date)),
        "Forecast to": (found.end_date, label(found.end_date)),
        "Level": (found.level, confidence(found.level)),
        f"Horizon, in {report._unit}s": (found.horizon, str(found.horizon)),
        "Value": (report.holdings.value, report._money(1)),
    }
    for name, loss in (("VaR", found.var), ("ES", found.es)):
        rows |= {
            name: (loss, percent(loss)),
            f"{name} in money": (loss * report.holdings.value, report._money(loss)),
        }
    return facts(rows, "Key figures", annex=True)


def first_page(report: PositionRisk, noted: bool) -> list[Block]:
    """With `noted`, a later section has all the warnings."""
    warnings, run = list(texts_of(report._notices, Rank.CAUTION)), report.backtest
    grave = [notice for notice in report._notices if notice.is_grave]
    if noted and len(grave) > _GRAVE + 1:
        grave[_GRAVE:] = [Notice(Rank.DATA, f"{len(grave) - _GRAVE} more are under Data notes.")]
    if noted and len(warnings) > _DOUBTS + 1:
        warnings[_DOUBTS:] = [f"{len(warnings) - _DOUBTS} more are under Data notes."]
    driver = words.contributors_sentence(report) or (
        words.volatility_sentence(report.fit) if report.fit else ""
    )
    if len(report.weights) == 1 and math.isinf(report.estimate.es):
        driver += " " * bool(driver) + "The fitted tail is too heavy to have a mean."
    return [
        f"{report.headline} {driver}".strip(),
        *grave_blocks(grave),
        _figures(report),
        Box(report.verdict, run.status if run else ""),
        position_table(report, _ROWS),
        Chart("losses", charts.loss_distribution(report.estimate)),
        *warning_blocks(warnings),
        _key_figures(report),
    ]
