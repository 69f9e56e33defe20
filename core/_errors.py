"""The errors that the library raises on purpose. Their messages are written for users."""

import shlex
from collections.abc import Mapping


class QuantailError(Exception):
    """Something that Quantail cannot do, with the reason."""


class InputError(QuantailError, ValueError):
    """Data or settings that cannot be used."""


class AmbiguousInputError(InputError):
    """Input that has several readings.

    `option` names the argument that settles it, and `choices` maps each of its values to words.
    """

    def __init__(self, cause: str, option: str, choices: Mapping[str, str]) -> None:
        self.cause = cause
        self.option = option
        self.choices = dict(choices)
        super().__init__(cause, option, self.choices)

    def __str__(self) -> str:
        ways = " or ".join(f"{self.option}={key!r} ({text})" for key, text in self.choices.items())
        return f"{self.cause} Pass {ways}."


class DownloadError(QuantailError):
    """A failed download. `reason` is rate-limit, network, service, unknown or no-prices."""

    def __init__(self, message: str, reason: str) -> None:
        self.reason = reason
        super().__init__(message, reason)

    def __str__(self) -> str:
        return str(self.args[0])


def in_flags(error: object) -> str:
    """An error as the command line words it."""
    if not isinstance(error, AmbiguousInputError):
        return str(error)
    flag = "--" + error.option.replace("_", "-")
    ways = [f"{flag} {shlex.quote(value)} ({text})" for value, text in error.choices.items()]
    return f"{error.cause} Add {' or '.join(ways)}."
