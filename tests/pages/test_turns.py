"""Who rests for whom, on a clock that only sleeping moves."""

import threading
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

from pages.runtime import turns


@contextmanager
def another_visitor(patient):
    arrived, leave = threading.Event(), threading.Event()

    def stay():
        with turns.page(), turns.job(patient=patient):
            arrived.set()
            leave.wait(20)

    thread = threading.Thread(target=stay)
    thread.start()
    arrived.wait()
    yield
    leave.set()
    thread.join()


@pytest.mark.parametrize(
    ("mine", "theirs", "worked", "rest"),
    [
        (True, False, 0.1, 0.8),
        (True, False, 60, 2),
        (True, True, 0.1, 0),
        (False, False, 0.1, 0),
        (False, True, 0.1, 0),
    ],
)
def test_a_long_job_rests_only_for_a_page_that_waits(monkeypatch, mine, theirs, worked, rest):
    laps = []
    clock = SimpleNamespace(monotonic=lambda: sum(laps), sleep=laps.append)
    monkeypatch.setattr(turns, "time", clock)
    with another_visitor(theirs), turns.page(), turns.job(patient=mine) as give_way:
        laps.append(worked)
        give_way()
        assert turns.is_busy()
    assert sum(laps) - worked == pytest.approx(rest, abs=0.021)
    assert not turns.is_busy()


def test_a_job_that_fails_leaves_nobody_waiting():
    with pytest.raises(KeyError), turns.page(), turns.job(patient=True):
        raise KeyError
    assert turns._pages | turns._jobs | turns._patient == set()
