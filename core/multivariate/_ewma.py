"""The exponentially weighted covariance, with one decay or one a series (Charpentier 4.2)."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd

from .._checks import check_between, check_count
from .._errors import InputError
from .._maximum import Bound, Problem
from .._types import Array
from ._bekk_recursion import BekkRecursion
from ._dynamics import Dynamics
from ._models import CovarianceModel, Parts, pairs_of
from ._scalar import Scalar
from ._scales import Scales
from ._student import nu_of, tail_bounds, tail_params, tail_start

_MOST_DECAYS = 20
_STARTS = (0.9, 0.96, 0.99, 0.998)


@dataclass(frozen=True, eq=False)
class _Likelihood:
    """The free parameters are the decays, unless they are `given`, and maybe 1 / nu."""

    names: list[str]
    given: Array | None
    start: Array
    x: Array
    student: bool

    def decays(self, free: Array) -> Array:
        return free[: len(self.names)] if self.given is None else self.given

    def build(self, free: Array) -> Dynamics:
        decays = self.decays(free)
        if decays.size == 1:
            return Scalar("covariance", self.start, 1 - float(decays[0]), float(decays[0]))
        shock, memory, zero = np.diag((1 - decays) ** 0.5), np.diag(decays**0.5), 0 * self.start
        return BekkRecursion(self.start, zero, shock, memory, zero)

    def terms(self, free: Array) -> Array:
        return self.build(free).run(self.x).terms(nu_of(free, self.student))

    def publish(self, free: Array) -> dict[str, float]:
        decays = dict(zip(self.names, self.decays(free).tolist(), strict=True))
        return decays | tail_params(free, self.student)


@dataclass(frozen=True)
class Ewma(CovarianceModel):
    """H[t+1] = (1 - decay) e e' + decay H[t], from the sample covariance.

    With a decay for each series, each variance is that series' own EWMA. A covariance takes the
    geometric means of the two series' weights, which keeps the matrix positive definite.

    Parameters
    ----------
    decay : float, tuple of float or None, default 0.94
        Strictly between 0.5 and 1: one for all the series, or one for each in column order. None
        estimates it.
    by_series : bool, default False
        With `decay=None`, estimate one for each series. There can then be up to 20.
    law : {"normal", "t", "skew-t"}, default "normal"
        The law of the joint shocks.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> returns = data.sample("eustockmarkets").returns()[["DAX", "FTSE"]]
    >>> list(multivariate.Ewma(None, by_series=True).fit(returns).params.index)
    ['decay[DAX]', 'decay[FTSE]']
    """

    decay: float | tuple[float, ...] | None = 0.94
    _: KW_ONLY
    by_series: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.decay, list | tuple):
            decays = tuple(check_between("decay", decay, 0.5, 1) for decay in self.decay)
            object.__setattr__(self, "decay", decays)
        elif self.decay is not None:
            check_between("decay", self.decay, 0.5, 1)
            if self.by_series:
                raise InputError("For a decay by series, give one for each series, or None.")

    @property
    def _each_has_a_decay(self) -> bool:
        return self.by_series or isinstance(self.decay, tuple)

    @property
    def title(self) -> str:
        if self._each_has_a_decay:
            return "EWMA by series"
        return "EWMA" + (f" {self.decay:g}" if self.decay else "")

    def _parts(self, frame: pd.DataFrame) -> Parts:
        d, names, scales = frame.shape[1], ["decay"], Scales.plain(frame)
        if self._each_has_a_decay:
            check_count("With a decay for each, the number of series", d, 2, _MOST_DECAYS)
            names = [f"decay[{name}]" for name in frame.columns]
        given = None if self.decay is None else np.array(self.decay, float, ndmin=1)
        if given is not None and given.size != len(names):
            raise InputError(f"There are {given.size} decays for {d} series.")
        start = scales.x.T @ scales.x / len(frame)
        model = _Likelihood(names, given, start, scales.x, self._student)
        tail, bounds = tail_start(self._student), tail_bounds(self._student)
        starts = [tail]
        if given is None:
            starts = [[decay] * len(names) + tail for decay in _STARTS]
            for place, name in enumerate(frame.columns[: len(names)]):
                subject = f"The decay of {name}" if self._each_has_a_decay else "The decay"
                what = "its variance" if self._each_has_a_decay else "the covariance"
                still = f"{subject} is on its bound: {what} is constant in effect."
                bounds += [
                    Bound({place: 1}, 0.5, f"{subject} is on its bound (0.5)."),
                    Bound({place: -1}, -0.9999, still),
                ]
        problem = Problem(model.terms, model.publish, bounds)
        if given is not None and not np.isfinite(problem.total(np.array(tail))):
            raise InputError(
                f"With a decay of {given.min():g} the matrix becomes singular on these data. Raise "
                "the decay, or leave out series that stay flat."
            )
        return scales, model.build, problem.solve(starts), 2 * d + pairs_of(frame)
