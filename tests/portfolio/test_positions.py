import io

import pandas as pd
import pytest

from core import InputError, data, portfolio
from core.portfolio import Positions


def read(text, **options):
    return portfolio.read_positions(io.BytesIO(text.encode("cp1252")), **options)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("name,weight\nA,0.6\nB,-0.4", Positions({"A": 0.6, "B": -0.4})),
        ("Ticker,Weight (%)\nA,60\nB,50", Positions({"A": 0.6, "B": 0.5})),
        ("A,60%\nB,40%", Positions({"A": 0.6, "B": 0.4})),
        (
            "Portefeuille;\n\nLibellé;Pondération\nA;33,333 %\nB;66,667 %",
            Positions({"A": 0.33333, "B": 0.66667}),
        ),
        (
            "Titre;Quantité;Cours\nA;1 200;12,5\nB;-3;9,1",
            Positions({"A": 1200, "B": -3}, "quantities"),
        ),
        (
            'Symbol,Amount (USD),Side\nA,"1,250",Long\nB,500,Short',
            Positions({"A": 1250, "B": -500}, "amounts", currency="USD"),
        ),
        (
            "Valeur\tMontant\tDevise\n7203\t1 000,50\tEUR\n'=1+1\t(20)\tEUR",
            Positions({"7203": 1000.5, "=1+1": -20}, "amounts", currency="EUR"),
        ),
        (
            "Asset,Quantity,Market value\nA,3,$30\nB,1,$5",
            Positions({"A": 30, "B": 5}, "amounts", currency="$"),
        ),
        ("series,amount\nA,5", Positions({"A": 5}, "amounts")),
    ],
)
def test_layouts(text, expected):
    result = read(text)
    assert (result.kind, result.currency) == (expected.kind, expected.currency)
    assert result.sizes == pytest.approx(expected.sizes)


def test_a_workbook_a_frame_and_a_named_kind():
    frame = pd.DataFrame({"Name": ["A", "B"], "Weight": [0.25, 0.75], "Shares": [1, 2]})
    frame.to_excel(file := io.BytesIO(), index=False)
    assert (
        portfolio.read_positions(file)
        == portfolio.read_positions(frame)
        == Positions({"A": 0.25, "B": 0.75})
    )
    assert portfolio.read_positions(file, "quantities").sizes == {"A": 1, "B": 2}
    assert read("A,1\nB,2", kind="amounts").sizes == {"A": 1, "B": 2}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,weight\nA,60\nB,40", "60 times the value"),
        ("name,weight %\nA,0.6\nB,0.4", "says percent"),
        ("name,weight\nA,60%\nB,0.4", "percent sign"),
        ("name,amount\nA,1\nA,2", "several lines for A"),
        ("name,amount\nA,1\nB,", "Line 3"),
        ("name,amount\nA,1\n,2", "no name"),
        ("name;amount\nA;1,250\nB;987", "1.25 or 1250"),
        ("name,amount,currency\nA,1,EUR\nB,2,Francs", 'line 3: "Francs" is no currency'),
        ("Series,Quantity,Amount,Group\nA,1,,X\nB,,,Shares\nC,,5,X", "Line 3"),
        ("Symbol,Transaction Type,Shares,Price\nA,Buy,1,2", "lists transactions"),
        ("name,amount,side\nA,-1,long\nB,2,short", "marked long"),
        ("name,amount\nA,0", "zero"),
        ("A,1\nB,2", "Name one Weight"),
        ("name\nA\nB", "two columns"),
    ],
)
def test_a_slip_is_pointed_out(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_three_kinds_agree():
    dataset = data.sample("eustockmarkets")
    last = dataset.values.iloc[-1]
    amounts = {"DAX": 10 * last["DAX"], "SMI": -2 * last["SMI"]}
    net = sum(amounts.values())
    for given in (
        Positions({"DAX": 10, "SMI": -2, "CAC": 0}, "quantities"),
        Positions(amounts, "amounts"),
        Positions({name: x / net for name, x in amounts.items()}, value=net),
    ):
        held = given.on(dataset)
        assert held.value == pytest.approx(net)
        assert held.table["amount"].to_dict() == pytest.approx(amounts)
    neutral = Positions({"DAX": 5, "SMI": -5}, "amounts").on(dataset)
    assert (neutral.value, neutral.weights) == (10, {"DAX": 0.5, "SMI": -0.5})
    assert "of the gross figure" in neutral.notes[0]


def test_nothing_is_quietly_fixed():
    dataset = data.sample("eustockmarkets")
    with pytest.raises(InputError, match=r"named daxx.*Did you mean DAX"):
        Positions({"daxx": 1}).on(dataset)
    assert Positions({"DAX": 0.5, "SMI": 0.4}).on(dataset).weights == {"DAX": 0.5, "SMI": 0.4}
    with pytest.raises(InputError, match="Quantities need prices"):
        Positions({"DEM/GBP": 1}, "quantities").on(data.sample("dem2gbp"))


@pytest.mark.parametrize("header", ["L/S", "Buy/Sell", "Type", "Position"])
def test_a_side_is_known_by_its_cells(header):
    for text in (
        f"Series,Amount,{header}\nA,5,Long\nB,5,Short",
        "Series,Amount,Buy/Sell\nA,5,Buy\nB,5,Sell",
        f"{header},X,Amount\nL,A,5\nS,B,5",
    ):
        assert portfolio.read_positions(io.StringIO(text)).sizes == {"A": 5, "B": -5}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Series,Quantity,Value\nA,3,6\nB,-2,2", "B is long in one column"),
        ("Series,Amount,Rating\nA,5,Buy\nB,5,Sell", "name it Side"),
        ("Series,Quantity,Multiplier\nA,3,big", "no multiplier"),
        ("Series,Amount (EUR millions)\nA,5", "in full"),
        ("Series,Amount (k€)\nA,5", "in full"),
        ("Series,Amount,Type\nA,5,Stock\nB,5,Short", "not Stock"),
    ],
)
def test_columns_that_change_the_sizes_are_never_ignored(text, words):
    with pytest.raises(InputError, match=words):
        portfolio.read_positions(io.StringIO(text))
