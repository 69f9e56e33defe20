"""The steps before a Box-Jenkins model is estimated: transform, test for stationarity, identify."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from .. import arima, charts, diagnostics
from .._format import count, listing, number, percent
from .._results import TestResult
from .._types import Progress
from ..diagnostics import Stationarity
from .blocks import Block, Box, Caption, Chart, Column, Formats, Heading, Row, table_of, tabulate
from .box_jenkins_study import CRITERIA, Study, Target
from .diagnostics import correlograms
from .display import summary
from .tables import table_of_tests

STAGES = {"before_differencing": "Before differencing", "after_differencing": "After differencing"}
_TRENDS = {
    "observed": "Observed",
    "linear": "Linear",
    "median_points": "Median points",
    "quadratic": "Quadratic",
    "exponential": "Exponential",
    "moving_average": "Moving average",
}
_DIFFERENCES = {0: "None", 1: "One", 2: "Two"}
_POWERS = {1.0: " (no transformation)", 0.0: " (the logarithm)", 0.5: " (the square root)"}


def transformation(study: Study) -> Iterator[Block]:
    target, transformed = study.target, study.transformed()

    def chart(values: pd.Series, title: str, download: pd.DataFrame | None = None) -> list[Block]:
        frame = values.to_frame()
        figure = charts.lines(frame, title, percent=target.in_percent, among=target.among)
        return [Chart(title, figure.update_layout(showlegend=False, height=280), download)]

    yield (
        "An ARMA model needs a steady mean and variance. This one is fitted to the series "
        f"{study.treatment}."
    )
    after = chart(transformed, "Transformed", transformed.to_frame("transformed"))
    yield Row([chart(target.values, target.title), after])


def suggested_power(target: Target) -> arima.BoxCox | None:
    """None unless every value is positive."""
    if (target.values <= 0).any():
        return None
    return arima.suggest_box_cox(target.values, target.period)


def _power_sentence(box_cox: arima.BoxCox) -> str:
    low, high = box_cox.interval
    return (
        f"The suggested power is {box_cox.power:g}{_POWERS.get(box_cox.power, '')}. The likeliest "
        f"is {box_cox.estimate:g}, with a 95% interval from {low:g} to {high:g}."
    )


def power(target: Target, box_cox: arima.BoxCox | None) -> Iterator[Block]:
    if box_cox is None:
        yield Caption("Some values are not positive, so no logarithm or Box-Cox power applies.")
        return
    text = _power_sentence(box_cox)
    if target.kind == "prices" and target.is_fast:
        text += " For prices the automatic choice is the logarithm, whose differences are returns."
    yield text
    yield Chart("Likelihood of each power", charts.box_cox_profile(box_cox, target.color))


def variances(study: Study) -> Iterator[Block]:
    target = study.target
    yield Heading("How many differences?")
    table = arima.variance_table(target.values, target.period, study.fit.model.box_cox)
    rows = table.set_index(table["d"].map(_DIFFERENCES))
    variance = rows["variance"]
    columns: dict[str, Column] = {
        "Seasonal": rows["seasonal_d"].map(_DIFFERENCES),
        "Variance": (variance, number),
        "Lowest": (variance == variance.min()).map({True: "Yes", False: ""}),
    }
    if target.period == 1:
        del columns["Seasonal"]
    yield Caption("Difference while it lowers the variance. One difference too many raises it.")
    yield tabulate("Differences", columns, "Variance after differencing", source=table)


def trend_tests(study: Study) -> list[TestResult]:
    scaled, period = study.scaled(), study.target.period
    cycle = period if study.target.values.count() > 3 * period else 1
    return [diagnostics.trend_test(scaled, cycle), diagnostics.difference_sign(scaled)]


def season_tests(study: Study) -> list[TestResult]:
    values, period = study.target.values, study.target.period
    seasonality = diagnostics.seasonality_test(study.scaled(), period)
    return [seasonality, diagnostics.buys_ballot(values, period)]


def season_multiplies(target: Target, tests: Sequence[TestResult]) -> bool:
    swings_grow = any(test.rejected for test in tests if test.name == "Buys-Ballot")
    return swings_grow and bool(target.values.min() > 0)


def trend_and_season(target: Target, tests: Sequence[TestResult]) -> Iterator[Block]:
    yield table_of_tests(tests, "Tests for a trend and a season")
    if target.period == 1:
        yield Caption("Give the length of a season in the sidebar to test it and to split it off.")


def usual_window(target: Target) -> int:
    """A season or, with none, about a twentieth of the data."""
    window = target.period if target.period > 1 else max(3, len(target.values) // 20)
    return min(window, len(target.values) - 1)


def trends(target: Target, window: int) -> Iterator[Block]:
    table = arima.trends(target.values, window)
    curves = table.rename(columns=_TRENDS)
    figure = charts.lines(curves, target.title, percent=target.in_percent)
    yield Chart("The series and its trends", figure, table)
    gaps = curves.drop(columns="Observed").rsub(table["observed"], axis=0)
    columns: dict[str, Column] = {
        "At the start": (curves[gaps.columns].bfill().iloc[0], target.write),
        "At the end": (curves[gaps.columns].ffill().iloc[-1], target.write),
        "Root mean square gap": ((gaps**2).mean() ** 0.5, target.write),
        "Median gap": (gaps.abs().median(), target.write),
    }
    yield tabulate("Trend", columns, "Trends, and how far the series is from each")
    yield Caption(
        "The median-point line resists odd values, and the moving average stops half a window from "
        "each end. They describe the past. A series that wanders seems to have a trend even when "
        "it has none, which step 2 tests."
    )


def decomposition(target: Target, method: str, scheme: str) -> Iterator[Block]:
    parts = arima.decompose(target.values, target.period, method, scheme)
    yield Caption(
        f"The season explains {percent(parts.strength, 0)} of the variance around the trend."
    )
    figure = charts.decomposition(parts, target.color)
    yield Chart("Trend, season and remainder", figure, parts.table)


def stationarity_by_stage(study: Study, progress: Progress) -> dict[str, Stationarity]:
    """Under the keys of `STAGES`. A model with no difference has only the first."""
    series = [study.scaled()]
    if study.fit.model._differences:
        series.append(study.transformed())
    stages = {}
    for stage, values in zip(STAGES, series, strict=False):
        stages[stage] = diagnostics.stationarity(values)
        _ = stages[stage].tests  # they are slow, so they are run under the progress bar
        progress(len(stages), len(series))
    return stages


def stationarity(study: Study, stages: Mapping[str, Stationarity]) -> Iterator[Block]:
    for stage, result in stages.items():
        status = ""
        if result.conclusion == "stationary" or (
            result.conclusion == "trend-stationary" and study.fit.model._sloped
        ):
            status = "passed"
        elif result.clear and stage == list(stages)[-1]:
            status = "failed"
        text = f"{STAGES[stage]}. {result.verdict}" if len(stages) > 1 else result.verdict
        yield Box(text, status)


def unit_root_tests(result: Stationarity) -> Iterator[Block]:
    yield Caption(
        "ADF, Phillips-Perron and Zivot-Andrews assume a unit root until shown otherwise; KPSS "
        "assumes stationarity. A p-value below 0.05 rejects the assumption."
    )
    yield table_of_tests(result.tests, "Unit-root tests")


def autocorrelations(study: Study) -> Iterator[Block]:
    series = study.transformed()
    yield (
        f"These are for the series {study.treatment}. Autocorrelations that stop after lag q "
        "point to MA(q), and partial ones that stop after lag p to AR(p). On financial data, go "
        "by the band that allows for GARCH effects."
    )
    lags = min(max(24, 3 * study.target.period), series.count() // 3)
    yield from correlograms(series, lags, study.target.color, "series")


@summary.register
def _corner(corner: arima.Corner) -> Iterator[Block]:
    def starred(t: float) -> str:
        return f"{t:.1f} *" if abs(t) >= corner.limit else f"{t:.1f}"

    finding = f"There is no corner up to order {max(corner.table.shape) - 1}."
    if orders := listing([f"ARMA({p},{q})" for p, q in corner.orders[:3]]):
        finding = f"The corner points to {orders}."
    yield (
        f"{finding} A star marks a determinant that is not zero. The orders are at the top left "
        "corner of a block with no stars. Seasonal terms do not show here."
    )
    rows = corner.table.rename(index="p = {}".format)
    columns = {f"q = {q}": (cells, starred) for q, cells in rows.items()}
    title = "Determinants over their standard errors"
    yield tabulate("Order", columns, title, source=corner.table)


def corner(study: Study) -> Iterator[Block]:
    series = study.transformed()
    most = min(5, (series.count() // 4 - 1) // 2)
    yield Heading("The corner method")
    yield from _corner(arima.corner(series, most, most))


def best_candidate(selection: arima.Selection) -> Iterator[Block]:
    yield (
        f"By {CRITERIA[selection.criterion]}, the best of "
        f"{count(len(selection.table), 'candidate')} with these differences is "
        f"{selection.best.model.label}."
    )


def candidates(selection: arima.Selection) -> Iterator[Block]:
    columns: Formats = {"model": ("Model", str)}
    columns |= {key: (name, "{:,.1f}".format) for key, name in CRITERIA.items()}
    if selection.table["notes"].any():
        columns["notes"] = "Notes", str
    yield table_of(selection.table, "Candidates, best first", "Rank", columns)


@summary.register
def _box_cox(box_cox: arima.BoxCox) -> Iterator[Block]:
    yield _power_sentence(box_cox)
    names = ["Suggested", "Most likely", "95% from", "95% to"]
    powers = pd.Series([box_cox.power, box_cox.estimate, *box_cox.interval], names)
    yield tabulate("Item", {"Power": (powers, "{:.2f}".format)}, "Box-Cox power")


@summary.register
def _stationarity(result: Stationarity) -> Iterator[Block]:
    yield result.verdict
    yield from unit_root_tests(result)
