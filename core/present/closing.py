"""What a report rests on: its data, its limits, and how to make it again."""

import platform
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import version

import pandas as pd

from .. import __version__
from .._format import label, number
from .._types import Progress
from .blocks import Block, Bullets, Code, Column, facts, tabulate
from .position_risk import PositionRisk
from .scripts import script
from .section import Section
from .value_at_risk import report_code

_MOST_CELLS = 250_000


def _value(x: float) -> str:
    return "" if pd.isna(x) else number(x, 6)


def _limits(report: PositionRisk) -> list[str]:
    estimate, unit = report.estimate, report._unit
    texts = [
        f"VaR is not the worst case: about one outcome in {1 / (1 - estimate.level):,.0f} should "
        "be worse. ES is the average of those, and single losses can be far larger.",
        f"The figures rest on the past, up to {label(estimate.returns.index[-1])}. They know "
        "nothing of later events, and the error in the estimated parameters is not added to them.",
        "Trading costs, liquidity and financing are left out. Dividends count only if the prices "
        "are adjusted for them, and exchange rates only where a currency is known.",
    ]
    if any(line.instrument == "bond" for line in report.holdings._lines):
        texts.append("A bond moves with its duration alone: no coupon, convexity or default.")
    if len(report.weights) > 1:
        texts.append(
            "The backtest and any past returns of the portfolio take today's weights at the start "
            f"of every {unit}. Markets that close at different hours look less related than "
            "they are."
        )
    if estimate.horizon > 1:
        texts.append("What is held is left alone until the horizon, with no top-up or rebalancing.")
    return texts


@dataclass(frozen=True)
class DataNotes(Section):
    """The source of the data, all that was assumed about them, and every warning."""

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
    """What the figures leave out."""

    key, title = "limits", "Limits"

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        yield Bullets(_limits(report))


@dataclass(frozen=True)
class Reproduction(Section):
    """The versions, the seed, the fingerprint of the data and, except in a PDF, a script."""

    key, title = "reproduction", "Reproducing this report"

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        libraries = ", ".join(
            f"{name} {version(name)}" for name in ("numpy", "scipy", "pandas", "numba")
        )
        yield "The fingerprint is a SHA-256 digest of the series held."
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
        code = script(report._source, report_code(report) + "print(result.dataset.fingerprint)")
        yield Code(f"# This script gives the main figures, and the fingerprint.\n{code}")
