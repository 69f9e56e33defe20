"""Specifications written out as Python, for a script."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from .section import Section

PACKAGES = (
    "arima",
    "batch",
    "copula",
    "data",
    "diagnostics",
    "garch",
    "lab",
    "laws",
    "multivariate",
    "portfolio",
    "report",
    "risk",
    "tvarma",
)


def spec_name(kind: type) -> str:
    """The name by which a script and a workspace know a specification."""
    package = kind.__module__.partition("core.")[2].partition(".")[0]
    if package == "present":
        package = "sections" if issubclass(kind, Section) else "report"
    return f"{package}.{kind.__name__}"


def fields_of(spec: Any) -> dict[str, Any]:
    return {
        field.name: getattr(spec, field.name) for field in dataclasses.fields(spec) if field.init
    }


def source(value: Any) -> str:
    """Python for the value. Text goes through `repr`, so that no name can become code."""
    if dataclasses.is_dataclass(value):
        defaults = {
            field.name: field.default_factory()
            if callable(field.default_factory)
            else field.default
            for field in dataclasses.fields(value)
        }
        changed = {key: item for key, item in fields_of(value).items() if item != defaults[key]}
        changed.pop("notes", None)  # they change no figure
        return f"{spec_name(type(value))}({arguments(changed)})"
    if isinstance(value, Mapping):
        pairs = [f"{source(key)}: {source(item)}" for key, item in value.items()]
        if any(map(dataclasses.is_dataclass, value.values())):
            return "{\n" + "".join(f"    {pair},\n" for pair in pairs) + "}"
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        items = ", ".join(map(source, value))
        if isinstance(value, list):
            return f"[{items}]"
        return f"({items},)" if len(value) == 1 else f"({items})"
    return repr(value.item() if isinstance(value, np.generic) else value)


def arguments(given: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={source(item)}" for key, item in given.items())
