"""Each method's own formula, and what all of them must obey."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, optimize, signal, stats

from core import InputError, charts, risk
from core.garch import Garch
from core.garch._rolling import refitted
from core.risk.methods._caviar import _follow
from tests.reference import RISK
from tests.risk.test_estimate import each_method
from tests.simulate import garch, near


def figures(*arguments, **options):
    estimate = risk.estimate(*arguments, **options)
    return estimate.var, estimate.es


def by_quadrature(loss_quantile, level):
    return loss_quantile(level), integrate.quad(loss_quantile, level, 1, limit=200)[0] / (1 - level)


@each_method
@settings(max_examples=8)
@given(
    st.integers(0, 1000),
    st.sampled_from([300, 700]),
    st.sampled_from([3, 8, 1000]),
    st.sampled_from([1, 1, 5]),
)
def test_es_is_at_least_var_and_both_rise_with_the_level(method, seed, n, nu, horizon):
    x = 0.005 * garch(n, seed=seed) * np.sqrt(nu / np.random.default_rng(seed).chisquare(nu, n))
    levels = (0.6, 0.85, 0.9, 0.901, 0.95, 0.975, 0.99, 0.995)
    table = np.array([figures(x, method, level, horizon, paths=2000) for level in levels])
    assert (table[:, 1] >= table[:, 0]).all()
    assert (table[1:] >= table[:-1]).all()


@each_method
def test_scale_and_sign(method, europe):
    x = europe["SMI"]
    assert figures(x, method, weights=-1) == figures(-x, method)
    assert_allclose(figures(1e-4 * x, method), 1e-4 * np.array(figures(x, method)), rtol=2e-4)


@pytest.mark.parametrize("series", ["DAX", "SP500"])
def test_the_pareto_tail_equals_evd(series, percent):
    r, study = RISK[f"{series}.gpd_evd"], risk.extremes(percent[series], 1.25)
    assert study.points == r["n_exceed"]
    assert study.loglik == pytest.approx(r["loglik"], abs=1e-6)
    assert_allclose(study.params, [r["xi"], r["beta"]], rtol=1e-4)
    assert_allclose(study.std_errors, [r["se_xi"], r["se_beta"]], rtol=1e-3)
    assert_allclose(
        [study.var_es(level) for level in r["level"]], np.c_[r["var"], r["es"]], rtol=1e-5
    )
    assert figures(percent[series], risk.PeaksOverThreshold(study.share)) == pytest.approx(
        (r["var"][1], r["es"][1]), rel=1e-3
    )
    assert study.return_levels([200])["level"].iloc[0] == pytest.approx(r["var"][2], rel=1e-5)


def test_below_the_threshold_the_data_take_over(sp500):
    estimate = risk.estimate(sp500, risk.PeaksOverThreshold(), 0.8)
    assert (estimate.var, estimate.es) == pytest.approx(
        figures(sp500, risk.Historical(), 0.8), rel=2e-3
    )
    assert "below the threshold" in estimate.warnings[0]


def test_mcneil_frey_is_the_pareto_tail_of_the_shocks(sp500):
    estimate = risk.estimate(sp500, risk.FilteredExtreme())
    losses, ahead = np.sort(-estimate.fit.std_residuals), estimate.fit.forecast(1).iloc[0]
    law = stats.genpareto(*stats.genpareto.fit(losses[-503:], floc=losses[-504]))
    expected = (
        ahead["volatility"] * np.array(by_quadrature(lambda c: law.isf((1 - c) / 0.1), 0.99))
        - ahead["mean"]
    )
    assert_allclose((estimate.var, estimate.es), expected, rtol=1e-4)


def test_block_maxima_and_student(sp500):
    x = 100 * sp500.to_numpy()
    law = stats.genextreme(*stats.genextreme.fit((-x[11:]).reshape(-1, 21).max(axis=1)))
    assert_allclose(
        figures(x, risk.BlockMaxima()), by_quadrature(lambda c: law.ppf(c**21), 0.99), rtol=2e-4
    )
    assert_allclose(
        figures(x, risk.Student()), by_quadrature(stats.t(*stats.t.fit(-x)).ppf, 0.99), rtol=2e-4
    )


def test_cornish_fisher_and_its_domain(europe, sp500):
    x = europe["FTSE"]
    s, k = stats.skew(x), stats.kurtosis(x)

    def loss(c):
        z = stats.norm.isf(c)
        return -x.mean() - x.std() * (
            z + (z**2 - 1) * s / 6 + (z**3 - 3 * z) * k / 24 - (2 * z**3 - 5 * z) * s**2 / 36
        )

    estimate = risk.estimate(x, risk.CornishFisher())
    assert_allclose((estimate.var, estimate.es), by_quadrature(loss, 0.99), rtol=1e-6)
    assert not estimate.warnings
    assert "outside its domain" in risk.estimate(sp500, risk.CornishFisher()).warnings[0]
    assert (
        "outside its domain"
        in risk.backtest(sp500[:3000], risk.CornishFisher(), days=300).warnings[0]
    )


def test_riskmetrics_and_the_square_root_of_time(sp500):
    sigma = np.sqrt((sp500**2).ewm(alpha=0.06).mean().iloc[-1])
    estimate = risk.estimate(sp500, risk.RiskMetrics(), horizon=10)
    assert_allclose(
        (estimate.var, estimate.es), sigma * 10**0.5 * np.array(by_quadrature(stats.norm.ppf, 0.99))
    )
    assert "square root of 10" in estimate.warnings[0]
    assert (
        "square root of 5"
        in risk.backtest(sp500, risk.BlockMaxima(), horizon=5, days=50).warnings[0]
    )


def test_age_weights(sp500):
    weights = 0.99 ** np.arange(len(sp500))[::-1]
    grid = 0.95 + 0.05 * (np.arange(200_000) + 0.5) / 200_000
    losses = np.quantile(-sp500, grid, weights=weights, method="inverted_cdf")
    assert figures(sp500, risk.AgeWeighted(), 0.95) == pytest.approx(
        (losses[0], losses.mean()), rel=1e-5
    )


def test_the_bootstrap_is_the_mean_over_resamples(sp500):
    x = sp500.to_numpy()[-250:]
    samples = np.sort(-np.random.default_rng(0).choice(x, (40_000, 250)))
    expected = np.quantile(samples, 0.975, axis=1).mean(), samples[:, -7:].mean()
    assert figures(x, risk.Bootstrap(), 0.975) == pytest.approx(expected, rel=2e-3)


def test_monte_carlo_tends_to_the_normal(sp500):
    exact = figures(sp500, risk.Normal())
    one, other = (figures(sp500, risk.MonteCarlo(1_000_000, seed)) for seed in (0, 1))
    assert one != other
    assert_allclose([one, other], [exact, exact], rtol=0.006)


@pytest.mark.parametrize("form", ["asymmetric", "symmetric"])
def test_caviar_minimises_the_fissler_ziegel_loss(form, sp500):
    x, method = 100 * sp500.to_numpy()[-1500:], risk.Caviar(form)
    recursion, first = method._estimate(x), (np.abs(x).mean() + np.abs(x[:20]).mean()) / 2

    def path(omega, beta, up, down):
        news = omega + np.maximum(up * x, -down * x)
        return np.append(first, signal.lfilter([1], [1, -beta], news, zi=[beta * first])[0])

    def loss(p):
        beta, up, down = np.abs(p[[0, 1, 2 if form == "asymmetric" else 1]])
        omega = (1 - beta) * np.abs(x).mean() - np.maximum(up * x, -down * x).mean()
        s = path(omega, beta, up, down)[:-1]
        worst = np.sort(-x / s)[-76:]
        var, es = worst[0] * s, worst[1:].mean() * s
        return (
            np.mean(np.maximum(-x - var, 0) / (0.05 * es) + var / es + np.log(es) - 1)
            if omega > 0
            else np.inf
        )

    best = optimize.minimize(
        loss, [0.8, 0.1, 0.1], method="Nelder-Mead", options={"fatol": 1e-9, "xatol": 1e-6}
    )
    assert loss(np.array(recursion[1:])) <= best.fun + 1e-5
    s = path(*recursion)
    assert_allclose(_follow(recursion, first, x[None], False)[0], s)
    assert figures(x, method)[0] == pytest.approx(
        s[-1] * np.quantile(-x / s[:-1], 0.99, method="weibull")
    )


def test_caviar_recovers_its_own_process():
    s, x = 1.0, np.random.default_rng(0).normal(size=40_000)
    for t in range(x.size):
        x[t] *= s
        s = 0.04 + 0.88 * s + max(0.04 * x[t], -0.16 * x[t])
    assert_allclose(figures(x, risk.Caviar()), s * np.array([2.3263, 2.6652]), rtol=0.04)
    assert risk.Caviar()._estimate(x).beta == pytest.approx(0.88, abs=0.03)


@pytest.mark.parametrize("method", [risk.PeaksOverThreshold(), risk.BlockMaxima()])
@pytest.mark.parametrize("horizon", [1, 3])
def test_an_infinite_es_is_reported(method, horizon):
    x = 1e-9 * stats.t(0.7).rvs(3000, 0)
    long = risk.estimate(x, method, horizon=horizon)
    assert long.es == 1
    assert long.warnings[0].startswith("Do not use")
    estimate = risk.estimate(-x, method, horizon=horizon, weights=-1)
    assert estimate.es == np.inf
    assert "ES is infinite" in " ".join(estimate.warnings)
    assert estimate.interval(replications=20).es[1] == np.inf
    assert "ES infinite" in charts.loss_distribution(estimate).to_json()
    run = risk.backtest(-x, method, days=100, horizon=horizon, weights=-1)
    assert (run.fallbacks, run.losses["fz0"].max()) == (0, np.inf)


def test_the_plots_of_an_exact_pareto_tail():
    x = -0.001 * (1 + stats.pareto(4).rvs(100_000, 0)) + 0.001 + 0.0011
    study = risk.extremes(x)
    excess = study.mean_excess.iloc[:20_000]
    assert_allclose(excess["mean_excess"], (excess.index + 0.0011) / 3, rtol=0.03)
    assert study.law.xi == pytest.approx(0.25, abs=3 * study.std_errors["xi"])
    assert study.share > 0.05
    hill = risk.extremes(x - 0.0011).hill
    assert hill.loc[5000, "xi"] == pytest.approx(0.25, abs=3 * 0.25 / 5000**0.5)
    assert_allclose(study.quantiles["observed"][:-200], study.quantiles["fitted"][:-200], rtol=0.04)


def test_the_suggested_threshold_clears_the_body():
    rng = np.random.default_rng(0)
    losses = np.where(
        rng.random(20_000) < 0.03,
        1 + stats.genpareto(0.1, scale=2).rvs(20_000, rng),
        rng.uniform(-1, 1, 20_000),
    )
    assert 0.99 < 100 * risk.extremes(-losses / 100).suggested < 3


def test_return_level_limits_cover():
    true = stats.t(5).isf(1 / 1000) / 100
    rows = [
        risk.extremes(stats.t(5).rvs(3000, seed) / 100, 0.02).return_levels([1000]).iloc[0]
        for seed in range(150)
    ]
    assert near(np.mean([row["low"] < true < row["high"] for row in rows]), 0.95, 150)


@pytest.mark.parametrize(
    "method", [risk.Normal(), risk.Historical(), risk.PeaksOverThreshold()], ids=str
)
def test_intervals_cover_the_true_var(method):
    samples = 0.01 * np.random.default_rng(0).normal(size=(100, 2000))
    spans = [risk.estimate(x, method, 0.95).interval(replications=100) for x in samples]
    assert near(np.mean([span.var[0] < 0.016449 < span.var[1] for span in spans]), 0.9, 100)


def test_an_interval_that_runs_away_is_not_given(sp500):
    """Some refitted EGARCH filters explode on these days, for an upper limit of 35,000."""
    estimate = risk.estimate(sp500[1000:1500], risk.Parametric(Garch("egarch", "t")))
    with pytest.raises(InputError, match="no confidence interval"):
        estimate.interval()


@pytest.mark.parametrize("model", [Garch("gjr", "skew-t"), Garch(arma=(1, 0))])
def test_a_bootstrap_refit_is_a_fit_from_scratch(sp500, model):
    fit, history = model.fit(sp500[-1000:]), 2 * sp500[-2500:-1500].to_numpy()
    (run, shocks), other = refitted(fit, history), model.fit(history)
    assert_allclose(shocks, other.std_residuals, atol=2e-3)
    assert_allclose(run.volatility, model.filter(fit.data, other.params).volatility, rtol=1e-3)


def test_the_garch_interval_has_the_width_of_the_true_error():
    model, params = Garch(mean="zero"), {"omega": 2e-6, "alpha1": 0.1, "beta1": 0.88}
    covered = []
    for seed in range(40):
        path = model.simulate(params, 1501, seed=seed)
        low, high = (
            risk.estimate(path["value"][:-1], risk.Parametric(model)).interval(replications=40).var
        )
        covered.append(low < 2.3263 * path["volatility"].iloc[-1] < high)
    assert near(np.mean(covered), 0.9, 40)


@pytest.mark.parametrize("horizon", [1, 4])
def test_compare_is_each_estimate_with_its_interval(horizon, europe, monkeypatch):
    x, options = europe["CAC"][:600], {"horizon": horizon, "confidence": 0.9, "replications": 30}
    table = risk.compare(x, **options)
    assert len(table) == 17
    assert (table["var_low"] < table["var_high"]).all()
    assert table["var"].between(table["var_low"], table["var_high"]).sum() >= 14
    estimate = risk.estimate(x, risk.FilteredExtreme(), horizon=horizon)
    span = estimate.interval(replications=30)
    assert tuple(table.loc["GARCH with Pareto tail"].drop("simulation_error")[:6]) == (
        estimate.var,
        estimate.es,
        *span.var,
        *span.es,
    )
    monkeypatch.setenv("QUANTAIL_THREADS", "1")
    pd.testing.assert_frame_equal(risk.compare(x, **options), table)


def test_a_method_that_cannot_run_is_a_row_with_its_reason(sp500):
    table = risk.compare(sp500[:80])
    assert "at least 210" in table.loc["Block maxima", "notes"]
    assert table["var"].notna().sum() == 6


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda x: risk.AgeWeighted(94), "decay"),
        (lambda x: risk.PeaksOverThreshold(10), "0.1 for 10%"),
        (lambda x: risk.Caviar("igarch"), "form"),
        (lambda x: risk.estimate(x, risk.MonteCarlo(100), 0.999), "1,000 draws"),
        (lambda x: risk.extremes(x, 0.08), "3 losses above"),
        (lambda x: risk.extremes(x, -0.02), "positive loss"),
        (lambda x: risk.extremes(x).return_levels([2]), "return period"),
        (lambda x: risk.compare(x, []), "at least one"),
        (lambda x: risk.compare(x, "historical"), "risk method"),
        (lambda x: risk.estimate(x).interval(90), "confidence"),
    ],
)
def test_bad_input(work, message, sp500):
    with pytest.raises(InputError, match=message):
        work(sp500)
