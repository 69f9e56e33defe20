"""What the rest of core may use of `batch`, beside its exports. It is not public."""

from . import _sources as sources
from ._run import Batch
from ._sources import Source
