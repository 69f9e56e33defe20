"""Newer rows and further series, added to a dataset."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import AmbiguousInputError, InputError, data
from tests.portfolio.books import DAYS, file, walks

PRICES = walks({"Alpha": 150, "Beta": 2500, "Gamma": 40}, days=DAYS[:300]).round(2)


def read(table, name="prices.csv", **options):
    return data.read(file(name, table), **options)


def updated(old, new, **options):
    return data.update(read(old), file("new.csv", new), **options)


@settings(max_examples=25)
@given(st.integers(1, 30), st.integers(0, 40), st.booleans())
def test_an_update_gives_the_data_of_a_fresh_read(rows, overlap, newest_first):
    new = PRICES.iloc[-rows - overlap :].iloc[:: -1 if newest_first else 1]
    once = updated(PRICES.iloc[:-rows], new)
    assert once.fingerprint == read(PRICES).fingerprint
    assert data.update(once, file("new.csv", new)) is once


def test_series_that_were_not_updated_are_kept_and_named_until_they_are():
    first = updated(PRICES.iloc[:-5], PRICES[["Alpha", "Gamma"]].iloc[-5:])
    assert first.values["Beta"].dropna().tolist() == PRICES["Beta"].iloc[:-5].tolist()
    assert f"kept as they were: Beta (to {PRICES.index[-6]:%F})" in " ".join(first.notes)
    second = data.update(first, file("beta.csv", PRICES[["Beta"]].iloc[-5:]))
    assert second.fingerprint == read(PRICES).fingerprint
    assert "Not updated" not in " ".join(second.notes)


@pytest.mark.parametrize(
    ("factor", "cause"),
    [
        (1 / 2, "a split of 2 for 1"),
        (10, "reverse split of 1 for 10"),
        (0.99, "dividends of 1.00%"),
    ],
)
def test_a_restated_overlap_rescales_the_older_prices(factor, cause):
    restated = PRICES.assign(Beta=(PRICES["Beta"] * factor).round(2))
    result = updated(PRICES.iloc[:-5], restated.iloc[-15:])
    assert np.allclose(result.values, restated, rtol=2e-5, atol=0)
    assert cause in " ".join(result.history)
    assert not result.findings


def test_a_dividend_inside_the_overlap():
    restated = PRICES.copy()
    restated.iloc[:-10, 0] = (restated.iloc[:-10, 0] * 0.98).round(2)
    result = updated(PRICES.iloc[:-5], restated.iloc[-20:])
    assert np.allclose(result.values, restated, rtol=2e-4, atol=0)


@pytest.mark.parametrize("row", [-8, -7, -6])
@pytest.mark.parametrize("factor", [0.97, 1.03])
def test_one_corrected_price_is_a_question(row, factor):
    corrected = PRICES.copy()
    corrected.iloc[row, 0] = round(corrected.iloc[row, 0] * factor, 2)
    with pytest.raises(AmbiguousInputError, match=f"Alpha.*{PRICES.index[row]:%F}") as raised:
        updated(PRICES.iloc[:-5], corrected.iloc[-8:])
    assert raised.value.option == "conflicts"
    for answer, expected in (("new", corrected), ("old", PRICES)):
        result = updated(PRICES.iloc[:-5], corrected.iloc[-8:], conflicts=answer)
        assert result.fingerprint == read(expected).fingerprint


@pytest.mark.parametrize("factor", [100, 0.01, 1.1])
def test_another_unit_is_a_question(factor):
    with pytest.raises(AmbiguousInputError):
        updated(PRICES.iloc[:-5], PRICES.iloc[-10:] * factor)
    result = updated(PRICES.iloc[:-5], PRICES.iloc[-10:] * factor, conflicts="rescale")
    assert np.allclose(result.values, PRICES * factor)


def test_a_file_from_before_a_split_does_not_undo_it():
    with pytest.raises(AmbiguousInputError):
        updated(PRICES / 2, PRICES.iloc[-20:-5])


def test_other_rounding_is_no_conflict():
    exact = walks({"Alpha": 150}, days=DAYS[:300])
    result = updated(exact.iloc[:-5], exact.iloc[-10:].round(2))
    assert result.values["Alpha"].iloc[:-5].tolist() == pytest.approx(exact["Alpha"][:-5].tolist())


@pytest.mark.parametrize("overlap", [0, 1, 10])
@pytest.mark.parametrize("factor", [1, 0.5])
def test_a_series_that_is_named_after_its_file(overlap, factor):
    close = PRICES["Alpha"].rename("Close")
    bars = pd.DataFrame({"Open": close + 1, "High": close + 2, "Low": close - 2, "Close": close})
    result = data.update(
        read(bars.iloc[:-3], "AAPL.csv"), file("download (3).csv", factor * bars[-3 - overlap :])
    )
    if factor != 1 and overlap < 3:  # nothing shows that it is the same share
        assert result.names == ["AAPL", "download (3)"]
        return
    assert result.names == ["AAPL"]
    assert np.allclose(result.values["AAPL"], factor * close)
    assert np.allclose(result.bars["high"]["AAPL"], factor * bars["High"])


def test_another_share_in_the_same_layout_is_another_series():
    alpha, gamma = (PRICES[name].rename("Close") for name in ("Alpha", "Gamma"))
    result = data.update(read(alpha, "AAA.csv"), file("GGG.csv", gamma))
    assert (result.names, result.name) == (["AAA", "GGG"], "AAA.csv and GGG.csv")


@pytest.mark.parametrize("pattern", ["%d/%m/%Y", "%m/%d/%Y"])
def test_one_row_is_read_as_the_earlier_file_was(pattern):
    table = PRICES.loc[:"2022-02-03"]
    old, new = (part.to_csv(date_format=pattern) for part in (table[:-1], table[-1:]))
    assert updated(old, new).fingerprint == read(table).fingerprint


def test_the_column_that_was_chosen_is_read_again():
    close = PRICES["Alpha"]
    bars = pd.DataFrame({"Close": close, "Adj Close": close * 0.9})
    old = read(bars.iloc[:-2], "a.csv", series="Close")
    result = data.update(old, file("a.csv", bars.iloc[-2:]))
    assert result.values.iloc[:, 0].tolist() == close.tolist()


def test_yields_join_prices_and_are_updated_as_levels():
    yields = (3 + np.log(PRICES["Gamma"] / 40)).rename("10Y yield (%)").round(3)
    both = data.update(read(PRICES.iloc[:-2]), file("yields.csv", yields.iloc[:-2]))
    result = data.update(both, [file("p.csv", PRICES[-2:]), file("y.csv", yields[-2:])])
    fresh = data.read([file("prices.csv", PRICES), file("yields.csv", yields)])
    assert (result.fingerprint, result.units) == (fresh.fingerprint, fresh.units)


def test_returns_must_keep_their_unit():
    percent = (100 * PRICES.pct_change().dropna()).round(4)
    assert updated(percent[:-5], percent[-5:]).fingerprint == read(percent).fingerprint
    with pytest.raises(InputError, match="another unit"):
        updated(percent[:-5], percent[-5:] / 100)


def test_newer_rates_extend_the_user_s_own():
    rates = walks({"EURUSD": 1.1}, 0.003, days=DAYS[:300]).round(4)
    old = read(PRICES[:-5]).with_rates(data.read_rates(file("fx.csv", rates[:-5])))
    result = data.update(old, [file("p.csv", PRICES[-5:]), file("fx2.csv", rates[-5:])])
    assert result.names == list(PRICES)
    assert result.rates[0].values["EURUSD"].tolist() == rates["EURUSD"].tolist()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (PRICES[:-10:5], PRICES[-10:], "closer together"),
        (PRICES[:-50], PRICES[-50::5], "further apart"),
        (PRICES[:-5], PRICES[-5:].to_csv(index=False), "new.csv has no dates"),
        (PRICES.to_csv(index=False), PRICES[-5:], "data have no dates"),
    ],
)
def test_what_cannot_be_appended(old, new, words):
    with pytest.raises(InputError, match=words):
        updated(old, new)


def test_days_that_neither_file_has_are_named():
    assert "Nothing covers the time from" in " ".join(updated(PRICES[:-9], PRICES[-2:]).history)


def test_an_update_from_yahoo_replaces_a_last_price_that_was_not_the_close():
    old = data.download("AAA CCC.PA", "2022-01-03", "2024-06-20")
    old.values.iloc[-1, 0] *= 1.004
    fresh = data.download("AAA CCC.PA", "2022-01-03")
    assert data.update(old).fingerprint == fresh.fingerprint
    assert data.update(fresh) is fresh
    with pytest.raises(InputError, match="did not come from Yahoo"):
        data.update(read(PRICES))


def test_files_with_one_share_each_are_matched_by_their_names_and_never_by_price_alone():
    close = PRICES["Alpha"].rename("Close")
    old = data.read([file("AAA.csv", close[:-5]), file("TIP.csv", close[:-5] + 1)])
    result = data.update(old, [file("AAA (1).csv", close[-1:]), file("MUB.csv", close[-5:] + 1)])
    assert result.values.count().to_dict() == {"AAA": 296, "TIP": 295, "MUB": 5}
    assert "Added as new series: MUB" in " ".join(result.history)


def test_one_day_of_a_long_table():
    long = PRICES.stack().rename("Close").rename_axis(["Date", "Ticker"])
    assert updated(long[:-3], long[-3:]).fingerprint == read(long).fingerprint


@pytest.mark.parametrize("mark", ",.")
def test_a_number_with_two_readings_takes_that_which_carries_on(mark):
    row = f"Date;Alpha\n{PRICES.index[-1]:%d.%m.%Y};134{mark}972"
    assert updated(PRICES[:-1], row).values["Alpha"].iloc[-1] == 134.972


def test_a_mistyped_year_is_refused():
    with pytest.raises(InputError, match="in the future"):
        updated(PRICES, "Date,Alpha\n2122-03-01,140")
