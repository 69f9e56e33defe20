"""From the bytes of a text file to a grid: the encoding, then the separator."""

import codecs
import csv
import re
from contextlib import suppress
from itertools import pairwise
from statistics import mode
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from ..._errors import AmbiguousInputError, InputError
from ._cells import DAY, EMPTY, NUMBER, Column, Grid, tidy
from ._context import SEPARATORS, Context, check_size
from ._words import familiarity, month_of

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LEGACY = ("cp1252", "gb18030", "cp1251", "cp1250", "big5", "cp932", "cp1253", "cp1254")
LEGACY_ENCODINGS = (*_LEGACY, "mac_roman", "cp850")
_LATIN = ("cp1252", "cp1250", "cp1254", "mac_roman", "cp850")
_BINARY = "It is a binary file, of a format that Quantail does not know. Save the table as CSV."
_PROBE = 65_536
# A spreadsheet that opened a CSV file with the wrong separator saves each line as one quoted cell.
_QUOTED_LINE = re.compile(r'"(?:[^"]|"")*"')


def _oddities(text: str) -> int:
    """How often it has what no Latin alphabet puts in a word, as a wrong code page does."""
    letter = r"[^\W\d_²³¹¼½¾ªºµƒˆ]"
    sign = r"[^\w\s\x00-\x7f’‘“”«»–—®™°€·]|[²³¹¼½¾ªƒˆ]"
    signs = re.findall(rf"(?<={letter})(?:{sign})|(?:{sign})(?={letter})", text)
    pairs = [pair for pair in pairwise(text) if not "".join(pair).isascii()]
    return len(signs) + sum(first.islower() and second.isupper() for first, second in pairs)


def _legacy_encoding(content: bytes) -> str:
    """The code page in which the most headers and month names are words that we know."""
    lines = content[:_PROBE].splitlines()[: -1 if len(content) > _PROBE else None]
    sample = b"\n".join([line for line in lines if not line.isascii()][:200])
    scores = {}
    for encoding in LEGACY_ENCODINGS:
        with suppress(UnicodeDecodeError):
            scores[encoding] = familiarity(sample.decode(encoding))
    best = max(scores, key=scores.__getitem__)
    # Latin alphabets put an accent here and there; other scripts fill whole words with high bytes.
    if scores[best] and best not in _LATIN:
        return best
    if scores[best] or not re.search(rb"[\x80-\xff]{4}", sample):
        latin = [name for name in _LATIN if scores.get(name) == scores[best]]
        return min(latin, key=lambda name: _oddities(sample.decode(name)))
    from charset_normalizer import from_bytes

    runs = re.findall(rb"[\x80-\xff]+", sample)
    if all(
        re.fullmatch("[А-ЯЁ]?[а-яё]+|[А-ЯЁ]+|[«»№]", run.decode("cp1251", "replace"))
        for run in runs
    ):
        return "cp1251"
    if "gb18030" in scores and all(len(run) % 2 == 0 for run in runs):
        return "gb18030"
    guess = from_bytes(sample, cp_isolation=list(scores)).best()
    return guess.encoding if guess else best


def _transcode(content: bytes, context: Context) -> bytes:
    head = content[:_PROBE]
    encoding = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
    encoding = encoding or context.options.encoding
    # Digits in UTF-16 have a zero in every other byte.
    if not encoding and abs(lean := head[1::2].count(0) - head[::2].count(0)) > len(head) / 8:
        encoding = "utf-16-le" if lean > 0 else "utf-16-be"
    context.facts["encoding"] = (encoding or "utf-8").removesuffix("-sig")
    if encoding in (None, "utf-8-sig") and content.removeprefix(codecs.BOM_UTF8).isascii():
        return content.removeprefix(codecs.BOM_UTF8)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"There is no encoding named {encoding}.") from None
    except UnicodeError:
        if context.options.encoding:
            raise InputError(f"It is not written in {encoding}.") from None
        if encoding not in (None, "utf-8-sig"):
            raise InputError(_BINARY) from None
        context.facts["encoding"] = encoding = _legacy_encoding(content)
        context.note(f"The file is not in UTF-8, and was read as {encoding}: check accented names.")
        text = content.removeprefix(codecs.BOM_UTF8).decode(encoding, "replace")
    return text.encode("utf-8", "replace")


def decode(content: bytes, context: Context) -> bytes:
    """The text in UTF-8, whatever it was written in."""
    data = _transcode(content, context).rstrip(b"\x00\x1a")
    start = data[:_PROBE].decode(errors="ignore")
    if 0 in data or len(re.findall(r"[\x01-\x08\x0e-\x1f]", start)) > len(start) / 100:
        raise InputError(_BINARY)
    if "\r" in start.replace("\r\n", "\n")[:-1]:
        return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data


def first_lines(data: bytes) -> list[str]:
    size = 4 * _PROBE
    lines = re.split(r"\r?\n", data[:size].decode(errors="ignore"))
    return lines[:-1] if len(data) > size and len(lines) > 2 else lines


