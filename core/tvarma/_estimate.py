"""The estimate that each method returns, and maximum likelihood."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .._maximum import Bound, Optimum, Problem
from .._types import Array
from ..laws.internal import ALPHA_LIMITS, shape_bounds
from ._layout import Layout
from ._sample import Sample
from ._student import TAIL_LIMITS, first_fits

_LEAST_SKEWED_ALPHA = 1.05  # in S1, a skewed law runs off to infinity as alpha falls to 1


class Estimate(NamedTuple):
    """`covariances` gives one or more of the free vector. Inference takes the most cautious."""

    free: Array
    converged: bool
    warnings: tuple[str, ...]
    covariances: Callable[[], list[Array]]


def least_alpha(layout: Layout) -> float:
    return ALPHA_LIMITS[0] if layout.model.beta == 0 else _LEAST_SKEWED_ALPHA


def scale_bounds(layout: Layout) -> list[Bound]:
    places = range(layout.parts[2].start, layout.parts[2].stop)
    said = "The scale falls to zero at some date: lower its degree."
    return [
        Bound({place: u**i for i, place in enumerate(places)}, 1e-4, said)
        for u in np.linspace(0, 1, 2 * len(places) - 1 - (len(places) == 2))
    ]


def bounds(layout: Layout) -> list[Bound]:
    place = {name: layout.names.index(name) for name in layout.shape}
    limits = scale_bounds(layout)
    limits += shape_bounds(place.get("alpha"), place.get("beta"), least_alpha(layout))
    if "nu" in place:
        said = "The degrees of freedom are on their bound"
        limits += [
            Bound({-1: 1}, TAIL_LIMITS[0], f"{said} (200): the law is normal in effect."),
            Bound({-1: -1}, -TAIL_LIMITS[1], f"{said} (0.5)."),
        ]
    return limits


def from_student(layout: Layout, student: Array) -> Array:
    """A start for this model, from the Student fit."""
    free, tail = student[:-1].copy(), student[-1]
    alpha = np.interp(tail, [0.005, 0.1, 0.26, 0.54, 1, 2], [1.99, 1.93, 1.75, 1.4, 1, 0.6])
    shape = {"nu": tail, "beta": 0.0, "alpha": alpha.clip(least_alpha(layout) + 0.03)}
    if layout.model.innovations == "stable":
        free[layout.parts[2]] *= np.interp(tail, [0, 0.54, 1], [1, 1.24, 1.41])
    return np.r_[free, [shape[name] for name in layout.shape]]


def student_tail(layout: Layout) -> float | None:
    """1 / nu of the Student model, if that is not estimated."""
    model = layout.model
    return 1e-6 if model.innovations == "normal" else 1 / model.nu if model.nu else None


def starts(sample: Sample) -> list[Array]:
    """Nearly cancelling AR and MA terms form a ridge, with optima anywhere along it."""
    layout = sample.layout
    return [from_student(layout, fit) for fit in first_fits(sample, student_tail(layout))]


def unpublished(free: Array) -> dict[str, float]:
    """For a `Problem`: a fit names its parameters through its layout."""
    return {}


def _covariances(optimum: Optimum) -> list[Array]:
    """The classical one and the sandwich, which a few huge shocks can make too small."""
    if (precision := optimum.precision) is None:
        return []
    response = np.linalg.solve(precision.hessian, precision.directions)
    spread = precision.scores @ response
    return [precision.directions.T @ response, spread.T @ spread]


def fit_mle(sample: Sample) -> Estimate:
    optimum = Problem(sample.terms, unpublished, bounds(sample.layout)).solve(starts(sample))
    covariances = partial(_covariances, optimum)
    return Estimate(optimum.free, optimum.converged, optimum.warnings, covariances)


def with_likelihood_covariances(own: Callable[[], list[Array]], sample: Sample) -> list[Array]:
    """Another method's own take the shocks as independent, and cannot be surer than these."""
    matrices = own()
    return matrices and matrices + fit_mle(sample).covariances()
