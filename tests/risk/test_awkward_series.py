"""Penny shares, squeezes, pegs and intraday bars."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.studies.coverage import absurd_forecasts
from core import InputError, garch, portfolio, risk
from core.risk.methods._catalog import usual
from tests import simulate
from tests.panel import real_returns
from tests.risk.test_estimate import each_method

DAYS = pd.bdate_range("2015-01-01", periods=1000)


def squeeze():
    """A rough share whose price more than doubles on each of its last three days."""
    x = 0.03 * simulate.garch(600, alpha=0.25, beta=0.7)
    return np.append(x, [0.5, 0.9, 1.35, 1.2, 1.1])


def thinly_traded(seed=0):
    """A price on a coarse grid, which moves by one step on a fifth of the days."""
    rng = np.random.default_rng(seed)
    return rng.choice([-0.1, 0.0, 1 / 9], 700, p=[0.1, 0.8, 0.1])


@each_method
@pytest.mark.parametrize(("size", "horizon"), [(1, 1), (1, 10), (2, 1)])
def test_a_long_loses_no_more_than_it_has(method, size, horizon):
    estimate = risk.estimate(squeeze(), method, horizon=horizon, weights=size, paths=2000)
    assert estimate.var <= estimate.es <= size
    assert estimate.losses.max() <= size * (1 + 1e-12)
    assert (estimate.es > size - 1e-9) == ("Do not use" in " ".join(estimate.warnings))


@pytest.mark.parametrize("name", ["filtered", "parametric", "filtered-extreme", "garch-normal"])
def test_a_squeeze_is_forecast_from_log_returns(name):
    x, method = squeeze(), usual(1)[name]
    estimate = risk.estimate(x, method)
    assert "log returns" in estimate.warnings[0]
    logs = risk.estimate(100 * np.log1p(x), method)
    assert estimate.var == pytest.approx(-np.expm1(-logs.var / 100), rel=1e-4)
    assert estimate.var < estimate.es < 1
    assert risk.estimate(x, method, 0.9).var < risk.estimate(x, method, 0.975).var < estimate.var
    run = risk.backtest(np.append(x, 0.0), method, window=500, expanding=True)
    assert run.forecasts["var"].iloc[-1] == pytest.approx(estimate.var, rel=1e-3)
    assert run.forecasts["es"].max() < 1


def test_a_var_of_everything_is_no_pass():
    x = np.append(squeeze(), 0.03 * np.random.default_rng(0).normal(size=200))
    run = risk.backtest(x, risk.RiskMetrics(0.8), 0.999, 300)
    assert run.forecasts["var"].max() == 1
    assert run.status != "passed"
    assert "the whole of the position" in run.verdict


def test_a_squeeze_inside_a_portfolio_loses_no_more_than_its_own_size():
    book = pd.DataFrame({"Wild": squeeze(), "Calm": 0.01 * simulate.garch(605, seed=1)})
    for weights in ([0.1, 0.9], [1, -0.01]):
        estimate = risk.estimate(book, weights=weights)
        assert estimate.var == risk.estimate(book, risk.JointFiltered(), weights=weights).var
        assert "a model of each position" in estimate.warnings[0]
        parts = portfolio.contributions(estimate).table
        assert parts.loc["Wild", "es_component"] <= weights[0] * (1 + 1e-9)
        run = risk.backtest(
            pd.concat([book, book[:1]], ignore_index=True),
            None,
            window=600,
            expanding=True,
            weights=weights,
        )
        assert run.forecasts["var"].iloc[-1] == pytest.approx(estimate.var)
    with pytest.raises(InputError, match="no confidence interval"):
        estimate.interval()
    with_cash = risk.estimate(book.assign(Calm=0.0), weights=[0.5, 0.5])
    assert with_cash.es < 0.5
    assert with_cash.var == pytest.approx(risk.estimate(book["Wild"]).var / 2, rel=1e-3)
    assert "peg" not in " ".join(with_cash.warnings)


def test_joint_parts_add_up_to_a_total_that_was_cut():
    x = np.column_stack([squeeze(), squeeze() + 0.01 * simulate.garch(605, seed=1)])
    for method in (risk.DynamicCovariance(), risk.JointFiltered(), None):
        estimate = risk.estimate(x, method, weights=[0.5, 0.5])
        parts = portfolio.contributions(estimate).table[["var_component", "es_component"]]
        assert estimate.es <= 1
        assert parts.sum().tolist() == pytest.approx([estimate.var, estimate.es])


@pytest.mark.parametrize("weight", [1, -1])
def test_a_degenerate_fit_is_a_counted_failure(weight):
    x = thinly_traded()
    assert "degenerate" in risk.FilteredHistorical().model.fit(x).warnings[0]
    estimate = risk.estimate(x, weights=weight)
    assert "historical simulation instead" in estimate.warnings[0]
    assert estimate.var == pytest.approx(0.1 if weight > 0 else 1 / 9)
    for method in (None, risk.Parametric()):
        run = risk.backtest(x, method, window=600, weights=weight)
        assert run.failures >= run.fallbacks > 50
        assert run.forecasts["es"].max() < 1
        assert "could not run" in run.verdict
    assert np.isnan(risk.compare(x, [None], confidence=0.9)["var_low"].iloc[0])


def test_the_break_of_a_peg_is_not_replayed_on_its_own_volatility():
    x = np.r_[1e-4 * simulate.garch(700), 0.17, 0.02 * simulate.garch(2, seed=1)]
    estimate = risk.estimate(x, weights=-1)
    assert estimate.losses.max() <= 1.7 + 1e-3


def test_a_series_that_never_moves_is_told_so():
    x = pd.Series(0.0, DAYS, name="Lev")
    with pytest.raises(InputError, match="Lev never moves"):
        risk.estimate(x)
    x.iloc[[100, 101]] = 5e-5, -5e-5
    for method in (None, risk.Caviar()):
        with pytest.raises(InputError, match="Lev almost never moves: 998 of its 1,000"):
            risk.estimate(x, method)
    with pytest.raises(InputError, match="Lev never moves"):
        risk.estimate(x, window=500)
    assert "peg" in " ".join(risk.estimate(x, risk.Historical()).warnings)


def walk(volatility, low=-np.inf, high=np.inf, drift=0.0, seed=0):
    """The returns of a log price that is kept between two limits."""
    logs = [0.0]
    for step in np.random.default_rng(seed).normal(drift, np.broadcast_to(volatility, 1000)):
        logs.append(np.clip(logs[-1] + step, low, high))
    return pd.Series(np.expm1(np.diff(logs)), DAYS, name="Rate")


def is_pegged(returns):
    return "peg" in " ".join(risk.estimate(returns, risk.Normal(), window=250).warnings)


@pytest.mark.parametrize("seed", range(5))
def test_pegs_are_told_from_floats(seed):
    assert is_pegged(walk(0.0005, -0.006, 0.006, seed=seed))
    assert is_pegged(walk(0.004, -0.015, 0.015, seed=seed))
    assert is_pegged(walk(np.r_[np.full(900, 0.005), np.full(100, 0.0002)], seed=seed))
    assert is_pegged(walk(0.004, low=0, drift=-0.001, seed=seed))
    assert is_pegged(walk(0.004, high=0, drift=0.001, seed=seed))
    for volatility in (0.003, 0.006, 0.02):
        assert not is_pegged(walk(volatility, seed=seed))
    assert not is_pegged(walk(0.0002, drift=0.00015, seed=seed))  # a money market fund
    assert not is_pegged(walk(np.r_[np.full(900, 0.01), np.zeros(100)], seed=seed))  # a halt


def test_a_pegged_position_is_named_in_a_portfolio(sp500):
    book = pd.DataFrame({"Shares": sp500.to_numpy()[-1000:], "Krone": walk(2e-4, -0.003, 0.003)})
    warning = risk.estimate(book, weights=[0.5, 0.5]).warnings[0]
    assert warning.startswith("Krone may be held by a peg")
    assert "says nothing of its break" in warning


SESSION = np.array([5.0, 1.5] + [1.0] * 10 + [1.5])


def intraday(days=150, seed=1):
    opens = pd.bdate_range("2024-01-02 10:00", periods=days, normalize=False)
    bars = pd.DatetimeIndex(
        [day + pd.Timedelta(minutes=30 * i) for day in opens for i in range(13)]
    )
    noise = np.random.default_rng(seed).normal(size=len(bars))
    return pd.Series(0.002 * noise * np.tile(SESSION, days), bars)


@pytest.mark.parametrize("name", ["filtered", "historical", "normal", "riskmetrics", "caviar"])
def test_the_next_bar_has_the_risk_of_its_time_of_day(name):
    x, method = intraday(), usual(1)[name]
    room = 0.3 if name == "riskmetrics" else 0.15  # that rests on some thirty bars
    for cut, slot in ((len(x), 0), (-7, 6)):
        estimate = risk.estimate(x.iloc[:cut], method)
        assert estimate.var == pytest.approx(2.326 * 0.002 * SESSION[slot], rel=room)
        assert estimate.volatility == pytest.approx(0.002 * SESSION[slot], rel=room)
    whole_day = risk.estimate(x, method, horizon=13, paths=20_000)
    assert whole_day.var == pytest.approx(2.326 * 0.002 * np.linalg.norm(SESSION), rel=room)


@pytest.mark.slow
def test_the_open_is_breached_no_more_than_other_bars():
    x = intraday(600)
    run = risk.backtest(x, level=0.95, refit_every=50)
    opening = run.forecasts["breach"].between_time("10:00", "10:00")
    assert simulate.near(opening.mean(), 0.05, len(opening))
    changed = risk.backtest(x.mask(x.index >= x.index[1600], 0.01), level=0.95, refit_every=50)
    assert changed.forecasts["var"][:601].equals(run.forecasts["var"][:601])


def test_an_intraday_portfolio_and_its_parts():
    book = pd.DataFrame({"A": intraday(), "B": intraday(seed=2)})
    for method in (None, risk.JointFiltered(), risk.DynamicCovariance(), risk.CopulaMonteCarlo()):
        estimate = risk.estimate(book, method, weights=[0.5, 0.5])
        table = portfolio.contributions(estimate).table
        assert estimate.var == pytest.approx(2.326 * 0.01 / 2**0.5, rel=0.15)
        assert table["var_component"].sum() == pytest.approx(estimate.var)
        assert table["var_alone"].to_numpy() == pytest.approx(2.326 * 0.005, rel=0.2)


def test_what_is_said_of_the_time_of_day():
    x = intraday()
    assert "times of day" in " ".join(risk.estimate(x).warnings)
    assert "time of day" in garch.Garch().fit(x).warnings[0]
    even = x / np.tile(SESSION, 150)
    assert risk.estimate(even).var == risk.estimate(even.to_numpy()).var
    minutes = even[:300].set_axis(pd.date_range("2024-01-02 10:00", periods=300, freq="min"))
    assert "cannot show" in risk.estimate(minutes).warnings[0]


def test_a_huge_return_hides_no_higher_peak():
    x = 0.01 * simulate.garch(3000, alpha=0.02, beta=0.9)
    x[100:110], x[1500] = 0.0, 0.9
    model = garch.Garch()
    fit = model.fit(x)
    for alpha, beta in ((0.0, 0.9995), (0.0, 0.5), (0.3, 0.3), (0.9, 0.05), (0.01, 0.98)):
        params = {"mu": 0, "omega": x.var() * (1 - alpha - beta), "alpha1": alpha, "beta1": beta}
        assert fit.loglik >= model.filter(x, params).loglik


@pytest.mark.parametrize("name", ["small/GME", "small/IVX.V", "small/VCI.V", "pegged/CNYUSD_2015"])
@pytest.mark.parametrize("weight", [1, -1])
def test_no_absurd_forecast_on_real_series(name, weight):
    x = real_returns(name)
    assert absurd_forecasts(x, risk.backtest(x, weights=weight), weight) == 0


def test_real_faults():
    assert garch.Garch("gjr", "t").fit(real_returns("small/SENS")).loglik > 3511
    franc = real_returns("pegged/CHFEUR_2015")[:"2015-01-14"]
    assert "peg" in risk.estimate(franc, weights=-1, window="auto").warnings[0]
    silver = risk.leaderboard(real_returns("commodity/SI_F")[:2000])
    assert silver.recommended == "Filtered historical"
