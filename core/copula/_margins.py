"""One series inside a joint model: its own fit, the law of its shocks, and its paths."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .. import arima, diagnostics
from .._cached import cached_property
from .._errors import InputError
from .._types import Array
from ..arima import Arima, ArimaFit
from ..arima.internal import forecasts, toeplitz
from ..garch import Garch, GarchFit
from ..garch.internal import paths
from ..laws import GeneralizedPareto, Law, Normal
from ..laws.internal import fit_pareto

_TAIL, _GARCH_NEEDS, _EDGE = 0.1, 250, 1e-12


def automatic(series: pd.Series) -> ArimaFit | GarchFit:
    """By BIC: a small ARMA model or, if there are ARCH effects, a small ARMA-GARCH model."""
    plain = arima.select(series, d=0, trend="mean", max_p=2, max_q=1, criterion="bic").best
    if plain.warnings:  # as a rule, an MA term that cancels an AR one
        plain = arima.select(series, d=0, trend="mean", max_p=2, max_q=0, criterion="bic").best
    if len(series) >= _GARCH_NEEDS and diagnostics.arch_lm(plain.std_residuals).rejected:
        models = [
            Garch(variance, "skew-t", arma=(p, 0)) for variance in ("garch", "gjr") for p in (0, 1)
        ]
        return min(
            (model.fit(series) for model in models), key=lambda fit: (not fit.converged, fit.bic)
        )
    return plain


def check_model(model: object) -> None:
    if not isinstance(model, Garch | Arima | None):
        raise InputError(
            f"A margin is a garch.Garch(...) or an arima.Arima(...), not a {type(model).__name__}."
        )
    if isinstance(model, Arima) and (model._differences or model.box_cox is not None):
        raise InputError(
            "An ARMA margin takes no difference or transformation: apply them to the data first."
        )


@dataclass(frozen=True, eq=False)
class _Observed:
    """The law of a sample: interpolated, with generalised Pareto tails where they can be fitted."""

    ordered: Array

    @cached_property
    def _tails(self) -> list[tuple[float, float, GeneralizedPareto]]:
        """The sign that makes a tail an upper one, its probability, and its law."""
        n, tails = self.ordered.size, []
        for sign, values in ((-1.0, -self.ordered), (1.0, self.ordered[::-1])):
            threshold = float(values[round(_TAIL * n)])
            if (above := values[values > threshold]).size >= 10:
                with suppress(InputError):
                    law = fit_pareto(above, threshold)
                    if law.xi < 0:  # a sample does not show that larger moves are impossible
                        law = replace(law, xi=0.0, scale=float(above.mean()) - threshold)
                    tails.append((sign, (above.size + 1) / (n + 1), law))
        return tails

    @property
    def _positions(self) -> Array:
        return np.arange(1, self.ordered.size + 1) / (self.ordered.size + 1)

    def quantile(self, p: Array) -> Array:
        z = np.interp(p, self._positions, self.ordered)
        for sign, share, law in self._tails:
            beyond = p if sign < 0 else 1 - p
            z[beyond < share] = sign * law._value(beyond[beyond < share] / share)
        return z

    def cdf(self, z: Array) -> Array:
        p = np.interp(z, self.ordered, self._positions)
        for sign, share, law in self._tails:
            inside = sign * z > law.loc
            beyond = share * np.exp(-law._reduced(sign * z[inside]))
            p[inside] = beyond if sign < 0 else 1 - beyond
        return p


@dataclass(frozen=True, eq=False)
class Margin:
    """With `ranked`, the shocks follow their observed law, if its tails can be fitted."""

    fit: ArimaFit | GarchFit
    ranked: bool

    @cached_property
    def shocks(self) -> Array:
        return self.fit.std_residuals.to_numpy()

    @cached_property
    def _law(self) -> Law | _Observed:
        if self.ranked and len((observed := _Observed(np.sort(self.shocks)))._tails) == 2:
            return observed
        return self.fit.law if isinstance(self.fit, GarchFit) else Normal()

    def cdf(self, z: Array) -> Array:
        return np.clip(self._law.cdf(z), _EDGE, 1 - _EDGE)

    def quantile(self, p: Array) -> Array:
        return self._law.quantile(np.clip(p, _EDGE, 1 - _EDGE))

    @cached_property
    def ahead(self) -> tuple[float, float]:
        """The next period's mean and volatility."""
        row = self.fit.forecast(1).iloc[0]
        return float(row["mean"]), float(row["volatility"])

    def unfold(self, z: Array) -> Array:
        """The values that follow the sample, from shocks with a row for each path."""
        fit = self.fit
        if isinstance(fit, GarchFit):
            return paths.draw(fit._layout, fit._theta, fit._tape, z)[0]
        view = forecasts.outlook(fit, z.shape[1])
        return view.scale.back(view.centre + view.sigma * z @ toeplitz(view.psi).T)

    def effect(self, total: Callable[[Array], Array]) -> Array:
        """Each observation's effect on `total`, a function of the uniforms, through this fit."""
        fit, z = self.fit, self.shocks
        if isinstance(fit, ArimaFit):  # to first order, only its mean and variance matter
            influence = np.c_[z, (z * z - 1) / 2] / z.size
            moved = [[self.cdf(z - sign * 1e-3 * way) for sign in (1, -1)] for way in (1.0, z)]
        elif (precision := fit._precision) is None:
            return np.full((z.size, 1), np.nan)
        else:
            influence = np.linalg.solve(precision.hessian, precision.scores.T).T

            def at(free: Array) -> Array:
                other = replace(
                    fit, _theta=fit._layout.rescaled(fit._layout.theta(free), fit._scale)
                )
                return Margin(other, False).cdf(other.std_residuals.to_numpy())

            moved = [
                [at(precision.free + sign * 1e-3 * way) for sign in (1, -1)]
                for way in precision.directions
            ]
        return influence @ np.array([(total(up) - total(down)) / 2e-3 for up, down in moved])
