"""A model's parameters in their three forms, and the conversions between them.

*free*       what the optimiser moves, for data of variance 1
*theta*      the vector that the kernels read; linear in the free parameters
*published*  what the user sees: named, in the data's units, in the form of the printed equation
"""

import math
from collections.abc import Mapping
from dataclasses import fields

import numpy as np
import pandas as pd

from .._checks import check_between
from .._errors import InputError
from .._format import listing
from .._types import Array
from ..laws import Law
from ..laws.internal import GED
from . import _recursion as slots
from ._likelihood import Sample, new_sample
from ._recursion import Form
from ._variants import checked_code
from ._variants._base import Bound, Terms, Variant, between, lags

PREMIUMS = {
    None: slots.NO_PREMIUM,
    "variance": slots.VARIANCE,
    "std": slots.STD,
    "log-variance": slots.LOG_VARIANCE,
}
_ROOT = 0.9999


def _root_bounds(names: list[str], sign: float, part: str) -> list[Bound]:
    """The linear conditions for roots outside the unit circle. Up to order 2 they suffice."""
    if not names:
        return []
    message = f"The {part} part has a root on the unit circle."
    sides = [{name: -sign * b ** (i + 1) for i, name in enumerate(names)} for b in (1.0, -1.0)]
    sides += [{names[-1]: 1.0}, {names[-1]: -1.0}] if len(names) > 1 else []
    return [Bound(weights, -_ROOT, message) for weights in sides]


class Layout:
    def __init__(
        self,
        variant: Variant,
        law: type[Law],
        constant: bool,
        arma: tuple[int, int],
        in_mean: str | None,
        backcast: bool,
    ) -> None:
        self.variant, self.law_type = variant, law
        self.ars, self.mas = lags("ar", arma[0]), lags("ma", arma[1])
        self.law_names = [field.name for field in fields(law)]
        level, premium = ["mu"] if constant else [], ["in_mean"] if in_mean else []
        self.mean_names = level + self.ars + self.mas + premium
        self.names = self.mean_names + variant.names() + self.law_names
        self.index = pd.Index(self.names)
        flags = int(variant.power is None), int(constant), int(backcast)
        sizes = *arma, variant.p, variant.q
        self.form = Form(checked_code(variant), law._shape.code, PREMIUMS[in_mean], *sizes, *flags)
        self.depth = max(sizes)
        # |e|, in the equation or in the law, puts a kink in the likelihood at every observation.
        self.kinked = variant.power != 2.0 or law._shape.code == GED

        order = ["mu", "in_mean", "omega", "delta", "start", "nu", "skew", *self.ars, *self.mas]
        order += variant.alphas + lags("gamma", variant.p) + variant.betas
        self.slot = {name: i for i, name in enumerate(order)}
        self.size = len(order)
        first, p = self.slot["alpha1"], variant.p
        self._alpha, self._gamma = slice(first, first + p), slice(first + p, first + 2 * p)
        self._beta = slice(first + 2 * p, None)

        tied = variant.tied()
        self.free = [name for name in self.names if name not in tied]
        self.free_slots = [self.slot[name] for name in self.free]
        self.base = np.zeros(self.size)
        self.base[slots.POWER] = variant.power or 0.0
        self.basis = np.eye(self.size)[self.free_slots]
        for name, (offset, weights) in tied.items():
            self.base[self.slot[name]] = offset
            for other, weight in weights.items():
                self.basis[self.free.index(other), self.slot[name]] = weight

        self.bounds = self._bounds()
        matrix = np.zeros((len(self.bounds), self.size))
        for row, bound in zip(matrix, self.bounds, strict=True):
            row[[self.slot[name] for name in bound.weights]] = list(bound.weights.values())
        self.rows = matrix @ self.basis.T
        self.limits = np.array([bound.limit for bound in self.bounds]) - matrix @ self.base

    def _bounds(self) -> list[Bound]:
        bounds = _root_bounds(self.ars, 1.0, "AR") + _root_bounds(self.mas, -1.0, "MA")
        bounds += self.variant.bounds()
        if search := self.law_type._shape.search:
            low, _, high = search
            heavy = f"The tails are too heavy for this law: nu is on its lower bound ({low:g})."
            light = f"The tails are too light for this law: nu is on its upper bound ({high:g})."
            bounds += [Bound({"nu": -1.0}, -1 / low, heavy), Bound({"nu": 1.0}, 1 / high, light)]
        return bounds + (between("skew", 0.1, 10.0) if "skew" in self.law_names else [])

    def theta(self, free: Array) -> Array:
        return self.base + free @ self.basis

    def sample(self, x: Array) -> Sample:
        return new_sample(self.form, self.base, self.basis, x)

    def terms(self, theta: Array) -> Terms:
        lagged = theta[self._alpha], theta[self._gamma], theta[self._beta]
        return Terms(float(theta[slots.OMEGA]), *lagged, float(theta[slots.POWER]))

    def with_terms(self, theta: Array, terms: Terms) -> Array:
        theta = theta.copy()
        theta[slots.OMEGA], theta[slots.POWER] = terms.omega, terms.power
        theta[self._alpha], theta[self._gamma] = terms.alpha, terms.gamma
        theta[self._beta] = terms.beta
        return theta

    def law(self, theta: Array) -> Law:
        tail, skew = float(theta[slots.TAIL]), float(theta[slots.SKEW])
        return self.law_type(*(1 / tail if name == "nu" else skew for name in self.law_names))

    def rescaled(self, theta: Array, scale: float) -> Array:
        """The same model for data multiplied by `scale`."""
        theta = self.with_terms(theta, self.variant.rescaled(self.terms(theta), scale))
        theta[slots.MU] *= scale
        if self.form.premium == slots.VARIANCE:
            theta[slots.IN_MEAN] /= scale
        elif self.form.premium == slots.LOG_VARIANCE:
            theta[slots.IN_MEAN] *= scale
            theta[slots.MU] -= theta[slots.IN_MEAN] * 2 * math.log(scale)
        return theta

    def publish(self, theta: Array) -> Array:
        shown = self.with_terms(theta, self.variant.published(self.terms(theta), self.law(theta)))
        if "nu" in self.law_names:
            shown[slots.TAIL] = 1 / shown[slots.TAIL]
        return shown[[self.slot[name] for name in self.names]]

    def read(self, params: Mapping[str, float] | pd.Series) -> Array:
        """theta from a user's published parameters. Those that others fix may be left out."""
        given = {str(name): value for name, value in dict(params).items()}
        if unknown := [name for name in given if name not in self.names]:
            raise InputError(
                f"This model has no parameter {listing(unknown)}: it takes {', '.join(self.names)}."
            )
        if missing := [name for name in self.free if name not in given]:
            raise InputError(f"No value is given for {listing(missing, len(missing))}.")
        values = {name: check_between(name, given[name], -1e200, 1e200) for name in given}
        theta = self.theta(np.array([values[name] for name in self.free]))
        for name, value in values.items():
            if not math.isclose(value, implied := theta[self.slot[name]], abs_tol=1e-9):
                raise InputError(f"{name} must be {implied:g} in this model, not {value:g}.")
        law = self.law_type(*(values[name] for name in self.law_names))
        if "nu" in values:
            theta[slots.TAIL] = 1 / values["nu"]
        self.variant.check(self.terms(theta))
        return self.with_terms(theta, self.variant.internal(self.terms(theta), law))
