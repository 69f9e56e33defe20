"""The joint likelihood of margins and copula, against closed forms and plain searches."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

from core import InputError, copula
from core.arima import Arima
from core.garch import Garch


def test_normal_margins_and_a_gaussian_copula_give_the_sample_moments():
    x = np.random.default_rng(0).normal(size=(300, 3)) @ [[1, 5, 0], [0, 10, 0.01], [0, 0, 0.02]]
    joint = copula.Linked(Arima((0, 0, 0)), "gaussian").fit(x).one_step()
    law = stats.multivariate_normal(x.mean(axis=0), np.cov(x.T, ddof=0))
    assert joint.loglik == pytest.approx(law.logpdf(x).sum(), abs=1e-5)
    assert_allclose(joint.copula.matrix, np.corrcoef(x.T), atol=1e-4)
    errors = joint.std_errors.filter(like="mu")
    assert_allclose(errors, x.std(axis=0) / 300**0.5, rtol=0.01)


def test_two_autoregressions_reach_the_peak_of_girard_s_likelihood():
    e = special.ndtri(copula.Clayton(3).sample(400))
    x = np.zeros_like(e)
    for t in range(400):
        x[t] = [0.6, -0.3] * x[t - 1] + e[t]

    def loglik(point):
        ar, variance, theta = point[[0, 2]], point[[1, 3]], point[4]
        spread = np.sqrt(np.vstack([variance / (1 - ar**2), np.tile(variance, (399, 1))]))
        z = np.vstack([x[0], x[1:] - ar * x[:-1]]) / spread
        margins = np.sum(stats.norm.logpdf(z) - np.log(spread))
        return margins + copula.Clayton(theta).logpdf(special.ndtr(z)).sum()

    linked = copula.Linked(Arima((1, 0, 0), trend="none"), "clayton", transform="laws").fit(x)
    joint = linked.one_step()
    best = optimize.minimize(
        lambda point: -loglik(point), [0.6, 1, -0.3, 1, 3], method="Nelder-Mead"
    )
    assert joint.loglik == pytest.approx(loglik(joint.params.to_numpy()))
    assert -best.fun - 1e-6 < joint.loglik < -best.fun + 0.05
    assert joint.two_step_loglik == pytest.approx(linked.loglik)
    # Strong dependence makes each series tell about the other's coefficient.
    assert (joint.std_errors.iloc[0] < 0.8 * next(iter(linked.margins.values())).std_errors).iloc[0]


@pytest.mark.parametrize("family", ["student", "skew-student", "bb1", "independence"])
def test_garch_margins(europe, family):
    x = europe[["DAX", "CAC"]][:700]
    linked = copula.Linked(Garch(law="t"), family, transform="laws").fit(x)
    joint = linked.one_step()
    filtered = [
        Garch(law="t").filter(x[name], joint.params.filter(like=name).rename(lambda key: key[5:]))
        for name in x
    ]
    u = pd.DataFrame([run.law.cdf(run.std_residuals) for run in filtered]).T
    total = sum(run.loglik for run in filtered) + joint.copula.logpdf(u).sum()
    assert joint.loglik == pytest.approx(total, abs=1e-5)
    assert joint.converged
    assert joint.two_step_loglik == pytest.approx(linked.loglik, abs=1e-4)
    assert (joint.loglik - joint.two_step_loglik > 0.01) == (family != "independence")


def test_what_it_cannot_take():
    x = np.random.default_rng(0).normal(size=(100, 6))
    with pytest.raises(InputError, match="at most 5 series"):
        copula.Linked(Arima((0, 0, 0)), "gaussian").fit(x).one_step()
    with pytest.raises(InputError, match="has no maximum"):
        copula.Linked(Arima((0, 0, 0)), "gaussian").fit(x[:, [0, 0]]).one_step()
