"""Where a portfolio's risk comes from, and what each way of joining its positions makes of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from .. import charts, portfolio, risk
from .._format import listing, number, percent
from .._notices import Rank, with_rank
from .._types import Progress
from ..risk.internal import TITLES, catalog, model_under, short_name
from . import book, value_at_risk
from .blocks import Block, Caption, Chart, Column, Metric, Metrics, Table
from .digits import every_digit
from .position_risk import PositionRisk
from .scripts import call
from .section import Section
from .tables import by_position, or_blank, share

_COMPARED = {"normal": "Sample covariance", "riskmetrics": "EWMA covariance"} | {
    name: TITLES[name]
    for name in ("dcc", "historical", "filtered", "joint-filtered", "copula", "dynamic-copula")
}


def largest_parts(report: PositionRisk) -> str:
    """A sentence, or nothing if there is one position or the VaR cannot be split."""
    shares = (report._components["var"] / report.estimate.var).sort_values(ascending=False)
    if len(shares) == 1 or shares.isna().any() or report.estimate.var <= 0:
        return ""
    main = shares[shares.cumsum().shift(fill_value=0) < 0.6].iloc[:3]
    parts = listing([f"{name} ({percent(part, 0)})" for name, part in main.items()])
    if shares.iloc[-1] < -0.005:
        parts += f", while {shares.index[-1]} lowers it"
    if len(main) == 1:
        return f"The largest part of the VaR comes from {parts}."
    return f"The largest parts of the VaR come from {parts}."


def answer(report: PositionRisk, parts: portfolio.Contributions) -> Iterator[Block]:
    benefit, cards = parts.diversification["var"], value_at_risk.metrics(report)
    text = "The VaRs of the positions taken alone, less the portfolio's."
    figures = percent(benefit), report._money(benefit)
    figures = figures if report.holdings.has_value else (figures[1], "in money")
    cards[2:-1] = [Metric("Diversification benefit", *figures, text)]
    yield f"{report.headline} {largest_parts(report)}"
    yield Metrics(cards, [*report._notices, *with_rank(Rank.CAUTION, report._notes)])
    yield from book.basis(report)


def _sum_of(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """A position that is measured by its changes has no weight."""
    parts = table[["var", "es"]].sum(skipna=False).to_frame(name).T
    return parts.assign(weight=table["weight"].sum(min_count=1))


def position_table(report: PositionRisk, most: int | None = None) -> Table:
    """With `most`, only so many rows: the largest parts of the VaR, and the sum of the others."""
    table = report.holdings.table.join(report._components)
    if most:
        table = table.sort_values("var", key=abs, ascending=False)[["weight", "var", "es"]]
    if most and len(table) > most:
        rest = table.iloc[most - 1 :]
        table = pd.concat([table.iloc[: most - 1], _sum_of(rest, f"{len(rest)} others")])
    if len(table) > 1:
        table = pd.concat([table, _sum_of(table, "Total")])
    columns: dict[str, Column] = {
        name.capitalize(): table[name].fillna("") for name in ("group", "currency") if name in table
    }
    columns |= {
        name.capitalize(): (table[name], or_blank(every_digit(table[name].dropna(), 6)))
        for name in ("quantity", "price")
        if name in table
    }
    columns |= {
        "Weight": (table["weight"], share),
        "Amount": report._in_money(table["weight"]),
        "Part of the VaR": report._in_money(table["var"]),
    }
    if most:
        columns |= {
            "Share of the VaR": (table["var"] / report.estimate.var, share),
            "Part of the ES": report._in_money(table["es"]),
        }
    else:
        del columns["Part of the VaR"]
    lines, notes = report.holdings._lines, []
    if any(line.terms.multiplier for line in lines):
        notes.append("The amount of a future is its exposure, which is no part of the value.")
    if "price" in table and (minor := [line.name for line in lines if line.factor < 1]):
        notes.append(f"The price of {listing(minor)} is in hundredths of its currency.")
    sizes = table["var"].iloc[:-1]  # without the total
    return by_position(columns, "Positions", sizes, ["Weight", "Amount"], notes)


def _parts_table(
    report: PositionRisk, parts: portfolio.Contributions, measure: str, title: str
) -> Table:
    table = parts.table.rename(columns=lambda name: name.removeprefix(f"{measure}_"))
    marginal = table["marginal"].mask(table.index.isin(report.holdings._nominals))
    columns: dict[str, Column] = {
        f"Component {title}": report._in_money(table["component"]),
        "Share": (table["component"] / getattr(parts, measure), share),
        "Marginal, per 100 added": (100 * marginal, partial(number, digits=3)),
        "Incremental": report._in_money(table["incremental"]),
        "Alone": report._in_money(table["alone"]),
    }
    adding = [f"Component {title}", "Share", "Alone"]
    return by_position(columns, f"Contributions to the {title}", table["component"], adding)


def compared_methods(report: PositionRisk, vine: bool) -> dict[str, risk.Method]:
    """The ways to join the positions, with the report's method in its place."""
    own = report.estimate.method
    methods = catalog(model_under(own), report._request.rival_quantile) | {short_name(own): own}
    titles = _COMPARED | {"vine": TITLES["vine"]} if vine else _COMPARED
    return {title: methods[name] for name, title in titles.items()}


