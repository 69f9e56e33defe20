"""Results come back from pickle with the same figures, and show themselves in a notebook."""

import pickle

import pytest
from pandas.testing import assert_frame_equal
from scipy.special import ndtri

from core import copula
from core.garch import Garch


def copied(result):
    return pickle.loads(pickle.dumps(result))


@pytest.mark.parametrize("transform", ["ranks", "laws"])
def test_a_linked_fit_survives_before_and_after_use(transform):
    fit = copula.Linked(Garch(), "student", transform=transform).fit(
        ndtri(copula.Student(0.5).sample(300))
    )
    fresh, text, law = copied(fit), fit.summary(), fit.conditional("Series 1", "Series 2")
    assert_frame_equal(law.stress(), copied(law).stress())
    assert fresh.summary() == copied(fit).summary() == text
    assert "Degrees of freedom" in fit._repr_html_()
    assert "CoVaR" in law._repr_html_()


@pytest.mark.parametrize("dim", [2, 3])
def test_a_ranking_and_a_test_survive(dim):
    u = copula.Clayton(2, dim=dim).sample(100)
    selection = copula.select(u, ["clayton", "gaussian", "amh"], replications=20)
    assert selection._repr_html_() == copied(selection)._repr_html_()
    assert "Kendall" in selection.best._repr_html_()
    test = copula.goodness_of_fit(u, "frank", replications=20)
    assert copied(test) == test
