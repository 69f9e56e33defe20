"""The Portfolio page, each page's script, and workspaces through the dashboard."""

import io
import re
from pathlib import Path

import pytest

from core import data, portfolio, report, risk
from tests.pages.visitor import PAGES, Visitor
from tests.reference import FOLDER

POSITIONS = b"Series,Amount (EUR)\nDAX,300000\nSMI,-50000\nFTSE,250000\n"


def with_positions(visitor, content=POSITIONS):
    visitor.go("portfolio").app.file_uploader[0].set_value(("mine.csv", content, "text/csv")).run()
    return visitor


@pytest.fixture
def european(visitor):
    return visitor.go("data").view("Samples").click(data.SAMPLES["eustockmarkets"])


def test_uploaded_positions_reach_every_risk_page(european, europe):
    expected = risk.estimate(europe, weights={"DAX": 0.6, "SMI": -0.1, "FTSE": 0.5}, window=1000)
    benefit = portfolio.contributions(expected).diversification["var"]
    assert with_positions(european).figures[:3] == [
        f"{x:.2%}" for x in (expected.var, expected.es, benefit)
    ]
    assert f"{5e5 * expected.var:,.0f} EUR" in european.go("overview").said()
    assert "several lines" in with_positions(european, POSITIONS + b"DAX,1\n").refusals
    assert european.figures[0] == f"{expected.var:.2%}"
    assert "No series matches 1 line" in with_positions(european, b"name,weight\nDaxx,1").said()
    assert european.widget("selectbox", "Daxx").options[0] == "It is DAX"
    assert "Mend it on the Portfolio page" in european.go("report").refusals
    assert "add up to 90.0%" in with_positions(european, b"DAX,50%\nSMI,40%").said("warning")


def test_an_allocation_becomes_the_positions(european):
    with_positions(european).set("selectbox", "Method", "historical").view("Allocation")
    european.set("number_input", "Target VaR", 3.0).click("Replace the positions")
    assert european.figures[0] == "3.00%"
    assert "15,000 EUR" in european.said()


def printed(visitor, capsys):
    capsys.readouterr()
    exec(visitor.app.main.code[-1].value.replace("quantail.core", "core"), {})
    return capsys.readouterr().out


def is_printed(figure, text):
    """A number is there if something printed rounds to it."""
    if figure.endswith("%"):
        figure, text = figure[:-1], " ".join(re.findall(r"(\S+)%", text))
    if not (shown := re.fullmatch(r"-?[\d,]+\.?(\d*)", figure.removeprefix("< "))):
        return figure.lower() in text.lower() or figure in ("Unclear", "None found", "Not clear")
    numbers = [float(x) for x in re.findall(r"-?\d+\.?\d*", text.replace(",", ""))]
    target = 0 if figure.startswith("<") else float(shown[0].replace(",", ""))
    return any(
        abs(x - target) <= (1 if figure.startswith("<") else 0.501) * 10 ** -len(shown[1])
        for x in numbers
    )


