"""Fits against the published benchmark, R and arch."""

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from arch.univariate import GARCH as ArchGarch
from arch.univariate import ARCHInMean, ConstantMean, EWMAVariance
from numpy.testing import assert_allclose

from core import data, garch
from tests.garch import twin
from tests.reference import GARCH

VARIANCES = {
    "sGARCH": "garch",
    "eGARCH": "egarch",
    "gjrGARCH": "gjr",
    "iGARCH": "igarch",
    "apARCH": "aparch",
    "garchM": "garch",
}
LAWS = {"norm": "normal", "std": "t", "ged": "ged", "sstd": "skew-t", "sged": "skew-ged"}
RUGARCH = [
    name
    for name, entry in GARCH.items()
    if name.split(".")[1] in VARIANCES and "degenerate" not in str(entry.get("flags"))
]


def digits(values, count):
    return [float(f"{value:.{count}g}") for value in values]


def test_dem2gbp_benchmark(percent):
    fit, published = (
        garch.Garch(start="sample").fit(percent["dem2gbp"]),
        GARCH["dem2gbp.fcp_published"],
    )
    assert digits(fit.params, 5) == digits(published["coef"].values(), 5)
    assert digits(fit.std_errors, 3) == digits(published["se"].values(), 3)
    assert fit.converged
    assert not fit.warnings


@pytest.mark.parametrize(
    "name",
    [
        "dem2gbp.fgarch",
        "DAX.fgarch.norm",
        "DAX.fgarch.std",
        "SP500.fgarch.norm",
        "SP500.fgarch.std",
    ],
)
def test_fgarch_which_has_the_same_start_up(name, percent):
    r = GARCH[name]
    fit = garch.Garch(law="t" if "shape" in r["coef"] else "normal", start="sample").fit(
        percent[name.split(".")[0]]
    )
    assert fit.loglik == pytest.approx(r["loglik"], abs=1e-4)
    assert_allclose(fit.params, list(r["coef"].values()), rtol=1e-3)
    assert_allclose(fit.forecast(10)["volatility"], r["sigma_forecast"], rtol=1e-4)


@pytest.mark.parametrize("name", RUGARCH)
def test_rugarch(name, percent):
    series, variance, mean, law = name.split(".")
    r, x = GARCH[name], percent[series]
    in_mean = "std" if variance == "garchM" else None
    model = garch.Garch(
        VARIANCES[variance],
        LAWS[law],
        arma=(1, 1) if mean == "arma11" else (0, 0),
        in_mean=in_mean,
        start="sample",
    )
    names = {"shape": "nu", "archm": "in_mean"}
    names |= {"alpha1": "gamma1", "gamma1": "alpha1"} if variance == "eGARCH" else {}
    coef, se = (pd.Series(r[part], dtype=float).rename(names) for part in ("coef", "se"))

    # The twin, given rugarch's start-up, has rugarch's likelihood: the equations are the same.
    params, delta = coef.to_dict(), coef.get("delta", 2.0)
    plain = twin.one_pass(model, params | {"in_mean": 0.0}, x.to_numpy(), 1.0)[0]
    start = np.mean(np.abs(plain) ** delta) ** (2 / delta)
    theirs = twin.terms(model, params, *twin.one_pass(model, params, x.to_numpy(), start, True))
    assert theirs.sum() == pytest.approx(r["loglik"], abs=1e-3)

    # By the last day the start-up is forgotten.
    fixed = model.filter(x, coef)
    ahead = fixed.forecast(10)
    assert fixed.volatility.iloc[-1] == pytest.approx(r["sigma_last"], rel=1e-5)
    assert ahead["mean"].iloc[0] == pytest.approx(r["mean_forecast_1"], abs=1e-6)
    var = ahead["mean"].iloc[0] + ahead["volatility"].iloc[0] * fixed.law.quantile(0.01)
    assert var == pytest.approx(r["var99"], rel=1e-5)
    if not (variance == "gjrGARCH" and "skew" in coef):  # there rugarch is wrong: see test_forecast
        assert_allclose(ahead["volatility"], r["sigma_forecast"], rtol=1e-5)
        assert fixed.persistence == pytest.approx(r["persistence"], rel=1e-5)

    fit = model.fit(x)
    assert fit.converged
    assert fit.loglik >= fixed.loglik - 1e-4
    if variance != "apARCH":  # whose start-up is a different moment, worth up to 3 points
        assert fit.loglik > r["loglik"] - 0.03
    if mean == "const" and variance != "apARCH":
        assert ((fit.params - coef).abs() / se).max() < 0.15
    if (
        mean == "const"
        and variance in ("sGARCH", "gjrGARCH", "iGARCH")
        and "ged" not in law
        and not fit.on_bound
    ):
        assert_allclose(fit.std_errors[se.dropna().index], se.dropna(), rtol=0.02)


