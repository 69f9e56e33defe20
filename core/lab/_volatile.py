"""A process for each GARCH variant."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from .._errors import InputError
from ..garch import Garch
from ..garch.internal import VARIANTS, Process, layout_of, sample_path
from ._knobs import Knob
from ._panel import over_time
from ._simulation import (
    MAYBE_STATIONARY,
    STATIONARY,
    UNCORRELATED,
    Kind,
    Simulation,
    View,
    nulls_of,
    numbered,
    truth,
)
from ._theory import Theory

_X, _SEASON = "Simulated", 4


def _squares(alpha: float, gamma: float, beta: float, kurtosis: float) -> Theory | None:
    """The ARMA(1,1) with the ACF of squared GJR returns, if any (He and Teräsvirta 1999)."""
    news = alpha + gamma / 2
    kept = news + beta
    spread = kurtosis * (alpha**2 + alpha * gamma + gamma**2 / 2) + 2 * news * beta + beta**2
    if not spread < 1:
        return None
    fourth = (1 - kept**2) / (1 - spread)  # of sigma, when the variance is 1
    first = ((kurtosis * news + beta) * fourth - kept) / (kurtosis * fourth - 1)
    roots = np.roots([first - kept, 2 * kept * first - 1 - kept**2, first - kept])
    return Theory((kept,), (float(min(roots.real, key=abs)),))


def _garch(
    variance: str, n: int, rng: np.random.Generator, law: str, nu: float, **given: float
) -> Simulation:
    """The knobs are for returns in percent, where omega has a handy size."""
    decay = given.pop("decay", 0.94)
    mean = Theory((given.pop("ar1"),), sar=(given.pop("sar1", 0.0),), period=_SEASON)
    lags = {f"ar{lag}": 0.0 - term for lag, term in enumerate(mean._sides[0][1:].tolist(), 1)}
    model = Garch(variance, law, arma=(len(lags), 0), decay=decay)
    layout = layout_of(model)
    process = Process(
        layout, layout.read({"mu": 0.0, **lags, **given, **({"nu": nu} if law == "t" else {})})
    )
    settled, notes = math.isfinite(process.half_life), []
    if not settled:
        note = (
            f"The persistence is {process.persistence:.3g}, not below 1: a shock to the "
            "volatility never fades, and there is no long-run variance. The path starts from "
            "a volatility of 1%."
        )
        if variance == "ewma":
            note += " With no constant, it drifts towards zero."
        if process.persistence > 1.001:
            note += " It may explode."
        notes.append(note)
    path = sample_path(process, n, 500 * settled, rng) / 100
    if not 1e-12 < path["volatility"].min() <= path["volatility"].max() < 1e12:
        raise InputError(
            f"The volatility explodes or dies out, at a persistence of {process.persistence:.3g}. "
            "Shorten the series, or lower the shock term."
        )
    values, theory = numbered({_X: path["value"]}), None
    remark = "This variant has no simple formula for the ACF of the squares."
    if variance in ("garch", "gjr"):
        kurtosis = 3 if law == "normal" else 3 + 6 / (nu - 4) if nu > 4 else math.inf
        theory = _squares(given["alpha1"], given.get("gamma1", 0), given["beta1"], kurtosis)
        remark = (
            "The squares follow an ARMA(1,1) model. Their sample ACF nears it very slowly."
            if theory
            else "The fourth moment is infinite, so the squares have no theoretical ACF."
        )
    views = {
        "Squared returns": View(values[_X] ** 2, theory, remark),
        "Returns": View(
            values[_X],
            Theory(),
            "Uncorrelated, but not independent: more bars than usual leave the band.",
        ),
    }
    if lags:
        shocks = values[_X].rolling(len(lags) + 1).apply(mean._sides[0][::-1].dot, raw=True)
        views = {
            "Squared shocks": View(shocks.dropna() ** 2, theory, remark),
            "Returns": View(
                values[_X], mean, "GARCH shocks leave the theory as it is, and add noise."
            ),
        }
    params = dict(Process(layout, layout.rescaled(process._theta, 0.01)).params)
    nulls = set() if lags else {UNCORRELATED}
    if settled or variance == "igarch":
        nulls.add(STATIONARY)
    elif variance != "ewma":
        nulls.add(MAYBE_STATIONARY)
    if settled and not (given.get("alpha1") or (variance != "aparch" and given.get("gamma1"))):
        nulls |= nulls_of(mean, normal=law == "normal")
    volatility = numbered({"Volatility": path["volatility"]})
    panels = [over_time("True volatility", "Volatility per period", volatility, percent=True)]
    truths = [truth(_X, replace(model, decay=None if variance == "ewma" else 0.94), params)]
    return Simulation(
        values, truths, views, {_X: frozenset(nulls)}, notes, panels, returns=True, _mean=mean
    )


def freedom(when: tuple[str, ...]) -> Knob:
    return Knob(
        "nu",
        "Freedom, nu",
        6.0,
        2.5,
        30.0,
        0.5,
        "The Student degrees of freedom. The fewer, the heavier the tails.",
        when=when,
    )


def _variant(name: str, about: str, *knobs: Knob) -> Kind:
    law = Knob.among("law", "Shocks", {"normal": "Normal", "t": "Student"}, "Their law.")
    lags = [
        Knob("ar1", "AR lag 1", 0.0, -0.9, 0.9, 0.05, "The weight of the last return in the mean.")
    ]
    if name == "garch":
        meaning = "A seasonal AR factor at lag 4, which Liou's tests are to detect."
        lags.append(Knob("sar1", "AR lag 4", 0.0, -0.5, 0.5, 0.05, meaning))
    every = [*knobs, *lags, law, freedom(("law", "t"))]
    return Kind(VARIANTS[name].label, about, every, partial(_garch, name))


def _alpha(default: float) -> Knob:
    return Knob(
        "alpha1",
        "Shock, alpha",
        default,
        0.0,
        0.9,
        0.01,
        "How much the last shock moves the volatility.",
    )


def _beta(default: float) -> Knob:
    return Knob(
        "beta1", "Memory, beta", default, 0.0, 0.99, 0.01, "How much of the last variance is kept."
    )


def _gamma(default: float, low: float, high: float, sign: str) -> Knob:
    return Knob(
        "gamma1",
        "Sign, gamma",
        default,
        low,
        high,
        0.01,
        f"{sign} 0, falls raise the volatility more than rises.",
    )


_OMEGA = Knob(
    "omega", "Floor, omega", 0.05, 0.01, 1.0, 0.01, "The constant, for returns in percent."
)

KINDS = {
    "garch": _variant(
        "garch",
        "A large move raises the next variance, so calm and stormy spells alternate.",
        _alpha(0.1),
        _beta(0.85),
        _OMEGA,
    ),
    "gjr": _variant(
        "gjr",
        "GARCH in which a fall raises the variance more than a rise does.",
        _alpha(0.03),
        _beta(0.85),
        _gamma(0.14, -0.5, 0.5, "Above"),
        _OMEGA,
    ),
    "egarch": _variant(
        "egarch",
        "The logarithm of the variance follows the size and the sign of the shocks.",
        _alpha(0.15),
        _beta(0.95),
        _gamma(-0.1, -0.5, 0.5, "Below"),
        Knob("omega", "Level, omega", 0.0, -0.1, 0.1, 0.01, _OMEGA.help),
    ),
    "qgarch": _variant(
        "qgarch",
        "GARCH with a term in the shock itself, which shifts the news impact curve.",
        _alpha(0.1),
        _beta(0.85),
        _gamma(-0.1, -0.5, 0.5, "Below"),
        _OMEGA,
    ),
    "aparch": _variant(
        "aparch",
        "GARCH on a power of the volatility, with an asymmetry.",
        _alpha(0.1),
        _beta(0.87),
        _gamma(0.4, -0.95, 0.95, "Above"),
        Knob(
            "delta",
            "Power, delta",
            1.3,
            0.5,
            3.0,
            0.1,
            "2 models the variance, and 1 the volatility.",
        ),
        _OMEGA,
    ),
    "igarch": _variant(
        "igarch",
        "GARCH whose two weights add up to 1, so that no shock is forgotten.",
        _alpha(0.1),
        _OMEGA,
    ),
    "ewma": _variant(
        "ewma",
        "The RiskMetrics rule: the variance is a fading average of past squares.",
        Knob("decay", "Decay", 0.94, 0.8, 0.99, 0.01, "The weight kept by the last variance."),
    ),
}
