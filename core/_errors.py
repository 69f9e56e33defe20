"""The errors that the library raises on purpose. Their messages are written for users."""

import re
import shlex
from collections.abc import Mapping

# An argument of the reader, where a message is about it.
_ARGUMENT = (
    r"(?:(?<=^)|(?<=: )|(?<=option ))(date_order|row_order|kind|unit|compounding|decimal|separator|"
    r"layout|duplicates|negative|rows|conflicts|sheet)(?= must be| does not)"
)


class QuantailError(Exception):
    """The base of every error that Quantail raises on purpose. Its message gives the reason."""


class InputError(QuantailError, ValueError):
    """The data or the settings cannot be used. It is also a `ValueError`."""


class AmbiguousInputError(InputError):
    """The input can be read in several ways, and the caller must choose one.

    Parameters
    ----------
    cause : str
        A sentence that says what is ambiguous.
    option : str
        The name of the argument that settles it.
    choices : mapping of str to str
        Each value that the argument can take, with its meaning in words.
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
    """A download failed.

    Parameters
    ----------
    message : str
        What went wrong, in words for the user.
    reason : {"rate-limit", "network", "service", "cache", "unknown", "no-prices"}
        The kind of failure, for a program to act on.
    """

    def __init__(self, message: str, reason: str) -> None:
        self.reason = reason
        super().__init__(message, reason)

    def __str__(self) -> str:
        return str(self.args[0])


def in_flags(error: object) -> str:
    """The message of an error, with the command's flags in place of Python's arguments."""
    if not isinstance(error, AmbiguousInputError):
        return re.sub(_ARGUMENT, lambda name: "--" + name[0].replace("_", "-"), str(error))
    flag = "--" + error.option.replace("_", "-")
    ways = [f"{flag} {shlex.quote(value)} ({text})" for value, text in error.choices.items()]
    return f"{error.cause} Add {' or '.join(ways)}."
