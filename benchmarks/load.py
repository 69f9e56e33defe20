"""Thirty visitors at once, each with data of their own, on one real server on loopback."""

import asyncio
import re
import time
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import psutil
from streamlit.proto.WidgetStates_pb2 import WidgetState

from core import data, lab, risk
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
_VISITORS, _WAVES, _DAYS, _READING = 30, 3, 1000, 20.0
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
    """Their series carry their number, so that one shown to anybody else is found."""

    number: int
    file: bytes
    var: str

    @classmethod
    def numbered(cls, number: int) -> "Student":
        returns = lab.Process("dcc").simulate(_DAYS, number).values
        prices = (100 * (1 + returns).cumprod()).set_axis(
            [f"Own{number}x", f"Own{number}y"], axis=1
        )
        prices = prices.set_axis(pd.bdate_range("2015-01-01", periods=_DAYS, name="Date"))
        var = risk.estimate(data.read(prices).returns().iloc[:, 0]).var
        return cls(number, prices.to_csv().encode(), f"{var:.2%}")

    async def tour(
        self, tab: Visitor, record: Record, reading: float = 0.0, pages: tuple[str, ...] = PAGES
    ) -> None:
        """`reading` is the mean pause before each click."""
        rng = np.random.default_rng(self.number)
        for page in ("data", *pages):
            await asyncio.sleep(rng.uniform(0, 2 * reading))
            seen = await (tab.upload("mine.csv", self.file) if page == "data" else tab.open(page))
            owners, figures = (
                set(map(int, re.findall(rb"Own(\d+)[xy]", seen.sent))),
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


async def _measure(port: int, server: psutil.Process) -> None:
    students = [Student.numbered(number) for number in range(_VISITORS * _WAVES + 5)]
    await together(port, [students.pop()])  # which loads the kernels
    alone = Record()
    for _ in range(3):
        alone.seconds += (await together(port, [students.pop()])).seconds
    beside, waves, memory = await beside_a_long_job(port, students.pop()), [], []
    for wave in range(_WAVES):
        started, peak = time.perf_counter(), 0
        running = asyncio.create_task(
            together(port, students[wave::_WAVES], _READING * (wave == 0))
        )
        while not running.done():
            peak = max(peak, server.memory_info().rss)
            await asyncio.wait([running], timeout=0.5)
        waves.append(running.result())
        memory.append(peak / 2**20)
        print(
            f"  class {wave + 1}: {waves[-1]}; {time.perf_counter() - started:.0f} s in all, "
            f"{memory[-1]:.0f} MB, {len(waves[-1].faults)} faults",
            flush=True,
        )
    faults = [fault for record in (beside, *waves) for fault in record.faults]
    rush = Record([pair for record in waves[1:] for pair in record.seconds])
    pages = pd.DataFrame({"alone": alone.by_page, "class": waves[0].by_page}).sort_values("alone")
    show(
        f"{_WAVES} classes of {_VISITORS} visitors, each through {len(PAGES) + 1} pages",
        f"{len(faults)} errors or figures of another visitor",
        "none",
        not faults,
        *faults[:10],
        f"one visitor alone: {alone}",
        "by page, alone and in the class that reads: "
        + ", ".join(f"{page} {one:.2f} and {many:.2f}" for page, one, many in pages.itertuples()),
        *(
            (
                f"{name}: {record}; {record.times[0] / alone.times[0]:.1f}x and "
                f"{record.times[1] / alone.times[1]:.1f}x"
            )
            for name, record in (
                ("one beside a long job", beside),
                (f"a class that reads each page for about {_READING:.0f} s", waves[0]),
                ("a class that never pauses", rush),
            )
        ),
    )
    show(
        "The server's peak of memory in each class",
        ", ".join(f"{size:.0f}" for size in memory) + " MB",
        "level, under 2 GB",
        max(memory) < 2048 and memory[-1] < 1.1 * memory[-2],
    )


def run() -> None:
    with browser.server() as address:
        port = address.rpartition(":")[2]
        server = next(child for child in psutil.Process().children() if port in child.cmdline())
        asyncio.run(asyncio.wait_for(_measure(int(port), server), _MOST_SECONDS))
