"""Regressors, a long memory, and forecasts compared out of sample."""

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from numpy.testing import assert_allclose

from core import InputError, garch
from tests.simulate import with_bars


def test_regressors_in_the_mean_equal_arch(europe):
    y, x = 100 * europe["DAX"], 100 * europe[["CAC", "SMI"]]
    ours = garch.Garch("gjr", "t").fit(y, x=x)
    theirs = arch_model(y, x, "LS", o=1, dist="t").fit(disp="off", options={"ftol": 1e-12})
    names = ["mu", "mean: CAC", "mean: SMI", "omega", "alpha1", "gamma1", "beta1", "nu"]
    # arch starts its variance from the least-squares residuals, and not from the current ones.
    assert ours.loglik == pytest.approx(theirs.loglikelihood, abs=0.1)
    assert (np.abs(ours.params[names].to_numpy() - theirs.params) < 0.05 * theirs.std_err).all()
    assert_allclose(ours.std_errors[names], theirs.std_err, rtol=0.05)
    future = {"CAC": [[1.0, -2.0, 0.5]], "SMI": [[0.0, 1.0, 3.0]]}
    expected = theirs.forecast(horizon=3, x=future)
    ahead = ours.forecast(3, x=pd.DataFrame({name: future[name][0] for name in ("SMI", "CAC")}))
    assert_allclose(ahead["mean"], expected.mean.iloc[-1], atol=2e-3)
    assert_allclose(ahead["variance"], expected.variance.iloc[-1], rtol=5e-3)


@pytest.mark.parametrize("variance", ["garch", "egarch"])
def test_regressors_in_the_variance_are_recovered(variance):
    rng, n, in_logs = np.random.default_rng(0), 4000, variance == "egarch"
    x, z = rng.normal(2, 3, n), rng.normal(size=n)
    v = rng.normal(5, 2, n) if in_logs else rng.exponential(50, n)
    omega, alpha, beta, c = (-2.3, 0.15, 0.8, 0.1) if in_logs else (1e-5, 0.1, 0.7, 4e-7)

    def following(h, z, v):
        if in_logs:
            return np.exp(omega + alpha * (abs(z) - np.sqrt(2 / np.pi)) + beta * np.log(h) + c * v)
        return omega + alpha * h * z**2 + beta * h + c * v

    h = np.full(n, 1e-4)
    for t in range(1, n):
        h[t] = following(h[t - 1], z[t - 1], v[t])
    fit = garch.Garch(variance).fit(0.001 + 0.002 * x + np.sqrt(h) * z, x=x, variance_x=v)
    true = pd.Series(
        [0.001, omega, alpha, beta, 0.002, c],
        ["mu", "omega", "alpha1", "beta1", "mean: x1", "variance: x1"],
    )
    assert fit.converged
    assert ((fit.params[true.index] - true).abs() < 3 * fit.std_errors[true.index]).all()
    assert fit.std_errors["variance: x1"] < 0.2 * c
    ahead = fit.forecast(1, x=[1.0], variance_x=[2 * v.mean()]).iloc[0]
    assert ahead["variance"] == pytest.approx(following(h[-1], z[-1], 2 * v.mean()), rel=0.15)
    assert ahead["mean"] == pytest.approx(0.003, abs=5e-4)


@pytest.mark.parametrize("model", [garch.Garch("aparch"), garch.Garch("qgarch", arma=(1, 0))])
def test_units_change_nothing_and_regressors_never_lower_the_likelihood(model):
    dataset = with_bars(800)[0]
    r = dataset.returns()["A"]
    y, v = r.iloc[1:], garch.range_variance(dataset).fillna(r**2).shift()
    fit, scaled = model.fit(y, variance_x=v), model.fit(100 * y, variance_x=1e-3 * v)
    assert fit.converged
    assert fit.params["variance: A"] > 0
    assert_allclose(scaled.volatility, 100 * fit.volatility, rtol=1e-3)
    power = fit.params.get("delta", 2)
    assert scaled.params["variance: A"] == pytest.approx(
        1e3 * 100**power * fit.params["variance: A"], rel=0.02
    )
    assert fit.loglik >= model.fit(y).loglik - 1e-6


