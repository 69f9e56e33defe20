"""The parts of the Value at Risk page. Each view returns the lines that it adds to the script."""

import streamlit as st

from core import risk
from core.present import extremes, value_at_risk
from core.report import Report
from pages.runtime import jobs, state, workers
from pages.widgets import blocks, question, risk_method


def methods(report: Report) -> str:
    """The intervals take a few seconds, so the chart is drawn without them in the meantime."""
    estimate, color = report.estimate, blocks.color(report.estimate.returns.name)
    slow = estimate.horizon > 1 or estimate.nobs > 6000 or risk_method.is_heavy(estimate.method)
    slow = slow or workers.is_busy()
    work, shown = st.container(), st.empty()
    with work:
        table = question.compared(report, False)
    assert table is not None
    if not slow and ("comparison", True) not in report._later:
        with shown:
            blocks.draw([next(value_at_risk.comparison(report, table, color))], "meanwhile")
    with work:
        full = question.compared(report, True, not slow)
    with shown.container():
        blocks.draw(value_at_risk.comparison(report, table if full is None else full, color))
    return f"print(result.compare(intervals={full is not None}).drop(columns='notes').to_string())"


def distribution(report: Report) -> str:
    blocks.draw(value_at_risk.distribution(report, blocks.color(report.estimate.returns.name)))
    return "losses = result.estimate.losses  # equally likely"


def _pick_threshold(report: Report, sample: extremes.Sample) -> risk.Extremes:
    name = ("extremes", report.estimate._outlook, sample.are_returns)
    suggested = jobs.result(name, "Fitting the tail", lambda _: risk.extremes(sample.values))
    thresholds = sample.thresholds(suggested)
    options = list(thresholds)
    chosen = st.select_slider(
        f"Threshold: a loss, in {'percent' if sample.are_returns else 'standard deviations'}",
        options if len(options) > 1 else 2 * options,
        sample.written(suggested.suggested),
        **state.kept(state.key("threshold", len(sample.values), options[0], options[-1])),
        help=(
            "It starts at the lowest one above which the shape holds steady. Higher means less "
            "bias and more noise."
        ),
    )
    threshold = thresholds[str(chosen)]
    return state.remember((name, threshold), lambda: risk.extremes(sample.values, threshold))


def tail(report: Report) -> str:
    kinds = {"losses": "Losses"} | ({"garch_shocks": "GARCH shocks"} if report.fit else {})
    kind = blocks.choice(
        "The tail of the",
        kinds,
        f"tail_of_{len(kinds)}",
        "Shocks are returns over their volatility. They are closer to independent, as the theory "
        "assumes.",
    )
    sample = extremes.Sample.of(report, shocks=kind != "losses")
    study = _pick_threshold(report, sample)
    blocks.draw(extremes.answer(report, sample, study))
    st.button(
        "Use this tail for the VaR",
        on_click=risk_method.adopt_method,
        args=(extremes.method_of(report, sample, study), sample.window),
        help="Sets the method in the sidebar, with this share of these losses in its tail.",
    )
    blocks.draw(extremes.plots(report, sample, study, blocks.color(report.estimate.returns.name)))
    return extremes.code(report, sample, study)
