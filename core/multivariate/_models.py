"""The covariance models' interface, and those with a scalar recursion (Charpentier 4)."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd

from .._checks import check_choice, check_count
from .._errors import InputError
from .._maximum import Optimum, Problem
from .._types import Array, FrameLike
from ..garch import Garch
from ..garch.internal import MIN_OBSERVATIONS
from ._dynamics import Dynamics, Symmetric
from ._fit import CovarianceFit
from ._scalar import Scalar, estimate
from ._scales import Scales, as_returns
from ._skewed import MOST_SERIES, SkewedShocks, with_skew
from ._student import nu_of, tail_bounds, tail_params, tail_start

# The scales, the recursion as a function of the free parameters, their estimates under a symmetric
# law, and how many sample moments it also rests on.
Parts = tuple[Scales, Callable[[Array], Dynamics], Optimum, int]
_LAW_TITLES = {"normal": "normal", "t": "Student", "skew-t": "skewed Student"}
_PLAIN = Garch()
_DCC_TITLES = {"engle": "DCC", "corrected": "Corrected DCC", "asymmetric": "Asymmetric DCC"}


def pairs_of(frame: pd.DataFrame) -> int:
    return frame.shape[1] * (frame.shape[1] - 1) // 2


@dataclass(frozen=True, eq=False)
class _Constant:
    """The likelihood of a constant matrix, in which only 1 / nu may be free."""

    dynamics: Scalar
    x: Array
    student: bool

    def build(self, free: Array) -> Scalar:
        return self.dynamics

    def terms(self, free: Array) -> Array:
        return self.dynamics.run(self.x).terms(nu_of(free, self.student))

    def publish(self, free: Array) -> dict[str, float]:
        return tail_params(free, self.student)


@dataclass(frozen=True)
class CovarianceModel(ABC):
    """The base of the models of a covariance matrix through time, which are frozen and hashable.

    Parameters
    ----------
    law : {"normal", "t", "skew-t"}, default "normal"
        The law of the joint shocks. "skew-t" gives each series a skew, and takes up to 20.
    """

    _: KW_ONLY
    law: str = "normal"

    def __post_init__(self) -> None:
        check_choice("law", self.law, _LAW_TITLES)

    @property
    @abstractmethod
    def title(self) -> str:
        """The model's short name."""

    @abstractmethod
    def _parts(self, frame: pd.DataFrame) -> Parts: ...

    @property
    def _student(self) -> bool:
        return self.law != "normal"

    @property
    def label(self) -> str:
        """The model's name, with its law."""
        return f"{self.title}, {_LAW_TITLES[self.law]} law"

    def _cautions(self, dynamics: Dynamics) -> list[str]:
        return []

    def _constant(self, scales: Scales, matrix: Array, moments: int) -> Parts:
        model = _Constant(Scalar("engle", matrix), scales.x, self._student)
        problem = Problem(model.terms, model.publish, tail_bounds(self._student))
        return scales, model.build, problem.solve([tail_start(self._student)]), moments

    def fit(self, returns: FrameLike) -> CovarianceFit:
        """Estimate the model by likelihood, after any margins.

        Parameters
        ----------
        returns : DataFrame or array
            A column for each of 2 to 100 series, on the same dates, oldest first, in any unit. It
            needs at least 100 rows. Missing values are an error.

        Returns
        -------
        CovarianceFit
            In the units of `returns`.

        Raises
        ------
        InputError
            If the data are not as described, the series are collinear, or they are too many for the
            model.
        """
        frame = as_returns(returns, MIN_OBSERVATIONS, "A covariance model")
        if self.law == "skew-t":
            check_count("With skewed shocks, the number of series", frame.shape[1], 2, MOST_SERIES)
        scales, build, optimum, moments = self._parts(frame)
        shocks: Symmetric | SkewedShocks
        if self.law == "skew-t":
            dynamics, optimum, shocks = with_skew(optimum, build, scales.x, scales.components)
        else:
            dynamics, shocks = build(optimum.free), Symmetric(nu_of(optimum.free, self._student))
        optimum = optimum.noting(*self._cautions(dynamics))
        return CovarianceFit(self, len(frame), scales, dynamics, shocks, moments, _optimum=optimum)


