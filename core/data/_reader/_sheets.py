"""From a workbook, a Parquet file or a DataFrame to grids. Their cells are already typed."""

import io
import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time
from itertools import zip_longest

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..._errors import InputError
from ..._format import listing
from ._cells import Column, Grid, tidy
from ._context import MAX_UNPACKED_BYTES, Context, check_size
from ._source import unpacked_parts


def column_of(cells: Sequence[object]) -> Column:
    numbers = np.full(len(cells), np.nan)
    stamps = np.full(len(cells), np.datetime64("NaT", "us"))
    text = [""] * len(cells)
    for i, cell in enumerate(cells):
        if isinstance(cell, float | int) and not isinstance(cell, bool):
            numbers[i] = cell
        elif cell is None or cell is pd.NaT or cell is pd.NA:
            continue
        elif isinstance(cell, date):
            stamps[i] = cell.replace(tzinfo=None) if isinstance(cell, datetime) else cell
        else:
            text[i] = f"{cell:%H:%M:%S}" if isinstance(cell, time) else str(cell)
    return Column(tidy(pa.array(text, pa.string())), numbers, stamps)


def _check_extent(name: str, xml: bytes) -> None:
    """Refuse a sheet whose far-apart or repeated cells would fill the memory once laid out."""
    if name.startswith("xl/worksheets/"):
        places = re.findall(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d{1,9})"[^>/]*>', xml)
        last = max({letters for letters, _ in places}, key=lambda s: (len(s), s), default=b"")
        columns: int = sum((code - 64) * 26**i for i, code in enumerate(reversed(last)))
        check_size(max((int(row) for _, row in places), default=0), columns)
    elif name == "content.xml":
        rows = filled = columns = 0
        for row in re.split(rb"<table:table-row", xml)[1:]:
            repeat = re.match(rb'[^>]*rows-repeated="(\d{1,12})"', row)
            rows += int(repeat[1]) if repeat else 1
            if b"office:value-type" in row:
                used = row[: row.index(b">", row.rindex(b"office:value-type"))]
                repeats = re.findall(rb'columns-repeated="(\d{1,12})"', used)
                filled, columns = rows, max(columns, sum(map(int, repeats)))
            if b"</table:table>" in row:
                check_size(filled, columns)
                rows = filled = columns = 0


def read_workbook(content: bytes, context: Context) -> Iterator[tuple[str, Grid]]:
    """The sheet that was asked for, or else every sheet, visible ones first."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    if content.startswith(b"PK"):
        for name, xml in unpacked_parts(content).items():
            _check_extent(name, xml)
    wanted = context.options.sheet
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = sorted(book.sheets_metadata, key=lambda s: s.visible != SheetVisibleEnum.Visible)
        names = [sheet.name for sheet in sheets]
        context.sheets = tuple(names)
        if wanted is not None and wanted not in names:
            raise InputError(f"It has no sheet named {wanted}: there are {listing(names, 10)}.")
        for name in names if wanted is None else [wanted]:
            sheet = book.get_sheet_by_name(name)
            check_size(sheet.height, sheet.width)
            rows = sheet.to_python(skip_empty_area=False) if sheet.height else []
            # A cell merged downwards, as pandas writes a repeated date, holds for all its rows.
            for (top, left), (bottom, right) in sheet.merged_cell_ranges or []:
                for row in rows[top + 1 : bottom + 1] if left == right else []:
                    row[left : left + 1] = rows[top][left : left + 1]
            yield name, [column_of(cells) for cells in zip_longest(*rows)]
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException:  # a panic in calamine's Rust is not an Exception
        raise InputError(
            "It looks like a workbook, but is damaged or protected by a password."
        ) from None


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


def read_parquet(content: bytes) -> Grid:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(io.BytesIO(content))
        about = file.metadata
        check_size(about.num_rows, about.num_columns)
        size = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        if size > MAX_UNPACKED_BYTES:
            raise InputError(f"It unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MB.")
        return grid_of(file.read().to_pandas())
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, TypeError, KeyError):
        raise InputError("It looks like a Parquet file, but is damaged or cut short.") from None
