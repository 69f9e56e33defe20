import itertools

import numpy as np
import pytest
from arch.univariate import SkewStudent as Hansen
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, stats

from core import InputError, laws
from core.laws import _scores
from core.laws._innovations import partial_moment, power_moments
from tests.reference import GARCH

LAWS = [
    laws.Normal(),
    laws.Student(4.5),
    laws.Ged(0.8),
    laws.Ged(3.0),
    laws.SkewNormal(0.7),
    laws.SkewStudent(6.0, 0.8),
    laws.SkewStudent(5.0, 1.6),
    laws.SkewGed(1.3, 1.4),
]
each_law = pytest.mark.parametrize("law", LAWS, ids=repr)


def integral(law, f, high=np.inf):
    edges = [-np.inf, *(x for x in np.linspace(-2, 2, 9) if x < high), high]
    pieces = itertools.pairwise(edges)
    return sum(
        integrate.quad(lambda z: f(z) * law.pdf(z), a, b, epsabs=1e-12, limit=200)[0]
        for a, b in pieces
    )


@pytest.mark.parametrize("name", [name for name in GARCH if name.startswith("dist.")])
def test_matches_rugarch(name):
    r = GARCH[name]
    kind = {"std": laws.Student, "ged": laws.Ged, "sstd": laws.SkewStudent, "sged": laws.SkewGed}
    family = name.split(".")[1]
    law = (
        kind[family](r["shape"], r["skew"])
        if family in ("sstd", "sged")
        else kind[family](r["shape"])
    )
    assert_allclose(law.pdf(r["z"]), r["pdf"], rtol=1e-10)
    assert_allclose(law.cdf(r["z"]), r["cdf"], rtol=1e-9, atol=1e-15)
    assert_allclose(law.quantile(r["p"]), r["quantile"], rtol=1e-9, atol=1e-12)


def test_skewed_student_is_hansens_law():
    z, xi = np.linspace(-6, 6, 41), 0.8
    expected = Hansen().cdf(z, [6.0, (xi**2 - 1) / (xi**2 + 1)])
    assert_allclose(laws.SkewStudent(6.0, xi).cdf(z), expected, rtol=1e-10)


@each_law
def test_moments_cdf_and_es_by_quadrature(law):
    assert_allclose([integral(law, lambda z, k=k: z**k) for k in range(3)], [1, 0, 1], atol=1e-7)
    for k in range(3):
        assert partial_moment(law, k) == pytest.approx(
            integral(law, lambda z, k=k: z**k, 0), abs=1e-7
        )
    for level in (0.2, 0.6, 0.975, 0.999):
        cut = float(law.quantile(1 - level))
        assert integral(law, lambda z: 1, cut) == pytest.approx(1 - level, rel=1e-6)
        assert law.es(level) == pytest.approx(
            -integral(law, lambda z: z, cut) / (1 - level), rel=1e-6
        )


@pytest.mark.parametrize("law", [*LAWS, laws.SkewStudent(2.05, 0.8)], ids=repr)
def test_power_moments_match_the_closed_forms(law):
    first, second = -partial_moment(law, 1), partial_moment(law, 2)
    assert_allclose(power_moments(law, 1.0), [first, first], rtol=1e-8)
    assert_allclose(power_moments(law, 2.0), [second, 1 - second], rtol=1e-8)


def test_a_moment_that_does_not_exist_is_infinite():
    assert power_moments(laws.Student(3.0), 3.5) == (np.inf, np.inf)


@each_law
def test_samples_follow_the_law_and_the_seed(law):
    draws = law.sample(50_000, seed=0)
    assert stats.kstest(draws, law.cdf).pvalue > 0.001
    assert np.array_equal(draws, law.sample(50_000))
    assert law.sample((3, 4), seed=1).shape == (3, 4)


@each_law
def test_the_ends(law):
    assert list(law.cdf([-np.inf, np.inf])) == pytest.approx([0, 1], abs=1e-300)
    assert list(law.quantile([0, 1])) == [-np.inf, np.inf]
    assert law.pdf(np.inf) == 0


@given(st.floats(2.1, 100), st.floats(0.2, 5), st.floats(1e-12, 1 - 1e-6))
def test_quantile_inverts_cdf(nu, skew, p):
    for law in (laws.SkewStudent(nu, skew), laws.SkewGed(nu / 4, skew)):
        assert law.cdf(law.quantile(p)) == pytest.approx(p, rel=1e-7)


@each_law
def test_compiled_density_matches(law):
    z, work = np.append(np.linspace(-9, 9, 100), 0.0), np.empty((3, 150))
    tail, skew = 1 / getattr(law, "nu", 2.0), getattr(law, "skew", 0.0)
    total = _scores.log_density(law._shape.code, tail, skew, z, *work)
    assert total == pytest.approx(law.logpdf(z).sum(), rel=1e-13)


def test_vector_log_is_as_exact_as_the_library():
    x = np.concatenate([10.0 ** np.linspace(-300, 300, 2001), np.linspace(0.5, 2, 2001)])
    assert_allclose([_scores.vector_log(value) for value in x], np.log(x), rtol=5e-16)


@pytest.mark.parametrize(
    "call",
    [
        lambda: laws.Student(2),
        lambda: laws.Ged(-1),
        lambda: laws.SkewNormal(0),
        lambda: laws.Student(float("nan")),
        lambda: laws.Normal().quantile(1.5),
        lambda: laws.Normal().es(99),
        lambda: laws.Normal().sample(10**10),
    ],
)
def test_bad_arguments(call):
    with pytest.raises(InputError):
        call()
