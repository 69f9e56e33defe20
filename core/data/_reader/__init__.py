"""The stages of reading a file, in order:

_source, _formats   bytes, out of any archive, and what format they are in
_text, _sheets, _frames, _markup, _json   a grid of cells
_reshape            a series in each column
_table, _header     the body of the table in the grid, and its header
_axes, _dates, _numbers   the time axis, and typed columns
_long               the columns that tell the instruments of a long table apart
_fields, _bars, _series   the series that the table is about
_clean              in order, with one value a date
_about, _subjects, _kind, _units   prices, returns or levels, and in what unit

Each stage adds what it assumed to `Context.notes`, and raises rather than guess between readings.
"""