def comparison_options(report: PositionRisk) -> dict[str, Any]:
    """The arguments with which `risk.compare` asks the report's question."""
    estimate = report.estimate
    options = {"level": estimate.level, "horizon": estimate.horizon, "window": estimate.nobs}
    return options | {"weights": report.weights, "seed": report.seed}


def methods(report: PositionRisk, vine: pd.DataFrame | None) -> Iterator[Block]:
    table = report.compare().loc[[TITLES[name] for name in _COMPARED]]
    table = pd.concat([table.set_axis(list(_COMPARED.values())), vine])
    yield Chart("VaR and ES by method", charts.method_comparison(table))
    yield value_at_risk.comparison_table(report, table)
    yield Caption(
        "The simulation error is the standard error of the VaR. Pick a method in the sidebar to "
        "split its figure; the Backtest page says which holds up."
    )


def methods_code(report: PositionRisk, vine: bool) -> str:
    options = {"methods": compared_methods(report, vine)} | comparison_options(report)
    table = call("risk.compare", "result.holdings.returns", **options)
    return f"table = {table}\nprint(table.drop(columns='notes').to_string())"


@dataclass(frozen=True)
class Contributions(Section):
    """The positions, each one's part of the VaR and the ES, and the benefit of diversifying."""

    key, title = "contributions", "Positions and contributions"

    def _code(self, report: PositionRisk) -> str:
        return """parts = portfolio.contributions(result.estimate)
print(f"Diversification benefit {parts.diversification['var']:.3%}")
print(parts.table.to_string())"""

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        if len(report.weights) == 1:
            yield from (position_table(report), *book.assumptions(report))
            return
        parts = report.contributions(progress=progress)
        var, es = parts.diversification
        yield (
            "Each taken alone, the positions have VaRs that add up to "
            f"{report._money(parts.var + var)}. Holding them together "
            f"{'takes' if var >= 0 else 'adds'} {report._money(abs(var))} "
            f"{'off' if var >= 0 else 'to'} that, and the benefit on the ES is "
            f"{report._money(es)}. {parts.basis}"
        )
        weighed = replace(parts, table=parts.table.assign(weight=report.holdings.table["weight"]))
        yield Chart("Contributions", charts.contributions(weighed))
        yield from book.contributions_by_label(report)
        yield (
            "Components add up to the total, and a negative one is a hedge. The marginal figure "
            "is for a small purchase. The incremental one is what closing the position would "
            "remove."
        )
        yield _parts_table(report, parts, "var", "VaR")
        yield _parts_table(report, parts, "es", "ES")
        yield from (position_table(report), *book.assumptions(report))
