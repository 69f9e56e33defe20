"""What the cells mean: encodings, number marks, kinds and units."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from core import AmbiguousInputError, InputError, data
from core.data._read import read_each
from core.data._reader._context import Options
from tests.data.tables import DAYS, MOVES, A, B, read, text


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("r", MOVES[0], ("returns", "fraction", "simple")),
        ("r", 100 * MOVES[0], ("returns", "percent", "simple")),
        ("log return", MOVES[0], ("returns", "fraction", "log")),
        ("r", [f"{x / 10:.4%}" for x in MOVES[0]], ("returns", "percent", "simple")),
        (
            "r",
            [f"({-x:.5f})" if x < 0 else f"{x:.5f}" for x in MOVES[0]],
            ("returns", "fraction", "simple"),
        ),
        ("Return (bp)", 1e4 * MOVES[0], ("returns", "bp", "simple")),
        ("Return %", 10 * MOVES[0], ("returns", "percent", "simple")),
        ("PnL", 300 * MOVES[0], ("levels", None, None)),
        ("wind", np.exp(5 + 50 * MOVES[0]), ("levels", None, None)),
        ("spread", A - A.mean(), ("levels", None, None)),
        ("yield", [f"{x / 25:.2f}%" for x in A], ("levels", None, None)),
        ("gross", 1 + MOVES[0], ("levels", None, None)),
    ],
)
def test_kind(header, cells, expected):
    dataset = read(pd.Series(cells, DAYS, name=header).to_csv())
    assert (dataset.kind, dataset.unit, dataset.compounding) == expected
    assert dataset.kind in " ".join(dataset.notes)


@pytest.mark.parametrize(
    ("content", "option", "answer", "first"),
    [
        (pd.Series(10 * MOVES[0].round(4), DAYS).to_csv(), "unit", "percent", 0.015),
        (
            pd.Series(A / 50, DAYS).to_csv(sep=";", decimal=",", float_format="%.3f", header=["A"]),
            "decimal",
            ".",
            2003,
        ),
        ("\n".join(str(a).replace(".", ",") for a in A), "separator", "none", 100.15),
    ],
    ids=["unit", "decimal", "separator"],
)
def test_questions(content, option, answer, first):
    with pytest.raises(AmbiguousInputError, match=f"{option}=") as caught:
        read(content)
    assert caught.value.option == option
    assert read(content, **{option: answer}).values.iloc[0, 0] == pytest.approx(first)


def test_a_thousands_mark_is_seen_from_the_values_beside_it():
    prices = (10 * A).round()
    content = pd.Series(
        [f"{x:,.0f}".replace(",", ".") for x in prices], DAYS, name="Close"
    ).to_csv()
    assert prices.min() < 1000 < prices.max()
    assert_allclose(read(content).values.iloc[:, 0], prices)


def test_odd_cells_are_missing_with_a_note():
    dataset = read(text("Date,A,B", "{d:%F},{a},{b}").replace(f"{A[5]},{B[5]}", "closed,-999"))
    assert len(dataset.values) == 79
    assert '"closed" on line 7' in dataset.notes[0]
    assert "-999" in " ".join(dataset.notes)


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("cp1251", "Дата;Цена;Объём"),
        ("cp1250", "Data;Zamknięcie;Wolumen"),
        ("big5", "日期;收盤價;成交量"),
        ("mac_roman", "Séance;Clôture;Quantité"),
    ],
)
def test_code_pages(encoding, header):
    dataset = read(text(header, "{d:%F};{a};{i}").encode(encoding))
    assert list(dataset.readings[0].columns.values()) == [header.split(";")[1]]


def test_a_percent_header_over_small_values_is_a_question():
    with pytest.raises(AmbiguousInputError, match="small for the percent"):
        read(pd.Series(MOVES[0], DAYS, name="Return %").to_csv())


def test_each_column_of_returns_keeps_its_own_form():
    r = MOVES[0].round(6)
    columns = {
        "signed": [f"{x:.4%}" for x in r],
        "plain": r,
        "log return": np.log1p(r),
        "Return (bp)": 1e4 * r,
    }
    assert_allclose(
        read(pd.DataFrame(columns, DAYS).to_csv()).returns(), np.tile(r[:, None], 4), atol=1e-12
    )
    chosen = read(pd.DataFrame({"Close": A, "Return": r}, DAYS).to_csv(), kind="returns")
    assert_allclose(chosen.returns(), r[:, None])


@pytest.mark.parametrize(
    ("rhythm", "period", "n"), [("MS", 12, 48), ("ME", 12, 180), ("QS", 4, 28)]
)
def test_a_strong_season_is_not_that_of_a_price(rhythm, period, n):
    rng, dates = np.random.default_rng(0), pd.date_range("2005", periods=n, freq=rhythm)
    season = 1 + 0.08 * np.cos(2 * np.pi * np.arange(n) / period)
    for _ in range(20):
        walk = pd.Series(50 * np.exp(0.01 * rng.standard_t(5, n).cumsum()), dates, name="Ouest")
        assert read(walk.to_csv()).kind == "prices"
        assert read((walk * season)[::-1].to_csv()).kind == "levels"
    assert read((walk * season).rename("Close").to_csv()).kind == "prices"


@pytest.mark.parametrize("header", ["Énergie (TWh)", "Chômage", "Real GDP", "Chiffre d'affaires"])
def test_a_header_can_say_that_it_is_no_price(header):
    assert read(pd.Series(A, DAYS, name=header).to_csv()).kind == "levels"


@pytest.mark.parametrize(
    ("stem", "name"), [("LVMH_2026-12-18", "LVMH"), ("2026-12-18", "2026-12-18")]
)
def test_the_day_of_an_export_is_no_part_of_a_name(tmp_path, stem, name):
    pd.Series(A, DAYS, name="clot").to_csv(path := tmp_path / f"{stem}.txt")
    assert list(data.read(path).names) == [name]


def _funds(quiet):
    r = pd.DataFrame({"A": MOVES[0], "B": MOVES[1], "Bond": quiet * MOVES[0]}, DAYS)
    return r, (100 * r).to_csv()


@pytest.mark.parametrize("quiet", [1, 0.3, 0.1, 0.06, 0.04, 0.01])
def test_the_unit_of_a_series_does_not_depend_on_which_are_asked_for(quiet):
    r, content = _funds(quiet)
    assert_allclose(read(content).returns(), r)
    apart = dict(read_each(io.StringIO(content), Options()))
    assert_allclose(apart["A"].returns(), r[["A"]])
    if quiet > 0.05:
        assert_allclose(read(content, series="Bond").returns(), r[["Bond"]])
        assert_allclose(apart["Bond"].returns(), r[["Bond"]])
    else:  # as small as fractions
        with pytest.raises(AmbiguousInputError, match="other returns are in percent"):
            read(content, series="Bond")
        assert apart["Bond"].option == "unit"
        assert_allclose(read(content, series="Bond", unit="percent").returns(), r[["Bond"]])


def test_a_doubt_about_the_unit_of_a_file_holds_for_each_series():
    r, _ = _funds(0.1)
    with pytest.raises(AmbiguousInputError, match="leave the unit in doubt"):
        read((10 * r).to_csv(), series="Bond")


def test_columns_that_were_not_asked_for_leave_no_error_and_no_note():
    r, _ = _funds(1)
    faulty = r.assign(B=[np.inf, *r["B"][1:]], Bond=["closed", *r["Bond"][1:]], Price=A, Cash=0)
    dataset = read(faulty.to_csv(), series="A")
    assert_allclose(dataset.returns(), r[["A"]])
    assert dataset.notes == read(r[["A"]].to_csv()).notes


@pytest.mark.parametrize(("scales", "size"), [([100, 100, 1], "0.1"), ([1, 1, 30], "5")])
def test_a_column_in_another_unit_than_its_file_is_found(scales, size):
    r, _ = _funds(1)
    dataset = read((r * scales).to_csv())
    (finding,) = dataset.findings
    assert (finding.check, finding.series) == ("scale", "Bond")
    assert f"volatility of {size}" in finding.message
    assert_allclose(dataset.repair(finding).returns(), r * [1, 1, 1 if scales[2] == 1 else 0.3])


@pytest.mark.parametrize(
    ("others", "kind", "odd"),
    [({"A": A, "B": B}, "prices", "Sales"), ({"A": A}, "levels", "A")],
)
def test_a_series_of_another_kind_than_its_file_is_named(others, kind, odd):
    dataset = read(pd.DataFrame({"Sales": A + B, **others}, DAYS).to_csv())
    assert dataset.kind == kind
    assert f"{odd} alone would be read as" in " ".join(dataset.notes)


def test_one_stray_cell_does_not_turn_a_file_into_percent():
    r = pd.DataFrame({f"S{i}": np.roll(MOVES[1], i) for i in range(12)}, DAYS)
    content = r.assign(Odd=np.append(-1.5, MOVES[0, 1:])).to_csv()
    assert_allclose(read(content).select(list(r)).returns(), r)
    assert_allclose(read(content, series="S0").returns(), r[["S0"]])
    for options in ({}, {"series": "Odd"}):
        with pytest.raises(InputError, match="Odd"):
            read(content, **options).returns()


def test_a_stray_loss_among_fractions_is_a_question():
    with pytest.raises(AmbiguousInputError, match="percent and fractions alike"):
        read(pd.Series(np.append(-1.5, np.tile(MOVES[0], 20))).to_csv(index=False, header=["r"]))
