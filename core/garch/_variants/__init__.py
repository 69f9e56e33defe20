"""The variance equations, one a file. A new one joins `VARIANTS`, `news` and `checked_code`."""

from ..._errors import QuantailError
from ..._kernel import inline_kernel
from ._aparch import APARCH, Aparch, aparch_news
from ._base import News, Variant
from ._egarch import EGARCH, Egarch, egarch_news
from ._garch import GARCH, Ewma, Integrated, Standard, garch_news
from ._gjr import GJR, Gjr, gjr_news
from ._qgarch import QGARCH, Qgarch, qgarch_news

VARIANTS: dict[str, type[Variant]] = {
    "garch": Standard,
    "gjr": Gjr,
    "egarch": Egarch,
    "qgarch": Qgarch,
    "igarch": Integrated,
    "aparch": Aparch,
    "ewma": Ewma,
}


@inline_kernel
def news(
    code: int, e: float, sigma: float, alpha: float, gamma: float, power: float, observed: bool
) -> News:
    if code == GARCH:
        return garch_news(e, sigma, alpha, gamma, power, observed)
    if code == GJR:
        return gjr_news(e, sigma, alpha, gamma, power, observed)
    if code == EGARCH:
        return egarch_news(e, sigma, alpha, gamma, power, observed)
    if code == QGARCH:
        return qgarch_news(e, sigma, alpha, gamma, power, observed)
    return aparch_news(e, sigma, alpha, gamma, power, observed)


def checked_code(variant: Variant) -> int:
    """Refuse a code that `news` would take for APARCH. A test in the kernel costs 4% of a fit."""
    if variant.code not in (GARCH, GJR, EGARCH, QGARCH, APARCH):
        raise QuantailError(f"No variance equation is compiled for the code {variant.code}.")
    return variant.code
