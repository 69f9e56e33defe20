"""The copula gallery and the demonstrations."""

import streamlit as st

from core import lab
from core.present import lessons
from core.present.choices import LEVEL, MARGINS, TAU, Knob
from pages.runtime import jobs
from pages.views.classroom.link import Link
from pages.widgets import blocks

_SCALE = Knob.among(
    "scale",
    "Draw the",
    {"returns": "Returns", "ranks": "Copula alone"},
    "The copula alone has uniform margins.",
)
_DEMONSTRATION = Knob.among("demo", "Demonstration", lab.DEMONSTRATIONS, "")


def gallery(link: Link) -> str:
    with st.sidebar:
        tau, margins, level = (link.control(knob, "gallery") for knob in (TAU, MARGINS, LEVEL))
        scale, seed = link.control(_SCALE), link.seed()
    link.publish()
    copulas = lab.gallery(tau, margins, level, seed)
    blocks.draw(lessons.gallery_answer(copulas))
    blocks.draw(lessons.gallery_scatters(copulas, ranks=scale == "ranks"))
    blocks.draw(lessons.gallery_risks(copulas))
    return lessons.gallery_script(tau, margins, level, seed)


def demonstration(link: Link) -> str:
    with st.sidebar:
        name, seed = link.buttons(_DEMONSTRATION, pills=True), link.seed()
    link.publish()
    experiment = jobs.result(
        ("demonstration", name, seed),
        "Running the experiment",
        lambda _: lab.demonstrate(name, seed),
    )
    blocks.draw(lessons.demonstration_answer(experiment))
    blocks.draw(lessons.demonstration_charts(experiment))
    return lessons.demonstration_script(name, seed)
