"""The linked model and its conditional forecast, against closed forms and simulation."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import signal, stats

from core import InputError, copula
from core.arima import Arima, ArimaFit
from core.garch import Garch, GarchFit

AR = Arima((1, 0, 0))


def autoregressions(true, n, seed=0):
    return pd.DataFrame(
        signal.lfilter([1], [1, -0.5], stats.norm.ppf(true.sample(n, seed)), axis=0) * [1, 3],
        columns=["x", "y"],
    )


@pytest.fixture(scope="module")
def markets(europe):
    return copula.Linked(family="gumbel", rotation=180).fit(europe[["DAX", "CAC"]])


def test_margins_and_family_are_chosen(markets):
    assert all(isinstance(fit, GarchFit) for fit in markets.margins.values())
    fit = copula.Linked().fit(autoregressions(copula.Gumbel(2), 1500))
    assert all(isinstance(m, ArimaFit) and m.model.order == (1, 0, 0) for m in fit.margins.values())
    assert fit.copula.label == "Gumbel"
    assert fit.copula.theta == pytest.approx(2, abs=3 * fit.dependence.std_errors.iloc[0])
    assert "Gumbel" in fit.summary()


@pytest.mark.parametrize("margin", [AR, Garch(arma=(1, 0))], ids=["arma", "garch"])
def test_two_step_errors_match_the_closed_form(margin):
    """With normal margins the estimate is a correlation, whose error is (1 - r^2) / root n."""
    x = autoregressions(copula.Gaussian(0.7), 6000)
    fit = copula.Linked(margin, "gaussian", transform="laws").fit(x)
    assert fit.copula.correlation == pytest.approx(fit.std_residuals.corr().iloc[0, 1], abs=1e-3)
    for errors in (fit.dependence.std_errors, fit.dependence.robust_std_errors):
        assert errors.iloc[0] == pytest.approx(0.51 / np.sqrt(6000), rel=0.08)


def test_the_gaussian_forecast_is_the_regression():
    fit = copula.Linked(AR, "gaussian", transform="laws").fit(
        autoregressions(copula.Gaussian(-0.6), 500)
    )
    x, y = (margin.forecast(1).iloc[0] for margin in fit.margins.values())
    r, moves, law = (
        fit.copula.correlation,
        np.array([-2.0, 0.0, 1.0]),
        fit.conditional("y", given="x"),
    )
    centre = y["mean"] + r * y["volatility"] * (moves - x["mean"]) / x["volatility"]
    spread, table = y["volatility"] * np.sqrt(1 - r * r), law.forecast(moves)
    assert_allclose(table["mean"], centre, atol=1e-6)
    assert_allclose(table["lower_95"], stats.norm(centre, spread).ppf(0.025))
    assert_allclose(table, law.forecast(moves, gaussian=True))
    z, stress = stats.norm.ppf(0.05), law.stress(0.95)
    assert stress.loc["fitted", "covar"] == pytest.approx(
        -y["mean"] - z * (r * y["volatility"] + spread)
    )
    assert stress.loc["independent"].tolist() == pytest.approx(
        [-y["mean"] - z * y["volatility"]] * 3 + [0.0025]
    )


@pytest.mark.parametrize(("family", "rotation"), [("gumbel", 180), ("student", 0), ("clayton", 90)])
@pytest.mark.parametrize(("target", "given"), [("DAX", "CAC"), ("CAC", "DAX")])
def test_the_forecast_agrees_with_simulated_paths(family, rotation, target, given, europe):
    data = europe[["DAX", "CAC"]] * [-1 if rotation == 90 else 1, 1]
    fit = copula.Linked(Garch(), family, rotation=rotation).fit(data)
    paths, law = fit.simulate(1, 200_000), fit.conditional(target, given)
    y, x = (paths[name].to_numpy()[0] for name in (target, given))
    low, middle, high = law.moves([0.045, 0.05, 0.055])
    row, close, stress = (
        law.forecast([middle]).iloc[0],
        y[(low < x) & (x < high)],
        law.stress(0.95).loc["fitted"],
    )

    def agree(events, p):
        assert events.mean() == pytest.approx(p, abs=4 * np.sqrt(p * (1 - p) / events.size))

    assert close.mean() == pytest.approx(row["mean"], abs=4 * stats.sem(close))
    agree(close < row["upper_80"], 0.9)
    agree(close < -stress["covar"], 0.05)
    agree(y < -stress["var"], 0.05)
    agree(y[x < middle] < -stress["covar_beyond"], 0.05)
    agree((x < middle) & (y < -stress["var"]), stress["joint"])


def test_joint_paths_follow_each_margin():
    x = autoregressions(copula.Clayton(2), 800).set_axis(pd.bdate_range("2020", periods=800))
    fit = copula.Linked(AR, "clayton", transform="laws").fit(x)
    paths, ahead = fit.simulate(5, 40_000), fit.margins["y"].forecast(5)
    assert paths["y"].index[0] == x.index[-1] + pd.offsets.BDay()
    assert_allclose(paths["y"].mean(axis=1), ahead["mean"], atol=0.07)
    assert_allclose(paths["y"].std(axis=1), ahead["volatility"], rtol=0.015)
    assert stats.kendalltau(paths["x"].iloc[0], paths["y"].iloc[0]).statistic == pytest.approx(
        fit.copula.tau, abs=0.01
    )


def test_short_samples_are_extended_and_say_so(europe):
    law = (
        copula.Linked(AR, "gaussian")
        .fit(autoregressions(copula.Gaussian(0.7), 69))
        .conditional("y", "x")
    )
    assert law.stress().loc["fitted", ["var", "covar", "covar_beyond"]].diff().min() > 0.5
    assert (
        "extrapolation"
        in copula.Linked().fit(europe[["DAX", "CAC"]][:400]).conditional("DAX", "CAC").cautions()[0]
    )


def test_units_change_nothing(markets, europe):
    other = markets.model.fit(100 * europe[["DAX", "CAC"]])
    assert other.copula.theta == pytest.approx(markets.copula.theta, rel=1e-5)
    first, second = (fit.conditional("DAX", "CAC").stress()["covar"] for fit in (markets, other))
    assert_allclose(100 * first, second, rtol=1e-4)


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda fit: fit.conditional("DAX", "DAX"), "two different"),
        (lambda fit: fit.conditional("DAX", "SMI"), "CAC"),
        (lambda fit: fit.conditional("DAX", "CAC").forecast([-500]), "Check its unit"),
        (lambda fit: copula.Linked("garch"), "A margin is"),
        (lambda fit: copula.Linked(Arima((0, 1, 1))), "no difference"),
        (lambda fit: copula.Linked([AR] * 3).fit(fit.std_residuals), "3 margins for 2"),
    ],
)
def test_bad_input(work, message, markets):
    with pytest.raises(InputError, match=message):
        work(markets)
