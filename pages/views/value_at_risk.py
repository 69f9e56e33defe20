"""The parts of the Value at Risk page. Each view returns the lines that it adds to the script."""

import pandas as pd
import streamlit as st

from core import charts, risk
from core._format import confidence, count, number, percent
from core.present import words
from core.present.blocks import Metric
from core.present.request import MAX_WINDOW
from core.present.tables import comparison_table
from core.report import Report
from core.risk._window import AUTO
from core.risk.methods._garch_base import GarchMethod
from core.risk.methods._pareto_tail import MIN_EXTREMES
from pages.runtime import jobs, state, turns
from pages.widgets import blocks, risk_method

_YEARS = (1, 2, 5, 10, 25, 50)


def compared(report: Report, intervals: bool, at_once: bool = True) -> pd.DataFrame | None:
    return jobs.run(
        ("comparison", report.estimate._outlook, intervals),
        "Resampling every method" if intervals else "Comparing the methods",
        lambda progress: report.compare(intervals, progress=progress),
        button="Add confidence intervals" if intervals else None,
        at_once=at_once,
        kernels=jobs.warm_the_rest,
    )


def methods(report: Report) -> str:
    """The intervals take a few seconds, so the chart is drawn without them in the meantime."""
    found, color = report.estimate, blocks.color(report.estimate.returns.name)
    slow = found.horizon > 1 or found.nobs > 6000 or risk_method.is_heavy(found.method)
    slow = slow or turns.is_busy()
    work, chart = st.container(), st.empty()
    with work:
        table = compared(report, False)
    assert table is not None
    if not slow and ("comparison", True) not in report._later:
        with chart:
            blocks.chart(
                charts.method_comparison(table, found, color), "VaR and ES, before their intervals"
            )
    with work:
        full = compared(report, True, not slow)
    table, intervals = table if full is None else full, full is not None
    with chart:
        blocks.chart(charts.method_comparison(table, found, color), "VaR and ES by method")
    spread = f"The VaR runs from {percent(table['var'].min())} to {percent(table['var'].max())}."
    bars = " A bar is a 90% bootstrap interval, which takes its method's assumptions as true."
    blocks.caption(spread + bars * intervals)
    blocks.table(comparison_table(report, table), "methods", table)
    return f"print(result.compare({intervals=}).drop(columns='notes').to_string())"


def distribution(report: Report) -> str:
    color = blocks.color(report.estimate.returns.name)
    blocks.chart(charts.loss_distribution(report.estimate, color), "The law of the loss")
    blocks.caption(f"{words.method_sentence(report)} {report.estimate.method.description}")
    return "losses = result.estimate.losses  # equally likely"


