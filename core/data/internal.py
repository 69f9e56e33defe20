"""What the rest of core may use of `data`, beside its exports. It is not public."""

from . import _facts as facts
from ._currencies import code_of, currency_in, quote_of
from ._facts import extents, lagged_correlations
from ._join import side_by_side, sources_of, without
from ._preview import preview
from ._rates import ECB, Rate, exchange_rates, with_later_rates, with_rates_used
from ._read import read_each
from ._reader._cells import NUMBER, TEXT, Column, Grid, matches
from ._reader._context import (
    CHOICES,
    KINDS,
    MAX_BYTES,
    MAX_SERIES,
    MAX_UNPACKED_BYTES,
    Context,
    Kind,
    Options,
    check_size,
)
from ._reader._formats import opened
from ._reader._kind import HIGHEST_YIELD, memory
from ._reader._numbers import NumberReader
from ._reader._source import Source, load, name_of, printable
from ._reader._table import Table, TableColumn
from ._reader._text import LEGACY_ENCODINGS, split_text
from ._reader._units import PER_WHOLE, UNIT_WORDS
from ._reader._words import fold, key
from ._update import Update, update_notes
from ._yahoo import INTERVALS, PRESETS, ticker_list, yahoo_readings
