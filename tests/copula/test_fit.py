"""Estimates, standard errors, ranking and descriptive measures."""

import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from core import InputError, QuantailError, copula
from core.copula._describe import describe
from core.copula._families import FAMILIES, UNEQUAL_TAILS
from core.copula._measures import normal_density
from core.copula._ranks import Ranks
from tests.copula.test_families import ALIASES, MATRIX
from tests.reference import COPULA as R
from tests.simulate import near


def ranked(c, n, seed=0):
    return copula.pseudo_observations(c.sample(n, seed))


@pytest.mark.parametrize("name", [name for name in R if ".mpl." in name or ".itau" in name])
def test_r_fits(name, europe):
    (series, method, family), r = name.split("."), R[name]
    u = copula.pseudo_observations(europe[series.split("_")])
    rotation, family = 180 * ("survival" in family), family.removeprefix("survival_")
    fit = copula.fit(
        u, ALIASES.get(family, family), "ml" if method == "mpl" else "tau", rotation=rotation
    )
    assert fit.converged
    assert fit.loglik == pytest.approx(r["loglik"], abs=1e-4)
    assert_allclose(fit.params, r["coef"], rtol=2e-4)
    assert fit.on_bound == (family in ("amh", "fgm"))
    if family == "t" and method == "mpl":  # R's errors take nu as known
        fit = copula.fit(u, "student", nu=fit.copula.nu)
    # For tau, R counts ties as concordant: Gumbel and its mirror image differ by 0.3% there.
    for ours, theirs in zip(fit.std_errors, r.get("se", []), strict=False):
        assert theirs is None or ours == pytest.approx(
            theirs, rel=0.002 if method == "mpl" else 0.007
        )


def test_r_measures_and_choice(europe):
    x, r = np.log1p(europe[["DAX", "CAC"]]), R["DAX_CAC.dependence"]
    assert_allclose(copula.pseudo_observations(x)[:3], r["u_first3"])
    assert_allclose(copula.dependence(x)["estimate"], [r["pearson"], r["spearman"], r["kendall"]])
    families = [name for name in FAMILIES if name not in UNEQUAL_TAILS]  # those that R was given
    found = copula.select(copula.pseudo_observations(x), families, criterion="aic")
    assert (found.best.aic, found.best.bic) == pytest.approx(
        (R["DAX_CAC.vine_select"]["aic"], R["DAX_CAC.vine_select"]["bic"])
    )
    assert "both tails" in found.verdict
    assert "cannot reach the sample's tau of 0.51" in found.table.loc["Ali-Mikhail-Haq", "notes"]
    assert copula.fit(copula.pseudo_observations(x), "frank", "tau").std_errors.iloc[
        0
    ] == pytest.approx(0.229, abs=0.004)


@given(st.integers(0, 1000), st.sampled_from([2, 5, 1000]))
def test_tau_with_any_ties(seed, values):
    x = np.random.default_rng(seed).integers(values, size=(2, 60)).astype(float)
    ranks = Ranks.of(x)
    assert ranks.taus[0] == pytest.approx(stats.kendalltau(*x).statistic)
    assert (ranks.counts(0, 1)[0] == (x[:, :, None] >= x[:, None]).all(axis=0).sum(axis=1)).all()


@pytest.mark.parametrize(
    ("true", "method"),
    [
        (copula.Clayton(2, rotation=90), "ml"),
        (copula.Joe(2), "tau"),
        (copula.Frank(-4), "rho"),
        (copula.Student(0.5, 5), "ml"),
        (copula.Gumbel(1.7, dim=3), "ml"),
    ],
    ids=str,
)
@pytest.mark.slow
def test_recovery_with_honest_errors(true, method):
    fits = [
        copula.fit(
            ranked(true, 1500, seed), true.name, method, rotation=getattr(true, "rotation", 0)
        )
        for seed in range(80)
    ]
    gaps = np.array([fit.params.iloc[0] - true.params.iloc[0] for fit in fits])
    for errors in ("std_errors", "robust_std_errors"):
        scores = gaps / [getattr(fit, errors).iloc[0] for fit in fits]
        assert abs(scores.mean()) < 0.45
        assert scores.std() == pytest.approx(1, abs=0.24)


