"""The next morning: updates, the change in the VaR, limits, and files that are never spoilt."""

import io
import json
import os
import stat
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pypdf
import pytest

from core import InputError, data, portfolio, report, risk
from core.cli import main
from tests.browser import ROOT
from tests.portfolio.books import BOOK, DAYS, file, frames, walks

PRICES = walks({"Alpha": 150, "Beta": 25, "Gamma": 40}, days=DAYS[:400]).round(4)
HELD = portfolio.Positions({"Alpha": 1000, "Beta": 4000}, "quantities", currency="EUR")
REQUEST = report.Request(HELD, risk.Historical(), window="auto")


def workspace(prices, request=REQUEST):
    dataset = data.read(file("prices.csv", prices), kind="prices")
    return report.Workspace(dataset, request, ["reproduction"])


def reopened(work):
    return report.open_workspace(io.BytesIO(work.to_bytes()))


def by_hand(prices, quantities, level=0.99):
    amounts = prices.iloc[-1] * pd.Series(quantities).reindex(prices.columns, fill_value=0)
    return -np.quantile(prices.pct_change().dropna() @ amounts, 1 - level)


def pages(result):
    reader = pypdf.PdfReader(io.BytesIO(result.to_pdf()))
    return [" ".join(page.extract_text().split()) for page in reader.pages]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    PRICES[:-5].to_csv("old.csv")
    PRICES[-7:].to_csv("new.csv")
    PRICES.to_csv("all.csv")
    Path("p.csv").write_text("Series,Quantity\nAlpha,1000\nBeta,4000\n")

    def command(line, status=0):
        assert main(line.split()) == status
        out, error = capsys.readouterr()
        return json.loads(out) if "--json" in line and status != 2 else out + error

    return command


def test_each_part_of_the_change_against_sums_by_hand():
    sizes = {"Alpha": 500, "Gamma": 3000}
    today = reopened(workspace(PRICES[:-5])).update(file("new.csv", PRICES[-5:]))
    request = replace(REQUEST, positions=replace(HELD, sizes=sizes), level=0.95)
    change = replace(today, request=request).report().change
    steps = [
        by_hand(PRICES[:-5], HELD.sizes),
        by_hand(PRICES, HELD.sizes),
        by_hand(PRICES, sizes),
        by_hand(PRICES, sizes, 0.95),
    ]
    assert [change.market, change.positions, change.settings] == pytest.approx(np.diff(steps))
    assert change.movers["change"].sum() == pytest.approx(steps[-1] - steps[0])
    assert change.movers.loc["Beta", "now"] == change.movers.loc["Gamma", "before"] == 0


def test_another_base_currency_is_a_setting():
    prices, yields, rates = frames()
    dataset = data.read([file("p.csv", prices), file("y.csv", yields)])
    positions = portfolio.read_positions(file("b.csv", BOOK)).in_currency("EUR")
    request = replace(REQUEST, positions=positions)
    work = report.Workspace(dataset.with_rates(data.read_rates(file("fx.csv", rates))), request)
    dollars = replace(request, positions=positions.in_currency("USD"))
    result = replace(work.recorded(), request=dollars).report()
    assert (result.change.market, result.change.positions) == pytest.approx((0, 0), abs=1e-6)
    assert abs(result.change.settings) > 100


@pytest.mark.parametrize("horizon", [1, 3])
def test_each_reported_var_stands_beside_what_its_own_positions_lost(horizon):
    prices = PRICES.copy()
    prices.iloc[-2:] *= 0.85
    work, quantities = workspace(prices[:-6], replace(REQUEST, horizon=horizon)), {}
    for row in range(len(prices) - 6, len(prices)):
        held = replace(HELD, sizes={"Alpha": 10 * row, "Beta": 4000})
        quantities[row - 1] = pd.Series(held.sizes)
        work = reopened(replace(work, request=replace(work.request, positions=held)).recorded())
        work = work.update(file("day.csv", prices[row : row + 1]))
        if row == len(prices) - 2:
            assert "was breached: those positions then lost" in pages(work.report())[0]
    record = work.report().track_record
    for row, held in quantities.items():
        later = prices.shift(-horizon).iloc[row]
        loss = (prices.iloc[row] - later)[held.index] @ held
        assert record["loss"][prices.index[row]] == pytest.approx(loss, nan_ok=True)
    assert record["breach"].sum() == min(horizon, 2)


def test_a_split_is_no_loss_and_an_old_quantity_is_a_grave_warning():
    split = PRICES.assign(Alpha=PRICES["Alpha"] / 4)
    today = reopened(workspace(PRICES[:-1]).update(file("new.csv", split[-6:])))
    assert "If you now hold 4,000" in today.report().to_dict()["grave_warnings"][0]
    held = replace(HELD, sizes={"Alpha": 4000, "Beta": 4000})
    result = replace(today, request=replace(REQUEST, positions=held)).report()
    assert result.estimate.var_amount == pytest.approx(by_hand(PRICES, HELD.sizes))
    assert (result.change.positions, result.to_dict()["grave_warnings"]) == (0, [])
    loss = -PRICES.diff().iloc[-1][["Alpha", "Beta"]] @ [1000, 4000]
    assert result.history[0].loss == pytest.approx(loss)


