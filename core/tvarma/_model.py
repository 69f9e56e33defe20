"""The specification of a tvARMA model."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from functools import partial

import numpy as np
import pandas as pd

from .._checks import MAX_DRAWS, check_between, check_choice, check_count, check_seed, generator
from .._errors import InputError
from .._types import Progress, SeriesLike
from ..laws import Stable
from ._estimate import fit_mle, with_likelihood_covariances
from ._fit import METHODS, TvArmaFit
from ._indirect import indirect
from ._layout import Layout
from ._sample import Sample, as_values, paths, shocks_needed
from ._whittle import whittle

MAX_ORDER, MAX_DEGREE = 8, 4
INNOVATIONS = {"normal": "normal", "t": "Student", "stable": "stable"}


@dataclass(frozen=True)
class TvArma:
    """An ARMA model whose coefficients are polynomials in the rescaled time u = t / T.

    d[t] = sum of ar_j(u) d[t-j] + z[t] + sum of ma_k(u) z[t-k], where d = x - mu(u) and
    z = scale(u) e. The parameters are named after their power: ar1(u) = ar1_0 + ar1_1 u + ...

    Parameters
    ----------
    order : (int, int), default (1, 0)
        The AR and MA orders, up to 8 each.
    innovations : {"normal", "t", "stable"}, default "normal"
        The law of e. "t" has scale 1. "stable" is in S1 with scale 1/√2, which is the standard
        normal at alpha = 2.
    degree : int, default 1
        That of the polynomials, up to 4. 0 is a plain ARMA model.
    scale_degree : int, optional
        That of the scale. By default, `degree`.
    mean : {"constant", "zero", "varying"}, default "constant"
        "varying" is a polynomial too, of degree 1 at least.
    alpha, beta : float, optional
        The tail index and the skew of a stable law, if known. By default they are estimated.
    nu : float, optional
        The degrees of freedom of a Student law, if known. By default they are estimated.

    Raises
    ------
    InputError
        If a choice is unknown or out of range, or a shape does not belong to the law.

    Examples
    --------
    >>> model = tvarma.TvArma((1, 0), mean="zero", scale_degree=0)
    >>> values = model.simulate({"ar1_0": 0.8, "ar1_1": -1.2, "scale_0": 1}, 1000)
    >>> model.fit(values).constancy_test().verdict
    'The AR and MA coefficients drift.'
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
        order = tuple(check_count("An order", n, 0, MAX_ORDER) for n in self.order)
        object.__setattr__(self, "order", order)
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
        """The model in words."""
        p, q = self.order
        form = f"ARMA({p},{q})" if p and q else f"MA({q})" if q else f"AR({p})"
        if self.degree:
            form = f"tv{form}" if self.degree == 1 else f"tv{form} of degree {self.degree}"
        return f"{form}, {INNOVATIONS[self.innovations]} law"

    @property
    def min_observations(self) -> int:
        """The fewest values that `fit` takes: 8 for each estimate, and at least 50."""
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
        """Estimate the curves and the law.

        Parameters
        ----------
        data : Series or array
            Up to 200,000 values in any unit, oldest first. Gaps are NaN.
        method : {"ml", "indirect", "whittle"}, default "ml"
            Maximum likelihood, indirect inference, or Dahlhaus's block Whittle estimator.
        paths : int, default 100
            The number of simulations of indirect inference, from 20 to 10,000.
        seed : int, default 0
            For those simulations, and for the bootstrap of Whittle's standard errors.
        progress : callable, optional
            Called with the rounds of indirect inference done, and the most there can be.

        Returns
        -------
        TvArmaFit
            In the units of `data`. Its `warnings` say if it did not converge or is on a bound.

        Raises
        ------
        InputError
            If a choice is out of range, or the data are constant, too few or too many. Also if
            they are too often equal for a heavy-tailed law, or indirect inference meets an
            unstable model.
        QuantailError
            If the likelihood is not finite on them.
        """
        check_choice("method", method, METHODS)
        check_count("The number of paths", paths, 20, 10_000)
        check_seed(seed)
        sample = Sample(Layout(self), as_values(data, self.min_observations), self.order[0])
        if method == "ml":
            return TvArmaFit(self, method, sample, fit_mle(sample))
        if method == "indirect":
            check_count("The number of paths", paths, 20, MAX_DRAWS // 5 // len(sample.series))
            estimate = indirect(sample, paths, seed, progress)
        else:
            estimate = whittle(sample, seed)
        covariances = partial(with_likelihood_covariances, estimate.covariances, sample)
        return TvArmaFit(self, method, sample, estimate._replace(covariances=covariances))

    def simulate(
        self,
        params: Mapping[str, float] | pd.Series,
        n: int,
        *,
        seed: int | np.random.Generator = 0,
    ) -> pd.Series:
        """Draw one series from the model.

        Parameters
        ----------
        params : mapping or Series
            By name, as in a fit's `params`. They set the units.
        n : int
            The number of values, over which u runs from 0 to 1.
        seed : int or numpy.random.Generator, default 0
            The same seed gives the same draws.

        Returns
        -------
        Series
            `n` undated values.

        Raises
        ------
        InputError
            If the parameters are not those of the model, the scale is not positive at every
            date, or the series explodes.
        """
        layout = Layout(self)
        free = layout.read(dict(params))
        steps = shocks_needed(check_count("The length", n, 1, 10_000_000))
        shocks = layout.law(free).sample((1, steps), generator(seed))
        return pd.Series(paths(layout, free, n, shocks)[0], name="value")
