"""QGARCH (Sentana 1995), without cross products of different lags.

The recursion completes the square, alpha·(e + c)², so that Salmi's positivity condition
gamma² <= 4·alpha·omega becomes a plain bound on the constant that is left.
"""

from dataclasses import replace

import numpy as np

from ..._errors import InputError
from ..._kernel import inline_kernel
from ..._types import Array
from ...laws import Law
from ._base import POSITIVE_OMEGA, Bound, News, Terms, Variant, spelled

QGARCH = 3


@inline_kernel
def qgarch_news(
    e: float, sigma: float, alpha: float, gamma: float, power: float, observed: bool
) -> News:
    if observed:
        square, slope = (e + gamma) * (e + gamma), 2.0 * alpha * (e + gamma)
        return alpha * square, slope, 0.0, square, slope, 0.0
    square = e * e + gamma * gamma
    return alpha * square, 2.0 * alpha * e, 0.0, square, 2.0 * alpha * gamma, 0.0


class Qgarch(Variant):
    code = QGARCH
    label = "QGARCH"
    asymmetric = True
    equation = (
        r"\sigma_t^2 = \omega + \sum_i (\alpha_i \varepsilon_{t-i}^2 + \gamma_i \varepsilon_{t-i})"
        r" + \sum_j \beta_j \sigma_{t-j}^2"
    )

    def bounds(self) -> list[Bound]:
        positive = POSITIVE_OMEGA._replace(
            message=f"{spelled('omega')} is on its lower bound, the least that keeps it positive."
        )
        shifts = [
            Bound({gamma: sign}, -20.0, f"{spelled(gamma)} is on a bound of the search.")
            for gamma in self.gammas
            for sign in (1.0, -1.0)
        ]
        others = [bound for bound in super().bounds() if bound is not POSITIVE_OMEGA]
        return [positive, *others, *shifts]

    def check(self, terms: Terms) -> None:
        super().check(terms)
        with np.errstate(divide="ignore", invalid="ignore"):
            needed = np.nansum(terms.gamma**2 / (4 * terms.alpha))
        if needed > terms.omega * (1 + 1e-9):
            raise InputError("QGARCH needs gamma² <= 4·alpha·omega to keep the variance positive.")

    def rescaled(self, terms: Terms, scale: float) -> Terms:
        return replace(super().rescaled(terms, scale), gamma=terms.gamma * scale)

    def published(self, terms: Terms, law: Law) -> Terms:
        omega = terms.omega + float(terms.alpha @ terms.gamma**2)
        return replace(terms, omega=omega, gamma=2 * terms.alpha * terms.gamma)

    def internal(self, terms: Terms, law: Law) -> Terms:
        shift = terms.gamma / np.where(terms.alpha > 0, 2 * terms.alpha, 1.0)
        return replace(terms, omega=terms.omega - float(terms.alpha @ shift**2), gamma=shift)

    def expected_news(self, terms: Terms, law: Law) -> tuple[Array, Array]:
        return terms.alpha, terms.alpha * terms.gamma**2