def test_robust_errors_hold_for_the_wrong_family():
    fits = [
        copula.fit(ranked(copula.Student(0.6, 2.5), 1000, seed), "gaussian") for seed in range(150)
    ]
    spread = np.std([fit.params.iloc[0] for fit in fits])
    assert np.mean([fit.robust_std_errors.iloc[0] for fit in fits]) == pytest.approx(
        spread, rel=0.17
    )
    assert np.mean([fit.std_errors.iloc[0] for fit in fits]) < 0.75 * spread


@pytest.mark.parametrize("name", list(FAMILIES)[1:])
def test_inversion_matches_the_sample(name):
    u = ranked(copula.Gaussian(0.2), 400)
    assert copula.fit(u, name, "tau").copula.tau == pytest.approx(
        stats.kendalltau(*u.T.to_numpy()).statistic
    )
    assert copula.fit(u, name, "rho").copula.rho == pytest.approx(u.corr().iloc[0, 1])


def test_a_matrix_that_is_not_positive_definite_is_repaired():
    fit = copula.fit(
        copula.pseudo_observations(np.random.default_rng(0).normal(size=(12, 11))),
        "gaussian",
        "tau",
    )
    assert np.linalg.eigvalsh(fit.copula.matrix)[0] > 0
    assert "positive definite" in fit.summary()


@pytest.mark.parametrize("criterion", ["aic", "bic", "cv"])
@pytest.mark.parametrize(
    ("true", "words"),
    [
        (copula.Gumbel(2, rotation=180), "lower tail"),
        (copula.Joe(2), "upper tail"),
        (copula.Clayton(2, rotation=270), "first series falls"),
        (copula.Gumbel(2, rotation=270), "first series rises"),
        (copula.Student(MATRIX, 4), "over the pairs"),
        (copula.Student(-0.6, 3), "one of its best 1%"),
    ],
    ids=str,
)
@pytest.mark.slow
def test_the_true_family_is_chosen(true, words, criterion):
    families = [
        name
        for name in FAMILIES
        if (name, true.name) not in (("clayton", "joe"), ("joe", "clayton"))
    ]  # near twins
    if criterion != "bic":  # only BIC is sure to prefer a family to one that contains it
        families = [name for name in families if name not in UNEQUAL_TAILS]
    found = copula.select(ranked(true, 1500), families, criterion=criterion)
    assert found.best.copula.label == true.label
    assert words in found.verdict


def test_stale_prices_are_not_taken_for_dependence():
    rng = np.random.default_rng(0)
    u = copula.pseudo_observations(rng.normal(size=(500, 2)) * (rng.random((500, 2)) < 0.1))
    found = copula.select(u)
    assert abs(found.best.copula.tau) < 0.06
    assert "tied" in found.verdict
    assert "does not describe the data" in copula.fit(u, "student").summary()


def test_a_zero_limit_is_not_called_rare():
    assert "a chance of 79%" in describe(copula.Gaussian(0.98))


def awkward(kind):
    rng = np.random.default_rng(0)
    x, noise = rng.normal(size=(2, 300))
    return {
        "negative": lambda: copula.Gaussian.from_tau(-0.4).sample(300),
        "none": lambda: np.c_[x, noise],
        "tight": lambda: copula.Gaussian.from_tau(0.99).sample(300),
        "identical": lambda: np.c_[x, x],
        "opposite": lambda: np.c_[x, -x],
        "ties": lambda: np.round(np.c_[x, x + noise]),
        "almost constant": lambda: np.c_[x, np.arange(300) == 5],
        "twins among three": lambda: np.c_[x, x, noise],
        "three opposed": lambda: np.c_[x, noise, -x - noise],
    }[kind]()


