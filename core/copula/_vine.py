"""Vine copulas, which pyvinecopulib builds from a copula for each pair."""

from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from .._errors import InputError, QuantailError
from .._types import Array
from ._base import Copula
from ._numerics import Unit

_FAMILIES = ("indep", "gaussian", "student", "clayton", "gumbel", "frank", "joe")


def _no_pairs(*_: object) -> NoReturn:
    raise InputError(
        "A vine has no closed form for one pair. Fit a family to those two series instead."
    )


@dataclass(frozen=True)
class Vine(Copula):
    """`model` is the `pyvinecopulib.Vinecop`.

    The cdf and tau come from seeded quasi-random points.
    """

    name, title = "vine", "Vine"
    model: Any = field(repr=False)
    pair = _h = _hinv = _tails = _rho = _no_pairs  # type: ignore[assignment]

    @property
    def dim(self) -> int:
        return int(self.model.dim)

    @property
    def edges(self) -> pd.DataFrame:
        """A row for each pair copula: the coordinates (from 0) that it joins and is `given`."""
        matrix, rows = self.model.matrix.astype(int) - 1, []
        for tree, copulas in enumerate(self.model.pair_copulas):
            for edge, pair in enumerate(copulas):
                joined = int(matrix[self.dim - 1 - edge, edge]), int(matrix[tree, edge])
                family = pair.family.name.replace("indep", "independence")
                given = tuple(matrix[:tree, edge].tolist())
                rows.append((tree + 1, joined, given, family, pair.rotation, pair.tau))
        return pd.DataFrame(rows, columns=["tree", "pair", "given", "family", "rotation", "tau"])

    @property
    def params(self) -> pd.Series:
        values = {
            f"tree{tree + 1}.edge{edge + 1}.{k + 1}": value
            for tree, row in enumerate(self.model.parameters)
            for edge, pair in enumerate(row)
            for k, value in enumerate(np.ravel(pair))
        }
        return pd.Series(values, dtype=float)

    def _cdf(self, u: Unit) -> Array:
        return self.model.cdf(u.p.T, 100_000, seeds=[1])

    def _logpdf(self, u: Unit) -> Array:
        return self.model.logpdf(u.p.T)

    @property
    def _uniforms(self) -> int:
        return self.dim

    def _from_uniform(self, w: Array) -> Array:
        return np.clip(self.model.inverse_rosenblatt(w.T).T, 1e-16, 1 - 2.0**-53)

    def _tau(self) -> float:
        from ._ranks import Ranks

        return float(Ranks.of(self.model.sample(20_000, True, seeds=[1]).T).taus.mean())


def fit_vine(rows: Array) -> Vine:
    """The structure by Dissmann's algorithm, and each pair's family by BIC."""
    try:
        import pyvinecopulib as library
    except ImportError:
        raise QuantailError("Vines need an extra package: pip install pyvinecopulib") from None
    families = [getattr(library.BicopFamily, name) for name in _FAMILIES]
    controls = library.FitControlsVinecop(family_set=families, selection_criterion="bic")
    return Vine(library.Vinecop.from_data(rows.T, controls))
