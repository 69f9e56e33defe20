"""The copula gallery, the demonstrations and the quiz."""

from collections.abc import Iterator, Sequence

import pandas as pd

from .._format import confidence, percent
from ..lab import Demonstration, Gallery, Question
from ..lab.internal import View
from .blocks import (
    Block,
    Box,
    Caption,
    Heading,
    Metric,
    Metrics,
    Row,
    table_of,
    tabulate,
    warning_blocks,
)
from .display import summary
from .simulator import correlograms, panels


def gallery_answer(gallery: Gallery) -> Iterator[Block]:
    var = gallery.table["var"]
    yield (
        f"With the same tau and margins, the {confidence(gallery._level)} VaR of two assets in "
        f"equal parts runs from {percent(var.min())} under the {var.idxmin()} copula to "
        f"{percent(var.max())} under the {var.idxmax()} one."
    )


def gallery_scatters(gallery: Gallery, ranks: bool) -> Iterator[Block]:
    return panels(gallery.ranks if ranks else gallery.returns, 190, abreast=3)


def gallery_risks(gallery: Gallery) -> Iterator[Block]:
    yield table_of(
        gallery.table,
        "Risk under each copula",
        "Copula",
        {
            "var": ("VaR", percent),
            "es": ("ES", percent),
            "together": ("Crash together", "{:.0%}".format),
        },
    )
    yield Caption(
        "The figures are exact, by quadrature. The last is the chance that one asset has one of "
        f"its worst {confidence(1 - gallery._level)} of days when the other does. The Student "
        "copula has 4 degrees of freedom."
    )


def gallery_script(tau: float, margins: str, level: float, seed: int) -> str:
    return f"print(lab.gallery({tau}, {margins!r}, {level}, seed={seed}).table)"


def demonstration_answer(demonstration: Demonstration) -> Iterator[Block]:
    yield demonstration.point
    yield Metrics([Metric(*figure, "") for figure in demonstration.figures])
    if not demonstration.shown:
        yield from warning_blocks(["By chance, this draw shows the point only weakly. Draw again."])


def demonstration_charts(demonstration: Demonstration) -> Iterator[Block]:
    return panels(demonstration.panels, 280)


def demonstration_script(name: str, seed: int) -> str:
    return f'print(*lab.demonstrate({name!r}, seed={seed}).figures, sep="\\n")'


def quiz(question: Question, guess: str | None) -> Iterator[Block]:
    """The clue, and once there is a guess, the answer and its reason."""
    if guess:
        yield Box(question.explain(guess), "passed" if guess == question.answer else "failed")
    if isinstance(question.clue, View):
        yield from correlograms(question.clue, with_theory=bool(guess))
    else:
        yield Row([list(panels([question.clue], 360)), []])  # a wide scatter would hide its shape


def score(questions: Sequence[Question], guesses: Sequence[str | None], number: int) -> str:
    """In round `number`, from 1. A question that is still open has None for its guess."""
    right = sum(
        guess == question.answer for question, guess in zip(questions, guesses, strict=True)
    )
    if all(guesses):
        return f"Final score: {right} of {len(questions)}"
    answered = sum(map(bool, guesses))
    so_far = f". Score: {right} of {answered}" if answered else ""
    return f"Question {number} of {len(questions)}{so_far}"


def quiz_results(questions: Sequence[Question], guesses: Sequence[str | None]) -> Iterator[Block]:
    rounds = range(1, len(questions) + 1)
    yours = pd.Series(list(map(str, guesses)), rounds)
    true = pd.Series([question.answer for question in questions], rounds)
    result = (yours == true).map({True: "Right", False: "Wrong"})
    yield tabulate("Round", {"Your answer": yours, "The model": true, "Result": result}, "Results")


def quiz_script(clue: str, seed: int) -> str:
    return (
        f"question = lab.question({clue!r}, seed={seed})\n"
        "print(question.explain(question.options[0]))"
    )


@summary.register
def _gallery_summary(gallery: Gallery) -> Iterator[Block]:
    yield from gallery_answer(gallery)
    yield from gallery_risks(gallery)


@summary.register
def _demonstration_summary(demonstration: Demonstration) -> Iterator[Block]:
    yield Heading(demonstration.title)
    yield from demonstration_answer(demonstration)


@summary.register
def _question_summary(question: Question) -> Iterator[Block]:
    """It keeps the answer to itself."""
    yield "Which model gave the clue? Pass one of these to explain() for the answer and its reason."
    options = pd.Series(question.options, range(1, len(question.options) + 1))
    yield tabulate("", {"Model": options}, "Options")
