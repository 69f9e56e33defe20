"""Processes with sliders, Monte Carlo studies, a copula gallery, demonstrations and a quiz."""

from core.lab._knobs import Knob
from pages.shell import blocks, explanations, navigation, takeaway
from pages.shell.classroom import lessons, simulate
from pages.shell.classroom.link import Link

with navigation.page("simulator"):
    views = {
        "simulate": ("Simulate", simulate.series),
        "study": ("Monte Carlo", simulate.monte_carlo),
        "gallery": ("Copula gallery", lessons.gallery),
        "demo": ("Demonstrations", lessons.demonstration),
        "quiz": ("Guess the model", lessons.quiz),
    }
    link = Link("simulator")
    view = link.buttons(
        Knob.among("view", "View", {name: view[0] for name, view in views.items()}, "")
    )
    code = ""
    with navigation.explained():
        code = views[view][1](link)
    blocks.how_it_works(explanations.SIMULATOR)
    if code:
        takeaway.code(code)
