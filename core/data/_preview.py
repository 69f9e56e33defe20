"""The first rows of a file as they are written, to show beside a question about it."""

import pandas as pd

from .._errors import InputError
from ._reader._context import Context, Options
from ._reader._formats import opened
from ._reader._source import Source
from ._reader._text import first_lines

_LINES = 12


def preview(source: Source) -> str:
    """Empty if the file is not even text or a table."""
    context = Context(Options())
    try:
        content = opened(source, context)
        if isinstance(content, bytes):
            return "\n".join(line[:160] for line in first_lines(content)[:_LINES])
        grids = [grid for _, grid in content]
    except InputError:
        return ""
    grid = max(grids, key=lambda columns: sum(map(len, columns)), default=[])
    cells = {
        i: [column.cell(row)[:24] for row in range(min(len(column), _LINES))]
        for i, column in enumerate(grid[:10])
    }
    return pd.DataFrame(cells).to_string(header=False, index=False) if cells else ""
