"""Seconds from a move of a slider to the new path on the screen, in a real browser."""

import statistics
import time

from tests import browser

from ._timing import show

_LAST = "() => document.querySelector('.js-plotly-plot')?._fullData?.[0].y[9]"


def run() -> None:
    if not browser.chromium_path():
        print("A slider: not measured, as Chromium is not installed.")
        return
    with browser.server() as address, browser.chromium() as chromium:
        for process in ("arma", "garch", "dcc"):
            page, laps = browser.new_page(chromium), []
            page.goto(f"{address}/simulator?process={process}")
            page.get_by_role("button", name="Analyse this series").wait_for()
            for _ in range(4):
                for key in ("ArrowLeft", "ArrowRight"):
                    browser.settle(page)
                    before, started = page.evaluate(_LAST), time.perf_counter()
                    page.get_by_role("slider").first.press(key)
                    page.wait_for_function(
                        f"before => ![before, undefined].includes(({_LAST})())",
                        arg=before,
                        polling=10,
                    )
                    laps.append(time.perf_counter() - started)
            page.close()
            seconds = statistics.median(laps[1:])
            show(
                f"A slider of the {process.upper()} process",
                f"{seconds:.2f} s",
                "about 0.5 s",
                seconds < 0.65,
            )
