"""What a report rests on: its data, its limits, and how to make it again."""

import platform
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import version

import pandas as pd

from .. import __version__
from .._format import number
from .._types import Progress
from . import words
from .blocks import Block, Bullets, Code, Column, facts, tabulate
from .position_risk import PositionRisk
from .scripts import report_code, script
from .section import Section

_MOST_CELLS = 250_000


def _value(x: float) -> str:
    return "" if pd.isna(x) else number(x, 6)


@dataclass(frozen=True)
class DataNotes(Section):
    key, title = "data", "Data notes"

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        dataset, values = report.dataset, report.dataset.values
        yield f"{dataset.name}: {dataset.description}. {dataset.credit}".strip(": ")
        if notes := list(dict.fromkeys([*report.notes, *report.warnings])):
            yield Bullets(notes)
        if values.size <= _MOST_CELLS:
            columns: dict[str, Column] = {name: (values[name], _value) for name in dataset.names}
            yield tabulate("Date" if dataset.dated else "Observation", columns, "Data", annex=True)


@dataclass(frozen=True)
class Limits(Section):
    key, title = "limits", "Limits"

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        yield Bullets(words.limits(report))


@dataclass(frozen=True)
class Reproduction(Section):
    key, title = "reproduction", "Reproducing this report"

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        libraries = ", ".join(
            f"{name} {version(name)}" for name in ("numpy", "scipy", "pandas", "numba")
        )
        yield facts(
            {
                "Versions": (
                    f"Quantail {__version__}, Python {platform.python_version()}, {libraries}"
                ),
                "Seed": str(report.seed),
                "Data fingerprint": report.dataset.fingerprint,
            },
            "Versions and data",
        )
        yield (
            "The fingerprint is a SHA-256 digest of the series held. This script gives it, and "
            "the figures of the first page."
        )
        yield Code(
            script(report._source, report_code(report) + "print(result.dataset.fingerprint)")
        )
