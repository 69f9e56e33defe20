"""A fitted model in words: its equation, what to beware of, and its forecast's shape."""

import re
from typing import TYPE_CHECKING

import numpy as np

from .._calendar import frequency
from .._format import count, label, number, percent
from .._notices import NOT_CONVERGED
from .._types import Array
from . import _forecast, _kalman, _roots
from ._sample import robust_spread

if TYPE_CHECKING:
    from ._fit import ArimaFit

_SHORT_SAMPLE, _ODD_LAST = 50, 4.5


def meaning(name: str) -> str:
    if not re.fullmatch(r"mu|drift|sigma2|s?(ar|ma)\d+", name):
        return "effect of this regressor"
    stem = name.rstrip("0123456789")
    if stem in ("mu", "drift", "sigma"):
        return {"mu": "mean", "drift": "change per period", "sigma": "variance of the shocks"}[stem]
    back = count(int(name[len(stem) :]), "season" if stem[0] == "s" else "period")
    return f"weight of the {'value' if stem.endswith('ar') else 'shock'} {back} back"


def _signed(value: float, what: str, digits: int = 4) -> str:
    return f" {'-' if value < 0 else '+'} {number(abs(value), digits).replace(',', '')}{what}"


def _lag(power: int) -> str:
    return "B" if power == 1 else f"B^{{{power}}}"


def _factor(polynomial: Array, step: int) -> str:
    terms = [_signed(value, f" {_lag(i * step)}") for i, value in enumerate(polynomial) if i]
    return f"(1{''.join(terms)})" if terms else ""


def equation(fit: "ArimaFit", latex: bool) -> str:
    model, params, period = fit.model, fit.params, fit.model._orders.period
    ar, ma, seasonal_ar, seasonal_ma = map(_factor, fit._factors, (1, 1, period, period))
    left = ar + seasonal_ar
    for times, lag in ((model.order[1], 1), (model._seasonal[1], period)):
        if times:
            left += f"(1 - {_lag(lag)})" + ("^{2}" if times == 2 else "")
    power = model.box_cox
    if power is None:
        y = "y_t"
    elif power == 0:
        y = r"\log y_t"
    else:
        y = f"(y_t^{{{power:g}}} - 1)/{power:g}"
    trend = "".join(
        _signed(-params[name], what, 6 if name == "mu" else 4)
        for name, what in (("mu", ""), ("drift", " t"))
        if name in params
    )
    if fit._sample.units:
        trend += r" - \beta' x_t" if latex else " - b'x_t"
    left += f"({y}{trend})" if left and (trend or power) else f" {y}{trend}"
    sigma = _signed(fit.sigma, "")[3:]
    text = rf"{left} = {ma}{seasonal_ma} \varepsilon_t,\quad \sigma = {sigma}".strip()
    if latex:
        if len(text) > 70:  # too wide for a phone
            text = r"\begin{gathered}" + text.replace(" = ", r"\\ = ", 1) + r"\end{gathered}"
        return re.sub(r"(?<=\d)e([+-]\d+)", lambda power: rf"\times 10^{{{int(power[1])}}}", text)
    return " ".join(re.sub(r"\\quad|[\\{}]", "", text.replace("varepsilon", "e")).split())


