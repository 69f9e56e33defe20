"""Monte Carlo on GARCH margins joined by a copula (Charpentier 7)."""

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ... import copula
from ..._checks import check_choice
from ..._types import Array
from ...copula._base import MAX_DIM
from ...copula._families import FAMILIES
from ...copula._numerics import student_scores
from ...multivariate._scales import as_returns
from ._base import Method
from ._joint_base import JointMethod, Laws, Linked, dcc_link
from ._links import Quantiles, Sampled, Spherical
from ._parametric import Parametric

ELLIPTICAL = ("gaussian", "student")
_LEAST_NU = 2.05  # scores need a variance


@dataclass(frozen=True)
class CopulaMonteCarlo(JointMethod):
    """`family` is that of a copula, or "vine".

    With `dynamic`, a Gaussian or Student copula's correlations follow DCC.
    """

    name = "Copula Monte Carlo"
    description = (
        "Each position has its own GARCH model and law, and a copula joins their shocks. The "
        "figures are read from simulated paths. It follows the market and allows for joint "
        "crashes, and is as good as the fit of those laws."
    )
    _always_simulates = True
    family: str = "student"
    _: KW_ONLY
    dynamic: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice(
            "The family of a dynamic copula" if self.dynamic else "family",
            self.family,
            ELLIPTICAL if self.dynamic else [*FAMILIES, "vine"],
        )

    @property
    def label(self) -> str:
        title = FAMILIES[self.family].title if self.family in FAMILIES else "vine"
        return f"Monte Carlo by the {'dynamic ' * self.dynamic}{title} copula on {self.model.label}"

    @property
    def _alone(self) -> Method:
        return Parametric(self.model)

    @property
    def _most(self) -> float:
        return MAX_DIM

    def _effort(self, positions: int, horizon: int) -> float:
        return positions * (
            40 * positions
            if self.family == "vine"
            else positions
            if self.dynamic and horizon > 1
            else 1
        )

    def _link(self, z: pd.DataFrame, laws: Laws) -> Linked:
        """On ranks. Inverting tau is as fast for 50 positions as the likelihood is for a few."""
        u = copula.pseudo_observations(as_returns(z, 1, "A dynamic copula") if self.dynamic else z)
        fit = copula.fit(u, self.family, "tau" if self.family in ELLIPTICAL else "ml")
        found, doubts = fit.copula, [f"Copula: {text}" for text in fit.warnings]
        if not isinstance(found, copula.Gaussian | copula.Student):
            return Sampled(found, Quantiles.of(laws()), np.corrcoef(z.to_numpy().T)), doubts
        nu = max(getattr(found, "nu", math.inf), _LEAST_NU)
        if not self.dynamic:
            return Spherical(found.matrix, nu, Quantiles.of(laws(), nu)), doubts
        ordered, places = np.sort(z.to_numpy(), axis=0).T, np.sort(u.to_numpy(), axis=0).T

        def scores(rows: Array) -> Array:
            """By where each residual falls among those of the fit."""
            p = np.array([np.interp(*one) for one in zip(rows.T, ordered, places, strict=True)]).T
            return unit_scores(p, nu)

        link, more = dcc_link(scores(z.to_numpy()), scores, nu, Quantiles.of(laws(), nu))
        return link, [*doubts, *more]


def unit_scores(p: Array, nu: float) -> Array:
    """Quantiles of the normal or Student law with unit variance."""
    normal = np.asarray(ndtri(p), np.float64)
    return normal if math.isinf(nu) else student_scores(nu, normal) * math.sqrt(1 - 2 / nu)
