"""Files in the layouts of brokers and funds. Their numbers are made up."""

import csv
import io
import random
from itertools import zip_longest
from pathlib import Path

import pandas as pd
import pytest

from core import InputError, data, portfolio
from core.portfolio import Terms
from core.portfolio.internal import unmatched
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
    padded = pd.DataFrame(zip_longest(*rows)).T
    padded.to_excel(workbook := io.BytesIO(), header=False, index=False)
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
    assert positions.terms == {"ESM4": Terms(kind="quantities", multiplier=50, price=5000)}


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


PRICED = "Symbol,Name,Quantity,Price,Value\n"


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        (
            PRICED + "A,Alpha,2,5,10\nB,Beta,4,5,20\nT,The Total Bond Fund,3,10,30",
            {"A": 10, "B": 20, "T": 30},
        ),
        (
            "Symbol,Name,Value\nA,Alpha,10\nB,Beta,20\nT,Total Bond Fund,30",
            {"A": 10, "B": 20, "T": 30},
        ),
        (PRICED + "A,Alpha,2,5,10\nA,Alpha,4,5,20\nA,Total for A,6,5,30", {"A": 30}),
        (PRICED + "A,Alpha,2,5,10\nA,Alpha,4,5,20\nA Total,,6,5,30", {"A": 30}),
        (
            "Level,Symbol,Quantity,Price,Value\n"
            "Summary,A,6,5,30\nLot,A,2,5,10\nLot,A,4,5,20\nSummary,B,3,7,21",
            {"A": 30, "B": 21},
        ),
        (
            PRICED + "X,Xavier SA,2,5,10\nX,Xenon AG,4,70,280\nB,Beta,3,7,21\nB,Beta Inc,1,7,7",
            {"Xavier SA": 10, "Xenon AG": 280, "B": 28},
        ),
        (
            "Fund,Value,Price,Quantity\nOne\nTotal: 10\nA,10,5,2\nTwo\nTotal: 20\nA,20,5,4",
            {"A": 30},
        ),
        ("```csv\nSeries,Amount\n,$\n**A**,1\n=====\nB,2\n```", {"A": 1, "B": 2}),
        (PRICED + "A,Alpha,2,5,10\nTotal cash,,,,4\nTotal,,,,14", {"A": 10, "Total cash": 4}),
        (PRICED + "A,Alpha,2,5,10\nCash,,,,4\nTotal cash,,,,4", {"A": 10, "Cash": 4}),
        ("Name,Amount\nA,1,to be sold\nB,2", {"A": 1, "B": 2}),
        (
            "Symbol,Quantity,Price,Value,Currency\nA,10,250,2500,GBX\nB,10,300,30,GBX",
            {"A": 25, "B": 30},
        ),
        ("Symbol,Qty #\nA,1\nB,2", {"A": 1, "B": 2}),
        ("Instrument,Qty,Mark,Net Liq\nA,+1,7.5,750\nB,-1,2.5,(250)", {"A": 750, "B": -250}),
    ],
)
def test_each_holding_counts_once(text, sizes):
    assert read(text).sizes == sizes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Date,Symbol,Value\n2024-03-27,A,10\n2024-03-28,A,11", "A on several dates"),
        ("Name,Quantity,Value,Cost (SEK),Currency\nA,2,900,400,USD\nB,3,30,9,SEK", r"Value \(SEK"),
        ("Name,Amount\nA,1,250\nB,300", "Line 2 has more cells than the header, as in 1,250"),
        ("Name,Amount,Group\nA,300,X\nB,1250,50,Y", "Line 3 has more cells"),
        (PRICED + "A,Alpha,2,5,10\nB,Beta,3,7,21\nC,Gamma, Inc,4,9.5,38", "Line 4 has more cells"),
        (PRICED + "Long\nA,Alpha,2,5,10\nShort positions\nB,Beta,3,7,21", "B is under"),
        ("Symbol,Quantity\nA,20 shares\nB,3", 'Line 2 has "20 shares"'),
        ("Name,Value (in lakhs)\nA,5", "in full"),
        ("Name,Amount\nA,1\nB,\nC,2", "Line 3 has no size"),
        (
            "Name,Qty,Price,Local value,\nA,2,5,EUR,10\nB,3,7,USD,21\nC,4,2,Francs,8",
            '"Francs" is no currency',
        ),
    ],
)
def test_a_statement_in_doubt_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_values_in_a_fund_s_unnamed_currency_give_way_to_its_weights():
    text = (
        "Ticker,Market Value,Weight (%),Shares,Price,Market Currency\n"
        "A,600,60,20,30,USD\nB,400,40,50,8,JPY"
    )
    positions = read(text)
    assert (positions.kind, positions.sizes) == ("weights", {"A": 0.6, "B": 0.4})
    assert "weights were read" in positions.notes[0]
    with pytest.raises(InputError, match="one currency, which is not named"):
        portfolio.read_positions(file("positions.csv", text), "amounts")
    named = read(text.replace("Value", "Value (USD)"))
    assert named.terms["B"] == Terms(currency="JPY", amount_currency="USD")


