import json
import shlex
import socket
from pathlib import Path

import pytest

from core import data, risk
from core.cli import main
from core.present.registry import SECTIONS

INPUTS = Path(__file__).parent / "data" / "inputs"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch, price_file):
    monkeypatch.chdir(tmp_path)

    def call(line):
        line = line.format(prices=shlex.quote(str(price_file)), inputs=shlex.quote(str(INPUTS)))
        return main(shlex.split(line)), *capsys.readouterr()

    return call


def test_report(run, sp500):
    status, out, err = run("report {prices}")
    figure = f"{risk.estimate(sp500, window=1000).var:.2%}"
    assert (status, err) == (0, "")
    assert figure in out
    assert figure in Path("report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("flags", "weights"),
    [
        ("--series NASDAQ --short", {"NASDAQ": -1}),
        ("--weights 'SP500=130%, NASDAQ=-0.3'", {"SP500": 1.3, "NASDAQ": -0.3}),
        ("--weights 0.2,0.8", {"SP500": 0.2, "NASDAQ": 0.8}),
        ("--series SP500 --series NASDAQ", {"SP500": 0.5, "NASDAQ": 0.5}),
    ],
)
@pytest.mark.slow
def test_positions_and_settings(flags, weights, run, price_file):
    found = json.loads(
        run(
            f"report {{prices}} {flags} --method historical --level 0.95 --horizon 5 --value 200 "
            "--seed 3 --window 900 --json"
        )[1]
    )
    expected = risk.estimate(
        data.read(price_file).returns()[-900:], risk.Historical(), 0.95, 5, weights=weights, seed=3
    )
    assert found["weights"] == weights
    assert (found["var_amount"], found["es"]) == pytest.approx((200 * expected.var, expected.es))


def test_inspect(run):
    found = json.loads(run("inspect {inputs}/investing_fr.csv --json")[1])
    assert (found["kind"], found["periods_per_year"]) == ("prices", 252)
    assert (
        found["series"][0].items() >= {"column": "Dernier", "n": 50, "first_value": 7208.6}.items()
    )
    assert "decimal comma" in run("inspect {inputs}/investing_fr.csv")[1]
    assert (
        "48 values, 2020-01-01 to 2023-12-01"
        in run("inspect {inputs}/bad_ambiguous_dates.csv --date-order dmy")[1]
    )
    assert (
        "monthly prices, 12 rows"
        in run("inspect --sample markets --start 2010 --end 2010 --resample monthly")[1]
    )


def test_tickers(run):
    status, out, _ = run(
        "report --tickers AAA,CCC.PA,TYPO --start 2022-06-01 --end 2024-06-28 --weights equal"
    )
    assert status == 0
    assert "does not know TYPO" in out
    assert "currencies differ" in out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("report", "one source of data"),
        ("report missing.csv", "no such file"),
        ("report {inputs}/stooq.csv", "at least 100 observations, and there are 49"),
        ("report {inputs}/bad_html_page.csv", "web page"),
        ("report {inputs}/bad_ambiguous_dates.csv", "--date-order dmy (day first"),
        ("report --sample airline", "plain levels"),
        ("report --tickers TYPO", "does not know TYPO"),
        ("report {prices} --level 99", "0.99 for 99%"),
        ("report {prices} --level high", "--level"),
        ("report {prices} --law cauchy", "law must be"),
        ("report {prices} --weights DOW=1", "No series is named DOW"),
        ("report {prices} --weights 60,40", "Write 60%"),
        ("report {prices} --method normal --law t", "does not use"),
        ("report {prices} --weights 1", "each of the 2 series"),
        ("report {prices} --out prices.csv", "must end in .html"),
        ("report {prices} --out no/folder.html", "Cannot write"),
        ("inspect --sample markets --kind levels", "only to files"),
        ("frobnicate", "frobnicate"),
    ],
)
def test_bad_input_is_one_line_and_loses_nothing(line, message, run):
    Path("report.html").write_text("earlier")
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert [path.read_text() for path in Path().iterdir()] == ["earlier"]


