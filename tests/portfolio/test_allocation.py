import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from core import InputError, portfolio, risk
from core.portfolio import Mandate, allocate
from core.portfolio._allocate import OBJECTIVES, QUANTILES

MATRIX = 1e-4 * np.array([[1, 0.3, 0.1], [0.3, 2, 0.4], [0.1, 0.4, 3]])
FREE = Mandate(bounds=(-10, 10), quantile="normal")


def grid(series, steps):
    points = np.array(list(itertools.product(range(steps + 1), repeat=series - 1)))
    points = points[points.sum(axis=1) <= steps]
    return np.c_[points, steps - points.sum(axis=1)] / steps


def unit(x):
    return x / x.sum()


def test_with_normal_returns_salmi_is_the_best_sharpe_ratio():
    means = np.array([1.0, 1.5, 2.0]) * 1e-3
    x = np.random.default_rng(0).multivariate_normal(means, MATRIX, 100_000)
    tangent = unit(np.linalg.solve(np.cov(x.T), x.mean(axis=0)))
    for objective in ("salmi", "max-sharpe"):
        assert allocate(x, objective, FREE).weights.to_numpy() == pytest.approx(tangent, abs=1e-6)
    # The sample quantile knows nothing of the law, and gets there within its own noise.
    assert allocate(x, "salmi", Mandate(level=0.95)).weights.to_numpy() == pytest.approx(
        tangent, abs=0.04
    )


@pytest.mark.parametrize("limit", [0.01, 0.05])
@pytest.mark.parametrize("quantile", QUANTILES)
def test_after_borrowing_the_var_is_the_limit(quantile, limit, europe):
    rate = 1e-4
    allocation = allocate(europe, "salmi", Mandate(limit, quantile=quantile, rate=rate))
    risky = risk.estimate(europe, QUANTILES[quantile], weights=allocation.holdings).var
    assert risky + allocation.borrowed * rate == pytest.approx(limit, rel=1e-6)
    assert allocation.final_var == pytest.approx(limit)
    assert (allocation.borrowed > 0) == (limit > allocation.var)
    assert allocation.holdings.sum() == pytest.approx(1 + allocation.borrowed)


def test_salmi_is_as_good_as_a_fine_grid(europe):
    points, x = grid(4, 25), europe.to_numpy()
    ratios = (points @ x.mean(axis=0) - 1e-4) / (1e-4 - np.quantile(points @ x.T, 0.01, axis=1))
    assert allocate(europe, "salmi", Mandate(rate=1e-4)).ratio >= ratios.max()
    coarse = [
        (x @ w).mean() / risk.estimate(x @ w, risk.PeaksOverThreshold()).var for w in grid(4, 6)
    ]
    assert allocate(europe, "salmi", Mandate(quantile="gpd")).ratio >= max(coarse)


@pytest.mark.parametrize("level", [0.9, 0.99])
def test_minimum_es_against_a_direct_search(level, europe):
    x = europe.to_numpy()

    def es(free):
        losses = -x @ np.r_[free, 1 - free.sum()]
        return losses[losses > np.quantile(losses, level)].mean()

    direct = np.full(3, 0.25)
    for _ in range(3):
        direct = minimize(
            es, direct, method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-13}
        ).x
    allocation = allocate(europe, "min-es", Mandate(level=level, bounds=(-5, 5)))
    assert allocation.es == pytest.approx(es(direct), rel=1e-6)
    assert allocation.weights.to_numpy()[:3] == pytest.approx(direct, abs=2e-3)
    long = allocate(europe, "min-es", Mandate(level=level)).es
    assert allocation.es <= long <= min(es(w[:3]) for w in grid(4, 12))


@pytest.mark.parametrize("scale", [1, 1e-3])
def test_minimum_variance_and_equal_risk(scale, europe):
    x = europe * [1, 1, 1, scale]
    matrix = x.cov().to_numpy()
    assert allocate(x, "min-variance", FREE).weights.to_numpy() == pytest.approx(
        unit(np.linalg.solve(matrix, np.ones(4))), abs=1e-6
    )
    w = allocate(x, "equal-risk").weights.to_numpy()
    assert unit(w * (matrix @ w)) == pytest.approx([0.25] * 4)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_bounds_hold(objective, europe):
    allocation = allocate(europe, objective, Mandate(bounds={"SMI": (0, 0.1), "CAC": (0.3, 0.3)}))
    assert allocation.weights.sum() == pytest.approx(1)
    assert (
        allocation.weights["CAC"],
        allocation.weights.min() >= 0,
        allocation.weights["SMI"] <= 0.1,
    ) == (
        0.3,
        True,
        True,
    )
    assert ("bounds do not allow" in " ".join(allocation.warnings)) == objective.startswith("equal")


