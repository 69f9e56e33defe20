"""Reading a table of positions, with the cells and numbers of the reader of prices."""

import re
import unicodedata
from contextlib import suppress

import numpy as np
import pandas as pd

from .._checks import check_choice
from .._errors import InputError
from .._format import listing
from .._types import Array, IntArray
from ..data.internal import (
    MAX_SERIES,
    NUMBER,
    TEXT,
    Column,
    Context,
    Grid,
    NumberReader,
    Options,
    Source,
    Table,
    TableColumn,
    format_of,
    grid_of,
    load,
    matches,
    name_of,
    read_parquet,
    read_text,
    read_workbook,
)
from ._positions import KINDS, Positions, from_rows

_HEADERS = {
    "amounts": r"amounts?|montants?|(market )?value|"
    r"valeur (de marche|boursiere)|valorisation|exposure|exposition|notional",
    "weights": r"weights?|poids|ponderation|allocation",
    "quantities": r"quantit(y|ies|e|es)|qty|qte|shares|units|nombre( de titres)?",
    "name": r"series?|names?|nom|assets?|actifs?|tickers?|symbole?|"
    r"instrument|security|libelle|titre|valeur",
    "side": r"side|sens|direction|long short",
    "multiplier": r"multiplier|multiplicateur|contract size|lot size|quotite",
    "currency": r"currency|ccy|devise",
}
_SIDES = dict.fromkeys(("long", "buy", "achat", "l", "b"), 1) | dict.fromkeys(
    ("short", "sell", "vente", "s"), -1
)
_SCALED = (
    r"thousand|millie|million|billion|milliard|000|\b(k|m|mn|mm|bn)\b|\b[km](eur|usd|gbp|chf)\b"
)


def _grid(source: Source, context: Context) -> Grid:
    if isinstance(source, pd.DataFrame):
        return grid_of(source)
    kind = format_of(content := load(source))
    if kind == "workbook":
        return next((grid for _, grid in read_workbook(content, context) if grid), [])
    return read_parquet(content) if kind == "parquet" else read_text(content, context)


def _role(header: str) -> str | None:
    words = unicodedata.normalize("NFKD", header).encode("ascii", "ignore").decode().lower()
    words = " ".join(re.findall(r"[a-z]+", re.sub(r"[(\[].*", "", words)))
    return next(
        (
            role
            for role, pattern in _HEADERS.items()
            if re.fullmatch(rf"(?:{pattern})(?: (?:in |en )?[a-z]{{3}})?", words)
        ),
        None,
    )


def _header(grid: Grid) -> tuple[int, dict[str, int]]:
    """The first row that names a kind of size (-1 if none does), and the column of each role."""
    for row in range(min(len(grid[0]), 30)):
        roles = [_role(column.cell(row)) for column in grid]
        if set(roles) & set(KINDS):
            if twice := [role for role in KINDS if roles.count(role) > 1]:
                raise InputError(f"It has several columns of {twice[0]}. Keep one.")
            return row, {role: roles.index(role) for role in roles if role}
    return -1, {}


def _numbers(cells: Column, lines: IntArray, commas: bool) -> Array:
    """A list of positions is too short to settle a decimal mark on anything but proof."""
    readings, column = [], TableColumn(0, ("the sizes",), cells, NUMBER)
    for mark in ".,":
        with suppress(InputError):
            readings.append(
                NumberReader(Table([column], lines, []), Context(Options(decimal=mark))).values(
                    column
                )
            )
    if not readings:
        raise InputError("Its numbers mix decimal points and decimal commas.")
    differ = np.flatnonzero(np.abs(readings[0] - readings[-1]) > 0)
    if differ.size and matches(cells.text, "%").any():
        return min(readings, key=lambda values: np.nansum(np.abs(values)))
    if differ.size and not commas:
        small, large = sorted(abs(values[differ[0]]) for values in readings)
        raise InputError(
            f"{cells.cell(differ[0])} may be {small:g} or {large:.0f}. Write it with no thousands "
            "mark, or with a fourth decimal."
        )
    return readings[0]


