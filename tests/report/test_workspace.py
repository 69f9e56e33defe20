import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from core import InputError, data, garch, report, risk
from core.portfolio import Mandate, Positions
from core.present import specs
from core.present.registry import SECTIONS
from core.report import _json, _workspace, sections
from core.risk.methods._catalog import catalog
from tests.reference import FOLDER

INPUTS = Path(__file__).parents[1] / "data" / "inputs"
REQUEST = report.Request(
    Positions({"DAX": 3, "SMI": -1}, "quantities", currency="€"),
    risk.JointFiltered(garch.Garch(law="t")),
    0.975,
    2,
    500,
    7,
)


def reopened(workspace):
    return report.open_workspace(io.BytesIO(workspace.to_bytes()))


@pytest.mark.parametrize(
    "name",
    [
        *data.SAMPLES,
        "binance_klines_us.csv",
        "metatrader5.csv",
        "french_factors_monthly.CSV",
        "netease_gbk.csv",
    ],
)
def test_data_come_back_whole(name):
    dataset = data.sample(name) if name in data.SAMPLES else data.read(INPUTS / name)
    found = reopened(report.Workspace(dataset)).dataset
    pd.testing.assert_frame_equal(found.values, dataset.values, check_exact=True, check_freq=False)
    assert (found.notes, found.readings, found.description, found.credit) == (
        dataset.notes,
        dataset.readings,
        dataset.description,
        dataset.credit,
    )


def test_settings_come_back_and_give_the_same_report():
    chosen = (
        sections.Stress(shocks={"DAX": -0.2}),
        sections.Allocation(Mandate(0.02, bounds={"DAX": (0, 0.5)})),
    )
    saved = report.Workspace(data.sample("eustockmarkets"), REQUEST, chosen)
    found = reopened(saved)
    assert (found.request, found.sections) == (REQUEST, chosen)
    assert found.report().to_html() == saved.report().to_html()
    assert sorted(zipfile.ZipFile(io.BytesIO(saved.to_bytes())).namelist()) == [
        "data.csv",
        "workspace.json",
    ]


@pytest.mark.parametrize(
    "spec", [*catalog().values(), *SECTIONS.values(), REQUEST], ids=lambda spec: type(spec).__name__
)
def test_every_specification_survives_json_and_python(spec):
    assert _json.decode(json.loads(json.dumps(_json.encode(spec)))) == spec
    names = {}
    exec(
        "from core import copula, garch, multivariate, portfolio, report, risk\nfrom core.report "
        "import sections",
        names,
    )
    assert eval(specs.source(spec), names) == spec


def test_odd_names_are_no_formulas_in_the_csv():
    dataset = data.sample("eustockmarkets")
    saved = report.Workspace(
        replace(dataset, values=dataset.values.set_axis(["=1+1", 'a"b', "a,\nb", "NA"], axis=1))
    )
    assert reopened(saved).dataset.names == saved.dataset.names
    assert b",'=1+1," in zipfile.ZipFile(io.BytesIO(saved.to_bytes())).read("data.csv")


@pytest.fixture(scope="module")
def content():
    return report.Workspace(data.sample("eustockmarkets").select(end=50), REQUEST).to_bytes()


def changed(content, name, change):
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for part in old.namelist():
            if (written := change(old.read(part)) if part == name else old.read(part)) is not None:
                new.writestr(part, written)
    return packed


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        (
            "workspace.json",
            lambda old: old.replace(b'"version": 3', b'"version": 4'),
            "newer Quantail",
        ),
        ("workspace.json", lambda old: old.replace(b"0.975", b"0.97"), "settings are not those"),
        ("workspace.json", lambda old: old[:-9], "damaged"),
        ("workspace.json", lambda old: b"[" * 100_000, "damaged"),
        ("workspace.json", lambda old: None, "not a Quantail workspace"),
        ("data.csv", lambda old: old.replace(b"1628.75", b"1628.76"), "data are not those"),
        ("data.csv", lambda old: None, "damaged"),
        ("data.csv", lambda old: bytes(2**21), "unpacks to 2 MB"),
    ],
)
def test_damaged_oversized_or_newer(name, change, message, content, monkeypatch):
    monkeypatch.setattr(_workspace, "MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(InputError, match=message):
        report.open_workspace(changed(content, name, change))


def test_a_flipped_byte_is_refused_or_harmless(content):
    refused = 0
    for place in np.random.default_rng(0).integers(len(content), size=100):
        broken = bytearray(content)
        broken[place] ^= 0xFF
        try:
            assert report.open_workspace(io.BytesIO(broken)).request == REQUEST
        except InputError:
            refused += 1
    assert refused > 80


def test_only_specifications_can_be_made():
    for name in ("os.system", "report.Workspace", "risk.estimate"):
        with pytest.raises(KeyError):
            _json.decode({"spec": name, "of": {}})


def test_format_1_keeps_its_quantile_and_its_windows():
    """The figures are those that the release of format 1 gave."""
    saved = report.open_workspace(FOLDER / "workspace-1-filtered.zip")
    result = saved.report()
    assert (result.estimate.var, result.estimate.es) == pytest.approx((0.04413152, 0.06167604))
    assert (result.backtest.breaches, result.backtest.days) == (14, 1000)
    assert result.backtest.losses["fz0"].mean() == pytest.approx(-3.4947186)
    assert result.interval().var == pytest.approx((0.03963795, 0.04840177))
    assert result.comparison.loc["CAViaR", "var"] == pytest.approx(0.04327537)
    result._document()
    board = result._later[saved.sections[-1]].table.loc[["Filtered historical", "CAViaR"], "fz0"]
    assert board.tolist() == pytest.approx([-3.4662124, -3.3341775])
    assert reopened(saved).report().to_dict() == result.to_dict()


def test_format_1_keeps_the_figures_of_the_other_methods_too():
    saved = report.open_workspace(FOLDER / "workspace-1.zip")
    old_rule = risk.estimate(
        saved.dataset.returns(),
        risk.FilteredHistorical(quantile="linear"),
        0.975,
        weights=saved.report().weights,
    )
    one_day = replace(saved, request=replace(saved.request, horizon=1)).report()
    assert one_day.comparison.loc["Filtered historical", "var"] == old_rule.var
