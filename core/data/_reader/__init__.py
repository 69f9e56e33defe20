"""The stages of reading a file, in order:

_source    bytes, and what format they are in
_text, _sheets    a grid of cells
_table     the body of the table in the grid, and its header
_dates, _numbers  typed columns
_series    the series that the table is about
_kind      prices, returns or levels

Each stage adds what it assumed to `Context.notes`, and raises rather than guess between readings.
"""
