"""The commands, and the one place where an error becomes a line and an exit status."""

import io
import sys
from collections.abc import Sequence

import typer

from .._errors import QuantailError, in_flags
from ._backtest import backtest
from ._batch import batch
from ._dashboard import dashboard, warm
from ._inspect import inspect
from ._replicate import replicate
from ._report import ReportCommand, report

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
app.callback(invoke_without_command=True)(dashboard)
for command in (inspect, report, backtest, batch, replicate, warm):
    app.command(cls=ReportCommand if command is report else None)(command)


def _fail(message: str) -> int:
    print("quantail:", " ".join(message.split()), file=sys.stderr)
    return 2


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe cannot carry every name
            stream.reconfigure(errors="backslashreplace")
    try:
        return int(app(arguments, prog_name="quantail", standalone_mode=False) or 0)
    except QuantailError as error:
        return _fail(in_flags(error))
    except typer.TyperException as error:
        return _fail(error.format_message())
    except typer.Abort:
        return 130
