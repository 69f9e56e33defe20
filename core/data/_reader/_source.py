"""From a source to bytes, out of any archive, and to a format. The extension is not trusted."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from pathlib import Path, PurePath
from typing import IO, Literal, TypeAlias

import pandas as pd

from ..._errors import AmbiguousInputError, InputError
from ..._format import listing
from ._context import MAX_BYTES, MAX_UNPACKED_BYTES, Context, check_unpacked

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str] | pd.DataFrame
Format: TypeAlias = Literal["text", "workbook", "parquet", "stata"]

_UNPACK = "Unpack it first."
_EXPORT = "Save the table from there as CSV."
_NOT_READ = {
    rb"%PDF": ("a PDF document", "Ask its source for the table as CSV."),
    rb"\x89PNG|\xff\xd8\xff|GIF8": ("a picture", "Ask its source for the table as CSV."),
    rb"7z\xbc\xaf": ("a 7z archive", _UNPACK),
    rb"Rar!": ("a RAR archive", _UNPACK),
    rb"\x28\xb5\x2f\xfd": ("a Zstandard archive", _UNPACK),
    rb".{257}ustar": ("a tar archive", _UNPACK),
    rb"RD[XAB]\d\n|X\n\0\0\0": ("an R data file", "In R, save the table with write.csv."),
    rb"MATLAB \d": ("a MATLAB file", "In MATLAB, save the table with writetable."),
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": ("a SAS file", _EXPORT),
    rb"\$FL[23]": ("an SPSS file", _EXPORT),
    rb"New MicroTSP Workfile|EViews File": ("an EViews workfile", _EXPORT),
    rb"\x89HDF|CDF[\x01\x02]": ("an HDF5 or NetCDF file", "Save the table as CSV or Parquet."),
    rb"ARROW1|FEA1": ("a Feather file", "Save the table as CSV or Parquet."),
    rb"\x80[\x02-\x05][\x95c}\]]": ("a Python pickle", "Save the table as CSV or Parquet."),
    rb"\x93NUMPY": ("a NumPy file", "Save the array with numpy.savetxt."),
    rb"SQLite format": ("an SQLite database", _EXPORT),
    rb".{4}Standard (Jet|ACE) DB": ("an Access database", _EXPORT),
}
_COMPRESSED = {rb"\x1f\x8b": gzip, rb"BZh\d1AY": bz2, rb"\xfd7zXZ": lzma}
_OLD_WORKBOOK = rb"\xd0\xcf\x11\xe0|\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00"
_STATA = rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01"
_BESIDE_THE_DATA = re.compile(r"(?i)(^|/)(\.|__MACOSX|meta|read_?me|licen[cs]e)|\.(pdf|html?|md)$")
_DAMAGED = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError, OSError)


def printable(name: str) -> str:
    """A file's name may hold bytes that are no text, which could be neither shown nor saved."""
    return re.sub("[\ud800-\udfff]", "\ufffd", name)


def name_of(source: Source) -> str:
    if isinstance(source, pd.DataFrame):
        return "table"
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    if isinstance(name, str | os.PathLike):
        return printable(Path(name).name[:200] or str(name))
    return "pasted text" if isinstance(source, io.TextIOBase) else "data"


def stem_of(name: str) -> str:
    return PurePath(re.sub(r"(?i)(\.[a-z]{3,4})\.(gz|bz2|xz|zip)$", r"\1", name)).stem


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
        raise InputError(f"It is larger than the limit of {MAX_BYTES // 2**20} MB.")
    if not content or content.isspace():
        raise InputError("It is empty.")
    return content.encode("utf-8-sig", "replace") if isinstance(content, str) else content


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    return any(name.startswith("xl/") or name == "content.xml" for name in archive.namelist())


def _member(archive: zipfile.ZipFile, context: Context) -> str:
    """The one table of an archive, or that which the option `sheet` names."""
    every = [member.filename for member in archive.infolist() if member.file_size]
    if "workspace.json" in every:
        raise InputError("It is a saved workspace, not a table. Open it as one.")
    if any(name.startswith(("word/", "ppt/", "Index/")) for name in every):
        raise InputError(f"It is a Word, PowerPoint or Numbers document. {_EXPORT}")
    names = [name for name in every if not _BESIDE_THE_DATA.search(name)] or every
    if not names:
        raise InputError("It is an empty archive.")
    if len(names) > 1 and context.options.sheet not in names:
        cause = f"It is an archive of {len(names):,} files: {listing(names)}."
        raise AmbiguousInputError(cause, "sheet", {name: f"read {name}" for name in names[:6]})
    if len(names) > 1:
        context.sheets, context.facts["sheet"] = tuple(names), str(context.options.sheet)
    return context.facts.get("sheet", names[0])


def _bounded(file: io.BufferedIOBase | IO[bytes]) -> bytes:
    """Whatever size the archive declares."""
    pieces, size = [], 0
    while piece := file.read(2**24):
        pieces.append(piece)
        check_unpacked(size := size + len(piece))
    if not size:
        raise InputError("It is an empty archive.")
    return b"".join(pieces)


def unpacked(content: bytes, context: Context) -> bytes:
    """The table in a zip, gzip, bzip2 or xz file. Any other content is left as it is."""
    try:
        for signature, module in _COMPRESSED.items():
            if re.match(signature, content):
                return _bounded(module.open(io.BytesIO(content)))
        if content.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if not _is_workbook(archive):
                    name = _member(archive, context)
                    check_unpacked(archive.getinfo(name).file_size)
                    return _bounded(archive.open(name))
    except InputError:
        raise
    except RuntimeError:
        raise InputError(f"It has a password, or an unusual compression. {_UNPACK}") from None
    except _DAMAGED:
        raise InputError(
            "It looks like a workbook or an archive, but is damaged or cut short."
        ) from None
    return content


def workbook_parts(content: bytes) -> dict[str, bytes]:
    """The sheets of a zipped workbook, once its unpacked size is known to be within the limit."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if not _is_workbook(archive):
                raise InputError(f"It is an archive inside an archive. {_UNPACK}")
            if (size := sum(part.file_size for part in archive.infolist())) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"It unpacks to {size // 2**20:,} MB, and the limit is "
                    f"{MAX_UNPACKED_BYTES // 2**20} MB."
                )
            # Reading checks each declared size against the real one.
            names = [name for name in archive.namelist() if name.endswith((".xml", ".bin"))]
            return {name: archive.read(name) for name in names}
    except InputError:
        raise
    except (RuntimeError, *_DAMAGED):
        raise InputError("It looks like a workbook, but is damaged or cut short.") from None


def format_of(content: bytes) -> Format:
    """JSON, XML and HTML count as text, since they come in any encoding."""
    if content.startswith(b"PK\x03\x04") or re.match(_OLD_WORKBOOK, content):
        return "workbook"
    if content.startswith(b"PAR1"):
        return "parquet"
    if re.match(_STATA, content):
        return "stata"
    for signature, (what, advice) in _NOT_READ.items():
        if re.match(signature, content, re.DOTALL):
            raise InputError(f"It is {what}, which Quantail does not read. {advice}")
    if any(re.match(signature, content) for signature in _COMPRESSED):
        raise InputError(f"It is an archive inside an archive. {_UNPACK}")
    return "text"
