"""The next value of one series, given that of another (Girard 5.5)."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from .._checks import check_between, check_level
from .._display import Displayed
from .._errors import InputError
from .._types import Array
from ._base import Copula
from ._families import Independence
from ._families._one_parameter import solve
from ._margins import Margin

_SCORES = np.linspace(-6.5, 6.5, 521)


@dataclass(frozen=True, eq=False)
class Conditional(Displayed):
    """The law of one series in the next period, given another's value in that same period.

    `LinkedFit.conditional` makes it. Values are in the units of the data.

    Attributes
    ----------
    target, given : str
        The series that is forecast, and the one that is taken as known.
    copula : Copula
        It joins (given, target).
    gaussian : Copula
        The Gaussian copula fitted to the same data.
    """

    target: str
    given: str
    copula: Copula
    gaussian: Copula
    _target: Margin = field(repr=False)
    _given: Margin = field(repr=False)

    def _value(self, margin: Margin, p: Array) -> Array:
        mean, volatility = margin.ahead
        return mean + volatility * margin.quantile(p)

    def _quantiles(self, copula: Copula, u: Array, p: Array) -> Array:
        """A row for each u and a column for each p."""
        v = copula.hinv(np.c_[np.repeat(u, p.size), np.tile(p, u.size)])
        return self._value(self._target, v).reshape(u.size, p.size)

    def moves(self, probabilities: ArrayLike) -> Array:
        """The quantiles of the next value of `given`.

        Parameters
        ----------
        probabilities : float or array
            Each strictly between 0 and 1.

        Returns
        -------
        array
            A value for each probability, in the units of the data.

        Raises
        ------
        InputError
            If a probability is out of range.
        """
        chances = [
            check_between("A probability", p, 0, 1) for p in np.ravel(probabilities).tolist()
        ]
        return self._value(self._given, np.array(chances))

    def forecast(
        self,
        moves: ArrayLike | None = None,
        levels: Sequence[float] = (0.8, 0.95),
        *,
        gaussian: bool = False,
    ) -> pd.DataFrame:
        """The forecast of `target` for each move of `given`.

        Parameters
        ----------
        moves : float or array, optional
            In the units of the data. By default, 81 from its 0.1% quantile to its 99.9% one.
        levels : sequence of float, default (0.8, 0.95)
            The coverage of each band, as a fraction.
        gaussian : bool, default False
            Use the Gaussian copula in place of the fitted one.

        Returns
        -------
        DataFrame
            A row for each move: the `mean`, the `median`, and bands such as `lower_95` and
            `upper_95`.

        Raises
        ------
        InputError
            If a move is not finite or is beyond what its model allows, or a level is out of range.
        """
        try:
            x = (
                self.moves(ndtr(np.linspace(-3.09, 3.09, 81)))
                if moves is None
                else np.ravel(moves).astype(float)
            )
        except (TypeError, ValueError):
            x = np.array([np.nan])
        if not np.isfinite(x).all():
            raise InputError("The moves must be finite numbers.")
        (mean, volatility), copula = self._given.ahead, self.gaussian if gaussian else self.copula
        u, weights = self._given.cdf((x - mean) / volatility), np.exp(-(_SCORES**2) / 2)
        if (far := (u < 1e-9) | (u > 1 - 1e-9)).any():
            low, high = self.moves([1e-9, 1 - 1e-9])
            raise InputError(
                f"A move of {x[far][0]:g} in {self.given} is beyond what its model allows, from "
                f"{low:.3g} to {high:.3g}. Check its unit."
            )
        points = {"median": 0.5}
        for given in np.ravel(levels).tolist():
            level = check_between("A band's level (0.95 for 95%)", given, 0, 1)
            points[f"lower_{100 * level:.10g}"] = (1 - level) / 2
            points[f"upper_{100 * level:.10g}"] = (1 + level) / 2
        table = pd.DataFrame(
            self._quantiles(copula, u, np.array(list(points.values()))),
            pd.Index(x, name="move"),
            list(points),
        )
        table.insert(0, "mean", self._quantiles(copula, u, ndtr(_SCORES)) @ weights / weights.sum())
        return table

    def cautions(self, level: float = 0.99) -> tuple[str, ...]:
        """Sentences to show with `stress`.

        Parameters
        ----------
        level : float, default 0.99
            The confidence of the VaR.

        Returns
        -------
        tuple of str
            Empty, unless a CoVaR needs a worse shock than any in the data.
        """
        (mean, volatility), worst = self._target.ahead, self._target.shocks.min()
        loss = self.stress(level).loc[:, ["covar", "covar_beyond"]].iloc[0].max()
        if loss <= -mean - volatility * worst:
            return ()
        return (
            f"The larger CoVaR takes a shock of {(loss + mean) / volatility:.1f} standard "
            f"deviations, and the worst in {self._target.shocks.size:,} periods was {-worst:.1f}. "
            "It is an extrapolation, and may be far off either way.",
        )

    def stress(self, level: float = 0.99) -> pd.DataFrame:
        """Losses of `target` under the fitted copula, the Gaussian one and independence.

        Parameters
        ----------
        level : float, default 0.99
            The confidence of both series' VaR, strictly between 0.5 and 1.

        Returns
        -------
        DataFrame
            A row for each copula, with losses positive. `var` is the VaR of `target` alone, `covar`
            its VaR when `given` is at its own VaR, and `covar_beyond` when `given` is at or beyond
            that. `joint` is the chance that both breach their VaR.

        Raises
        ------
        InputError
            If the level is out of range.
        """
        p = 1 - check_level(level)

        def row(copula: Copula) -> dict[str, float]:
            beyond = solve(
                lambda t: float(copula.cdf([p, p * p * np.exp(t)])) / (p * p),
                1.0,
                0.0,
                -2 * np.log(p) - 1e-12,
            )
            points = np.array([p, float(copula.hinv([p, p])), p * p * np.exp(beyond)])
            var, covar, covar_beyond = -self._value(self._target, points)
            joint = float(copula.cdf([p, p]))
            return {"var": var, "covar": covar, "covar_beyond": covar_beyond, "joint": joint}

        copulas = {"fitted": self.copula, "gaussian": self.gaussian, "independent": Independence()}
        return pd.DataFrame.from_dict(
            {name: row(copula) for name, copula in copulas.items()}, "index"
        )
