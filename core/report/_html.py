"""The report as one HTML file, with its styles, scripts and charts inside it."""

from pathlib import Path

import plotly.graph_objects as go
from jinja2 import Environment, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from ._document import Chart, Document

_TEMPLATE = Path(__file__).with_name("report.html.jinja")


def _chart(chart: Chart) -> Markup:
    """Plotly writes its data as JSON with '<' escaped, so no name can end the script."""
    figure = go.Figure(chart.figure)
    figure.update_layout(
        template="plotly_white", height=max(0.8 * figure.layout.height, 170), font_size=11
    )
    config = {"displayModeBar": False, "responsive": True}
    return Markup(
        figure.to_html(full_html=False, include_plotlyjs=False, div_id=chart.name, config=config)
    )


def render(document: Document) -> str:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string(_TEMPLATE.read_text(encoding="utf-8")).render(
        document=document,
        kind=lambda block: type(block).__name__,
        chart=_chart,
        plotly=Markup(get_plotlyjs()),
    )