def _body_sample(lines: list[str]) -> list[str]:
    """About sixty lines, spread out, and past any titles."""
    return lines[len(lines) // 10 :: max(len(lines) // 60, 1)]


def _delimiter(separator: str) -> str:
    return {"tab": "\t", "space": " ", "none": "\x1f"}.get(separator, separator)


def _split(lines: list[str], separator: str, quoted: bool = True) -> list[list[str]]:
    if separator == "space":
        lines = [re.sub(r"[ \t]+", " ", line).strip() for line in lines]
    delimiter = _delimiter(separator)

    def cells(line: str) -> list[str]:
        if quoted and '"' in line:
            with suppress(csv.Error):
                return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        return line.split(delimiter)

    return [cells(line) for line in lines]


def _fit(lines: list[str], separator: str) -> float:
    """The share of the characters that end up in cells that are numbers or dates."""
    cells = tidy(pa.array([cell for row in _split(lines, separator) for cell in row], pa.string()))
    sizes = np.array([len(cell) for cell in cells.to_pylist()])
    good = np.isin(Column(cells).kinds, [NUMBER, DAY, EMPTY])
    good |= np.array(
        [month_of(cell) is not None and cell.isalpha() for cell in cells.to_pylist()], bool
    )
    # Almost any text falls into numbers when cut at its spaces, so they must do clearly better.
    return float(sizes[good].sum() / max(sizes.sum(), 1)) - 0.15 * (separator == "space")


def _separator(lines: list[str]) -> str:
    lines = [line for line in lines if line.strip()]
    body = [line[:2000] for line in _body_sample(lines)]
    present = [s for s in SEPARATORS if s == "none" or any(_delimiter(s) in row for row in body)]
    fits = {separator: _fit(body, separator) for separator in present}
    best = max(fits, key=fits.__getitem__)
    # "12,5" alone on each line is one number or two, and only a header can tell.
    if (
        best in (",", "none")
        and sum(bool(re.fullmatch(r"[-+ \d.]*\d,\d[\d.]*", x)) for x in body) > len(body) / 2
    ) and min(fits["none"], fits[","]) > fits[best] - 0.1:
        if header := [line for line in lines[:20] if re.search(r"[^\W\d]", line)]:
            return "," if len(_split(header[-1:], ",")[0]) > 1 else "none"
        choices = {"none": "one number with a comma in it", ",": "two columns"}
        cause = f"A line such as {body[-1]} may be one number or two."
        raise AmbiguousInputError(cause, "separator", choices)
    return "space" if best == "tab" and _has_spaced_header(lines, body) else best


def _has_spaced_header(lines: list[str], body: list[str]) -> bool:
    """Whether the header fits the rows only if spaces separate as well as tabs."""
    header = [line for line in lines[:20] if not re.search(r"(^|\s)[-+.]?\d[\d.,]*(\s|$)", line)]
    if not header or len({len(line.split()) for line in body[1:]}) != 1:
        return False
    by_tabs = [len(line.strip().split("\t")) for line in (header[-1], body[-1])]
    by_spaces = [len(line.split()) for line in (header[-1], body[-1])]
    is_date_split = bool(re.match(r"\s*\d+ +\d+ +\d+\t", body[-1]))
    differs = by_tabs[0] != by_tabs[1] or is_date_split
    return differs and by_spaces[0] == by_spaces[1] and _fit(body, "space") > 0.8


def _tokenise(data: bytes, separator: str, width: int, quoted: bool) -> list[pa.Array]:
    """Arrow splits the rows that have `width` cells. The few others are put back after."""
    odd: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    names = [str(i) for i in range(width)]
    table = arrow_csv.read_csv(
        pa.BufferReader(data),
        arrow_csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=names),
        arrow_csv.ParseOptions(
            delimiter=_delimiter(separator),
            quote_char='"' if quoted else False,
            newlines_in_values=quoted,
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        arrow_csv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(names, pa.string())),
    )
    columns = [column.combine_chunks() for column in table.columns]
    if not odd:
        return columns
    rows = _split(list(odd.values()), separator, quoted)
    total, widest = table.num_rows + len(odd), max(width, *map(len, rows))
    check_size(total, widest)
    is_odd = np.zeros(total, bool)
    is_odd[list(odd)] = True
    order = np.where(is_odd, table.num_rows + np.cumsum(is_odd), np.cumsum(~is_odd)) - 1
    columns += [pa.repeat("", table.num_rows)] * (widest - width)
    extras = (
        pa.array([row[i] if i < len(row) else "" for row in rows], pa.string())
        for i in range(widest)
    )
    return [pa.concat_arrays(pair).take(order) for pair in zip(columns, extras, strict=True)]


def split_text(data: bytes, context: Context) -> Grid:
    """`data` are in UTF-8."""
    rows = int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n"))) + 1
    check_size(rows, 1)
    lines = first_lines(data)
    if (
        len(lines) > 3
        and all(map(_QUOTED_LINE.fullmatch, lines[:3]))
        and np.mean([bool(_QUOTED_LINE.fullmatch(line)) for line in lines[:30] if line]) > 0.8
        and _fit(lines[1:3], "none") < 0.5
    ):
        data = re.sub(rb'(?m)^"|"(?=\r?$)', b"", data).replace(b'""', b'"')
        lines = first_lines(data)
    separator = context.options.separator or _separator(lines)
    context.facts["separator"] = SEPARATORS[separator]
    mark = _delimiter(separator).encode()
    if separator == "space":
        data = re.sub(rb"(?m)^ | (?=\r?$)", b"", re.sub(rb"[ \t]+", b" ", data))
    elif mark + b' "' in data[:_PROBE]:
        data = re.sub(re.escape(mark) + b' +"', mark + b'"', data)
    sample = [line for line in _body_sample(lines) if line]
    width = max(mode([len(row) for row in _split(sample, separator)] or [1]), 1)
    check_size(rows, width)
    # A quote that is never closed swallows the lines after it: quotes are then plain characters.
    for quoted in (True, False) if b'"' in data else (False,):
        try:
            columns = _tokenise(data, separator, width, quoted)
        except pa.ArrowInvalid:
            continue
        if not quoted or rows - len(columns[0]) <= 1 + 2 * width:
            return [Column(tidy(column)) for column in columns]
    raise InputError("Its lines cannot be split into columns.")
