"""What a report is asked for."""

from dataclasses import dataclass, field

from .._checks import MAX_HORIZON, check_count, check_level, check_seed
from .._errors import InputError
from ..portfolio import Positions
from ..risk import FilteredHistorical, Method
from ..risk._garch import checked_method

MAX_WINDOW = 20_000


@dataclass(frozen=True)
class Request:
    """The arguments of `report.build`. With no `positions`, the first series is held long."""

    positions: Positions | None = None
    method: Method = field(default=FilteredHistorical())
    level: float = 0.99
    horizon: int = 1
    window: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if not isinstance(self.positions, Positions | None):
            raise InputError(
                f"positions must be a portfolio.Positions(...), not {self.positions!r}."
            )
        checked_method(self.method)
        check_level(self.level)
        check_count("The horizon", self.horizon, 1, MAX_HORIZON)
        check_seed(self.seed)
        if self.window is not None:
            check_count("The window", self.window, 1, MAX_WINDOW)
