"""Seconds from the command to the first figures in a real browser, against the first release."""

import math
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from tests import browser

from ._timing import show

_FIRST_RELEASE = "88ad3de"
_SHOWN = "selector => !!document.querySelector(selector)"
_FORECAST = "() => document.body.innerText.includes('20 days ahead')"


def _start(chromium: Any, source: Path, cache: str) -> tuple[float, float]:
    """Seconds to the Overview's figures, and to those of Box-Jenkins after them."""
    page, started = browser.new_page(chromium), time.perf_counter()
    settings = {"NUMBA_CACHE_DIR": cache, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPATH": ""}
    with browser.server(cwd=source, env=settings) as address:
        page.goto(address)
        # A locator's own wait looks less and less often, and would add up to a second.
        page.wait_for_function(_SHOWN, arg="[data-testid=stMetric]", polling=50)
        overview = time.perf_counter() - started
        page.wait_for_function(_SHOWN, arg=".js-plotly-plot", polling=50)
        page.get_by_test_id("stTopNavSection").filter(has_text="One series").last.click()
        page.get_by_test_id("stTopNavDropdownLink").filter(has_text="Box-Jenkins").click()
        page.wait_for_function(_FORECAST, polling=50)
        both = time.perf_counter() - started
    page.close()
    return overview, both


def _first_release(chromium: Any) -> tuple[float, float] | None:
    archive = subprocess.run(
        ["git", "archive", _FIRST_RELEASE], cwd=browser.ROOT, capture_output=True, check=False
    )
    if archive.returncode:
        return None
    with tempfile.TemporaryDirectory() as source, tempfile.TemporaryDirectory() as cache:
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=source, check=True)
        return _start(chromium, Path(source), cache)


def _round(chromium: Any) -> list[tuple[float, float]]:
    """The very first start, a later one, and the first release's first."""
    with tempfile.TemporaryDirectory() as cache:
        first, later = (_start(chromium, browser.ROOT, cache) for _ in range(2))
    return [first, later, _first_release(chromium) or (math.nan, math.nan)]


def run() -> None:
    if not browser.chromium_path():
        print("Time to the first figure: not measured, as Chromium is not installed.")
        return
    with browser.chromium() as chromium:
        first, later, before = np.median([_round(chromium) for _ in range(3)], axis=0)
    for job, (seconds, _), target in (("very first start", first, 25), ("later starts", later, 5)):
        show(
            f"Time to the first figure, {job}", f"{seconds:.1f} s", f"{target} s", seconds <= target
        )
    if math.isnan(before[0]):
        print(f"Commit {_FIRST_RELEASE} is not in this clone, so its start is not measured.")
        return
    show(
        "From the very first start to the Overview and then Box-Jenkins",
        f"{first[1] / before[1]:.2f} of the time of commit {_FIRST_RELEASE}",
        "0.5",
        first[1] <= before[1] / 2,
        f"{first[0]:.1f} s and {first[1] - first[0]:.1f} s more, against {before[0]:.1f} s and "
        f"{before[1] - before[0]:.1f} s more",
    )
