"""Files that cannot be read, and the limits on size."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from core import InputError, data
from tests.data.tables import DAYS, PLAIN, A, read, text

REFUSED = {
    "is empty": b"",
    "binary": np.random.default_rng(0).bytes(5000),
    "PDF": b"%PDF-1.7 ...",
    "JSON": b'{"chart": [1, 2]}',
    "damaged": b"PK\x03\x04 and no more",
    "no rows of data": b"Date,Close\n",
    "only one row": b"Date,Close\n2024-01-02,5\n",
    "constant": text("Date,A", "{d:%F},5"),
    "Line 7 has an infinite value in A": PLAIN.replace(str(A[5]), "inf"),
    "2024-02-31, which is not a date": PLAIN.replace("2024-02-29", "2024-02-31"),
    "9999-12-31, which is not a usable date": PLAIN.replace("2024-02-29", "9999-12-31"),
    "split at its comma": text("Date,A", "{d:%F},1,{a}"),
    "cannot be read with the decimal point": text("Date;A", "{d:%F};{a}").replace(
        str(A[5]), "99,5"
    ),
    "cannot be read. Write them as": text("Date,A", "day #{i},{a}"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(message):
    with pytest.raises(InputError, match=message):
        read(REFUSED[message])


def test_sources_that_are_not_files(tmp_path):
    for source, message in (
        (tmp_path / "no.csv", "no such file"),
        (tmp_path, "cannot be opened"),
        (5, "path or an open file"),
        ([], "No file"),
    ):
        with pytest.raises(InputError, match=message):
            data.read(source)


def test_limits(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(101 * 2**20)
    with pytest.raises(InputError, match="limit of 100 MB"):
        data.read(tmp_path / "big.csv")
    with pytest.raises(InputError, match="limit is 2,000,000"):
        read(b"1\n" * 2_000_200)
    wide = pd.DataFrame(np.outer(A[:20], np.arange(1, 1002)), DAYS[:20]).add_prefix("S")
    with pytest.raises(InputError, match="1,000 series"):
        read(wide.to_csv())
    assert len(read(wide.iloc[:, :1000].to_csv()).names) == 1000
    with pytest.raises(InputError, match="columns, and the limit"):
        read(PLAIN + "\n" + "," * 20_000)


def test_workbooks_that_would_fill_the_memory():
    packed, sparse = io.BytesIO(), io.BytesIO()
    with (
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as sheet,
    ):
        for _ in range(401):
            sheet.write(bytes(2**20))
    with pytest.raises(InputError, match="unpacks to 401 MB"):
        data.read(packed)
    with xlsxwriter.Workbook(sparse) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, 1.0)
        sheet.write(1_000_000, 9000, 2.0)
    with pytest.raises(InputError, match="cells, and the limit"):
        data.read(sparse)
