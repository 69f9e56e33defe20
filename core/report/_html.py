"""The report as one HTML file, with its styles, scripts and charts inside it."""

from collections.abc import Iterator
from functools import partial
from itertools import count
from pathlib import Path

import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from ..present.blocks import Chart, Document
from ..present.notebook import environment


def _chart(numbers: Iterator[int], chart: Chart) -> Markup:
    """Plotly writes its data as JSON with '<' escaped, so no name can end the script."""
    figure = go.Figure(chart.figure)
    figure.update_layout(
        template="plotly_white", height=max(0.8 * figure.layout.height, 170), font_size=11
    )
    name, config = f"chart-{next(numbers)}", {"displayModeBar": False, "responsive": True}
    return Markup(
        figure.to_html(full_html=False, include_plotlyjs=False, div_id=name, config=config)
    )


def render(document: Document) -> str:
    template = environment(Path(__file__).parent).get_template("report.html.jinja")
    chart = partial(_chart, count(1))
    return template.render(document=document, chart=chart, plotly=Markup(get_plotlyjs()))
