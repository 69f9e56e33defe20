"""Seconds from the command to the first chart in a real browser."""

import tempfile
import time

from tests import browser

from ._timing import show

_SHOWN = "selector => !!document.querySelector(selector)"


def run() -> None:
    if not browser.chromium_path():
        print("Time to the first figure: not measured, as Chromium is not installed.")
        return
    with tempfile.TemporaryDirectory() as cache, browser.chromium() as chromium:
        for job, target in (("very first start", 25), ("later starts", 5)):
            page = browser.new_page(chromium)
            started = time.perf_counter()
            with browser.server(
                env={"NUMBA_CACHE_DIR": cache, "PYTHONDONTWRITEBYTECODE": ""}
            ) as address:
                page.goto(address)
                # A locator's own wait looks less and less often, and would add up to a second.
                page.wait_for_function(_SHOWN, arg="[data-testid=stMetric]", polling=50)
                figures = time.perf_counter() - started
                page.wait_for_function(_SHOWN, arg=".js-plotly-plot", polling=50)
                chart = time.perf_counter() - started
            page.close()
            show(
                f"Time to the first figure, {job}",
                f"{figures:.1f} s",
                f"{target} s",
                figures <= target,
                f"the chart follows at {chart:.1f} s",
            )
