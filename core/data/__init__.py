"""Files, downloads and samples in, a `Dataset` out."""

from ._dataset import Dataset, Reading
from ._quality import Finding
from ._rates import read_rates
from ._read import read
from ._samples import SAMPLES, sample
from ._update import update
from ._yahoo import download

__all__ = [
    "SAMPLES",
    "Dataset",
    "Finding",
    "Reading",
    "download",
    "read",
    "read_rates",
    "sample",
    "update",
]
