"""Specifications as JSON, for a workspace."""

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
from ..present.specs import PACKAGES, fields_of, spec_name


@cache
def _kinds() -> dict[str, type]:
    """The public specifications, by the names that a script uses. Results have no equality."""
    kinds = {}
    for package in {*PACKAGES, "report.sections"} - {"batch"}:  # which has none, and lies above
        module = import_module(f"..{package}", __package__)
        for name in module.__all__:
            kind = getattr(module, name)
            is_record = isinstance(kind, type) and dataclasses.is_dataclass(kind)
            if is_record and kind.__eq__ is not object.__eq__:
                kinds[spec_name(kind)] = kind
    return kinds


def encode(value: Any) -> Any:
    """For JSON. Every field is written, so that a later change of a default changes nothing."""
    if dataclasses.is_dataclass(value):
        return {
            "spec": spec_name(type(value)),
            "of": {key: encode(item) for key, item in fields_of(value).items()},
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
