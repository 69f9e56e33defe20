"""GJR-GARCH (Glosten, Jagannathan and Runkle 1993): a fall weighs gamma more than a rise."""

import numpy as np

from ..._errors import InputError
from ..._kernel import inline_kernel
from ..._types import Array
from ...laws import Law
from ...laws.internal import partial_moment
from ._base import POSITIVE_OMEGA, Bound, News, Terms, Variant, at_most_one, non_negative

GJR = 1


@inline_kernel
def gjr_news(
    e: float, sigma: float, alpha: float, gamma: float, power: float, observed: bool
) -> News:
    fall = 1.0 * (e < 0.0) if observed else 0.5
    weight = alpha + gamma * fall
    return weight * (e * e), 2.0 * weight * e, 0.0, e * e, fall * e * e, 0.0


class Gjr(Variant):
    code = GJR
    label = "GJR-GARCH"
    asymmetric = True
    equation = (
        r"\sigma_t^2 = \omega + \sum_i (\alpha_i + \gamma_i 1_{\varepsilon_{t-i} < 0})"
        r"\,\varepsilon_{t-i}^2 + \sum_j \beta_j \sigma_{t-j}^2"
    )

    def bounds(self) -> list[Bound]:
        bounds = [POSITIVE_OMEGA, *non_negative(*self.betas)]
        for alpha, gamma in zip(self.alphas, self.gammas, strict=True):
            rise = (
                f"In this fit gains add nothing to volatility: {alpha} is on its lower bound (0)."
            )
            fall = (
                f"In this fit losses add nothing to volatility: {alpha} + {gamma} is on its lower "
                "bound (0)."
            )
            bounds += [Bound({alpha: 1.0}, 0.0, rise), Bound({alpha: 1.0, gamma: 1.0}, 0.0, fall)]
        # 1/2 is gamma's weight under a symmetric law. A skewed law moves it a little, so the fit
        # also checks the exact persistence.
        weights = dict.fromkeys(self.alphas + self.betas, 1.0) | dict.fromkeys(self.gammas, 0.5)
        return [*bounds, at_most_one(weights)]

    def check(self, terms: Terms) -> None:
        super().check(terms)
        if np.any(terms.alpha + terms.gamma < -1e-12):
            raise InputError("alpha + gamma cannot be negative in GJR-GARCH.")

    def expected_news(self, terms: Terms, law: Law) -> tuple[Array, Array]:
        return terms.alpha + terms.gamma * partial_moment(law, 2), np.zeros(self.p)
