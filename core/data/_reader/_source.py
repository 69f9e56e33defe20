"""From a source to bytes, and from bytes to a format. The extension is not trusted."""

import io
import os
import zipfile
import zlib
from pathlib import Path
from typing import IO, Literal, TypeAlias

import pandas as pd

from ..._errors import InputError
from ._context import MAX_BYTES, MAX_UNPACKED_BYTES

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str] | pd.DataFrame
Format: TypeAlias = Literal["text", "workbook", "parquet"]

_NOT_TABLES = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"\x1f\x8b": "a gzip archive (unpack it first)",
}
_TOO_LARGE = f"It is larger than the limit of {MAX_BYTES // 2**20} MB."


def name_of(source: Source) -> str:
    if isinstance(source, pd.DataFrame):
        return "table"
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    if isinstance(name, str | os.PathLike):
        return Path(name).name[:200] or str(name)
    return "pasted text" if isinstance(source, io.TextIOBase) else "data"


def load(source: Source) -> bytes:
    content: bytes | str
    try:
        if isinstance(source, str | os.PathLike):
            with Path(source).open("rb") as file:
                content = file.read(MAX_BYTES + 1)
        elif isinstance(source, pd.DataFrame) or not hasattr(source, "read"):
            raise InputError(f"Give a path or an open file, not a {type(source).__name__}.")
        else:
            if getattr(source, "seekable", bool)():
                source.seek(0)
            content = source.read(MAX_BYTES + 1)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("There is no such file.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"It cannot be opened: {reason}.") from None
    if len(content) > MAX_BYTES:
        raise InputError(_TOO_LARGE)
    if not content or content.isspace():
        raise InputError("It is empty.")
    return content.encode("utf-8-sig", "replace") if isinstance(content, str) else content


def unpacked_parts(content: bytes) -> dict[str, bytes]:
    """The sheets of a zipped workbook, once its unpacked size is known to be within the limit."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            if size > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"It unpacks to {size // 2**20:,} MB, and the limit is "
                    f"{MAX_UNPACKED_BYTES // 2**20} MB."
                )
            names = archive.namelist()
            if not any(name.startswith("xl/") or name == "content.xml" for name in names):
                raise InputError(
                    "It is a zip archive, not a workbook. Unpack it first or, if it is a saved "
                    "workspace, open it on its own."
                )
            # Reading checks each declared size against the real one.
            return {name: archive.read(name) for name in names if name.endswith((".xml", ".bin"))}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError):
        raise InputError("It looks like a workbook, but is damaged or cut short.") from None


def format_of(content: bytes) -> Format:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "workbook"
    if content.startswith(b"PAR1"):
        return "parquet"
    for signature, what in _NOT_TABLES.items():
        if content.startswith(signature):
            raise InputError(f"It is {what}, not a table of numbers.")
    return "text"