def test_repairs_and_a_selection_carry_on():
    spoilt = PRICES.copy()
    spoilt.iloc[:100, 0] *= 100
    original = data.read(file("prices.csv", spoilt[:-20]))
    source = original.repair(original.findings[0])
    view = source.select(["Alpha", "Beta"], "2021-03-01").resample("weekly")
    work = report.Workspace(view, REQUEST, stages={"source": source, "original": original})
    today = reopened(work).update(file("new.csv", spoilt))
    fresh = data.read(PRICES).select(["Alpha", "Beta"], "2021-03-01").resample("weekly")
    pd.testing.assert_frame_equal(today.dataset.values, fresh.values)


def test_the_command_gives_a_fresh_run_s_figures_and_the_same_again(run):
    options = "--positions p.csv --sections none --json"
    old = run(f"report old.csv {options} --save-workspace w.zip")
    fresh = run(f"report all.csv {options}")
    update = "report w.zip new.csv --limit 50000 --save-workspace w.zip --json"
    new = run(update)
    assert old["change"] is None
    for key in ("var_amount", "es_amount", "fingerprint", "backtest", "weights"):
        assert new[key] == fresh[key]
    difference = new["var_amount"] - old["var_amount"]
    assert new["change"] == {"market": pytest.approx(difference), "positions": 0, "settings": 0}
    assert run(update) == new
    Path("p.csv").write_text("Series,Quantity\nAlpha,2000\nBeta,4000\n")
    traded = run("report w.zip --positions p.csv --json")
    difference = traded["var_amount"] - new["var_amount"]
    assert traded["change"] == {"market": 0, "positions": pytest.approx(difference), "settings": 0}


def test_a_conflict_names_its_flag_and_leaves_the_workspace_alone(run):
    run("report old.csv --sections none --save-workspace w.zip")
    saved = Path("w.zip").read_bytes()
    PRICES[-7:].add(np.eye(7, 3, -1)).to_csv("new.csv")
    assert "--conflicts new" in run("report w.zip new.csv --save-workspace w.zip", 2)
    assert Path("w.zip").read_bytes() == saved
    assert "the new ones were kept" in run("report w.zip new.csv --conflicts new")


def test_new_positions_keep_what_was_settled(run):
    Path("p.csv").write_text("Name,Amount\nFirst,700\nOdd,100\n")
    settled = "--match First=Alpha --leave-out Odd --currency EUR"
    run(f"report old.csv --positions p.csv {settled} --sections none --save-workspace w.zip")
    Path("p.csv").write_text("Name,Amount\nFirst,900\nOdd,100\n")
    result = run("report w.zip new.csv --positions p.csv --json")
    assert (result["coverage"], result["currency"]) == (0.9, "EUR")
    assert "Kept from the earlier positions: pairings (First)" in " ".join(result["notes"])


def test_a_refresh_from_yahoo(run):
    options = "--tickers AAA,BBB --start 2022-01-03 --weights equal --sections none --json"
    run(f"report {options} --end 2024-06-20 --save-workspace w.zip")
    assert run("report w.zip --refresh --json")["var"] == run(f"report {options}")["var"]


@pytest.mark.parametrize("stage", ["fsync", "replace"])
def test_a_kill_midway_leaves_the_old_workspace_whole(run, stage):
    run("report old.csv --sections none --method historical --save-workspace w.zip")
    saved = Path("w.zip").read_bytes()
    code = f"""import os, sys
from core.cli import main
real, calls = os.{stage}, []
def dies(*given):
    if calls.append(given) or len(calls) == 2:  # the report comes first
        os._exit(9)
    real(*given)
os.{stage} = dies
main("report w.zip new.csv --save-workspace w.zip".split())"""
    child = subprocess.run([sys.executable, "-c", code], env=os.environ | {"PYTHONPATH": str(ROOT)})
    assert (child.returncode, Path("w.zip").read_bytes()) == (9, saved)


def test_limits_in_money_in_percent_and_against_a_benchmark(run):
    line = "report all.csv --positions p.csv --method historical --sections none --json"
    var, value = by_hand(PRICES, HELD.sizes), PRICES.iloc[-1] @ [1000, 4000, 0]
    gamma = -np.quantile(PRICES["Gamma"].pct_change().dropna(), 0.01) * value
    for limit, amount in {"9,000": 9000, "20%": 0.2 * value, "2x": 2 * gamma}.items():
        result = run(f"{line} --limit {limit} --benchmark Gamma --fail-on-limit")
        assert result["limit"]["usage"] == pytest.approx(var / amount)
        assert result["benchmark"]["ratio"] == pytest.approx(var / gamma)
    assert run(f"{line} --limit 100")["limit"]["exceeded"]
    run(f"{line} --limit 100 --fail-on-limit --save-workspace w.zip --out over.html", 3)
    assert "exceeds its limit of 100.00" in Path("over.html").read_text()
    assert "exceeds its limit" in run("report w.zip --fail-on-limit", 3)
    assert "needs a --limit" in run("report w.zip --limit none --fail-on-limit", 2)
    assert "needs a benchmark" in run(f"{line} --limit 2x", 2)