@dataclass(frozen=True)
class WithMargins(CovarianceModel):
    """`margin` is one GARCH model for every series, or one for each in column order."""

    margin: Garch | tuple[Garch, ...] = _PLAIN

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.margin, list):
            object.__setattr__(self, "margin", tuple(self.margin))
        for model in self.margin if isinstance(self.margin, tuple) else [self.margin]:
            if not isinstance(model, Garch):
                raise InputError(f"A margin is a garch.Garch(...), not a {type(model).__name__}.")

    def _margins(self, count: int) -> list[Garch | None]:
        if isinstance(self.margin, tuple) and len(self.margin) != count:
            raise InputError(f"There are {len(self.margin)} margins, and {count} are needed.")
        return list(self.margin) if isinstance(self.margin, tuple) else [self.margin] * count

    def _scales(self, frame: pd.DataFrame) -> Scales:
        return Scales.of(frame, self._margins(frame.shape[1]))


@dataclass(frozen=True)
class Ccc(WithMargins):
    """Bollerslev's constant correlation: that of the standardised residuals.

    Parameters
    ----------
    margin : Garch or tuple of Garch, default Garch()
        One model for every series, or one for each in column order.
    law : {"normal", "t", "skew-t"}, default "normal"
        The law of the joint shocks.
    """

    title = "CCC"

    def _parts(self, frame: pd.DataFrame) -> Parts:
        scales = self._scales(frame)
        return self._constant(scales, np.atleast_2d(np.corrcoef(scales.x.T)), pairs_of(frame))


@dataclass(frozen=True)
class Dcc(WithMargins):
    """Q[t+1] = (1 - a - b) cov(z) + a z z' + b Q[t], scaled to a correlation (Engle 2002).

    Parameters
    ----------
    margin : Garch or tuple of Garch, default Garch()
        One model for every series, or one for each in column order.
    form : {"engle", "corrected", "asymmetric"}, default "engle"
        "corrected" is Aielli's. In "asymmetric", joint falls add g.
    composite : bool, optional
        Estimate on neighbouring pairs, which is quicker. By default, above 20 series.
    law : {"normal", "t", "skew-t"}, default "normal"
        The law of the joint shocks.

    Raises
    ------
    InputError
        If an option is unknown, or a margin is not a GARCH model.

    Examples
    --------
    >>> returns = data.sample("eustockmarkets").returns()[["DAX", "CAC"]][:500]
    >>> fit = multivariate.Dcc().fit(returns)
    >>> round(float(fit.path.pair("DAX", "CAC").mean()), 1)
    0.7
    """

    _: KW_ONLY
    form: str = "engle"
    composite: bool | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("form", self.form, _DCC_TITLES)

    @property
    def title(self) -> str:
        return _DCC_TITLES[self.form]

    def _parts(self, frame: pd.DataFrame) -> Parts:
        scales, kind = self._scales(frame), "corrected" if self.form == "corrected" else "engle"
        build, optimum = estimate(
            scales.x,
            kind,
            self._student,
            asymmetric=self.form == "asymmetric",
            composite=self.composite,
        )
        return scales, build, optimum, pairs_of(frame)


@dataclass(frozen=True)
class TseTsui(WithMargins):
    """R[t+1] = (1 - a - b) cor(z) + a (correlation of the last `window` z) + b R[t].

    Parameters
    ----------
    margin : Garch or tuple of Garch, default Garch()
        One model for every series, or one for each in column order.
    window : int, optional
        In periods, from 2 to half the data. By default, one more than the number of series.
    composite : bool, optional
        Estimate on neighbouring pairs, which is quicker. By default, above 20 series.
    law : {"normal", "t", "skew-t"}, default "normal"
        The law of the joint shocks.

    Raises
    ------
    InputError
        If an argument is out of its range.
    """

    _: KW_ONLY
    window: int | None = None
    composite: bool | None = None
    title = "Tse-Tsui"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.window is not None:
            check_count("The window", self.window, 2, 100_000)

    def _parts(self, frame: pd.DataFrame) -> Parts:
        window = frame.shape[1] + 1
        if self.window is not None:
            window = check_count("The window", self.window, 2, len(frame) // 2)
        scales = self._scales(frame)
        build, optimum = estimate(
            scales.x, "tse-tsui", self._student, window=window, composite=self.composite
        )
        return scales, build, optimum, pairs_of(frame)

    def _cautions(self, dynamics: Dynamics) -> list[str]:
        assert isinstance(dynamics, Scalar)
        # A local correlation r is too small by about r (1 - r^2) / (2 window), and that builds up.
        if dynamics.a / (2 * dynamics.window) > 0.15 * (1 - dynamics.a - dynamics.b):
            return [
                f"A correlation over {dynamics.window} periods is biased towards zero, which draws "
                "distant forecasts that way. Use DCC or a longer window for them."
            ]
        return []
