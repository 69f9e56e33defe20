"""The report: a position's risk, and the forms in which it is written."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from datetime import date, datetime
from typing import Any

from .. import __version__
from .._display import Displayed
from .._errors import QuantailError
from .._format import label
from .._types import Progress
from ..portfolio import crises
from ..present import monitoring
from ..present.blocks import Box, Document, Part, for_print
from ..present.first_page import first_page
from ..present.position_risk import PositionRisk
from ..present.registry import DEFAULT, Sections, chosen
from ..present.section import Section
from ..risk import Backtest
from ._annex import with_annex

_FIGURES = (
    "level",
    "horizon",
    "date",
    "end_date",
    "var",
    "es",
    "value",
    "var_amount",
    "es_amount",
    "volatility",
    "nobs",
    "paths",
    "simulation_error",
)


def plain(value: object) -> Any:
    """Labels and numbers as JSON can hold them: null for no number, and "infinite" as a word."""
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, datetime):
        return label(value)
    item = value.item() if hasattr(value, "item") else value
    if isinstance(item, float) and not math.isfinite(item):
        return None if math.isnan(item) else "infinite"
    return item


def backtest_dict(run: Backtest) -> dict[str, Any]:
    names = (
        "status",
        "horizon",
        "window",
        "expanding",
        "days",
        "breaches",
        "expected_breaches",
        "failures",
        "fallbacks",
        "verdict",
        "warnings",
    )
    figures = {name: getattr(run, name) for name in names} | {
        "tests": [asdict(test) for test in run.tests],
        "traffic_light": asdict(run.traffic_light),
        "losses": run.losses.mean(skipna=False).to_dict(),
    }
    return plain(figures)


def _monitoring_dict(report: PositionRisk) -> dict[str, Any]:
    change, benchmark, worst = report.change, report.benchmark, report.stressed_var
    named = crises(report.holdings.returns, report.weights)
    figures: dict[str, Any] = dict.fromkeys(["limit", "benchmark", "change", "last_report"]) | {
        "horizons": {
            horizon: {name: getattr(estimate, name) for name in ("var", "es")}
            for horizon, estimate in report._by_horizon.items()
        },
        "stressed_var": worst and asdict(worst),
        "crises": {crisis.name: crisis.loss for crisis in named},
        "history": report.track_record.reset_index().to_dict("records"),
    }
    if report.limit_amount is not None:
        figures["limit"] = {
            "amount": report.limit_amount,
            "usage": report.limit_usage,
            "exceeded": report.exceeds_limit,
        }
    if benchmark:
        figures["benchmark"] = {
            "series": report._request.benchmark,
            "var_amount": benchmark.var_amount,
            "ratio": report.estimate.var / benchmark.var,
        }
    if change:
        figures["change"] = {
            name: getattr(change, name) for name in ("market", "positions", "settings")
        }
        figures["last_report"] = {
            "date": change.since.date,
            "var_amount": change.since.var_amount,
            "movers": change.movers.to_dict("index"),
            "breached_reports": [past.date for past in monitoring.newly_breached(report)],
            "new_breaches": list(monitoring.new_breaches(report)),
        }
    return figures


def _written(
    report: PositionRisk, sections: Sequence[Section], progress: Progress | None
) -> Document:
    """A section that cannot be computed says why, and the others stand."""
    parts, left_out = [Part("Summary", first_page(report, sections))], []
    if record := list(monitoring.track_record(report)):
        parts.append(Part("Since the last report", record))
    for done, section in enumerate(sections):

        def inner(steps: int, total: int, done: int = done) -> None:
            if progress:
                progress(100 * done + 100 * steps // total, 100 * len(sections))

        inner(0, 1)
        try:
            parts.append(Part(section.title, list(for_print(section._blocks(report, inner)))))
        except QuantailError as error:
            parts.append(Part(section.title, [Box(f"This section could not be made. {error}")]))
            left_out.append(f"The section {section.title} could not be made. {error}")
    parts, request = with_annex(parts), report._request
    subtitle = f"{report.dataset.name}, data to {label(report.estimate.returns.index[-1])}"
    if request.author:
        subtitle += f". Prepared by {request.author}"
    footer = f"Written by Quantail {__version__} on {date.today().isoformat()}."
    title = request.title or "Value at Risk report"
    return Document(title, subtitle.removeprefix(", "), footer, parts, left_out)


@dataclass(frozen=True, eq=False)
class Report(Displayed, PositionRisk):
    """The risk of a position, which can be written as HTML, PDF, Excel or JSON.

    Attributes
    ----------
    dataset : data.Dataset
        The series that are held, and their proxies.
    holdings : portfolio.Book
        The positions' weights, value and returns, and all that was assumed about them.
    estimate : risk.RiskEstimate
        The VaR and the ES.
    backtest : risk.Backtest or None
        Of the one-period VaR. None if the data are too short.
    fit : garch.GarchFit or None
        The method's GARCH model or, to describe the volatility, the default one.
    """

    _sections: tuple[Section, ...] = field(default=DEFAULT, repr=False, kw_only=True)

    def _document(self, sections: Sections = None, progress: Progress | None = None) -> Document:
        picked = self._sections if sections is None else chosen(sections)
        return self._later.once(
            ("document", picked, self._key), lambda: _written(self, picked, progress)
        )

    def to_html(self, sections: Sections = None) -> str:
        """One self-contained page, which needs no network.

        Parameters
        ----------
        sections : iterable of str or sections.Section, optional
            What follows the first page. By default the usual seven, or those of the workspace.

        Raises
        ------
        InputError
            If a name is not the `key` of a section.
        """
        from ._html import render

        return render(self._document(sections))

    def to_pdf(self, sections: Sections = None) -> bytes:
        """The content of `to_html` without its script, as the bytes of an A4 file.

        Parameters
        ----------
        sections : iterable of str or sections.Section, optional
            What follows the first page. By default the usual seven, or those of the workspace.

        Raises
        ------
        InputError
            If a name is not the `key` of a section.
        """
        from ._pdf import render

        return render(self._document(sections))

    def to_excel(self, sections: Sections = None) -> bytes:
        """The same content as `to_html`, and the forecasts and data, as an .xlsx workbook.

        Parameters
        ----------
        sections : iterable of str or sections.Section, optional
            What follows the first page. By default the usual seven, or those of the workspace.

        Raises
        ------
        InputError
            If a name is not the `key` of a section.
        """
        from ._excel import render

        return render(self._document(sections))

    def to_dict(self) -> dict[str, Any]:
        """The figures, ready for JSON. Losses are fractions of the value; amounts are money."""
        estimate, run, fit = self.estimate, self.backtest, self.estimate.fit
        book = self.holdings
        return {
            "version": __version__,
            "data": self.dataset.name,
            "weights": dict(self.weights),
            "method": estimate.method.label,
            **{name: plain(getattr(estimate, name)) for name in _FIGURES},
            "currency": self.currency,
            "seed": self.seed,
            "model": fit
            and {"params": fit.params.to_dict(), "loglik": fit.loglik, "converged": fit.converged},
            "fingerprint": self.dataset.fingerprint,
            "contributions": plain(self.contributions().table.to_dict("index")),
            **{
                f"by_{name}": plain(self.contributions_by(name).to_dict("index"))
                for name in ("group", "currency")
            },
            "currency_risk": plain(self.currency_risk),
            "rates": book.rate_sources,
            "filled": plain(book.filled.to_dict("index")),
            "coverage": None if any(map(math.isnan, book._left_out.values())) else book.coverage,
            "lines_left_out": plain(book._left_out),
            "comparison": plain(self.comparison.to_dict("index")),
            "interval": (span := self.interval()) and plain(asdict(span)),
            **plain(_monitoring_dict(self)),
            "backtest": run and backtest_dict(run),
            "headline": self.headline,
            "verdict": self.verdict,
            "warnings": list(self.warnings),
            "grave_warnings": [notice.text for notice in self._notices if notice.is_grave],
            "notes": self.notes,
        }
