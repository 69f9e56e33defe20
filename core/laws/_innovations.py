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
    """What the innovation laws share: mean 0, variance 1, and these methods.

    Each method takes a number or an array, and returns the same. `label` is the law in words.
    """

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
        """The log of the density at `z`, a number or an array. The result has its shape."""
        return self._skewed.logpdf(np.asarray(z, dtype=np.float64))[()]

    def pdf(self, z: ArrayLike) -> Array:
        """The density at `z`, a number or an array. The result has its shape."""
        return np.exp(self.logpdf(z))

    def cdf(self, z: ArrayLike) -> Array:
        """The probability of a value up to `z`, a number or an array, in the same shape."""
        return self._skewed.moment(np.asarray(z, dtype=np.float64), 0)[()]

    def quantile(self, p: ArrayLike) -> Array:
        """The value below which the law has probability `p`.

        Parameters
        ----------
        p : float or array
            Between 0 and 1.

        Returns
        -------
        float or ndarray
            In the shape of `p`.

        Raises
        ------
        InputError
            If a probability is out of range.
        """
        return self._skewed.quantile(probabilities(p))[()]

    def es(self, level: ArrayLike = 0.99) -> Array:
        """Expected shortfall, a positive loss: minus the mean below the 1 - level quantile.

        Parameters
        ----------
        level : float or array, default 0.99
            The confidence, strictly between 0 and 1.

        Returns
        -------
        float or ndarray
            In the shape of `level`.

        Raises
        ------
        InputError
            If a level is out of range.
        """
        return self._skewed.var_es(tail_levels(level))[1][()]

    def sample(self, size: int | tuple[int, ...], seed: int | np.random.Generator = 0) -> Array:
        """Independent draws from the law.

        Parameters
        ----------
        size : int or tuple of int
            Their number or shape, up to 50 million in all.
        seed : int or numpy.random.Generator, default 0
            The same seed gives the same draws.

        Returns
        -------
        ndarray
            Of shape `size`.

        Raises
        ------
        InputError
            If the size or the seed is out of range.
        """
        check_size(size)
        return self._skewed.sample(size, generator(seed))


@dataclass(frozen=True)
class Normal(Law):
    """The standard normal law.

    Examples
    --------
    >>> round(float(laws.Normal().es(0.975)), 3)
    2.338
    """

    label = "normal"
    _shape = NormalShape


@dataclass(frozen=True)
class Student(Law):
    """Student's t, scaled to variance 1.

    Parameters
    ----------
    nu : float
        The degrees of freedom, above 2.

    Raises
    ------
    InputError
        If a parameter is out of range.

    Examples
    --------
    >>> laws.Student(5).quantile([0.01, 0.95]).round(3).tolist()
    [-2.606, 1.561]
    """

    label = "Student"
    _shape = StudentShape
    nu: float


@dataclass(frozen=True)
class Ged(Law):
    """The generalised error law, scaled to variance 1.

    Parameters
    ----------
    nu : float
        The shape, between 0.1 and 100: 2 is the normal law, and 1 the Laplace.

    Raises
    ------
    InputError
        If a parameter is out of range.
    """

    label = "GED"
    _shape = GedShape
    nu: float


@dataclass(frozen=True)
class SkewNormal(Law):
    """Fernandez and Steel's skewed normal (not Azzalini's), with mean 0 and variance 1.

    Parameters
    ----------
    skew : float
        Between 0.001 and 1,000: 1 is symmetric, and below 1 leans to losses.

    Raises
    ------
    InputError
        If a parameter is out of range.
    """

    label = "skewed normal"
    _shape = NormalShape
    skew: float


@dataclass(frozen=True)
class SkewStudent(Law):
    """Fernandez and Steel's skewed Student law, with mean 0 and variance 1.

    It is R's `sstd`, and Hansen's law with lambda = (skew² - 1)/(skew² + 1).

    Parameters
    ----------
    nu : float
        The degrees of freedom, above 2.
    skew : float
        Between 0.001 and 1,000: 1 is symmetric, and below 1 leans to losses.

    Raises
    ------
    InputError
        If a parameter is out of range.
    """

    label = "skewed Student"
    _shape = StudentShape
    nu: float
    skew: float


@dataclass(frozen=True)
class SkewGed(Law):
    """Fernandez and Steel's skewed GED, with mean 0 and variance 1. It is R's `sged`.

    Parameters
    ----------
    nu : float
        The shape, between 0.1 and 100: 2 is the normal law, and 1 the Laplace.
    skew : float
        Between 0.001 and 1,000: 1 is symmetric, and below 1 leans to losses.

    Raises
    ------
    InputError
        If a parameter is out of range.
    """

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
