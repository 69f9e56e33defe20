import pandas as pd

from core import data, report
from core._format import number, percent
from core.present.blocks import Table, tabulate


def test_a_column_has_equal_decimals_and_keeps_its_numbers():
    values = pd.Series([1234.5678, 0.5, -12.25])
    table = tabulate("Row", {"Size": (values, number), "Share": (values / 1e4, percent)}, "Sizes")
    assert table.shown["Size"].tolist() == ["1,234.568", "0.500", "-12.250"]
    assert len({len(text.partition(".")[2]) for text in table.shown["Share"]}) == 1
    assert table.exact["Size"].tolist() == values.tolist()
    assert table.words == [False, False]


def test_every_table_of_a_report_has_a_title():
    result = report.build(data.sample("eustockmarkets").select(end=400), {"DAX": 0.5, "SMI": 0.5})
    blocks = [block for part in result._document().parts for block in part.blocks]
    titles = [block.title for block in blocks if isinstance(block, Table)]
    assert len(titles) > 8
    assert all(titles)
