"""The most that a VaR is allowed to be."""

import math
import re
from dataclasses import dataclass

from .._checks import check_between, check_choice
from .._errors import InputError

_SIGNS = {"money": "", "percent": "%", "benchmark": "x"}
_WRITTEN = re.compile(r"(\d{1,3}(?:,\d{3})+|\d+)(\.\d+)?([%x×]?)")


@dataclass(frozen=True)
class VarLimit:
    """A limit on the VaR of a report, at the report's own level and horizon.

    Parameters
    ----------
    size : float
        A positive number, in the `unit`.
    unit : {"money", "percent", "benchmark"}, default "money"
        The base currency, percent of the value (20 is 20%), or times the VaR of the benchmark.

    Raises
    ------
    InputError
        If the size is not positive, or the unit is unknown.
    """

    size: float
    unit: str = "money"

    def __post_init__(self) -> None:
        check_choice("The unit of a limit", self.unit, _SIGNS)
        object.__setattr__(self, "size", check_between("A limit", self.size, 0, math.inf))

    def __str__(self) -> str:
        return f"{self.size:.15g}{_SIGNS[self.unit]}"

    @classmethod
    def parse(cls, text: str) -> "VarLimit":
        """Read a limit as the command and the dashboard take it.

        Parameters
        ----------
        text : str
            Money as "50000", a share of the value as "20%", or a multiple of the benchmark's VaR
            as "2x".

        Raises
        ------
        InputError
            If it is none of those, or may be meant otherwise, as "0.2" and "50.000" may.

        Examples
        --------
        >>> report.VarLimit.parse("20%")
        VarLimit(size=20.0, unit='percent')
        """
        match = _WRITTEN.fullmatch(re.sub(r"[\s_']", "", text.lower()))
        if not match:
            raise InputError(
                f'The limit "{text}" cannot be read. Write 50000 for money, 20% for a share of the '
                "value, or 2x for twice the benchmark's VaR."
            )
        whole, decimals, sign = match.groups("")
        size = float(whole.replace(",", "") + decimals)
        if not sign and 0 < size < 1:
            raise InputError(f"A limit of {text} is money. For a share, write {100 * size:g}%.")
        if not sign and len(whole) <= 3 and len(decimals) == 4:
            raise InputError(f"The limit {text} has two readings. Write it as 50000 or as 50.25.")
        return cls(size, {"": "money", "%": "percent"}.get(sign, "benchmark"))
