import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from core import InputError, garch, risk
from core.risk.methods._catalog import usual
from tests.reference import GARCH, RISK

METHODS = usual(1)
each_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)


@pytest.mark.parametrize("series", ["DAX", "SP500"])
def test_historical_equals_r(series, percent):
    r = RISK[f"{series}.historical"]
    for level, var, es in zip(r["level"], r["var"], r["es"], strict=True):
        estimate = risk.estimate(percent[series], risk.Historical(), level)
        assert (estimate.var, estimate.es) == pytest.approx((var, es), rel=1e-10)


def test_historical_on_the_dax_in_fractions(europe):
    at_95, at_99 = (
        risk.estimate(europe["DAX"], risk.Historical(), level) for level in (0.95, 0.99)
    )
    assert (round(at_95.var, 6), round(at_99.var, 6), round(at_95.es, 5)) == (
        0.015655,
        0.027371,
        0.02334,
    )


def test_normal_equals_the_closed_form(sp500):
    estimate, z = risk.estimate(sp500, risk.Normal(), 0.975, value=2e6), stats.norm.ppf(0.975)
    assert estimate.var == pytest.approx(z * sp500.std() - sp500.mean())
    assert estimate.es == pytest.approx(stats.norm.pdf(z) / 0.025 * sp500.std() - sp500.mean())
    assert (estimate.var_amount, estimate.es_amount) == (2e6 * estimate.var, 2e6 * estimate.es)
    assert estimate.date == estimate.end_date == pd.Timestamp("2019-01-02")


def test_parametric_equals_rugarch(percent):
    model = garch.Garch("gjr", "skew-t", start="sample")
    estimate = risk.estimate(percent["DAX"], risk.Parametric(model))
    assert estimate.var == pytest.approx(-GARCH["DAX.gjrGARCH.const.sstd"]["var99"], rel=1e-3)
    assert estimate.es == pytest.approx(
        estimate.losses[estimate.losses > estimate.var].mean(), rel=3e-3
    )


def test_the_default_equals_filtered_simulation_on_archs_fit(sp500):
    other = arch_model(100 * sp500, o=1, dist="skewt").fit(disp="off")
    sigma = other.forecast().variance.iloc[-1, 0] ** 0.5
    losses = -(other.params["mu"] + sigma * other.std_resid) / 100
    estimate, var = risk.estimate(sp500), np.quantile(losses, 0.99, method="weibull")
    assert (estimate.var, estimate.es) == pytest.approx(
        (var, losses[losses > var].mean()), rel=1e-4
    )


@pytest.mark.parametrize("method", [risk.Parametric, risk.FilteredHistorical])
def test_ten_days_match_a_plain_simulation(method, sp500):
    estimate = risk.estimate(sp500, method(garch.Garch("gjr", "t")), horizon=10)
    fit, rng = estimate.fit, np.random.default_rng(1)
    mu, omega, alpha, gamma, beta, nu = fit.params
    e, h, wealth = fit.residuals.iloc[-1], fit.volatility.iloc[-1] ** 2, np.ones(400_000)
    for _ in range(10):
        h = omega + (alpha + gamma * (e < 0)) * e**2 + beta * h
        student = rng.standard_t(nu, wealth.size) * np.sqrt(1 - 2 / nu)
        e = np.sqrt(h) * (
            student if method is risk.Parametric else rng.choice(fit.std_residuals, wealth.size)
        )
        wealth *= 1 + mu + e
    var = np.quantile(1 - wealth, 0.99)
    assert abs(estimate.var - var) < 4 * estimate.simulation_error
    assert estimate.es == pytest.approx(np.mean(1 - wealth[1 - wealth > var]), rel=0.03)
    assert estimate.end_date == pd.Timestamp("2019-01-15")


def test_two_days_compound_exactly():
    r = np.tile([-0.1, 0.1], 50)
    assert risk.estimate(r, risk.Historical(), 0.9, 2).var == pytest.approx(1 - 0.9**2)
    assert risk.estimate(r, risk.Historical(), 0.9, 2, weights=-1).var == pytest.approx(1.1**2 - 1)
    assert risk.estimate(r, risk.Historical(), 0.9, 2, weights=2).var == pytest.approx(
        2 * (1 - 0.9**2)
    )


def test_simulation_error_is_the_spread_over_seeds(sp500):
    runs = [
        risk.estimate(sp500, risk.Normal(), horizon=3, paths=10_000, seed=seed)
        for seed in range(100)
    ]
    assert np.mean([run.simulation_error for run in runs]) == pytest.approx(
        np.std([run.var for run in runs]), rel=0.2
    )


def test_threads_change_nothing(sp500, monkeypatch):
    several = risk.estimate(sp500, horizon=10), risk.backtest(sp500, days=600)
    monkeypatch.setenv("QUANTAIL_THREADS", "1")
    assert risk.estimate(sp500, horizon=10).es == several[0].es
    assert risk.backtest(sp500, days=600).forecasts.equals(several[1].forecasts)