def _as_fractions(sizes: Array, cells: Column, header: str) -> Array:
    signed = matches(cells.text, "%")
    if signed.any() and not signed[np.nan_to_num(sizes) != 0].all():
        raise InputError("Some weights have a percent sign and others have none.")
    if not signed.any() and re.search(r"%|p(er|our) ?cent|pct", header, re.IGNORECASE):
        if np.nansum(np.abs(sizes)) < 5:  # as from a workbook, whose cell of 60% holds 0.6
            raise InputError(
                f"The weights add up to {np.nansum(sizes):g}, under a header that says percent. "
                "If 0.6 means 60%, name the column Weight."
            )
        return sizes / 100
    if not signed.any() and (largest := np.nanmax(np.abs(sizes))) >= 5:
        raise InputError(
            f"A weight of {largest:g} is {largest:g} times the value. Write {largest:g}%, or "
            'name the column "Weight (%)".'
        )
    return sizes / 100 if signed.any() else sizes


def _signed(sizes: Array, words: list[str]) -> Array:
    if odd := [word or "an empty cell" for word in words if word.lower() not in _SIDES]:
        raise InputError(f"A side is long or short, not {odd[0]}.")
    signs = np.array([_SIDES[word.lower()] for word in words])
    if ((signs > 0) & (sizes < 0)).any():
        raise InputError("A position is marked long and has a negative size.")
    return signs * np.abs(sizes)


def _currency(words: list[str], cells: Column, header: str) -> str:
    written = list(words)
    for row in range(len(cells)):
        written += re.findall(r"[$€£¥]|\b[A-Z]{3}\b", cells.cell(row))
    in_header = re.findall(r"[$€£¥]|(?<=[ (\[])[A-Z]{3}\b", header)
    currencies = list(dict.fromkeys(filter(None, written))) or in_header
    if len(currencies) > 1:
        raise InputError(
            f"The positions are in {listing(currencies)}, and nothing is converted. State them and "
            "their prices in one currency."
        )
    return currencies[0] if currencies else ""


def _holds_sides(column: Column, rows: IntArray) -> bool:
    """Whatever its header, since a short that is read as a long gives a wrong VaR."""
    words = {column.cell(row).lower() for row in rows.tolist()}
    return words <= set(_SIDES) or any(len(word) > 1 for word in words & set(_SIDES))


def _unnamed_side(grid: Grid, spare: list[int], top: int, rows: IntArray) -> dict[str, int]:
    """Buy and sell may also be an analyst's rating, unless the header says that they are sides."""
    if not (candidates := [j for j in spare if _holds_sides(grid[j], rows)]):
        return {}
    column = grid[candidates[0]]
    words = {column.cell(row).lower() for row in rows.tolist()}
    words |= {"s"} if re.search(r"sell|vente|b/s", column.cell(top), re.IGNORECASE) else set()
    if len(candidates) > 1 or not words & {"long", "short", "l", "s"}:
        raise InputError(
            f'The column "{column.cell(top)}" may say which positions are short. If it does, '
            "name it Side; if not, remove it."
        )
    return {"side": candidates[0]}


def _check_other_sizes(sizes: Array, others: list[Column], names: list[str]) -> None:
    for column in others:
        short = matches(column.text, r"^\s*[-−(]") & matches(column.text, "[1-9]")
        if (clash := np.flatnonzero(short & (sizes > 0))).size:
            raise InputError(
                f"{names[clash[0]]} is long in one column and short in another. Give both the "
                "same sign."
            )


