"""Files in the layouts of brokers and funds. Their numbers are made up."""

import csv
import io
import random
from pathlib import Path

import pandas as pd
import pytest

from core import data, portfolio
from core.portfolio import Terms
from tests.portfolio.books import BOOK, file, walks

FILES = sorted((Path(__file__).parent / "inputs").glob("*.csv"))
AMOUNTS = [12_000, 8450.5, 3300]


def read(content):
    return portfolio.read_positions(file("positions.csv", content))


def securities(positions):
    return {name: size for name, size in positions.sizes.items() if "cash" not in name.lower()}


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_statement_however_it_is_saved(path):
    names = ["AAA", "BBB", "CCC"]
    if "Product" in path.read_text():
        names = [f"XX000000000{i}" for i in (1, 2, 3)]
    rows = list(csv.reader(io.StringIO(path.read_text())))
    forms = [path.read_bytes()]
    for separator, encoding in ((";", "cp1252"), ("\t", "utf-16"), ("|", "utf-8-sig")):
        csv.writer(text := io.StringIO(), delimiter=separator).writerows([["My export"], [], *rows])
        forms.append(text.getvalue().encode(encoding))
    pd.DataFrame(rows).to_excel(workbook := io.BytesIO(), header=False, index=False)
    for content in (*forms, workbook.getvalue()):
        positions = read(content)
        assert positions.kind == "amounts"
        assert securities(positions) == dict(zip(names, AMOUNTS, strict=True))
        book = positions.on(data.Dataset(walks(dict.fromkeys(["AAA", "BBB", "CCC"], 9)), "prices"))
        assert [book.table["amount"][name] for name in ("AAA", "BBB", "CCC")] == AMOUNTS


@pytest.mark.parametrize("seed", range(20))
def test_the_arithmetic_finds_the_value_under_any_headers_in_any_order(seed):
    rng = random.Random(seed)
    lines = [(f"T{i}X", rng.randint(2, 900), rng.randint(100, 30_000) / 100) for i in range(5)]
    table = pd.DataFrame(lines, columns=["Qux", "Zorp", "Blat"])
    table = table.assign(Mung=(table["Zorp"] * table["Blat"]).round(2), Fnord=[3.5, 1, -2, 8, 4])
    table.loc[5] = ["", None, None, table["Mung"].sum().round(2), None]
    positions = read(table[rng.sample(list(table), 5)].to_csv(index=False))
    assert positions.sizes == dict(zip(table["Qux"][:5], table["Mung"][:5], strict=True))


def test_the_example_book():
    positions = read(BOOK)
    assert (positions.kind, positions.currency) == ("quantities", "")
    assert list(positions.sizes.values()) == [100, 2000, 500, -1, 400_000, 150_000]
    assert positions.terms == {
        "Alpha": Terms(currency="USD", group="Shares"),
        "Beta": Terms(currency="GBp", group="Shares"),
        "Newco": Terms(currency="EUR", proxy="Index", group="Shares"),
        "Index future": Terms(currency="EUR", multiplier=50, group="Hedges"),
        "10Y yield (%)": Terms(kind="amounts", currency="EUR", duration=7, group="Bonds"),
        "Cash": Terms(kind="amounts", currency="USD"),
    }
    assert read(BOOK + "Total,2599,550000,,,,,\nExported on 28 March 2024 by the desk") == positions


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("Name,Amount\nA,100\nB,50\nTotal,150", {"A": 100, "B": 50}),
        ("Name,Amount\nA,100\nB,50\n,150", {"A": 100, "B": 50}),
        ("Name,Amount\nTotal,150\nA,100\nB,50", {"A": 100, "B": 50}),
        ("Name,Weight\nA,33.3%\nB,66.6%\nGrand total,100%", {"A": 0.333, "B": 0.666}),
        ("Name,Amount\nA,100\nB,100\nC,200", {"A": 100, "B": 100, "C": 200}),
        ("Name,Amount\nA,100\nTotal,70\nB,50", {"A": 100, "Total": 70, "B": 50}),
        ("Name,Amount\nA,100\nTotal Market Fund,100", {"A": 100, "Total Market Fund": 100}),
        ("Name,Amount\nA,100\nB,50\n\nSource: the desk", {"A": 100, "B": 50}),
    ],
)
def test_totals_and_footers_are_no_positions(text, sizes):
    assert read(text).sizes == pytest.approx(sizes)


def test_values_in_the_account_s_currency_keep_that_of_their_quotes():
    for header in ("Value (EUR)", "Value"):
        positions = read(
            f"Symbol,Quantity,Price,Currency,{header}\n"
            "A,10,5,eur,50\nB,10,7,€,70\nC,10,11,usd,100\nCash,,,eur,5"
        )
        assert positions.currency == "EUR"
        assert positions.terms["C"] == Terms(currency="USD", amount_currency="EUR")


def test_namesakes_on_other_terms_stay_apart():
    positions = read(
        "Series,Amount,Currency,Duration\nCash,5,USD,\nCash,7,EUR,\nY,9,EUR,2\nY,8,EUR,7\nY,1,EUR,7"
    )
    assert positions.sizes == {"Cash (USD)": 5, "Cash (EUR)": 7, "Y (line 4)": 9, "Y (line 5)": 9}
    assert positions.terms["Y (line 5)"].aliases == ("Y",)


def test_a_broker_s_multipliers():
    positions = read(
        "Symbol,Quantity,Mult,Close Price,Value\n"
        "AAA,10,1,50,500\nESM4,-2,50,5000,-500000\nAAA 21JUN24 55 C,3,100,1.5,450"
    )
    assert positions.sizes == {"AAA": 500, "ESM4": -2, "AAA 21JUN24 55 C": 450}
    assert positions.terms == {"ESM4": Terms(kind="quantities", multiplier=50)}


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Société Générale", "cp1252"),
        ("Société Générale", "mac_roman"),
        ("Société Générale", "cp850"),
        ("Żywiec Łódź", "cp1250"),
        ("Сбербанк", "cp1251"),
        ("贵州茅台", "gb18030"),
    ],
)
def test_names_in_a_legacy_code_page(name, encoding):
    assert list(read(f"Name,Amount\nA,1\n{name},2".encode(encoding)).sizes) == ["A", name]


def test_a_series_settles_a_code_page_that_the_names_cannot():
    positions = read("Name,Amount\nČEZ,2".encode("cp1250"))
    assert list(positions.on(data.Dataset(walks({"ČEZ": 9}), "prices")).weights) == ["ČEZ"]
