"""Where each parameter sits in a vector, and the curves and the law that a vector gives."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._cached import cached_property
from .._checks import check_between
from .._errors import InputError
from .._format import listing
from .._types import Array
from ..laws import Normal, Stable
from ..laws.internal import PlainStudent, skew_shift, stable_log_density

if TYPE_CHECKING:
    from ._model import TvArma

ROOT_HALF = math.sqrt(0.5)
Shocks = Normal | PlainStudent | Stable


class Curves(NamedTuple):
    """With a row for each date."""

    mean: Array
    ar: Array
    ma: Array
    scale: Array


@dataclass(frozen=True)
class Layout:
    """The polynomials of the mean, each lag and the scale, lowest power first; then the shape.

    A free vector holds 1 / nu for nu.
    """

    model: "TvArma"

    @cached_property
    def sizes(self) -> tuple[int, int, int]:
        """The coefficients of the mean, of one lag and of the scale."""
        model = self.model
        means = {"zero": 0, "constant": 1, "varying": max(model.degree, 1) + 1}[model.mean]
        scale_degree = model.degree if model.scale_degree is None else model.scale_degree
        return means, model.degree + 1, scale_degree + 1

    @cached_property
    def lags(self) -> list[str]:
        p, q = self.model.order
        return [f"ar{j + 1}" for j in range(p)] + [f"ma{k + 1}" for k in range(q)]

    @cached_property
    def shape(self) -> list[str]:
        names = {"normal": [], "t": ["nu"], "stable": ["alpha", "beta"]}[self.model.innovations]
        return [
            name
            for name in names
            if getattr(self.model, name) is None and not (name == "beta" and self.model.alpha == 2)
        ]

    @cached_property
    def names(self) -> list[str]:
        means, terms, scales = self.sizes
        groups = [("mu", means), *((lag, terms) for lag in self.lags), ("scale", scales)]
        return [f"{name}_{power}" for name, size in groups for power in range(size)] + self.shape

    @cached_property
    def parts(self) -> tuple[slice, slice, slice]:
        """Of the mean, the lags and the scale."""
        means, terms, scales = self.sizes
        end = means + terms * len(self.lags)
        return slice(means), slice(means, end), slice(end, end + scales)

    def powers(self, u: Array) -> Array:
        return np.vander(u, max(self.sizes), increasing=True)

    def curves(self, free: Array, powers: Array) -> Curves:
        (mean, lags, scale), (means, terms, scales), p = self.parts, self.sizes, self.model.order[0]
        weights = powers[:, :terms] @ free[lags].reshape(-1, terms).T
        return Curves(
            powers[:, :means] @ free[mean],
            weights[:, :p],
            weights[:, p:],
            powers[:, :scales] @ free[scale],
        )

    def _shape(self, free: Array) -> dict[str, float]:
        """Known or estimated."""
        known = {name: getattr(self.model, name) or 0.0 for name in ("alpha", "beta", "nu")}
        estimated = zip(self.shape, free[self.parts[2].stop :].tolist(), strict=True)
        return known | {name: 1 / x if name == "nu" else x for name, x in estimated}

    def law(self, free: Array) -> Shocks:
        shape = self._shape(free)
        if self.model.innovations == "stable":
            alpha, beta = min(shape["alpha"], 2), float(np.clip(shape["beta"], -1, 1))
            return Stable(alpha, beta, ROOT_HALF, 0.0, "S1")
        return PlainStudent(shape["nu"]) if self.model.innovations == "t" else Normal()

    def log_density(self, free: Array, shocks: Array) -> Array:
        """For a search: a stable one comes from a table, wherever that is accurate."""
        if self.model.innovations == "normal":
            return -0.5 * (shocks**2 + math.log(2 * math.pi))
        if self.model.innovations == "t":
            return self.law(free).logpdf(shocks)
        alpha, beta = (self._shape(free)[name] for name in ("alpha", "beta"))
        exact = self.model.beta in (-1, 1) or (self.model.alpha or 1) < 0.9
        z = shocks / ROOT_HALF - (skew_shift(alpha, beta) if beta else 0)
        return stable_log_density(z, alpha, beta, exact) - math.log(ROOT_HALF)

    def draws(self, free: Array, size: tuple[int, int], seed: int) -> Array:
        """Shocks that move smoothly with the shape, for one seed."""
        law, rng = self.law(free), np.random.default_rng(seed)
        if isinstance(law, Stable):
            return law.sample(size, rng)
        if isinstance(law, Normal):
            return rng.standard_normal(size)
        return law.quantile(np.maximum(rng.random(size), 1e-16))

    def publish(self, free: Array) -> Array:
        return np.array(
            [1 / x if name == "nu" else x for name, x in zip(self.names, free, strict=True)]
        )

    def read(self, params: Mapping[str, float]) -> Array:
        given = dict(params)
        if set(given) != set(self.names):
            raise InputError(
                f"This model takes the parameters {listing(self.names, 40)}, not "
                f"{listing(list(given), 40)}."
            )
        values = [
            check_between(name, given[name], 0 if name == "nu" else -math.inf, math.inf)
            for name in self.names
        ]
        Stable(given.get("alpha", 2), given.get("beta", 0))
        return self.publish(np.array(values))


def largest_roots(coefficients: Array) -> Array:
    """For each row c, the modulus of the largest inverse root of 1 - c1 B - c2 B² - ..."""
    dates, order = coefficients.shape
    if order < 2:
        return np.abs(coefficients).sum(axis=1)
    companion = np.zeros((dates, order, order)) + np.eye(order, k=-1)
    companion[:, 0] = coefficients
    return np.abs(np.linalg.eigvals(companion)).max(axis=1)
