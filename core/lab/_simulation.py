"""A simulated series, with everything that is true of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._display import Displayed
from .._errors import InputError
from ..arima import ArimaFit
from ..copula import CopulaFit
from ..data import Dataset
from ._knobs import Knob
from ._panel import Panel
from ._theory import Theory

# The null hypotheses that a series may satisfy.
UNCORRELATED, INDEPENDENT, NORMAL = "uncorrelated", "independent", "normal"
STATIONARY, UNIT_ROOT, TREND = "stationary", "unit root", "trend"
NOISE = frozenset({UNCORRELATED, INDEPENDENT, STATIONARY})
MAYBE_STATIONARY = "maybe stationary"


def nulls_of(theory: Theory, normal: bool = True) -> frozenset[str]:
    """Of an ARMA process with independent shocks."""
    if lasting := theory._lasting:
        walks = any(abs(root - 1) < 1e-6 for root in lasting) and max(map(abs, lasting)) < 1 + 1e-6
        return frozenset([UNIT_ROOT] if walks else [])
    nulls = {STATIONARY, NORMAL} if normal else {STATIONARY}
    return frozenset(nulls | NOISE if theory._flat else nulls)


class View(NamedTuple):
    """Values whose correlogram is worth a look, what theory says of it, and a remark."""

    values: pd.Series
    theory: Theory | None
    remark: str = ""


def estimates_of(fit: Any) -> pd.Series:
    """Its parameters, and what else a truth may name."""
    estimates = dict(fit.params)
    if isinstance(fit, ArimaFit):
        estimates["sigma"] = fit.sigma
    elif isinstance(fit, CopulaFit):
        estimates["tau"] = fit.copula.tau
    return pd.Series(estimates, dtype=float)


@dataclass(frozen=True, eq=False)
class Truth:
    """The `model` of some `series`, its true `params`, and how to `fit` it to them."""

    series: tuple[str, ...]
    model: Any
    params: Mapping[str, float]
    fit: Callable[[pd.DataFrame], Any] = field(repr=False)
    caution: str = ""

    def beside(self, fit: Any) -> pd.DataFrame:
        """The columns true, estimate and std_error, matched by name."""
        true = pd.Series(self.params, dtype=float)
        columns = {"true": true, "estimate": estimates_of(fit), "std_error": fit.std_errors}
        return pd.DataFrame(columns).reindex(true.index).rename_axis("parameter")


def truth(name: str, model: Any, params: Mapping[str, float], caution: str = "") -> Truth:
    return Truth((name,), model, params, model.fit, caution)


@dataclass(frozen=True, eq=False)
class Simulation(Displayed):
    """A path from `Process.simulate`, with everything that is true of it.

    Attributes
    ----------
    values : DataFrame
        A column for each series, by observation number from 1.
    truths : sequence
        The true models. Each has the names of its `series`, its `model`, the true `params`, a `fit`
        function of those columns, and ``beside(fit)``, a table of the truth and the estimates.
    views : mapping of str to tuple
        What is worth a correlogram, by name: its `values`, their `theory` (or None) and a `remark`.
    notes : sequence of str
        Where the parameters are outside the valid region.
    panels : sequence
        What else to draw, with `charts.panel`.
    returns : bool
        Whether the values are simple returns as fractions. Otherwise they are plain levels.
    name : str
        The process and the seed, in words.
    """

    values: pd.DataFrame = field(repr=False)
    truths: Sequence[Truth]
    views: Mapping[str, View] = field(repr=False)
    _nulls: Mapping[str, frozenset[str]] = field(repr=False)
    notes: Sequence[str] = ()
    panels: Sequence[Panel] = field(default=(), repr=False)
    returns: bool = False
    name: str = ""
    _mean: Theory | None = field(default=None, repr=False, kw_only=True)  # if it is an ARMA process

    @property
    def dataset(self) -> Dataset:
        """The values as a `Dataset`. Raises `InputError` if a return is a loss of 100% or more."""
        if not self.returns:
            return Dataset(self.values, "levels", name=self.name)
        if self.values.to_numpy().min() <= -1:
            raise InputError(
                "This series has a loss of over 100%, so it cannot be analysed as returns. Lower "
                "its volatility."
            )
        return Dataset(self.values, "returns", "fraction", "simple", self.name)


class Kind(NamedTuple):
    """A family of processes. `draw` takes the length, a generator, and each knob by name."""

    title: str
    about: str
    knobs: Sequence[Knob]
    draw: Callable[..., Simulation]


def numbered(columns: Mapping[str, Any]) -> pd.DataFrame:
    frame = pd.DataFrame({name: np.asarray(values) for name, values in columns.items()})
    return frame.set_axis(pd.Index(np.arange(1, len(frame) + 1), name="Observation"))
