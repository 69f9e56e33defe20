"""The quantile rule, the window, the verdict and the recommendation."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core import InputError, garch, risk
from core.risk.backtesting._backtest import Backtest, record
from core.risk.backtesting._recommendation import recommend
from core.risk.methods._shapes import empirical_var_es
from tests.simulate import near


@pytest.mark.parametrize(("n", "level"), [(100, 0.99), (250, 0.99), (999, 0.99), (1000, 0.975)])
def test_the_quantile_rules_are_those_of_numpy(n, level):
    x = 0.01 * np.random.default_rng(n).normal(size=n)
    for rule, name in (("unbiased", "weibull"), ("linear", "linear")):
        estimate = risk.estimate(x, risk.Historical(quantile=rule), level)
        assert estimate.var == pytest.approx(np.quantile(-x, level, method=name), rel=1e-9)


def test_the_unbiased_rule_is_breached_at_the_promised_rate():
    samples = np.random.default_rng(0).random((4000, 1000))  # a uniform loss shows its own odds
    rates = {
        rule: 1 - np.mean([empirical_var_es(-losses, 0.99, rule)[0] for losses in samples])
        for rule in ("unbiased", "linear")
    }
    assert rates == pytest.approx({"unbiased": 0.01, "linear": 0.01098}, abs=1.5e-4)


def test_each_method_has_its_own_rule():
    filtered = risk.FilteredHistorical(), risk.JointFiltered(), risk.Caviar()
    assert {method.quantile for method in filtered} == {"unbiased"}
    assert risk.Historical().quantile == "linear"
    for method in filtered:
        assert "linear" in replace(method, quantile="linear").label
        with pytest.raises(InputError, match="unbiased, linear"):
            replace(method, quantile="type 6")


@pytest.mark.parametrize(("level", "length"), [(0.95, 1000), (0.99, 1000), (0.995, 2000)])
def test_the_auto_window(level, length, sp500):
    assert risk.estimate(sp500, level=level, window="auto").nobs == length
    x = sp500[: length + 100]
    forecasts = risk.backtest(x, risk.Historical(), level, "auto").forecasts["var"]
    assert forecasts.index[0] == x.index[250]
    for end in (250, length - 1, length + 99):
        estimate = risk.estimate(x[:end], risk.Historical(), level, window="auto")
        assert forecasts[x.index[end]] == estimate.var
    with pytest.raises(InputError, match="auto"):
        risk.estimate(sp500, window="all")


def test_a_true_var_seldom_fails_to_pass():
    law, rng, samples = stats.t(6), np.random.default_rng(0), 250
    var, es = law.ppf(0.99), law.expect(lb=law.ppf(0.99), conditional=True)
    sigma = np.exp(0.5 * np.sin(np.arange(1000) / 40))
    runs = [
        risk.assess(sigma * law.rvs(1000, rng), sigma * var, sigma * es) for _ in range(samples)
    ]
    assert near(np.mean([run.status != "passed" for run in runs]), 0.065, samples)
    yellow = [run for run in runs if run.traffic_light.zone == "yellow" and run.status == "passed"]
    assert len(yellow) > 10
    assert "light is yellow" in yellow[0].verdict


@pytest.mark.parametrize(
    ("days", "breaches", "zone"),
    [(49, 0, "none"), (249, 1, "none"), (250, 1, "green"), (49, 3, "yellow"), (49, 8, "red")],
)
def test_a_green_light_takes_a_year(days, breaches, zone):
    pnl = np.where(np.arange(days) < breaches, -2, np.arange(days) % 2 - 0.5)
    assert risk.assess(pnl, np.ones(days)).traffic_light.zone == zone


Z = stats.norm.ppf((np.random.default_rng(3).permutation(2000) + 0.5) / 2000)
SIGMA = np.exp(np.sin(np.arange(2000) / 7))


def run_of(method, sigma):
    """The record of normal forecasts with this volatility, when the true one is SIGMA."""
    forecasts = record(SIGMA * Z, 2.326 * sigma, 2.665 * sigma, pd.RangeIndex(2000))
    return Backtest(0.99, forecasts, method)


def noisy(size, seed=0):
    return SIGMA * np.exp(size * np.random.default_rng(seed).normal(size=2000) + 2.5 * size**2)


def test_a_sturdy_rival_wins_on_significant_evidence_alone():
    default = run_of(risk.FilteredHistorical(), SIGMA * np.where(np.arange(2000) % 3, 1.0, 3.0))
    assert default.status == "passed"
    choice = recommend({"Default": default, "Rival": run_of(risk.Caviar(), SIGMA)}, "fz0")
    assert choice.name == "Rival"
    assert "The evidence is for it" in choice.reason
    for fragile in (risk.MonteCarlo(), risk.RiskMetrics(), risk.Parametric(garch.Garch())):
        choice = recommend({"Default": default, "Rival": run_of(fragile, SIGMA)}, "fz0")
        assert choice.name == "Default"
        assert "no reason to change" in choice.reason
    close = {"Default": run_of(default.method, noisy(0.05)), "Rival": run_of(risk.Caviar(), SIGMA)}
    assert recommend(close, "fz0").name == "Default"


def test_a_default_that_failed_is_left():
    default = run_of(risk.FilteredHistorical(), 0.7 * SIGMA)
    runs = {"Default": default, "Plain": run_of(risk.Normal(), SIGMA)}
    assert recommend({"Default": default}, "fz0").name is None
    assert recommend(runs, "fz0").name == "Plain"
    choice = recommend(runs | {"Sturdy": run_of(risk.Parametric(), 1.05 * SIGMA)}, "fz0")
    assert choice.name == "Sturdy"
    assert "The evidence is against the default" in choice.reason
