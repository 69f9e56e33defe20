"""Results come back from pickle with the same figures, and can still do further work."""

import pickle

import numpy as np
import pandas as pd
import pytest

from core import portfolio, risk
from core.risk.methods._catalog import catalog
from tests import simulate
from tests.risk.test_awkward_series import squeeze, thinly_traded

METHODS = catalog() | {"clayton": risk.CopulaMonteCarlo(family="clayton")}
WEIGHTS = {"DAX": 0.7, "SMI": 0.3}


def restored(result):
    return pickle.loads(pickle.dumps(result))


def assert_survives(estimate):
    """Before and after the losses are cached. Contributions simulate again from the copy."""
    fresh, losses = restored(estimate), estimate.losses
    for copy in (fresh, restored(estimate)):
        assert (copy.var, copy.es, copy.warnings) == (estimate.var, estimate.es, estimate.warnings)
        np.testing.assert_array_equal(copy.losses, losses)
    parts = portfolio.contributions(estimate).table
    pd.testing.assert_frame_equal(portfolio.contributions(fresh).table, parts)


@pytest.mark.parametrize("horizon", [1, 10])
@pytest.mark.parametrize("name", METHODS)
def test_an_estimate_by_any_method(name, horizon, europe):
    if name == "vine":
        pytest.importorskip("pyvinecopulib")
    method = METHODS[name]
    assert_survives(
        risk.estimate(europe[-400:], method, horizon=horizon, weights=WEIGHTS, paths=500)
    )


@pytest.mark.parametrize("horizon", [1, 10])
def test_an_estimate_that_fell_back_on_another_model(horizon):
    book = np.column_stack([squeeze(), 0.01 * simulate.garch(605, seed=1)])
    for returns, weights, words in (
        (squeeze(), None, "log returns"),
        (thinly_traded(), None, "historical simulation instead"),
        (book, [0.1, 0.9], "a model of each position"),
    ):
        estimate = risk.estimate(returns, horizon=horizon, weights=weights, paths=500)
        assert words in " ".join(estimate.warnings)
        assert_survives(estimate)


@pytest.mark.parametrize("name", ["filtered", "caviar"])
def test_a_restored_estimate_gives_the_same_interval(name, europe):
    estimate = risk.estimate(europe["DAX"][-400:], METHODS[name])
    interval = estimate.interval(0.5, 20)
    assert restored(estimate).interval(0.5, 20) == interval == restored(interval)


def test_backtests_and_their_leaderboard(europe):
    methods = [risk.FilteredHistorical(), risk.Historical(), risk.JointFiltered()]
    board = risk.leaderboard(europe[-600:], methods, window=300, refit_every=100, weights=WEIGHTS)
    pairs = board.pairs
    copy = restored(board)
    assert copy.verdict == board.verdict
    pd.testing.assert_frame_equal(copy.pairs, pairs)
    for name, run in board.runs.items():
        assert copy.runs[name].verdict == run.verdict
        assert copy.runs[name].with_p_values("exact").kupiec == run.with_p_values("exact").kupiec


def test_a_study_of_the_extremes(sp500):
    study = risk.extremes(sp500)
    levels = study.return_levels([250, 1000])
    pd.testing.assert_frame_equal(restored(study).return_levels([250, 1000]), levels)
