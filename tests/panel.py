"""Real series that are not shipped. Their tests skip unless QUANTAIL_PANEL names the folder."""

from functools import cache

import pytest

from benchmarks.studies.panel import read_panel

_panel = cache(read_panel)


def real_returns(name):
    if name not in _panel():
        pytest.skip("The panel is not shipped.")
    return _panel()[name]
