"""From typed cells to grids: rows of values, a DataFrame, a Parquet file or a Stata file."""

import io
import warnings
from collections.abc import Sequence
from datetime import date, datetime, time
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..._errors import InputError
from ._cells import Column, Grid, tidy
from ._context import MAX_CELLS, MAX_UNPACKED_BYTES, check_size, check_unpacked
from ._source import printable

_MOST_VALUES = MAX_CELLS // 10  # each becomes an object of a hundred bytes or more


def check_values(number: int) -> None:
    """For a format that is parsed whole before its table can be measured."""
    if number > _MOST_VALUES:
        raise InputError(
            f"It has about {number:,} values, and the limit for its format is {_MOST_VALUES:,}. "
            "Save it as CSV or Parquet."
        )


def column_of(cells: Sequence[object]) -> Column:
    numbers = np.full(len(cells), np.nan)
    stamps = np.full(len(cells), np.datetime64("NaT", "us"))
    text = [""] * len(cells)
    for i, cell in enumerate(cells):
        if isinstance(cell, float | int) and not isinstance(cell, bool):
            numbers[i] = min(max(cell, -1e300), 1e300) if isinstance(cell, int) else cell
        elif cell is None or cell is pd.NaT or cell is pd.NA:
            continue
        elif isinstance(cell, date):
            stamps[i] = cell.replace(tzinfo=None) if isinstance(cell, datetime) else cell
        else:
            text[i] = f"{cell:%H:%M:%S}" if isinstance(cell, time) else printable(str(cell))
    return Column(tidy(pa.array(text, pa.string())), numbers, stamps)


def _check_text(cells: Any) -> None:
    """Many cells may share one long text, which each would then copy."""
    check_unpacked(sum(len(cell) for cell in cells if isinstance(cell, str | bytes)))


def grid_from_rows(rows: Sequence[Sequence[object]]) -> Grid:
    check_size(len(rows), max(map(len, rows), default=0))
    _check_text(cell for row in rows for cell in row)
    return [column_of(cells) for cells in zip_longest(*rows)]


def grid_of(frame: pd.DataFrame) -> Grid:
    """The frame as if it had been saved with its header and its index."""
    check_size(*frame.shape)
    depth, grid = frame.columns.nlevels, []
    columns: list[tuple[object, pd.Series]] = list(frame.items())
    if not isinstance(frame.index, pd.RangeIndex):
        levels = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
        columns[:0] = [(level.name or "", pd.Series(level)) for level in levels]
    for name, values in columns:
        parts = [str(part) for part in (name if isinstance(name, tuple) else [name])]
        header = ([""] * depth + parts)[-depth:]
        text = pa.concat_arrays([pa.array(header, pa.string()), pa.repeat("", len(values))])
        if isinstance(values.dtype, pd.PeriodDtype):
            values = values.dt.to_timestamp()
        if isinstance(values.dtype, pd.DatetimeTZDtype):  # as text, which keeps the offset
            written = pc.fill_null(
                pc.strftime(pa.array(values.dt.as_unit("us")), "%Y-%m-%d %H:%M:%S%z"), ""
            )
            grid.append(Column(pa.concat_arrays([text[:depth], written])))
        elif pd.api.types.is_datetime64_any_dtype(values):
            stamps = values.to_numpy("datetime64[us]")
            grid.append(Column(text, stamps=np.insert(stamps, [0] * depth, np.datetime64("NaT"))))
        elif pd.api.types.is_any_real_numeric_dtype(values):
            numbers = values.to_numpy(np.float64, na_value=np.nan)
            grid.append(Column(text, numbers=np.insert(numbers, [0] * depth, np.nan)))
        else:
            grid.append(column_of(header + values.tolist()))
    return grid


def _parquet_table(content: bytes) -> pa.Table:
    """Text is read as a dictionary, and measured before each row gets its own copy."""
    import pyarrow.parquet as pq

    about = pq.read_metadata(io.BytesIO(content))
    check_size(about.num_rows, about.num_columns)
    groups = [about.row_group(i) for i in range(about.num_row_groups)]
    chunks = [group.column(j) for group in groups for j in range(about.num_columns)]
    columns = [about.schema.column(j) for j in range(about.num_columns)]
    if any(column.max_repetition_level for column in columns):
        raise InputError("It has a column of lists. Save it with one value in each cell.")
    check_unpacked(sum(chunk.total_uncompressed_size for chunk in chunks))
    check_unpacked(about.num_rows * sum(column.length or 0 for column in columns))
    # Text that is stored by its changes cannot be a dictionary, so it is read in small pieces.
    by_changes = [c for c in chunks if any("BYTE_ARRAY" in name for name in c.encodings)]
    texts = {column.path for column in columns if column.physical_type == "BYTE_ARRAY"}
    texts -= {chunk.path_in_schema for chunk in by_changes}
    largest = sum(chunk.total_uncompressed_size for chunk in by_changes)
    rows = min(max(MAX_UNPACKED_BYTES // (largest or 1), 1), 2**20)
    file, batches, size = pq.ParquetFile(io.BytesIO(content), read_dictionary=list(texts)), [], 0
    for batch in file.iter_batches(rows):
        check_unpacked(size := size + sum(map(_decoded_size, batch.columns)))
        batches.append(batch)
    return pa.Table.from_batches(batches, file.schema_arrow)


def _decoded_size(column: pa.Array) -> int:
    if pa.types.is_struct(column.type):
        return sum(map(_decoded_size, column.flatten()))
    if not pa.types.is_dictionary(column.type):
        return int(column.nbytes)
    lengths = pc.binary_length(column.dictionary).cast(pa.int64())
    return int(pc.sum(lengths.take(column.indices)).as_py() or 0)


def read_parquet(content: bytes) -> Grid:
    try:
        return grid_of(_parquet_table(content).to_pandas())
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, TypeError, KeyError):
        raise InputError("It looks like a Parquet file, but is damaged or cut short.") from None


def read_stata(content: bytes) -> Grid:
    try:
        with warnings.catch_warnings(action="ignore"):  # of text in an older encoding
            frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
    except Exception:  # pandas has many ways to fail on such a file, and all mean the same here
        raise InputError(
            "It is a Stata file that cannot be read. In Stata, save it with export delimited."
        ) from None
    for name, column in frame.items():
        if column.dtype == np.float32:  # with the digits that were typed, as 88.81
            frame[name] = column.to_numpy().astype(str).astype(float)
    _check_text(
        cell for _, texts in frame.select_dtypes(exclude="number").items() for cell in texts
    )
    return grid_of(frame)