@pytest.mark.parametrize(
    "kind",
    [
        "negative",
        "none",
        "tight",
        "identical",
        "opposite",
        "ties",
        "almost constant",
        "twins among three",
        "three opposed",
    ],
)
@pytest.mark.slow
def test_awkward_data_give_a_result_or_a_reason(kind):
    u = copula.pseudo_observations(awkward(kind))
    assert copula.select(u, replications=20).verdict
    assert np.isfinite(copula.dependence(u)).all(axis=None)
    for name in [
        name for name in FAMILIES if u.shape[1] == 2 or name not in ("amh", "fgm", "bb1", "bb7")
    ]:
        for method in ("ml", "tau", "rho"):
            fit = copula.fit(u, name, method)
            assert not np.isnan(fit.loglik)
            assert fit.summary()
            assert fit.warnings or not (fit.on_bound or kind in ("identical", "ties"))
        assert 0 < copula.goodness_of_fit(u, name, "sn", 20).p_value <= 1


def test_intervals_of_the_measures_cover():
    true, rows = copula.Student(0.6, 8), []
    for seed in range(200):
        table = copula.dependence(stats.t(8).ppf(true.sample(600, seed)))
        rows.append(
            (table["low"] < [0.6, true.rho, true.tau]) & ([0.6, true.rho, true.tau] < table["high"])
        )
    assert all(near(share, 0.95, 200) for share in np.mean(rows, axis=0))


def test_the_tail_function_and_the_kernel_density():
    true = copula.Clayton(2)
    u = ranked(true, 20_000)
    table = copula.tail_function(u, true)
    assert table["Clayton"].iloc[0] == pytest.approx(2**-0.5, abs=1e-4)
    assert table["Clayton"].between(table["low"], table["high"]).mean() > 0.9
    smooth, exact = copula.kernel_density(u), normal_density(true)
    assert smooth.sum(axis=None) * 0.01 == pytest.approx(1, abs=0.005)
    assert (smooth - exact).abs().sum(axis=None) * 0.01 < 0.07


def test_a_vine(europe, monkeypatch):
    u = copula.pseudo_observations(europe[:500])
    found = copula.select(u, ["gaussian", "vine"], criterion="aic")
    vine = found.best.copula
    assert found.best.loglik == pytest.approx(vine.model.loglik())
    assert found.best.n_params == vine.model.npars
    simulated = pd.DataFrame(vine.sample(4000)).corr("spearman")
    assert_allclose(simulated, u.corr(), atol=0.07)
    for edge in vine.edges.query("tree == 1").itertuples():
        assert edge.tau == pytest.approx(
            stats.kendalltau(*u.to_numpy().T[list(edge.pair)]).statistic, abs=0.04
        )
    monkeypatch.setitem(sys.modules, "pyvinecopulib", None)
    with pytest.raises(QuantailError, match="pip install"):
        copula.fit(u, "vine")


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda x, u: copula.fit(x, "frank"), "pseudo_observations"),
        (lambda x, u: copula.fit(u[["DAX"]], "frank"), "at least 2 series"),
        (lambda x, u: copula.fit(u[:5], "frank"), "at least 10"),
        (lambda x, u: copula.fit(u, "normal"), "gaussian"),
        (lambda x, u: copula.fit(u, "fgm"), "joins two series only"),
        (lambda x, u: copula.fit(u, "student", rotation=180), "no rotation"),
        (lambda x, u: copula.pseudo_observations(x.assign(flat=1.0)), "flat is constant"),
        (lambda x, u: copula.pseudo_observations(x.shift()), "missing"),
        (lambda x, u: copula.select(u, ["amh"]), "two series only"),
    ],
)
def test_bad_input(work, message, europe):
    with pytest.raises(InputError, match=message):
        work(europe, copula.pseudo_observations(europe))
