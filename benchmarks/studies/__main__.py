"""python -m benchmarks.studies [NAME ...]: the tables of the documentation, as Markdown."""

import sys
from collections.abc import Callable

import pandas as pd

from . import coverage, filling, forecasts, recommendation, verdict, volatility
from .panel import read_panel

ON_PANEL: dict[str, Callable[[dict[str, pd.Series]], pd.DataFrame]] = {
    "coverage": coverage.of_the_default,
    "alternatives": coverage.of_alternatives,
    "recommendation": recommendation.out_of_sample,
    "combination": volatility.of_the_combination,
    "long-memory": volatility.of_long_memory,
    "filling": filling.of_a_young_holding,
}
OTHERS: dict[str, Callable[[], pd.DataFrame]] = {
    "verdict": verdict.size_and_power,
    "forecasts": forecasts.on_m3,
}
NAMES = [*OTHERS, *ON_PANEL]


def show(name: str, table: pd.DataFrame) -> None:
    header = (table.index.name, *table.columns)
    rows = [header, ("---",) * len(header), *table.itertuples()]
    lines = [f"| {' | '.join(map(str, row))} |" for row in rows]
    print(name, *lines, "", sep="\n", flush=True)


def main(names: list[str]) -> None:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"There is no study named {min(unknown)}: there are {', '.join(NAMES)}.")
    panel = read_panel()
    for name in names or NAMES:
        if name in OTHERS:
            show(name, OTHERS[name]())
        elif panel:
            show(name, ON_PANEL[name](panel))
        else:
            print(f"{name}: skipped, since QUANTAIL_PANEL names no folder of series.")


if __name__ == "__main__":
    main(sys.argv[1:])
