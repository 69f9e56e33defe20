"""Results survive pickle, and show themselves in a notebook."""

import pickle

import numpy as np
import pytest

from core import diagnostics


@pytest.mark.parametrize(
    "compute", [diagnostics.check, diagnostics.stationarity, diagnostics.heavy_tails]
)
def test_a_result_of_an_array_shows_the_same_after_pickle(compute):
    result = compute(np.random.default_rng(0).standard_t(4, 200))
    fresh, shown = pickle.dumps(result), result._repr_html_()
    assert result.verdict[:20] in shown
    for saved in (fresh, pickle.dumps(result)):
        copy = pickle.loads(saved)
        assert (copy.verdict, copy._repr_html_()) == (result.verdict, shown)
