"""Quantail's library: from a file of prices to a validated model and a VaR report."""

from ._cluster import cluster
from ._errors import AmbiguousInputError, DownloadError, InputError, QuantailError
from ._results import TestResult

__version__ = "0.1.0"

__all__ = [
    "AmbiguousInputError",
    "DownloadError",
    "InputError",
    "QuantailError",
    "TestResult",
    "cluster",
]
