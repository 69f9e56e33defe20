"""Processes with memory in the mean: ARMA and its relatives, stable noise and tvARMA."""

import copy

import numpy as np

from ..arima import Arima
from ..laws import Stable, fit_stable
from ..tvarma import TvArma
from ._knobs import Knob
from ._panel import over_time
from ._simulation import (
    NOISE,
    NORMAL,
    STATIONARY,
    TREND,
    UNCORRELATED,
    UNIT_ROOT,
    Kind,
    Simulation,
    Truth,
    View,
    nulls_of,
    numbered,
    truth,
)
from ._theory import Theory

_X = "Simulated"
_SIGMA = Knob("sigma", "Shock size", 1.0, 0.1, 5.0, 0.1, "The standard deviation of the shocks.")
_ALPHA_HELP = "The tail index. 2 is the normal law, and below 2 there is no variance."


def _lag(name: str, default: float, most: float = 2.0) -> Knob:
    season, side, lag = name[0] == "s", name[-3:-1].upper(), name[-1]
    what = "value" if side == "AR" else "shock"
    back = "one season" if season else {"1": "one period", "2": "two periods"}[lag]
    return Knob(
        name,
        f"Seasonal {side}" if season else f"{side} lag {lag}",
        default,
        -most,
        most,
        0.05,
        f"The weight of the {what} {back} back.",
    )


def _arma(
    n: int, rng: np.random.Generator, sigma: float = 1.0, period: int = 1, **lags: float
) -> Simulation:
    terms = {
        side: tuple(np.trim_zeros([lags.get(f"{side}{j}", 0.0) for j in (1, 2)], "b"))
        for side in ("ar", "ma", "sar", "sma")
    }
    theory, (p, q, sp, sq) = Theory(**terms, period=period), map(len, terms.values())
    values = numbered({_X: theory._draw(n, rng, sigma)})
    params = {f"{side}{j + 1}": term for side, some in terms.items() for j, term in enumerate(some)}
    caution = (
        "The fit is kept stationary and invertible, so it cannot reach these parameters."
        if theory.notes
        else ""
    )
    params = {"mu": 0.0, **params} if theory.stationary else params
    model = Arima((p, 0, q), (sp, 0, sq, period) if sp + sq else None)
    return Simulation(
        values,
        [truth(_X, model, {**params, "sigma": sigma}, caution)],
        {"Values": View(values[_X], theory)},
        {_X: nulls_of(theory)},
        theory.notes,
        _mean=theory,
    )


def _trend(n: int, rng: np.random.Generator, slope: float, ar1: float) -> Simulation:
    line, theory, walk = slope * np.arange(1, n + 1), Theory((ar1,)), Theory((1.0,))
    tied, free = "Trend-stationary", "Random walk"
    values = numbered(
        {tied: line + theory._draw(n, copy.deepcopy(rng)), free: line + walk._draw(n, rng)}
    )
    views = {
        "Trend-stationary, less the trend": View(
            values[tied] - line, theory, "Taking out the trend is the right cure here."
        ),
        "Trend-stationary, differenced": View(
            values[tied].diff().dropna(),
            Theory((ar1,), (-1.0,)),
            "The wrong cure: a difference puts an MA root on the circle.",
        ),
        "Random walk, less the trend": View(
            values[free] - line, walk, "The wrong cure: what is left still wanders."
        ),
        "Random walk, differenced": View(
            values[free].diff().dropna(), Theory(), "The right cure: the changes are white noise."
        ),
    }
    truths = [
        truth(tied, Arima((1, 0, 0), trend="drift"), {"drift": slope, "ar1": ar1, "sigma": 1.0}),
        truth(free, Arima((0, 1, 0), trend="drift"), {"drift": slope, "sigma": 1.0}),
    ]
    nulls = {
        tied: frozenset({STATIONARY, TREND}) if slope else nulls_of(theory) | {TREND},
        free: frozenset({UNIT_ROOT, TREND}),
    }
    return Simulation(values, truths, views, nulls)


def _break(n: int, rng: np.random.Generator, jump: float, at: float, ar1: float) -> Simulation:
    theory, level = Theory((ar1,)), jump * (np.arange(n) >= at * n)
    values = numbered({_X: level + theory._draw(n, rng)})
    views = {
        "Values": View(
            values[_X],
            theory,
            "The theory is that of each side. The break adds a false memory at every lag.",
        ),
        "Less the true mean": View(values[_X] - level, theory),
    }
    caution = "The model is fitted without the break, which biases it." if jump else ""
    return Simulation(
        values,
        [truth(_X, Arima((1, 0, 0)), {"ar1": ar1, "sigma": 1.0}, caution)],
        views,
        {_X: frozenset() if jump else nulls_of(theory)},
    )


def _stable(n: int, rng: np.random.Generator, alpha: float, beta: float) -> Simulation:
    law = Stable(alpha, beta)
    values = numbered({_X: law.sample(n, rng)})
    remark = (
        "With no variance, the band does not apply, and the sample ACF is nearly all inside it."
        if alpha < 2
        else ""
    )
    variance = values.expanding(10).var()
    params = {"alpha": alpha, **({"beta": beta} if alpha < 2 else {}), "scale": 1.0, "loc": 0.0}
    return Simulation(
        values,
        [Truth((_X,), law, params, fit_stable)],
        {"Values": View(values[_X], Theory(), remark)},
        {_X: NOISE | {NORMAL} if alpha == 2 else NOISE},
        panels=[over_time("Running variance", "Variance of the values so far", variance)],
    )


