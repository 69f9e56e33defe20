import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import data, report, risk
from core.portfolio import Positions, Terms
from tests.portfolio.books import DAYS, walks

SIX = dict.fromkeys("ABCDEF", 100)


def book_of(prices, weights=None, **terms):
    weights = weights or dict.fromkeys(prices, 1 / prices.shape[1])
    return Positions(weights, terms=terms).on(data.Dataset(prices, "prices"))


def test_a_dead_holding_neither_dates_the_report_nor_hides_the_storm():
    prices = walks(
        {"A": 100, "B": 100, "Gone": 100}, np.where(DAYS[600] > DAYS, 0.005, 0.02)[:, None]
    )
    prices.iloc[400:, 2] = np.nan
    dataset = data.Dataset(prices, "prices")
    result = report.build(dataset, {"A": 0.49, "B": 0.49, "Gone": 0.02})
    living = report.build(dataset, {"A": 0.49, "B": 0.49}).estimate
    assert result.estimate.date == living.date
    assert 1 < result.estimate.var / living.var < 1.04
    assert f"Gone (2.0% of the book) has no value after {DAYS[399]:%F}" in result.warnings[0]
    old = report.build(dataset, result.weights, common_dates=True)
    assert f"figures are as of {DAYS[399]:%F}" in old.to_dict()["grave_warnings"][0]


@pytest.mark.parametrize("days", [5, 70])
def test_a_young_holding_cuts_no_one_s_history(days):
    prices = walks(SIX)
    prices.iloc[:-days, 0] = np.nan
    book = book_of(prices)
    assert book.calendar.equals(DAYS)
    assert book.filled.loc["A", "periods"] == len(DAYS) - days
    np.testing.assert_allclose(book.returns["A"][1 - days :], prices["A"].pct_change().dropna())
    like = book.returns["A"][1 - days :] if days > 20 else book.returns["B"]
    assert 0.9 < book.returns["A"].std() / like.std() < 1.15


def test_a_proxy_gives_the_beta_and_the_holding_keeps_its_own_risk():
    rng = np.random.default_rng(4)
    index = rng.normal(0, 0.01, len(DAYS))
    returns = pd.DataFrame(
        {"Index": index, "New": 2 * index + rng.normal(0, 0.02, len(DAYS))}, DAYS
    )
    prices = 100 * (1 + returns).cumprod()
    prices.iloc[:-250, 1] = np.nan
    made = book_of(prices, {"New": 1}, New=Terms(proxy="Index")).returns["New"][:-250]
    assert made.std() == pytest.approx(returns["New"].std(), rel=0.12)
    assert np.polyfit(index[1:-250], made, 1)[0] == pytest.approx(2, abs=0.3)


def test_two_young_holdings_keep_their_own_correlation():
    prices = walks(SIX)
    prices["B"] = prices["A"] * walks({"B": 1}, 0.001, seed=5)["B"]
    prices.iloc[:-120, :2] = np.nan
    assert book_of(prices).returns[["A", "B"]][:-120].corr().iloc[0, 1] > 0.95


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(0, 200))
def test_holidays_and_suspensions_lose_no_move(seed, suspended):
    rng, prices = np.random.default_rng(seed), walks(SIX)
    absent = rng.random(prices.shape) < 0.04
    absent[100 : 100 + suspended, 0], absent[[0, -1]] = True, False
    book = book_of(prices.mask(absent))
    assert len(book.calendar) == len(DAYS)
    np.testing.assert_allclose((1 + book.returns).prod(), prices.iloc[-1] / prices.iloc[0])
    carried = prices["B"].mask(absent[:, 1]).ffill().pct_change().dropna()
    np.testing.assert_allclose(book.returns["B"], carried, atol=1e-14)


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(50, 690))
def test_a_backtest_fills_from_the_past_only(seed, cut):
    rng, prices = np.random.default_rng(seed), walks(SIX)
    born, halted, dead = rng.integers(20, 650, 3)
    prices.iloc[:born, 0] = prices.iloc[halted : halted + 40, 1] = prices.iloc[dead:, 2] = np.nan
    other = prices.copy()
    other.iloc[cut:] *= walks(SIX, seed=seed).iloc[cut:] / 100
    weights = dict.fromkeys("ABC", 0.1) | dict.fromkeys("DEF", 0.7 / 3)
    first, second = (book_of(x, weights, A=Terms(proxy="D")).past_returns for x in (prices, other))
    np.testing.assert_allclose(first[: cut - 1], second[: cut - 1], atol=1e-12)
    assert not np.allclose(first, second)


def test_the_report_s_backtest_uses_those_returns():
    prices = walks(SIX)
    prices.iloc[:-120, 0] = np.nan
    weights = dict.fromkeys(SIX, 1 / 6)
    result = report.build(data.Dataset(prices, "prices"), weights, method=risk.Historical())
    past = (result.holdings.past_returns @ pd.Series(weights))[result.backtest.forecasts.index]
    np.testing.assert_allclose(result.backtest.forecasts["realized"], past)


@pytest.mark.parametrize(("share", "days_a_week"), [(0.2, 5), (0.5, 5), (0.7, 7)])
def test_the_week_is_that_of_most_of_the_book(share, days_a_week):
    prices = walks({"Coin": 1, "Share": 1}, days=pd.date_range("2022-01-03", periods=700))
    prices.loc[prices.index.day_of_week > 4, "Share"] = np.nan
    book = book_of(prices, {"Coin": share, "Share": 1 - share})
    assert book.calendar.day_of_week.nunique() == days_a_week
    assert book.filled.empty


def test_the_latest_date_is_one_on_which_most_of_the_book_traded():
    prices = walks({"Tokyo": 1, "York": 1})
    prices.iloc[-1, 1] = np.nan
    assert book_of(prices, {"Tokyo": 0.3, "York": 0.7}).calendar[-1] == DAYS[-2]
    assert book_of(prices, {"Tokyo": 0.7, "York": 0.3}).calendar[-1] == DAYS[-1]


def test_a_weekly_fund_among_daily_shares_keeps_its_risk():
    whole = walks(SIX)
    prices = whole.assign(A=whole["A"].where(DAYS.day_of_week == 4))
    book = book_of(prices)
    assert "quoted less often" in book.warnings[0]
    true = whole.pct_change().dropna()
    assert book.returns["A"].std() == pytest.approx(true["A"].std(), rel=0.15)
    assert book.returns["A"].corr(true["B"]) == pytest.approx(0.5, abs=0.12)
