"""The tests of constant dependence, and the rolling estimates."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.stats.diagnostic import acorr_ljungbox

from core import multivariate as mv
from tests.multivariate import twin
from tests.simulate import near

TESTS = {
    "Ling-Li": mv.arch_test,
    "Engle-Sheppard": mv.constant_correlation_test,
    "break": lambda x: mv.break_test(x, 99),
    "autoregression": lambda x: mv.autoregression_test(x, replications=39),
}


def pair(correlations, seed, nu=None):
    x, y = twin.noise(len(correlations), 2, nu, seed).T
    return np.c_[x, correlations * x + np.sqrt(1 - correlations**2) * y]


@pytest.mark.parametrize("name", TESTS)
@pytest.mark.parametrize("nu", [None, 8])
@pytest.mark.slow
def test_size(name, nu):
    rate = np.mean(
        [TESTS[name](pair(np.full(500, 0.5), seed, nu)).p_value <= 0.05 for seed in range(300)]
    )
    assert near(rate, 0.05, 300)


def test_size_with_four_series():
    mixing = np.linalg.cholesky(0.5 + 0.5 * np.eye(4))
    rate = np.mean(
        [
            mv.constant_correlation_test(twin.noise(600, 4, 8, seed) @ mixing.T).rejected
            for seed in range(400)
        ]
    )
    assert near(rate, 0.05, 400)


@pytest.mark.parametrize("name", TESTS)
def test_a_jump_is_found(name):
    rate = np.mean(
        [TESTS[name](pair(np.repeat([0.2, 0.8], 1500), seed)).p_value <= 0.05 for seed in range(20)]
    )
    assert rate >= 0.8


def test_a_change_in_spread_is_not_a_break_in_correlation():
    spread = np.repeat([1.0, 0.8], 500)[:, None]
    assert near(
        np.mean(
            [
                mv.break_test(spread * pair(np.full(1000, 0.9), seed), 99).rejected
                for seed in range(100)
            ]
        ),
        0.05,
        100,
    )


def test_the_verdict_dates_the_break():
    x = pd.DataFrame(
        pair(np.repeat([0.2, 0.8], [700, 300]), 0), pd.bdate_range("2020", periods=1000)
    )
    found = mv.stability(x)
    assert abs(x.index.get_loc(found.break_date) - 700) < 25
    assert found.rank_break.after == pytest.approx(
        x[found.break_date :].corr("spearman").iloc[0, 1]
    )
    assert found.verdict.startswith("The dependence moves")
    assert mv.stability(pair(np.full(1000, 0.5), 0)).break_date is None


def test_a_recent_break_is_dated():
    assert abs(mv.break_test(pair(np.repeat([0.2, 0.9], [920, 80]), 0), 99).date - 920) < 20


def test_the_statistics_are_their_definitions(logs):
    e = (logs - logs.mean()).to_numpy()
    distances = np.sum(e @ np.linalg.inv(np.cov(e.T)) * e, axis=1)
    assert mv.arch_test(logs).statistic == pytest.approx(
        acorr_ljungbox(distances, [10])["lb_stat"].iloc[0]
    )
    from statsmodels.tsa.ar_model import AutoReg

    y = (logs[["DAX", "CAC"]].rank() / (len(logs) + 1) - 0.5).prod(axis=1).to_numpy()
    fit = AutoReg(y, 5).fit()
    wald = fit.params[1:] @ np.linalg.solve(fit.cov_params()[1:, 1:], fit.params[1:])
    assert mv.autoregression_test(logs[["DAX", "CAC"]], 5, 20).statistic == pytest.approx(
        wald * (1 - 6 / fit.nobs)
    )
    u = logs[["DAX", "CAC"]].rank().to_numpy().T
    gaps = [abs(np.corrcoef(u[:, :t]) - np.corrcoef(u[:, t:]))[0, 1] for t in range(279, 1581)]
    assert mv.break_test(logs[["DAX", "CAC"]], 20).statistic == pytest.approx(max(gaps))


@pytest.mark.parametrize("measure", ["pearson", "spearman", "kendall"])
def test_rolling(measure, logs):
    x = logs[["DAX", "CAC"]]
    table = mv.rolling(x, 100, measure, step=400)
    assert table.index[-1] == x.index[-1]
    assert_allclose(
        table["estimate"],
        [x.loc[:end].tail(100).corr(measure).iloc[0, 1] for end in table.index],
        atol=1e-6,
    )
    assert (mv.rolling(x, 100, measure, step=400, centred=True).index == table.index - 50).all()
    bands = mv.rolling(pair(np.full(40_000, 0.5), 0), 200, measure, step=200)
    true = {"pearson": 0.5, "spearman": 6 / np.pi * np.arcsin(0.25), "kendall": 1 / 3}[measure]
    assert near(((bands["low"] < true) & (true < bands["high"])).mean(), 0.9, 200)