@pytest.mark.parametrize("text", ["0.2", "50.000", "-5", "0", "5,00", "lots", "20%x", ""])
def test_a_limit_that_may_be_meant_otherwise_is_refused(text):
    with pytest.raises(InputError, match="limit"):
        report.VarLimit.parse(text)


def test_the_first_page_has_all_that_a_committee_asks_for(sp500):
    prices = data.sample().select("S&P 500")
    positions = portfolio.Positions({"S&P 500": 1}, currency="USD")
    heading = {"title": "Fund <b>A</b> #1", "author": "Risk desk", "limit": report.VarLimit(9e4)}
    request = report.Request(positions, window="auto", **heading)
    result = report.Workspace(prices.select(end="2018-12-20"), request).update(prices).report()
    first, *_, last = pages(result)
    ten_days = risk.estimate(sp500, horizon=10, window="auto")
    stressed = -sp500.rolling(250).quantile(0.01).min()
    for words in (
        "Fund <b>A</b> #1",
        "Prepared by Risk desk",
        "Amounts are in USD",
        f"Method: {result.estimate.method.label}",
        f"10 days {1e6 * ten_days.var:,.0f} USD {ten_days.var:.2%} {1e6 * ten_days.es:,.0f} USD",
        f"{1e6 * stressed:,.0f} USD {stressed:.2%}",
        f"{result.estimate.var_amount / 9e4:.1%} of 90,000 USD",
        "Since the report of 2018-12-20",
        f"worst stress loss is {1e6 * (1 - 899.219971 / 1251.699951):,.0f} USD",
        "Breaches in the last 250: 2018-",
    ):
        assert words in first
    assert last.split("Written by")[0].strip().endswith(result.dataset.fingerprint[-8:])
    assert "report.build" not in last
    assert "report.build" in result.to_html()


def test_a_crisis_counts_only_if_the_data_cover_it(sp500):
    assert portfolio.crises(sp500["2008-09-20":"2009"]) == []
    assert portfolio.crises(sp500["2008":"2008-10-02"])[0].name == "Lehman's failure so far, 2008"
    assert portfolio.crises(sp500.to_numpy()) == []
    (short,) = portfolio.crises(sp500["2008":"2008"], -1)
    assert short.loss == pytest.approx(899.219971 / 1251.699951 - 1)


@pytest.mark.parametrize(
    "line",
    [
        "backtest all.csv --positions p.csv --out p.csv",
        "backtest all.csv --positions link.csv --out p.csv",
        "backtest all.csv --positions p.csv --out hard.csv",
        "backtest all.csv --rates p.csv --out link.csv",
        "batch --tickers @p.csv --out p.csv",
        "batch . --out p.csv",
        "replicate --oil p.csv --out p.csv",
        "report all.csv --positions p.csv --out link.html",
        "report all.csv --positions p.csv --save-workspace link.zip",
    ],
)
def test_no_command_overwrites_an_input(run, line):
    for name in ("link.csv", "link.html", "link.zip"):
        Path(name).symlink_to("p.csv")
    Path("hard.csv").hardlink_to("p.csv")
    content = Path("p.csv").read_bytes()
    assert "which is an input" in run(line, 2)
    assert Path("p.csv").read_bytes() == content


@pytest.mark.parametrize(
    "line",
    [
        "report none.csv --save-workspace gone/w.zip",
        "report none.csv --out gone/r.html",
        "backtest none.csv --out gone/f.csv",
        "batch none.csv --out gone/f.csv",
    ],
)
def test_an_output_is_checked_before_anything_is_read(run, line):
    assert "Cannot write gone" in run(line, 2)


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_rewritten_file_keeps_its_mode_and_its_links(run, mode):
    target = Path("kept/r.html")
    target.parent.mkdir()
    target.write_text("old")
    target.chmod(mode)
    Path("r.html").symlink_to(target)
    run("report all.csv --sections none --out r.html")
    assert Path("r.html").is_symlink()
    assert (stat.S_IMODE(target.stat().st_mode), "Value at Risk" in target.read_text()) == (mode, 1)
    assert list(target.parent.iterdir()) == [target]


def test_the_reports_of_a_workspace_that_was_not_read_are_not_lost(run):
    first_day = "report old.csv --sections none --save-workspace w.zip"
    run(first_day)
    run("report w.zip new.csv --save-workspace w.zip")
    assert "no new rows" in run("report w.zip new.csv")
    assert "now in w.replaced-1.zip" in run(first_day)
    assert len(report.open_workspace("w.replaced-1.zip").history) == 2
