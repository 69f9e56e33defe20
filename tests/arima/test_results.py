"""Results survive pickle, and show themselves in a notebook."""

import pickle

import numpy as np
import pandas as pd
import pytest

from core import arima

MODEL = arima.Arima((0, 1, 1), (0, 1, 1, 12), box_cox=0)
RESULTS = {
    "fit": (MODEL.fit, "Weight of the shock 1 season back"),
    "selection": (lambda y: arima.select(y, max_p=1, max_q=1), "automatic choice by AICc"),
    "evaluation": (lambda y: MODEL.evaluate(y, 3, origins=8), "From 8 past dates"),
    "corner": (lambda y: arima.corner(np.diff(y), 2, 2), "A star marks"),
    "decomposition": (lambda y: arima.decompose(y, 12), "Strength"),
    "box_cox": (lambda y: arima.suggest_box_cox(y, 12), "the logarithm"),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_of_an_array_shows_the_same_after_pickle(name, airline):
    compute, words = RESULTS[name]
    result = compute(airline.to_numpy())
    fresh, shown = pickle.dumps(result), result._repr_html_()
    assert words in shown
    for saved in (fresh, pickle.dumps(result)):
        assert pickle.loads(saved)._repr_html_() == shown


def test_a_pickled_fit_forecasts_the_same(airline):
    fit = MODEL.fit(airline)
    forecast, copy = fit.forecast(bootstrap=True), pickle.loads(pickle.dumps(fit))
    pd.testing.assert_frame_equal(copy.forecast(bootstrap=True), forecast, check_exact=True)


def test_a_fit_whose_residuals_cannot_be_tested_still_shows():
    fit = arima.Arima((0, 0, 0)).fit([1.0, -1.0] * 10)
    assert fit.model.label in fit._repr_html_()
