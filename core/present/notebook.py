"""Blocks as HTML, for a notebook. The HTML report uses the same template."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

# Each presenter registers the summaries of its results.
from . import datasets, first_page, lessons, registry, replications, simulator  # noqa: F401
from .blocks import Chart, Table, for_print
from .display import summary


def environment(*folders: Path) -> Environment:
    """For the templates of this folder and of `folders`. Every name in them is escaped."""
    templates = Environment(
        loader=FileSystemLoader([Path(__file__).parent, *folders]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals["kind"] = lambda block: type(block).__name__
    return templates


def as_html(result: object) -> str:
    """Charts are left to `core.charts`, whose figures a notebook draws by itself."""
    blocks = [
        block
        for block in for_print(summary(result))
        if not isinstance(block, Chart) and not (isinstance(block, Table) and block.annex)
    ]
    return environment().get_template("notebook.html.jinja").render(blocks=blocks)
