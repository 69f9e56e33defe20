"""EGARCH (Nelson 1991). alpha is the size effect and gamma the sign effect; rugarch swaps them.

The recursion centres |z| on its mean under the normal law, which keeps it apart from the law. The
published omega is that of Nelson's equation, centred on E|z| under the fitted law.
"""

import math
from dataclasses import replace

import numpy as np

from ..._kernel import inline_kernel
from ..._types import Array
from ...laws import Law
from ...laws.internal import partial_moment
from ._base import Bound, News, Terms, Variant, at_most_one, non_negative

EGARCH = 2
_CENTRE = math.sqrt(2 / math.pi)


@inline_kernel
def egarch_news(
    e: float, sigma: float, alpha: float, gamma: float, power: float, observed: bool
) -> News:
    if not observed:
        return 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    z = e / sigma
    size = abs(z) - _CENTRE
    d_e = (alpha * math.copysign(1.0, z) + gamma) / sigma
    return alpha * size + gamma * z, d_e, -d_e * z, size, z, 0.0


class Egarch(Variant):
    code = EGARCH
    label = "EGARCH"
    asymmetric = True
    power = 0.0
    equation = (
        r"\log\sigma_t^2 = \omega + \sum_i \big[\alpha_i (|z_{t-i}| - E|z|)"
        r" + \gamma_i z_{t-i}\big] + \sum_j \beta_j \log\sigma_{t-j}^2"
    )

    def bounds(self) -> list[Bound]:
        if not self.q:
            return []
        return [*non_negative(*self.betas), at_most_one(dict.fromkeys(self.betas, 1.0))]

    def guess(self, shock: float, memory: float) -> Terms:
        terms = super().guess(shock, shock + memory)
        return replace(terms, omega=0.0, alpha=1.5 * terms.alpha, power=0.0)

    def check(self, terms: Terms) -> None:
        """Any coefficients give a positive variance."""

    def rescaled(self, terms: Terms, scale: float) -> Terms:
        return replace(terms, omega=terms.omega + 2 * math.log(scale) * (1 - terms.beta.sum()))

    def published(self, terms: Terms, law: Law) -> Terms:
        return replace(terms, omega=terms.omega + self.expected_news(terms, law)[1].sum())

    def internal(self, terms: Terms, law: Law) -> Terms:
        return replace(terms, omega=terms.omega - self.expected_news(terms, law)[1].sum())

    def expected_news(self, terms: Terms, law: Law) -> tuple[Array, Array]:
        return np.zeros(self.p), terms.alpha * (-2 * partial_moment(law, 1) - _CENTRE)
