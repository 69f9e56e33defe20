"""Backtests over several periods, and the ranking of methods."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from core import InputError, data, risk
from core.risk.backtesting._losses import confidence_set
from core.risk.methods._catalog import catalog
from tests.risk.test_estimate import each_method


@pytest.fixture(scope="module")
def board(sp500):
    return risk.leaderboard(sp500)


@each_method
@pytest.mark.parametrize("weights", [1, -1])
def test_several_days_do_not_overlap_or_look_ahead(method, weights, sp500):
    x = sp500[-560:]
    run = risk.backtest(x, method, 0.95, 500, horizon=10, weights=weights)
    assert list(run.forecasts.index) == list(x.index[509::10])
    assert_allclose(
        run.forecasts["realized"],
        weights * ((1 + x[500:]).to_numpy().reshape(6, 10).prod(axis=1) - 1),
    )
    estimate = risk.estimate(x[30:530], method, 0.95, 10, weights=weights, paths=10_000)
    assert_allclose(
        run.forecasts.iloc[3][["var", "es"]].to_numpy(float), (estimate.var, estimate.es), rtol=2e-3
    )
    changed = risk.backtest(
        x.mask(x.index >= x.index[530], -0.05), method, 0.95, 500, horizon=10, weights=weights
    )
    assert changed.forecasts[["var", "es"]][:4].equals(run.forecasts[["var", "es"]][:4])


def test_refits_are_counted_in_days(sp500):
    run = risk.backtest(sp500, risk.Normal(), horizon=5, refit_every=20, days=203)
    assert (run.days, run.forecasts["var"].nunique()) == (40, 10)
    assert run.forecasts.index[-1] == sp500.index[-1]
    assert "40 5-day periods" in run.verdict


def test_the_default_stays_beside_a_lead_that_is_within_chance(board, sp500):
    table = board.table
    assert len(table) == 17
    assert board.recommended == table.index[0] == "Filtered historical"
    assert table.query("status == 'passed'")["fz0"].idxmin() == "Combined"
    assert "no significant evidence for another" in board.verdict
    assert not set(board.confidence_set) & set(table.query("status == 'failed'").index)
    assert board.verdict.startswith(f"{board.recommended} is recommended")
    assert table.loc["Normal", "status"] == "failed"
    assert board.pairs.loc[board.recommended, "Normal"] < -1.96
    for name in (
        "GARCH parametric",
        "GARCH with Pareto tail",
        "Student",
    ):  # sharing fits changes nothing
        assert risk.backtest(sp500, board.runs[name].method, days=1000).forecasts.equals(
            board.runs[name].forecasts
        )
    assert (
        board.forecasts.groupby("method")["breach"].sum().to_dict() == table["breaches"].to_dict()
    )


def test_it_says_when_none_passes(sp500):
    methods = [risk.Normal(), risk.RiskMetrics()]
    failed = risk.leaderboard(sp500, methods)
    assert (failed.recommended, failed.best, failed.closest) == (None, None, None)
    assert failed.verdict.startswith("No method passes")
    clustered = risk.leaderboard(sp500, [*methods, risk.AgeWeighted(0.999)], 0.95, days=4000)
    assert (clustered.recommended, clustered.table["status"].iloc[0]) == (None, "mixed")
    assert "No method passes every check. The closest is" in clustered.verdict
    short = risk.leaderboard(sp500[:300], window=200)
    assert short.recommended is None
    assert "too short" in short.verdict
    assert list(short.skipped) == ["Block maxima"]
    with pytest.raises(InputError, match="at least 251"):
        risk.leaderboard(sp500[:200])


@pytest.mark.parametrize("window", [100, 250])
def test_a_flat_stretch_stops_nothing(window, sp500):
    x = sp500[:700].copy()
    x.iloc[400:460] = 0.0
    board = risk.leaderboard(x, level=0.95, window=window)
    assert np.isfinite(board.forecasts["var"]).all()
    assert board.forecasts["var"].max() < 0.5
    if window == 100:
        assert board.table.loc["Student", "failures"] > 0
        assert "failed" in board.table.loc["Student", "notes"]


def test_the_confidence_set_drops_the_worse_and_copes_with_twins():
    rng = np.random.default_rng(0)
    losses = pd.DataFrame(rng.normal(size=(1000, 3)), columns=["a", "b", "worse"]) + np.array(
        [0, 0, 0.4]
    )
    p = confidence_set(losses.assign(twin=losses["a"], endless=np.inf))
    assert p["worse"] < 0.01
    assert p["a"] == p["twin"]
    assert p[["a", "b"]].max() == 1
    assert np.isnan(p["endless"])


def test_the_default_method_on_the_seven_samples():
    passed = 0
    for dataset in map(data.sample, ("markets", "eustockmarkets")):
        for name in dataset.names:
            x = dataset.select(name).returns()
            default, *others = (
                risk.backtest(x, method)
                for method in (None, risk.Historical(), catalog()["garch-normal"])
            )
            passed += not default.kupiec.rejected
            assert all(
                default.losses["fz0"].mean() < other.losses["fz0"].mean() for other in others
            )
    assert passed >= 6
