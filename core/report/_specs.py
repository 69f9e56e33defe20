"""Specifications written out and read back: as Python for a script, as JSON for a workspace."""

import base64
import dataclasses
import math
from collections.abc import Mapping
from datetime import date, datetime
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from .._errors import InputError

_PACKAGES = (
    "arima",
    "garch",
    "tvarma",
    "copula",
    "multivariate",
    "risk",
    "portfolio",
    "lab",
    "report",
    "report.sections",
)


@cache
def _kinds() -> dict[str, type]:
    """The public specifications, by the names that a script uses. Results have no equality."""
    found = {}
    for package in _PACKAGES:
        module = import_module(f"..{package}", __package__)
        for name in module.__all__:
            kind = getattr(module, name)
            if (
                isinstance(kind, type)
                and dataclasses.is_dataclass(kind)
                and kind.__eq__ is not object.__eq__
            ):
                found[f"{package.rpartition('.')[2]}.{name}"] = kind
    return found


def _name(spec: object) -> str:
    return next(
        (name for name, kind in _kinds().items() if kind is type(spec)), type(spec).__name__
    )


def _given(spec: Any) -> dict[str, Any]:
    return {
        field.name: getattr(spec, field.name) for field in dataclasses.fields(spec) if field.init
    }


def source(value: Any) -> str:
    """Python for the value. Text goes through `repr`, so that no name can become code."""
    if dataclasses.is_dataclass(value):
        defaults = {field.name: field.default for field in dataclasses.fields(value)}
        changed = {key: item for key, item in _given(value).items() if item != defaults[key]}
        return f"{_name(value)}({arguments(changed)})"
    if isinstance(value, Mapping):
        return (
            "{" + ", ".join(f"{source(key)}: {source(item)}" for key, item in value.items()) + "}"
        )
    if isinstance(value, list | tuple):
        items = ", ".join(map(source, value))
        return f"[{items}]" if isinstance(value, list) else f"({items}{',' * (len(value) == 1)})"
    return repr(value.item() if isinstance(value, np.generic) else value)


def arguments(given: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={source(item)}" for key, item in given.items())


def encode(value: Any) -> Any:
    """For JSON. Every field is written, so that a later change of a default changes nothing."""
    if dataclasses.is_dataclass(value):
        return {
            "spec": _name(value),
            "of": {key: encode(item) for key, item in _given(value).items()},
        }
    if isinstance(value, Mapping):
        return {"map": {str(key): encode(item) for key, item in value.items()}}
    if isinstance(value, list):
        return list(map(encode, value))
    if isinstance(value, tuple):
        return {"tuple": list(map(encode, value))}
    if isinstance(value, bytes):
        return {"bytes": base64.b64encode(value).decode()}
    if isinstance(value, date):
        return {"time" if isinstance(value, datetime) else "date": value.isoformat()}
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": repr(value)}
    if not isinstance(value, str | int | float | None):
        raise InputError(f"A workspace cannot hold a {type(value).__name__}.")
    return value


def decode(value: Any) -> Any:
    """Only the specifications above can be made, and each checks its own fields."""
    match value:
        case list():
            return list(map(decode, value))
        case {"spec": str(name), "of": dict(given)}:
            return _kinds()[name](**{key: decode(item) for key, item in given.items()})
        case {"map": dict(items)}:
            return {key: decode(item) for key, item in items.items()}
        case {"tuple": list(items)}:
            return tuple(map(decode, items))
        case {"bytes": str(text)}:
            return base64.b64decode(text, validate=True)
        case {"date": str(text)}:
            return date.fromisoformat(text)
        case {"time": str(text)}:
            return datetime.fromisoformat(text)
        case {"float": str(text)}:
            return float(text)
        case dict():
            raise ValueError(value)
    return value
