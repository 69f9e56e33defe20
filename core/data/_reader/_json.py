"""The table in the JSON of a quote service, found by its shape."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from ..._errors import InputError
from ._cells import Grid
from ._context import check_size
from ._frames import check_values, grid_from_rows
from ._spelling import parse_day
from ._words import CURRENCY_WORDS, field_of, key

_DEEPEST = 8
_SYMBOLS = ("symbol", "ticker", "datasetcode", "schemename")


class _Found(NamedTuple):
    """`path` has the keys that lead to it. A column with no name has an empty one."""

    path: tuple[str, ...]
    header: list[str]
    rows: list[list[Any]]


def _is_scalar(value: Any) -> bool:
    return not isinstance(value, dict | list)


def _is_date(text: str) -> bool:
    return bool(re.fullmatch(r"\d{9,13}|\d{4}-\d\d-\d\d[T ].*", text) or parse_day(text))


def _by_date(node: Any) -> bool:
    return isinstance(node, dict) and bool(node) and all(map(_is_date, list(node)[:5]))


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    """A value that is wrapped alone, as in {"USD": {"v": 1.3}}, takes the outer name."""
    flat: dict[str, Any] = {}
    for name, value in record.items():
        if isinstance(value, dict):
            inner = {part: item for part, item in value.items() if _is_scalar(item)}
            flat |= {name if len(inner) == 1 else f"{name} {p}": item for p, item in inner.items()}
        elif _is_scalar(value):
            flat[name] = value
    return flat


def _from_records(path: tuple[str, ...], records: list[dict[str, Any]]) -> _Found:
    flat = list(map(_flat, records))
    header = list(dict.fromkeys(name for record in flat for name in record))
    check_size(len(flat), len(header))
    return _Found(path, header, [[record.get(name) for name in header] for record in flat])


def _arrays(node: Any, name: str = "", depth: int = 0) -> Iterator[tuple[str, list[Any]]]:
    """The lists of plain values under a node, by their keys."""
    if isinstance(node, list) and len(node) > 1 and all(map(_is_scalar, node)):
        yield name, node
    elif isinstance(node, list) and len(node) == 1 and depth < _DEEPEST:
        yield from _arrays(node[0], name, depth + 1)
    elif isinstance(node, dict) and depth < _DEEPEST:
        for own, child in node.items():
            yield from _arrays(child, own, depth + 1)


def _from_rows(path: tuple[str, ...], rows: list[list[Any]], parent: Any) -> _Found:
    """Their header may be a list beside them, and so may their dates, as pandas writes them."""
    beside = parent if isinstance(parent, dict) else {}
    lists = [value for value in beside.values() if isinstance(value, list) and value is not rows]
    headers = [names for names in lists if [type(name) for name in names] == [str] * len(rows[0])]
    header = headers[0] if headers else [""] * len(rows[0])
    if isinstance(index := beside.get("index"), list) and len(index) == len(rows):
        rows = [[date, *row] for date, row in zip(index, rows, strict=True)]
        header = ["date", *header]
    return _Found(path, header, rows)


def _tables(node: Any, path: tuple[str, ...] = (), parent: Any = None) -> Iterator[_Found]:
    if _is_scalar(node) or not node or len(path) > _DEEPEST:
        return
    if _by_date(node):
        values = (v if isinstance(v, dict) else {"value": v} for v in node.values())
        yield _from_records(path, [{"date": d} | v for d, v in zip(node, values, strict=True)])
    elif isinstance(node, dict):
        arrays = list(_arrays(node))
        longest = max((len(values) for _, values in arrays), default=0)
        columns = {name: values for name, values in arrays if len(values) == longest}
        if len(columns) > 1:
            yield _Found(path, list(columns), list(map(list, zip(*columns.values(), strict=True))))
        for name, child in node.items():
            yield from _tables(child, (*path, name), node)
    elif all(isinstance(item, list) and item and all(map(_is_scalar, item)) for item in node):
        yield _from_rows(path, node, parent)
    elif all(isinstance(item, dict) for item in node):
        yield _from_records(path, node)
        for number, child in enumerate(node[:1000]):
            yield from _tables(child, (*path, str(_fact(child, _SYMBOLS) or number)))


def _fact(node: Any, names: Any, depth: int = 0) -> Any:
    """The first plain value under one of these keys, outside any table."""
    if isinstance(node, list) and len(node) == 1 and depth < _DEEPEST:
        return _fact(node[0], names, depth + 1)
    if not isinstance(node, dict) or _by_date(node) or depth >= _DEEPEST:
        return None
    own = (v for name, v in node.items() if key(name).lstrip("0123456789") in names)
    below = (_fact(child, names, depth + 1) for child in node.values())
    return next((v for v in own if v and _is_scalar(v)), None) or next(filter(None, below), None)


def _stacked(best: _Found, tables: list[_Found]) -> _Found:
    """Tables of one shape under different keys are those of several instruments, or fields."""
    alike = [t for t in tables if t.header == best.header and len(t.path) == len(best.path)]
    varying = [i for i in range(len(best.path)) if len({t.path[i] for t in alike}) > 1]
    if len(varying) != 1:
        return best
    names = [table.path[varying[0]] for table in alike]
    if not any(best.header) and len(best.header) == 2:  # as "prices", "market_caps", "volumes"
        named = [field_of(name.removesuffix("s")) == "price" for name in names]
        if any(named):
            return alike[named.index(True)]._replace(header=["date", "price"])
    rows = [[name, *row] for name, table in zip(names, alike, strict=True) for row in table.rows]
    if best.header == ["date", "value"]:
        wide = {name: dict(map(tuple, t.rows)) for name, t in zip(names, alike, strict=True)}
        check_size(len({row[1] for row in rows}), len(wide))
        frame = pd.DataFrame(wide, dtype=object).reset_index()
        return _Found((), ["date", *names], frame.to_numpy().tolist())
    return _Found((), ["symbol" if any(best.header) else "", *best.header], rows)


def _parsed(data: bytes) -> Any:
    text = data.decode(errors="replace").lstrip("\ufeff")
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError:  # perhaps a record on each line
            return [json.loads(line) for line in text.splitlines() if line.strip()]
    except (ValueError, RecursionError):
        raise InputError("It is JSON, but is damaged or cut short.") from None


def read_json(data: bytes) -> Grid:
    check_values(data.count(b",") + data.count(b"[") + data.count(b"{"))
    document = _parsed(data)
    tables = [table for table in _tables(document) if len(table.header) > 1]
    if not tables:
        said = _fact(document, ("errormessage", "error", "message", "note", "information"))
        reason = f' It says: "{str(said)[:200]}"' if said else " Export the data as CSV."
        raise InputError(f"It is JSON with no table in it.{reason}")
    best = max(tables, key=lambda table: (len(table.rows), len(table.header), len(table.path)))
    _, header, rows = _stacked(best, tables)
    offset = _fact(document, ("gmtoffset",))
    if "timestamp" in header and isinstance(offset, int):  # Yahoo's, to the exchange's clock
        place = header.index("timestamp")
        for row in (row for row in rows if isinstance(row[place], int)):
            row[place] += offset
    known = set(map(key, header))
    for title, names in (("symbol", _SYMBOLS), ("currency", CURRENCY_WORDS)):
        if any(header) and known.isdisjoint(names) and (fact := _fact(document, names)):
            header, rows = [*header, title], [[*row, fact] for row in rows]
    return grid_from_rows([header, *rows] if any(header) else rows)
