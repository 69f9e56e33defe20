"""The public names, with what their docstrings lack and the examples that they hold."""

import dataclasses
import doctest
import inspect
import re
from importlib import import_module

import numpy as np
import pandas as pd

from tests.test_api import PACKAGES, arguments, members


def _own_docstring(thing):
    text = inspect.getdoc(thing) or ""
    made_by_dataclass = inspect.isclass(thing) and text.startswith(f"{thing.__name__}(")
    return "" if made_by_dataclass else text


def public(package):
    """Each exported function and class, and each method and property, with its arguments."""
    module = import_module(f"core{package}")
    for name in module.__all__:
        thing = getattr(module, name)
        if inspect.isfunction(thing):
            yield name, _own_docstring(thing), arguments(thing)
        elif inspect.isclass(thing):
            fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
            yield name, _own_docstring(thing), [f.name for f in fields if f.name[0] != "_"]
            for member in members(thing):
                attribute = inspect.getattr_static(thing, member, None)
                if inspect.isfunction(attribute) or isinstance(attribute, classmethod):
                    method = getattr(thing, member)
                    yield f"{name}.{member}", _own_docstring(method), arguments(method)
                elif hasattr(attribute, "__get__"):
                    yield f"{name}.{member}", _own_docstring(attribute), []


def faults(package):
    for name, text, names in public(package):
        if not text:
            yield f"{name} has no docstring"
        elif missing := [one for one in names if not re.search(rf"\b{one.lstrip('*')}\b", text)]:
            yield f"{name} does not mention {', '.join(missing)}"


def run_examples(package):
    """The numbers of examples that failed, and that were tried."""
    names = {name[1:]: import_module(f"core{name}") for name in PACKAGES if name.count(".") == 1}
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for text, name in {text: name for name, text, _ in public(package)}.items():
        scope = names | {"np": np, "pd": pd, "core": import_module("core")}
        runner.run(doctest.DocTestParser().get_doctest(text, scope, name, None, None))
    return runner.failures, runner.tries
