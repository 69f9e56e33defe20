"""What the commands print and write."""

import os
import secrets
import stat
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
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


def check_output(
    path: Path | None,
    suffixes: Sequence[str],
    inputs: Iterable[Path | str | None] = (),
    flag: str = "--out",
) -> None:
    """Raise InputError if `path` has none of the `suffixes`, is an input, or cannot be written."""
    from .._format import listing

    if path is None:
        return
    if path.suffix.lower() not in suffixes:
        raise InputError(
            f"{flag} must end in {listing(suffixes).replace(' and ', ' or ')}, not {path.name}."
        )
    if any(is_same_file(path, Path(file)) for file in inputs if file):
        raise InputError(f"{flag} would overwrite {path.name}, which is an input.")
    target = Path(os.path.realpath(path))
    if os.path.lexists(target) and not (target.is_file() and os.access(target, os.W_OK)):
        raise InputError(f"Cannot write {path}: it is a folder, a device, or read-only.")
    try:
        tempfile.TemporaryFile(dir=target.parent).close()
    except OSError:
        raise InputError(f"Cannot write {path}: its folder is missing or read-only.") from None


def is_same_file(first: Path, second: Path) -> bool:
    """Through any link, and in any letter case if the disk ignores that."""
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def write(path: Path, content: str | bytes) -> None:
    """All of the file or none of it, so that an earlier one survives a failure.

    An earlier file passes on its mode and its owner, and a symbolic link to it stays a link.
    """
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".quantail-{secrets.token_hex(6)}.part")
    try:
        earlier = target.stat() if target.exists() else None
        try:
            partial.touch(0o600 if earlier else 0o666, exist_ok=False)
            with partial.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            if earlier:
                with suppress(AttributeError, OSError):  # not on Windows, nor to another user
                    os.chown(partial, earlier.st_uid, earlier.st_gid)
                partial.chmod(stat.S_IMODE(earlier.st_mode))
            partial.replace(target)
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
