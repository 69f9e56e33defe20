"""The server's limits, which environment variables can set."""

import os


def limit(variable: str, default: float) -> float:
    try:
        return max(float(os.environ.get(variable, default)), 0.0)
    except ValueError:
        return default
