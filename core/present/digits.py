"""Columns whose figures are compared, digit by digit, with those of another source."""

from collections.abc import Callable
from decimal import Decimal

import pandas as pd

from .._format import number


def _is_plain(value: float) -> bool:
    return value == 0 or 1e-4 <= abs(value) < 1e12


def every_digit(values: pd.Series, digits: int) -> Callable[[float], str]:
    """Writes them with equal decimals: enough for up to `digits` significant digits of each.

    A very small or very large one has an exponent, so that it does not lengthen the others.
    """
    written = [f"{Decimal(f'{value:.{digits}g}'):f}" for value in values if _is_plain(value)]
    decimals = max((len(text.partition(".")[2]) for text in written), default=0)
    return lambda value: f"{value:,.{decimals}f}" if _is_plain(value) else number(value, digits)
