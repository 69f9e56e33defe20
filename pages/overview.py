"""The next period's risk, today's volatility, and whether the method has held up."""

import streamlit as st

from core.present import book, monitoring, value_at_risk
from pages.runtime import navigation, workspace
from pages.widgets import blocks, explanations, question

with navigation.page("overview"):
    report = question.current_report()
    headline, metrics = value_at_risk.answer(report)
    blocks.sentence(headline)
    blocks.grave_notices(metrics.notices)
    with st.spinner("Comparing with the last report"):
        watched, record = monitoring.metrics(report), list(monitoring.track_record(report))
    blocks.figures(metrics.items)
    if watched:
        blocks.figures(watched)
    blocks.draw([*monitoring.limit(report), *monitoring.since_last(report)])
    left, right = st.columns([0.36, 0.64]) if report.fit else (st.container(), st.container())
    with left:
        blocks.draw([value_at_risk.verdict(report)])
        blocks.lesser_notices(metrics.notices)
    with right:
        blocks.draw(value_at_risk.volatility(report, blocks.color(report.estimate.returns.name)))
    blocks.draw(book.basis(report))
    method = value_at_risk.method_sentence(report.estimate)
    blocks.caption(f"{method} Data: {report.dataset.name}. {report.dataset.credit}")
    if record:
        blocks.heading("Since the last report")
        blocks.draw(record)

    blocks.heading("Where to go next")
    with st.container(horizontal=True, gap="medium"):
        navigation.link("data", "Load your own data")
        navigation.link("volatility", "Explore the volatility")
        navigation.link("value_at_risk", "Compare VaR methods")
        navigation.link("backtest", "Find the method that holds up")
        navigation.link("portfolio", "Build a portfolio")
        navigation.link("report", "Download the report")
    blocks.how_it_works(explanations.RISK + explanations.BACKTEST)
    workspace.code(value_at_risk.report_code(report))
