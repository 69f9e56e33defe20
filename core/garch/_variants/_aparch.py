"""APARCH (Ding, Granger and Engle 1993): the power of sigma is estimated, as delta."""

import math
from dataclasses import replace

import numpy as np

from ..._errors import InputError
from ..._kernel import inline_kernel
from ..._types import Array
from ...laws import Law
from ...laws.internal import power_moments
from ._base import POSITIVE_OMEGA, Bound, News, Terms, Variant, at_most_one, between, non_negative

APARCH = 4


@inline_kernel
def aparch_news(
    e: float, sigma: float, alpha: float, gamma: float, power: float, observed: bool
) -> News:
    signed = e if observed else 0.0
    shock = abs(e) - gamma * signed
    if not shock > 0.0:
        return 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    log_shock = math.log(shock)
    raised = math.exp(power * log_shock)
    value = alpha * raised
    return value, power * value / e, 0.0, raised, -power * value * signed / shock, value * log_shock


class Aparch(Variant):
    code = APARCH
    label = "APARCH"
    asymmetric = True
    power = None
    equation = (
        r"\sigma_t^\delta = \omega + \sum_i \alpha_i (|\varepsilon_{t-i}|"
        r" - \gamma_i \varepsilon_{t-i})^\delta + \sum_j \beta_j \sigma_{t-j}^\delta"
    )

    def bounds(self) -> list[Bound]:
        # The persistence is not linear in the parameters: the fit checks it afterwards.
        bounds = [POSITIVE_OMEGA, *non_negative(*self.betas), *between("delta", 0.05, 4.0)]
        for alpha, gamma in zip(self.alphas, self.gammas, strict=True):
            bounds += between(alpha, 0.0, 1.0) + between(gamma, -0.9999, 0.9999)
        return [*bounds, at_most_one(dict.fromkeys(self.betas, 1.0))] if self.q else bounds

    def guess(self, shock: float, memory: float) -> Terms:
        return replace(super().guess(shock, memory), power=1.5)

    def guesses(self) -> list[Terms]:
        plain = super().guesses()
        leaning = [(0.9, 1.0), (0.9, 0.5), (-0.9, 0.5)]
        return plain + [
            replace(terms, gamma=terms.gamma + gamma, power=power)
            for terms in (plain[0], plain[3])
            for gamma, power in leaning
        ]

    def check(self, terms: Terms) -> None:
        super().check(terms)
        if terms.power <= 0 or np.any(np.abs(terms.gamma) > 1):
            raise InputError("APARCH needs a positive delta, and gamma between -1 and 1.")

    def expected_news(self, terms: Terms, law: Law) -> tuple[Array, Array]:
        falls, rises = power_moments(law, terms.power)
        with np.errstate(invalid="ignore"):
            mean = (1 + terms.gamma) ** terms.power * falls
            mean += (1 - terms.gamma) ** terms.power * rises
            return np.where(terms.alpha > 0, terms.alpha * mean, 0.0), np.zeros(self.p)
