"""quantail batch on one core and on all of them, from the command to the file."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

import pandas as pd

from core import lab
from core._parallel import thread_count
from tests.browser import CHECKOUT_COMMAND

from ._timing import show

_SERIES, _DAYS = 500, 2520


def run() -> None:
    process, seconds, files = lab.Process("gjr", {"law": "t"}), [], []
    returns = pd.DataFrame(
        {f"T{seed}": process.simulate(_DAYS, seed).values.iloc[:, 0] for seed in range(_SERIES)}
    )
    with tempfile.TemporaryDirectory() as name:
        source, out = Path(name, "prices.csv"), Path(name, "rows.csv")
        (100 * (1 + returns).cumprod()).set_axis(pd.bdate_range("2015", periods=_DAYS)).to_csv(
            source
        )
        for threads in (1, thread_count()):
            started = time.perf_counter()
            subprocess.run(
                [*CHECKOUT_COMMAND, "batch", source, "--out", out],
                check=True,
                capture_output=True,
                env=os.environ | {"QUANTAIL_THREADS": str(threads)},
            )
            seconds.append(time.perf_counter() - started)
            files.append(out.read_bytes())
        failed = pd.read_csv(out)["error"].count()
    gain = seconds[0] / seconds[1]
    show(
        f"A batch of {_SERIES} series of {_DAYS:,} days",
        f"{gain:.2f}x faster on {thread_count()} cores than on one",
        "80% of the cores, and the same file",
        gain >= 0.8 * thread_count() and files[0] == files[1],
        f"{seconds[1]:.0f} s against {seconds[0]:.0f} s; {failed} series failed",
    )
