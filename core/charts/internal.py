"""What the rest of core may use of `charts`, beside its exports. It is not public."""

from ._lab import draw_theory
from ._theme import BLUE, color_of, yearly
