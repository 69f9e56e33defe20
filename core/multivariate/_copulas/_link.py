"""A bivariate family driven by a state s on the real line: its tau is a logistic function of s."""

import copy
import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import cache

import numpy as np
from scipy.special import expit, logit

from ..._cached import cached_property
from ..._checks import check_choice
from ..._errors import InputError
from ..._maximum import Bound
from ..._types import Array
from ...copula import Copula, CopulaFit, Student
from ...copula.internal import (
    FAMILIES,
    MAX_TAU,
    UNEQUAL_TAILS,
    Elliptical,
    Estimator,
    OneParameter,
    Unit,
)
from ._fit import DynamicCopula

_ONE_STRENGTH = [name for name in FAMILIES if name not in ("independence", *UNEQUAL_TAILS)]
REACH = 6.0
STATES = np.linspace(-REACH, REACH, 121)
_EDGE = "The dependence is at the edge of what this family can reach."
# On the first two free parameters of a state that follows its own past: its level, and beta.
STATE_BOUNDS = [
    Bound({0: 1}, 1 - REACH, _EDGE),
    Bound({0: -1}, 1 - REACH, _EDGE),
    Bound({1: 1}, 0, "beta is on its bound (0)."),
]


@cache
def _theta_curve(kind: type[OneParameter]) -> tuple[float, float, Callable[[Array], Array]]:
    """The range of tau, and theta as a function of it. Clayton's stays positive."""
    from scipy.interpolate import CubicSpline

    low, high = 0.0 if kind.name == "clayton" else kind._search[0], kind._search[1]
    angles = np.linspace(math.asinh(low), math.asinh(high), 400)
    taus = [kind(theta).tau for theta in np.clip(np.sinh(angles), low, high).tolist()]
    spline = CubicSpline(taus, angles)
    return taus[0], taus[-1], lambda tau: np.clip(np.sinh(spline(tau)), low, high)


@dataclass(frozen=True, eq=False)
class Link:
    """It works on the coordinates as the rotation turns them."""

    static: CopulaFit

    @cached_property
    def u(self) -> Unit:
        return self.static.copula._turned(self.static._rows)

    @cached_property
    def _z(self) -> Array:
        return self.u.normal

    @property
    def student(self) -> bool:
        return isinstance(self.static.copula, Student)

    @property
    def nu(self) -> float:
        return float(np.clip(getattr(self.static.copula, "nu", 8.0), 2.2, 100))

    @property
    def _curve(self) -> tuple[float, float, Callable[[Array], Array]]:
        if isinstance(self.static.copula, OneParameter):
            return _theta_curve(type(self.static.copula))
        return -MAX_TAU, MAX_TAU, lambda tau: np.sin(np.pi / 2 * tau)

    @property
    def level(self) -> float:
        """The state of the static fit."""
        low, high, _ = self._curve
        return float(logit(np.clip((self.static.copula._tau() - low) / (high - low), 0.01, 0.99)))

    def values(self, s: Array) -> tuple[Array, Array]:
        """The parameter and tau."""
        low, high, parameter = self._curve
        tau = low + (high - low) * expit(np.clip(s, -REACH, REACH))
        return parameter(tau), self.static.copula._sign * tau

    def _at(self, s: Array, nu: float) -> Copula:
        """A copula with a parameter for each state. Only its elementwise formulas work."""
        many = copy.copy(self.static.copula)
        object.__setattr__(
            many, "theta" if isinstance(many, OneParameter) else "correlation", self.values(s)[0]
        )
        if self.student:
            object.__setattr__(many, "nu", nu)
        return many

    def logpdf(self, s: Array, nu: float) -> Array:
        """Of each observation.

        `s` has a state for each, or for an elliptical family any shape that fits.
        """
        many = self._at(s, nu)
        if not isinstance(many, Elliptical):
            return many._logpdf(self.u)
        (x, y), r = many._scores(self._z), many.correlation
        joint = (
            many._radial((x * x + y * y - 2 * r * x * y) / (1 - r * r), 2) - np.log1p(-r * r) / 2
        )
        return np.asarray(joint - many._radial(x * x, 1) - many._radial(y * y, 1))

    def table(self, nu: float) -> Array:
        """The log-density with a row for each of STATES and a column for each observation."""
        if isinstance(self.static.copula, Elliptical):
            return self.logpdf(STATES[:, None], nu)
        return np.array([self.logpdf(np.array([s]), nu) for s in STATES])

    def draw(self, s: Array, nu: float, rng: np.random.Generator) -> Array:
        """Two turned rows, with a column for each state."""
        w = np.clip(rng.random((2, s.size)), 1e-15, 1 - 1e-15)
        return np.array(
            [w[0], np.clip(self._at(s, nu)._hinv(Unit.of(w[0]), Unit.of(w[1])), 1e-15, 1 - 1e-15)]
        )

    def unturned(self, steps: list[Array]) -> Array:
        """From `draw` at each step, uniforms of shape (paths, horizon, 2)."""
        u = np.transpose(steps, (2, 0, 1))
        return np.where(self.static.copula._flips, 1 - u, u)


@dataclass(frozen=True)
class PairCopula(DynamicCopula):
    _: KW_ONLY
    rotation: int = 0

    def __post_init__(self) -> None:
        check_choice("family", self.family, _ONE_STRENGTH)
        _ = self._estimator

    @property
    def _estimator(self) -> Estimator:
        return Estimator(self.family, rotation=self.rotation)

    def _link(self, static: CopulaFit) -> Link:
        if static.copula.dim > 2:
            raise InputError(
                f"This dynamic copula is for two series, not {static.copula.dim}. DccCopula takes "
                "more."
            )
        return Link(static)
