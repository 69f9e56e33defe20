"""VaR and ES: the law of the loss, the methods side by side, and the backtest."""

from core import charts
from core.report import _blocks as words
from pages.shell import blocks, explanations, navigation, position

with navigation.page("value_at_risk"):
    report = position.current_report()
    blocks.sentence(report.headline)
    blocks.figures(words.figures(report))
    blocks.warnings(report.warnings)

    view = blocks.tabs("risk", ["Loss distribution", "Methods compared", "Backtest"])
    if view == "Loss distribution":
        color = blocks.color(report.estimate.returns.name)
        blocks.chart(charts.loss_distribution(report.estimate, color), "The law of the loss")
        blocks.caption(f"{words.method_sentence(report)} {report.estimate.method.description}")
    elif view == "Methods compared":
        blocks.chart(charts.method_comparison(report.comparison), "VaR and ES by method")
        blocks.table(words.comparison_table(report), "methods", report.comparison)
    else:
        blocks.verdict(report)
        if report.backtest:
            blocks.chart(charts.backtest(report.backtest), "Returns against the VaR")
            blocks.caption(words.backtest_sentence(report.backtest))
            blocks.download(report.backtest.forecasts, "forecasts", "Download the forecasts")
            blocks.table(words.backtest_table(report.backtest), "backtest")
    blocks.how_it_works(explanations.RISK + explanations.BACKTEST)
