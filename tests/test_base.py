"""The private modules under everything: optimiser, thread pool, kernel cache and formats."""

import pickle
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import optimize

from core import AmbiguousInputError, DownloadError, _format
from core._cached import cached_property
from core._optimize import minimize
from core._parallel import parallel_map
from tests.browser import ROOT


@pytest.mark.parametrize("seed", range(30))
def test_optimiser_equals_scipy_on_constrained_problems(seed):
    rng = np.random.default_rng(seed)
    root, centre, rows = rng.normal(size=(5, 5)), 3 * rng.normal(size=5), rng.normal(size=(9, 5))
    matrix, limits = root @ root.T + 0.1 * np.eye(5), -rng.random(9)

    def objective(x, gradient, _):
        gradient[:] = matrix @ (x - centre) + np.sinh(x)
        return (x - centre) @ matrix @ (x - centre) / 2 + np.cosh(x).sum()

    x = np.zeros(5)
    value, expected = minimize.py_func(objective, None, x, np.eye(5), rows, limits, 1e-11)
    constraint = optimize.LinearConstraint(rows, limits)
    other = optimize.minimize(
        objective, np.zeros(5), (np.empty(5), None), "SLSQP", constraints=constraint, tol=1e-12
    )
    assert value == pytest.approx(other.fun, abs=1e-6)
    assert expected <= 1e-11
    assert np.all(rows @ x >= limits - 1e-10)


def test_parallel_map_keeps_order_nests_and_stops():
    assert parallel_map(lambda i: sum(parallel_map(abs, range(i))), range(9)) == [
        sum(range(i)) for i in range(9)
    ]
    started = []

    def stop(done, total):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        parallel_map(lambda i: started.append(time.sleep(0.01)), range(5000), stop)
    time.sleep(0.1)
    assert len(started) < 1000


def test_parallel_map_raises_the_error_of_the_first_item():
    def fail(item):
        time.sleep(0.05 * (item == 0))
        raise KeyError(item)

    with pytest.raises(KeyError, match="0"):
        parallel_map(fail, range(4))


def test_a_changed_callee_is_compiled_again(tmp_path):
    (tmp_path / "caller.py").write_text(
        "from core._kernel import kernel\nfrom callee import inner\n@kernel\ndef outer():\n    "
        "return inner()\n"
    )
    code = (
        f"import sys; sys.path.append({str(ROOT)!r}); from caller import outer; print(outer(), "
        "len(outer.stats.cache_hits))"
    )

    def run(value):
        (tmp_path / "callee.py").write_text(
            f"from core._kernel import kernel\n@kernel\ndef inner():\n    return {value}\n"
        )
        return subprocess.check_output(
            [sys.executable, "-B", "-c", code], cwd=tmp_path, text=True
        ).split()

    assert [run(1), run(1), run(2)] == [["1", "0"], ["1", "1"], ["2", "0"]]


def test_errors_survive_pickling():
    for error in (
        AmbiguousInputError("Why?", "unit", {"a": "one"}),
        DownloadError("No.", "network"),
    ):
        assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_formats():
    assert [_format.percent(x) for x in (0.04691, -0.5, 0.0000123, 0, np.nan)] == [
        "4.69%",
        "-50.00%",
        "0.0012%",
        "0.00%",
        "n/a",
    ]
    assert [_format.money(x, "EUR") for x in (46891.7, 4.5)] == ["46,892 EUR", "4.50 EUR"]
    assert [_format.number(x) for x in (0.806, 1234.5, 1.5e-6, 0.0)] == [
        "0.8060",
        "1,234",
        "1.500e-06",
        "0",
    ]
    assert _format.confidence(1 - 0.975) == "2.5%"
    assert _format.listing("abcd", 2) == "a, b and 2 more"


def test_a_slow_cached_property_holds_up_no_other_object():
    class Result:
        def __init__(self, meeting):
            self.meeting = meeting

        @cached_property
        def value(self):
            return self.meeting.wait(5)

    meeting = threading.Barrier(2)
    results = [Result(meeting), Result(meeting)]
    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(lambda result: result.value, results)) == [0, 1]
    assert results[0].value + results[1].value == 1
