"""Processes with sliders, Monte Carlo studies, a copula gallery, demonstrations and a quiz."""

from core.present.choices import Knob
from pages.runtime import navigation, workspace
from pages.views.classroom import lessons, quiz, simulate
from pages.views.classroom.link import Link
from pages.widgets import blocks, explanations

with navigation.page("simulator"):
    views = {
        "simulate": ("Simulate", simulate.series),
        "study": ("Monte Carlo", simulate.monte_carlo),
        "gallery": ("Copula gallery", lessons.gallery),
        "demo": ("Demonstrations", lessons.demonstration),
        "quiz": ("Guess the model", quiz.show),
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
        workspace.code(code)
