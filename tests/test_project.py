"""Packaging, and the examples in the manual."""

import re
import shlex
import subprocess
import sys
import tomllib

import pytest

from core import data
from core.cli import main
from tests.browser import ROOT
from tests.portfolio.books import BOOK, frames

DOCS = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_every_package_and_data_file_is_shipped():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    files = [
        path
        for top in ("core", "pages")
        for path in (ROOT / top).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    ]
    packages = {
        ".".join(["quantail", *path.parent.relative_to(ROOT).parts])
        for path in files
        if path.suffix == ".py"
    }
    assert set(settings["packages"]) == {"quantail", *packages}
    shipped = {
        path
        for name, patterns in settings["package-data"].items()
        for pattern in patterns
        for path in ROOT.joinpath(*name.split(".")[1:]).glob(pattern)
    }
    assert {path for path in files if path.suffix != ".py"} <= shipped


def test_a_report_needs_no_slow_import():
    code = (
        "import sys; from core import data, report; report.build(data.sample()).to_html(); "
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert not {"arch", "statsmodels", "scipy.stats", "streamlit", "yfinance"} & set(loaded)


@pytest.mark.parametrize(
    "page", [page for page in DOCS if "```python" in page.read_text()], ids=lambda page: page.name
)
def test_python_examples_run(page):
    names = {}
    for block in re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL):
        exec(block.replace("quantail.core", "core"), names)
    assert "risk" in names


@pytest.mark.slow
def test_command_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "positions.csv").write_text("Series,Amount\nDAX,300000\nSMI,-50000\n")
    closes, yields, rates = frames()
    europe = data.sample("eustockmarkets").values.iloc[-len(closes) :].set_axis(closes.index)
    prices = europe.join(closes)
    tables = {"prices": prices[:-2], "new_prices": prices[-5:], "yields": yields, "fx": rates}
    for name, table in tables.items():
        table.to_csv(f"{name}.csv")
    (tmp_path / "book.csv").write_text(BOOK)
    lines = [
        line
        for page in DOCS
        for line in re.findall(r"^quantail (\w.*)", page.read_text(), re.MULTILINE)
    ]
    assert lines
    for line in lines:
        assert main(shlex.split(line.replace("AAPL,MC.PA", "AAA,CCC.PA"), comments=True)) == 0


@pytest.mark.parametrize("page", DOCS, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([\w./-]+)", page.read_text()):
        assert (page.parent / target).exists()
