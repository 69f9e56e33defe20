"""quantail batch, on this machine and on a real Dask cluster on loopback."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import partial

import openpyxl
import pandas as pd
import psutil
import pytest

from core import InputError, cluster, data, lab, report, risk
from core.batch import _row
from core.cli import main
from tests.browser import CHECKOUT_COMMAND, ROOT, free_port


def prices(seed, n=320):
    returns = lab.Process("garch").simulate(n, seed).values.iloc[:, 0]
    return (100 * (1 + returns).cumprod()).set_axis(pd.bdate_range("2020", periods=n, name="Date"))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("many")
    for seed in range(20):
        prices(seed).rename("Close").to_csv(path / f"T{seed:02}.csv")
    return path


@pytest.fixture(scope="module")
def expected(folder, tmp_path_factory):
    out = tmp_path_factory.mktemp("out") / "all.csv"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("QUANTAIL_THREADS", "1")
        assert main(["batch", str(folder), "--out", str(out)]) == 0
    return out.read_bytes()


def run(*arguments, capsys):
    assert main(["batch", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_one_bad_series_costs_one_row_in_every_format(tmp_path, capsys):
    good = prices(0)
    wide = pd.DataFrame(
        {
            "=1+1": good,
            "flat": 5.0,
            "short": good[:30],
            "below": good.mask(good.index == good.index[9], -3),
            "gone": "Invalid Security",
            "other": prices(1),
        }
    )
    wide.to_csv(tmp_path / "wide.csv")
    (tmp_path / "junk.csv").write_bytes(bytes(range(256)))
    out = tmp_path / "rows.csv"
    rows = run(tmp_path, "--out", out, "--level", 0.95, capsys=capsys)["rows"]
    assert run(tmp_path, "--out", out, "--level", 0.95, capsys=capsys)["rows"] == rows
    reasons = {"": "binary", "flat": "constant", "short": "at least", "below": "--negative drop"}
    reasons["gone"] = "'Invalid Security'"
    assert [row["series"] for row in rows] == ["", *wide.drop(columns="gone"), "gone"]
    for row in rows:
        if row["series"] in reasons:
            assert reasons[row["series"]] in row["error"]
            assert row["var"] is None
        else:
            alone = report.build(data.read(tmp_path / "wide.csv", series=row["series"]), level=0.95)
            assert (row["var"], row["es"], row["verdict"]) == (
                alone.estimate.var,
                alone.estimate.es,
                alone.verdict,
            )
    assert b",'=1+1," in out.read_bytes()
    for name, read in (
        ("rows.xlsx", partial(pd.read_excel, engine="calamine")),
        ("rows.parquet", pd.read_parquet),
    ):
        run(
            tmp_path / "junk.csv",
            tmp_path / "wide.csv",
            "--out",
            tmp_path / name,
            "--level",
            0.95,
            capsys=capsys,
        )
        table = read(tmp_path / name)
        assert table["var"][1] == pytest.approx(rows[1]["var"], rel=1e-14)
        assert table["last_date"][1] == good.index[-1]
    cell = openpyxl.load_workbook(tmp_path / "rows.xlsx").active["B3"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_an_unexpected_fault_costs_one_row(monkeypatch, tmp_path, capsys):
    answer = _row.answer
    monkeypatch.setattr(
        _row,
        "answer",
        lambda book, *rest: answer(book, *rest) if "SMI" not in book.weights else 1 / 0,
    )
    rows = run(
        "--sample",
        "eustockmarkets",
        "--method",
        "normal",
        "--out",
        tmp_path / "a.csv",
        capsys=capsys,
    )["rows"]
    assert [row["status"] for row in rows] == ["ok", "failed", "ok", "ok"]


def test_tickers_that_were_refused_are_the_only_ones_asked_again(yahoo, tmp_path, capsys):
    (tmp_path / "list.txt").write_text("AAA\nTYPO\nCCC.PA\nBBB\n")
    arguments = (
        "--tickers",
        f"@{tmp_path / 'list.txt'}",
        "--method",
        "historical",
        "--out",
        tmp_path / "a.csv",
    )
    yahoo.trouble = {"CCC.PA": 429}
    first = run(*arguments, capsys=capsys)["rows"]
    assert [row["status"] for row in first] == ["ok", "failed", "failed", "failed"]
    assert first[0]["var"] == risk.estimate(data.download("AAA").returns(), risk.Historical()).var
    yahoo.trouble = {}
    second = run(*arguments, capsys=capsys)
    assert (second["resumed"], second["rows"][0], second["rows"][2]["status"]) == (
        1,
        first[0],
        "ok",
    )


def test_refusals_touch_no_file(tmp_path, capsys):
    prices(0).to_csv(tmp_path / "a.csv")
    prices(0).to_frame().to_parquet(tmp_path / "b.parquet")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for arguments, words in (
        (["--out", tmp_path / "a.csv"], "which is an input"),
        (["--out", tmp_path / "b.parquet"], "which is an input"),
        (["--out", tmp_path / "c.doc"], "must end in"),
        (["--out", tmp_path / "c.csv", "--horizon", 10**9], "horizon"),
        (["--out", tmp_path / "c.csv", "--method", "dcc"], "for a portfolio"),
    ):
        assert main(["batch", str(tmp_path), *map(str, arguments)]) == 2
        assert words in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_run_with_no_figures_gives_its_reasons_but_replaces_nothing(tmp_path, capsys):
    prices(0).to_csv(tmp_path / "a.csv")
    run(tmp_path, "--out", tmp_path / "good.csv", capsys=capsys)
    for name in ("good.csv", "new.csv"):
        assert main(["batch", str(tmp_path), "--series", "x", "--out", str(tmp_path / name)]) == 2
    assert pd.read_csv(tmp_path / "good.csv")["status"].tolist() == ["ok"]
    assert pd.read_csv(tmp_path / "new.csv")["status"].tolist() == ["failed"]


def wait_for_rows(journal, process):
    while not journal.exists() or journal.read_bytes().count(b"\n") < 4:
        assert process.poll() is None
        time.sleep(0.01)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.slow
def test_a_stopped_run_leaves_the_old_file_and_resumes(
    stop, folder, expected, tmp_path, capsys, monkeypatch
):
    out, journal = tmp_path / "all.csv", tmp_path / ".all.csv.journal"
    out.write_text("earlier")
    command = [*CHECKOUT_COMMAND, "batch", folder, "--out", out]
    with subprocess.Popen(
        command, cwd=ROOT, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        wait_for_rows(journal, process)
        workers = psutil.Process(process.pid).children()
        process.send_signal(stop)
    assert process.returncode == (130 if stop == signal.SIGINT else -stop)
    psutil.wait_procs(workers, 2)
    assert all(not one.is_running() or one.status() == psutil.STATUS_ZOMBIE for one in workers)
    assert out.read_text() == "earlier"
    journal.write_bytes(journal.read_bytes()[:-9])
    monkeypatch.setenv("QUANTAIL_THREADS", "1")
    assert 3 <= run(folder, "--out", out, capsys=capsys)["resumed"] < 20
    assert out.read_bytes() == expected
    assert list(tmp_path.iterdir()) == [out]


@contextmanager
def dask(tmp_path, *arguments):
    command = [
        sys.executable,
        "-m",
        "dask",
        *arguments,
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    ]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment, stderr=subprocess.DEVNULL
    ) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.slow
def test_a_cluster_gives_the_same_numbers_though_a_worker_stops(folder, expected, tmp_path):
    from distributed import Client

    port, out = free_port(), tmp_path / "all.csv"
    address = f"tcp://127.0.0.1:{port}"
    worker = ("worker", address, "--nthreads", "1", "--no-nanny")
    with (
        dask(tmp_path, "scheduler", "--port", str(port)),
        dask(tmp_path, *worker) as first,
        dask(tmp_path, *worker),
        Client(address, timeout=60, set_as_default=False) as client,
    ):
        client.wait_for_workers(2, timeout=60)
        with subprocess.Popen(
            [*CHECKOUT_COMMAND, "batch", folder, "--out", out, "--scheduler", address], cwd=ROOT
        ) as batch:
            wait_for_rows(tmp_path / ".all.csv.journal", batch)
            first.kill()
            assert not out.exists()
        assert batch.returncode == 0
        assert out.read_bytes() == expected

        with dask(tmp_path, *worker) as third:
            client.wait_for_workers(2, timeout=60)
            with cluster(address):
                away = lab.study_estimator(
                    lab.Process("garch"),
                    300,
                    60,
                    1,
                    progress=lambda done, _: done == 10 and third.kill(),
                )
                table = lab.replicate("girard", "6.1", 40).table
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 60
    pd.testing.assert_frame_equal(
        away.draws, lab.study_estimator(lab.Process("garch"), 300, 60, 1).draws, check_exact=True
    )
    pd.testing.assert_frame_equal(table, lab.replicate("girard", "6.1", 40).table, check_exact=True)


def test_a_bad_address_is_named():
    with pytest.raises(InputError, match="No Dask scheduler"), cluster("nonsense://127.0.0.1:x"):
        pass
