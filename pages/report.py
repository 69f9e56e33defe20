"""The VaR report: choose its sections, read it here, and download it in three forms."""

from core.present import monitoring, value_at_risk
from core.present.scripts import call
from pages.runtime import navigation, workspace
from pages.views import report as views
from pages.widgets import blocks, explanations, question

with navigation.page("report"):
    report = question.current_report()
    headline, metrics = value_at_risk.answer(report)
    blocks.sentence(headline)
    blocks.grave_notices(metrics.notices)
    blocks.figures(metrics.items)
    if watched := monitoring.metrics(report):
        blocks.figures(watched)

    views.pick_heading()
    chosen = views.pick_sections()
    document = views.written(report, chosen)
    views.downloads(report, chosen)
    views.preview(document)
    blocks.how_it_works(explanations.RISK + explanations.BACKTEST)
    workspace.code(
        value_at_risk.report_code(report),
        f"pdf = {call('result.to_pdf', sections=list(chosen))}  # or to_html, to_excel",
        "with open('report.pdf', 'wb') as file:\n    file.write(pdf)",
    )
