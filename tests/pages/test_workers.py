import os
import pickle
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import psutil
import pytest
from streamlit.testing.v1 import AppTest

from core import InputError, QuantailError, data, risk
from pages.runtime import results, state, workers

pytestmark = pytest.mark.workers


@pytest.fixture(scope="module")
def lane():
    return workers._Lane(2, niceness=0)


def outcome(job):
    while not job.is_done(0.1):
        pass
    return pickle.loads(job.result.result())


def until(condition, job=None):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)
        if job:
            job.is_done(0)


def waiting_for(file, pid_file):
    """Work that says which process it is in, and stays half done until `file` exists."""

    def work(progress):
        pid_file.write_text(str(os.getpid()))
        while not file.exists():
            progress(1, 2)
            time.sleep(0.02)
        return "finished"

    return work


def test_a_killed_worker_fails_its_own_job_alone(lane, tmp_path):
    victim, other = (
        lane.submit(workers.Job(waiting_for(tmp_path / "go", tmp_path / name), lasting=True))
        for name in ("victim", "other")
    )
    until(lambda: victim.share == other.share == 0.5)
    os.kill(int((tmp_path / "victim").read_text()), signal.SIGKILL)
    with pytest.raises(QuantailError, match=r"stopped.*data and settings are kept"):
        outcome(victim)
    (tmp_path / "go").touch()
    assert outcome(other) == "finished"
    later = [lane.submit(workers.Job(lambda progress: os.getpid())) for _ in range(2)]
    assert os.getpid() not in map(outcome, later)


def test_a_job_that_exceeds_its_memory_fails_with_the_limit(lane, monkeypatch):
    def greedy(progress):
        held = np.ones(600 * 2**17)
        time.sleep(60)
        return held.sum()

    monkeypatch.setenv("QUANTAIL_JOB_MB", "550")
    with pytest.raises(QuantailError, match="more than the 550 MB"):
        outcome(lane.submit(workers.Job(greedy)))
    assert outcome(lane.submit(workers.Job(lambda progress: 2))) == 2


def test_a_worker_ends_with_a_server_that_is_killed_as_it_starts():
    code = "from pages.runtime import workers; workers._Worker(0)._start()"
    with psutil.Popen([sys.executable, "-c", code]) as server:
        until(lambda: any("LokyProcess" in str(one.cmdline()) for one in server.children()))
        time.sleep(0.1)  # it has its orders, and is still importing
        children = server.children()
        server.kill()

    def has_ended(child):
        return not child.is_running() or child.status() == psutil.STATUS_ZOMBIE

    until(lambda: all(map(has_ended, children)))


def test_a_job_that_nobody_waits_for_stops(lane, tmp_path):
    job = lane.submit(workers.Job(waiting_for(tmp_path / "never", tmp_path / "pid")))
    until(lambda: job.share == 0.5, job)
    assert isinstance(job.result.exception(30), workers.Stopped)


def test_a_worker_gives_the_figures_and_the_errors_of_one_process(lane):
    returns = data.sample("eustockmarkets").returns()

    def work(progress):
        methods = [risk.FilteredHistorical(), risk.MonteCarlo(), risk.CopulaMonteCarlo()]
        return risk.compare(returns, methods, horizon=2, weights={"DAX": 0.7, "SMI": 0.3})

    job = lane.submit(workers.Job(work, lasting=True))
    expected = work(None)
    pd.testing.assert_frame_equal(outcome(job), expected, check_exact=True)
    with pytest.raises(InputError, match="pick one"):
        outcome(lane.submit(workers.Job(lambda progress: risk.estimate(returns))))


@pytest.fixture
def cache(monkeypatch):
    monkeypatch.setenv("QUANTAIL_WORKERS", "0")
    return results.Results()


def describing(dataset):
    return lambda progress: (dataset.name, dataset.values.sum().sum())


def test_thirty_who_ask_at_once_get_one_computation(cache):
    def ask(token):
        return cache.job(describing(data.sample("eustockmarkets")), str(token), patient=False)

    with ThreadPoolExecutor(30) as pool:
        assert len(set(pool.map(ask, range(30)))) == 1


def test_a_result_is_only_for_the_same_numbers_under_the_same_name(cache):
    mine = replace(data.sample("eustockmarkets"), name="secret.csv")
    values = mine.values.copy()
    values.iloc[700, 1] += 1e-9
    others = replace(mine, name="yours.csv"), replace(mine, values=values)
    jobs = [cache.job(describing(one), "token", patient=False) for one in (mine, *others)]
    assert len(set(jobs)) == 3
    assert outcome(jobs[1])[0] == "yours.csv"


def test_results_go_when_erased_or_when_there_is_no_room(cache, monkeypatch):
    def ask(megabytes, token="mine"):
        job = cache.job(lambda progress: bytes(megabytes * 2**20), token, patient=False)
        outcome(job)
        cache.trim()
        return job

    monkeypatch.setenv("QUANTAIL_RESULTS_MB", "6")
    oldest, kept, newest = ask(1), ask(2, "yours"), ask(3)
    assert ask(3) is newest
    cache.erase("mine")
    assert ask(2, "yours") is kept
    assert ask(3) is not newest
    assert ask(1) is not oldest


def test_a_job_that_reads_the_session_fails_and_does_not_use_defaults(cache):
    job = cache.job(lambda progress: state.value("level"), "token", patient=False)
    with pytest.raises(RuntimeError, match="cannot read the session"):
        outcome(job)


def page_with_a_job(button):
    import streamlit as st

    from pages.runtime import jobs, navigation

    st.session_state["token"] = "token"
    with navigation.explained():
        st.text(jobs.run("sum", "Adding", lambda progress: 1 + 1, button=button))


@pytest.mark.parametrize("button", [None, "Add"])
def test_a_page_offers_to_run_a_lost_job_again(cache, monkeypatch, button):
    def die(job):
        raise workers.Lost("It died")

    monkeypatch.setattr(results, "shared", cache)
    with monkeypatch.context() as patches:
        patches.setattr(workers, "_in_this_process", die)
        page = AppTest.from_function(page_with_a_job, args=(button,), default_timeout=60).run()
        if button:
            page.button[0].click().run()
    assert [error.value for error in page.error] == ["It died"]
    assert [offer.label for offer in page.button] == ["Try again"]
    page.button[0].click().run()
    assert [text.value for text in page.text] == ["2"]
