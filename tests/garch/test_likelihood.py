"""The kernels against their plain-Python twin, and the scores against finite differences."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from core import QuantailError, garch
from core.garch import _likelihood
from core.garch._model import layout_of
from core.garch._variants import VARIANTS
from tests.garch import twin

MEANS = [
    {},
    {"start": "sample"},
    {"mean": "zero", "order": (2, 2)},
    {"arma": (1, 1), "in_mean": "std", "start": "sample"},
    {"arma": (3, 0), "in_mean": "variance", "order": (1, 2)},
    {"arma": (0, 3), "in_mean": "log-variance", "order": (3, 0), "start": "sample"},
]
# Every equation meets every law and every kind of mean.
MODELS = [
    garch.Garch(variance, list(twin.SHAPES)[(i + j) % 6], **settings)
    for (i, variance), (j, settings) in itertools.product(enumerate(twin.TRUE), enumerate(MEANS))
    if variance not in ("ewma", "igarch") or "order" not in settings
] + [garch.Garch("ewma", "t", decay=None), garch.Garch("igarch", order=(2, 2))]
each_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model.label)


def parameters(model):
    known = twin.TRUE[model.variance] | twin.SHAPES[model.law]
    known |= {"mu": 0.05, "ar1": 0.3, "ma1": -0.2, "in_mean": 0.04}
    p, q = model.order
    shares = {"alpha": p, "gamma": p, "beta": q, "ar": 2, "ma": 2}
    prefixes = {name: name.rstrip("0123456789") for name in layout_of(model).names}
    return {
        name: known[f"{stem}1"] / shares[stem] if stem in shares else known[name]
        for name, stem in prefixes.items()
    }


@each_model
def test_recursion_matches_the_twin(model, percent):
    x, params = percent["DAX"].iloc[:300], parameters(model)
    es, hs, terms = twin.run(model, params, x)
    found, layout = model.filter(x, params), layout_of(model)
    assert_allclose(found.residuals, es, rtol=1e-10, atol=1e-12)
    assert_allclose(found.volatility**2, hs, rtol=1e-10)
    assert_allclose(found.params, list(params.values()), rtol=1e-12)
    assert found.loglik == pytest.approx(terms.sum(), rel=1e-11)
    free = layout.read(params)[layout.free_slots]
    assert _likelihood.value(free, layout.sample(x.to_numpy(copy=True))) == pytest.approx(
        -terms.sum(), rel=1e-11
    )


@each_model
def test_scores_equal_finite_differences(model, percent):
    layout, x = layout_of(model), percent["DAX"].to_numpy()[:300].copy()
    free, sample = layout.read(parameters(model))[layout.free_slots], layout.sample(x)

    def terms(point):
        params = zip(layout.names, layout.publish(layout.theta(point)), strict=True)
        return twin.run(model, params, x)[2]

    expected = np.array(
        [(terms(free + h) - terms(free - h)) / 2e-7 for h in 1e-7 * np.eye(free.size)]
    ).T
    assert_allclose(_likelihood.scores(free, sample), expected, rtol=1e-5, atol=1e-6)
    gradient = np.empty(free.size)
    _likelihood.objective(free, gradient, sample)
    assert_allclose(-gradient, expected.sum(axis=0), rtol=1e-5, atol=1e-5)


def test_spare_room_in_the_work_space_changes_nothing(percent):
    model, x = garch.Garch("gjr", "skew-t"), percent["DAX"].to_numpy(copy=True)
    layout = layout_of(model)
    free, roomy = layout.read(parameters(model))[layout.free_slots], layout.sample(x)
    _likelihood.value(free, roomy)
    assert _likelihood.value(free, roomy._replace(x=x[:200])) == _likelihood.value(
        free, layout.sample(x[:200])
    )


def test_roots_are_checked_as_numpy_finds_them():
    for coefficients in np.random.default_rng(0).uniform(-0.9, 0.9, (200, 4)):
        stable = np.abs(np.roots([1, *-coefficients])).max() < 1
        assert _likelihood._has_stable_roots(coefficients, 1.0, np.empty((2, 4))) == stable


def test_a_variant_with_an_unknown_code_is_refused(sp500, monkeypatch):
    class Unknown(VARIANTS["aparch"]):
        code = 99

    params = garch.Garch("aparch").fit(sp500[:500]).params
    monkeypatch.setitem(VARIANTS, "unknown", Unknown)
    with pytest.raises(QuantailError, match="code 99"):
        garch.Garch("unknown").fit(sp500[:500])
    with pytest.raises(QuantailError, match="code 99"):
        garch.Garch("unknown").filter(sp500[:500], params)
