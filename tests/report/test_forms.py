"""One content in three forms, and the script that gives it again."""

import html
import io
import pickle
import re
from dataclasses import replace
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pypdf
import pytest

from core import InputError, data, report, risk
from core.portfolio import Positions
from core.present.blocks import Box, Code, Table
from core.present.registry import SECTIONS
from core.report import sections

NAMES = ["=1+1", "<script>", '#import "x"', "*a*", 'a"b', "$x_1$ \\n {y}", "_z'''"]


def squeezed(text):
    return re.sub(r"[\s\u200b\xad]", "", text)


def pages_of(pdf):
    return [squeezed(page.extract_text()) for page in pypdf.PdfReader(io.BytesIO(pdf)).pages]


def text_of(page):
    return squeezed(
        html.unescape(re.sub(r"<script.*?</script>|<[^>]*>", "", page, flags=re.DOTALL))
    )


def cells_of(workbook):
    book = openpyxl.load_workbook(io.BytesIO(workbook))
    return {
        sheet.title: [cell for row in sheet.iter_rows() for cell in row if cell.value is not None]
        for sheet in book
    }


def run_script(text, capsys):
    exec(text.replace("quantail.core", "core"), {})
    return capsys.readouterr().out


@pytest.mark.slow
def test_every_section_is_the_same_in_every_form(capsys):
    dataset = data.sample().select(start="2016-06-01")
    result = report.build(
        dataset,
        Positions({"S&P 500": 200, "NASDAQ": -30, "WTI oil": 4000}, "quantities", currency="USD"),
    )
    chosen = [
        *(one for one in SECTIONS.values() if not one._slow),
        sections.Leaderboard({"Plain": risk.Historical(), "Normal": risk.Normal()}),
        sections.WalkForward(every=150),
        sections.Copulas(),
        sections.Stress(5, shocks={"NASDAQ": 0.2}),
    ]
    document = result._document(chosen)
    pages, page, cells = (
        pages_of(result.to_pdf(chosen)),
        text_of(result.to_html(chosen)),
        cells_of(result.to_excel(chosen)),
    )
    values = [cell.value for sheet in cells.values() for cell in sheet]
    numbers, pdf = np.array([x for x in values if isinstance(x, int | float)]), "".join(pages)
    assert not document.left_out
    for block in (block for part in document.parts for block in part.blocks):
        if isinstance(block, str | Box):
            text = getattr(block, "text", block)
            assert (squeezed(text) in page, squeezed(text) in pdf, text in values) == (True,) * 3
        elif isinstance(block, Table) and not block.annex:
            for shown, exact in zip(
                block.shown.itertuples(), block.exact.itertuples(), strict=True
            ):
                assert squeezed("".join(shown)) in page
                assert squeezed("".join(shown)) in pdf
                assert all(
                    np.isclose(numbers, x, 1e-14, 0).any()
                    for x in exact
                    if isinstance(x, float) and np.isfinite(x)
                )
    found, key = result.estimate, [cell.value for cell in cells["Key figures"]]
    assert key[key.index("VaR in money") + 1] == pytest.approx(found.var_amount, rel=1e-14)
    assert key[key.index("Forecast from") + 1] == found.date
    assert isinstance(cells["Forecasts"][5].value, datetime)
    for part in (
        f"{found.var_amount:,.0f}USD",
        f"{found.es_amount:,.0f}USD",
        "Trafficlight",
        "WTIoil",
        "2018-12-31",
    ):
        assert part in pages[0]
    printed = run_script(
        next(
            block.text
            for part in document.parts
            for block in part.blocks
            if isinstance(block, Code)
        ),
        capsys,
    )
    assert result.headline in printed
    assert result.dataset.fingerprint in printed


def test_forty_odd_names_stay_text_and_fit_the_first_page(tmp_path, monkeypatch, capsys):
    names = [*NAMES, *(f"Fund {i} " + "with a long name " * 4 + "A" for i in range(33))]
    moves = np.random.default_rng(0).normal(0, 0.01, (300, 40))
    dataset = data.Dataset(
        pd.DataFrame(np.exp(moves.cumsum(axis=0)), pd.bdate_range("2020", periods=300), names),
        "prices",
        name=NAMES[2],
    )
    result = report.build(
        dataset, {name: 0.1 if name in NAMES else 0.01 for name in names}, currency="=$*"
    )
    chosen = ["contributions", "stress", "data", "reproduction"]
    pages, page, cells = (
        pages_of(result.to_pdf(chosen)),
        result.to_html(chosen),
        cells_of(result.to_excel(chosen)),
    )
    assert pages[1].startswith("Positionsandcontributions")
    assert "35others" in pages[0]
    every = [cell for sheet in cells.values() for cell in sheet]
    assert not [cell for cell in every if cell.data_type == "f" or cell.hyperlink]
    for name in NAMES:
        assert squeezed(name) in "".join(pages)
        assert squeezed(name) in text_of(page)
        assert name in [cell.value for cell in every]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "quantail-workspace.zip").write_bytes(report.Workspace(dataset).to_bytes())
    *_, reproduction, _annex = result._document(chosen).parts
    assert result.headline in run_script(reproduction.blocks[-1].text, capsys)


def test_a_pickled_report_gives_the_same_documents():
    result = report.build(data.sample("eustockmarkets").select(end=400), {"DAX": 0.5, "SMI": 0.5})
    page = result.to_html()
    copy = pickle.loads(pickle.dumps(result))
    assert text_of(copy.to_html()) == text_of(page)
    assert pages_of(copy.to_pdf()) == pages_of(result.to_pdf())


def test_one_undated_series_and_sections_that_cannot_be_made():
    result = report.build(data.sample("dem2gbp").select(end=200))
    pdf = "".join(pages_of(result.to_pdf(["stress", "backtest", "copulas", "allocation"])))
    assert pdf.count("Thissectioncouldnotbemade") == 2
    assert len(pages_of(result.to_pdf([]))) == 1
    assert "Stress tests" in cells_of(result.to_excel())
    with pytest.raises(InputError, match="A section must be one of"):
        result.to_html(["nothing"])


def test_the_fingerprint_follows_the_numbers_and_nothing_else():
    dataset = data.sample()
    values = dataset.values.copy()
    same = replace(dataset, values=values.set_axis(values.index.as_unit("ns")), name="other")
    assert same.fingerprint == dataset.fingerprint
    values.iloc[-5, 0] += 1e-9
    assert replace(dataset, values=values).fingerprint != dataset.fingerprint
