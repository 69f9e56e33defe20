"""The tests of a record of forecasts: their figures, their size and their power."""

import numpy as np
import pandas as pd
import pytest
from arch.univariate import backtest as oracle
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, stats

from core import InputError, risk
from core.risk.backtesting import _null, _timing
from tests.reference import RISK
from tests.risk.test_backtest import FORECASTS
from tests.simulate import near


def record(breach, level=0.99, var=1.0):
    var = np.broadcast_to(var, breach.shape)
    return risk.assess(
        np.where(breach, -2, -0.1 * (np.arange(breach.size) % 2)) * var, var, level=level
    )


@pytest.mark.parametrize("law", ["norm", "std"])
@pytest.mark.parametrize("level", [95, 99])
def test_equals_rugarch(law, level):
    run = risk.assess(
        FORECASTS["ret"], FORECASTS[f"{law}_var{level}"], FORECASTS[f"{law}_es{level}"], level / 100
    )
    r, spells, es = (RISK[f"SP500.{law}{level}.{part}"] for part in ("coverage", "duration", "es"))
    assert run.breaches == r["exceedances"]
    assert (run.kupiec.statistic, run.kupiec.p_value) == pytest.approx(
        (r["kupiec_lr"], r["kupiec_p"])
    )
    assert run.independence.statistic == pytest.approx(r["independence_lr"])
    both = run.conditional_coverage
    assert (both.statistic, both.p_value) == pytest.approx((r["cc_lr"], r["cc_p"]))
    assert run.mcneil_frey.p_value == pytest.approx(es["p_value"])
    assert run.with_p_values("asymptotic").duration.p_value == pytest.approx(
        spells["p_value"], abs=1e-5
    )
    assert _timing.weibull(_null.observed(run._breach), 1000)[1][0] == pytest.approx(
        spells["weibull_b"], abs=1e-4
    )


@pytest.mark.parametrize("rate", [0, 0.02, 0.05, 0.9])
def test_coverage_equals_arch(rate):
    breach = np.random.default_rng(0).random(250) < rate
    run, given = (
        record(breach).with_p_values("asymptotic"),
        (np.where(breach, -2.0, 0.0), np.ones(250)),
    )
    assert run.kupiec.p_value == pytest.approx(oracle.kupiec_pof(*given, p=0.01).pval)
    assert run.independence.p_value == pytest.approx(
        oracle.christoffersen_independence(*given).pval
    )


@given(st.integers(0, 1000), st.sampled_from([0.0, 0.02, 0.3, 0.8]), st.booleans())
def test_the_dynamic_quantile_statistic_is_the_regression(seed, rate, constant):
    rng = np.random.default_rng(seed)
    breach, var = rng.random(80) < rate, np.ones(80) if constant else rng.uniform(1, 2, 80)
    hits = breach - 0.05
    rows = np.column_stack([np.ones(76), var[4:], *(hits[4 - lag : -lag] for lag in range(1, 5))])
    fitted = rows @ np.linalg.lstsq(rows, hits[4:], rcond=1e-10)[0]
    assert record(breach, 0.95, var).dynamic_quantile.statistic == pytest.approx(
        fitted @ fitted / 0.0475, rel=1e-6
    )


def test_no_breach_in_a_year_is_not_a_rejection():
    run = record(np.zeros(250, bool))
    law = stats.binom(250, 0.01)
    assert run.kupiec.p_value == pytest.approx(law.pmf(0) + law.sf(6))
    assert run.with_p_values("asymptotic").kupiec.rejected
    assert not any(test.rejected for test in run.tests)
    assert record(np.zeros(1000, bool)).kupiec.rejected


def test_a_simulated_p_value_is_the_exact_one():
    """Two breaches in 100 days are neighbours in 99 of 4,950 placings."""
    run = record(np.isin(np.arange(100), [40, 41]))
    assert near(run.independence.p_value, 99 / 4950, _null.DRAWS)


def test_basel_zones_through_time():
    lights = record(np.arange(400) >= 389).traffic_lights
    assert list(lights["zone"][-12:]) == ["green"] * 5 + ["yellow"] * 5 + ["red"] * 2
    assert lights.index[0] == 249
    assert record(np.arange(400) < 150).traffic_light.breaches == 0
    assert record(np.zeros(250, bool), 0.9999).traffic_light.zone == "green"


def simulated(samples, n, level, forecast):
    """Rejection rates on GARCH-t returns, given `forecast(volatility, var, es)`."""
    rng, law, shrink = np.random.default_rng(0), stats.t(6), (4 / 6) ** 0.5
    z, sigma = shrink * law.rvs((n, samples), rng), np.ones((n, samples))
    for t in range(1, n):
        sigma[t] = np.sqrt(0.02 + (0.12 * z[t - 1] ** 2 + 0.86) * sigma[t - 1] ** 2)
    var = law.ppf(level)
    es = law.expect(lb=var, conditional=True)
    runs = [
        risk.assess(s * x, *forecast(s, shrink * var, shrink * es, s * x), level)
        for s, x in zip(sigma.T, z.T, strict=True)
    ]
    rows = [
        {test.name: test.rejected for test in run.tests} | {"not passed": run.status != "passed"}
        for run in runs
    ]
    return pd.DataFrame(rows).mean()