@pytest.mark.parametrize(
    "text",
    [
        "Name,Qty,Price,Local value,Value in NOK\nA,2,5,USD 10,110\nB,3,7,NOK 21,21",
        "Navn,Valuta,Antall,Siste kurs,Verdi NOK\nA,USD,2,5,110\nB,NOK,3,7,21",
        "Name,Qty,Price,Value,Local currency\nA,2,5,110,USD\nB,3,7,21,NOK",
    ],
)
def test_a_converted_value_keeps_the_currency_of_its_quotes(text):
    positions = read(text)
    assert (positions.sizes, positions.currency) == ({"A": 110, "B": 21}, "NOK")
    assert positions.terms["A"] == Terms(currency="USD", amount_currency="NOK")


def test_a_fund_s_future_is_held_at_its_notional():
    positions = read(
        "Ticker,Notional Value,Market Value,Quantity,Price\n"
        "A,600,600,20,30\nB,400,400,50,8\nFUT,-250,0,-1,5"
    )
    book = positions.on(data.Dataset(walks(dict.fromkeys(["A", "B", "FUT"], 9)), "prices"))
    assert (book.value, book.table["amount"]["FUT"]) == (1000, -250)


def test_a_balance_that_is_named_by_its_currency_is_cash():
    positions = read(
        "Asset Category,Symbol,Quantity,Price,Value in USD\nStocks,NOK,10,4,40\nForex,EUR,20,1.1,22"
        "\n,US Dollar,5,1,5\n,Pending activity,,,3"
    )
    assert positions.terms["EUR"].currency == "EUR"
    assert unmatched(positions, data.Dataset(walks({"A": 9}), "prices")) == ["NOK"]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (PRICED + "A,Alpha,2,5,10\nB,Beta,3,7,21\nC,Gamma,4,9,360", "Check C on line 4"),
        ("Symbol,Amount,Price\nA,3,10.5", '"Amount" was read as money'),
        ("Trade date,Symbol,Quantity\n2024-01-02,A,2", "may list trades"),
    ],
)
def test_a_size_that_may_be_wrong_gets_a_note(text, note):
    assert note in read(text).notes[0]


def test_a_total_of_several_currencies_is_no_alarm():
    positions = read(
        "Symbol,Quantity,Price,Value,Currency\nA,2,5,10,USD\nB,3,7,21,EUR\nTotal,,,33,USD"
    )
    assert positions.notes == ("positions.csv: Line 4 is a total, and no position.",)


SHARES = "Symbol,Type,Description,Quantity,Price,Value\nAAA,Stock,A Inc,100,180,18000\n" + (
    "BBB,ETF,Big 100 Covered Call ETF,500,40,20000\nCCC,Stock,C plc,10,25,250\n"
)


@pytest.mark.parametrize("line", ["Option,", ",PUT AAA 21JUN24 170", "Index options,A Inc"])
def test_an_option_under_its_share_s_symbol_is_not_that_share(line):
    positions = read(f"{SHARES}AAA,{line},5,3.2,1600")
    prices = data.Dataset(walks({"AAA": 180, "BBB": 40, "CCC": 25}), "prices")
    (option,) = unmatched(positions, prices)
    assert (positions.sizes["AAA"], positions.sizes[option]) == (18_000, 1600)


def test_a_future_needs_its_exposure():
    positions = read(f"{SHARES}FFF,Future,Index,-1,5000,-250000")
    assert (positions.sizes["FFF"], positions.terms["FFF"].multiplier) == (-1, 50)
    with pytest.raises(InputError, match=r"line 5: It is a future.*Multiplier"):
        read(f"{SHARES}FFF,Future,Index,-1,5000,-1200")
