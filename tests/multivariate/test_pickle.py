"""Results come back from pickle with the same figures."""

import pickle

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from core import copula
from core import multivariate as mv
from tests.multivariate.test_stability import pair


@pytest.fixture(scope="module")
def returns():
    return pair(np.repeat([0.2, 0.7], 150), 0)


def copied(result):
    return pickle.loads(pickle.dumps(result))


@pytest.mark.parametrize(
    "model",
    [
        mv.Ewma(None, law="t"),
        mv.Ccc(law="t"),
        mv.Dcc(form="asymmetric", law="t"),
        mv.TseTsui(),
        mv.Bekk(),
        mv.Factor(),
        mv.DccCopula("student"),
        mv.PattonCopula("clayton"),
        mv.LatentCopula("gumbel"),
    ],
    ids=lambda model: model.title,
)
def test_a_fit_survives_before_and_after_use(model, returns):
    is_copula = isinstance(model, mv.DynamicCopula)
    fit = model.fit(copula.pseudo_observations(returns) if is_copula else returns)
    fresh, text, _ = copied(fit), fit.summary(), fit.path
    for twin in (fresh, copied(fit)):
        assert twin.summary() == text
        assert twin._repr_html_() == fit._repr_html_()
        assert_frame_equal(twin.table, fit.table)
        assert_frame_equal(twin.simulate(3, 20)["Series 1"], fit.simulate(3, 20)["Series 1"])


def test_the_other_results_survive(returns):
    local = mv.LocalCopula().fit(copula.pseudo_observations(returns))
    assert copied(local).summary() == local.summary()
    var = mv.Var(1).fit(returns)
    assert_frame_equal(var.forecast()["Series 1"], copied(var).forecast()["Series 1"])
    stability = mv.stability(returns, replications=99)
    assert copied(stability) == stability
    selection = mv.select(returns, [mv.Ewma(), mv.Ccc()])
    assert copied(selection).best.loglik == selection.best.loglik
