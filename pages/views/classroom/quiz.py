"""Guess the model, in rounds and with a score. Round k has the question of seed + k - 1."""

import streamlit as st

from core import lab
from core.present import lessons
from core.present.choices import Knob
from pages.runtime import sharing, state
from pages.views.classroom.link import Link
from pages.widgets import blocks

_CLUE = Knob.among(
    "clue",
    "Guess from",
    {"correlogram": "A correlogram", "copula": "A copula's scatter"},
    "What you are shown of the hidden model.",
)
_ROUNDS = Knob("rounds", "Rounds", 10, 1, 30, 1, "The number of questions in the quiz.")
_NO_GUESS = "none"


def _guess_at(question: lab.Question) -> Knob:
    return Knob.among("guess", "", {name: name for name in (_NO_GUESS, *question.options)}, "")


def _options(link: Link, question: lab.Question, scope: str) -> None:
    blocks.sentence("Which model gave this? Your first answer counts.")
    with st.container(horizontal=True, gap="xsmall"):
        for name in question.options:
            st.button(name, on_click=link.set, args=(_guess_at(question), name, scope))


def show(link: Link) -> str:
    with st.sidebar:
        clue, rounds = link.control(_CLUE), link.control(_ROUNDS, typed=True)
        seed = link.seed("New quiz", step=rounds)
        with st.popover("Link for the class", icon=":material/link:", type="tertiary"):
            st.caption("Everyone gets these questions from the first, and a score of their own.")
            sharing.show({"view": "quiz", "clue": clue, "rounds": rounds, "seed": seed})
    seeds = range(seed, seed + rounds)
    questions = state.remember(
        ("quiz", clue, seeds), lambda: [lab.question(clue, s) for s in seeds]
    )
    turn, quiz = Knob("round", "", 1, 1, rounds), f"{clue}{seed}of{rounds}"
    number = link.value(turn, quiz)
    question, scope = questions[number - 1], f"{clue}{seeds[number - 1]}"
    guess = link.value(_guess_at(question), scope)
    link.publish()
    given = [link.peek(_guess_at(question), f"{clue}{s}") for s in seeds]
    guesses = [None if name == _NO_GUESS else name for name in given]
    with st.container(horizontal=True, vertical_alignment="center"):
        blocks.heading(lessons.score(questions, guesses, number))
        if guess != _NO_GUESS and number < rounds:
            st.button(
                "Next question",
                type="primary",
                on_click=link.set,
                args=(turn, number + 1, quiz),
                help="This one cannot be answered again.",
            )
    if guess == _NO_GUESS:
        _options(link, question, scope)
    blocks.draw(lessons.quiz(question, guesses[number - 1]))
    if all(guesses):
        blocks.draw(lessons.quiz_results(questions, guesses))
    return lessons.quiz_script(clue, seeds[number - 1])