@pytest.mark.parametrize(("n", "level"), [(250, 0.99), (1000, 0.99), (1000, 0.95)])
@pytest.mark.slow
def test_every_test_keeps_its_size(n, level):
    rates = simulated(300, n, level, lambda s, var, es, x: (var * s, es * s))
    assert all(
        rate < 0.05 or near(rate, 0.05, 300)
        for rate in rates.drop(["not passed", "Kupiec coverage"])
    )
    assert near(rates["Dynamic quantile"], 0.05, 300)
    assert near(rates["Acerbi-Szekely (ES)"], 0.05, 300)
    assert rates["not passed"] < 0.25


@pytest.mark.parametrize(("n", "level"), [(250, 0.99), (500, 0.99), (1000, 0.99), (1000, 0.95)])
def test_kupiecs_size_by_enumeration(n, level):
    counts = np.arange(100)
    rejected = [record(np.arange(n) < hits, level).kupiec.rejected for hits in counts]
    assert stats.binom(n, 1 - level).pmf(counts[rejected]).sum() < 0.06


def test_every_test_rejects_a_model_that_is_wrong_in_its_way():
    low = simulated(30, 2000, 0.975, lambda s, var, es, x: (0.75 * var * s, 0.75 * es * s))
    assert (
        low[["Kupiec coverage", "Christoffersen conditional coverage", "Acerbi-Szekely (ES)"]].min()
        > 0.9
    )
    blind = simulated(
        30, 4000, 0.95, lambda s, var, es, x: (np.quantile(-x, 0.95) + 0 * s, 9 + 0 * s)
    )
    assert blind[["Christoffersen independence", "Duration", "Dynamic quantile"]].min() > 0.8
    thin = simulated(30, 2000, 0.975, lambda s, var, es, x: (var * s, 1.12 * var * s))
    assert thin["McNeil-Frey (ES)"] > 0.9


def test_the_losses_and_z2():
    run = risk.assess(np.tile([-3.0, 1, 0, -1], 10), np.full(40, 2.0), np.full(40, 2.5), 0.9)
    expected = [[1 / 0.25 + 0.8 + np.log(2.5) - 1, 0.9, 1], [0.8 + np.log(2.5) - 1, 0.3, 0]]
    assert_allclose(run.losses.iloc[:2], expected)
    assert run.acerbi_szekely.statistic == pytest.approx(1 - 10 * 3 / 2.5 / 4)


def test_the_true_var_and_es_minimise_the_fz0_loss():
    x = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)

    def loss(pair):
        return (
            risk.assess(x, np.full(x.size, pair[0]), np.full(x.size, max(pair)), 0.975)
            .losses["fz0"]
            .mean()
        )

    assert_allclose(
        optimize.minimize(loss, [1.5, 3], method="Nelder-Mead").x, [1.96, 2.338], atol=0.005
    )


def test_diebold_mariano_keeps_its_size_and_finds_the_better():
    rng, rejected = np.random.default_rng(0), []
    for _ in range(200):
        x, noise = rng.normal(size=1000), np.exp(0.2 * rng.normal(size=(2, 1000)))
        one, other = (risk.assess(x, 1.645 * k, 2.063 * k, 0.95) for k in noise)
        rejected.append(risk.diebold_mariano(one, other).rejected)
    assert near(np.mean(rejected), 0.05, 200)
    assert (
        "first has the lower"
        in risk.diebold_mariano(one, risk.assess(x, 0.8 * noise[0], noise[0], 0.95)).verdict
    )
    with pytest.raises(InputError, match="same returns"):
        risk.diebold_mariano(one, risk.assess(-x, noise[0], level=0.95))


def test_own_forecasts_are_paired_by_date():
    pnl, var = 1e4 * FORECASTS["ret"], -1e4 * FORECASTS["std_var99"]
    whole = risk.assess(pnl, var)
    assert (whole.breaches, whole.warnings, len(whole.tests)) == (16, (), 5)
    assert risk.assess(pnl, var.shift(-1), lag=1).forecasts.equals(whole.forecasts[1:])
    holed = risk.assess(pnl, var.drop(var.index[5:8]))
    assert holed.days == 997
    assert "3 rows" in holed.warnings[0]
    assert "same unit" in risk.assess(pnl, var / 1e4).warnings[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x, v: (x[:10], v[:10]), "at least 20"),
        (lambda x, v: (x.to_numpy(), v.to_numpy()[1:]), "differ in length"),
        (lambda x, v: (x, v.reset_index(drop=True)), "not dated in the same way"),
        (lambda x, v: (x[:500], v[500:]), "there are 0"),
        (lambda x, v: (100 + x, v), "never negative"),
        (lambda x, v: (v, x), "right column"),
        (lambda x, v: (x, v, v / 2), "ES is below the VaR on 2015-01-12"),
    ],
)
def test_bad_records(change, message):
    with pytest.raises(InputError, match=message):
        risk.assess(*change(FORECASTS["ret"], FORECASTS["std_var99"]))
