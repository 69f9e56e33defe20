"""Files that are read by their numbers and their shape, whatever their words."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from core import AmbiguousInputError, InputError
from tests.data.tables import DAYS, A, B, read, text

ORDERS = [
    "ohlc",
    "ohlcv",
    "cohlvp",
    "hlocv",
    "chlo",
    "vohlcd",
    "ochl",
    "olhcv",
    "hlc",
    "cv",
    "oc",
    "ocv",
]
NONSENSE = st.lists(
    st.text("bcdfgjkqwxzжщשאก", min_size=4, max_size=7), min_size=6, max_size=6, unique=True
)
MONTHS = pd.date_range("2015-01-01", periods=80, freq="MS", name="Date")


def bars(seed, days=120):
    """From a path of twenty steps a day, with a jump each night."""
    rng = np.random.default_rng(seed)
    steps = rng.normal(0, 0.003, (days, 20))
    steps[:, 0] *= 1.5
    path = (100 * np.exp(steps.ravel().cumsum())).reshape(days, 20).round(2)
    dates = pd.bdate_range("2023-01-02", periods=days, name="Date")
    close = pd.Series(path[:, -1], dates)
    return pd.DataFrame(
        {"o": path[:, 0], "h": path.max(axis=1), "l": path.min(axis=1), "c": close}
        | {"v": rng.lognormal(12, 0.5, days).round(), "d": close.diff().round(2)}
        | {"p": (100 * close.pct_change()).round(2)}
    )


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from(ORDERS), NONSENSE, st.booleans())
def test_bars_under_any_headers_give_the_close(seed, order, headers, newest_first):
    table = bars(seed)
    written = table[list(order)].set_axis(headers[: len(order)], axis=1)
    dataset = read(written.iloc[:: -1 if newest_first else 1].to_csv())
    assert dataset.kind == "prices"
    assert_allclose(dataset.values, table[["c"]])


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.integers(30, 300), st.floats(0, 0.99), st.sampled_from([0, 1, 3]))
def test_four_similar_shares_stay_four_series(seed, days, correlation, spacing):
    shocks = np.random.default_rng(seed).normal(0, 0.01, (days, 5))
    moves = correlation**0.5 * shocks[:, :1] + (1 - correlation) ** 0.5 * shocks[:, 1:]
    prices = (100 + spacing * np.array([0, 4, -4, 0.1])) * np.exp(moves.cumsum(axis=0))
    table = pd.DataFrame(prices.round(2), pd.bdate_range("2023-01-02", periods=days), list("WXYZ"))
    assert read(table.to_csv()).names == list("WXYZ")


def test_an_open_that_is_the_last_close_is_still_the_open():
    table = bars(3).assign(o=lambda t: t["c"].shift()).dropna()
    table = table.assign(h=table[["h", "o"]].max(axis=1), l=table[["l", "o"]].min(axis=1))
    written = table[list("cohl")].set_axis(["qa", "wb", "ec", "rd"], axis=1)
    assert_allclose(read(written.to_csv()).values, table[["c"]])


@pytest.mark.parametrize("names", [["DGS2", "DGS5", "DGS7", "DGS10"], ["qa", "wb", "ec", "rd"]])
def test_series_that_keep_their_order_are_no_bars(names):
    noise = np.random.default_rng(0).normal(0, 0.01, (80, 4))
    table = pd.DataFrame(A[:, None] / 25 + 0.05 * np.arange(4) + noise, DAYS, names).round(3)
    assert read(table.to_csv()).names == names


def test_a_price_keeps_its_kind_among_statistics_and_a_currency_in_an_office_s_layout():
    table = pd.DataFrame({"Price": A, "CPI": B, "Earnings": B / 9, "GDP": A + B}, MONTHS)
    assert read(table.to_csv()).series["kind"].tolist() == ["prices", *["levels"] * 3]
    rates = pd.DataFrame({"BASE_CUR": "SEK", "QUOTE_CUR": "NOK", "OBS_VALUE": A}, MONTHS)
    assert read(rates.to_csv()).kind == "prices"


def test_next_week_s_close_is_no_second_instrument_and_an_interval_is_dated_by_its_start():
    assert read(text("date,close,next_weeks_close", "{d:%F},{a},{b}")).values.iloc[0, 0] == A[0]
    hours = pd.date_range("2022-01-13", periods=80, freq="h")
    rows = text("MTU,Price", "{d:%d.%m.%Y %H:%M} - {d:%d.%m.%Y %H}:59,{a}", hours)
    assert list(read(rows).values.index) == list(hours)


def test_two_instruments_bars_side_by_side_and_an_adjusted_close():
    first, second = bars(1)[list("ohlc")], bars(2)[list("ohlc")]
    both = pd.concat([first, second], axis=1).set_axis([f"x{i}" for i in range(8)], axis=1)
    assert read(both.to_csv()).names == ["x3", "x7"]
    adjusted = (first["c"] * np.where(np.arange(120) < 50, 0.97, 1)).round(4)
    table = first.assign(a=adjusted).set_axis(["q", "w", "e", "r", "t1"], axis=1)
    assert_allclose(read(table.to_csv()).values.iloc[:, 0], adjusted)


@pytest.mark.parametrize(
    ("header", "kind"),
    [
        ("Date,Euribor 3M", "levels"),
        ("Date,Official Bank Rate", "levels"),
        ("Date,10Y", "levels"),
        ("Zinssätze der Banken,\nDate,Reihe", "levels"),
        ("Unit,Per cent per annum\nDate,Reihe", "levels"),
        ("Date,US dollar exchange rate", "prices"),
        ("Interest and exchange rates,\nDate,EUR/USD", "prices"),
        ("Date,Spot rate", "prices"),
        ("Date,High Yield Bond ETF", "prices"),
        ("Distribution yield: 3%,\nDate,NAV", "prices"),
        ("Date,Pioneer Production", "prices"),
    ],
)
def test_what_the_words_around_a_series_make_it(header, kind):
    rows = pd.Series((A / 40).round(4), DAYS).to_csv(header=False)
    assert read(f"{header}\n{rows}").kind == kind


@pytest.mark.parametrize(
    "values",
    [
        pd.Series(np.repeat([0.25, 0.5, 1.0, 1.75], 20), DAYS),
        pd.Series(((A - np.quantile(A, 0.05)) / 10).round(3), DAYS),
        pd.Series(100 * 1.002 ** np.arange(80) + B / 400, MONTHS),
    ],
    ids=["steps", "through zero", "steady growth"],
)
def test_values_that_no_price_would_have(values):
    assert read(values.rename("Zork").to_csv()).kind == "levels"


def test_a_dividend_in_a_total_return_is_offered_and_a_split_is_not_a_loss():
    returns = pd.Series(A, DAYS).pct_change().round(6)
    paid = np.where(np.arange(80) < 40, 1, 0.98)
    table = pd.DataFrame({"Close": (A * paid).round(4), "Total return": returns})
    assert "To use Total return, set the kind to returns" in " ".join(read(table.to_csv()).notes)
    assert_allclose(read(table.to_csv(), kind="returns").returns().iloc[:, 0], returns[1:])
    split = table.assign(Close=A / np.where(paid < 1, 4, 1)).to_csv()
    assert_allclose(read(split).returns().iloc[:, 0], returns[1:])
    assert read(split, kind="prices").findings[0].check == "split"


@pytest.mark.parametrize(
    "row", ["{d.year},{d.month},{d.day},{a}", "{d.day},{d.month},{d.year},{a}", "{d:%b,%d,%Y},{a}"]
)
def test_dates_in_parts_under_any_headers(row):
    dataset = read(text("qa,wb,ec,Zork", row))
    assert (dataset.names, list(dataset.values.index)) == (["Zork"], list(DAYS))


@pytest.mark.parametrize(
    ("written", "dates"),
    [
        (["99/12/30", "99/12/31", "100/01/03"], ["2010-12-30", "2010-12-31", "2011-01-03"]),
        (["H31.4.25", "H31.4.26", "R1.5.7"], ["2019-04-25", "2019-04-26", "2019-05-07"]),
        (["27/02/2567", "28/02/2567", "29/02/2567"], ["2024-02-27", "2024-02-28", "2024-02-29"]),
        (["1357/11/22", "1399/12/30", "1404/01/01"], ["1979-02-11", "2021-03-20", "2025-03-21"]),
        (["1130108", "1130109", "1130110"], ["2024-01-08", "2024-01-09", "2024-01-10"]),
    ],
)
def test_other_calendars(written, dates):
    dataset = read(pd.Series(A[:3], pd.Index(written, name="Date"), name="Close").to_csv())
    assert list(dataset.values.index.strftime("%F")) == dates


def test_a_series_by_year_quarter_and_month_is_read_by_month():
    rows = [f"{year},{year}.5" for year in range(2015, 2022)]
    rows += [f"{year} Q{q},{q}.25" for year in range(2015, 2022) for q in (1, 2, 3, 4)]
    rows += [f"{month:%Y %b},{a}".upper() for month, a in zip(MONTHS, A, strict=True)]
    dataset = read("\n".join(["Title,Unemployment", "CDID,ABCD", *rows]))
    assert (dataset.kind, dataset.values.iloc[:, 0].tolist()) == ("levels", list(A))


def test_keeping_the_last_row_is_never_offered_for_several_series():
    rows = pd.concat([pd.Series(values, DAYS, name="Close") for values in (A, B)])
    with pytest.raises(InputError, match="several series") as caught:
        read(rows.to_csv())
    assert not isinstance(caught.value, AmbiguousInputError)
    coded = rows.to_frame().assign(qq=np.repeat([7, 12], 80), ww=np.arange(160) % 3 + 0.5)
    assert read(coded.to_csv()).names == ["7", "12"]


def test_a_note_credits_no_column_of_a_series_that_is_left_out():
    header = "Price,Adj Close,Close,Close\nTicker,BAD,OK,BAD\nDate,,,"
    assert "come from Close," in " ".join(read(text(header, "{d:%F},,{a},")).notes)
