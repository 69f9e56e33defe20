"""What a result shows in a notebook, and that it survives a pickle."""

import pickle

import pytest
from pandas.testing import assert_frame_equal

from core import garch


@pytest.mark.parametrize("variance", ["gjr", "aparch", "ewma"])
def test_results_survive_pickle(sp500, variance):
    selection = garch.select(sp500[:600], variances=[variance], laws=["skew-t"])
    fit = selection.best
    fresh, summary = pickle.dumps(fit), fit.summary()
    for copy in (pickle.loads(fresh), pickle.loads(pickle.dumps(selection)).best):
        assert copy.summary() == summary
        assert_frame_equal(copy.forecast(), fit.forecast())
    later = fit.filter(sp500[600:650])
    drawn = later.simulate(3, 5)
    assert_frame_equal(pickle.loads(pickle.dumps(later)).simulate(3, 5).values, drawn.values)
    assert_frame_equal(pickle.loads(pickle.dumps(drawn)).values, drawn.values)


def test_a_notebook_shows_the_estimates(sp500):
    fit = garch.Garch().fit(sp500.to_numpy())
    html = fit._repr_html_()
    for text in ("The series, under GARCH(1,1)", "Half-life", "beta1", "Memory of past volatility"):
        assert text in html
    assert f"{fit.params['beta1']:.3f}"[:-1] in html
    assert "beta1" in fit.filter([0.01])._repr_html_()
    assert "Divide returns" not in html
    assert "Divide returns" in garch.Garch().fit(100 * sp500)._repr_html_()


def test_a_notebook_escapes_the_name():
    returns = garch.Garch().simulate({"mu": 0, "omega": 1e-5, "alpha1": 0.1, "beta1": 0.8}, 300)
    html = garch.Garch().fit(returns["value"].rename("<b>A</b>"))._repr_html_()
    assert "&lt;b&gt;A" in html
