"""python -m benchmarks [SUITE...]"""

import os
import platform
import sys
from importlib.metadata import version

from . import (
    arima,
    batch,
    book,
    classroom,
    copula,
    garch,
    growth,
    load,
    multivariate,
    portfolio,
    reading,
    risk,
    stable,
    startup,
)

_SUITES = {
    "garch": garch.run,
    "arima": arima.run,
    "risk": risk.run,
    "copula": copula.run,
    "multivariate": multivariate.run,
    "portfolio": portfolio.run,
    "book": book.run,
    "stable": stable.run,
    "reading": reading.run,
    "growth": growth.run,
    "batch": batch.run,
    "classroom": classroom.run,
    "load": load.run,
    "startup": startup.run,
}

if unknown := set(sys.argv[1:]) - set(_SUITES):
    sys.exit(f"There is no benchmark named {min(unknown)}: choose from {', '.join(_SUITES)}.")
versions = ", ".join(f"{name} {version(name)}" for name in ("arch", "numba", "pandas"))
print(f"Python {platform.python_version()}, {versions}; {os.cpu_count()} cores\n")
for name in sys.argv[1:] or _SUITES:
    _SUITES[name]()
