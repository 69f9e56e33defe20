"""Thirty visitors at once on one real server on loopback, with their own data or with the same."""

import asyncio
import itertools
import re
from collections.abc import Awaitable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
import pandas as pd
import psutil
from streamlit.proto.WidgetStates_pb2 import WidgetState

from core import data, lab, risk
from core._types import Array
from tests import browser

from ._timing import show
from ._visitor import Visitor, visitor

PAGES = (
    "home",
    "volatility",
    "box_jenkins",
    "heavy_tails",
    "diagnostics",
    "copulas",
    "dynamic_dependence",
    "value_at_risk",
    "backtest",
    "portfolio",
    "report",
    "simulator",
)
_VISITORS, _DAYS, _READING = 30, 1000, 20.0
_MOST_SECONDS = 1800
_LONG_JOB = "view=study&study=tests&process=garch&replications=10000"


@dataclass
class Record:
    seconds: list[tuple[str, float]] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    @property
    def times(self) -> tuple[float, float]:
        median, slow = np.quantile([seconds for _, seconds in self.seconds], [0.5, 0.95])
        return float(median), float(slow)

    @property
    def by_page(self) -> pd.Series:
        return pd.DataFrame(self.seconds).groupby(0)[1].median()

    def __str__(self) -> str:
        return "median {:.2f} s, 95th percentile {:.2f} s".format(*self.times)


@dataclass(frozen=True)
class Student:
    """Their series carry their number, so that one shown to anybody else is found.

    A shorter name would also turn up by chance in the base64 of a chart.
    """

    number: int
    file: bytes
    var: str
    seat: int = 0  # which tells apart those who share one file

    @classmethod
    def numbered(cls, number: int) -> "Student":
        returns = lab.Process("dcc").simulate(_DAYS, number).values
        prices = (100 * (1 + returns).cumprod()).set_axis(
            [f"Student{number}x", f"Student{number}y"], axis=1
        )
        prices = prices.set_axis(pd.bdate_range("2015-01-01", periods=_DAYS, name="Date"))
        var = risk.estimate(data.read(prices).returns().iloc[:, 0]).var
        return cls(number, prices.to_csv().encode(), f"{var:.2%}")

    async def tour(
        self, tab: Visitor, record: Record, reading: float = 0.0, pages: tuple[str, ...] = PAGES
    ) -> None:
        """`reading` is the mean pause before each click."""
        rng = np.random.default_rng([self.number, self.seat])
        for page in ("data", *pages):
            await asyncio.sleep(rng.uniform(0, 2 * reading))
            seen = await (tab.upload("mine.csv", self.file) if page == "data" else tab.open(page))
            owners, figures = (
                set(map(int, re.findall(rb"Student(\d+)[xy]", seen.sent))),
                seen.of("metric"),
            )
            faults = [*seen.errors, *["no figures"] * (not figures)]
            if owners != (set() if page == "simulator" else {self.number}):
                faults.append(f"shows the series of {sorted(owners)}")
            if page == "home" and figures and figures[0].body.replace("\\", "") != self.var:
                faults.append(f"has a VaR of {figures[0].body}, not {self.var}")
            record.faults += [f"Visitor {self.number}, {page}: {fault}" for fault in faults]
            record.seconds.append((page, seen.seconds))


async def together(
    port: int, students: list[Student], reading: float = 0.0, pages: tuple[str, ...] = PAGES
) -> Record:
    record = Record()

    async def one(student: Student) -> None:
        async with visitor(port) as tab:
            await student.tour(tab, record, reading, pages)

    await asyncio.gather(*map(one, students))
    return record


async def beside_a_long_job(port: int, student: Student, pages: tuple[str, ...] = PAGES) -> Record:
    async with visitor(port) as tab:
        buttons = (await tab.open("simulator", query=_LONG_JOB)).of("button")
        start = WidgetState(
            id=next(one.id for one in buttons if one.label == "Run the study"), trigger_value=True
        )
        job = asyncio.create_task(tab.open("simulator", start))
        await asyncio.sleep(1)
        record = await together(port, [student], pages=pages)
        record.faults += ["The long job ended first."] * job.done()
        job.cancel()
        with suppress(asyncio.CancelledError):
            await job
    return record


def _megabytes(server: psutil.Process) -> Array:
    """Of all its processes together: with the libraries that they share once, and once for each."""
    total = np.zeros(2)
    for process in (server, *server.children(recursive=True)):
        with suppress(psutil.Error):
            sizes = process.memory_full_info()
            total += getattr(sizes, "pss", sizes.rss), sizes.rss  # only Linux gives the first
    return total / 2**20


async def _watched(server: psutil.Process, work: Awaitable[Record]) -> tuple[Record, Array]:
    """With the peaks of memory."""
    running, peaks = asyncio.ensure_future(work), np.zeros(2)
    while not running.done():
        peaks = np.maximum(peaks, await asyncio.to_thread(_megabytes, server))
        await asyncio.wait([running], timeout=2)
    return running.result(), peaks


async def _measure(port: int, server: psutil.Process) -> None:
    students = map(Student.numbered, itertools.count())
    await together(port, [next(students)])  # which loads the kernels
    alone = Record()
    for _ in range(3):
        alone.seconds += (await together(port, [next(students)])).seconds
    print(f"One visitor alone: {alone}", flush=True)
    beside, shared = await beside_a_long_job(port, next(students)), next(students)
    classes = {
        "reads, each with their own data": (list(islice(students, _VISITORS)), _READING, 3),
        "reads, on one data set": (
            [replace(shared, seat=i) for i in range(_VISITORS)],
            _READING,
            1.5,
        ),
        "never pauses": (list(islice(students, _VISITORS)), 0.0, None),
        "never pauses, after that one": (list(islice(students, _VISITORS)), 0.0, None),
    }
    faults, memory = beside.faults, list[Array]()
    for name, (members, reading, target) in classes.items():
        record, peak = await _watched(server, together(port, members, reading))
        faults, memory = faults + record.faults, [*memory, peak]
        ratio = record.times[1] / alone.times[1]
        pages = pd.DataFrame({"alone": alone.by_page, "class": record.by_page}).sort_values("alone")
        show(
            f"A class of {_VISITORS} that {name}: the 95th percentile page, against one visitor's",
            f"{ratio:.1f}x; {record}",
            f"{target}x" if target else "none",
            target is None or ratio <= target,
            "by page, alone and in the class: "
            + ", ".join(
                f"{page} {one:.2f} and {many:.2f}" for page, one, many in pages.itertuples()
            ),
        )
    print(f"One visitor beside another's long job: {beside}")
    show(
        "Errors, or figures of another visitor", f"{len(faults)}", "none", not faults, *faults[:10]
    )
    used, resident = np.transpose(memory)
    show(
        "The peak of memory in each class, for all the processes together",
        ", ".join(f"{size:.0f}" for size in used) + " MB",
        "level, under 3 GB",
        used.max() < 3072 and used[-1] < 1.1 * used[-2],
        "counting shared libraries once for each process: "
        + ", ".join(f"{size:.0f}" for size in resident),
    )


def run() -> None:
    with browser.server() as address:
        port = address.rpartition(":")[2]
        server = next(child for child in psutil.Process().children() if port in child.cmdline())
        asyncio.run(asyncio.wait_for(_measure(int(port), server), _MOST_SECONDS))