def _positions(source: Source, kind: str | None) -> Positions:
    context = Context(Options())
    grid = [column for column in _grid(source, context) if column.kinds.any()]
    if len(grid) < 2:
        raise InputError(
            "It needs two columns: the series, and their weights, amounts or quantities."
        )
    top, roles = _header(grid)
    rows = np.flatnonzero(np.any([column.kinds for column in grid], axis=0))
    kind = kind or next((role for role in _HEADERS if role in roles and role in KINDS), None)
    if kind not in roles:
        kind = kind or ("weights" if matches(grid[1].text, "%").any() else None)
        if kind is None or roles or len(grid) > 2:
            raise InputError(
                f"It has no column of {kind or 'sizes'}. Name one Weight, Amount or Quantity."
            )
        top, roles = rows[0] if grid[1].kinds[rows[0]] == TEXT else -1, {kind: 1}
    assert kind
    rows = rows[rows > top]
    if not 0 < rows.size <= MAX_SERIES:
        raise InputError(f"It has {rows.size:,} positions, and there can be 1 to {MAX_SERIES:,}.")
    spare = sorted(
        set(range(len(grid))) - set(roles.values()), key=lambda j: (_holds_sides(grid[j], rows), j)
    )
    roles.setdefault("name", spare[0] if spare else -1)
    if "side" not in roles:
        roles |= _unnamed_side(grid, [j for j in spare if j != roles["name"]], int(top), rows)
    if kind == "quantities" and "multiplier" in roles:
        raise InputError(
            "It has a multiplier, which is not applied. Multiply the quantities by it, and "
            "remove that column."
        )
    if roles["name"] < 0:
        raise InputError("It has no column that names the series.")

    def words(role: str) -> list[str]:
        return [grid[roles[role]].cell(row) for row in rows.tolist()] if role in roles else []

    cells, header = (
        grid[roles[kind]].take(rows),
        grid[roles[kind]].cell(int(top)) if top >= 0 else "",
    )
    if re.search(_SCALED, header, re.IGNORECASE):
        raise InputError(f'The column "{header}" is in thousands or more. Write the sizes in full.')
    sizes = _numbers(cells, rows + 1, context.facts.get("separator") == "commas")
    if (unread := np.flatnonzero(np.isnan(sizes))).size:
        row = int(unread[0])
        raise InputError(f'Line {rows[row] + 1} has "{cells.cell(row)}", which is not a number.')
    if kind == "weights":
        sizes = _as_fractions(sizes, cells, header)
    elif matches(cells.text, "%").any():
        raise InputError(f"Its {kind} are in percent. If they are weights, name the column Weight.")
    if "side" in roles:
        sizes = _signed(sizes, words("side"))
    names = [
        re.sub(r"^'(?=[=+\-@])", "", name) for name in words("name")
    ]  # as our downloads guard them
    _check_other_sizes(
        sizes, [grid[roles[role]].take(rows) for role in KINDS if role in roles], names
    )
    return from_rows(
        list(zip(names, sizes.tolist(), strict=True)),
        kind,
        currency=_currency(words("currency"), cells, header),
    )


def read_positions(source: Source, kind: str | None = None) -> Positions:
    """Read a table with a line for each position.

    Parameters
    ----------
    source : path, open file or DataFrame
        Text, a workbook or Parquet. One column names the series, and one is headed Weight, Amount
        or Quantity. Side and Currency are optional. Weights are fractions, unless they or their
        header say percent.
    kind : {"weights", "amounts", "quantities"}, optional
        The column to read, if there are several. By default amounts come first, then weights.

    Returns
    -------
    Positions
        The sizes by series, negative for a short.

    Raises
    ------
    InputError
        If the table cannot be read, or could be read in several ways. The message says what to
        change.

    Examples
    --------
    >>> table = pd.DataFrame({"Series": ["DAX", "SMI"], "Weight": ["60%", "40%"]})
    >>> portfolio.read_positions(table).sizes
    {'DAX': 0.6, 'SMI': 0.4}
    """
    if kind is not None:
        check_choice("The kind of positions", kind, KINDS)
    try:
        return _positions(source, kind)
    except InputError as error:
        raise InputError(f"{name_of(source)}: {error}") from None
