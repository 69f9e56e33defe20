"""The six innovation laws of Salmi 2.19, each with mean 0 and variance 1."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._cached import cached_property
from .._checks import MAX_DRAWS, check_between, check_count, generator
from .._errors import InputError
from .._types import Array
from ._skewed import Skewed
from ._symmetric import GedShape, NormalShape, Shape, StudentShape


def probabilities(p: ArrayLike) -> Array:
    values = np.asarray(p, dtype=np.float64)
    if not np.all((values >= 0) & (values <= 1)):
        raise InputError("A probability must lie between 0 and 1.")
    return values


def tail_levels(level: ArrayLike) -> Array:
    levels = probabilities(level)
    if np.any((levels == 0) | (levels == 1)):
        raise InputError("The confidence level must lie strictly between 0 and 1.")
    return levels


def check_size(size: int | tuple[int, ...]) -> None:
    sides = [check_count("The size", side, 0, MAX_DRAWS) for side in np.ravel(size).tolist()]
    check_count("The number of draws", math.prod(sides), 0, MAX_DRAWS)


@dataclass(frozen=True)
class Law:
    """What the innovation laws share. Methods take a number or an array, and return the same."""

    label: ClassVar[str]
    _shape: ClassVar[type[Shape]]

    def __post_init__(self) -> None:
        if hasattr(self, "nu"):
            limits = (2, math.inf) if self._shape is StudentShape else (0.1, 100)
            check_between(f"nu of the {self.label} law", self.nu, *limits)
        if hasattr(self, "skew"):
            check_between("skew", self.skew, 0.001, 1000)

    @cached_property
    def _skewed(self) -> Skewed:
        shape = self._shape(float(getattr(self, "nu", 2.0)))
        return Skewed(shape, float(getattr(self, "skew", 1.0)))

    def logpdf(self, z: ArrayLike) -> Array:
        return self._skewed.logpdf(np.asarray(z, dtype=np.float64))[()]

    def pdf(self, z: ArrayLike) -> Array:
        return np.exp(self.logpdf(z))

    def cdf(self, z: ArrayLike) -> Array:
        return self._skewed.moment(np.asarray(z, dtype=np.float64), 0)[()]

    def quantile(self, p: ArrayLike) -> Array:
        return self._skewed.quantile(probabilities(p))[()]

    def es(self, level: ArrayLike = 0.99) -> Array:
        """Expected shortfall, a positive loss: minus the mean below the 1 - level quantile."""
        return self._skewed.var_es(tail_levels(level))[1][()]

    def sample(self, size: int | tuple[int, ...], seed: int | np.random.Generator = 0) -> Array:
        check_size(size)
        return self._skewed.sample(size, generator(seed))


@dataclass(frozen=True)
class Normal(Law):
    label = "normal"
    _shape = NormalShape


@dataclass(frozen=True)
class Student(Law):
    """Student's t with `nu` > 2 degrees of freedom."""

    label = "Student"
    _shape = StudentShape
    nu: float


@dataclass(frozen=True)
class Ged(Law):
    """The generalised error law: `nu` = 2 is the normal, 1 the Laplace."""

    label = "GED"
    _shape = GedShape
    nu: float


@dataclass(frozen=True)
class SkewNormal(Law):
    """Fernandez-Steel skewing of the normal (not Azzalini's). `skew` < 1 leans to losses."""

    label = "skewed normal"
    _shape = NormalShape
    skew: float


@dataclass(frozen=True)
class SkewStudent(Law):
    """R's `sstd`; Hansen's law with lambda = (skew² - 1)/(skew² + 1)."""

    label = "skewed Student"
    _shape = StudentShape
    nu: float
    skew: float


@dataclass(frozen=True)
class SkewGed(Law):
    """R's `sged`."""

    label = "skewed GED"
    _shape = GedShape
    nu: float
    skew: float


LAWS: dict[str, type[Law]] = {
    "normal": Normal,
    "t": Student,
    "ged": Ged,
    "skew-normal": SkewNormal,
    "skew-t": SkewStudent,
    "skew-ged": SkewGed,
}


def partial_moment(law: Law, k: int) -> float:
    """E[Z^k; Z < 0] for k = 0, 1 or 2."""
    return float(law._skewed.moment(np.zeros(()), k))


def power_moments(law: Law, power: float) -> tuple[float, float]:
    """E[|Z|^power; Z < 0] and E[|Z|^power; Z > 0]."""
    from scipy.integrate import quad

    skewed = law._skewed
    student = isinstance(skewed.shape, StudentShape)
    decay = float(skewed.shape.nu) - power
    if student and decay <= 0:
        return math.inf, math.inf
    kink, far = float(-skewed.mean / skewed.sd), 40.0

    def side(sign: float) -> float:
        def integrand(log_z: float) -> float:
            return math.exp((power + 1) * log_z + float(law.logpdf(sign * math.exp(log_z))))

        points = [-3.0, 0.0, 1.0, 3.0] + ([math.log(sign * kink)] if sign * kink > 1e-9 else [])
        body = quad(integrand, -far, far, points=points, limit=200, epsabs=1e-11, epsrel=1e-11)[0]
        # Past `far` a Student tail is a pure power law, too slow for quadrature when nu is small.
        return body + (integrand(far) / decay if student else 0.0)

    return side(-1.0), side(1.0)
