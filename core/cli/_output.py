"""What the commands print and write."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console
from rich.progress import Progress as Bar

from .._errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from .._types import Progress
    from ..present.blocks import Block


@contextmanager
def progress_bar(text: str) -> Iterator["Progress"]:
    """Drawn on standard error, and only if that is a terminal."""
    console = Console(stderr=True)
    with Bar(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(text, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def write(path: Path, content: str | bytes) -> None:
    """All of the file or none of it, so that an earlier report survives a failure."""
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        try:
            partial.write_bytes(content.encode() if isinstance(content, str) else content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def print_table(table: "pd.DataFrame") -> None:
    rows = [
        [str(table.index.name), *table.columns],
        *([str(name), *row] for name, row in table.iterrows()),
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def check_writable(path: Path, suffixes: Sequence[str]) -> None:
    """Raise InputError if `path` has none of the `suffixes`, or cannot be written."""
    from .._format import listing

    if path.suffix.lower() not in suffixes:
        raise InputError(
            f"--out must end in {listing(suffixes).replace(' and ', ' or ')}, not {path.name}."
        )
    if path.is_dir() or not os.access(path.parent, os.W_OK):
        raise InputError(
            f"Cannot write {path}: it is a folder, or its folder is missing or read-only."
        )


def print_blocks(blocks: "Iterable[Block]") -> None:
    """All but the charts."""
    from ..present import blocks as kinds

    for block in kinds.for_print(blocks):
        match block:
            case str():
                print(block)
            case kinds.Metrics():
                for card in block.items:
                    print(f"  {card.label}: {card.value} ({card.detail})")
            case kinds.Box() if block.items:
                word = "Warning" if block.text == kinds.GRAVE_TITLE else "Note"
                print(*(f"{word}: {text}" for text in block.items), sep="\n")
            case kinds.Box() | kinds.Caption() | kinds.Heading():
                print(block.text)
            case kinds.Table():
                print()
                print_table(block.shown)
                print(*(f"Note: {text}" for text in block.notes), "", sep="\n")
