"""What a variance equation provides. The defaults are those of plain GARCH.

Every variant has the form

    s[t] = omega + sum of news(e[t-i], sigma[t-i]; alpha_i, gamma_i) + sum of beta_j·s[t-j]

where the state s is sigma^power, or log sigma² when power is 0. A variant is a compiled `news`
function and a subclass of `Variant`; the recursion, scores, forecasts and simulation are shared.

`news(e, sigma, alpha, gamma, power, observed)` returns its value and its derivatives in the first
five arguments. Before the sample `observed` is false, and e and sigma both hold the start-up
standard deviation.
"""

from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, TypeAlias

import numpy as np

from ..._errors import InputError
from ..._types import Array
from ...laws import Law

News: TypeAlias = tuple[float, float, float, float, float, float]
Linear: TypeAlias = dict[str, float]


@dataclass(frozen=True)
class Terms:
    """The coefficients of a variance equation."""

    omega: float
    alpha: Array
    gamma: Array
    beta: Array
    power: float


class Bound(NamedTuple):
    """sum of weight·parameter >= limit, and what to tell the user when a fit rests there."""

    weights: Linear
    limit: float
    message: str


_MEANINGS = {
    "mu": "mean return",
    "ar": "weight of a past return",
    "ma": "weight of a past shock in the mean",
    "in_mean": "reward for volatility",
    "omega": "constant of the variance",
    "alpha": "reaction to a shock",
    "gamma": "asymmetry between losses and gains",
    "beta": "memory of past volatility",
    "delta": "power of the volatility",
    "nu": "shape of the tails",
    "skew": "skew of the law",
}


def meaning(name: str) -> str:
    return _MEANINGS[name.rstrip("0123456789")]


def spelled(name: str) -> str:
    """A parameter as the subject of a sentence."""
    return f"The {meaning(name)} ({name})"


def lags(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{i + 1}" for i in range(count)]


def between(name: str, low: float, high: float) -> list[Bound]:
    return [
        Bound({name: 1.0}, low, f"{spelled(name)} is on its lower bound ({low:g})."),
        Bound({name: -1.0}, -high, f"{spelled(name)} is on its upper bound ({high:g})."),
    ]


def non_negative(*names: str) -> list[Bound]:
    return [
        Bound({name: 1.0}, 0.0, f"{spelled(name)} is on its lower bound (0).") for name in names
    ]


NOT_STATIONARY = "The fit is on the bound of stationarity: shocks to volatility do not die out."


def at_most_one(weights: Linear) -> Bound:
    return Bound({name: -weight for name, weight in weights.items()}, -1.0, NOT_STATIONARY)


def spread(total: float, count: int) -> Array:
    """`total` shared between lags, most of it on the first."""
    weights = 0.25 ** np.arange(count)
    return np.asarray(total * weights / (weights.sum() or 1.0))


# (alpha, beta) of the GARCH(1,1) models that the starting points resemble.
_DYNAMICS = ((0.08, 0.9), (0.03, 0.96), (0.15, 0.7), (0.2, 0.2), (0.002, 0.997))

POSITIVE_OMEGA = Bound({"omega": 1.0}, 1e-9, f"{spelled('omega')} is on its lower bound (0).")


@dataclass(frozen=True)
class Variant:
    """A variance equation of given orders. Bounds and guesses are for data of variance 1."""

    p: int
    q: int

    code: ClassVar[int]
    label: ClassVar[str]
    equation: ClassVar[str]
    asymmetric: ClassVar[bool] = False
    power: ClassVar[float | None] = 2.0  # None: estimated, as delta

    @property
    def alphas(self) -> list[str]:
        return lags("alpha", self.p)

    @property
    def gammas(self) -> list[str]:
        return lags("gamma", self.p if self.asymmetric else 0)

    @property
    def betas(self) -> list[str]:
        return lags("beta", self.q)

    @property
    def title(self) -> str:
        return f"{self.label}({self.p},{self.q})"

    def names(self) -> list[str]:
        delta = ["delta"] if self.power is None else []
        return ["omega", *self.alphas, *self.gammas, *self.betas, *delta]

    def tied(self) -> dict[str, tuple[float, Linear]]:
        """Parameters that are not estimated: a constant plus a combination of the others."""
        return {}

    def bounds(self) -> list[Bound]:
        weights = dict.fromkeys(self.alphas + self.betas, 1.0)
        return [POSITIVE_OMEGA, *non_negative(*weights), at_most_one(weights)]

    def guess(self, shock: float, memory: float) -> Terms:
        """A starting point like GARCH with alpha = `shock` and beta = `memory`."""
        alpha, beta = spread(shock, self.p), spread(memory, self.q)
        return Terms(1 - shock - beta.sum(), alpha, np.zeros(self.p), beta, 2.0)

    def guesses(self) -> list[Terms]:
        first = [self.guess(*pair) for pair in _DYNAMICS]
        if max(self.p, self.q) == 1:
            return first
        return first + [replace(t, alpha=t.alpha[::-1], beta=t.beta[::-1]) for t in first[:3]]

    def check(self, terms: Terms) -> None:
        """Refuse a user's coefficients if they can give a negative variance."""
        if min(terms.omega, *terms.alpha, *terms.beta) < 0:
            raise InputError(f"omega, alpha and beta cannot be negative in {self.label}.")

    def rescaled(self, terms: Terms, scale: float) -> Terms:
        """The same model for data multiplied by `scale`."""
        return replace(terms, omega=terms.omega * scale**terms.power)

    def published(self, terms: Terms, law: Law) -> Terms:
        """From the form that `news` uses to the form of `equation`."""
        return terms

    def internal(self, terms: Terms, law: Law) -> Terms:
        """The inverse of `published`."""
        return terms

    def expected_news(self, terms: Terms, law: Law) -> tuple[Array, Array]:
        """For each lag, the slope and constant in E[news | s] = slope·s + constant."""
        return terms.alpha, np.zeros(self.p)
