"""VaR and ES: the methods side by side, the law of the loss, and its extreme tail."""

from core.report import _blocks as words
from core.report._script import report_code
from pages.shell import blocks, explanations, navigation, question, risk_views, takeaway

with navigation.page("value_at_risk"):
    report = question.current_report()
    blocks.sentence(report.headline)
    blocks.figures(words.figures(report), report._notices)

    view = blocks.tabs("risk", list(risk_views.VIEWS))
    code = ""
    with navigation.explained():
        code = risk_views.VIEWS[view](report)
    navigation.link("backtest", "Which method can I defend? Backtest them all")
    blocks.how_it_works(explanations.RISK + explanations.BACKTEST)
    takeaway.code(report_code(report), code)
