"""Timing two ways of doing one job, and printing the outcome."""

import statistics
import time
from collections.abc import Callable
from typing import TypeVar

A = TypeVar("A")
B = TypeVar("B")


def _timed(work: Callable[[], A]) -> tuple[float, A]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def race(ours: Callable[[], A], theirs: Callable[[], B], rounds: int) -> tuple[float, float, A, B]:
    """Median seconds of each, and their results. They take turns, so that noise hits both."""
    ours()
    laps = [(_timed(ours), _timed(theirs)) for _ in range(rounds)]
    mine, other = (statistics.median(lap[side][0] for lap in laps) for side in (0, 1))
    return mine, other, laps[-1][0][1], laps[-1][1][1]


def show(job: str, outcome: str, target: str, met: bool, *details: str) -> None:
    print(f"{job}\n  {outcome} (target: {target}, {'met' if met else 'MISSED'})", flush=True)
    for line in details:
        print(f"  {line}", flush=True)
