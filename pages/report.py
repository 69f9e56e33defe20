"""The VaR report: choose its sections, read it here, and download it in three forms."""

from core.present import words
from core.present.scripts import call, report_code
from pages.runtime import navigation, workspace
from pages.views import report as report_views
from pages.widgets import blocks, explanations, question

with navigation.page("report"):
    report = question.current_report()
    blocks.sentence(report.headline)
    blocks.grave_notices(report._notices)
    blocks.figures(words.figures(report))

    chosen = report_views.pick_sections()
    document = report_views.written(report, chosen)
    report_views.downloads(report, chosen)
    report_views.preview(document)
    blocks.how_it_works(explanations.RISK + explanations.BACKTEST)
    workspace.code(
        report_code(report),
        f"pdf = {call('result.to_pdf', sections=list(chosen))}  # or to_html, to_excel",
        "with open('report.pdf', 'wb') as file:\n    file.write(pdf)",
    )
