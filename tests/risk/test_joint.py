"""The methods that model each position apart."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core import InputError, copula, garch, laws, multivariate, risk
from core.risk._position import as_position
from core.risk.methods._links import Quantiles

W = np.array([0.4, 0.3, -0.2, 0.5])
NORMAL = garch.Garch()
JOINT = [
    risk.JointFiltered(),
    risk.DynamicCovariance(),
    risk.CopulaMonteCarlo(),
    risk.CopulaMonteCarlo(dynamic=True),
    risk.CopulaMonteCarlo(family="clayton"),
]


def ahead(fits):
    return np.array([fit.forecast(1).iloc[0][["mean", "volatility"]] for fit in fits]).T


@pytest.mark.parametrize("horizon", [1, 5])
@pytest.mark.parametrize("method", JOINT, ids=lambda method: method.label[:40])
def test_one_asset_at_weight_one_is_the_single_series(method, horizon, europe):
    alone = risk.estimate(europe["SMI"], method._alone, horizon=horizon)
    one = risk.estimate(europe, method, horizon=horizon, weights={"SMI": 1})
    assert (one.var, one.es) == (alone.var, alone.es)
    # A speck of a second position takes the joint route to the same figure.
    near = risk.estimate(europe, method, horizon=horizon, weights={"SMI": 1, "CAC": 1e-9})
    error = np.hypot(near.simulation_error, alone.simulation_error)
    assert near.var == pytest.approx(alone.var, abs=4 * error + 1e-8)


def test_a_gaussian_copula_with_normal_margins_has_the_closed_form(europe):
    fits = [NORMAL.fit(europe[name]) for name in europe]
    (mean, sigma), z = ahead(fits), pd.concat([fit.std_residuals for fit in fits], axis=1)
    correlation = np.sin(np.pi / 2 * z.corr("kendall").to_numpy())
    scale, q = np.sqrt((W * sigma) @ correlation @ (W * sigma)), stats.norm.ppf(0.99)
    estimate = risk.estimate(
        europe, risk.CopulaMonteCarlo(NORMAL, "gaussian"), weights=W, paths=1_000_000
    )
    assert estimate.var == pytest.approx(q * scale - W @ mean, abs=3 * estimate.simulation_error)
    assert estimate.es == pytest.approx(100 * stats.norm.pdf(q) * scale - W @ mean, rel=0.005)
    assert estimate.simulation_error == pytest.approx(
        scale * np.sqrt(0.99 * 0.01 / 1e6) / stats.norm.pdf(q), rel=0.3
    )


def test_variance_covariance_is_the_matrix_formula(europe):
    q, x = stats.norm.ppf(0.99), europe.to_numpy()
    ages = 0.94 ** np.arange(len(x))[::-1]
    dcc = multivariate.Dcc().fit(europe[["SMI", "CAC", "FTSE"]]).forecast(1)
    cases = [
        (risk.Normal(), W, x.mean(axis=0), np.cov(x.T)),
        (risk.RiskMetrics(), W, np.zeros(4), x.T * ages @ x / ages.sum()),
        (risk.DynamicCovariance(), W[1:], dcc.mean.iloc[0], dcc.covariance[0]),
    ]
    for method, w, mean, matrix in cases:
        estimate = risk.estimate(europe.iloc[:, -w.size :], method, weights=w)
        assert estimate.var == pytest.approx(q * np.sqrt(w @ matrix @ w) - w @ mean, rel=1e-6)


def test_joint_days_keep_their_shocks_together(europe):
    fits = [risk.JointFiltered().model.fit(europe[name]) for name in europe]
    mean, sigma = ahead(fits)
    gains = (mean + sigma * np.array([fit.std_residuals for fit in fits]).T) @ W
    assert risk.estimate(europe, risk.JointFiltered(), weights=W).var == pytest.approx(
        -np.quantile(gains, 0.01, method="weibull")
    )


@pytest.mark.parametrize("family", ["student", "vine"])
def test_paths_agree_with_the_linked_models(family, europe):
    model, three = garch.Garch("gjr", "skew-t"), europe.iloc[-700:, 1:]
    paths = copula.Linked(model, family, transform="laws").fit(three).simulate(3, 20_000, seed=1)
    gains = sum(w * ((1 + paths[name]).prod() - 1) for w, name in zip(W[1:], three, strict=True))
    estimate = risk.estimate(
        three, risk.CopulaMonteCarlo(model, family), 0.95, 3, weights=W[1:], paths=20_000
    )
    assert estimate.var == pytest.approx(-gains.quantile(0.05), abs=5 * estimate.simulation_error)


@pytest.mark.parametrize("nu", [np.inf, 3.0])
def test_the_table_of_quantiles_is_exact_enough(nu):
    law, p = laws.SkewStudent(4, 0.8), np.r_[1e-5, np.linspace(0.001, 0.999, 99), 1 - 1e-5]
    x = stats.norm.ppf(p) if np.isinf(nu) else stats.t.ppf(p, nu) * np.sqrt(1 - 2 / nu)
    assert Quantiles.of([law], nu)(x[None])[0] == pytest.approx(law.quantile(p), rel=2e-4, abs=1e-5)


def test_a_dynamic_copula_sees_that_the_correlation_has_risen():
    z = np.random.default_rng(0).normal(0, 0.01, (1200, 2))
    z[-200:, 1] = 0.95 * z[-200:, 0] + np.sqrt(1 - 0.95**2) * z[-200:, 1]
    static, moving = (
        risk.estimate(z, risk.CopulaMonteCarlo(NORMAL, dynamic=d), weights=[0.5, 0.5]).var
        for d in (False, True)
    )
    assert moving == pytest.approx(2.326 * 0.01 * np.sqrt(1.95 / 2), rel=0.1)
    assert static < 0.87 * moving


@pytest.mark.parametrize("method", JOINT[:4], ids=lambda method: method.label[:40])
def test_a_backtest_repeats_the_estimate_and_sees_nothing_later(method, europe):
    x = europe.iloc[-660:]
    run = risk.backtest(x, method, window=500, weights=W)
    for day in (0, 125, 159):  # the dependence is fitted on the first two
        then = risk.estimate(x.iloc[day : day + 500], method, weights=W)
        room = 10 * then.simulation_error + (0.05 if day == 159 else 0.002) * then.var
        assert run.forecasts["var"].iloc[day] == pytest.approx(then.var, abs=room)
    changed = x.copy()
    changed.iloc[-20:] *= 3
    other = risk.backtest(changed, method, window=500, weights=W)
    assert other.forecasts["var"].iloc[:-19].equals(run.forecasts["var"].iloc[:-19])
    assert not run.failures + run.fallbacks


def test_they_enter_the_leaderboard_of_a_portfolio_alone(europe):
    board = risk.leaderboard(europe.iloc[-330:], window=300, weights=W, horizon=3)
    assert {"Copula", "Dynamic copula", "Filtered on joint days", "Variance-covariance, DCC"} < set(
        board.runs
    )
    held = (1 + europe.iloc[-3:]).prod() - 1
    assert board.runs["Copula"].forecasts["realized"].iloc[-1] == pytest.approx(held @ W)
    assert "Copula" not in risk.compare(europe["DAX"]).index


def test_positions_are_left_alone_over_several_periods(europe):
    """A speck of a short changes nothing, and one series stands in well for a long-short book."""
    plain, speck = (
        risk.estimate(
            europe, risk.Historical(), horizon=20, weights=[2, 1, tiny, 0], paths=5000
        ).var
        for tiny in (0, -1e-9)
    )
    assert speck == pytest.approx(plain)
    position, starts = as_position(europe, [1.3, 0, -0.3, 0], 1, ""), np.arange(1800)
    exact = position.realized(starts, 20) @ position.weights.to_numpy()
    assert position.compound(
        position.returns.to_numpy()[starts[:, None] + np.arange(20)]
    ) == pytest.approx(exact, abs=0.004)


def test_stale_days_are_left_out_of_the_dependence(europe):
    x = europe.copy()
    x.iloc[:600, 1] = 0
    result, late = (
        risk.estimate(r, risk.JointFiltered(), weights=W) for r in (x, europe.iloc[600:])
    )
    assert result.var == pytest.approx(late.var, rel=0.15)
    assert any(text.startswith("SMI: The model skips 596") for text in result.warnings)
    assert not risk.backtest(
        x, risk.CopulaMonteCarlo(dynamic=True), window=1000, days=5, weights=W
    ).fallbacks


def test_threads_change_nothing(europe, monkeypatch):
    many = risk.estimate(europe, risk.CopulaMonteCarlo(), horizon=5, weights=W).var
    monkeypatch.setenv("QUANTAIL_THREADS", "1")
    assert risk.estimate(europe, risk.CopulaMonteCarlo(), horizon=5, weights=W).var == many


def test_refusals(europe):
    cases = {
        "gaussian, student": lambda: risk.CopulaMonteCarlo(family="vine", dynamic=True),
        "normal law": lambda: risk.DynamicCovariance(garch.Garch(law="t")),
        "percentages": lambda: risk.estimate(100 * europe, risk.CopulaMonteCarlo(), weights=W),
        "same series": lambda: risk.estimate(
            europe.assign(SMI=europe["DAX"]), risk.DynamicCovariance(), weights=W
        ),
        "up to 50": lambda: risk.estimate(
            np.random.default_rng(0).normal(0, 0.01, (200, 51)),
            risk.CopulaMonteCarlo(),
            weights=np.ones(51),
        ),
        "new fit of every position": lambda: risk.estimate(
            europe, risk.JointFiltered(), weights=W
        ).interval(),
    }
    for message, attempt in cases.items():
        with pytest.raises(InputError, match=message):
            attempt()