def test_a_port_in_use(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, err = run(f"--port {taken.getsockname()[1]}")
    assert status == 2
    assert "Cannot listen" in err


def test_backtest(run, sp500):
    line = "backtest {prices} --method filtered --method normal --days 600 --out all.csv"
    status, out, err = run(line)
    assert (status, err) == (0, "")
    found = json.loads(run(line + " --json")[1])
    expected = risk.leaderboard(sp500, [risk.FilteredHistorical(), risk.Normal()], days=600)
    assert [row["breaches"] for row in found["methods"]] == list(expected.table["breaches"])
    assert found["recommended"] == "filtered"
    assert found["verdict"] in out
    assert out.endswith("and --method filtered\n")
    assert (
        "--method filtered --window 700 --level 0.95" in run(f"{line} --window 700 --level .95")[1]
    )
    assert len(Path("all.csv").read_text().splitlines()) == 1201


def test_backtest_reads_its_own_forecasts_back(run):
    first = json.loads(run("backtest {prices} --method caviar --days 500 --out one.csv --json")[1])
    again = json.loads(run("backtest one.csv --pnl realized --var var --es es --json")[1])
    for one, other in zip(first["methods"][0]["tests"], again["tests"], strict=True):
        assert one["p_value"] == pytest.approx(other["p_value"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--method best", "must be one of"),
        ("--var SP500", "needs both --pnl and --var"),
        ("--pnl a --var b --window 500", "--window does not apply"),
        ("--pnl a --var b", "No series or column is named a"),
        ("--window 9000", "at least 9,001"),
        ("--out {prices}", "would overwrite"),
    ],
)
def test_backtest_refuses(run, options, message):
    status, out, err = run(f"backtest {{prices}} {options}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_the_help_lists_every_method():
    from core.cli._position import METHOD_NAMES
    from core.risk.methods._catalog import TITLES

    assert METHOD_NAMES.replace(" or", ",").rstrip(".").split(", ") == list(TITLES)


def test_positions_forms_and_workspaces(run, europe):
    Path("held.csv").write_text("Name;Montant\nDAX;300 000\nSMI;-100 000\n")
    options = (
        "--positions held.csv --method joint-filtered --window 1700 --sections stress,data "
        "--shock SMI=5%"
    )
    first = json.loads(
        run(f"report --sample eustockmarkets {options} --out r.pdf --save-workspace w.zip --json")[
            1
        ]
    )
    expected = risk.estimate(
        europe, risk.JointFiltered(), weights={"DAX": 1.5, "SMI": -0.5}, window=1700
    )
    assert first["var_amount"] == pytest.approx(2e5 * expected.var)
    assert sum(row["var_component"] for row in first["contributions"].values()) == pytest.approx(
        expected.var
    )
    assert Path("r.pdf").read_bytes().startswith(b"%PDF")
    assert json.loads(run("report w.zip --out r.xlsx --json")[1]) == first | {"out": "r.xlsx"}
    assert "5% chance" in run("report w.zip --level 0.95")[1]
    assert "Under the shocks" in Path("report.html").read_text("utf-8")
    Path("w.zip").write_bytes(Path("w.zip").read_bytes()[:999])
    assert run("report w.zip --out r.pdf")[::2] == (
        2,
        "quantail: w.zip: It is damaged or cut short, or not a Quantail workspace.\n",
    )


def test_the_help_names_every_section(run):
    assert ", ".join(SECTIONS) in " ".join(run("report --help")[1].split())


@pytest.mark.parametrize(
    "flags", ["", "--expanding", "--window 400", "--level 0.995", "--quantile linear"]
)
def test_one_verdict_from_every_command(flags, run):
    given = f"--sample eustockmarkets --series DAX {flags}"
    written = json.loads(run(f"report {given} --sections none --save-workspace w.zip --json")[1])
    for source in (given, "w.zip"):
        (tested,) = json.loads(run(f"backtest {source} --method filtered --json")[1])["methods"]
        assert written["backtest"].items() <= tested.items()
    (row,) = json.loads(run(f"batch {given} --json")[1])["rows"]
    assert (row["verdict"], row["var"]) == (written["verdict"], written["var"])
