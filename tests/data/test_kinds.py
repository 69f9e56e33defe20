"""What the cells mean: encodings, number marks, kinds and units."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from core import AmbiguousInputError, data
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
