"""Compiled log-densities of the innovation laws, with their derivatives.

The shape enters as tail = 1/nu, in which the likelihood is close to quadratic.
"""

import math

import numpy as np

from .._kernel import inline_kernel, kernel, vector_kernel
from .._types import Array

NORMAL, STUDENT, GED = range(3)

_LOG_2, _LOG_PI = math.log(2.0), math.log(math.pi)
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))


@inline_kernel
def vector_log(x: float) -> float:
    """The logarithm of a positive, finite, normal number, in a form that SIMD can run.

    With x = m·2^k and m near 1, log m = 2·atanh(s) for s = (m - 1)/(m + 1), and |s| < 0.172.
    """
    bits = np.float64(x).view(np.int64)
    k = (bits - _ROOT_HALF_BITS) >> 52
    m = np.int64(bits - (k << 52)).view(np.float64)
    s = (m - 1.0) / (m + 1.0)
    u = s * s
    series = 1 / 11 + u * (1 / 13 + u * (1 / 15 + u * (1 / 17 + u * (1 / 19))))
    series = 1 / 3 + u * (1 / 5 + u * (1 / 7 + u * (1 / 9 + u * series)))
    return float(np.int32(k) * _LOG_2 + 2.0 * s * (1.0 + u * series))


@kernel
def _digamma(x: float) -> float:
    if not x > 0.0:
        return math.nan
    shifted = 0.0
    while x < 12.0:
        shifted -= 1.0 / x
        x += 1.0
    u = 1.0 / (x * x)
    series = u * (1 / 12 - u * (1 / 120 - u * (1 / 252 - u * (1 / 240 - u / 132))))
    return shifted + math.log(x) - 0.5 / x - series


@kernel
def _ged_log_scale(tail: float) -> tuple[float, float]:
    value = 0.5 * (math.lgamma(tail) - math.lgamma(3.0 * tail))
    return value, 0.5 * (_digamma(tail) - 3.0 * _digamma(3.0 * tail))


@kernel
def _mean_magnitude(shape: int, tail: float) -> tuple[float, float]:
    """E|Y| of the symmetric shape, and the derivative of its logarithm."""
    if shape == NORMAL:
        return math.sqrt(2.0 / math.pi), 0.0
    if shape == STUDENT:
        nu = 1.0 / tail
        ratio = math.exp(math.lgamma(0.5 * (nu - 1.0)) - math.lgamma(0.5 * nu))
        slope = 0.5 * (1.0 / (nu - 2.0) + _digamma(0.5 * (nu - 1.0)) - _digamma(0.5 * nu))
        return math.sqrt((nu - 2.0) / math.pi) * ratio, -nu * nu * slope
    log_scale, slope = _ged_log_scale(tail)
    value = math.exp(log_scale + math.lgamma(2.0 * tail) - math.lgamma(tail))
    return value, slope + 2.0 * _digamma(2.0 * tail) - _digamma(tail)


@vector_kernel
def _symmetric(shape: int, tail: float, y: Array, d_y: Array, d_tail: Array) -> float:
    total, nu = 0.0, 1.0 / tail
    if shape == NORMAL:
        constant = -0.5 * (_LOG_2 + _LOG_PI)
        for t in range(y.size):
            total -= 0.5 * y[t] * y[t]
            d_y[t], d_tail[t] = -y[t], 0.0
    elif shape == STUDENT:
        half, narrow = 0.5 * (nu + 1.0), 1.0 / (nu - 2.0)
        constant = math.lgamma(half) - math.lgamma(0.5 * nu) - 0.5 * math.log(math.pi / narrow)
        d_constant = 0.5 * (_digamma(half) - _digamma(0.5 * nu) - narrow)
        for t in range(y.size):
            point = y[t]
            base = 1.0 + narrow * point * point
            log_base, slope = vector_log(base), -2.0 * half * narrow * point / base
            total -= half * log_base
            d_y[t] = slope
            d_tail[t] = -nu * nu * (d_constant - 0.5 * log_base - 0.5 * narrow * point * slope)
    else:
        log_scale, d_log_scale = _ged_log_scale(tail)
        constant = -_LOG_2 - log_scale - math.lgamma(1.0 + tail)
        d_constant = -d_log_scale - _digamma(1.0 + tail)
        for t in range(y.size):
            d_y[t], d_tail[t] = 0.0, d_constant
            if y[t] != 0.0:
                exponent = nu * (math.log(abs(y[t])) - log_scale)
                power = math.exp(exponent)
                total -= power
                d_y[t] = -nu * power / y[t]
                d_tail[t] += nu * power * (exponent + d_log_scale)
    return total + y.size * constant


@vector_kernel
def log_density(
    shape: int, tail: float, skew: float, z: Array, d_z: Array, d_tail: Array, d_skew: Array
) -> float:
    """The sum of log f(z), filling in each term's derivatives. `skew` = 0 means symmetric."""
    if skew == 0.0:
        return _symmetric(shape, tail, z, d_z, d_tail)
    magnitude, d_log_magnitude = _mean_magnitude(shape, tail)
    inverse = 1.0 / skew
    mean = magnitude * (skew - inverse)
    sd = math.sqrt(skew * skew + inverse * inverse - 1.0 - mean * mean)
    mean_tail, mean_skew = mean * d_log_magnitude, magnitude * (1.0 + inverse * inverse)
    sd_tail = -mean * mean_tail / sd
    sd_skew = (skew - inverse * inverse * inverse - mean * mean_skew) / sd
    height_skew = sd_skew / sd - (1.0 - inverse * inverse) / (skew + inverse)

    y = d_skew[: z.size]  # holds the symmetric shape's argument until its own turn comes
    for t in range(z.size):
        x = sd * z[t] + mean
        y[t] = x * (skew if x < 0.0 else inverse)
    total = _symmetric(shape, tail, y, d_z, d_tail)
    for t in range(z.size):
        d_x = d_z[t] * (skew if y[t] < 0.0 else inverse)
        stretch = -d_z[t] * abs(y[t]) * inverse
        d_tail[t] += sd_tail / sd + d_x * (sd_tail * z[t] + mean_tail)
        d_skew[t] = height_skew + d_x * (sd_skew * z[t] + mean_skew) + stretch
        d_z[t] = d_x * sd
    return total + z.size * math.log(2.0 * sd / (skew + inverse))
