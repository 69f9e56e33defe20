"""tvARMA models against regressions, a plain loop, closed forms and simulation."""

import os
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import signal, stats

from core import InputError, data, laws, tvarma
from core.lab._engine import repeat
from core.lab._fahfouhi import DESIGNS, trial
from core.tvarma import TvArma

MIXED = {
    "mu_0": 3,
    "ar1_0": 0.1,
    "ar1_1": 0.6,
    "ma1_0": 0.5,
    "ma1_1": -0.3,
    "scale_0": 1,
    "scale_1": 1,
}


def estimates(table, method, n):
    draws = repeat(lambda rng: trial(DESIGNS[table], [method], 20, rng), n)
    return draws.rename(columns=lambda name: name.split()[1])


@pytest.fixture(scope="module")
def mixed():
    model = TvArma((1, 1))
    return model.fit(model.simulate(MIXED, 3000))


def test_a_normal_autoregression_is_a_regression():
    model = TvArma(scale_degree=0, mean="zero")
    x = model.simulate({"ar1_0": -0.5, "ar1_1": 1.2, "scale_0": 2}, 800).to_numpy()
    design = np.c_[x[:-1], x[:-1] * np.arange(2, 801) / 800]
    slopes, squares, *_ = np.linalg.lstsq(design, x[1:])
    fit, scale = model.fit(x), (squares[0] / 799) ** 0.5
    assert_allclose(fit.params, [*slopes, scale], atol=1e-5)
    classical = scale * np.diag(np.linalg.inv(design.T @ design)) ** 0.5
    assert_allclose(fit.std_errors[:2], classical, rtol=0.1)


@pytest.mark.parametrize("law", ["normal", "t", "stable"])
def test_the_likelihood_against_a_plain_loop(law):
    model = TvArma((1, 1), law)
    shape = {"normal": {}, "t": {"nu": 4}, "stable": {"alpha": 1.6, "beta": 0.4}}[law]
    x = model.simulate(MIXED | shape, 300).to_numpy()
    fit = model.fit(x)
    p, u, z = fit.params, np.arange(1, 301) / 300, [x[0] - fit.params["mu_0"]]
    for t in range(1, 300):
        ar, ma = p["ar1_0"] + p["ar1_1"] * u[t], p["ma1_0"] + p["ma1_1"] * u[t]
        z.append(x[t] - p["mu_0"] - ar * (x[t - 1] - p["mu_0"]) - ma * z[-1])
    scale = (p["scale_0"] + p["scale_1"] * u)[1:]
    density = {
        "normal": lambda: stats.norm(),
        "t": lambda: stats.t(p["nu"]),
        "stable": lambda: stats.levy_stable(p["alpha"], p["beta"], scale=0.5**0.5),
    }[law]()
    assert_allclose(fit.residuals[1:], z[1:], atol=1e-9)
    assert fit.loglik == pytest.approx(np.log(density.pdf(z[1:] / scale) / scale).sum(), abs=1e-3)


@pytest.mark.parametrize("method", ["ml", "indirect"])
@pytest.mark.parametrize("table", DESIGNS)
def test_the_published_settings_are_recovered(table, method):
    n, published = 16, DESIGNS[table].published
    found = estimates(table, method, n)[published.index].dropna()
    assert len(found) >= n - 1
    assert (abs(found.mean() - published["true"]) < 3.5 * published["spread"] / n**0.5).all()
    assert (found.std() / published["spread"]).between(0.25, 1.7).all()


def test_whittles_scale_breaks_down_without_a_variance():
    assert estimates("4.3", "whittle", 12)["scale_0"].median() > 5 * 1.2
    light = estimates("4.1", "whittle", 12).median()
    assert_allclose(light, DESIGNS["4.1"].published["true"], atol=0.25)
    design = DESIGNS["4.3"]
    fit = design.model.fit(design.model.simulate(design.published["true"], 1000), "whittle")
    assert "far too large" in " ".join(fit.warnings)


