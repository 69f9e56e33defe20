"""The inverse roots of a model's four polynomials, and the trouble that they can show."""

import numpy as np
import pandas as pd

from .._types import Array

PARTS = ("AR", "MA", "seasonal AR", "seasonal MA")
NEAR_UNIT = 1 / 1.01  # Hyndman and Khandakar's limit
_CLOSE = 0.1


def inverse_roots(factors: list[Array]) -> list[Array]:
    return [np.asarray(np.roots(factor) if factor.size > 1 else []) for factor in factors]


def table(roots: list[Array]) -> pd.DataFrame:
    rows = [
        (part, complex(root), abs(root))
        for part, own in zip(PARTS, roots, strict=True)
        for root in own
    ]
    return pd.DataFrame(rows, columns=["part", "root", "modulus"])


def near_unit(roots: Array) -> bool:
    return bool(np.any(np.abs(roots) > NEAR_UNIT))


def cancelling(roots: list[Array]) -> Array:
    """The moduli of the AR roots that have an MA root next to them."""
    moduli = []
    for ar, ma in (roots[:2], roots[2:]):
        moduli += [abs(root) for root in ar if np.any(np.abs(ma - root) < _CLOSE)]
    return np.array(moduli)


def objection(roots: list[Array], seasonally_differenced: bool) -> str:
    """Why a search should not choose this fit, if it should not.

    The likelihood has spurious peaks on the unit circle. One root there is honest: the seasonal MA
    root that undoes a seasonal difference says that the seasonal pattern is fixed.
    """
    seasonal = roots[3]
    if seasonally_differenced:
        seasonal = seasonal[np.abs(seasonal - 1) > _CLOSE]
    if near_unit(roots[1]) or near_unit(seasonal):
        return "Set aside: an MA root is on or next to the unit circle."
    if near_unit(cancelling(roots)):
        return "Set aside: an AR root next to the unit circle almost cancels an MA root."
    return ""
