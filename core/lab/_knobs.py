"""A setting of a simulation, with its limits: a slider on a page, and a parameter in a link."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from .._checks import check_choice, check_count
from .._errors import InputError


@dataclass(frozen=True)
class Knob:
    """A number from `low` to `high`, whole if `default` is; or one of `options`, with its words.

    With `when`, it acts only while the setting that it names first has one of the values after.
    """

    name: str
    label: str
    default: Any
    low: float = 0
    high: float = 0
    step: float = 0.05
    help: str = ""
    options: Mapping[str, str] = field(default_factory=dict)
    when: tuple[str, ...] | None = None

    @classmethod
    def among(cls, name: str, label: str, options: Mapping[str, str], help: str) -> "Knob":
        return cls(name, label, next(iter(options)), help=help, options=options)

    def acts(self, settings: Mapping[str, Any]) -> bool:
        return not self.when or settings.get(self.when[0]) in self.when[1:]

    def check(self, value: Any) -> Any:
        if self.options:
            check_choice(self.name, value, self.options)
            return value
        if isinstance(self.default, int):
            return check_count(self.name, value, int(self.low), int(self.high))
        if (
            isinstance(value, bool)
            or not isinstance(value, Real)
            or not self.low <= float(value) <= self.high
        ):
            raise InputError(
                f"{self.name} must be a number from {self.low:g} to {self.high:g}, not {value!r}."
            )
        return float(value)

    def parse(self, text: str) -> Any:
        text = text if len(text) <= 30 else text[:30] + "…"
        try:
            value = type(self.default)(text)
        except ValueError:
            value = text
        return self.check(value)
