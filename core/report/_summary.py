"""The first page, which is all that a manager reads, and the sections after it."""

import math
from collections.abc import Sequence
from datetime import date

from .. import __version__, charts
from .._errors import QuantailError
from .._format import confidence, count, label, percent
from .._notices import Notice, Rank, texts_of
from .._types import Progress
from . import _blocks as words
from ._document import (
    Block,
    Box,
    Chart,
    Document,
    Figure,
    Figures,
    Part,
    doubts,
    facts,
    warning_box,
)
from ._report import Report
from ._tables import position_table
from .sections import Section

_ROWS, _DOUBTS, _GRAVE = 6, 3, 5


def _figures(report: Report) -> Figures:
    """As on the pages, but with the money first, and the light in place of the verdict."""
    var, es, *others = words.figures(report)
    if run := report.backtest:
        light = run.traffic_light
        others[-1] = Figure(
            words.backtest_label(report, "Traffic light"),
            words.light_word(light.zone),
            f"{count(light.breaches, 'breach', 'breaches')} in the last {light.days}",
            "",
        )
    return Figures(
        [*(one._replace(value=one.detail, detail=one.value) for one in (var, es)), *others]
    )


def _key_figures(report: Report) -> Block:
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


def _first_page(report: Report, noted: bool) -> list[Block]:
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
        *warning_box(grave),
        _figures(report),
        Box(report.verdict, run.status if run else ""),
        position_table(report, _ROWS),
        Chart("losses", charts.loss_distribution(report.estimate)),
        *doubts(warnings),
        _key_figures(report),
    ]


def document(
    report: Report, sections: Sequence[Section], progress: Progress | None = None
) -> Document:
    """A section that cannot be computed says why, and the others stand."""
    parts = [Part("Summary", _first_page(report, any(one.key == "data" for one in sections)))]
    left_out = []
    for done, section in enumerate(sections):

        def inner(steps: int, total: int, done: int = done) -> None:
            if progress:
                progress(100 * done + 100 * steps // total, 100 * len(sections))

        inner(0, 1)
        try:
            parts.append(Part(section.title, list(section._blocks(report, inner))))
        except QuantailError as error:
            parts.append(Part(section.title, [Box(f"This section could not be made. {error}")]))
            left_out.append(f"The section {section.title} could not be made. {error}")
    subtitle = (
        f"{report.dataset.name}, data to {label(report.estimate.returns.index[-1])}".removeprefix(
            ", "
        )
    )
    return Document(
        "Value at Risk report",
        subtitle,
        f"Written by Quantail {__version__} on {date.today().isoformat()}.",
        parts,
        left_out,
    )
