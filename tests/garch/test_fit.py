import dataclasses

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from core import InputError, data, garch
from core.garch import _search
from tests.garch import twin


@pytest.mark.parametrize("variance", twin.TRUE)
@pytest.mark.parametrize(
    "settings",
    [{}, {"arma": (1, 0), "in_mean": "log-variance"}, {"in_mean": "variance", "start": "sample"}],
    ids=str,
)
def test_units_do_not_change_the_model(variance, settings, europe):
    model, x = garch.Garch(variance, "skew-t", **settings), europe["FTSE"]
    base = model.fit(x)
    for scale in (100, 1e-6):
        fit = model.fit(scale * x)
        shape = fit.params.index.difference(
            ["mu", "omega", "in_mean", *["gamma1"] * (variance == "qgarch")]
        )
        assert_allclose(fit.params[shape], base.params[shape], rtol=1e-4, atol=1e-6)
        assert_allclose(fit.std_errors[shape], base.std_errors[shape], rtol=1e-3)
        assert_allclose(fit.volatility, scale * base.volatility, rtol=1e-5)
        assert_allclose(
            fit.forecast(5).iloc[:, :2], scale * base.forecast(5).iloc[:, :2], rtol=1e-4
        )
        assert fit.loglik == pytest.approx(base.loglik - len(x) * np.log(scale), abs=1e-6)
        assert model.filter(scale * x, fit.params).loglik == pytest.approx(fit.loglik, abs=1e-6)


@pytest.mark.parametrize("variance", [name for name in twin.TRUE if name != "ewma"])
@pytest.mark.parametrize("law", twin.SHAPES)
def test_parameters_are_recovered(variance, law):
    model = garch.Garch(variance, law, arma=(1, 1))
    true = pd.Series({"mu": 0.05, "ar1": 0.5, "ma1": 0.2} | twin.TRUE[variance] | twin.SHAPES[law])
    fit = model.fit(model.simulate(true, 6000)["value"])
    assert fit.converged
    assert ((fit.params - true).abs() / fit.std_errors).max(skipna=False) < 4


@pytest.mark.parametrize(
    ("variance", "law"), [("gjr", "skew-t"), ("egarch", "ged"), ("qgarch", "normal")]
)
@pytest.mark.slow
def test_standard_errors_match_the_spread_of_estimates(variance, law):
    model, true = garch.Garch(variance, law), {"mu": 0.05} | twin.TRUE[variance] | twin.SHAPES[law]
    fits = [model.fit(model.simulate(true, 4000, seed=seed)["value"]) for seed in range(150)]
    spread = pd.DataFrame([fit.params for fit in fits]).std()
    # The spread of 150 estimates is itself known to about 6%.
    for errors in ("std_errors", "robust_std_errors"):
        assert_allclose(
            pd.DataFrame([getattr(fit, errors) for fit in fits]).median(), spread, rtol=0.2
        )
    persistence = np.std([fit.persistence for fit in fits])
    assert np.nanmedian([fit.persistence_std_error for fit in fits]) == pytest.approx(
        persistence, rel=0.2
    )


def test_a_bound_is_reported(sp500):
    fit = garch.Garch("gjr").fit(sp500)
    assert fit.on_bound
    assert fit.params["alpha1"] == 0
    assert fit.std_errors.isna().to_dict() == {name: name == "alpha1" for name in fit.params.index}
    assert "alpha1 is on its lower bound" in fit.summary()


def test_a_fit_that_stops_early_says_so(sp500, monkeypatch):
    monkeypatch.setattr(_search, "curvature", lambda free, *_: np.full((free.size,) * 2, np.nan))
    fit = garch.Garch().fit(sp500)
    assert not fit.converged
    assert "did not converge" in fit.summary()


def test_a_chaotic_egarch_peak_is_not_taken():
    oil = data.sample().select("WTI oil").returns()["WTI oil"]
    model = garch.Garch("egarch")
    for start in range(0, 8000, 500):
        x = oil.iloc[start : start + 250]
        if (fit := model.fit(x)).converged:
            z, (_, _, size, sign, beta) = fit.std_residuals, fit.params
            assert np.log(np.abs(beta - (size * z.abs() + sign * z) / 2)).mean() < 0.02


