"""A fitted GARCH model: its estimates, how precise they are, and what to beware of."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import ndtr

from .._cached import cached_property
from .._checks import looks_like_levels
from .._format import count, label, number, p_value, percent
from .._inference import Precision, Scored
from .._notices import NOT_CONVERGED, Notice, Rank, by_rank, texts_of, with_rank
from .._types import Array
from ..diagnostics.internal import TimeOfDay
from ._estimate import active_bounds
from ._filtered import Filtered
from ._inference import precision
from ._process import Process
from ._variants._base import NOT_STATIONARY

_SHORT_SAMPLE = 250
WILD_SHOCK = 20
_IMPLAUSIBLE_SHOCK = 10
LOOKS_LIKE_LEVELS = "The series looks like prices or levels. GARCH is meant for returns."


def has_collapsed(shocks: Array) -> bool:
    """Whether a fit has taken its volatility to nothing, to fit returns that are exactly zero.

    Every real move is then a vast shock. No law of variance 1 has over 1% beyond 10 (Chebyshev).
    """
    return int(np.count_nonzero(np.abs(shocks) > _IMPLAUSIBLE_SHOCK)) > max(2, 0.01 * shocks.size)


def data_misfits(x: Array, shocks: pd.Series) -> list[str]:
    """Sentences on values that no volatility model describes."""
    z, texts = shocks.abs(), []
    if has_collapsed(z.to_numpy()):
        texts.append(
            "The fit is degenerate: its volatility falls to nothing between moves. Do not "
            "rely on its figures."
        )
    elif z.max() > WILD_SHOCK:
        texts.append(
            f"The value for {label(z.idxmax())} is {z.max():,.0f} times its volatility. A "
            "wrong or stale price can do that, and it distorts the fit and any tail estimate."
        )
    if (zeros := float(np.mean(x == 0))) > 0.2:
        texts.append(
            f"{percent(zeros, 0)} of the values are exactly zero, which no law here describes. "
            "Stale prices can make the volatility look too low."
        )
    return texts


@dataclass(frozen=True, eq=False)
class GarchFit(Filtered, Scored):
    """A GARCH model fitted to one series, as `Garch.fit` gives it.

    Every figure is in the units of the data, and every series is dated by the period that it is
    for. `table` has the estimates, `warnings` what to beware of, and `forecast` the periods ahead.

    Attributes
    ----------
    model : Garch
        The specification.
    converged : bool
        Whether the search reached a maximum of the likelihood.
    """

    converged: bool
    _loglik: float = field(repr=False)
    _free: Array = field(repr=False)
    _scale: float = field(repr=False)
    _rivals: tuple["GarchFit", ...] = field(default=(), repr=False)  # other peaks, about as likely

    @cached_property
    def loglik(self) -> float:
        """The log-likelihood at the estimates."""
        return self._loglik

    @property
    def n_params(self) -> int:
        """The number of parameters that were estimated."""
        return self._free.size

    @property
    def hq(self) -> float:
        """Hannan and Quinn's information criterion. Lower is better."""
        return self._criteria["hq"]

    @cached_property
    def _precision(self) -> Precision | None:
        return precision(self._layout, self._free, self._data.to_numpy() / self._scale)

    @cached_property
    def _errors(self) -> tuple[Array, Array]:
        layout, unknown = self._layout, np.full(len(self._layout.names), np.nan)
        if self._precision is None:
            return unknown, unknown
        return self._precision.errors(
            lambda free: layout.publish(layout.rescaled(layout.theta(free), self._scale))
        )

    @cached_property
    def persistence_std_error(self) -> float:
        """Robust. Within two of these of 1, the half-life and the long-run level mean little."""
        layout = self._layout
        if self._precision is None or layout.variant.tied() or math.isinf(self.persistence):
            return math.nan
        errors = self._precision.errors(
            lambda free: np.array([Process(layout, layout.theta(free)).persistence])
        )
        return float(errors[1][0])

    @property
    def std_errors(self) -> pd.Series:
        """From the Hessian. NaN for a parameter that is fixed or on a bound."""
        return pd.Series(self._errors[0], self._layout.index, name="std_error", copy=True)

    @property
    def robust_std_errors(self) -> pd.Series:
        """Bollerslev and Wooldridge's, which do not assume that the law is the true one."""
        errors = self._errors[1]
        return pd.Series(errors, self._layout.index, name="robust_std_error", copy=True)

    @property
    def reverts(self) -> bool:
        """Whether the persistence is below 1 by more than two standard errors."""
        return (
            math.isfinite(self.half_life) and self.persistence + 2 * self.persistence_std_error < 1
        )

    @property
    def on_bound(self) -> bool:
        """Whether the estimates lie on a bound, such as zero or that of stationarity."""
        return bool(active_bounds(self._layout, self._free).size)

    def _bound_notices(self) -> list[Notice]:
        layout, persistence = self._layout, number(self.persistence)
        messages = [layout.bounds[i].message for i in active_bounds(layout, self._free)]
        notices = with_rank(Rank.TECHNICAL, (text for text in messages if text != NOT_STATIONARY))
        if NOT_STATIONARY in messages and round(self.persistence, 3) < 1:
            text = (
                "The fit is on the bound that keeps it stationary under a symmetric law. Under its "
                f"own law the persistence is {persistence}."
            )
            notices.append(Notice(Rank.TECHNICAL, text))
        elif NOT_STATIONARY in messages:
            notices.append(Notice(Rank.TECHNICAL, NOT_STATIONARY))
        elif self.persistence >= 1 and not layout.variant.tied():
            text = (
                f"The persistence is {persistence}, not below 1: shocks to volatility do not die "
                "out, and distant forecasts are unreliable."
            )
            notices.append(Notice(Rank.CAUTION, text))
        if self.converged and self._precision is None:
            text = "The data do not pin the parameters down: there are no standard errors."
            notices.append(Notice(Rank.TECHNICAL, text))
        return notices

    def _misfits(self) -> list[str]:
        """The ways in which the data are not what a GARCH model describes."""
        x = self._data.to_numpy()
        texts = [] if self.converged else [NOT_CONVERGED]
        texts += data_misfits(x, self.std_residuals)
        if not self._layout.form.ar and looks_like_levels(x):
            texts.append(LOOKS_LIKE_LEVELS)
        return texts

    @cached_property
    def _own_notices(self) -> tuple[Notice, ...]:
        """Without that on the time of day, which the risk methods allow for."""
        notices = with_rank(Rank.MODEL, self._misfits()) + self._bound_notices()
        if self.nobs < _SHORT_SAMPLE:
            text = f"With only {self.nobs} observations the estimates are rough."
            notices.append(Notice(Rank.CAUTION, text))
        return by_rank(notices)

    @cached_property
    def _notices(self) -> tuple[Notice, ...]:
        pattern = TimeOfDay.of(self._data)
        if pattern is None or pattern.spread < 1.5:
            return self._own_notices
        text = (
            f"Returns are {pattern.spread:.1f} times as large at one time of day as at another. "
            "This model does not know that, so its volatility for any one bar can be far off. The "
            "VaR allows for it."
        )
        return by_rank([Notice(Rank.MODEL, text), *self._own_notices])

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences to show wherever this fit is shown, the gravest first."""
        return texts_of(self._notices)

    @property
    def table(self) -> pd.DataFrame:
        """Estimates, both standard errors, and the robust p-value against 0 (for skew, 1)."""
        params, robust = self.params, self.robust_std_errors
        null = pd.Series({"skew": 1.0, "nu": np.nan, "delta": np.nan})
        distance = (params - null.reindex(params.index, fill_value=0.0)) / robust
        p = pd.Series(2 * ndtr(-distance.abs().to_numpy()), params.index, name="p_value")
        return pd.concat([params, self.std_errors, robust, p], axis=1)

    def summary(self) -> str:
        """The model, its criteria, persistence, estimates and warnings, as text to print."""
        shown = self.table.map(number).assign(p_value=self.table["p_value"].map(p_value))
        shown.columns = pd.Index(["Estimate", "Std. error", "Robust s.e.", "p-value"])
        lines = [
            self.model.label,
            f"{count(self.nobs, 'observation')}, log-likelihood {self.loglik:,.3f}",
            f"AIC {self.aic:,.2f}, BIC {self.bic:,.2f}, HQ {self.hq:,.2f}",
            f"Persistence {number(self.persistence)} (robust s.e. "
            f"{number(self.persistence_std_error, 2)}), half-life {number(self.half_life, 3)}",
            "",
            shown.to_string(),
        ]
        return "\n".join(lines + [f"Note: {text}" for text in self.warnings])