def in_arch(x, variance, law, order, mean="Constant"):
    (p, q), volatility = order, {"gjr": "GARCH"}.get(variance, variance.upper())
    model = arch_model(
        x,
        mean=mean,
        vol=volatility,
        p=p,
        o=p * (variance != "garch"),
        q=q,
        dist=law.replace("-", ""),
    )
    return model.fit(disp="off", show_warning=False)


@pytest.mark.parametrize("series", ["SP500", "DAX", "dem2gbp"])
@pytest.mark.parametrize("law", ["normal", "t", "ged", "skew-t"])
@pytest.mark.parametrize("variance", ["garch", "gjr", "egarch", "aparch"])
@pytest.mark.slow
def test_likelihood_is_not_below_archs(series, law, variance, percent):
    for order, mean in (
        ((1, 1), "Constant"),
        ((2, 1), "Zero"),
        ((1, 2), "Constant"),
        ((3, 0), "Constant"),
    ):
        fit = garch.Garch(variance, law, order=order, mean=mean.lower()).fit(percent[series])
        assert fit.converged
        assert (
            fit.loglik > in_arch(percent[series], variance, law, order, mean).loglikelihood - 0.01
        )


@pytest.mark.parametrize("variance", ["garch", "gjr", "egarch", "aparch"])
def test_estimates_and_errors_equal_archs(variance, percent):
    x = percent["dem2gbp"]
    fit, other = garch.Garch(variance).fit(x), in_arch(x, variance, "normal", (1, 1))
    assert fit.loglik == pytest.approx(other.loglikelihood, abs=1e-4)
    assert (fit.aic, fit.bic) == pytest.approx((other.aic, other.bic), abs=1e-3)
    assert_allclose(fit.volatility, other.conditional_volatility, rtol=1e-3)
    assert_allclose(fit.robust_std_errors, other.std_err, rtol=0.03)


def test_ewma_and_in_mean_equal_archs(percent):
    x = percent["DAX"]
    for decay in (0.94, None):
        other = ConstantMean(x, volatility=EWMAVariance(decay)).fit(disp="off")
        assert garch.Garch("ewma", decay=decay).fit(x).loglik == pytest.approx(
            other.loglikelihood, abs=1e-3
        )
    for ours, theirs in (("variance", "var"), ("std", "vol"), ("log-variance", "log")):
        other = ARCHInMean(x, volatility=ArchGarch(), form=theirs).fit(disp="off")
        assert garch.Garch(in_mean=ours).fit(x).loglik == pytest.approx(
            other.loglikelihood, abs=1e-3
        )


def test_short_windows_with_several_optima_are_not_below_arch(percent):
    rng, x = np.random.default_rng(0), percent["SP500"].to_numpy()
    samples = [x[start : start + 250] for start in range(0, 4750, 250)]
    for sample in [*samples, *rng.standard_t(3, (8, 500))]:
        for variance, law in (("garch", "normal"), ("gjr", "skew-t")):
            assert (
                garch.Garch(variance, law).fit(sample).loglik
                > in_arch(sample, variance, law, (1, 1)).loglikelihood - 0.01
            )


@pytest.mark.parametrize(
    ("name", "published"),
    [("SMI", (0.117, 0.740)), ("CAC", (0.051, 0.874)), ("FTSE", (0.045, 0.942))],
)
def test_salmis_tables(name, published):
    prices = data.sample("eustockmarkets").values[name]
    fit = garch.Garch(mean="zero", start="sample").fit((prices.diff() / prices).dropna())
    assert_allclose(fit.params[["alpha1", "beta1"]], published, atol=0.002)