def test_when_nothing_pays_or_the_limit_cannot_be_met(europe):
    idle = allocate(europe, "salmi", Mandate(0.02, rate=0.002))
    assert (idle.borrowed, idle.holdings.abs().sum(), idle.within_limit) == (-1, 0, True)
    assert "No portfolio" in idle.warnings[0]
    stuck = allocate(europe, "salmi", Mandate(0.0001, rate=-0.001))
    assert (stuck.within_limit, "cannot be met" in stuck.warnings[0]) == (False, True)
    capped = allocate(europe, "salmi", Mandate(0.2, max_borrowing=0.5))
    assert (capped.borrowed, capped.final_var) == (0.5, pytest.approx(1.5 * capped.var))
    sure = allocate(europe / 100 + 0.001, "salmi", Mandate(0.02))
    assert (sure.borrowed, "never does worse" in sure.warnings[0]) == (0, True)
    for mandate, message in (
        (Mandate(bounds=(0, 0.2)), "add up to 100%"),
        (Mandate(bounds={"X": (0, 1)}), "named X"),
    ):
        with pytest.raises(InputError, match=message):
            allocate(europe, "equal", mandate)


def test_the_frontier_is_mertons_hyperbola_and_bounds_every_mix(europe):
    inverse, m, one = np.linalg.inv(europe.cov()), europe.mean().to_numpy(), np.ones(4)
    a, b, c = one @ inverse @ one, one @ inverse @ m, m @ inverse @ m
    mean, volatility = portfolio.frontier(europe, mandate=FREE).index[:5].to_frame().to_numpy().T
    assert volatility**2 == pytest.approx(
        (a * mean**2 - 2 * b * mean + c) / (a * c - b * b), rel=1e-6
    )
    curve = portfolio.frontier(europe, "es", points=40).index.to_frame()
    for w in grid(4, 4):
        x = europe @ w
        assert (
            risk.estimate(x, risk.Historical()).es
            >= np.interp(x.mean(), curve["mean"], curve["es"]) - 1e-5
        )


def test_a_walk_forward_against_a_ledger(europe):
    x, mandate = europe[-400:], Mandate(0.015, rate=1e-4)
    run = portfolio.walk_forward(x, ["min-variance"], mandate, window=300, every=30, cost=0.002)
    cash, held, path, traded = 1.0, pd.Series(0.0, x.columns), [1.0], 0.0
    for day in range(300, 400):
        if day % 30 == 0:
            wealth, target = (
                cash + held.sum(),
                allocate(x[day - 300 : day], "min-variance", mandate).holdings,
            )
            share = (target - held / wealth).abs().sum()
            traded, wealth = traded + share, wealth * (1 - 0.002 * share)
            held, cash = wealth * target, wealth * (1 - target.sum())
        held, cash = held * (1 + x.iloc[day]), cash * 1.0001
        path.append(cash + held.sum())
    row = run.table.loc["Minimum variance"]
    assert run.wealth["Minimum variance"].tolist() == pytest.approx(path)
    assert (row["turnover"], row["breaches"]) == (
        pytest.approx(traded / 100),
        (pd.Series(path).pct_change() < -0.015).sum(),
    )
    assert (run.holdings["Equal, fully invested"] == 0.25).all(axis=None)


def test_ruin_and_failed_allocations_are_reported(europe):
    x = europe[-400:].copy()
    x.iloc[350] = -0.3
    ruined = portfolio.walk_forward(x, ["equal"], Mandate(0.2), window=300)
    assert (ruined.wealth["Equal weights"].iloc[-1], "lost all" in ruined.warnings[0]) == (0, True)
    x.iloc[:310, 0] = 0
    assert portfolio.walk_forward(x, ["min-variance"], window=300).table["failures"].tolist() == [
        1,
        0,
    ]


def test_over_a_horizon_the_positions_are_bought_and_held(europe):
    mandate = Mandate(0.05, 0.95, rate=1e-4, horizon=10)
    chosen = allocate(europe, "salmi", mandate)
    prices = pd.concat([0 * europe[:1], europe]).add(1).cumprod().to_numpy()
    held, interest = (prices[10:] / prices[:-10] - 1) @ chosen.weights, 1.0001**10 - 1
    assert (chosen.mean, chosen.var) == pytest.approx((held.mean(), -np.quantile(held, 0.05)))
    final = (1 + chosen.borrowed) * held - chosen.borrowed * interest
    assert -np.quantile(final, 0.05) == pytest.approx(0.05) == chosen.final_var
    assert chosen.ratio == pytest.approx((held.mean() - interest) / (interest + chosen.var))
    assert "a few episodes" in " ".join(allocate(europe, "equal", Mandate(horizon=60)).warnings)
    with pytest.raises(InputError, match="over 250 periods needs at least 2,500"):
        allocate(europe, "equal", Mandate(horizon=250))


def test_over_a_horizon_garch_simulates_and_a_walk_counts_stretches(europe):
    pair = europe[["DAX", "FTSE"]]
    simulated = allocate(pair, "equal", Mandate(level=0.95, quantile="garch", horizon=10))
    expected = risk.estimate(pair, risk.JointFiltered(), 0.95, 10, weights=[0.5, 0.5])
    assert simulated.var == pytest.approx(expected.var, rel=0.07)
    run = portfolio.walk_forward(pair, "equal", Mandate(0.03, 0.9, horizon=5), every=100)
    losses = -run.wealth["Equal weights"][::5].pct_change().dropna()
    assert run.table["breaches"]["Equal weights"] == (losses > 0.03).sum()
    assert run.expected_breaches == pytest.approx(0.1 * len(losses))
