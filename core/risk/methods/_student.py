"""VaR from a Student law fitted to the returns."""

from dataclasses import dataclass

from ..._types import Array
from ...laws.internal import PlainStudent, fit_student
from ._base import Outlook, StaticMethod
from ._shapes import OfStudent


@dataclass(frozen=True)
class Student(StaticMethod):
    """A Student law, fitted to the returns by maximum likelihood.

    The method ignores the current volatility, and has no settings.
    """

    name = "Student"
    description = (
        "A Student law is fitted to the returns by maximum likelihood. It has heavy tails, the "
        "same on both sides, and ignores the current volatility."
    )

    def _fit(self, x: Array) -> Outlook:
        nu, scale, loc = fit_student(x)
        return Outlook(OfStudent(PlainStudent(nu)), loc, scale)