def _drifting(n: int, rng: np.random.Generator, alpha: float, **ends: float) -> Simulation:
    ends["scale_start"] = 1.0
    sides = [side for side in ("ar", "ma") if ends[f"{side}_start"] or ends[f"{side}_end"]]
    params = {"mu_0": 0.0}
    for side in [*sides, "scale"]:
        name, start = side if side == "scale" else f"{side}1", ends[f"{side}_start"]
        params |= {f"{name}_0": start, f"{name}_1": ends[f"{side}_end"] - start}
    params |= {"alpha": alpha, "beta": 0.0} if alpha < 2 else {}
    model = TvArma((int("ar" in sides), int("ma" in sides)), "stable" if alpha < 2 else "normal")
    values, third = numbered({_X: model.simulate(params, n, seed=rng)}), n // 3

    def at(u: float) -> Theory:
        ar, ma = (
            (1 - u) * ends[f"{side}_start"] + u * ends[f"{side}_end"] for side in ("ar", "ma")
        )
        return Theory((ar,), (ma,))

    remark = "The theory is that of the middle of this stretch."
    views = {
        "First third": View(values[_X].iloc[:third], at(1 / 6), remark),
        "Last third": View(values[_X].iloc[-third:], at(5 / 6), remark),
    }
    notes = [
        f"At the {when}. {note}" for u, when in enumerate(("start", "end")) for note in at(u).notes
    ]
    curves = numbered(
        {
            side.upper(): np.linspace(ends[f"{side}_start"], ends[f"{side}_end"], n)
            for side in ("ar", "ma")
        }
    )
    nulls = nulls_of(at(0), alpha == 2) & nulls_of(at(1), alpha == 2)
    if ends["scale_end"] != 1 or (at(0) != at(1) and UNCORRELATED not in nulls):
        nulls &= {UNCORRELATED, UNIT_ROOT}
    return Simulation(
        values,
        [truth(_X, model, params)],
        views,
        {_X: nulls},
        notes,
        [over_time("True coefficients", "Coefficient", curves)],
    )


def _end(side: str, end: str, default: float) -> Knob:
    return Knob(
        f"{side}_{end}",
        f"{side.upper()} at {end}",
        default,
        -1.0,
        1.0,
        0.05,
        "It moves in a straight line from the start to the end.",
    )


KINDS = {
    "ar": Kind(
        "AR",
        (
            "Each value is a weighted sum of the last ones, plus a shock. The ACF fades, and the "
            "PACF stops."
        ),
        [_lag("ar1", 0.7), _lag("ar2", 0.0, 1.0), _SIGMA],
        _arma,
    ),
    "ma": Kind(
        "MA",
        "Each value is a weighted sum of the last shocks. The ACF stops, and the PACF fades.",
        [_lag("ma1", 0.7), _lag("ma2", 0.0, 1.0), _SIGMA],
        _arma,
    ),
    "arma": Kind(
        "ARMA",
        "Past values and past shocks both count. The ACF and the PACF both fade.",
        [_lag("ar1", 0.6), _lag("ar2", 0.0, 1.0), _lag("ma1", 0.4), _lag("ma2", 0.0, 1.0)],
        _arma,
    ),
    "white-noise": Kind(
        "White noise",
        "Independent normal shocks. About one bar in twenty leaves the band by chance.",
        [_SIGMA],
        _arma,
    ),
    "seasonal": Kind(
        "Seasonal",
        (
            "The same season of the last cycle counts too. The ACF stands out at each multiple "
            "of the season."
        ),
        [
            _lag("ar1", 0.3, 1.0),
            _lag("sar1", 0.7, 1.0),
            _lag("sma1", 0.0, 1.0),
            Knob("period", "Season", 12, 2, 24, 1, "The periods in one cycle."),
        ],
        _arma,
    ),
    "trend": Kind(
        "Trend against a random walk",
        (
            "The same shocks and slope, twice. One series is pulled back to its line, and the "
            "other keeps every shock for good."
        ),
        [
            Knob("slope", "Slope", 0.05, -0.5, 0.5, 0.01, "The mean rise in each period."),
            _lag("ar1", 0.8, 0.95),
        ],
        _trend,
    ),
    "break": Kind(
        "A break in the mean",
        "A stationary series whose mean jumps once. Tests easily take the jump for a long memory.",
        [
            Knob("jump", "Jump", 3.0, -10.0, 10.0, 0.25, "In standard deviations of the shocks."),
            Knob(
                "at",
                "Its place",
                0.5,
                0.05,
                0.95,
                0.05,
                "The share of the series that comes before the jump.",
            ),
            _lag("ar1", 0.3, 0.95),
        ],
        _break,
    ),
    "stable": Kind(
        "Stable noise",
        "Independent shocks with power-law tails. A few of them outweigh all the rest.",
        [
            Knob("alpha", "Alpha", 1.5, 0.6, 2.0, 0.05, _ALPHA_HELP),
            Knob(
                "beta",
                "Beta",
                0.0,
                -1.0,
                1.0,
                0.1,
                "The skew: above 0, the right tail is the heavier.",
            ),
        ],
        _stable,
    ),
    "tvarma": Kind(
        "tvARMA",
        (
            "An ARMA(1,1) model whose coefficients drift, so that each stretch has its own "
            "correlogram."
        ),
        [
            _end("ar", "start", -0.8),
            _end("ar", "end", 0.9),
            _end("ma", "start", 0.0),
            _end("ma", "end", 0.0),
            Knob("scale_end", "Final scale", 1.0, 0.2, 5.0, 0.1, "The scale starts at 1."),
            Knob("alpha", "Alpha", 2.0, 1.1, 2.0, 0.05, _ALPHA_HELP),
        ],
        _drifting,
    ),
}
