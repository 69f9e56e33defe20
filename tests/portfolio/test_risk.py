"""Contributions and stress tests."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core import InputError, garch, portfolio, risk
from core.risk.methods._catalog import usual
from tests import simulate

W = np.array([0.4, 0.3, -0.2, 0.5])
METHODS = usual(4)


@pytest.mark.parametrize("name", METHODS)
def test_contributions_add_up(name, europe):
    for horizon in (1, 4):
        estimate = risk.estimate(
            europe[-600:], METHODS[name], 0.975, horizon, weights=W, paths=4000
        )
        parts = portfolio.contributions(estimate)
        assert parts.table[["var_component", "es_component"]].sum().tolist() == pytest.approx(
            [estimate.var, estimate.es], rel=1e-12
        )
        assert (np.sign(parts.table["es_component"]) == np.sign(W)).all()
        assert parts.diversification["es"] > 0


@pytest.mark.parametrize(
    "name", ["normal", "riskmetrics", "dcc", "historical", "joint-filtered", "copula"]
)
def test_marginal_incremental_and_alone_are_what_they_say(name, europe):
    def es(weights):
        return risk.estimate(europe, METHODS[name], weights=weights).es

    table, bump = (
        portfolio.contributions(risk.estimate(europe, METHODS[name], weights=W)).table,
        1e-6 * np.eye(4)[1],
    )
    assert table["es_marginal"]["SMI"] == pytest.approx(
        (es(W + bump) - es(W - bump)) / 2e-6, rel=1e-3
    )
    assert table["es_incremental"]["CAC"] == pytest.approx(
        es(W) - es(W * [1, 1, 1e-12, 1]), rel=1e-6
    )
    assert table["es_alone"]["CAC"] == pytest.approx(es(W * [1e-12, 1e-12, 1, 1e-12]), rel=1e-6)


def test_var_components_from_scenarios_match_the_normal_formula():
    matrix = 1e-4 * np.array([[1, 0.5, -0.3], [0.5, 4, 0], [-0.3, 0, 2]])
    x, w = np.random.default_rng(0).multivariate_normal(np.zeros(3), matrix, 400_000), W[[0, 1, 3]]
    result = portfolio.contributions(risk.estimate(x, risk.Historical(), weights=w)).table
    assert result["var_component"].to_numpy() == pytest.approx(
        stats.norm.ppf(0.99) * w * (matrix @ w) / np.sqrt(w @ matrix @ w), abs=3e-4
    )


@pytest.mark.parametrize("horizon", [1, 10])
@pytest.mark.parametrize("name", [name for name in usual(1) if METHODS[name]._follows_market])
def test_a_burst_of_volatility_is_blamed_on_its_own_position(name, horizon):
    x = pd.DataFrame(
        {name: 0.01 * simulate.garch(2500, 0.08, 0.87, seed) for seed, name in enumerate("CW")}
    )
    x.iloc[-15:, 1] *= 5

    def shares(method):
        estimate = risk.estimate(x, method, horizon=horizon, weights=[0.7, 0.3], paths=20_000)
        parts = portfolio.contributions(estimate).table.loc["W"]
        return parts["var_component"] / estimate.var, parts["es_component"] / estimate.es

    joint = shares(risk.JointFiltered())
    assert min(joint) > 0.5  # of a position that is under a third of the book
    assert shares(METHODS[name])[1] == pytest.approx(joint[1], abs=0.1)
    assert shares(METHODS[name])[0] > 0.5


def test_cash_and_a_single_position(europe):
    table = portfolio.contributions(risk.estimate(europe.assign(CAC=0.0), weights=W)).table
    assert table.loc["CAC"].drop("weight").tolist() == pytest.approx([0] * 8, abs=1e-12)
    one = portfolio.contributions(result := risk.estimate(europe["DAX"]))
    assert one.table.iloc[0, 1:5].tolist() == [result.var] * 4
    assert not one.diversification.any()


def test_worst_windows_against_prices(europe):
    growth = (1 + europe).cumprod()
    gains = (growth / growth.shift(10) - 1) @ W
    windows = portfolio.worst_windows(europe, W, 10, 8)
    assert (windows[0].loss, windows[0].end) == (pytest.approx(-gains.min()), gains.idxmin())
    assert [one.loss for one in windows] == pytest.approx([-gains[one.end] for one in windows])
    assert np.diff(sorted(one.start for one in windows)).min() >= 10
    assert len(portfolio.worst_windows(europe[:12], W, 10)) == 1


def test_typed_shocks():
    assert portfolio.shock(
        {"A": 0.6, "B": -0.4, "C": 0.8}, {"A": -1, "B": 0.25}
    ).loss == pytest.approx(0.7)
    for moves, message in (({"D": -0.1}, "named D"), ({"A": -10}, "fall of 10%")):
        with pytest.raises(InputError, match=message):
            portfolio.shock({"A": 1}, moves)


def test_following_through_a_gaussian_copula_is_a_regression(europe):
    model = garch.Garch()
    fits = [model.fit(europe[name]) for name in europe]
    mean, sigma = np.array([fit.forecast(1).iloc[0][["mean", "volatility"]] for fit in fits]).T
    rho = np.sin(
        np.pi
        / 2
        * pd.concat([fit.std_residuals for fit in fits], axis=1).corr("kendall").to_numpy()[0]
    )
    method = risk.CopulaMonteCarlo(model, "gaussian")
    result = portfolio.follow(europe, W, "DAX", -0.05, method).table
    centre = mean + sigma * rho * (-0.05 - mean[0]) / sigma[0]
    assert result["move"].to_numpy() == pytest.approx(centre, abs=1e-6)
    assert result["low"].to_numpy() == pytest.approx(
        centre - 1.645 * sigma * np.sqrt(1 - rho**2), abs=4e-4
    )
    with pytest.raises(InputError, match="impossible"):
        portfolio.follow(europe, W, "DAX", -0.3, method)


def test_following_through_a_student_copula_matches_its_draws(europe):
    estimate = risk.estimate(europe, risk.CopulaMonteCarlo(), weights=W, paths=1_000_000)
    draws = estimate._spec.joint_paths(estimate._outlook.joint)
    near = draws[np.abs(draws[:, 0] + 0.04) < 0.002]
    led = portfolio.follow(europe, W, "DAX", -0.04)
    assert led.table["move"].to_numpy() == pytest.approx(near.mean(axis=0), abs=8e-4)
    assert led.band == pytest.approx(np.quantile(-near @ W, [0.05, 0.95]), abs=1.2e-3)
    assert "extrapolation" in portfolio.follow(europe, W, "DAX", -0.15).warnings[0]


def test_no_part_is_more_than_its_position_alone(europe):
    book = europe[["DAX", "FTSE"]]
    for end in range(1000, 1860, 60):
        estimate = risk.estimate(book[:end], weights=[0.95, 0.05], window=500)
        table = portfolio.contributions(estimate).table
        if table["var_alone"].sum() > estimate.var:
            assert (table["var_component"] <= table["var_alone"] * (1 + 1e-6)).all()
        assert table["var_component"].sum() == pytest.approx(estimate.var)
