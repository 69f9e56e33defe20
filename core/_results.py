"""Result types shared by every package."""

from dataclasses import dataclass
from typing import ClassVar, SupportsFloat

from ._display import Displayed

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class TestResult(Displayed):
    """A statistical test: what it assumes, what it measured, and what that means."""

    __test__: ClassVar[bool] = False  # pytest would collect the class by its name

    name: str
    null: str
    statistic: float
    p_value: float
    verdict: str

    @property
    def rejected(self) -> bool:
        """Whether the null hypothesis is rejected at 5%."""
        return self.p_value < SIGNIFICANCE


def make_test_result(
    name: str, null: str, statistic: SupportsFloat, p: SupportsFloat, kept: str, rejected: str
) -> TestResult:
    """A result whose verdict is one of two sentences."""
    return TestResult(
        name, null, float(statistic), float(p), rejected if float(p) < SIGNIFICANCE else kept
    )