def test_bad_regressors_get_clear_errors(europe):
    y, x = europe["DAX"][:300], europe["CAC"][:300]
    cases = {
        "CAC has no value": {"x": x.shift()},
        "10 rows": {"x": np.arange(10.0)},
        "collinear with CAC": {"x": pd.DataFrame({"CAC": x, "Twice": 2 * x + 1})},
        "constant": {"variance_x": np.ones(300)},
        "negative values": {"variance_x": x},
        "exactly": {"x": y},
    }
    for text, given in cases.items():
        with pytest.raises(InputError, match=text):
            garch.Garch().fit(y, **given)
    with pytest.raises(InputError, match="needs x: the values of CAC"):
        garch.Garch().fit(y, x=x).forecast(2)


def test_figarch_equals_arch(sp500):
    y = 100 * sp500[-2000:]
    ours = garch.Figarch("t").fit(y)
    model = arch_model(y, vol="FIGARCH", dist="t")
    same = model.fix(ours.params.to_numpy())
    assert ours.loglik == pytest.approx(same.loglikelihood, abs=1e-6)
    assert_allclose(ours.forecast(20)["variance"], same.forecast(horizon=20).variance.iloc[-1])
    assert ours.loglik > model.fit(disp="off").loglikelihood - 1e-3
    small = garch.Figarch("t").fit(y / 100)
    assert_allclose(
        small.forecast(3)["volatility"], ours.forecast(3)["volatility"] / 100, rtol=1e-4
    )


def test_qlike_equals_that_of_arch_forecasts_from_the_past_alone(sp500):
    y, models = 100 * sp500[-1000:], {"GARCH": garch.Garch(), "FIGARCH": garch.Figarch()}
    table = garch.compare_forecasts(y, list(models.values()), [1, 10], days=250)
    for name, model in models.items():
        fixed = arch_model(y, vol=name).fix(model.fit(y[:750]).params.to_numpy())
        variances = fixed.forecast(horizon=10, start=749).variance.to_numpy()
        for days in (1, 10):
            realized = (y[750:] ** 2).rolling(days).mean().dropna().to_numpy()
            h = variances[: realized.size, :days].mean(axis=1)
            expected = np.mean(np.log(h) + realized / h)
            assert table["qlike"][days, model.label] == pytest.approx(expected, abs=1e-3)
    with pytest.raises(InputError, match="750"):
        garch.compare_forecasts(y[:700], [garch.Garch()])


def test_the_true_model_forecasts_significantly_better_than_a_wrong_one():
    params = {"mu": 0, "omega": 0.05, "alpha1": 0.2, "beta1": 0.75}
    y = garch.Garch().simulate(params, 2500)["value"]
    table = garch.compare_forecasts(
        y, [garch.Garch(), garch.Garch("ewma", decay=0.995)], [1], days=2000
    )
    assert table["excess"].iloc[1] > 0
    assert table["p_value"].iloc[1] < 0.01


def test_dated_regressors_in_a_dict_are_matched_by_date(sp500):
    returns = sp500.iloc[-500:]
    yesterday = returns.shift(1, freq="B")
    with pytest.raises(InputError, match="has no value for"):
        garch.Garch().fit(returns, x={"lag": yesterday})
    with pytest.raises(InputError, match="no rows"):
        garch.Garch().fit(returns, x=yesterday.iloc[:0])


def test_prices_are_not_taken_for_returns_in_silence(sp500):
    prices = 100 * (1 + sp500.iloc[-800:]).cumprod()
    assert "looks like prices" in " ".join(garch.Figarch().fit(prices).warnings)
    with pytest.raises(InputError, match="looks like prices"):
        garch.compare_forecasts(prices, garch.Garch(), 10)
