"""The report's Plotly figures, drawn again by matplotlib, which needs no browser.

It knows what those figures use: lines, markers, bands, bars, vertical marks and one pair of axes.
"""

import html
import io
import re
import threading
import warnings
from typing import Any

import matplotlib as mpl
import numpy as np
import plotly.graph_objects as go
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

WIDTH = 7.0  # inches
_MARKERS = {
    "x": "x",
    "diamond": "D",
    "star": "*",
    "square": "s",
    "triangle-up": "^",
    "triangle-down": "v",
    "cross": "P",
}
_DASHES = {"dot": ":", "dash": "--"}
_STYLE: Any = {
    "font.size": 8,
    "text.parse_math": False,
    "svg.fonttype": "none",  # so that the PDF's own fonts draw names in any script
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#8A939E",
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E4E8EC",
}
_lock = threading.Lock()  # matplotlib's settings are global


def _words(text: str | None) -> str:
    return re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", html.unescape(text or ""))


def _color(color: str) -> Any:
    if not color.startswith("rgba"):
        return color
    *rgb, alpha = map(float, color[5:-1].split(","))
    return (*(part / 255 for part in rgb), alpha)


def _draw(axes: Axes, trace: Any, below: Any) -> Any:
    """Returns what stands for the trace in the legend."""
    x, y = np.asarray(trace.x), np.asarray(trace.y, float)
    if x.dtype == object:
        x = x.astype("datetime64[us]")
    if trace.type == "bar":
        draw = axes.barh if trace.orientation == "h" else axes.bar
        return draw(
            *((y, x) if trace.orientation == "h" else (x, y)),
            trace.width or 0.8,
            color=_color(trace.marker.color),
        )
    if trace.fill == "tonexty":
        return axes.fill_between(
            x,
            np.interp(x.astype(float), np.asarray(below.x, x.dtype).astype(float), below.y),
            y,
            color=_color(trace.fillcolor),
            linewidth=0,
        )
    if "lines" in trace.mode:
        width = 1.4 if trace.line.width is None else trace.line.width
        return axes.plot(
            x,
            y,
            color=_color(trace.line.color),
            linewidth=0.7 * width,
            linestyle=_DASHES.get(trace.line.dash, "-"),
        )[0]
    for name, *point in zip(trace.text, x, y, strict=True) if "text" in trace.mode else ():
        axes.annotate(_words(name), tuple(point), (0, 4), textcoords="offset points", ha="center")
    marker = trace.marker
    return axes.plot(
        x,
        y,
        _MARKERS.get(marker.symbol, "o"),
        color=_color(marker.color),
        markersize=0.55 * marker.size,
        alpha=marker.opacity,
        markeredgewidth=1.5 * (marker.symbol == "x"),
    )[0]


def _label(axis: Any, layout: Any) -> None:
    axis.set_label_text(_words(layout.title.text))
    if layout.tickvals is not None:
        axis.set_ticks(layout.tickvals, [_words(name) for name in layout.ticktext])
        axis.grid(False)
    elif "%" in (layout.tickformat or ""):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(100 * value, 8) + 0:g}%"))
    elif layout.tickformat == ",":
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:z,.12g}"))
    elif isinstance(locator := axis.get_major_locator(), AutoDateLocator):
        axis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]


def _figure(chart: go.Figure) -> Figure:
    layout, legend, below = chart.layout, [], None
    figure = Figure((WIDTH, max(layout.height / 135, 1.4)), layout="constrained")
    axes = figure.add_subplot()
    for trace in chart.data:
        if trace.visible != "legendonly":
            drawn = _draw(axes, trace, below)
            if trace.showlegend is not False:
                legend.append((drawn, _words(trace.name)))
        below = trace
    for shape in layout.shapes:
        axes.axvline(shape.x0, color=shape.line.color, linestyle="--", linewidth=1.2)
    for note in layout.annotations:
        axes.annotate(
            _words(note.text),
            (note.x, 1),
            (note.xshift, 0),
            ("data", "axes fraction"),
            "offset points",
            ha=note.xanchor,
            va="top",
            color=note.font.color,
        )
    _label(axes.xaxis, layout.xaxis)
    _label(axes.yaxis, layout.yaxis)
    if layout.yaxis.range:
        axes.set_ylim(*layout.yaxis.range)
    elif layout.yaxis.rangemode == "tozero":
        axes.set_ylim(bottom=0)
    if len(legend) > 1 and layout.showlegend is not False:
        figure.legend(
            *zip(*legend, strict=True),
            loc="outside upper left",
            ncols=min(len(legend), 5),
            frameon=False,
            columnspacing=1.2,
        )
    return figure


def draw(chart: go.Figure, kind: str) -> bytes:
    """As "svg" or "png"."""
    with _lock, mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        _figure(chart).savefig(
            picture := io.BytesIO(),
            format=kind,
            dpi=144,
            metadata={"Creator": None} if kind == "svg" else None,
        )
    return picture.getvalue()
