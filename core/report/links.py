"""A page's settings as part of its address, for data that any server can make again.

It serves the dashboard, and is not public. Links are, so they carry the version of the workspace
format and go through its migrations.
"""

import base64
import json
import zlib
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from .._errors import InputError
from ..data import Dataset
from ._json import decode, encode
from ._migrations import VERSION, migrated
from ._updating import Narrowing as Narrowing
from ._updating import narrowing_of

_MOST_BYTES = 200_000


class Shared(NamedTuple):
    """The settings by their keys, and what was chosen of the data."""

    settings: Mapping[str, Any] = {}
    narrowing: Narrowing = Narrowing()

    def view_of(self, source: Dataset) -> Dataset:
        if self.narrowing == Narrowing():
            return source
        names, start, end, frequency = self.narrowing
        view = source.select(names, start, end)
        return view.resample(frequency) if frequency else view


def shared(view: Dataset, source: Dataset, settings: Mapping[str, Any]) -> Shared:
    """`view` must be a selection of `source`."""
    names, *edges, frequency = narrowing_of(view, source)
    start, end = (edge.date() if isinstance(edge, pd.Timestamp) else edge for edge in edges)
    return Shared(settings, Narrowing(names, start, end, frequency))


def to_text(link: Shared) -> str:
    content = {"settings": encode(link.settings), "narrowing": encode(list(link.narrowing))}
    packed = zlib.compress(json.dumps([VERSION, content], separators=(",", ":")).encode(), 9)
    return base64.urlsafe_b64encode(packed).decode().rstrip("=")


def from_text(text: str) -> Shared:
    try:
        unpacker = zlib.decompressobj()
        unpacked = unpacker.decompress(base64.urlsafe_b64decode(text + "=="), _MOST_BYTES)
        if not unpacker.eof:  # only there is its checksum read
            raise ValueError(text)
        version, content = json.loads(unpacked)
        if version > VERSION:
            raise InputError("It was made by a newer Quantail.")
        content = migrated(content | {"request": None, "sections": []}, version)
        return Shared(dict(decode(content["settings"])), Narrowing(*decode(content["narrowing"])))
    except InputError:
        raise
    except Exception:  # Base64, zlib and JSON have many ways to fail, and all mean the same here
        raise InputError("It is damaged or cut short.") from None
