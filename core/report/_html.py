"""The report as one HTML file, with its styles, scripts and charts inside it."""

from datetime import date
from pathlib import Path

import plotly.graph_objects as go
from jinja2 import Environment, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from .. import __version__, charts
from .._format import label
from . import _blocks as blocks
from ._report import Report

_TEMPLATE = Path(__file__).with_name("report.html.jinja")


def _chart(figure: go.Figure, name: str) -> Markup:
    """Plotly writes its data as JSON with '<' escaped, so no name can end the script."""
    figure.update_layout(template="plotly_white", height=290, font_size=11)
    config = {"displayModeBar": False, "responsive": True}
    return Markup(
        figure.to_html(full_html=False, include_plotlyjs=False, div_id=name, config=config)
    )


def render(report: Report) -> str:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string(_TEMPLATE.read_text(encoding="utf-8")).render(
        report=report,
        blocks=blocks,
        charts=charts,
        chart=_chart,
        last=label(report.estimate.returns.index[-1]),
        today=date.today().isoformat(),
        version=__version__,
        plotly=Markup(get_plotlyjs()),
    )
