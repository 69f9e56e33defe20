"""The specification of a tvARMA model."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd

from .._checks import MAX_DRAWS, check_between, check_choice, check_count, check_seed, generator
from .._errors import InputError
from .._types import Array, Progress, SeriesLike
from ..laws import Stable
from ._estimate import fit_mle
from ._fit import METHODS, TvArmaFit
from ._indirect import indirect
from ._layout import Layout
from ._sample import Sample, as_values, paths, shocks_needed
from ._whittle import whittle

MAX_ORDER, MAX_DEGREE = 8, 4
INNOVATIONS = {"normal": "normal", "t": "Student", "stable": "stable"}


@dataclass(frozen=True)
class TvArma:
    """d[t] = sum of ar_j(u) d[t-j] + z[t] + sum of ma_k(u) z[t-k], at the rescaled time u = t / T.

    Here d = x - mu(u) and z = scale(u) e. Each curve is a polynomial: ar1(u) = ar1_0 + ar1_1 u +
    ...

    innovations   the law of e: "normal"; "t", with scale 1; or "stable", in S1 with scale 1/√2,
                  which is the standard normal at alpha = 2
    degree        of the polynomials; 0 is a plain ARMA model
    scale_degree  that of the scale, if it differs
    mean          "zero", "constant", or "varying" for a polynomial
    alpha, beta   of a stable law, and `nu` of a Student one, if they are known
    """

    order: tuple[int, int] = (1, 0)
    innovations: str = "normal"
    _: KW_ONLY
    degree: int = 1
    scale_degree: int | None = None
    mean: str = "constant"
    alpha: float | None = None
    beta: float | None = None
    nu: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.order, tuple | list) or len(self.order) != 2:
            raise InputError(
                f"order must be a pair of whole numbers such as (1, 0), not {self.order!r}."
            )
        object.__setattr__(
            self, "order", tuple(check_count("An order", n, 0, MAX_ORDER) for n in self.order)
        )
        check_choice("innovations", self.innovations, INNOVATIONS)
        check_choice("mean", self.mean, ["zero", "constant", "varying"])
        for degree in (self.degree, self.scale_degree or 0):
            check_count("A degree", degree, 0, MAX_DEGREE)
        for name, law in (("alpha", "stable"), ("beta", "stable"), ("nu", "t")):
            if getattr(self, name) is not None and self.innovations != law:
                raise InputError(f'{name} goes with innovations="{law}".')
        Stable(2 if self.alpha is None else self.alpha, self.beta or 0)
        if self.nu is not None:
            check_between("nu", self.nu, 0.1, 1e6)
        if self.alpha == 1 and self.beta is None:
            raise InputError("At alpha = 1, beta cannot be estimated in S1. Give its value.")

    @property
    def label(self) -> str:
        p, q = self.order
        form = f"ARMA({p},{q})" if p and q else f"MA({q})" if q else f"AR({p})"
        return (
            f"{'tv' * bool(self.degree)}{form}{f' of degree {self.degree}' * (self.degree > 1)}, "
            f"{INNOVATIONS[self.innovations]} law"
        )

    @property
    def min_observations(self) -> int:
        return max(50, 8 * len(Layout(self).names))

    def fit(
        self,
        data: SeriesLike,
        method: str = "ml",
        *,
        paths: int = 100,
        seed: int = 0,
        progress: Progress | None = None,
    ) -> TvArmaFit:
        """By "ml", by "indirect" inference on `paths` simulations, or by "whittle".

        Gaps are NaN.
        """
        check_choice("method", method, METHODS)
        check_count("The number of paths", paths, 20, 10_000)
        check_seed(seed)
        sample = Sample(Layout(self), as_values(data, self.min_observations), self.order[0])
        if method == "ml":
            return TvArmaFit(self, method, sample, fit_mle(sample))
        if method == "indirect":
            check_count("The number of paths", paths, 20, MAX_DRAWS // 5 // len(sample.series))
            found = indirect(sample, paths, seed, progress)
        else:
            found = whittle(sample, seed)

        def covariances() -> list[Array]:
            """Their own take the shocks as independent.

            They cannot be surer than the likelihood.
            """
            own = found.covariances()
            return own and own + fit_mle(sample).covariances()

        return TvArmaFit(self, method, sample, found._replace(covariances=covariances))

    def simulate(
        self,
        params: Mapping[str, float] | pd.Series,
        n: int,
        *,
        seed: int | np.random.Generator = 0,
    ) -> pd.Series:
        """`n` values, over which u runs from 0 to 1."""
        layout = Layout(self)
        free = layout.read(dict(params))
        shocks = layout.law(free).sample(
            (1, shocks_needed(check_count("The length", n, 1, 10_000_000))), generator(seed)
        )
        return pd.Series(paths(layout, free, n, shocks)[0], name="value")
