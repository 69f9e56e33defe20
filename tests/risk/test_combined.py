"""The combination of methods, and the methods on highs and lows."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, signal, stats

from core import InputError, data, garch, portfolio, report, risk
from tests.simulate import with_bars

MEMBERS = [risk.FilteredHistorical(), risk.Parametric(), risk.Caviar(), risk.RangeHar()]
ON_RANGES = [risk.RangeGarch(), risk.RangeHar(), risk.Combined()]
each_on_ranges = pytest.mark.parametrize("method", ON_RANGES, ids=lambda method: method.name)


@pytest.fixture(scope="module")
def market():
    dataset, truth = with_bars(1200)
    return dataset, dataset.returns()["A"], garch.range_variance(dataset), truth


def test_a_range_measures_the_variance_far_better_than_a_squared_return(market):
    _, returns, ranges, truth = market
    assert 0.9 < (ranges / truth).mean() < 1.03  # a path of 400 steps misses a little of its range
    assert (ranges / truth).var() < (returns**2 / truth).var() / 4


def test_a_split_is_no_gap(market):
    dataset, _, ranges, _ = market
    traded = np.where(np.arange(1200) < 600, 4.0, 1.0)[:, None]
    bars = {part: traded * one for part, one in {**dataset.bars, "close": dataset.values}.items()}
    assert_allclose(garch.range_variance(replace(dataset, bars=bars)), ranges)


def test_stale_and_inconsistent_bars_are_ignored(market):
    dataset, _, ranges, _ = market
    bars, close = {part: one.copy() for part, one in dataset.bars.items()}, dataset.values
    bars["high"].iloc[100] = 0.999 * close.iloc[100]
    bars["low"].iloc[200] /= 100
    bars["low"].iloc[300] = 0.0
    for part, wide in {"open": 1.0, "high": 1.05, "low": 0.95}.items():
        bars[part].iloc[400] = close.iloc[400]
        bars[part].iloc[500:502] = wide * close.iloc[500, 0]
    spoiled = garch.range_variance(replace(dataset, bars=bars))
    lost = spoiled.index[spoiled.isna() & ranges.notna()]
    assert list(lost) == list(close.index[[100, 200, 300, 400, 501]])
    assert garch.range_variance(data.sample()).isna().all()


@pytest.mark.parametrize("with_ranges", [False, True])
def test_combined_is_the_median_of_its_members(market, with_ranges):
    _, returns, ranges, _ = market
    options, members = {"ranges": ranges if with_ranges else None}, MEMBERS[: 3 + with_ranges]
    estimate = risk.estimate(returns, risk.Combined(), **options)
    figures = risk.compare(returns, members, **options)[["var", "es"]]
    assert_allclose([estimate.var, estimate.es], figures.median())
    assert np.quantile(estimate.losses, 0.99) == pytest.approx(estimate.var, rel=0.03)
    combined, *runs = (
        risk.backtest(returns, one, days=20, **options).forecasts[["var", "es"]]
        for one in (risk.Combined(), *members)
    )
    assert_allclose(combined, np.median(runs, axis=0))


def test_ten_combined_days_and_the_interval_are_like_those_of_the_members(market):
    _, returns, ranges, _ = market
    table = risk.compare(returns, [risk.Combined(), *MEMBERS], horizon=10, ranges=ranges)["var"]
    assert table.iloc[1:].min() < table.iloc[0] < table.iloc[1:].max()
    spans = risk.compare(
        returns, [risk.Combined(), *MEMBERS], ranges=ranges, confidence=0.9, replications=60
    )
    widths = spans["var_high"] - spans["var_low"]
    assert widths.iloc[1:].min() < widths.iloc[0] < widths.iloc[1:].max()


@each_on_ranges
def test_a_backtest_sees_no_later_range_and_repeats_the_estimate(market, method):
    _, returns, ranges, _ = market
    run = risk.backtest(returns, method, days=6, ranges=ranges).forecasts["var"]
    later = ranges.mask(ranges.index >= run.index[3], 9 * ranges)
    moved = risk.backtest(returns, method, days=6, ranges=later).forecasts["var"]
    assert list(moved == run) == [True] * 4 + [False] * 2
    estimate = risk.estimate(returns[:-1], method, window=1000, ranges=ranges)
    assert estimate.var == pytest.approx(run.iloc[-1], rel=1e-3)


@each_on_ranges
def test_ranges_follow_the_size_of_the_position(market, method):
    _, returns, ranges, _ = market
    holed = ranges.mask(np.arange(ranges.size) % 4 == 0)
    whole, half = (risk.estimate(returns, method, weights=w, ranges=holed).var for w in (1, 0.5))
    assert half == pytest.approx(whole / 2, rel=1e-4)


def test_har_equals_a_weighted_regression(market):
    _, returns, ranges, _ = market
    d = np.sqrt(ranges.fillna(returns**2))
    padded = pd.Series([*[(d.mean() + d[:22].mean()) / 2] * 22, *d])
    week, month = (padded.rolling(k).mean().to_numpy()[22:] for k in (5, 22))
    x = np.column_stack([np.ones(d.size), d, week, month, (-returns).clip(lower=0)])
    w = 1 / (0.1 * d.mean() + week + month)[:-1]
    bounds = [0.01 * d.mean(), 0, 0, 0, 0], np.inf
    b = optimize.lsq_linear(x[:-1] * w[:, None], d[1:] * w, bounds, "bvls").x
    scales = np.append(padded[0], x @ b)
    expected = -scales[-1] * np.quantile(returns / scales[:-1], 0.01, method="weibull")
    estimate = risk.estimate(returns, risk.RangeHar(), ranges=d**2)
    assert estimate.var == pytest.approx(expected, rel=1e-6)


def test_range_garch_equals_scipys_maximum(market):
    _, returns, ranges, _ = market
    x = returns.to_numpy() / np.sqrt(np.mean(returns**2))
    ranges = ranges.fillna(returns**2)
    d = ranges.to_numpy() / ranges.mean()

    def scales(p):
        news = np.append((1 + d[:22].mean()) / 2, p[0] + p[1] * d + p[2] * np.minimum(x, 0) ** 2)
        return np.sqrt(signal.lfilter([1], [1, -p[3]], news))

    def loss(p):
        return -stats.t.logpdf(x, 6, scale=scales(p)[:-1] * np.sqrt(4 / 6)).sum()

    shares = [0, 1, np.mean(np.minimum(x, 0) ** 2), 1]
    limits = {
        "bounds": [(1e-4, 1), *[(0, 1)] * 3],
        "constraints": optimize.LinearConstraint(shares, 0, 1),
    }
    s = scales(optimize.minimize(loss, [0.05, 0.2, 0.05, 0.7], tol=1e-10, **limits).x)
    expected = -s[-1] * np.quantile(returns / s[:-1], 0.01, method="weibull")
    estimate = risk.estimate(returns, risk.RangeGarch(), ranges=ranges)
    assert estimate.var == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("method", ON_RANGES[:2], ids=lambda method: method.name)
def test_ten_days_on_ranges_are_near_the_root_of_time_and_unchanged_closes_are_no_calm(
    market, method
):
    _, returns, ranges, truth = market
    usual = (truth.iloc[600:].rolling(10).mean() / truth.mean() - 1).abs().idxmin()
    one, ten = (
        risk.estimate(returns[:usual], method, 0.95, days, ranges=ranges, paths=20_000).var
        for days in (1, 10)
    )
    assert 0.8 < ten / one / np.sqrt(10) < 1.25
    halted = returns.mask(returns.index >= returns.index[-8], 0.0)
    estimate = risk.estimate(halted, method)
    assert estimate.var > 0.3 * risk.estimate(returns[:-8], method).var
    assert "Squared returns stand in" in estimate.warnings[0]


def test_bad_ranges_are_refused_and_sparse_ones_left_out(market):
    _, returns, ranges, _ = market
    cases = {"share no date": ranges.shift(9000, "D"), "negative": -ranges, "Series": [1.0]}
    for text, bad in cases.items():
        with pytest.raises(InputError, match=text):
            risk.estimate(returns, risk.Combined(), ranges=bad)
    with pytest.raises(InputError, match="single position"):
        risk.estimate(np.c_[returns, returns**2], weights=[0.5, 0.5], ranges=ranges)
    sparse = risk.estimate(returns, risk.Combined(), ranges=ranges[-300:])
    assert sparse.var == risk.estimate(returns, risk.Combined()).var
    assert any("none of them is used" in text for text in sparse.warnings)


def test_a_report_uses_the_ranges_of_a_single_position_in_its_own_currency(market):
    dataset = market[0].select(end=market[0].values.index[299])
    returns, ranges = dataset.returns(), garch.range_variance(dataset)
    result = report.build(dataset, method=risk.Combined())
    assert result.estimate.var == pytest.approx(
        risk.estimate(returns, risk.Combined(), ranges=ranges).var, rel=1e-5
    )
    assert {"GARCH on ranges", "HAR on ranges"} <= set(result.comparison.index)
    assert result.comparison["var"]["Combined"] == result.estimate.var
    assert "HAR on ranges" not in risk.compare(returns).index
    abroad = replace(dataset, currencies={"A": "USD"})
    assert portfolio.Positions({"A": 1}, currency="EUR").on(abroad).ranges is None


def test_a_split_inside_a_week_is_no_weekly_range(market):
    dataset = market[0]
    split = next(row for row in range(600, 610) if dataset.values.index[row].day_of_week == 2)
    traded = np.where(np.arange(1200) < split, 1.5, 1.0)[:, None]
    bars = {part: traded * one for part, one in {**dataset.bars, "close": dataset.values}.items()}
    weekly = (one.resample("weekly") for one in (replace(dataset, bars=bars), dataset))
    assert_allclose(*map(garch.range_variance, weekly))


def test_noisy_ranges_do_not_make_the_paths_explode():
    rng = np.random.default_rng(0)
    ranges = pd.Series(1e-6 * np.exp(1.5 * rng.normal(size=1000)))
    returns = ranges.shift().bfill() ** 0.5 * rng.normal(size=1000)
    estimate = risk.estimate(returns, risk.RangeGarch(), horizon=10, ranges=ranges, paths=20_000)
    assert estimate.var < -2 * returns.rolling(10).sum().quantile(0.01)


def test_paths_that_explode_are_said_to(market, monkeypatch):
    _, returns, ranges, _ = market
    usual = risk.estimate(returns, risk.RangeHar(), horizon=10, ranges=ranges, paths=5000)
    assert "explode" not in " ".join(usual.warnings)
    multiples = property(lambda run: np.full(run.d.size, 4.0))
    monkeypatch.setattr("core.risk.methods._range_base._Run._multiples", multiples)
    wild = risk.estimate(returns, risk.RangeHar(), horizon=10, ranges=ranges, paths=5000)
    assert "explode" in " ".join(wild.warnings)


def test_ranges_in_another_unit_are_refused(market):
    _, returns, ranges, _ = market
    for wrong in (ranges / 1e4, ranges**0.5 * 100):
        with pytest.raises(InputError, match="square of the returns' unit"):
            risk.estimate(returns, risk.RangeHar(), ranges=wrong)


def test_a_wide_last_bar_and_missing_ranges_are_named(market):
    _, returns, ranges, _ = market

    def said(given):
        return " ".join(risk.estimate(returns, risk.RangeHar(), ranges=given).warnings)

    assert "check its high" not in said(ranges)
    assert "check its high" in said(ranges.mask(ranges.index == ranges.index[-1], 0.1**2))
    assert "in 22 of the last 22" in said(ranges.iloc[:-30])
    assert "Squared returns stand in" in risk.backtest(returns, risk.RangeHar(), days=5).warnings[0]