@pytest.mark.slow
def test_each_script_gives_the_figures_of_its_page(
    visitor, price_file, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    lines = (
        price_file.read_bytes()
        .replace(b"SP500", b'"a""b"')
        .replace(b"NASDAQ", b"it's {x}")
        .splitlines()
    )
    visitor.upload(("mine.csv", b"\n".join([lines[0], *lines[-600:]]))).go("overview").set(
        "number_input", "Level", 97.5
    )
    Path("quantail-workspace.zip").write_bytes(visitor.workspace())
    for page in [page for page in PAGES if page != "data"]:
        text = printed(visitor.go(page), capsys)
        assert [figure for figure in visitor.figures if not is_printed(figure, text)] == [], page
    assert Path("report.pdf").read_bytes().startswith(b"%PDF")
    for view in ("Methods", "Stress", "Allocation"):
        text = printed(visitor.go("portfolio").view(view), capsys)
        column = {"Methods": "VaR", "Stress": "Loss", "Allocation": "VaR after"}[view]
        for cell in visitor.table(column)[column]:
            assert cell in text or is_printed(f"{float(cell[:-1]) / 100:.4f}", text)


@pytest.mark.slow
def test_a_workspace_carries_every_page_to_another_visitor(european):
    european.go("data").set("number_input", "From", 1200)
    european.go("volatility").set("selectbox", "Series", "CAC").set("selectbox", "Law", "t").view(
        "Forecast"
    )
    european.go("box_jenkins").set("toggle", "Choose automatically", False).set(
        "selectbox", "q", 2
    ).set("slider", "Period", 7)
    with_positions(european).set("number_input", "Level", 95.0).view("Stress").set(
        "number_input", "Moves by", -4.0
    )
    european.go("report").set("button_group", "Sections", ["stress", "volatility", "box-jenkins"])
    content, other = european.workspace(), Visitor()
    other.set("number_input", "Days ahead", 3).upload(("saved.zip", content))
    for page in (
        "report",
        "diagnostics",
        "data",
        "volatility",
        "box_jenkins",
        "portfolio",
        "overview",
    ):
        assert (other.go(page).figures, other.said()) == (
            european.go(page).figures,
            european.said(),
        )
    saved = report.open_workspace(io.BytesIO(content))
    assert [one.key for one in saved.sections] == ["stress", "box-jenkins", "volatility"]
    assert f"{saved.report().estimate.var:.2%}" == other.figures[0]
    assert "DAX falls 4%" in saved.report().to_html()
    before = other.figures
    assert "damaged" in other.upload(("cut.zip", content[:-99])).refusals
    assert other.go("overview").figures == before


def test_a_workspace_from_a_script_sets_the_controls(visitor):
    method = risk.CopulaMonteCarlo(family="frank")
    asked = report.Request(
        portfolio.Positions({"DAX": 0.7, "CAC": 0.3}, value=500, currency="F"),
        method,
        0.95,
        2,
        300,
        4,
    )
    saved = report.Workspace(data.sample("eustockmarkets").select(end=330), asked)
    assert (
        saved.report().headline
        in visitor.upload(("saved.zip", saved.to_bytes())).go("overview").said()
    )


def test_a_workspace_of_format_1_opens_whole(visitor):
    path = FOLDER / "workspace-1.zip"
    saved, prices = report.open_workspace(path), data.sample("eustockmarkets").values
    assert (saved.dataset.values.to_numpy() == prices.to_numpy()[10:420, :3]).all()
    assert len(saved.stages["original"].values) == 420
    held = portfolio.Positions({"DAX": 3e5, "SMI": -5e4, "CAC": 2.5e5}, "amounts", currency="EUR")
    assert saved.request == report.Request(held, risk.AgeWeighted(0.98), 0.975, 2)
    assert len(saved.sections) == 7
    assert not saved.report()._document().left_out

    visitor.upload(("saved.zip", path.read_bytes()))
    shown = {page: visitor.go(page).figures[:1] for page in [*PAGES, "simulator", "replications"]}
    assert {
        page: shown[page][0]
        for page in ("report", "volatility", "heavy_tails", "diagnostics", "replications")
    } == {
        "report": "2.75%",
        "volatility": "22.7%",
        "heavy_tails": "0.474",
        "diagnostics": "0.482",
        "replications": "35",
    }
    again = report.open_workspace(io.BytesIO(visitor.workspace())).settings
    assert {name: again[name] for name in saved.settings} == saved.settings
    # A control that was renamed would leave its old setting waiting, as those out of view do.
    kinds = "section_|request|model$|table_(rows|terms)|positions|reported"
    waiting = [name for name in visitor.app.session_state["settings"] if not re.match(kinds, name)]
    assert len(waiting) == 17, waiting


@pytest.mark.slow
def test_a_workspace_of_format_1_with_every_control_changed(visitor):
    """The figures are those that the release of format 1 showed."""
    content = (FOLDER / "workspace-1-settings.zip").read_bytes()
    saved = report.open_workspace(io.BytesIO(content)).settings
    assert [name for name in saved if re.search(r"^[A-Z]| ", name)] == []
    visitor.upload(("saved.zip", content))
    expected = {
        "overview": ["2.48%", "5.00%", "12.5%", "Failed"],
        "data": ["3", "410", "Daily", "Clean"],
        "box_jenkins": ["2,091.0", "2,092.8", "2,132.7", "Mixed"],
        "volatility": ["12.4%", "Unclear", "0.4354", "Unclear"],
        "heavy_tails": ["0.210", "1.00", "22.42", "1.01"],
        "diagnostics": ["0.655", "0.563", "0.750", "0.004"],
        "copulas": ["Clayton", "0.42", "62%", "2%"],
        "dynamic_dependence": ["0.62", "0.68", "2021-05-21", "Scalar BEKK with targeting"],
        "value_at_risk": ["2.48%", "5.00%", "12.5%", "Failed", "41", "0.424", "4.206", "7.466"],
        "portfolio": ["2.48%", "5.00%", "0.32%", "Failed"],
        "simulator": ["1.894", "0.79", "2.92"],
    }
    assert {page: visitor.go(page).figures for page in expected} == expected

    def changed():
        now = report.open_workspace(io.BytesIO(visitor.workspace())).settings
        return {name for name, value in saved.items() if repr(now[name]) != repr(value)}

    # A control drops a stored value that is not one of its options.
    assert changed() == set()
    visitor.go("backtest").click("Run the backtests").see_everything()
    assert {
        name for name in changed() if not re.match("view_|section_|tails_question", name)
    } == set()