def warnings(fit: "ArimaFit") -> tuple[str, ...]:
    model, sample = fit.model, fit._sample
    if fit._is_exact:
        return ("The series follows an exact pattern, so the bands have no width.",)
    texts = [] if fit.converged else [NOT_CONVERGED]
    for which, (part, roots) in enumerate(zip(_roots.PARTS, fit._inverse_roots, strict=True)):
        if not (fit._on_circle[which] or _roots.near_unit(roots)):
            continue
        where = "on" if fit._on_circle[which] else "next to"
        at_one = np.any(np.abs(roots - 1) < 0.02)
        if which in (0, 2):
            remedy = "a seasonal difference" if which else "a difference"
            meaning = f"the series may need {remedy}" if at_one else "a cycle hardly fades"
        elif at_one and (model.order[1] if which == 1 else model._seasonal[1]):
            fixed = "one difference too many" if which == 1 else "a fixed seasonal pattern"
            meaning = f"it undoes a difference, which points to {fixed}"
        else:
            meaning = "the model may have too many terms"
        texts.append(f"The {part} part has a root {where} the unit circle: {meaning}.")
    if _roots.cancelling(fit._inverse_roots).size:
        texts.append(
            "An AR root almost cancels an MA root. The coefficients mean little one by one, and a "
            "model with fewer terms will forecast much the same."
        )
    z = fit.std_residuals.abs()
    if z.max() ** 2 > max(0.15 * fit.nobs, 4.5**2):
        texts.append(
            f"The residual for {label(z.idxmax())} is {z.max():.1f} standard deviations. One such "
            "value widens the bands and can hide a season: if it is an error, make it a missing "
            "value."
        )
    shocks = fit._shocks[np.isfinite(fit._shocks)]
    if (last := abs(shocks[-1]) / robust_spread(shocks[-250:])) > _ODD_LAST and model._differences:
        texts.append(
            f"The last value is {last:.1f} standard deviations from its forecast, and every "
            "forecast starts from it. If it is a one-off, give it a pulse or make it a missing "
            "value."
        )
    if fit.nobs < _SHORT_SAMPLE:
        texts.append(
            f"With only {fit.nobs} observations the estimates are rough, and the bands too narrow."
        )
    if sample.gaps:
        many = "value is" if sample.gaps == 1 else "values are"
        texts.append(
            f"{sample.gaps:,} {many} missing. The fit uses the others, each at its own date."
        )
    rhythm = frequency(sample.series.index)
    if model.seasonal and rhythm.name == "daily" and rhythm.periods_per_year != 365:
        texts.append("The season is counted in rows, so each holiday shifts it by a day.")
    return tuple(texts)


def shape(fit: "ArimaFit", horizon: int) -> str:
    if fit._sample.units:
        return "The forecast is the effect of the regressors, plus the forecast of what they leave."
    exact = "The forecast carries on the exact pattern of the past."
    text, lowest = exact if fit._is_exact else _plain_shape(fit, horizon), fit._sample.series.min()
    view = _forecast.outlook(fit, horizon)
    if lowest >= 0 > view.scale.back(view.centre).min():
        text += " It falls below zero, though the series never does: try a square root."
    return text


def _plain_shape(fit: "ArimaFit", horizon: int) -> str:
    model, unit = fit.model, frequency(fit._sample.series.index).unit
    orders, drift = model._orders, model.trend == "drift"
    view = _forecast.outlook(fit, max(horizon, 2 * orders.period, 5))
    if model._seasonal[1]:
        pattern = f"the seasonal pattern of the latest cycles of {count(orders.period, unit)}"
        if drift or model._differences > 1:
            return f"The forecast repeats {pattern}, on a trend."
        return f"The forecast repeats {pattern}."
    if orders.seasonal_p and abs(fit._factors[2][1:].sum()) > 0.3:
        return "The forecast repeats the latest seasonal pattern, a little fainter with each cycle."
    if model.order[1] == 2:
        return "After two differences the forecast carries on the latest slope, ever less surely."
    # What the AR and MA terms add, against the width of the band.
    slope = fit._slopes[-1] if drift else 0.0
    bends = view.centre - slope * np.arange(view.centre.size)
    flat = np.ptp(bends) < 0.25 * view.spread[-1]
    share = 1 - 1 / _kalman.autocovariances(*fit._polynomials[:2], 1)[0]
    what = "changes" if model.order[1] else "values"
    if not orders.size:
        why = f"in this model, past {what} say nothing about future ones"
    elif share < 0.1:
        why = f"past {what} explain only {percent(share, 1)} of the variance of the next one"
    else:
        why = "the latest shocks have little effect beyond the first periods"
    if model.order[1]:
        if flat and not drift:
            return (
                f"The forecast is flat because {why}, so the best guess stays near the latest "
                "level. That is how a random walk, or a price, behaves. The information is in "
                "the bands, which keep widening."
            )
        if flat:
            return f"The forecast follows the drift alone, because {why}. The bands keep widening."
        end = "the drift" if drift else "a new level"
        return (
            f"The forecast settles on {end} as the latest shocks wear off. The bands keep widening."
        )
    target = "the trend line" if drift else "the mean" if model.trend == "mean" else "zero"
    if flat and share > 0.8:
        return f"The forecast is almost flat: the series is near {target}, or returns to it slowly."
    if flat:
        return f"The forecast {'follows' if drift else 'is flat, at'} {target}, because {why}."
    return (
        f"The forecast returns to {target} as the latest shocks wear off, and the bands level off."
    )
