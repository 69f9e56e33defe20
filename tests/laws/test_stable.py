"""Stable laws against Fourier inversion, closed forms, series and quadrature."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

from core import InputError, risk
from core.laws import Stable, fit_stable
from core.laws import _stable_lattice as lattice
from tests.reference import STABLE

GRID = np.array([-30, -4, -1, -0.2, 0, 0.3, 2, 9, 200])


@pytest.mark.parametrize("name", [name for name in STABLE if name.startswith(("S0", "S1"))])
def test_the_fourier_values(name):
    case = STABLE[name]
    law = Stable(case["alpha"], case["beta"], parameterization=name[:2])
    assert_allclose(law.pdf(case["x"]), case["pdf"], rtol=1e-9)
    assert_allclose(law.cdf(case["x"]), case["cdf"], atol=1e-10)
    assert_allclose(law.quantile(case["p"]), case["quantile"], rtol=1e-8, atol=1e-8)


@pytest.mark.parametrize(
    ("law", "other"),
    [
        (Stable(2, 0.7, 3, 1), stats.norm(1, 3 * 2**0.5)),
        (Stable(1, 0, 2, -1), stats.cauchy(-1, 2)),
        (Stable(0.5, 1, 2, -1, "S1"), stats.levy(-1, 2)),
        (Stable(0.5, -1, 2, 1, "S1"), stats.levy_l(1, 2)),
        (Stable(1, 1), stats.landau()),
    ],
    ids=["normal", "cauchy", "levy", "left levy", "landau"],
)
def test_closed_forms(law, other):
    assert_allclose(law.pdf(GRID), other.pdf(GRID), rtol=1e-6, atol=1e-30)
    assert_allclose(law.cdf(GRID), other.cdf(GRID), atol=1e-8)
    assert_allclose(law.quantile([0.01, 0.4, 0.999]), other.ppf([0.01, 0.4, 0.999]), rtol=1e-6)


@pytest.mark.parametrize("beta", [-1, 0.4])
def test_alpha_one_against_the_characteristic_function(beta):
    def density(x):
        def wave(t):
            return math.exp(-t) * math.cos(t * x + beta * 2 / math.pi * t * math.log(t))

        return integrate.quad(wave, 0, 40, limit=2000, epsabs=1e-12)[0] / math.pi

    x = [-5, -1, 0, 0.7, 2]
    for alpha in (1, 1 - 1e-9, 1 + 1e-9):
        assert_allclose(Stable(alpha, beta).pdf(x), [density(one) for one in x], rtol=1e-6)


@pytest.mark.parametrize("alpha", [0.6, 1.3, 1.99])
@pytest.mark.parametrize("beta", [-0.8, 0, 1])
def test_far_tails_follow_the_power_law(alpha, beta):
    x = np.array([1e15, 1e40, 1e100])
    weight = special.gamma(alpha) * math.sin(math.pi * alpha / 2) / math.pi * (1 + beta)
    assert_allclose(Stable(alpha, beta).sf(x), weight * x**-alpha, rtol=1e-7)
    assert_allclose(Stable(alpha, -beta).pdf(-x), alpha * weight * x ** (-alpha - 1), rtol=1e-7)


@settings(max_examples=40)
@given(st.floats(0.4, 2), st.floats(-1, 1), st.floats(1e-9, 0.999))
def test_quantiles_invert_the_cdf_and_mirror(alpha, beta, p):
    law = Stable(alpha, beta, 2.5, -1)
    x = law.quantile(p)
    assert law.cdf(x) == pytest.approx(p, rel=1e-5)
    assert Stable(alpha, -beta, 2.5, 1).sf(-x) == pytest.approx(p, rel=1e-5)


@pytest.mark.parametrize(("alpha", "beta"), [(0.7, 1), (1, 0.5), (1.1, -0.2), (1.8, -1), (2, 0)])
@pytest.mark.parametrize("form", ["S0", "S1"])
def test_draws_follow_the_law(alpha, beta, form):
    law = Stable(alpha, beta, 3, 1, form)
    assert stats.kstest(law.sample(4000), law.cdf).pvalue > 0.001
    assert_allclose(law.to("S0").to("S1").cdf(GRID), law.cdf(GRID), atol=1e-12)


def test_s1_at_alpha_one_shifts_with_the_scale():
    expected = stats.levy_stable.pdf([-2, 1, 5], 1, 0.5, 1, 3)
    assert_allclose(Stable(1, 0.5, 3, 1, "S1").pdf([-2, 1, 5]), expected, rtol=1e-5)


@pytest.mark.parametrize(("alpha", "beta"), [(1.2, 0.3), (1.7, -1), (1.6, 1), (2, 0)])
def test_es_is_the_mean_of_the_tail(alpha, beta):
    law = Stable(alpha, beta, 2, 0.5)
    edge = law.quantile(0.025)
    mean, _ = integrate.quad(
        lambda s: edge**2 * math.exp(2 * s) * law.pdf(edge * math.exp(s)), 0, 110, limit=300
    )
    assert law.es(0.975) == pytest.approx(mean / 0.025, rel=1e-6)


@pytest.mark.parametrize("name", ["DAX", "SP500"])
def test_fits_against_r(name, percent):
    fit, theirs = fit_stable(percent[name]), STABLE[f"{name}.loglik_at_ml"]
    assert fit.converged
    assert fit.loglik == pytest.approx(theirs["loglik"], abs=1e-4)
    assert_allclose(fit.params, list(theirs["coef"].values()), atol=1e-3)
    # fBasics interpolates McCulloch's coarse tables, where we solve his equations.
    quick, theirs = fit_stable(percent[name], "quantile"), STABLE[f"{name}.fit_mcculloch"]
    gaps = (quick.params - list(theirs["coef"].values())) / quick.std_errors
    assert gaps.abs().max() < 0.5
    small = fit_stable(percent[name] * 1e-6).params * [1, 1, 1e6, 1e6]
    assert_allclose(small, fit.params, atol=1e-5)


@pytest.mark.parametrize("method", ["ml", "quantile"])
def test_standard_errors_match_the_spread(method):
    true = [1.4, 0.3, 2, 1]
    fits = [fit_stable(Stable(*true).sample(600, seed), method) for seed in range(40)]
    scores = np.array([(fit.params - true) / fit.std_errors for fit in fits])
    assert np.abs(scores.mean(axis=0)).max() < 3.5 / 40**0.5
    assert_allclose(scores.std(axis=0), 1, atol=3.5 / 80**0.5)


def test_normal_values_give_alpha_two_and_say_so():
    fit = fit_stable(stats.norm.ppf(np.arange(0.5, 500) / 500))
    assert fit.law.alpha == 2
    assert "normal" in fit.warnings[0]


def test_stable_var_is_that_of_the_fitted_law(sp500):
    found, law = risk.estimate(sp500, risk.Stable()), fit_stable(sp500).law
    assert (found.var, found.es) == pytest.approx((-law.quantile(0.01), law.es(0.99)), rel=1e-5)
    assert any("no variance" in text for text in found.warnings)
    run = risk.backtest(sp500[-1300:], risk.Stable(), window=1000)
    for day in (40, 170, 299):
        law = fit_stable(sp500[-1300:].iloc[day : day + 1000]).law
        assert run.forecasts["var"].iloc[day] == pytest.approx(-law.quantile(0.01), rel=5e-4)


@pytest.mark.parametrize("alpha", [1.2, 1.5, 1.8, 1.97, 1.9999])
@pytest.mark.parametrize("beta", [-0.999, 0.0, 0.4])
def test_the_lattice_gives_the_fit_and_the_tail_of_the_integrals(alpha, beta):
    law = Stable(alpha, beta)
    for level in (0.8, 0.99, 0.9999):
        exact = -law.quantile(1 - level), law.es(level)
        assert lattice.quick_var_es(alpha, beta, level) == pytest.approx(exact, rel=1e-3)
    x = 3 + 0.01 * law.sample(500)
    assert Stable(*lattice.quick_fit(x)[:4]).logpdf(x).sum() > fit_stable(x).loglik - 0.01


@pytest.mark.parametrize("alpha", [0.5, 0.8, 1.0])
def test_the_lattice_gives_the_var_where_there_is_no_mean(alpha):
    for level in (0.95, 0.9999):  # the second is beyond the lattice's end
        var, es = lattice.quick_var_es(alpha, 0.3, level)
        assert var == pytest.approx(-Stable(alpha, 0.3).quantile(1 - level), rel=1e-3)
        assert es == math.inf


def test_a_backtest_leaves_the_lattice_at_the_cliff_of_a_one_sided_law():
    x = 1e-9 * Stable(0.55, 1.0).sample(303)
    run = risk.backtest(x, risk.Stable(), window=300)
    assert run.forecasts["var"].iloc[0] == pytest.approx(risk.estimate(x[:300], risk.Stable()).var)


def test_a_quick_fit_does_not_depend_on_the_fits_before_it(monkeypatch):
    x = Stable(1.6, 0.5).sample(300)
    lattice.quick_fit(-x)
    later = lattice.quick_fit(x)[:4]
    monkeypatch.setattr(lattice, "_known", 0 * lattice._known)
    monkeypatch.setattr(lattice, "_curves", 0 * lattice._curves)
    assert lattice.quick_fit(x)[:4] == later


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Stable(2.1), "alpha"),
        (lambda: Stable(1.5, 1.2), "beta"),
        (lambda: Stable(1.5, scale=0), "scale"),
        (lambda: Stable(1).es(), "no mean"),
        (lambda: fit_stable(np.arange(10.0)), "at least 30"),
        (lambda: fit_stable(np.r_[np.zeros(50), np.arange(50.0)]), "equal"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(InputError, match=words):
        call()


@pytest.mark.parametrize("method", ["ml", "quantile"])
@pytest.mark.parametrize("values", [Stable(1.5).sample(200), np.linspace(0, 1, 200)])
def test_a_fit_survives_pickle_and_shows_in_a_notebook(values, method):
    fit = fit_stable(values, method)
    fresh, summary = pickle.dumps(fit), fit.summary()
    for saved in (fresh, pickle.dumps(fit)):
        assert pickle.loads(saved).summary() == summary
    assert "alpha</" in fit._repr_html_()
