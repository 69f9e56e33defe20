"""Results as tables, shared by the pages, the command line and every form of the report."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._format import MISSING, count, grouped, label, number, p_value, percent
from .._results import TestResult
from ..portfolio import Allocation, Contributions, Scenario, WalkForward
from ..portfolio._allocate import OBJECTIVES
from ..risk import Backtest, Leaderboard
from ..risk.backtesting._losses import LOSSES
from .blocks import Column, Table, table_of, tabulate
from .position_risk import PositionRisk
from .words import light_word

share = partial(percent, decimals=1)


def whole(value: float) -> str:
    return MISSING if math.isnan(value) else f"{value:,.0f}"


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """CSV in which no text can be taken for a spreadsheet formula."""

    def safe(cell: object) -> object:
        risky = (
            isinstance(cell, str)
            and re.match(r"\s*[=+\-@]", cell)
            and not re.fullmatch(r"-[\d.,e-]+%?", cell)
        )
        return f"'{cell}" if risky else cell

    frame = frame.rename(columns=safe)
    frame = frame if frame.index.dtype.kind in "iMf" else frame.rename(index=safe)
    frame = frame.apply(lambda column: column if column.dtype.kind in "biMf" else column.map(safe))
    return str(frame.to_csv()).encode("utf-8-sig")


def noted(table: Table, notes: pd.Series) -> Table:
    return replace(table, notes=tuple(grouped({str(name): [text] for name, text in notes.items()})))


def in_money(report: PositionRisk, shares: pd.Series) -> Column:
    return report.holdings.value * shares, report._amount


def comparison_table(report: PositionRisk, table: pd.DataFrame) -> Table:
    """Of `risk.compare`. Intervals take the place of the money, for which a page has no room."""
    columns: dict[str, Column] = {}
    for name, title in (("var", "VaR"), ("es", "ES")):
        columns[title] = table[name], percent
        if (low := table.get(f"{name}_low")) is None:
            columns[f"{title} in money"] = in_money(report, table[name])
        else:
            columns[f"{title} interval"] = (
                low.map(percent) + " to " + table[f"{name}_high"].map(percent)
            ).where(low.notna(), MISSING)
    if table["simulation_error"].any() and low is None:
        columns["Simulation error"] = (
            table["simulation_error"],
            lambda x: percent(x) if x > 0 else "",
        )
    return noted(tabulate("Method", columns), table["notes"])


def _statistic(x: float) -> str:
    return f"{x:,.{2 + (abs(x) < 1)}f}" if abs(x) < 1e9 else number(x)


def table_of_tests(tests: Iterable[TestResult], title: str = "Tests") -> Table:
    rows = {
        test.name: (
            test.statistic,
            test.p_value if pd.notna(test.statistic) else math.nan,
            test.verdict,
        )
        for test in tests
    }
    table = pd.DataFrame.from_dict(rows, "index")
    return tabulate(
        "Test",
        {"Statistic": (table[0], _statistic), "p-value": (table[1], p_value), "Verdict": table[2]},
        title,
    )


def backtest_table(run: Backtest) -> Table:
    light, table = run.traffic_light, table_of_tests(run.tests)
    outcome = (
        f"{light_word(light.zone)}: {count(light.breaches, 'breach', 'breaches')} in the last "
        f"{light.days} forecasts."
    )
    table.shown.loc["Basel traffic light"] = ["", "", outcome]
    table.exact.loc["Basel traffic light"] = pd.Series(
        [math.nan, math.nan, outcome], table.exact.columns
    )
    return table


def leaderboard_table(board: Leaderboard) -> Table:
    table, inside = board.table, board.confidence_set
    objections = [
        ", ".join(
            test.name
            for test in [run.kupiec] * run.kupiec.rejected
            + run._objections[: 1 - run.kupiec.rejected]
        )
        for run in map(board.runs.__getitem__, table.index)
    ]
    columns: dict[str, Column] = {
        "Result": table["status"].str.capitalize(),
        "Breaches": (table["breaches"], whole),
        "Test that objects": pd.Series(objections),
        "Basel light": table["zone"].map(light_word),
        LOSSES[board.loss].capitalize().replace("Fz", "FZ"): (table[board.loss], number),
        "In the best set": pd.Series(np.where(table.index.isin(inside), "Yes", "No")),
        "Mean VaR": (table["mean_var"], percent),
    }
    return noted(tabulate("Method", columns), table["notes"])


def parameter_table(
    estimates: pd.DataFrame, title: str = "Parameters", meaning: Callable[[str], str] | None = None
) -> Table:
    """The `table` of any fit, with whichever errors and p-values it has."""
    if meaning:
        estimates = estimates.assign(
            meaning=[meaning(name).capitalize() for name in estimates.index]
        )
    columns: dict[str, tuple[str, Callable[[Any], str]]] = {
        "meaning": ("Meaning", str),
        "estimate": ("Estimate", number),
        "std_error": ("Standard error", number),
        "robust_std_error": ("Robust standard error", number),
        "p_value": ("p-value", p_value),
    }
    return table_of(estimates, title, "Parameter", columns)


def forecast_table(table: pd.DataFrame, write: Callable[[float], str]) -> Table:
    titles = {
        "median": "Forecast",
        "lower_95": "95% from",
        "lower_80": "80% from",
        "upper_80": "80% to",
        "upper_95": "95% to",
    }
    return tabulate("For", {title: (table[name], write) for name, title in titles.items()})


def position_table(report: PositionRisk, most: int | None = None) -> Table:
    """With `most`, only so many rows: the largest parts of the VaR, and the sum of the others."""
    table = report.holdings.table.join(report._components)
    if most:
        table = table.sort_values("var", key=abs, ascending=False)[["weight", "var", "es"]]
    if most and len(table) > most:
        rest = table.iloc[most - 1 :]
        table = pd.concat(
            [table.iloc[: most - 1], rest.sum(skipna=False).to_frame(f"{len(rest)} others").T]
        )
    if len(table) > 1:
        table = pd.concat(
            [table, table[["weight", "var", "es"]].sum(skipna=False).to_frame("Total").T]
        )
    columns: dict[str, Column] = {
        name.capitalize(): (table[name], lambda x: "" if math.isnan(x) else f"{x:,.7g}")
        for name in ("quantity", "price")
        if name in table
    }
    columns |= {
        "Weight": (table["weight"], share),
        "Amount": in_money(report, table["weight"]),
        "Part of the VaR": in_money(report, table["var"]),
    }
    if most:
        columns |= {
            "Share of the VaR": (table["var"] / report.estimate.var, share),
            "Part of the ES": in_money(report, table["es"]),
        }
    else:
        del columns["Part of the VaR"]
    return tabulate("Position", columns)


def contribution_table(report: PositionRisk, found: Contributions, measure: str) -> Table:
    table, title = (
        found.table.filter(like=f"{measure}_").rename(columns=lambda name: name.partition("_")[2]),
        {"var": "VaR", "es": "ES"}[measure],
    )
    return tabulate(
        "Position",
        {
            f"Component {title}": in_money(report, table["component"]),
            "Share": (table["component"] / getattr(found, measure), share),
            "Marginal, per 100 added": (100 * table["marginal"], partial(number, digits=3)),
            "Incremental": in_money(report, table["incremental"]),
            "Alone": in_money(report, table["alone"]),
        },
        f"Contributions to the {title}",
    )


def windows_table(report: PositionRisk, windows: Sequence[Scenario]) -> Table:
    losses = pd.Series([one.loss for one in windows], pd.Index([one.start for one in windows]))
    columns: dict[str, Column] = {"Loss": (losses, percent), "In money": in_money(report, losses)}
    if windows[0].end != windows[0].start:
        columns = {
            "To": (
                pd.Series([one.end for one in windows], losses.index),
                lambda end: str(end) if not report.dataset.dated else label(end),
            )
        } | columns
    if len(report.weights) > 1:
        worst = [one.table.iloc[one.table["loss"].argmax()] for one in windows]
        columns |= {
            "Largest loss on": pd.Series([str(row.name) for row in worst]),
            "Its move": (pd.Series([row["move"] for row in worst]), percent),
        }
    return tabulate(
        ("From" if "To" in columns else "Date") if report.dataset.dated else "Observation", columns
    )


def scenario_table(report: PositionRisk, scenario: Scenario) -> Table:
    table = scenario.table
    columns: dict[str, Column] = {
        "Amount": in_money(report, table["weight"]),
        "Move": (table["move"], percent),
    }
    if "low" in table:
        columns |= {"90% from": (table["low"], percent), "90% to": (table["high"], percent)}
    return tabulate("Position", columns | {"Loss": in_money(report, table["loss"])})


def allocation_table(found: Sequence[Allocation]) -> Table:
    def column(name: str) -> pd.Series:
        return pd.Series({OBJECTIVES[one.objective]: getattr(one, name) for one in found})

    ratio = partial(number, digits=3)
    columns: dict[str, Column] = {
        "Mean": (column("mean"), partial(percent, decimals=3)),
        "Volatility": (column("volatility"), percent),
        "VaR": (column("var"), percent),
        "ES": (column("es"), percent),
        "Ratio M": (column("ratio"), ratio),
        "Borrowed": (column("borrowed"), share),
        "VaR after": (column("final_var"), percent),
    }
    return tabulate("Objective", columns)


def weights_table(report: PositionRisk, found: Sequence[Allocation]) -> Table:
    today = pd.Series(report.weights).reindex(found[0].weights.index, fill_value=0.0)
    return tabulate(
        "Weight of",
        {"Today": (today, share)}
        | {OBJECTIVES[one.objective]: (one.weights, share) for one in found},
    )


def walk_table(run: WalkForward) -> Table:
    table = run.table
    columns: dict[str, Column] = {
        "Final wealth": (table["wealth"], "{:,.2f}".format),
        "Growth": (table["growth"], share),
        "Volatility": (table["volatility"], share),
        "Sharpe": (table["sharpe"], partial(number, digits=2)),
        "Worst fall": (table["drawdown"], share),
        "Turnover": (table["turnover"], share),
        "Costs": (table["costs"], share),
    }
    return tabulate(
        "Strategy",
        columns | ({"Breaches": (table["breaches"], whole)} if run.mandate.limit else {}),
    )