def test_unsuitable_series_are_pointed_out(sp500):
    assert "looks like prices" in " ".join(garch.Garch().fit((1 + sp500).cumprod()).warnings)
    assert "exactly zero" in " ".join(
        garch.Garch().fit(sp500.where(sp500.abs() > 0.003, 0)).warnings
    )
    assert "only 120" in " ".join(garch.Garch().fit(sp500[:120]).warnings)


def test_criteria_count_only_estimated_parameters(sp500):
    fit = garch.Garch("igarch", "t").fit(sp500)
    assert fit.n_params == 4
    assert fit.hq == pytest.approx(-2 * fit.loglik + 8 * np.log(np.log(5030)))
    assert garch.Garch("ewma", mean="zero").fit(sp500).table["std_error"].isna().all()


def test_specifications_and_results_are_frozen(sp500):
    model, x = garch.Garch(arma=[1, 0]), sp500.copy()
    assert {model: 1}[garch.Garch(arma=(1, 0))] == 1
    fit = model.fit(x)
    x.iloc[:] = 0.0
    assert_allclose(fit.volatility, model.fit(sp500.to_numpy()).volatility)
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.converged = False


def test_ranking(europe):
    steps, x = [], europe["DAX"]
    found = garch.select(x, criterion="aic", progress=lambda *step: steps.append(step))
    assert steps[-1] == (42, 42)
    assert found.table["aic"].is_monotonic_increasing
    assert found.best.aic == found.table["aic"].iloc[0] == found.best.model.fit(x).aic


def test_ranking_finds_the_true_model_and_keeps_failures():
    model = garch.Garch("gjr", "t")
    x = model.simulate({"mu": 0} | twin.TRUE["gjr"] | twin.SHAPES["t"], 8000)["value"]
    assert (
        garch.select(x, variances=["garch", "gjr", "ewma"], laws=["normal", "t"]).best.model
        == model
    )
    table = garch.select(
        x[:105], variances=["garch", "gjr"], laws=["normal"], base=garch.Garch(order=(5, 1))
    ).table
    assert list(table["converged"]) == [True, False]
    assert "at least 130" in table["notes"].iloc[1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: x[:50], "at least 100 observations, and there are 50"),
        (lambda x: x[:0], "at least 100"),
        (lambda x: 0 * x + 0.01, "constant"),
        (lambda x: x.mask(x.index == "2008-10-15"), r"missing \(NaN\) value, at 2008-10-15"),
        (lambda x: x.astype("Float64").mask(x.index == "2008-10-15"), "missing"),
        (lambda x: x.mask(x.index == "2008-10-15", np.inf), "infinite value, at 2008-10-15"),
        (lambda x: x[::-1], "date order"),
        (lambda x: pd.concat([x, x], axis=1), "one series"),
        (lambda x: ["a"] * 200, "numbers"),
        (lambda x: x * 1e200, "too extreme"),
    ],
)
def test_bad_data(change, message, sp500):
    with pytest.raises(InputError, match=message):
        garch.Garch().fit(change(sp500))


@pytest.mark.parametrize(
    "settings",
    [
        {"variance": "x"},
        {"law": "cauchy"},
        {"order": (0, 1)},
        {"order": 1},
        {"arma": (11, 0)},
        {"arma": (1.5, 0)},
        {"variance": "ewma", "order": (2, 1)},
        {"variance": "igarch", "order": (1, 0)},
        {"decay": 1},
        {"start": "zero"},
    ],
    ids=str,
)
def test_bad_specifications(settings):
    with pytest.raises(InputError):
        garch.Garch(**settings)


@pytest.mark.parametrize(
    ("variance", "change", "message"),
    [
        ("garch", {"alpha1": -0.1}, "negative"),
        ("garch", {"nu": 5}, "no parameter nu"),
        ("gjr", {"gamma1": -0.5}, "negative"),
        ("qgarch", {"gamma1": 1}, "positive"),
        ("igarch", {"beta1": 0.5}, "must be 0.9"),
        ("aparch", {"gamma1": 2}, "between"),
        ("garch", {"beta1": 50}, "explodes"),
    ],
)
def test_bad_parameters(variance, change, message):
    with pytest.raises(InputError, match=message):
        garch.Garch(variance, mean="zero").simulate(twin.TRUE[variance] | change, 100)
