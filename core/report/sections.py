"""What a report can hold after its first page. A section is a frozen set of choices."""

from ..present.registry import *  # noqa: F403 - the registry is the one list of them
from ..present.registry import __all__ as __all__
