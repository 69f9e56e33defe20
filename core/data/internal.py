"""What the rest of core may use of `data`, beside its exports. It is not public."""

from . import _facts as facts
from ._facts import extents, lagged_correlations
from ._preview import preview
from ._read import read_each
from ._reader._cells import NUMBER, TEXT, Column, Grid, matches
from ._reader._context import (
    CHOICES,
    KINDS,
    MAX_BYTES,
    MAX_SERIES,
    MAX_UNPACKED_BYTES,
    Context,
    Options,
    check_size,
)
from ._reader._kind import Kind
from ._reader._numbers import NumberReader
from ._reader._sheets import grid_of, read_parquet, read_workbook
from ._reader._source import Source, format_of, load, name_of
from ._reader._table import Table, TableColumn
from ._reader._text import read_text
from ._yahoo import INTERVALS, PRESETS, ticker_list
