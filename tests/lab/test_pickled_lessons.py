import pickle

import pytest
from pandas.testing import assert_frame_equal

from core import lab


@pytest.mark.parametrize("name", lab.PROCESSES)
def test_a_simulation_survives_pickle(name):
    drawn = lab.Process(name).simulate()
    shown = drawn._repr_html_()
    copy = pickle.loads(pickle.dumps(drawn))
    assert_frame_equal(copy.values, drawn.values)
    assert copy._repr_html_() == shown
    assert "Standard deviation" in shown


def test_a_pickled_truth_still_fits():
    drawn = lab.Process("copula", {"tails": "swapped"}).simulate()
    (truth,) = pickle.loads(pickle.dumps(drawn)).truths
    assert truth.fit(drawn.values).copula == drawn.truths[0].fit(drawn.values).copula


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: lab.gallery(level=0.95), "the 95% VaR"),
        (lambda: lab.demonstrate("spurious"), "Significant in levels"),
        (lambda: lab.question("correlogram"), "Random walk"),
        (lambda: lab.question("copula"), "Clayton"),
        (lambda: lab.replicate("salmi", "3.1"), "Gap allowed"),
        (lambda: lab.study_estimator(lab.Process(), 100, 5), "Bias and MSE"),
        (lambda: lab.study_tests(lab.Process(), 100, 5), "Size and power"),
    ],
)
def test_a_result_shows_the_same_after_pickle(make, words):
    result = make()
    shown = result._repr_html_()
    assert words in shown
    assert pickle.loads(pickle.dumps(result))._repr_html_() == shown
