"""Small runs of the published tables. The tvARMA ones are in tests/tvarma."""

import json
import os

import pandas as pd
import pytest

from core import InputError, data, lab, tvarma
from core.cli import main
from core.lab import _girard


@pytest.mark.parametrize(
    ("table", "size"), [("6.1", 1000), ("6.4", 150), ("6.7", 150), ("7.1", 60)]
)
def test_girard(table, size):
    assert lab.replicate("girard", table, size).table["matches"].all()


def test_girards_power_matches_but_for_the_frank_rows():
    table = lab.replicate("girard", "6.9", 100).table
    assert table["matches"][~table.index.str.startswith("Frank")].all()
    assert (
        "cannot be right" in table["why"]["Frank at tau 0.5, tested as Farlie-Gumbel-Morgenstern"]
    )


def test_a_wrong_figure_is_caught(monkeypatch):
    monkeypatch.setitem(_girard._TABLE_6_1, (0.25, 1), (3.79, 8.0, 1.86, 1.03, 0.91, 0.51))
    found = lab.replicate("girard", "6.1", 300)
    assert "1 differs, for no known reason. With 300 replications of 10,000" in found.verdict


@pytest.mark.parametrize("table", lab.PUBLISHED["salmi"])
def test_salmi_matches_except_on_the_losses(table):
    found = lab.replicate("salmi", table).table
    assert found["matches"].tolist() == [not name.endswith("losses") for name in found.index]
    if table == "3.3":
        assert found["ours"]["DAX at 99%: losses"] == pytest.approx(0.027371, abs=1e-6)


@pytest.mark.parametrize(
    ("source", "table"), [("liou", "4.1"), ("liou", "4.7"), ("fahfouhi", "4.1")]
)
def test_no_gap_is_unexplained(source, table):
    assert not lab.replicate(source, table, 20).unexplained


@pytest.mark.skipif("QUANTAIL_OIL" not in os.environ, reason="The oil data are not shipped.")
def test_charpentier():
    oil = data.read(os.environ["QUANTAIL_OIL"], kind="levels").values
    first, second, third, fourth = (
        lab.replicate("charpentier", table, oil=oil).table for table in "1234"
    )
    assert second["allowed"].notna().all()
    assert "25.7 below ours" in second["why"].max()
    assert first["matches"].all()
    assert third["matches"].filter(like="Engle, bounded").all()
    assert ((fourth["ours"] - fourth["published"]).abs() < 1.2 * fourth["allowed"]).all()


def test_the_wind_models_on_the_author_s_hours_and_on_others(tmp_path, capsys):
    true = {"ar1_0": 0.9, "ar1_1": -0.2, "ar2_0": -0.4, "ar2_1": 0, "scale_0": 0.001, "scale_1": 0}
    changes = tvarma.TvArma((2, 0), mean="zero").simulate(true, 1100).to_numpy()
    hours = pd.date_range("2015-06-15", periods=1100, freq="h", name="Time")
    wind = pd.Series(0.5 + changes.cumsum(), hours, name="Wind")
    table = lab.replicate("fahfouhi", "4.11", wind=wind).table
    assert table["ours"]["tvAR(4), normal law: RMSE"] == pytest.approx(0.001, rel=0.07)
    assert table["published"]["tvAR(4), stable law: relative MAE"] == round(9094 / 9468, 3)
    (1000 * wind[24:1032]).shift(1000, "h").to_csv(tmp_path / "wind.csv")
    assert main(["replicate", "fahfouhi:4.11", "--wind", str(tmp_path / "wind.csv"), "--json"]) == 0
    figures = pd.DataFrame(json.loads(capsys.readouterr().out)[0]["figures"]).set_index("figure")
    relative = table["ours"].filter(like="relative")
    assert figures["ours"].to_dict() == pytest.approx(relative.to_dict(), abs=1e-4)
    assert main(["replicate", "fahfouhi:4.11"]) == 2
    assert "add --wind FILE" in capsys.readouterr().err


def test_other_data_are_not_taken_for_the_oil():
    prices = data.sample("eustockmarkets").values
    for oil, words in (
        (None, "no open licence"),
        (prices, "no column named Brent"),
        (prices.set_axis(["brent", "dubai", "maya", "x"], axis=1), "not prices"),
    ):
        with pytest.raises(InputError, match=words):
            lab.replicate("charpentier", "1", oil=oil)


def test_the_command(tmp_path, capsys):
    assert (
        main(
            [
                "replicate",
                "girard:6.1",
                "salmi:3.4",
                "--replications",
                "50",
                "--json",
                "--out",
                str(tmp_path / "all.csv"),
            ]
        )
        == 0
    )
    said, expected = json.loads(capsys.readouterr().out), lab.replicate("girard", "6.1", 50)
    assert said[0]["verdict"] == expected.verdict
    assert pd.read_csv(tmp_path / "all.csv")["ours"][:36].tolist() == pytest.approx(
        expected.table["ours"].tolist()
    )
    assert main(["replicate", "charpentier"]) == main(["replicate", "girard:9"]) == 2
