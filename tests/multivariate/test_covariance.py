"""The covariance models, against R, a plain twin, and their own simulations."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from core import InputError
from core import multivariate as mv
from core.garch import Garch
from core.multivariate._bekk import _Layout
from core.multivariate._scales import Scales
from tests.multivariate import twin
from tests.reference import MULTIVARIATE as R

MODELS = [
    mv.Ewma(),
    mv.Ewma(None, law="t"),
    mv.Ewma(None, by_series=True),
    mv.Ccc(law="t"),
    mv.Dcc(Garch("gjr", arma=(1, 0))),
    mv.Dcc(form="corrected", law="t"),
    mv.Dcc(form="asymmetric", composite=True),
    mv.TseTsui(),
    mv.Bekk("scalar", targeting=True, asymmetric=True),
    mv.Bekk("scalar"),
    mv.Bekk(law="t"),
    mv.Bekk("full", asymmetric=True),
    mv.PrincipalComponents(components=2),
    mv.Factor(factors=("CAC",), law="t"),
]


@pytest.fixture(scope="module", params=MODELS, ids=lambda model: model.label)
def fit(request, logs):
    return request.param.fit(logs[["DAX", "SMI", "CAC"]][:1200])


@pytest.mark.parametrize("name", [name for name in R if ".dcc.mv" in name])
def test_rmgarch(name, logs):
    (series, _, law, margins), r = name.split("."), R[name]
    margin = Garch(law="t" if "std" in margins else "normal", start="sample")
    fit = mv.Dcc(margin, law="t" if law == "mvt" else "normal").fit(logs[series.split("_")])
    keys = ["[Joint]dcca1", "[Joint]dccb1", "[Joint]mshape"][: len(fit.params)]
    errors = np.array([r["se"][key] for key in keys])
    assert (abs(fit.params - [r["coef"][key] for key in keys]) < 0.05 * errors).all()
    assert fit.loglik == pytest.approx(r["loglik"] + r["start_up_gap"], abs=0.1)
    assert_allclose(fit.std_errors, errors, rtol=0.25)  # R also allows for the margins
    assert_allclose(fit.path.correlation[-1], r["corr_last"], atol=1e-3)
    assert_allclose(fit.path.covariance[-1], r["cov_last"], rtol=3e-3)
    ahead = fit.forecast(10)
    assert_allclose(ahead.covariance[0], r["cov_forecast_1"], rtol=3e-3)
    assert_allclose(ahead.correlation[:, 0, 1], r["corr12_forecast"], atol=1e-3)


@pytest.mark.parametrize(
    ("name", "form"), [("sbekk", "scalar"), ("dbekk", "diagonal"), ("bekk", "full")]
)
def test_r_bekk(name, form, logs):
    x, r = logs[["DAX", "CAC"]], R[f"DAX_CAC.{name}"]
    fit, eye = mv.Bekk(form).fit(x), np.eye(2)
    a, b = (
        (np.sqrt(r["a"]) * eye, np.sqrt(r["g"]) * eye)
        if form == "scalar"
        else map(np.array, (r["A"], r["G"]))
    )
    scales = Scales.plain(x)
    size, layout = scales.mixing.diagonal(), _Layout(scales, "full", False, False)
    theirs = layout.pack([r["C0"] / size[:, None], *(m * size[:, None] / size for m in (a, b))], 0)
    assert layout.terms(theirs).sum() - len(x) * np.log(size).sum() == pytest.approx(
        r["loglik"], abs=1e-6
    )
    assert fit.converged
    assert fit.loglik > r["loglik"] - 1e-4


def test_each_path_is_its_twin(fit, logs):
    model, p, x = fit.model, fit.params, logs[["DAX", "SMI", "CAC"]][:1200]
    e, z = (x - x.mean()).to_numpy(), fit.std_residuals.to_numpy()
    sample, got = e.T @ e / len(e), fit.path.covariance

    def falls(y):
        return np.minimum(y, 0).T @ np.minimum(y, 0) / len(y)

    if isinstance(model, mv.Ewma) and model.by_series:
        decays, zero = p.to_numpy(), np.zeros((3, 3))
        want = twin.bekk(e, sample, zero, np.diag(1 - decays) ** 0.5, np.diag(decays) ** 0.5, zero)[
            1
        ]
        for j, decay in enumerate(decays):  # each variance is the series' own average
            own = pd.Series([sample[j, j], *e[:-1, j] ** 2]).ewm(alpha=1 - decay, adjust=False)
            assert_allclose(got[:, j, j], own.mean())
    elif isinstance(model, mv.Ewma):
        want = twin.dcc(e, sample, 1 - p["decay"], p["decay"], "covariance")[1]
    elif isinstance(model, mv.Bekk) and model.targeting:
        want = twin.dcc(e, sample, p["a"], p["b"], "covariance", p["g"], falls(e))[1]
    elif isinstance(model, mv.Bekk):
        matrices = [
            np.array(
                [
                    [p.get(f"{m}[{i},{j}]", (i == j) * np.sqrt(p.get(m.lower(), 0))) for j in x]
                    for i in x
                ]
            )
            for m in "CABG"
        ]
        want = twin.bekk(e, sample, *matrices)[1]
    elif isinstance(model, mv.Factor):
        slopes = sample[2] / sample[2, 2]
        variances = np.transpose([margin.volatility**2 for margin in fit.margins.values()])
        want = variances[:, 2, None, None] * np.outer(slopes, slopes) + variances[
            :, None
        ] * np.diag([1, 1, 0])
    elif isinstance(model, mv.PrincipalComponents):
        sizes, axes = np.linalg.eigh(x.corr())
        variances = np.c_[
            np.ones(len(x)), np.transpose([m.volatility**2 for m in fit.margins.values()][::-1])
        ]
        want = (axes * sizes * variances[:, None]) @ axes.T * np.outer(e.std(axis=0), e.std(axis=0))
    else:
        form = "tse-tsui" if isinstance(model, mv.TseTsui) else getattr(model, "form", "")
        target = np.corrcoef(z.T) if form == "tse-tsui" else np.cov(z.T)
        if form == "corrected":
            q, scaled = np.ones(3), []
            for row in z:
                scaled.append(row * np.sqrt(q))
                q = 1 - p["a"] - p["b"] + (p["a"] * row**2 + p["b"]) * q
            target = twin.correlation(np.transpose(scaled) @ scaled)
        got, want = (
            fit.path.correlation,
            twin.dcc(z, target, p.get("a", 0), p.get("b", 0), form, p.get("g", 0), falls(z))[1],
        )
    assert_allclose(got, want, atol=1e-8)
    assert np.linalg.eigvalsh(fit.path.covariance).min() > 0
    assert fit.converged

    roots, nu = np.linalg.cholesky(fit.path.covariance), p.get("nu")
    white = np.linalg.solve(roots, (x - fit.path.mean).to_numpy()[:, :, None])[:, :, 0]
    law = (
        stats.multivariate_t(None, np.eye(3) * (nu - 2) / nu, nu)
        if nu
        else stats.multivariate_normal(cov=np.eye(3))
    )
    assert fit.loglik == pytest.approx(law.logpdf(white).sum() - np.log(np.linalg.det(roots)).sum())
    assert model.label in fit.summary()


def test_forecasts_agree_with_simulation(fit):
    ahead, paths = fit.forecast(8), np.array(list(fit.simulate(8, 30_000).values()))
    moves = paths - paths.mean(axis=2, keepdims=True)
    assert_allclose(paths.mean(axis=2).T, ahead.mean, atol=0.025)
    for step in (0, 7):
        products = moves[:, None, step] * moves[:, step]
        # Beyond one step, volatility times correlation is itself an approximation.
        slack = 4 * stats.sem(products, axis=2) + 0.02 * bool(step) * ahead.covariance[step]
        assert (abs(products.mean(axis=2) - ahead.covariance[step]) < slack).all()


def test_filtering_carries_on_without_looking_ahead(fit, logs):
    new = logs[1200:1260]
    later = fit.filter(new)
    assert_allclose(later.path.covariance[0], fit.forecast(1).covariance[0])
    assert_allclose(fit.filter(new[:30]).forecast(1).covariance[0], later.path.covariance[30])
    assert_allclose(
        fit.filter(new[:30]).filter(new[30:]).path.covariance, later.path.covariance[30:]
    )
    assert fit.filter(new[:1]).loglik + fit.filter(new[:1]).filter(new[1:]).loglik == pytest.approx(
        later.loglik
    )


def test_units_change_nothing(fit, logs):
    units = np.array([1e-6, 1, 100])
    other = fit.model.fit(logs[["DAX", "SMI", "CAC"]][:1200] * units)
    assert other.loglik == pytest.approx(fit.loglik - 1200 * np.log(units).sum(), abs=0.01)
    assert_allclose(other.path.correlation, fit.path.correlation, atol=2e-3)


def recovered(fit, true):
    assert fit.converged
    assert (
        abs(fit.params[list(true)] - pd.Series(true)) < 3.5 * fit.std_errors[list(true)]
    ).all(), fit.summary()


@pytest.mark.parametrize(
    ("model", "form", "true"),
    [
        (mv.Dcc(), "engle", {"a": 0.04, "b": 0.93}),
        (mv.Dcc(composite=True, law="t"), "engle", {"a": 0.04, "b": 0.93, "nu": 7}),
        (mv.Dcc(form="corrected"), "corrected", {"a": 0.1, "b": 0.85}),
        (mv.Dcc(form="asymmetric"), "engle", {"a": 0.02, "b": 0.9, "g": 0.07}),
        (mv.TseTsui(), "tse-tsui", {"a": 0.06, "b": 0.9}),
        (mv.Ccc(law="t"), "engle", {"nu": 6}),
        (mv.Bekk("scalar", targeting=True), "covariance", {"a": 0.05, "b": 0.92}),
        (mv.Ewma(None), "covariance", {"decay": 0.99}),
    ],
    ids=lambda item: getattr(item, "label", ""),
)
def test_scalar_recovery(model, form, true):
    a, b = (
        (1 - true["decay"], true["decay"])
        if "decay" in true
        else (true.get("a", 0), true.get("b", 0))
    )
    falls = (twin.R * np.arccos(-twin.R) + np.sqrt(1 - twin.R**2)) / (2 * np.pi)
    x = twin.dcc(
        twin.noise(5000, 3, true.get("nu"), 0),
        twin.R,
        a,
        b,
        form,
        true.get("g", 0),
        falls,
        drawing=True,
    )[0]
    recovered(model.fit(x if form == "covariance" else twin.with_garch(x)), true)


@pytest.mark.parametrize(
    ("form", "asymmetric"), [("scalar", False), ("diagonal", True), ("full", False), ("full", True)]
)
def test_bekk_recovery(form, asymmetric):
    shape = {
        "scalar": np.eye(2),
        "diagonal": np.diag([1, 0.97]),
        "full": np.array([[1, 0.06], [-0.04, 0.97]]),
    }[form]
    c, a, b, g = (
        np.array([[0.3, 0], [0.15, 0.25]]),
        0.25 * shape.T,
        0.92 * shape,
        0.3 * shape * asymmetric,
    )
    x = twin.bekk(twin.noise(6000, 2, 8, 0), np.eye(2), c, a, b, g, drawing=True)[0]
    fit = mv.Bekk(form, asymmetric=asymmetric, law="t").fit(pd.DataFrame(x, columns=["0", "1"]))
    true = {
        f"{m}[{i},{j}]": matrix[i, j]
        for m, matrix in zip("CABG", (c, a, b, g), strict=True)
        for i, j in np.ndindex(2, 2)
    }
    true |= {"a": 0.25**2, "b": 0.92**2, "nu": 8}
    recovered(fit, {name: true[name] for name in fit.params.index})


@pytest.mark.parametrize(
    "model", [mv.Factor(), mv.PrincipalComponents()], ids=["factor", "components"]
)
def test_component_recovery(model):
    mixing = np.array([[1, 0], [0.7, 0.5]] if isinstance(model, mv.Factor) else [[2, 1], [2, -1]])
    fit = model.fit(twin.with_garch(twin.noise(6000, 2, None, 0)) @ mixing.T)
    for margin in fit.margins.values():
        recovered(margin, {"alpha1": 0.08, "beta1": 0.9})
    assert_allclose(fit.path.covariance.mean(axis=0), mixing @ mixing.T, rtol=0.2)


def test_standard_errors_match_the_spread():
    fits = [
        mv.Dcc().fit(
            twin.with_garch(
                twin.dcc(twin.noise(1500, 3, None, seed), twin.R, 0.05, 0.9, drawing=True)[0]
            )
        )
        for seed in range(50)
    ]
    assert_allclose(
        np.mean([fit.std_errors for fit in fits], axis=0),
        np.std([fit.params for fit in fits], axis=0),
        rtol=0.3,
    )


def test_the_bekk_gradient(logs):
    layout, rng = _Layout(Scales.plain(logs[:200]), "full", True, True), np.random.default_rng(0)
    free = layout.pack(
        [size * np.eye(4) + 0.03 * rng.normal(size=(4, 4)) for size in (0.4, 0.2, 0.8, 0.2)], 0.15
    )
    slopes = [
        (layout.terms(free + step) - layout.terms(free - step)).sum() / 2e-6
        for step in 1e-6 * np.eye(free.size)
    ]
    assert_allclose(layout.gradient(free)[1], slopes, atol=1e-4)


def test_a_margin_with_two_peaks_takes_the_jointly_likelier(logs):
    """Alone, the DAX prefers by 0.05 a peak that costs the joint model 8.6."""
    fit = mv.Dcc().fit(logs)
    assert fit.loglik == pytest.approx(-7943.88, abs=0.05)  # pymgarch 0.6.0 and multiarch 0.2.0
    assert 0 < Garch().fit(logs["DAX"]).loglik - fit.margins["DAX"].loglik < 0.1


def test_many_series():
    x = twin.dcc(twin.noise(1500, 30, None, 0), 0.4 + 0.6 * np.eye(30), 0.03, 0.94, drawing=True)[0]
    recovered(mv.Dcc().fit(twin.with_garch(x)), {"a": 0.03, "b": 0.94})


def test_the_ranking_keeps_a_failure(logs):
    found = mv.select(logs, [mv.Ewma(), mv.Dcc(law="t"), mv.Dcc(), mv.Factor(factors="Oil")])
    assert found.best.model == mv.Dcc(law="t")
    assert "Oil" in found.table["notes"].iloc[-1]
    assert found.best.path.at(logs.index[100]).loc["DAX", "CAC"] == pytest.approx(
        found.best.path.pair("DAX", "CAC").iloc[100]
    )


@pytest.mark.parametrize(
    "work", [mv.Dcc().fit, mv.Bekk().fit, mv.Var().fit, mv.select, mv.stability, mv.arch_test]
)
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda x: x.assign(copy=-2 * x["SMI"]), "SMI and copy are the same series"),
        (lambda x: x.assign(mean=x["DAX"] + x["CAC"]), "DAX, CAC and mean are collinear"),
        (lambda x: x[:150].T, "more periods than series"),
        (lambda x: x["DAX"], "at least 2 series"),
        (lambda x: x[:12], "at least"),
    ],
)
def test_awkward_data_get_a_reason(work, spoil, message, logs):
    with pytest.raises(InputError, match=message):
        work(spoil(logs))


@pytest.mark.parametrize(
    "model", [mv.Ewma(), mv.Bekk("scalar", targeting=True)], ids=["ewma", "bekk"]
)
def test_doubtful_data_are_flagged_without_margins(model, logs):
    split = logs.copy()
    split.iloc[900, 1] = -69
    assert "SMI moved by" in model.fit(split).summary()
    assert "look like prices" in model.fit(logs.cumsum()).summary()
    assert "nearly the same" in model.fit(logs.assign(twin=logs["DAX"].round(2))).summary()


def test_ewma_pays_for_its_starting_matrix(logs):
    assert mv.Ewma(None).fit(logs).n_params == 4 + 10 + 1


def test_tse_tsui_owns_up_to_its_drift():
    x = twin.noise(1000, 2, None, 0)
    x[500:, 1] = 0.8 * x[500:, 0] + 0.6 * x[500:, 1]
    assert "biased towards zero" in mv.TseTsui().fit(x).summary()


def test_limits():
    with pytest.raises(InputError, match="at most 5 series"):
        mv.Bekk("full").fit(twin.noise(200, 6, None, 0))
