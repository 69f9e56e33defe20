"""Data on which a verdict or an interval could look better than it is."""

import numpy as np
import pandas as pd
import pytest

from core import data, report, risk
from core.cli._main import main

DATES = pd.bdate_range("2020", periods=1000, name="Date")


def record(seed=0):
    return pd.DataFrame(
        {"PnL": np.random.default_rng(seed).normal(size=1000), "VaR": 2.33, "ES": 2.67}, DATES
    )


def test_gaps_in_the_es_do_not_shorten_the_var_test():
    table = record()
    table.iloc[:700, 1:] = [1.5, np.nan]
    run = risk.assess(table["PnL"], table["VaR"], table["ES"])
    assert (run.days, run.status) == (1000, "failed")
    assert "only the VaR is tested" in " ".join(run.warnings)


def test_doubtful_columns_are_pointed_out():
    table = record()
    run = risk.assess(
        table["PnL"].rename("Loss"), table["VaR"].mask(table["PnL"] < -2.5), 1000 * table["ES"]
    )
    assert all(
        words in " ".join(run.warnings) for words in ("look better", "named as a loss", "ten times")
    )


def test_a_file_of_several_desks_needs_one_named(tmp_path, capsys):
    pd.concat([record().assign(Desk="Equity"), record(1).assign(Desk="Rates", VaR=1.2)]).to_csv(
        tmp_path / "desks.csv"
    )
    command = ["backtest", str(tmp_path / "desks.csv"), "--pnl", "PnL", "--var", "VaR"]
    assert main(command) == 2
    assert "Equity and Rates" in capsys.readouterr().err
    assert main([*command, "--group", "Rates"]) == 0
    assert "has not held up" in capsys.readouterr().out


@pytest.mark.parametrize("seed", range(4))
def test_an_interval_surrounds_its_estimate_under_heavy_tails(seed):
    estimate = risk.estimate(0.01 * np.random.default_rng(seed).standard_t(2.5, 1500))
    low, high = estimate.interval(replications=60).var
    assert low < estimate.var < high


def test_a_formula_that_is_invalid_today_is_not_offered():
    x = 0.001 * np.random.default_rng(0).normal(size=1500)
    x[-50] = -0.25
    assert risk.leaderboard(x, [risk.CornishFisher()], window=500).closest is None


def test_stale_prices():
    moves = 0.01 * np.random.default_rng(0).normal(size=1000)
    stale = data.Dataset(
        pd.DataFrame({"Fund": moves * (np.arange(1000) % 21 == 0)}, DATES), "returns"
    )
    assert report.build(stale, method=risk.Historical()).fit is None
    halted = risk.leaderboard(moves * (np.arange(1000) < 800), [risk.Historical()])
    assert "stood still" in " ".join(halted.warnings)
