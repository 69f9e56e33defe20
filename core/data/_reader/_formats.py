"""From a source of any format to grids of cells: one, or one for each sheet."""

import re
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ..._errors import InputError
from ._cells import Grid
from ._context import Context
from ._frames import grid_of, read_parquet, read_stata
from ._json import read_json
from ._markup import read_html, read_xml_workbook
from ._sheets import read_workbook
from ._source import Source, format_of, load, unpacked
from ._text import decode, split_text


def _text_format(data: bytes) -> str:
    start = data[:4000].decode(errors="ignore").lstrip("\ufeff \t\r\n")
    if re.match(r'\{\s*"|\[\s*[\[{]', start):
        return "JSON"
    if start.startswith("<") and "schemas-microsoft-com:office:spreadsheet" in start:
        return "web page" if re.search(r"(?i)<html", start) else "Excel 2003 XML"
    if re.match(r"(?i)<(!doctype|html|head|body|table|meta|style|div|\?xml|!--)\b", start):
        if start.startswith("<?xml") and not re.search(r"(?i)<html", start):
            raise InputError(
                "It is XML of a kind that Quantail does not read. Download the data as CSV."
            )
        return "web page"
    return "text"


def opened(source: Source, context: Context) -> bytes | Iterator[tuple[str, Grid]]:
    """Plain text in UTF-8, which is still to be split; or grids, each with any sheet's name."""
    if isinstance(source, pd.DataFrame):
        context.facts["format"] = "DataFrame"
        return iter([("", grid_of(source))])
    content = unpacked(load(source), context)
    if "sheet" in context.facts:  # the option has named a file of an archive
        context.options = replace(context.options, sheet=None)
    kind: str = format_of(content)
    if kind == "text":
        kind = _text_format(content := decode(content, context))
    context.facts["format"] = kind
    match kind:
        case "text":
            return content
        case "workbook":
            return read_workbook(content, context)
        case "Excel 2003 XML":
            return read_xml_workbook(content, context)
        case "web page":
            return read_html(content, context)
    read = {"parquet": read_parquet, "stata": read_stata, "JSON": read_json}[kind]
    return iter([("", read(content))])


def grids_of(source: Source, context: Context) -> Iterator[tuple[str, Grid]]:
    content = opened(source, context)
    return iter([("", split_text(content, context))]) if isinstance(content, bytes) else content
