"""Install Quantail outside the checkout in each documented way, and use it: `make check-install`.

The Dockerfile's own steps fill a clean virtual environment, without Docker. The wheel and the git
URL then replace Quantail in it.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests import browser

ROOT = browser.ROOT


def run(*command, **options):
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE, **options).stdout


def copy_source(target):
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, target / name)
    return target


def use(route, work, env):
    """Write a report and open the dashboard, from a folder that holds only a price file."""
    folder = work / route.replace(" ", "_")
    folder.mkdir()
    shutil.copy(ROOT / "core/data/samples/eustockmarkets.csv", folder / "prices.csv")
    command = str(work / "venv/bin/quantail")
    found = json.loads(run(command, "report", "prices.csv", "--json", cwd=folder, env=env))
    figure = f"{found['var']:.2%}"
    assert figure in (folder / "report.html").read_text(encoding="utf-8")
    code = "from quantail.core import garch; print(garch.__file__)"
    assert str(work) in run(str(work / "venv/bin/python"), "-c", code, cwd=folder, env=env)
    with browser.server([command], folder, env) as address, browser.chromium() as chromium:
        page = browser.new_page(chromium)
        page.goto(address)
        page.locator(".js-plotly-plot").first.wait_for()
        browser.settle(page)
        assert "VaR (99%, 1 day)" in page.inner_text("body")
        assert not page.get_by_text("Deploy").count(), "the packaged config.toml was not read"
        check = json.loads(re.search(r"HEALTHCHECK .* CMD (.*)", DOCKERFILE)[1])
        run(*(part.replace("http://127.0.0.1:8501", address) for part in check), env=env)
    print(f"{route}: the report gives a VaR of {figure}, and the dashboard opens", flush=True)


DOCKERFILE = (ROOT / "Dockerfile").read_text()


def main():
    with tempfile.TemporaryDirectory() as name:
        work = Path(name).resolve()
        run(sys.executable, "-m", "venv", str(work / "venv"))
        env = os.environ | {
            "PATH": f"{work / 'venv/bin'}{os.pathsep}{os.environ['PATH']}",
            "NUMBA_CACHE_DIR": str(work / "kernels"),
            "PIP_DISABLE_PIP_VERSION_CHECK": "1",
            "PYTHONPATH": "",
        }
        context = copy_source(work / "context")
        for step in re.findall(r"^RUN (?!useradd)(.*)", DOCKERFILE, re.MULTILINE):
            run("sh", "-c", step, cwd=context, env=env)
        warmed = {path: path.stat().st_mtime for path in (work / "kernels").rglob("*.nbc")}
        use("Dockerfile", work, env)
        assert warmed == {path: path.stat().st_mtime for path in (work / "kernels").rglob("*.nbc")}

        source = copy_source(work / "source")
        identity = ["-c", "user.name=check", "-c", "user.email=check@example.invalid"]
        for arguments in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "Check"]):
            run("git", *arguments, cwd=source)
        run(
            sys.executable,
            "-m",
            "build",
            "--outdir",
            str(work / "dist"),
            cwd=source,
            stderr=subprocess.STDOUT,
        )
        (wheel,) = (work / "dist").glob("*.whl")
        for route, target in (("wheel", str(wheel)), ("git URL", f"git+{source.as_uri()}")):
            run("pip", "uninstall", "--quiet", "--yes", "quantail", env=env)
            run("pip", "install", "--quiet", target, env=env)
            use(route, work, env)


if __name__ == "__main__":
    main()
