"""Skewed Student shocks in the covariance models and the DCC copula, and decays by series."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from core import InputError, copula
from core import multivariate as mv
from core.multivariate._bekk_recursion import BekkRecursion
from core.multivariate._copulas._skewed_dcc import _Future, _Law
from core.multivariate._dynamics import Symmetric
from core.multivariate._scalar import Scalar
from core.multivariate._skewed import SkewedShocks, Standardised

MATRIX = np.array([[1, -0.6], [-0.6, 2.25]])
LAW = SkewedShocks(9, np.array([-2.0, 0.7]))


def drawn(dynamics, start, shocks, n):
    past = np.zeros((1, len(start)))
    return dynamics.draw(start, past, shocks, n, 1, np.random.default_rng(0))[0][0]


def assert_recovered(fit, true):
    assert fit.converged
    gaps = (fit.params[list(true)] - pd.Series(true)) / fit.std_errors[list(true)]
    assert (gaps.abs() < 3.5).all(), fit.summary()


def test_the_density_has_the_model_s_moments_and_the_draws_follow_it():
    side = np.sinh(np.linspace(-4.5, 4.5, 401))
    grid = np.c_[np.repeat(side, side.size), np.tile(side, side.size)]
    density = np.exp(LAW.terms(Standardised.of(Scalar("covariance", MATRIX), grid)))
    mass = density * np.outer(*[np.hypot(1, side) * 9 / 400] * 2).ravel()
    assert mass.sum() == pytest.approx(1, abs=1e-6)
    assert_allclose(mass @ grid, 0, atol=1e-5)
    assert_allclose(grid.T * mass @ grid, MATRIX, atol=1e-4)
    x = LAW(np.broadcast_to(MATRIX, (200_000, 2, 2)), np.random.default_rng(0))
    for waves in np.array([[1, 0], [0, 1], [1, 1], [1, -0.5]]):  # the characteristic function
        assert abs(np.exp(1j * x @ waves).mean() - mass @ np.exp(1j * grid @ waves)) < 0.005
    assert stats.skew(x[:, 0]) < -0.5


def test_with_no_skew_it_is_the_student_law():
    x = np.random.default_rng(0).normal(size=(50, 2))
    terms = SkewedShocks(5, np.zeros(2)).terms(Standardised.of(Scalar("covariance", MATRIX), x))
    assert_allclose(terms, stats.multivariate_t(None, 0.6 * MATRIX, 5).logpdf(x))


def test_simulation_recovers_the_skews_with_the_dynamics():
    x = drawn(Scalar("covariance", MATRIX, 0.05, 0.9), MATRIX, LAW, 4000)
    fit = mv.Bekk("scalar", targeting=True, law="skew-t").fit(pd.DataFrame(x, columns=["A", "B"]))
    assert_recovered(fit, {"a": 0.05, "b": 0.9, "nu": 9, "skew[A]": -2, "skew[B]": 0.7})
    assert stats.skew(fit.simulate(1, 20_000)["A"].iloc[0]) < -0.5


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        (mv.Ewma, {}),
        (mv.Dcc, {"form": "asymmetric"}),
        (mv.TseTsui, {}),
        (mv.Bekk, {}),
        (mv.PrincipalComponents, {"components": 1}),
    ],
)
def test_every_model_takes_the_law(logs, kind, options):
    x = logs[["DAX", "SMI"]][:700]
    student, skewed = (kind(law=law, **options).fit(x) for law in ("t", "skew-t"))
    assert skewed.converged
    assert skewed.loglik > student.loglik
    assert skewed.n_params == student.n_params + 2
    rescaled = skewed.model.fit(x * [1e-4, 10])
    assert rescaled.loglik == pytest.approx(skewed.loglik - 700 * np.log(1e-3), abs=0.01)
    later = skewed.filter(logs[700:720])
    assert_allclose(later.path.covariance[0], skewed.forecast(1).covariance[0])
    assert np.isfinite(later.loglik)


def test_simulation_recovers_a_decay_for_each_series():
    decays, zero = np.array([0.95, 0.99]), np.zeros((2, 2))
    true = BekkRecursion(MATRIX, zero, np.diag(1 - decays) ** 0.5, np.diag(decays) ** 0.5, zero)
    x = pd.DataFrame(drawn(true, MATRIX, Symmetric(), 1000), columns=["A", "B"])
    assert_recovered(mv.Ewma(None, by_series=True).fit(x), {"decay[A]": 0.95, "decay[B]": 0.99})
    assert mv.Ewma([0.94, 0.94]).fit(x).loglik == pytest.approx(mv.Ewma().fit(x).loglik)
    with pytest.raises(InputError, match="3 decays for 2 series"):
        mv.Ewma((0.9, 0.9, 0.9)).fit(x)


@pytest.mark.parametrize("correlation", [0.7, -0.6])
def test_the_skewed_dcc_copula_is_the_static_one_at_each_date(correlation):
    law, matrices = _Law(6, -1.2), np.tile([[1, correlation], [correlation, 1]], (20_000, 1, 1))
    static = copula.SkewStudent(law.matrices(matrices[:1])[0], 6, -1.2)
    future = _Future(Scalar("engle", matrices[0]), matrices[0], np.zeros((1, 2)), law)
    u = future.draw(1, 20_000, np.random.default_rng(0))[:, 0]
    assert stats.kstest(u[:, 0], "uniform").pvalue > 0.01
    assert stats.kendalltau(*u.T)[0] == pytest.approx(future.ahead(1)[1].item(), abs=0.015)
    y = law.margin.values(stats.norm.ppf(u))
    assert_allclose(law.log_density(y, matrices), static.logpdf(u), atol=1e-6)
    if correlation > 0:
        assert_allclose(np.cov(law.standardised(y).T), matrices[0], atol=0.05)


def test_simulation_recovers_the_skewed_dcc_copula():
    target = np.array([[1, 0.7], [0.7, 1]])
    future = _Future(Scalar("engle", target, 0.04, 0.93), target, np.zeros((1, 2)), _Law(6, -1.0))
    u = copula.pseudo_observations(future.draw(4000, 1, np.random.default_rng(0))[0])
    fit = mv.DccCopula("skew-student").fit(u)
    assert_recovered(fit, {"a": 0.04, "b": 0.93, "nu": 6, "skew": -1})
    assert fit.beats_static
    assert fit.bic < mv.DccCopula("student").fit(u).bic
