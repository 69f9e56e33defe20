"""The VaR and ES of a position, how they were made, and what other methods give."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from .. import charts
from .._calendar import frequency
from .._format import MISSING, confidence, count, label, listing, money, percent
from .._notices import Rank, texts_of
from .._types import Progress
from ..charts.internal import BLUE
from ..garch.internal import meaning
from ..risk import RiskEstimate
from ..risk.internal import TITLES, JointMethod, MedianOutlook, no_interval, short_name
from .blocks import Block, Box, Bullets, Caption, Chart, Column, Metric, Metrics, Table, tabulate
from .display import summary
from .position_risk import PositionRisk
from .scripts import call
from .section import Section
from .specs import source
from .tables import noted, parameter_table
from .words import volatility_figure, volatility_sentence


def _loss_metrics(estimate: RiskEstimate, currency: str = "") -> list[Metric]:
    unit = frequency(estimate.returns.index).unit
    span = f"{confidence(estimate.level)}, {count(estimate.horizon, unit)}"
    tail = confidence(1 - estimate.level)
    losses = {
        "VaR": (estimate.var, f"Value at Risk: the loss that is exceeded {tail} of the time."),
        "ES": (estimate.es, "Expected shortfall: the average loss when the VaR is exceeded."),
    }
    return [
        Metric(
            f"{name} ({span})",
            percent(loss),
            money(loss * estimate.value, currency) if estimate.value else "of the value",
            text,
        )
        for name, (loss, text) in losses.items()
    ]


def backtest_label(report: PositionRisk, title: str) -> str:
    """A label that cannot pass the one-period backtest off as that of a longer horizon."""
    return title if report.estimate.horizon == 1 else f"{title}, 1-{report._unit} VaR"


def metrics(report: PositionRisk) -> list[Metric]:
    """The VaR, the ES, any volatility, and last the backtest."""
    estimate, run = report.estimate, report.backtest
    cards = _loss_metrics(estimate, report.currency)
    if not report.holdings.has_value:
        cards = [card._replace(value=card.detail, detail="in money") for card in cards]
    elif report.fit:
        volatility = volatility_figure(report.fit)
        if estimate._spec.time_of_day is not None:
            next_bar = f"{percent(estimate.volatility)} in the next bar"
            volatility = volatility._replace(detail=next_bar)
        cards.append(volatility)
    text = (
        f"How often the loss exceeded the one-{report._unit} VaR that this method would have given."
    )
    if run is None:
        return [*cards, Metric("Backtest", "None", "too little data", text)]
    detail = f"{count(run.breaches, 'breach', 'breaches')}, {run.expected_breaches:.3g} expected"
    return [
        *cards,
        Metric(backtest_label(report, "Backtest"), run.status.capitalize(), detail, text),
    ]


def answer(report: PositionRisk) -> tuple[str, Metrics]:
    return report.headline, Metrics(metrics(report), report._notices)


def verdict(report: PositionRisk) -> Box:
    return Box(report.verdict, report.backtest.status if report.backtest else "")


def volatility(report: PositionRisk, color: str = BLUE, height: int = 300) -> Iterator[Block]:
    if report.fit:
        yield volatility_sentence(report.fit)
    if report.fit and report.holdings.has_value:
        chart = charts.volatility_history(report.fit, color).update_layout(height=height)
        yield Chart("Volatility against its history", chart)


def _members_sentence(estimate: RiskEstimate, outlook: MedianOutlook) -> str:
    titles = [TITLES[short_name(member) or ""] for member in outlook.members]
    if estimate.horizon > 1:
        return f"On each path, a return is the median of those of {listing(titles)}."
    parts = [
        f"{title} ({percent(estimate._spec.answer(member, own)[0])})"
        for title, (member, own) in zip(titles, outlook.members.items(), strict=True)
    ]
    return f"Its VaR is the median of {listing(parts)}."


def method_sentence(estimate: RiskEstimate) -> str:
    index = estimate.returns.index
    sentences = [
        f"{estimate.method.label}, estimated on {count(estimate.nobs, 'return')} from "
        f"{label(index[0])} to {label(index[-1])}."
    ]
    if isinstance(outlook := estimate._outlook, MedianOutlook):
        sentences.append(_members_sentence(estimate, outlook))
    if list(estimate._position.weights) != [1.0] and not isinstance(estimate.method, JointMethod):
        sentences.append(
            "These are the returns of the position itself, so a loss is negative whichever way it "
            "is held."
        )
    if estimate.paths:
        sentences.append(
            f"The figures come from {estimate.paths:,} simulated paths (seed "
            f"{estimate._spec.seed}), which leaves a standard error of "
            f"{percent(estimate.simulation_error)} in the VaR."
        )
    return " ".join(sentences)


def loss_chart(report: PositionRisk, color: str = BLUE) -> Chart:
    in_money = not report.holdings.has_value
    return Chart(
        "The law of the loss", charts.loss_distribution(report.estimate, color, in_money=in_money)
    )


def distribution(report: PositionRisk, color: str) -> Iterator[Block]:
    yield loss_chart(report, color)
    yield Caption(f"{method_sentence(report.estimate)} {report.estimate.method.description}")


def comparison_table(report: PositionRisk, table: pd.DataFrame) -> Table:
    """Of `risk.compare`. Intervals take the place of the money, for which a page has no room."""
    columns: dict[str, Column] = {}
    has_value = report.holdings.has_value
    for name, title in (("var", "VaR"), ("es", "ES")):
        columns[title] = (table[name], percent) if has_value else report._in_money(table[name])
        if (low := table.get(f"{name}_low")) is None and has_value:
            columns[f"{title} in money"] = report._in_money(table[name])
        elif low is not None:
            write = percent if has_value else report._money
            spans = low.map(write) + " to " + table[f"{name}_high"].map(write)
            columns[f"{title} interval"] = spans.where(low.notna(), MISSING)
    if (errors := table["simulation_error"]).any() and low is None:
        columns["Simulation error"] = errors, lambda error: percent(error) if error > 0 else ""
    return noted(tabulate("Method", columns, "VaR and ES by method", source=table), table["notes"])


def comparison(report: PositionRisk, table: pd.DataFrame, color: str) -> Iterator[Block]:
    yield Chart("VaR and ES by method", charts.method_comparison(table, report.estimate, color))
    write = percent if report.holdings.has_value else report._money
    text = f"The VaR runs from {write(table['var'].min())} to {write(table['var'].max())}."
    if "var_low" in table:
        text += " A bar is a 90% bootstrap interval, which takes its method's assumptions as true."
    yield Caption(text)
    yield comparison_table(report, table)


def _interval_sentence(report: PositionRisk, progress: Progress) -> str:
    if (interval := report.interval(progress=progress)) is None:
        return no_interval(report.estimate.method)
    write = percent if report.holdings.has_value else report._money
    var, es = (" to ".join(map(write, ends)) for ends in (interval.var, interval.es))
    return (
        f"If the method is right, the {confidence(interval.confidence)} bootstrap interval is "
        f"{var} for the VaR, and {es} for the ES."
    )


def report_code(report: PositionRisk) -> str:
    """It leaves the report in `result`."""
    request = report._request
    names = "method", "level", "horizon", "window", "seed"
    options = {name: getattr(request, name) for name in names}
    extras = "rival_quantile", "common_dates", "limit", "benchmark", "title", "author"
    options |= {name: value for name in extras if (value := getattr(request, name))}
    code = f"""positions = {source(report.holdings.positions)}
