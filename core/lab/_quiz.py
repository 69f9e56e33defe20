"""Guess the model."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtri

from .._checks import check_choice, generator
from .._display import Displayed
from ._pairs import at_tau
from ._panel import Panel, cloud_of
from ._process import Process
from ._simulation import View

# For each answer: the process, the range of the size of each setting, and what gives it away.
_SERIES: dict[str, tuple[str, dict[str, tuple[float, float]], str]] = {
    "White noise": (
        "white-noise",
        {},
        "No bar stands far outside the band, in the ACF or in the PACF.",
    ),
    "AR(1)": (
        "ar",
        {"ar1": (0.6, 0.85)},
        (
            "The ACF fades step by step, with alternating signs if the coefficient is negative, "
            "and the PACF stops after one lag."
        ),
    ),
    "AR(2)": (
        "ar",
        {"ar1": (0.7, 1.1), "ar2": (-0.65, -0.45)},
        "The ACF fades in waves, and the PACF stops after two lags.",
    ),
    "MA(1)": ("ma", {"ma1": (0.6, 0.85)}, "The ACF stops after one lag, and the PACF fades."),
    "MA(2)": (
        "ma",
        {"ma1": (0.7, 1.0), "ma2": (0.6, 0.8)},
        "The ACF stops after two lags, and the PACF fades in waves.",
    ),
    "ARMA(1,1)": (
        "arma",
        {"ar1": (0.65, 0.8), "ma1": (0.6, 0.8)},
        "Neither stops: the ACF and the PACF both fade.",
    ),
    "Seasonal AR": (
        "seasonal",
        {"ar1": (0, 0), "sar1": (0.6, 0.8)},
        "The ACF peaks at lags 12 and 24, and the PACF only at 12.",
    ),
    "Random walk": (
        "ar",
        {"ar1": (1, 1)},
        "The ACF starts near 1 and falls slowly, in a nearly straight line.",
    ),
}
_COPULAS = {
    "Gaussian": (
        "gaussian",
        "The cloud is an ellipse, and both its ends are as loose as its middle.",
    ),
    "Student": (
        "student",
        "Both ends are pointed, and a few points lie far out in the two other corners.",
    ),
    "Clayton": (
        "clayton",
        (
            "The cloud narrows sharply at the lower left and fans out at the upper right: falls "
            "come together."
        ),
    ),
    "Gumbel": (
        "gumbel",
        (
            "The cloud narrows at the upper right and is looser at the lower left: rises come "
            "together."
        ),
    ),
    "Frank": (
        "frank",
        (
            "The cloud is tight in the middle and fans out at both ends: extremes are nearly "
            "independent."
        ),
    ),
}


@dataclass(frozen=True, eq=False)
class Question(Displayed):
    """A hidden model to guess, from `question`.

    Attributes
    ----------
    clue
        A series, whose `values` give the correlogram; or a scatter for `charts.panel`.
    options : tuple of str
        The models to choose from.
    answer : str
        The option that the clue comes from.
    """

    clue: View | Panel = field(repr=False)
    options: tuple[str, ...]
    answer: str
    _truth: str = field(repr=False)
    _signs: dict[str, str] = field(repr=False)

    def explain(self, guess: str) -> str:
        """Say whether a guess is right, and what gives the answer away.

        Parameters
        ----------
        guess : str
            One of `options`.

        Returns
        -------
        str
            Sentences that begin with "Right." or "No."

        Raises
        ------
        InputError
            If the guess is not among the options.
        """
        check_choice("The guess", guess, self.options)
        reason = f"It is {self.answer}{self._truth}. {self._signs[self.answer]}"
        if guess == self.answer:
            return f"Right. {reason}"
        sign = self._signs[guess]
        return f"No. {reason} With {guess}, {sign[0].lower()}{sign[1:]}"


def _correlogram(rng: np.random.Generator) -> Question:
    answer = list(_SERIES)[rng.integers(len(_SERIES))]
    name, ranges, _ = _SERIES[answer]
    settings = {knob: round(float(rng.uniform(*ends)), 2) for knob, ends in ranges.items()}
    if name != "seasonal" and answer != "Random walk" and rng.random() < 0.4:  # the mirror image
        settings = {knob: -value if knob[-1] == "1" else value for knob, value in settings.items()}
    clue = Process(name, settings).simulate(1000, rng).views["Values"]
    given = " and ".join(f"{knob} = {value}" for knob, value in settings.items() if value)
    signs = {option: sign for option, (_, _, sign) in _SERIES.items()}
    return Question(clue, tuple(signs), answer, f", with {given}" if given else "", signs)


def _scatter(rng: np.random.Generator) -> Question:
    answer = list(_COPULAS)[rng.integers(len(_COPULAS))]
    tau = round(float(rng.uniform(0.5, 0.7)), 2)
    u = at_tau(_COPULAS[answer][0], tau, 2.5).sample(2500, rng)
    clue = cloud_of("A hidden copula, with normal margins", ndtri(u), "series")
    signs = {option: sign for option, (_, sign) in _COPULAS.items()}
    return Question(clue, tuple(signs), answer, f", with a tau of {tau}", signs)


CLUES: dict[str, Callable[[np.random.Generator], Question]] = {
    "correlogram": _correlogram,
    "copula": _scatter,
}


def question(clue: str = "correlogram", seed: int = 0) -> Question:
    """Draw a model at random, and a clue from which to guess it.

    Parameters
    ----------
    clue : {"correlogram", "copula"}, default "correlogram"
        Guess a time-series model from its correlogram, or a copula from its scatter.
    seed : int, default 0
        The same seed gives the same question.

    Returns
    -------
    Question

    Raises
    ------
    InputError
        If the clue is of neither kind.

    Examples
    --------
    >>> question = lab.question("copula")
    >>> question.explain(question.answer).startswith("Right.")
    True
    """
    check_choice("The clue", clue, CLUES)
    return CLUES[clue](generator(seed))
