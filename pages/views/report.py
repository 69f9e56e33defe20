"""The parts of the Report page."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from core.present.blocks import Document, Metrics
from core.present.registry import DEFAULT, SECTIONS
from core.present.request import MAX_TITLE
from core.report import Report
from core.report.sections import Section
from pages.runtime import jobs, navigation, state, workspace
from pages.widgets import blocks

_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def pick_heading() -> None:
    fields = {"title": "Value at Risk report", "author": "Your name or your desk"}
    for column, (name, placeholder) in zip(st.columns(2), fields.items(), strict=True):
        column.text_input(
            name.capitalize(),
            max_chars=MAX_TITLE,
            placeholder=placeholder,
            help="For the top of the first page.",
            **state.kept(f"report_{name}"),
        )


def pick_sections() -> tuple[Section, ...]:
    st.pills(
        "Sections after the first page",
        list(SECTIONS),
        selection_mode="multi",
        default=[one.key for one in DEFAULT],
        format_func=lambda key: SECTIONS[key].title,
        help=(
            "One that stands for another page has that page's settings, or its defaults if you "
            "have not been there."
        ),
        **state.kept("report_sections"),
    )
    return workspace.chosen_sections()


def written(report: Report, chosen: Sequence[Section]) -> Document:
    slow = any(one._slow and one not in report._later for one in chosen)
    document = jobs.on_report(
        report,
        ("document", report.estimate._outlook, report._key, chosen),
        "Writing the report",
        partial(report._document, chosen),
        button="Write the report" if slow else None,
    )
    if document is None:
        st.caption("These sections take several seconds or more, so they wait for the button.")
        raise navigation.Waiting
    blocks.warnings(document.left_out)
    return document


def downloads(report: Report, chosen: Sequence[Section]) -> None:
    forms: dict[str, tuple[Callable[..., str | bytes], str, str, str]] = {
        "PDF": (report.to_pdf, "pdf", "application/pdf", "On A4, with its charts."),
        "HTML": (
            report.to_html,
            "html",
            "text/html",
            "One file with live charts. It works offline.",
        ),
        "Excel": (
            report.to_excel,
            "xlsx",
            _WORKBOOK,
            "With real numbers and dates, the forecasts and the data.",
        ),
    }
    with st.container(horizontal=True):
        for name, (render, suffix, mime, text) in forms.items():
            st.download_button(
                f"Download {name}",
                partial(render, chosen),
                f"quantail-report.{suffix}",
                mime,
                on_click="ignore",
                type="primary" if name == "PDF" else "secondary",
                icon=":material/download:",
                help=text,
            )


def preview(document: Document) -> None:
    """The page already shows the first page's sentence, warnings and figures."""
    first, *others = document.parts
    shown = next(i for i, block in enumerate(first.blocks, 1) if isinstance(block, Metrics))
    blocks.draw(first.blocks[shown:], "summary")
    for title, part in others:
        with st.expander(title):
            blocks.draw(part, title.lower().replace(" ", "_"))
