"""VaR and ES: the methods side by side, the law of the loss, and its extreme tail."""

from core.present import words
from core.present.scripts import report_code
from pages.runtime import navigation, workspace
from pages.views import value_at_risk as risk_views
from pages.widgets import blocks, explanations, question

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
    workspace.code(report_code(report), code)