result = {call("report.build", "dataset", "positions", **options)}
print(result.headline)
print(result.verdict)
print(f'VaR {{result.estimate.var:.2%}}, ES {{result.estimate.es:.2%}}')
"""
    if report.fit:
        code += """yearly = (result.dataset.periods_per_year or 1) ** 0.5
ahead = result.fit.forecast(1)['volatility'].iloc[0]
print(f'Volatility {ahead:.2%}, annualised {yearly * ahead:.1%}')
"""
    if report.backtest:
        code += """run = result.backtest
print(f'Backtest: {run.status}, {run.breaches} breaches, p-value {run.kupiec.p_value:.3f}')
print('Basel light:', run.traffic_light.zone)
"""
    return code


@summary.register
def _estimate(estimate: RiskEstimate) -> Iterator[Block]:
    yield f"From {label(estimate.date)}. {method_sentence(estimate)}"
    yield Metrics(_loss_metrics(estimate), estimate._notices)


@dataclass(frozen=True)
class Method(Section):
    """How the estimate was made, its interval, its GARCH fit, and every other method's figures."""

    key, title = "method", "Method"

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        yield method_sentence(report.estimate)
        yield f"{report.estimate.method.description} {_interval_sentence(report, progress)}"
        yield comparison_table(report, report.compare(progress=progress))
        if fit := report.fit:
            yield from volatility(report)
            yield f"The model is {fit.model.label}, on returns as fractions."
            if report.estimate.fit:
                yield parameter_table(fit.table, "GARCH parameters", meaning)
            else:
                aside = "It only describes the volatility: the VaR does not use it."
                yield " ".join([aside, *fit.warnings])
        if remarks := texts_of(report._notices, Rank.TECHNICAL):
            yield Bullets(remarks)
