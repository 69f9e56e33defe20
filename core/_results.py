"""Result types shared by every package."""

from dataclasses import dataclass
from typing import ClassVar, SupportsFloat

from ._display import Displayed

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class TestResult(Displayed):
    """A statistical test: what it assumes, what it measured, and what that means.

    Attributes
    ----------
    name : str
        The name of the test.
    null : str
        Its null hypothesis, in words.
    statistic : float
        The test statistic. It may be NaN if the test could not be run.
    p_value : float
        The probability of a statistic at least as extreme, if the null hypothesis is true.
    verdict : str
        What the outcome means at the 5% level, in words.
    """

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
    """Build a result whose verdict is `rejected` if `p` is below 5%, and otherwise `kept`."""
    return TestResult(
        name, null, float(statistic), float(p), rejected if float(p) < SIGNIFICANCE else kept
    )
