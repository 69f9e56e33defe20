"""The next period's risk, today's volatility, and whether the method has held up."""

import streamlit as st

from core import charts
from core.present import words
from core.present.scripts import report_code
from pages.runtime import navigation, workspace
from pages.widgets import blocks, explanations, question

with navigation.page("overview"):
    report = question.current_report()
    blocks.sentence(report.headline)
    blocks.grave_notices(report._notices)
    blocks.figures(words.figures(report))
    doubts, history = st.columns([0.36, 0.64]) if report.fit else (st.container(), st.container())
    with doubts:
        blocks.verdict(report)
        blocks.lesser_notices(report._notices)
    if report.fit:
        with history:
            blocks.sentence(words.volatility_sentence(report.fit))
            chart = charts.volatility_history(
                report.fit, blocks.color(report.estimate.returns.name)
            )
            blocks.chart(chart.update_layout(height=300), "Volatility against its history")
    blocks.caption(
        f"{words.method_sentence(report)} Data: {report.dataset.name}. {report.dataset.credit}"
    )

    blocks.heading("Where to go next")
    with st.container(horizontal=True, gap="medium"):
        navigation.link("data", "Load your own data")
        navigation.link("volatility", "Explore the volatility")
        navigation.link("value_at_risk", "Compare VaR methods")
        navigation.link("backtest", "Find the method that holds up")
        navigation.link("portfolio", "Build a portfolio")
        navigation.link("report", "Download the report")
    blocks.how_it_works(explanations.RISK + explanations.BACKTEST)
    workspace.code(report_code(report))
