"""Standard errors: the inverse Hessian, and Bollerslev and Wooldridge's sandwich.

The Hessian differences the analytic gradient. A fit that rests on bounds is treated as held there,
so a parameter that a bound fixes has no standard error.
"""

import numpy as np

from .._inference import Precision
from .._types import Array
from ._estimate import active_bounds
from ._layout import Layout
from ._likelihood import objective, scores


def _directions(layout: Layout, free: Array, effect: Array) -> Array:
    """Rows that span the moves left open by the active bounds and felt by the likelihood."""
    identity = np.eye(free.size)
    fixed = np.vstack([layout.rows[active_bounds(layout, free)], identity[effect < 1e-12]])
    touched = np.any(fixed != 0, axis=0)
    if not touched.any():
        return identity
    _, sizes, axes = np.linalg.svd(fixed[:, touched])
    along = axes[int(np.sum(sizes > 1e-9)) :] @ identity[touched]
    return np.vstack([identity[~touched], np.where(np.abs(along) < 1e-12, 0.0, along)])


def precision(layout: Layout, free: Array, x: Array) -> Precision | None:
    """At the optimum `free` on the rescaled data `x`. None if it is not a proper maximum."""
    sample = layout.sample(x)
    terms = scores(free, sample)
    if not np.isfinite(terms).all():
        return None
    directions = _directions(layout, free, np.sum(terms**2, axis=0))
    if not directions.size:
        return Precision(free, directions, np.empty((0, 0)), terms[:, :0])
    along = terms @ directions.T
    spread = np.sqrt(np.sum(along**2, axis=0))
    directions, along = directions / spread[:, None], along / spread

    # The optimum often sits on a kink, if there are any. A step of half a standard error in the
    # mean averages over many of them, where a tiny step would measure that one.
    in_mean = np.any(directions[:, : len(layout.mean_names)] != 0, axis=1)
    steps = np.where(in_mean & layout.kinked, 0.5, 1e-3)

    def slope(move: Array) -> Array:
        gradient = np.full(free.size, np.nan)
        objective(free + move, gradient, sample)
        return gradient

    moves = list(zip(steps, directions, strict=True))
    hessian = np.array([(slope(h * d) - slope(-h * d)) / (2 * h) for h, d in moves]) @ directions.T
    # Of the two estimates of a cross term, the one from the longer step is the steadier.
    weight = steps[:, None] / (steps[:, None] + steps)
    hessian = weight * hessian + (weight * hessian).T
    if not np.isfinite(hessian).all() or np.linalg.eigvalsh(hessian)[0] <= 1e-9:
        return None
    return Precision(free, directions, hessian, along)
