"""The standard stable law in S0, from Zolotarev's integrals (Nolan 1997).

To the right of zeta = -beta tan(pi alpha / 2), and with g = (x - zeta)^(alpha / (alpha - 1))
V(angle), the density is the integral of g exp(-g), and the two tails those of exp(-g) and 1 -
exp(-g). Nothing cancels, so the far tails keep their digits.

V is monotone and does not depend on x. The range of the angle's logit is halved until log V changes
little on each panel that matters, and the panels are kept for the next x.
"""

import math

import numpy as np
from scipy.special import ndtr

from .._kernel import kernel
from .._types import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_REACH, _ROOM, _DEPTH = 80.0, 6000, 60
_NEAR_ONE = 1e-5
# A panel is a row: its ends, log V there, its first child, whether its nodes are set, and those.
_FROM, _TO, _V_FROM, _V_TO, _CHILD, _READY, _WIDTH, _V, _W = 0, 1, 2, 3, 4, 5, 6, 7, 17


@kernel
def _log_v(
    logit: float, alpha: float, span: float, gaps: tuple[float, float]
) -> tuple[float, float]:
    """Up to a constant, and the slope of the angle.

    Each sine takes the smaller of its two angles.
    """
    near, far = span / (1.0 + math.exp(-logit)), span / (1.0 + math.exp(logit))
    top = math.sin(min(far, near + gaps[0]))
    bottom = math.sin(min(alpha * near, alpha * far + gaps[1]))
    rest = gaps[0] + (1.0 - alpha) * near if alpha < 1.0 else gaps[1] + (alpha - 1.0) * far
    side = math.sin(min(far + alpha * near, rest))
    return alpha / (alpha - 1.0) * math.log(top / bottom) + math.log(side / top), near * far / span


@kernel
def _open(
    panel: Array, start: float, end: float, v_start: float, v_end: float, span: float
) -> None:
    panel[_FROM], panel[_TO], panel[_V_FROM], panel[_V_TO] = start, end, v_start, v_end
    panel[_CHILD], panel[_READY] = 0.0, 0.0
    panel[_WIDTH] = (
        span * -math.expm1(start - end) / ((1.0 + math.exp(start)) * (1.0 + math.exp(-end)))
    )


@kernel
def _integrals(
    shifts: Array, alpha: float, span: float, gaps: tuple[float, float], out: Array
) -> None:
    """With log g = shift + log V: the log of the first integral, then the other two."""
    panels, stack, used = np.empty((_ROOM, _W + _NODES.size)), np.empty(4 * _DEPTH, np.int64), _ROOM
    ends = _log_v(-_REACH, alpha, span, gaps)[0], _log_v(_REACH, alpha, span, gaps)[0]
    faint = -26.0 * max(alpha, 1.0 / alpha)
    for i in range(shifts.size):
        if used > _ROOM // 2:
            _open(panels[0], -_REACH, _REACH, ends[0], ends[1], span)
            used = 1
        shift = shifts[i]
        least = math.exp(min(shift + min(ends), 700.0))  # above 0 only in a light tail
        if least > 1e9:  # too narrow to integrate, and the exponent is all that counts
            out[0, i], out[1, i], out[2, i] = -least, 0.0, span
            continue
        ceiling, density, decayed, grown, waiting = math.log(least + 70.0), 0.0, 0.0, 0.0, 1
        stack[0], damping = 0, math.exp(-least)
        while waiting:
            waiting -= 1
            panel = panels[stack[waiting]]
            low, high = (
                shift + min(panel[_V_FROM], panel[_V_TO]),
                shift + max(panel[_V_FROM], panel[_V_TO]),
            )
            length = panel[_TO] - panel[_FROM]
            if low > ceiling:
                grown += panel[_WIDTH]
            elif high < faint and high < shift + max(ends) + faint:
                decayed += panel[_WIDTH]
            elif (
                (
                    length > (1.3 if high > 0.0 else 2.6)
                    or high - low > (1.5 if high > -1.0 else 6.0)
                )
                and length > 1e-13
                and used < _ROOM - 2
            ):
                if not panel[_CHILD]:
                    middle = panel[_FROM] + length / 2
                    v = _log_v(middle, alpha, span, gaps)[0]
                    _open(panels[used], panel[_FROM], middle, panel[_V_FROM], v, span)
                    _open(panels[used + 1], middle, panel[_TO], v, panel[_V_TO], span)
                    panel[_CHILD], used = used, used + 2
                stack[waiting], stack[waiting + 1] = int(panel[_CHILD]), int(panel[_CHILD]) + 1
                waiting += 2
            else:
                if not panel[_READY]:
                    for k in range(_NODES.size):
                        v, slope = _log_v(
                            panel[_FROM] + length * (1.0 + _NODES[k]) / 2, alpha, span, gaps
                        )
                        panel[_V + k], panel[_W + k] = (
                            math.exp(v - panel[_V_FROM]),
                            slope * _WEIGHTS[k] * length / 2,
                        )
                    panel[_READY] = 1.0
                size = math.exp(shift + panel[_V_FROM])
                for k in range(_NODES.size):
                    g, weight = size * panel[_V + k], panel[_W + k]
                    lost = g * (1.0 - g * (0.5 - g * (1.0 / 6.0 - g / 24.0)))
                    kept = (1.0 - lost) / damping if g < 3e-3 else math.exp(least - g)
                    density += weight * g * kept
                    decayed += weight * kept
                    grown += weight * (lost if g < 3e-3 else 1.0 - kept * damping)
        out[0, i], out[1, i], out[2, i] = math.log(density) - least, decayed * damping, grown


