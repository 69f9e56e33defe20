"""What the rest of core may use of `lab`, beside its exports. It is not public."""

from ._gallery import LEVEL, MARGINS, TAU
from ._knobs import Knob
from ._panel import Panel
from ._process import KINDS as PROCESS_KINDS
from ._process import MIN_LENGTH
from ._replicate import MIN_REPLICATIONS, SOURCES
from ._simulation import Truth, View
from ._theory import Theory
