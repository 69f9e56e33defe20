"""The `quantail` command. Each command imports the library itself, so that --help is quick."""

from ._main import main

__all__ = ["main"]