def _pick_threshold(x: pd.Series, key: tuple[object, ...], raw: bool) -> risk.Extremes:
    first = jobs.result(
        ("extremes", key), "Fitting the tail", lambda _: risk.extremes(x), jobs.warm_the_rest
    )
    scale, losses = 100 if raw else 1, (-x).sort_values(ascending=False).to_numpy()
    low = max(float(first.stability.index.min()), float(losses[len(losses) // 2 - 1]))
    steps = {number(scale * value): float(value) for value in losses[MIN_EXTREMES:] if value >= low}
    steps[number(scale * first.suggested)] = first.suggested
    options = sorted(steps, key=steps.__getitem__)
    chosen = st.select_slider(
        "Threshold: a loss, in " + ("percent" if raw else "standard deviations"),
        options if len(options) > 1 else 2 * options,
        number(scale * first.suggested),
        **state.kept(state.key("threshold", len(x), options[0], options[-1])),
        help=(
            "It starts at the lowest one above which the shape holds steady. Higher means less "
            "bias and more noise."
        ),
    )
    return state.remember(("extremes", key, chosen), lambda: risk.extremes(x, steps[str(chosen)]))


def _return_levels(report: Report, study: risk.Extremes) -> None:
    unit, yearly = report._unit, report.dataset.periods_per_year
    periods = (
        {count(years, "year"): years * yearly for years in _YEARS}
        if yearly
        else {count(n, unit): n for n in (100, 1000, 10_000)}
    )
    periods = {name: length for name, length in periods.items() if length > 1.5 / study.share}
    table = study.return_levels(list(periods.values()))
    shown = (
        table.map(percent).set_axis(["Loss", "95% from", "95% to"], axis=1).set_axis(list(periods))
    )
    blocks.caption(
        f"The one-{unit} loss that is exceeded once in each span, on average. Such losses tend to "
        "come together, so the limits are too narrow."
    )
    blocks.table(shown.rename_axis("Once in"), "return_levels", table)


def extremes(report: Report) -> str:
    found, fit = report.estimate, report.fit
    kinds = ["Losses", "GARCH shocks"] if fit else ["Losses"]
    raw = (
        blocks.choice(
            "The tail of the",
            kinds,
            f"tail_of_{len(kinds)}",
            "Shocks are returns over their volatility. They are closer to independent, as the "
            "theory assumes.",
        )
        == "Losses"
    )
    window, values = report._request.window, "result.estimate.returns"
    x = found.returns
    if fit and not raw:
        x, values = fit.std_residuals, "result.fit.std_residuals"
    elif window == AUTO:  # rare losses need all the history that there is
        x = report.dataset.returns().iloc[-MAX_WINDOW:] @ pd.Series(report.weights)
        window = None
        values = f"result.dataset.returns().iloc[-{MAX_WINDOW}:] @ list(result.weights.values())"
    study = _pick_threshold(x, (found._outlook, raw), raw)
    show, (var, es) = percent if raw else number, study.var_es(found.level)
    xi, error, level = study.law.xi, study.std_errors["xi"], confidence(found.level)
    weight = (
        "heavy, a power law"
        if xi > 1.96 * error
        else "bounded"
        if xi < -1.96 * error
        else "not told from exponential"
    )
    blocks.figures(
        [
            Metric(
                "Above the threshold",
                f"{study.points:,}",
                f"{percent(study.share, 1)} of {len(x):,}",
                f"The suggested threshold is {show(study.suggested)}.",
            ),
            Metric(
                "Shape",
                f"{xi:.3f}",
                f"standard error {number(error, 2)}",
                f"The tail is {weight}. From 0.5 it has no variance, and from 1 no mean.",
            ),
            Metric(
                f"Tail VaR ({level})",
                show(var),
                f"one {report._unit}",
                "From this tail alone, whatever the volatility is now.",
            ),
            Metric(
                f"Tail ES ({level})",
                show(es),
                f"one {report._unit}",
                "The mean of the fitted tail beyond its VaR.",
            ),
        ]
    )
    blocks.warnings(study._tail.doubts(found.level))
    model = {"model": found.method.model} if isinstance(found.method, GarchMethod) else {}
    method = (
        risk.PeaksOverThreshold(study.share)
        if raw
        else risk.FilteredExtreme(**model, tail=study.share)
    )
    st.button(
        "Use this tail for the VaR",
        on_click=risk_method.adopt_method,
        args=(method, window),
        help="Sets the method in the sidebar, with this share of these losses in its tail.",
    )
    color = blocks.color(found.returns.name)
    blocks.caption(
        "Above a good threshold the mean excess is a straight line, and the other three are level."
    )
    drawn = {
        "Mean excess": charts.mean_excess(study, color, percent=raw),
        "Hill plot": charts.hill(study, color),
        "Stability of the shape": charts.tail_stability(study, "xi", color, percent=raw),
        "Stability of the scale": charts.tail_stability(
            study, "modified_scale", color, percent=raw
        ),
        "Tail quantiles": charts.tail_qq(study, color, percent=raw),
        "Return levels": charts.return_levels(study, report._unit, color, percent=raw),
    }
    for column, (name, figure) in zip(
        [*st.columns(2), *st.columns(2), *st.columns(2)], drawn.items(), strict=True
    ):
        with column:
            blocks.chart(figure, name)
    with st.container(horizontal=True):
        for name, table in {
            "mean excess": study.mean_excess,
            "Hill": study.hill,
            "stability": study.stability,
            "quantiles": study.quantiles,
        }.items():
            blocks.download(table, name.lower().replace(" ", "_"), f"Download {name}")
    if raw:
        _return_levels(report, study)
    return (
        f"tail = risk.extremes({values}, {study.threshold!r})\nprint(tail.points, "
        f"tail.params.to_dict(), tail.var_es({found.level}))"
    )


VIEWS = {"Methods compared": methods, "Loss distribution": distribution, "Extreme values": extremes}
