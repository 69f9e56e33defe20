"""The copula gallery, the demonstrations and the quiz."""

import streamlit as st

from core import lab
from core._format import confidence, percent
from core.lab import _gallery
from core.lab._knobs import Knob
from core.lab._simulation import View
from core.present.blocks import Metric
from core.present.classroom import gallery_table
from pages.runtime import jobs
from pages.views.classroom.link import Link
from pages.views.classroom.simulate import correlograms, panels
from pages.widgets import blocks

_SCALE = Knob.among(
    "scale",
    "Draw the",
    {"returns": "Returns", "ranks": "Copula alone"},
    "The copula alone has uniform margins.",
)
_DEMONSTRATION = Knob.among("demo", "Demonstration", lab.DEMONSTRATIONS, "")
_CLUE = Knob.among(
    "clue",
    "Guess from",
    {"correlogram": "A correlogram", "copula": "A copula's scatter"},
    "What you are shown of the hidden model.",
)


def gallery(link: Link) -> str:
    with st.sidebar:
        tau, margins, level = (
            link.control(knob, "gallery")
            for knob in (_gallery.TAU, _gallery.MARGINS, _gallery.LEVEL)
        )
        scale, seed = link.control(_SCALE), link.seed()
    link.publish()
    found = lab.gallery(tau, margins, level, seed)
    var = found.table["var"]
    blocks.sentence(
        f"With the same tau and margins, the {confidence(level)} VaR of two assets in equal parts "
        f"runs from {percent(var.min())} under the {var.idxmin()} copula to {percent(var.max())} "
        f"under the {var.idxmax()} one."
    )
    panels(getattr(found, scale), 3, 200)
    blocks.table(gallery_table(found.table), "gallery", found.table)
    blocks.caption(
        "The figures are exact, by quadrature. The last is the chance that one asset has one of "
        f"its worst {confidence(1 - level)} of days when the other does. The Student copula has 4 "
        "degrees of freedom."
    )
    return f"print(lab.gallery({tau}, {margins!r}, {level}, seed={seed}).table)"


def demonstration(link: Link) -> str:
    with st.sidebar:
        name, seed = link.buttons(_DEMONSTRATION, pills=True), link.seed()
    link.publish()
    found = jobs.result(
        ("demonstration", name, seed),
        "Running the experiment",
        lambda _: lab.demonstrate(name, seed),
        jobs.warm_the_rest,
    )
    blocks.sentence(found.point)
    blocks.figures([Metric(*figure, "") for figure in found.figures])
    blocks.warnings(
        ["By chance, this draw shows the point only weakly. Draw again."] * (not found.shown)
    )
    panels(list(found.panels), height=280)
    return f'print(*lab.demonstrate({name!r}, seed={seed}).figures, sep="\\n")'


def quiz(link: Link) -> str:
    with st.sidebar:
        clue, seed = link.control(_CLUE), link.seed("Next question")
        jobs.wait_for_all()
    found = lab.question(clue, seed)
    blocks.sentence("Which model gave this? Pick one to see the answer and its reason.")
    options = {"none": "No guess yet"} | {name: name for name in found.options}
    guess = link.buttons(
        Knob.among("guess", "Your guess", options, ""), f"{clue}{seed}", pills=True
    )
    link.publish()
    if guess != "none":
        blocks.outcome("passed" if guess == found.answer else "failed", found.explain(guess))
    if isinstance(found.clue, View):
        correlograms(found.clue, theory=guess != "none")
    else:
        with st.container(width=480):
            panels([found.clue], height=360)
    return (
        f"question = lab.question({clue!r}, "
        f"seed={seed})\nprint(question.explain(question.options[0]))"
    )
