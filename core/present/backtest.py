"""How one method, or a VaR of the user's own, held up."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from .. import charts, risk
from .._format import count, label, p_value, percent
from .._notices import Rank, with_rank
from .._types import Progress
from ..risk.internal import RELINK, JointMethod
from .blocks import Block, Box, Chart, Heading, Metric, Metrics, Table, table_of, tabulate
from .display import summary
from .position_risk import PositionRisk
from .section import Section
from .tables import table_of_tests

_BREACHES_LISTED = 15


def light_word(zone: str) -> str:
    return "Too few forecasts" if zone == "none" else zone.capitalize()


def light_metric(light: risk.TrafficLight, title: str = "Basel light") -> Metric:
    return Metric(
        title,
        light_word(light.zone),
        f"{count(light.breaches, 'breach', 'breaches')} in the last {light.days}",
        "At 99% and 250 days it is green up to 4 breaches, and red from 10.",
    )


def metrics(run: risk.Backtest) -> list[Metric]:
    return [
        Metric(
            "Breaches",
            f"{run.breaches:,}",
            f"{run.expected_breaches:,.1f} expected",
            f"Losses above the VaR, in {count(run.days, 'forecast')}.",
        ),
        Metric(
            "Kupiec p-value",
            p_value(run.kupiec.p_value),
            "too many or too few breaches" if run.kupiec.rejected else "the breaches fit the level",
            "Below 0.05, the number of breaches is not that of a correct VaR.",
        ),
        light_metric(run.traffic_light),
    ]


def answer(run: risk.Backtest, subject: str = "", cautions: Sequence[str] = ()) -> Iterator[Block]:
    yield Box(f"{subject} {run.verdict}".strip(), run.status)
    yield Metrics(metrics(run), with_rank(Rank.CAUTION, [*cautions, *run.warnings]))


def procedure(run: risk.Backtest) -> str:
    index, sample = run.forecasts.index, f"the {run.window:,} returns before it"
    if run.expanding:
        sample = "all the returns before it"
    elif run._first_window < run.window:
        sample = f"up to {run.window:,} returns before it"
    if run.refit_every > run.horizon:
        sample += f", with a refit every {count(run.refit_every, run._unit)}"
    text = (
        f"For each {run._step} from {label(index[0])} to {label(index[-1])}, a forecast was made "
        f"from {sample}, and set against what happened."
    )
    if isinstance(run.method, JointMethod):
        text += f" The dependence is refitted at most once in {count(RELINK, run._unit)}."
    return text


def outcomes(run: risk.Backtest) -> Chart:
    return Chart("Outcomes against the VaR", charts.backtest(run), run.forecasts)


def results_table(run: risk.Backtest) -> Table:
    light, table = (
        light_metric(run.traffic_light),
        table_of_tests(run.tests, "Tests of the backtest"),
    )
    outcome = f"{light.value}: {light.detail} forecasts."
    table.shown.loc["Basel traffic light"] = ["", "", outcome]
    table.exact.loc["Basel traffic light"] = pd.Series(
        [math.nan, math.nan, outcome], table.exact.columns
    )
    return table


def light_history(run: risk.Backtest) -> Iterator[Block]:
    yield Heading("The Basel light through time")
    yield Chart("Basel traffic light", charts.traffic_lights(run), run.traffic_lights)


def own_var_code(
    file: str,
    options: Mapping[str, object],
    columns: Sequence[str | None],
    group: str | None,
    level: float,
    lag: int,
) -> str:
    """For the `columns` of a file that hold the P&L, the VaR and any ES."""
    pnl, var, es = (f"column({name!r})" if name else "None" for name in columns)
    return f"""def column(header):
    read = data.read({file!r}, series=header, kind='levels', keep_constant=True, **{options!r})
    return read.values{f"[{group!r}]" if group else ".iloc[:, 0]"}
run = risk.assess({pnl}, {var}, {es}, {level}, lag={lag})
print(run.verdict)
print(run.breaches, f'{{run.kupiec.p_value:.3f}}', run.traffic_light.zone)"""


def _breaches(report: PositionRisk, run: risk.Backtest) -> Iterator[Table]:
    breaches = run.forecasts[run.forecasts["breach"]].iloc[::-1]
    if len(latest := breaches.iloc[:_BREACHES_LISTED]):
        columns = {
            "VaR": report._in_money(latest["var"]),
            "Loss": report._in_money(-latest["realized"]),
            "Loss over VaR": (-latest["realized"] / latest["var"], "{:.2f}".format),
        }
        title = "Breaches" if len(latest) == len(breaches) else f"The last {len(latest)} breaches"
        heading = "Date" if report.dataset.dated else "Observation"
        yield tabulate(heading, columns, f"{title}, at today's positions", source=breaches)


@summary.register
def _backtest(run: risk.Backtest) -> list[Block]:
    return [*answer(run), results_table(run)]


@dataclass(frozen=True)
class Backtest(Section):
    """The one-period backtest of the report's method: its verdict, its chart and its tests."""

    key, title = "backtest", "Backtest"

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        if (run := report.backtest) is None:
            yield report.verdict
            return
        if (horizon := report.estimate.horizon) > 1:
            yield (
                f"This tests the 1-{report._unit} VaR, not the {horizon}-{report._unit} figure. "
                "The leaderboard tests the whole horizon, on fewer periods."
            )
        yield from (procedure(run), *answer(run), outcomes(run), results_table(run))
        yield from _breaches(report, run)
        columns = {
            "realized": ("Return", percent),
            "var": ("VaR", percent),
            "es": ("ES", percent),
            "breach": ("Breach", "{}".format),
        }
        yield table_of(
            run.forecasts.astype({"breach": int}), "Forecasts", "For", columns, annex=True
        )
