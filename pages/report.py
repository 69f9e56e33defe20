"""The VaR report: choose its sections, read it here, and download it in three forms."""

from core.report import _blocks as words
from core.report._script import call, report_code
from pages.shell import blocks, explanations, navigation, question, report_views, takeaway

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
    takeaway.code(
        report_code(report),
        f"pdf = {call('result.to_pdf', sections=list(chosen))}  # or to_html, to_excel",
        "with open('report.pdf', 'wb') as file:\n    file.write(pdf)",
    )
