"""A real server on loopback and a real Chromium, for tests, benchmarks and the wheel check."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[1]
CHECKOUT_COMMAND = (sys.executable, "-m", "core.cli")
# Keep Chromium from calling home.
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def chromium_path():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def _kill_with_its_workers(process):
    """They would end by themselves, but might first write to a folder that is being removed."""
    children = []
    with suppress(psutil.Error):
        children = psutil.Process(process.pid).children()
    process.kill()
    process.wait()
    for child in children:
        with suppress(psutil.Error):
            if "resource_tracker" not in str(child.cmdline()):  # which frees their semaphores
                child.kill()


@contextmanager
def server(command=CHECKOUT_COMMAND, cwd=ROOT, env=None):
    """Yields the address of a new dashboard, and fails if it logged a traceback."""
    port, direct = free_port(), urllib.request.build_opener(urllib.request.ProxyHandler({}))
    address = f"http://127.0.0.1:{port}"
    with tempfile.TemporaryFile("w+") as log:
        arguments = [*command, "--port", str(port), "--no-browser"]
        process = subprocess.Popen(
            arguments, cwd=cwd, env=os.environ | (env or {}), stdout=log, stderr=log
        )
        try:
            for _ in range(1200):
                try:
                    direct.open(f"{address}/_stcore/health", timeout=1).close()
                    break
                except OSError:
                    if process.poll() is not None:
                        break
                    time.sleep(0.05)
            yield address
        finally:
            _kill_with_its_workers(process)
            log.seek(0)
            output = log.read()
            if "Traceback" in output:
                print(output, file=sys.stderr)
        assert "Traceback" not in output


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=FLAGS)
        try:
            yield browser
        finally:
            browser.close()


def new_page(browser, width=1280, height=720, **options):
    page = browser.new_context(viewport={"width": width, "height": height}, **options).new_page()
    page.set_default_timeout(120_000)
    page.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), lambda route: route.abort())
    return page


def settle(page):
    """Wait until the script stays finished, and the browser has loaded each kind of element."""
    idle = '[data-testid="stApp"][data-test-script-state="notRunning"]'
    page.locator("h1").first.wait_for()
    calm = 0
    while calm < 4:
        page.wait_for_timeout(120)
        calm = calm + 1 if page.locator(idle).count() else 0
        page.locator(idle).wait_for()
    page.locator('[data-testid="stSkeleton"]:visible').first.wait_for(state="detached")


def visit(page, section, title):
    """Go to a page through the menu, which keeps the session."""
    page.get_by_test_id("stTopNavSection").filter(has_text=section).last.click()
    page.get_by_test_id("stTopNavDropdownLink").filter(has_text=title).click()
    page.get_by_role("heading", name=title, exact=True).wait_for()
    settle(page)
