"""One simulated series against its theory, and Monte Carlo studies of its process."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core import lab
from core.present import simulator
from core.present.choices import MIN_LENGTH, PROCESS_KINDS, Knob
from pages.runtime import jobs, navigation
from pages.views.classroom.link import Link
from pages.widgets import blocks, truth

_PROCESS = Knob.among("process", "Process", lab.PROCESSES, "What to simulate.")
_LENGTH = Knob("n", "Length", 500, MIN_LENGTH + 20, 5000, 50, "The number of values.")
_STUDY = Knob.among(
    "study",
    "Study",
    {
        "estimator": "Bias and MSE",
        "tests": "Size and power",
        "residuals": "Size and power on residuals",
    },
    "Of the true model's estimates, of seven tests on the series, or of Liou's three on the "
    "residuals of a fitted model.",
)
_FITTED = (
    Knob("p", "AR terms fitted", 1, 0, 5, 1, "With too few, the study measures power."),
    Knob("q", "MA terms fitted", 0, 0, 2, 1, "The two orders can add up to 5."),
)
_REPLICATIONS = Knob(
    "replications", "Replications", 100, 20, 10_000, 100, "Four times as many halve the error."
)
_AT_ONCE = 50_000  # values in all; a larger study waits for its button


def _pick(link: Link) -> tuple[lab.Process, int, int, DeltaGenerator]:
    """With them comes a place in the sidebar for one more control."""
    with st.sidebar:
        name = link.control(_PROCESS)
        process = lab.Process(name, link.controls(PROCESS_KINDS[name].knobs, name))
        place = st.container()
        return process, link.control(_LENGTH), link.seed(), place


def _pick_view(
    link: Link, process: lab.Process, drawn: lab.Simulation, place: DeltaGenerator
) -> str:
    options = {str(place): name for place, name in enumerate(drawn.views, 1)}
    if len(options) == 1:
        return options["1"]
    knob = Knob.among("of", "Correlogram of", options, "What the autocorrelations are of.")
    with place:
        return options[link.control(knob, process.name)]


def series(link: Link) -> str:
    process, n, seed, place = _pick(link)
    try:
        drawn = process.simulate(n, seed)
        blocks.draw(simulator.about(process, drawn))
        view_name = _pick_view(link, process, drawn, place)
    finally:
        link.publish()
    blocks.draw(simulator.moving(process, drawn, view_name))
    blocks.draw(simulator.answer(drawn))
    with st.container(horizontal=True):
        if st.button(
            "Analyse this series",
            icon=":material/arrow_forward:",
            help="It replaces the data in use. The other pages then show the true parameters "
            "beside their estimates.",
        ):
            truth.analyse(process, n, seed)
        blocks.download(drawn.values, "the_simulated_series", "Download the series")
    blocks.draw(simulator.details(process, drawn, view_name))
    return simulator.series_script(process, n, seed, view_name)


def monte_carlo(link: Link) -> str:
    process, n, seed, _ = _pick(link)
    with st.container(horizontal=True):
        kind, replications = link.control(_STUDY), link.control(_REPLICATIONS, typed=True)
        arma = None
        if kind == "residuals":
            arma = link.control(_FITTED[0], typed=True), link.control(_FITTED[1], typed=True)
    link.publish()
    run = lab.study_estimator if kind == "estimator" else partial(lab.study_tests, arma=arma)
    study = jobs.run(
        ("study", kind, arma, process, n, replications, seed),
        f"Simulating {replications:,} series",
        lambda progress: run(process, n, replications, seed, progress=progress),
        button="Run the study",
        at_once=n * replications <= _AT_ONCE,
    )
    if study is None:
        raise navigation.Waiting
    blocks.draw(simulator.study_answer(study, process.simulate(n, seed)))
    blocks.draw(simulator.study_details(study, process, n, arma))
    blocks.download(study.draws, "replications", "Download every replication")
    return simulator.study_script(study, process, n, seed, arma)