@each_method
@settings(max_examples=15)
@given(start=st.integers(0, 3500), level=st.floats(0.8, 0.99))
def test_properties(method, sp500, start, level):
    x = sp500[start : start + 1500]
    low, high = (risk.estimate(x, method, c) for c in (level, level + 0.005))
    assert low.var <= low.es <= high.es
    assert low.var <= high.var
    assert risk.estimate(x, method, level, weights=-1).var == risk.estimate(-x, method, level).var
    # CAViaR's loss has kinks, at which its search stops less precisely.
    precision = 1e-3 if isinstance(method, risk.Caviar) else 1e-5
    assert risk.estimate(x, method, level, weights=3).es == pytest.approx(3 * low.es, rel=precision)


def test_a_short_reads_the_other_tail_of_the_same_model(sp500):
    long, short = (risk.estimate(sp500, weights=weight) for weight in (1, -1))
    assert short.var == pytest.approx(-np.quantile(long.losses, 0.01, method="weibull"), rel=1e-5)


def test_a_portfolio_is_the_variance_covariance_formula(europe):
    weights = pd.Series({"CAC": 0.7, "DAX": 0.8, "SMI": -0.5})
    held = europe[weights.index]
    expected = (
        stats.norm.ppf(0.99) * np.sqrt(weights @ held.cov() @ weights) - weights @ held.mean()
    )
    for given_weights in (weights, weights.to_dict(), [0.8, -0.5, 0.7, 0]):
        estimate = risk.estimate(europe, risk.Normal(), weights=given_weights)
        assert estimate.var == pytest.approx(expected)
        assert not estimate.warnings


def test_doubts_are_spoken(sp500, europe):
    def warnings(*arguments, **options):
        return " ".join(risk.estimate(*arguments, **options).warnings)

    assert "only 3 observations" in warnings(sp500[:300], risk.Historical())
    assert "add up to 50.0%" in warnings(europe, risk.Normal(), weights={"DAX": 0.5})
    assert "look like percentages" in warnings(100 * sp500, risk.Normal())
    assert "lower bound" in warnings(sp500)


@each_method
@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: x[:50], "at least"),
        (lambda x: 0 * x, "constant"),
        (lambda x: x.shift(), "missing"),
        (lambda x: x / 0, "missing|infinite"),
        (lambda x: 100 * (1 + x).cumprod(), "looks like prices"),
    ],
)
def test_bad_data(method, change, message, sp500):
    with pytest.raises(InputError, match=message):
        risk.estimate(change(sp500), method)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 99}, "0.99 for 99%"),
        ({"level": 0.01}, "0.99 for 99%"),
        ({"level": 0.9999}, "at least 10,000"),
        ({"horizon": 0}, "horizon"),
        ({"horizon": 2.5}, "horizon"),
        ({"horizon": 2, "paths": 10}, "at least 100 paths"),
        ({"value": -1}, "negative weight"),
        ({"method": "historical"}, "risk method"),
        ({"weights": None}, "pick one"),
        ({"weights": {"DOW": 1}}, "No series is named DOW"),
        ({"weights": [1, 0]}, "2 weights for 4"),
        ({"weights": {"DAX": 0}}, "zero"),
        ({"weights": {"DAX": np.nan}}, "finite"),
    ],
)
def test_bad_settings(options, message, europe):
    with pytest.raises(InputError, match=message):
        risk.estimate(europe, **{"weights": {"DAX": 1}} | options)


@pytest.mark.parametrize("rows", [slice(0, 40), slice(300, 400), slice(930, 990)])
@pytest.mark.parametrize("method", list(METHODS.values())[:6], ids=list(METHODS)[:6])
def test_stale_prices_do_not_blow_up_the_tail(method, rows, sp500):
    x = sp500[-1000:].copy()
    without = risk.estimate(x.drop(x.index[rows]), method)
    x.iloc[rows] = 0.0
    estimate = risk.estimate(x, method)
    assert (estimate.var, estimate.es) == pytest.approx((without.var, without.es), rel=0.1)
    assert "takes for stale prices" in " ".join(estimate.warnings)


def test_figures_that_cannot_be_trusted_say_so(sp500):
    x = sp500[-1000:].copy()
    x.iloc[600] = -0.9
    assert "times its volatility" in " ".join(risk.estimate(x).warnings)
    wild = np.tile([0.001, -0.001, 0.001, -0.9, 3.0], 40)
    assert risk.estimate(wild, risk.Normal()).warnings[0].startswith("Do not use")
    far = " ".join(risk.estimate(sp500, horizon=250, weights=-1, paths=2000).warnings)
    assert "returns to a normal level" in far
    assert "another seed" in far
    assert "losses add nothing to volatility" in far  # the short gains when the index falls


def test_a_window_keeps_the_whole_calendar(sp500):
    estimate = risk.estimate(sp500[:"2018-07-03"], risk.Historical(), window=200)
    assert estimate.var == risk.estimate(sp500[:"2018-07-03"][-200:], risk.Historical()).var
    assert estimate.date == pd.Timestamp("2018-07-05")


def test_percentages_are_not_compounded(sp500):
    with pytest.raises(InputError, match="divide the returns by 100"):
        risk.estimate(100 * sp500, horizon=10)
