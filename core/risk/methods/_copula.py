"""Monte Carlo on GARCH margins joined by a copula (Charpentier 7)."""

import math
from dataclasses import KW_ONLY, dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ... import copula
from ..._checks import check_choice
from ..._types import Array
from ...copula.internal import FAMILIES, MAX_DIM
from ...multivariate.internal import as_returns, standard_scores
from ._joint_base import JointMethod, Laws, Linked, dcc_link
from ._links import Quantiles, Sampled, Spherical

ELLIPTICAL = ("gaussian", "student")
_LEAST_NU = 2.05  # scores need a variance


@dataclass(frozen=True)
class CopulaMonteCarlo(JointMethod):
    """Monte Carlo on a GARCH model for each position, with a copula that joins their shocks.

    It simulates even for one period, and has no bootstrap interval. With a single position it
    becomes `Parametric`.

    Parameters
    ----------
    model : garch.Garch, optional
        The model that is fitted to each position. By default, GJR(1,1) with a skewed Student law.
    family : str, default "student"
        A family that `copula.fit` takes, or "vine", which needs the package pyvinecopulib.
    dynamic : bool, default False
        Let the correlations follow DCC. The family must then be "gaussian" or "student".
    """

    name = "Copula Monte Carlo"
    description = (
        "Each position has its own GARCH model and law, and a copula joins their shocks. The "
        "figures are read from simulated paths. It follows the market and allows for joint "
        "crashes, and is as good as the fit of those laws."
    )
    _always_simulates = True
    _most_positions = MAX_DIM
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
        if self.dynamic:
            title = f"dynamic {title}"
        return f"Monte Carlo by the {title} copula on {self.model.label}"

    def _effort(self, positions: int, horizon: int) -> float:
        if self.family == "vine":
            return 40 * positions**2
        return positions**2 if self.dynamic and horizon > 1 else positions

    def _link(self, z: pd.DataFrame, laws: Laws) -> Linked:
        """Fit on ranks. Inverting tau is as fast for 50 positions as the likelihood for a few."""
        u = copula.pseudo_observations(as_returns(z, 1, "A dynamic copula") if self.dynamic else z)
        fit = copula.fit(u, self.family, "tau" if self.family in ELLIPTICAL else "ml")
        fitted, warnings = fit.copula, [f"Copula: {text}" for text in fit.warnings]
        if not isinstance(fitted, copula.Gaussian | copula.Student):
            return Sampled(fitted, Quantiles.of(laws()), np.corrcoef(z.to_numpy().T)), warnings
        nu = max(getattr(fitted, "nu", math.inf), _LEAST_NU)
        if not self.dynamic:
            return Spherical(fitted.matrix, nu, Quantiles.of(laws(), nu)), warnings
        ordered, places = np.sort(z.to_numpy(), axis=0).T, np.sort(u.to_numpy(), axis=0).T
        scores = partial(_rank_scores, ordered, places, nu)
        link, dcc_warnings = dcc_link(scores(z.to_numpy()), scores, nu, Quantiles.of(laws(), nu))
        return link, [*warnings, *dcc_warnings]


def _rank_scores(ordered: Array, places: Array, nu: float, rows: Array) -> Array:
    """Score each residual by where it falls among the `ordered` residuals of the fit."""
    columns = zip(rows.T, ordered, places, strict=True)
    return unit_scores(np.array([np.interp(*column) for column in columns]).T, nu)


def unit_scores(p: Array, nu: float) -> Array:
    """Quantiles of the normal or Student law with unit variance."""
    return standard_scores(np.asarray(ndtri(p), np.float64), nu)