def skew_shift(alpha: float, beta: float) -> float:
    """beta tan(pi alpha / 2), with its digits next to 1 and 2."""
    if alpha > 1.5:
        return -beta * math.tan(math.pi / 2 * (2 - alpha))
    return beta / math.tan(math.pi / 2 * (1 - alpha))


def _right(x: Array, alpha: float, beta: float) -> Array:
    """The log-density, the cdf and the upper tail, for x from zeta up."""
    slope, tangent = skew_shift(alpha, beta), abs(skew_shift(alpha, 1.0))
    y, rise, run = x + slope, tangent * (1 + beta), 1 - beta * tangent**2
    turned, gap = (math.atan2(rise, sign * run) for sign in ((1, -1) if alpha < 1 else (-1, 1)))
    if alpha < 1:
        below = math.atan2(tangent * (1 - beta), 1 + beta * tangent**2)
    else:
        below = (alpha - 1) * math.pi + gap
    span, below, out = turned / alpha, below / alpha, np.empty((3, x.size))
    out[0], out[1], out[2] = -np.inf, below / np.pi, span / np.pi
    if not span:  # the law ends at zeta
        return out
    log_cosine = -0.5 * math.log1p(slope**2)
    end = 1e11 ** (1 / alpha) if beta > -1 else np.inf
    inside = (y > 1e-13 ** max(1, 0.25 / alpha)) & (x < end)
    integrals, logs = np.empty((3, inside.sum())), np.log(y[inside])
    _integrals((alpha * logs + log_cosine) / (alpha - 1), alpha, span, (below, gap), integrals)
    decayed, grown = integrals[1:] / np.pi
    out[0, inside] = integrals[0] - logs + math.log(alpha / (math.pi * abs(alpha - 1)))
    out[1, inside] += decayed if alpha < 1 else grown
    out[2, inside] = grown if alpha < 1 else decayed
    far = ~inside & (y > 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        height = math.gamma(1 + 1 / alpha) * math.sin(min(below, span)) / math.pi
        out[0, ~inside & ~far] = np.log(height) + log_cosine / alpha
        sine = math.sin(math.pi / 2 * min(alpha, 2 - alpha))
        tail = np.log((1 + beta) * math.gamma(alpha) * sine / math.pi) - alpha * np.log(x[far])
        out[:, far] = tail + np.log(alpha / x[far]), -np.expm1(tail), np.exp(tail)
    return out


def standard(x: Array, alpha: float, beta: float) -> Array:
    """The log-density, the cdf and the upper tail, as three rows."""
    if alpha == 2:
        with np.errstate(over="ignore"):
            return np.array(
                [-x * x / 4 - math.log(4 * math.pi) / 2, ndtr(x / 2**0.5), ndtr(-x / 2**0.5)]
            )
    if abs(alpha - 1) < 0.999 * _NEAR_ONE:  # S0 is smooth there, and the formulas are not
        share = (alpha - 1 + _NEAR_ONE) / (2 * _NEAR_ONE)
        below, above = standard(x, 1 - _NEAR_ONE, beta), standard(x, 1 + _NEAR_ONE, beta)
        return (1 - share) * below + share * above
    out, shift = np.full((3, x.size), np.nan), skew_shift(alpha, beta)
    right, left = x + shift >= 0, x + shift < 0
    out[:, right] = _right(x[right], alpha, beta)
    out[:, left] = _right(-x[left], alpha, -beta)[[0, 2, 1]]
    out[1:] = np.minimum(out[1:], 1.0)
    return out
