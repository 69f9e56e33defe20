"""Scripts on the public API that give the figures of a page or of a report again."""

import re
from contextlib import suppress
from functools import cache

from .. import data
from .._errors import InputError
from .._format import label
from .specs import PACKAGES, arguments, source

WORKSPACE_FILE = "quantail-workspace.zip"
_sample = cache(data.sample)


def _loading(dataset: data.Dataset) -> str:
    """Any data but a sample come from a workspace, which also keeps repairs and choices."""
    for name in [
        name for name, title in data.SAMPLES.items() if title == dataset.name and not dataset.rates
    ]:
        ends = [
            label(edge) if dataset.dated else int(edge) for edge in dataset.values.index[[0, -1]]
        ]
        for given in ([], [dataset.names], [dataset.names, *ends]):
            with suppress(InputError):
                if _sample(name).select(*given).fingerprint == dataset.fingerprint:
                    selection = f".select({source(given)[1:-1]})" if given else ""
                    return f"dataset = data.sample({name!r}){selection}"
    return (
        f'# "Save workspace" in the dashboard gives this file.\n'
        f"dataset = report.open_workspace({WORKSPACE_FILE!r}).dataset"
    )


def script(dataset: data.Dataset, body: str) -> str:
    """`body` may use `dataset` and the packages of the library."""
    body = f"{body.strip()}\n"
    if "dataset" in body:
        body = f"{_loading(dataset)}\n{body}"
    used = [name for name in PACKAGES if re.search(rf"(?<![\w.]){name}\.\w", body)]
    imports = [f"from quantail.core import {', '.join(used)}"]
    if "sections." in body:
        imports.append("from quantail.core.report import sections")
    return "\n".join([*imports, "", body])


def call(function: str, *given: str, **options: object) -> str:
    """With its options on their own lines, if they are long. `given` are already Python."""
    parts = [*given, *(arguments({key: value}) for key, value in options.items())]
    if len(line := f"{function}({', '.join(parts)})") <= 76:
        return line
    return "\n".join([f"{function}(", *(f"    {part}," for part in parts), ")"])
