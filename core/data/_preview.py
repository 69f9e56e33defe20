"""The first rows of a file as they are written, to show beside a question about it."""

import pandas as pd

from .._errors import InputError
from ._reader._context import Context, Options
from ._reader._sheets import read_parquet, read_workbook
from ._reader._source import Source, format_of, load
from ._reader._text import decode, first_lines

_LINES = 12


def preview(source: Source) -> str:
    """Empty if the file is not even text or a table."""
    context = Context(Options())
    try:
        content = load(source)
        if (kind := format_of(content)) == "text":
            return "\n".join(line[:160] for line in first_lines(decode(content, context))[:_LINES])
        grids = (
            [read_parquet(content)]
            if kind == "parquet"
            else [grid for _, grid in read_workbook(content, context)]
        )
    except InputError:
        return ""
    grid = max(grids, key=lambda columns: sum(map(len, columns)), default=[])
    cells = {
        i: [column.cell(row)[:24] for row in range(min(len(column), _LINES))]
        for i, column in enumerate(grid[:10])
    }
    return pd.DataFrame(cells).to_string(header=False, index=False) if cells else ""
