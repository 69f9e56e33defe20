import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from core import diagnostics, laws


@pytest.mark.parametrize(
    ("draw", "best", "finite"),
    [
        (lambda rng: rng.normal(size=4000), "Normal", True),
        (lambda rng: rng.standard_t(5, 4000), "Student", True),
        (lambda rng: laws.Stable(1.5, 0.5).sample(4000, rng), "Stable", False),
    ],
)
def test_the_true_law_is_named(draw, best, finite):
    found = diagnostics.heavy_tails(draw(np.random.default_rng(0)))
    assert (found.best, found.finite_variance) == (best, finite)
    assert not [text for text in found.warnings if "Stable" not in text]


def test_hills_index_on_exact_pareto_tails():
    x = stats.pareto(2.5).rvs(20_000, random_state=0)
    table = diagnostics.heavy_tails(np.r_[x, -x]).tail_index.drop("both")
    assert (abs(table["index"] - 2.5) < 3 * table["std_error"]).all()


def test_rare_days_against_scipy(sp500):
    found = diagnostics.heavy_tails(sp500)
    rare = found.rare(1000)
    assert rare["low"]["Normal"] == pytest.approx(stats.norm(*stats.norm.fit(sp500)).ppf(0.001))
    student = stats.t(*stats.t.fit(100 * sp500)).ppf(0.001) / 100
    assert rare["low"]["Student"] == pytest.approx(student, rel=1e-3)
    assert rare["below"]["Normal"] == (sp500 < rare["low"]["Normal"]).sum() > 30
    assert "clusters" in found.warnings[-1]


def test_the_variogram_of_an_autoregression():
    from scipy.signal import lfilter

    x = lfilter([1], [1, -0.6], np.random.default_rng(0).normal(size=50_000))
    assert_allclose(diagnostics.variogram(x, 5), (1 - 0.6 ** np.arange(1, 6)) / 0.4, rtol=0.02)


def test_a_stable_law_that_wins_on_skew_does_not_make_the_variance_infinite():
    found = diagnostics.heavy_tails(np.random.default_rng(0).gamma(1.2, size=3000))
    assert (found.best, found.finite_variance) == ("Stable", True)
    assert found.verdict.startswith("None of the three laws fits")