@pytest.mark.parametrize("method", ["ml", "indirect", "whittle"])
def test_units_change_nothing(method):
    model = TvArma((1, 1), "t")
    x = model.simulate(MIXED | {"nu": 6}, 500)
    one, other = (model.fit(x * size, method, paths=20).params for size in (1, 1e-6))
    other[["mu_0", "scale_0", "scale_1"]] *= 1e6
    assert_allclose(other, one, rtol=1e-3, atol=1e-3)


@pytest.mark.parametrize(("law", "shape"), [("normal", {}), ("stable", {"alpha": 1.5})])
def test_the_constancy_test_holds_its_size_and_finds_a_drift(law, shape):
    model = TvArma((1, 0), law, scale_degree=0, beta=0 if shape else None)

    def rate(slope, n):
        true = {"mu_0": 0, "ar1_0": 0.2, "ar1_1": slope, "scale_0": 1} | shape

        def tested(rng):
            return {"hit": model.fit(model.simulate(true, 400, seed=rng)).constancy_test().rejected}

        return repeat(tested, n)["hit"].mean()

    assert rate(0, 120) < 0.05 + 3 * (0.05 * 0.95 / 120) ** 0.5
    assert rate(0.7, 15) > 0.8


def test_forecasts_against_the_closed_form(mixed):
    last, ahead = mixed.coefficients.iloc[-1], mixed.forecast(6, [0.9], paths=200_000)
    first = (
        last["ar1"] * (mixed.data.iloc[-1] - last["mu"]) + last["ma1"] * mixed.residuals.iloc[-1]
    )
    psi = signal.lfilter([1, last["ma1"]], [1, -last["ar1"]], np.eye(6)[0])
    mean, spread = last["mu"] + first * last["ar1"] ** np.arange(6), np.cumsum(psi**2) ** 0.5
    assert_allclose(ahead["median"], mean, atol=0.04)
    assert_allclose(ahead["upper_90"], mean + 1.644854 * last["scale"] * spread, atol=0.06)
    held, extended = (mixed.simulate(600, 2000, beyond=way).iloc[-1] for way in ("hold", "extend"))
    assert extended.std() > 1.1 * held.std()


def test_stable_forecast_bands_add_as_stable_laws():
    model = TvArma((1, 0), "stable", degree=0, mean="zero", alpha=1.3, beta=0)
    fit = model.fit(model.simulate({"ar1_0": 0.8, "scale_0": 2}, 500))
    (ar, scale), ahead = fit.params, fit.forecast(5, [0.8], paths=200_000).iloc[-1]
    size = scale * 0.5**0.5 * np.sum(ar ** (1.3 * np.arange(5))) ** (1 / 1.3)
    expected = laws.Stable(1.3, 0, size).quantile(0.9)
    assert ahead["upper_80"] - ahead["median"] == pytest.approx(expected, rel=0.02)
    assert not fit.finite_variance


def test_the_spectrum_bands_and_local_fits(mixed):
    last, spectrum = mixed.coefficients.iloc[-1], mixed.spectrum()
    gain = signal.freqz([1, last["ma1"]], [1, -last["ar1"]], 2 * np.pi * spectrum.columns)[1]
    assert_allclose(spectrum.iloc[-1], abs(last["scale"] * gain) ** 2 / (2 * np.pi))
    assert (abs(mixed.params - pd.Series(MIXED)) < 3.5 * mixed.std_errors).all()
    band, local = mixed.band("ar1"), mixed.local(5)["ar1"]
    assert (band["high"] - band["low"]).iloc[0] == pytest.approx(
        3.92 * mixed.std_errors["ar1_0"], rel=0.01
    )
    assert_allclose(local, band["estimate"][local.index], atol=0.15)


def test_an_unstable_stretch_is_named():
    model = TvArma(scale_degree=0, mean="zero")
    fit = model.fit(model.simulate({"ar1_0": 0.3, "ar1_1": 0.75, "scale_0": 1}, 1500))
    assert not fit.stationary
    assert "not stable on" in fit.warnings[0]
    with pytest.raises(InputError, match="unstable"):
        fit.forecast(5, beyond="extend")


