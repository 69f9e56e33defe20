"""Archives, markup and JSON; the formats that are not read; and bounds on what is decoded."""

import bz2
import gzip
import io
import json
import lzma
import os
import pickle
import zipfile

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

from core import AmbiguousInputError, InputError, data, portfolio, report
from core.cli import main
from core.data._reader import _context
from tests.data.tables import DAYS, PLAIN, A, B, read
from tests.portfolio.books import file

DATES, SECONDS = list(DAYS.strftime("%F")), (DAYS.as_unit("s").asi8 + 52_200).tolist()
TABLE = pd.DataFrame({"A": A, "B": B}, DAYS.rename("Date"))
ROWS = list(zip(DATES, SECONDS, A.tolist(), B.tolist(), strict=True))


def zipped(**members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, lambda t: zipped(t=t, README=b"Hello")]
)
def test_one_table_in_an_archive(pack):
    assert read(pack(PLAIN.encode())).fingerprint == read(PLAIN).fingerprint
    assert portfolio.read_positions(file("p", pack(b"Series,Amount\nA,5"))).sizes == {"A": 5}
    with pytest.raises(InputError, match="cut short"):
        read(pack(PLAIN.encode())[:-30])
    with pytest.raises(InputError, match="inside an archive"):
        read(pack(pack(PLAIN.encode())))


def test_an_archive_of_several_tables_is_a_question_and_no_workspace(tmp_path, capsys):
    content = zipped(first=PLAIN, second=TABLE.to_csv())
    with pytest.raises(AmbiguousInputError, match="sheet='second'"):
        read(content)
    (tmp_path / "two.zip").write_bytes(content)
    assert main(["inspect", str(tmp_path / "two.zip"), "--sheet", "second"]) == 0
    assert "2 series of daily prices" in capsys.readouterr().out
    assert not report.is_workspace("two.zip", content)


@pytest.mark.parametrize(
    "document",
    [
        [{"date": d, "close": b, "adjClose": a} for d, _, a, b in ROWS],
        {"results": [{"t": 1000 * t, "o": b, "h": 200, "l": 1, "c": a} for _, t, a, b in ROWS]},
        {"prices": [[1000 * t, a] for _, t, a, _ in ROWS], "caps": [[t, 9] for t in SECONDS]},
        {"data": {"column_names": ["Date", "Close"], "data": [[d, a] for d, _, a, _ in ROWS]}},
        {"base": "EUR", "rates": {d: {"USD": a} for d, _, a, _ in ROWS}},
        {"chart": [{"timestamp": SECONDS, "indicators": {"quote": [{"close": A.tolist()}]}}]},
        {"observations": [{"d": d, "FXUSDCAD": {"v": str(a)}} for d, _, a, _ in ROWS]},
        json.loads(TABLE[["A"]].to_json(orient="split", date_format="iso")),
    ],
)
def test_json_is_read_by_its_shape(document):
    values = read(json.dumps(document)).values
    assert (values.to_numpy().ravel().tolist(), list(values.index)) == (list(A), list(DAYS))


def test_json_of_several_instruments_and_a_service_s_complaint():
    by_name = {
        name: {"values": [{"datetime": f"{day:%F}", "close": x} for day, x in column.items()]}
        for name, column in TABLE.items()
    }
    lines = TABLE.reset_index().to_json(orient="records", lines=True, date_format="iso")
    for text in (json.dumps(by_name), TABLE.to_json(date_format="iso"), lines):
        assert read(text).fingerprint == data.read(TABLE).fingerprint
    with pytest.raises(InputError, match="Too many calls"):
        read('{"Note": "Too many calls"}')


def test_a_table_in_a_web_page():
    page = f"<html><table><tr><td>Menu</td></tr></table>{TABLE.to_html()}</html>"
    assert read(page).fingerprint == data.read(TABLE).fingerprint


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (pickle.dumps({"a": 1}), "Python pickle.*CSV"),
        (gzip.compress(b"RDX3\nX\n\0\0\0", mtime=0), "R data file.*write.csv"),
        (b"MATLAB 5.0 MAT-file", "MATLAB"),
        (b"$FL2@(#) SPSS", "SPSS.*CSV"),
        (b"7z\xbc\xaf\x27\x1c", "7z archive.*Unpack"),
        (b'<?xml version="1.0"?><Cube/>', "XML.*CSV"),
        (b"<stata_dta><header>", "Stata.*export delimited"),
    ],
)
def test_a_format_that_is_not_read_is_named(content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def _parquet(**options):
    table = pa.table({"Date": DAYS, "Close": A, "Note": ["x" * 50_000] * len(A)})
    pq.write_table(table, content := io.BytesIO(), **options)
    return content.getvalue()


def _workbook():
    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        book.add_worksheet().write_column(0, 0, ["x" * 30_000] * 100)
    return content.getvalue()


def _stata():
    TABLE.assign(note="x" * 50_000).to_stata(content := io.BytesIO(), version=118)
    return content.getvalue()


@pytest.mark.parametrize(
    "make",
    [
        _parquet,
        lambda: _parquet(use_dictionary=False, column_encoding={"Note": "DELTA_BYTE_ARRAY"}),
        _workbook,
        _stata,
        lambda: gzip.compress(b"1\n" * 10**6),
        lambda: zipped(table=b"1\n" * 10**6),
        lambda: zipped(
            **{
                "content.xml": '<table:table-row table:number-rows-repeated="900"><table:table-cell'
                ' office:value-type="string"><text:p>a<text:s text:c="9999"/></text:p>'
            }
        ),
    ],
)
def test_a_small_file_that_decodes_to_a_large_one_is_refused(make, monkeypatch):
    for module in ("_context", "_frames", "_sheets"):
        monkeypatch.setattr(f"{_context.__package__}.{module}.MAX_UNPACKED_BYTES", 2**20)
    content = make()
    assert len(content) < 2**20
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
        read(content)


def test_a_name_that_is_no_text_does_not_stop_a_batch(tmp_path, capsys):
    prices = data.sample().values["NASDAQ"].dropna().iloc[-150:].rename("Close")
    for name in (os.fsdecode(b"caf\xe9.csv"), "plain.csv"):
        (tmp_path / name).write_text(prices.to_csv())
    assert main(["batch", str(tmp_path), "--out", str(tmp_path / "rows.parquet")]) == 0
    assert pd.read_parquet(tmp_path / "rows.parquet")["series"].tolist() == ["caf\ufffd", "plain"]


@pytest.mark.parametrize("flag", ["--date-order", "--row-order", "--kind", "--rows"])
def test_the_command_s_errors_name_its_flags(flag, tmp_path, capsys):
    (path := tmp_path / "p.csv").write_text(PLAIN)
    assert main(["inspect", str(path), flag, "x"]) == 2
    assert f"{flag} must be" in capsys.readouterr().err
