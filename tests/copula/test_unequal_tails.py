"""BB1 and BB7 against pyvinecopulib, and the skewed Student copula against its definition."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, special, stats

from core import InputError, copula, risk
from core.copula.internal import Estimator, Ranks, distance, observed_extremes

TRUE = [copula.Bb1(0.8, 1.6), copula.Bb7(1.6, 1.8, rotation=180), copula.SkewStudent(0.5, 5, -1.3)]
each_family = pytest.mark.parametrize("true", TRUE, ids=lambda true: true.name)


def of_pyvinecopulib(name, **options):
    library = pytest.importorskip("pyvinecopulib")
    return library.Bicop(family=getattr(library.BicopFamily, name), **options)


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
@pytest.mark.parametrize(
    ("kind", "params"),
    [
        (copula.Bb1, (0.3, 1.2)),
        (copula.Bb1, (2, 3)),
        (copula.Bb7, (1.2, 0.4)),
        (copula.Bb7, (3, 4)),
    ],
)
def test_bb_families_match_pyvinecopulib(kind, params, rotation):
    ours = kind(*params, rotation=rotation)
    theirs = of_pyvinecopulib(kind.name, rotation=rotation, parameters=np.array([params], float).T)
    u = np.random.default_rng(0).uniform(0.01, 0.99, (200, 2))
    assert_allclose(ours.pdf(u), theirs.pdf(u), rtol=1e-7)
    assert_allclose(ours.cdf(u), theirs.cdf(u), atol=1e-10)
    assert_allclose(
        [ours.hfunc(u), ours.hfunc(u, 1)], [theirs.hfunc1(u), theirs.hfunc2(u)], atol=1e-9
    )
    assert_allclose(ours.hinv(u), theirs.hinv1(u), atol=1e-7)
    assert ours.tau == pytest.approx(theirs.tau, abs=1e-7)


@pytest.mark.parametrize("true", TRUE[:2], ids=lambda true: true.name)
def test_bb_fits_match_pyvinecopulib(true):
    u = copula.pseudo_observations(true.sample(1500))
    theirs = of_pyvinecopulib(true.name, rotation=true.rotation)
    theirs.fit(np.asfortranarray(u))
    ours = copula.fit(u, true.name, rotation=true.rotation)
    assert_allclose(ours.params, theirs.parameters.ravel(), rtol=2e-3)
    assert ours.loglik > theirs.loglik(np.asfortranarray(u)) - 1e-5


def test_at_their_edges_they_are_the_simpler_families():
    u = np.random.default_rng(0).uniform(0.001, 0.999, (100, 2))
    for ours, plain in (
        (copula.Bb1(2, 1), copula.Clayton(2)),
        (copula.Bb1(0, 2), copula.Gumbel(2)),
        (copula.Bb7(1, 2), copula.Clayton(2)),
        (copula.Bb7(2, 0), copula.Joe(2)),
        (copula.SkewStudent(0.6, 3.5, 0), copula.Student(0.6, 3.5)),
    ):
        for verb in ("logpdf", "cdf", "hfunc", "hinv"):
            assert_allclose(getattr(ours, verb)(u), getattr(plain, verb)(u), atol=2e-6)
        assert_allclose(ours.tail_dependence, plain.tail_dependence, atol=1e-9)
        assert (ours.tau, ours.rho) == pytest.approx((plain.tau, plain.rho), abs=2e-4)


@pytest.mark.parametrize(("r", "nu", "skew"), [(0.5, 4, -1.5), (-0.3, 30, 3), (0.9, 2, 0.4)])
def test_the_skewed_student_density_is_azzalini_and_capitanio_s(r, nu, skew):
    delta = np.full(2, skew / np.hypot(1, skew))
    matrix = np.outer(delta, delta) + (1 - delta[0] ** 2) * np.array([[1, r], [r, 1]])
    inverse = np.linalg.inv(matrix)
    alpha = inverse @ delta / np.sqrt(1 - delta @ inverse @ delta)

    def margin(x):
        tilt = special.stdtr(nu + 1, skew * x * np.sqrt((nu + 1) / (nu + x * x)))
        return 2 * stats.t.pdf(x, nu) * tilt

    def joint(x):
        tilt = special.stdtr(nu + 2, alpha @ x * np.sqrt((nu + 2) / (nu + x @ inverse @ x)))
        return 2 * stats.multivariate_t(shape=matrix, df=nu).pdf(x) * tilt

    for x in np.array([[-1.0, -0.4], [0.3, 0.9], [-0.2, 0.6]]):
        u = [integrate.quad(margin, -np.inf, value, epsabs=1e-13)[0] for value in x]
        density = copula.SkewStudent(r, nu, skew).pdf(u)
        assert density == pytest.approx(joint(x) / margin(x).prod(), rel=1e-5)


@each_family
def test_tau_matches_quadrature_and_the_tails_their_limits(true):
    z = np.linspace(-5, 5, 121)
    t, weights = special.ndtr(z), stats.norm.pdf(z) / 12
    grid = np.c_[np.repeat(t, t.size), np.tile(t, t.size)]
    products = (true.hfunc(grid) * true.hfunc(grid, 1)).reshape(t.size, -1)
    assert true.tau == pytest.approx(1 - 4 * weights @ products @ weights, abs=1e-5)
    # The limit of C(t, t) / t is twice that of the h-function, which has no rounding error.
    near = 2 * true.hfunc([1e-14, 1e-14]), 2 * (1 - true.hfunc([1 - 1e-14, 1 - 1e-14]))
    assert_allclose(true.tail_dependence, near, atol=2e-3)


def test_the_skewed_student_tail_is_an_integral_of_its_limiting_conditional_density():
    r, nu, skew = 0.5, 5, -1.3
    correlation = (r + skew**2) / (1 + skew**2)
    alpha = skew / np.hypot(1, skew) / (1 + correlation)
    alpha /= np.sqrt(1 - 2 * skew**2 / (1 + skew**2) / (1 + correlation))

    def density(z):  # of the second coordinate, given that the first is far below
        tilt = alpha * (z * np.sqrt(1 - correlation**2) - (1 + correlation) * np.sqrt(nu + 1))
        tilt *= np.sqrt((nu + 2) / (nu + 1 + z * z))
        return stats.t.pdf(z, nu + 1) * special.stdtr(nu + 2, tilt)

    edge = -np.sqrt((nu + 1) * (1 - correlation) / (1 + correlation))
    expected = (
        2
        * integrate.quad(density, -np.inf, edge)[0]
        / special.stdtr(nu + 1, -skew * (nu + 1) ** 0.5)
    )
    assert copula.SkewStudent(r, nu, skew).tail_dependence[0] == pytest.approx(expected, rel=1e-7)


@each_family
@pytest.mark.parametrize("method", ["ml", "tau", "rho"])
def test_simulation_recovers_the_parameters(true, method):
    u = copula.pseudo_observations(true.sample(4000, seed=1))
    options = {"rotation": getattr(true, "rotation", 0)}
    fit, errors = copula.fit(u, true.name, method, **options), copula.fit(u, true.name, **options)
    assert (abs(fit.params - true.params) < 3.5 * errors.std_errors).all()
    assert fit.converged
    assert not fit.warnings
    if method != "ml":
        measure = stats.kendalltau if method == "tau" else stats.spearmanr
        assert getattr(fit.copula, method) == pytest.approx(measure(*u.to_numpy().T)[0], abs=2e-4)


@each_family
@pytest.mark.slow
def test_the_standard_errors_match_the_spread_of_the_estimates(true):
    options = {"rotation": getattr(true, "rotation", 0)}
    samples = (copula.pseudo_observations(true.sample(1500, seed)) for seed in range(40))
    fits = [copula.fit(u, true.name, **options) for u in samples]
    # The median absolute deviation, since the skew's estimate has a heavy tail of its own.
    spread = stats.median_abs_deviation([fit.params for fit in fits], scale="normal")
    assert_allclose(np.median([fit.std_errors for fit in fits], axis=0), spread, rtol=0.45)


def test_the_likeliest_skewed_student_copula_is_found():
    u = copula.pseudo_observations(TRUE[2].sample(800)).to_numpy()
    fit = copula.fit(u, "skew-student")
    best = optimize.minimize(
        lambda params: -copula.SkewStudent(*params).logpdf(u).sum(),
        TRUE[2].params,
        method="Nelder-Mead",
        bounds=[(-0.99, 0.99), (2, 200), (-10, 10)],
    )
    assert fit.loglik == pytest.approx(-best.fun, abs=1e-3)


def test_a_skewed_student_copula_of_four_series_is_recovered():
    matrix = np.array(
        [[1, 0.6, -0.2, 0.1], [0.6, 1, 0.3, 0.4], [-0.2, 0.3, 1, 0.5], [0.1, 0.4, 0.5, 1]]
    )
    u = copula.pseudo_observations(copula.SkewStudent(matrix, 5, -1).sample(4000))
    fitted = copula.fit(u, "skew-student").copula
    assert_allclose(fitted.matrix, matrix, atol=0.08)
    assert (fitted.nu, fitted.skew) == pytest.approx((5, -1), rel=0.2)


@each_family
def test_the_true_family_is_chosen_and_a_symmetric_one_is_rejected(true):
    u = true.sample(3000)
    assert copula.select(u).best.copula.label == true.label
    assert copula.goodness_of_fit(u, "gaussian", replications=40).rejected


@each_family
def test_the_bootstrap_gives_the_law_of_the_statistics(true):
    """With one replication for each sample, whose refit is quicker and rougher than its own fit."""
    estimator = Estimator(true.name, "tau", getattr(true, "rotation", 0))
    rng, distances = np.random.default_rng(0), []
    for _ in range(60):
        sample = Ranks.of(true.sample(300, rng).T)
        fitted = estimator(sample.u, sample).copula
        replica = Ranks.of(fitted.sample(300, rng).T)
        pairs = (sample, fitted), (replica, estimator(replica.u, replica, fitted).copula)
        distances.append(
            [[distance(name, None, *pair, rng) for name in ("wt", "sn")] for pair in pairs]
        )
    observed, null = np.transpose(distances, (1, 0, 2))
    assert (stats.ttest_ind(np.log(observed), np.log(null)).pvalue > 0.01).all()


@pytest.mark.parametrize("true", [TRUE[0], copula.Bb7(1.6, 1.8, rotation=90)], ids=str)
def test_the_observed_extremes_agree_with_the_true_copula_and_not_with_another(true):
    samples = [Ranks.of(true.sample(1000, seed).T) for seed in range(200)]
    sides = [observed_extremes(true, ranks) for ranks in samples]
    assert {(side.level, side.moves) for both in sides for side in both} == {(0.05, 50)}
    shares = np.mean([[side.observed for side in both] for both in sides], axis=0)
    assert_allclose(shares, [side.fitted for side in sides[0]], atol=0.02)
    assert np.mean([min(side.p_value for side in both) < 0.025 for both in sides]) < 0.05
    frank = observed_extremes(copula.Frank.from_tau(true.tau), samples[0])
    assert min(side.p_value for side in frank) < 1e-4
    for side in frank:
        tests = [stats.binomtest(side.joint, 50, side.fitted, way) for way in ("less", "greater")]
        assert side.p_value == pytest.approx(2 * min(test.pvalue for test in tests))


@each_family
def test_they_serve_the_copula_var(true):
    method = risk.CopulaMonteCarlo(family=true.name)
    returns = 0.01 * special.ndtri(true.sample(3000))
    estimate = risk.estimate(returns, method, weights=[0.5, 0.5], paths=40_000)
    truth = -np.quantile(0.01 * special.ndtri(true.sample(200_000, 1)).mean(axis=1), 0.01)
    assert estimate.var == pytest.approx(truth, rel=0.08)
    three = np.c_[returns, 0.01 * np.random.default_rng(0).normal(size=3000)]
    if true.name == "skew-student":
        assert risk.estimate(three, method, weights=[1 / 3] * 3, paths=5000).var < estimate.var
    else:
        with pytest.raises(InputError, match="two series only"):
            risk.estimate(three, method, weights=[1 / 3] * 3)


@pytest.mark.parametrize(
    "true", [copula.Bb7(15, 15), copula.Bb7(11, 10), copula.Bb1(5, 6)], ids=str
)
@pytest.mark.parametrize("method", ["ml", "tau"])
def test_both_tails_are_found_under_very_strong_dependence(true, method):
    u = copula.pseudo_observations(true.sample(700))
    fit = copula.fit(u, true.name, method)
    assert_allclose(fit.copula.tail_dependence, true.tail_dependence, atol=0.03)
    assert method == "tau" or fit.loglik > true.logpdf(u).sum()