def test_the_order_and_the_law_are_found():
    true = {"mu_0": 0, "ar1_0": 0.5, "ar1_1": 0, "ar2_0": -0.6, "ar2_1": 0.5, "scale_0": 1}
    x = TvArma((2, 0), "t").simulate(true | {"scale_1": 0, "nu": 4}, 2000)
    found = tvarma.select(x, [(1, 0), (2, 0), (3, 0), (0, 1)], ["normal", "t"])
    assert found.best.model == TvArma((2, 0), "t")
    assert {fit.nobs for fit in found.fits.values()} == {1997}
    assert found.table["mae"].iloc[0] == pytest.approx(found.best.residuals.abs().mean())


def test_gaps_cost_only_their_own_terms(mixed):
    x = mixed.data.mask(lambda s: s.index.isin([100, 101, 2000]))
    fit = mixed.model.fit(x)
    assert fit.nobs == mixed.nobs - 5
    assert (abs(fit.params - mixed.params) < 0.3 * mixed.std_errors).all()


@pytest.mark.skipif("QUANTAIL_WIND" not in os.environ, reason="The wind data are not shipped.")
def test_the_comparison_runs_on_wind_power():
    wind = data.read(os.environ["QUANTAIL_WIND"], kind="levels").values.iloc[:, 0]
    found = tvarma.select(wind, [(1, 1), (4, 0)], base=TvArma(mean="varying"))
    assert found.table[["mse", "rmse", "mae", "loglik"]].notna().all(axis=None)
    assert found.best.data.isna().sum() == 2
    assert found.best.model.innovations != "normal"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: TvArma(1), "pair"),
        (lambda: TvArma(alpha=1.5), "goes with"),
        (lambda: TvArma().fit(np.arange(20.0)), "at least 50"),
        (lambda: TvArma().simulate({"ar1_0": 1}, 10), "takes the parameters"),
        (lambda: TvArma((1, 1)).simulate(MIXED | {"scale_1": -2}, 10), "positive"),
        (lambda: TvArma((1, 1)).simulate(MIXED | {"ar1_0": 3}, 900), "explodes"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_gaps_do_not_bias_whittle():
    model = TvArma(degree=0)
    x = model.simulate({"mu_0": 0, "ar1_0": 0.8, "scale_0": 1}, 20_000)
    fit = model.fit(x.mask(np.random.default_rng(1).random(x.size) < 0.2), "whittle")
    assert_allclose(fit.params[1:], [0.8, 1], atol=0.03)


def test_clustered_volatility_is_flagged_and_widens_every_methods_errors(sp500):
    likely, indirect = (TvArma((1, 0), "t").fit(sp500, way, paths=20) for way in ("ml", "indirect"))
    assert (indirect.std_errors[:3] >= likely.std_errors[:3]).all()
    assert "ignore the current volatility" in likely.warnings[-1]


@pytest.mark.parametrize("method", ["ml", "indirect"])
@pytest.mark.parametrize("date", [100, 300, 800, 950])
def test_a_huge_shock_does_not_pin_the_ma_term_to_zero(date, method):
    design, shocks = DESIGNS["4.3"], 0.85 * laws.Stable(1.1, -0.2, 1, 0, "S1").sample(1001)
    shocks[date] = 30_000
    x = shocks[1:] + (0.35 - 0.6 * np.arange(1, 1001) / 1000) * shocks[:-1]
    assert_allclose(design.model.fit(x, method, paths=20).params[:2], [0.35, -0.6], atol=0.08)


@pytest.mark.parametrize("method", ["ml", "indirect", "whittle"])
def test_a_fit_survives_pickle(method):
    values = np.random.default_rng(0).standard_t(4, 200)
    fit = tvarma.TvArma(innovations="t").fit(values, method, paths=20)
    fresh, summary = pickle.dumps(fit), fit.summary()
    for copy in map(pickle.loads, (fresh, pickle.dumps(fit))):
        assert copy.summary() == summary
        assert copy.forecast(3, paths=50).equals(fit.forecast(3, paths=50))


def test_a_selection_survives_pickle_and_shows_in_a_notebook():
    selection = tvarma.select(np.random.default_rng(0).normal(size=200), [(1, 0), (0, 1)], "normal")
    copy = pickle.loads(pickle.dumps(selection))
    assert f"the best is {selection.best.model.label}" in copy._repr_html_()
    assert "lag 1, at the start" in copy.best._repr_html_()
