"""Simulating a fitted tvARMA model past its last date."""

import numpy as np

from .._checks import check_choice, check_simulation, generator
from .._errors import InputError
from .._types import Array
from ._layout import largest_roots
from ._recursion import unfold
from ._sample import Sample

BEYOND = {
    "hold": "Past the last date, every coefficient, the mean and the scale keep their last value.",
    "extend": (
        "Past the last date, the coefficients, the mean and the scale follow their polynomials."
    ),
}


def futures(
    sample: Sample,
    free: Array,
    past: tuple[Array, Array],
    horizon: int,
    paths: int,
    beyond: str,
    seed: int | np.random.Generator,
) -> Array:
    """A row for each path. `past` has the shocks and the deviations, in the units of `free`."""
    check_simulation(horizon, paths)
    check_choice("beyond", beyond, BEYOND)
    layout, n, depth = sample.layout, len(sample.x), max(sample.layout.model.order)
    u = np.arange(n + 1 - depth, n + 1 + horizon) / n
    curves = layout.curves(free, layout.powers(u if beyond == "extend" else np.minimum(u, 1)))
    if beyond == "extend" and (curves.scale.min() <= 0 or largest_roots(curves.ar).max() >= 1):
        raise InputError(
            "Extended this far, the scale reaches zero or the model is unstable. Hold the "
            "coefficients, or forecast less far."
        )
    z, d = (part[n - depth :] for part in past)
    drawn = curves.scale[depth:] * layout.law(free).sample((paths, horizon), generator(seed))
    shocks = np.hstack([np.tile(z, (paths, 1)), drawn])
    return (curves.mean + unfold(shocks, curves.ar, curves.ma, d))[:, depth:]
