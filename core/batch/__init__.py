"""A row of figures for each of many series, as `quantail batch` writes them."""

from ._row import measure_each

__all__ = ["measure_each"]
