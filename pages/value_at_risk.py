"""VaR and ES: the methods side by side, the law of the loss, and its extreme tail."""

from core.present import value_at_risk
from pages.runtime import navigation, workspace
from pages.views import value_at_risk as views
from pages.widgets import blocks, explanations, question

with navigation.page("value_at_risk"):
    report = question.current_report()
    blocks.draw(value_at_risk.answer(report))
    view = blocks.view(
        "risk",
        methods_compared=("Methods compared", views.methods),
        loss_distribution=("Loss distribution", views.distribution),
        extreme_values=("Extreme values", views.tail),
    )
    code = ""
    with navigation.explained():
        code = view(report)
    navigation.link("backtest", "Which method can I defend? Backtest them all")
    blocks.how_it_works(explanations.RISK + explanations.BACKTEST)
    workspace.code(value_at_risk.report_code(report), code)
