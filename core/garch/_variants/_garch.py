"""ARCH (Engle 1982), GARCH (Bollerslev 1986), and its two integrated cases."""

from dataclasses import dataclass

from ..._kernel import inline_kernel
from ._base import POSITIVE_OMEGA, Bound, Linear, News, Terms, Variant, non_negative

GARCH = 0


@inline_kernel
def garch_news(
    e: float, sigma: float, alpha: float, gamma: float, power: float, observed: bool
) -> News:
    return alpha * (e * e), 2.0 * alpha * e, 0.0, e * e, 0.0, 0.0


class Standard(Variant):
    code = GARCH
    label = "GARCH"
    equation = (
        r"\sigma_t^2 = \omega + \sum_i \alpha_i \varepsilon_{t-i}^2"
        r" + \sum_j \beta_j \sigma_{t-j}^2"
    )

    @property
    def title(self) -> str:
        return super().title if self.q else f"ARCH({self.p})"


class Integrated(Variant):
    code = GARCH
    label = "IGARCH"
    equation = Standard.equation + r", \quad \sum_i \alpha_i + \sum_j \beta_j = 1"

    def tied(self) -> dict[str, tuple[float, Linear]]:
        return {self.betas[-1]: (1.0, dict.fromkeys(self.alphas + self.betas[:-1], -1.0))}

    def bounds(self) -> list[Bound]:
        return [POSITIVE_OMEGA, *non_negative(*self.alphas, *self.betas)]


@dataclass(frozen=True)
class Ewma(Integrated):
    """RiskMetrics: beta1 is the decay and alpha1 its complement."""

    decay: float | None = None

    label = "EWMA"
    equation = r"\sigma_t^2 = (1 - \beta_1)\,\varepsilon_{t-1}^2 + \beta_1 \sigma_{t-1}^2"

    @property
    def title(self) -> str:
        return self.label if self.decay is None else f"EWMA({self.decay:g})"

    def names(self) -> list[str]:
        return ["alpha1", "beta1"]

    def tied(self) -> dict[str, tuple[float, Linear]]:
        if self.decay is None:
            return super().tied()
        return {"alpha1": (1 - self.decay, {}), "beta1": (self.decay, {})}

    def bounds(self) -> list[Bound]:
        floor = Bound({"beta1": 1.0}, 0.01, "The decay is on its lower bound (0.01).")
        return [*non_negative("alpha1"), floor] if self.decay is None else []

    def guess(self, shock: float, memory: float) -> Terms:
        return super().guess(shock, 1 - shock)
