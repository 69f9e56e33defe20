"""The goodness-of-fit tests, against their definitions, R and Girard."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import InputError, copula
from core.copula import _goodness
from core.lab import _girard
from core.lab._engine import repeat
from tests.copula.test_families import MATRIX
from tests.reference import COPULA as R
from tests.simulate import near


@given(st.integers(0, 1000), st.integers(2, 4), st.sampled_from([3, 10**6]))
def test_w_is_the_double_sum(seed, dim, values):
    rng = np.random.default_rng(seed)
    u, v = ((rng.integers(values, size=(dim, n)) + 0.5) / values for n in (40, 55))

    def mean(a, b):
        return (1 - np.maximum(a[:, :, None], b[:, None])).prod(axis=0).mean()

    assert _goodness.w_statistic(u, v) == pytest.approx(
        40 * (mean(u, u) - 2 * mean(u, v) + mean(v, v))
    )


def test_w_is_the_integral_and_needs_no_seed():
    u = copula.pseudo_observations(copula.Gumbel(2).sample(200)).to_numpy()
    tests = [copula.goodness_of_fit(u, "clayton", replications=20, seed=seed) for seed in (0, 1)]
    t = (np.arange(201) + 0.5) / 201
    empirical = (u[:, 0] <= t[:, None]) @ (u[:, 1] <= t[:, None]).T.astype(float) / 200
    gaps = empirical.ravel() - tests[0].copula.cdf(np.c_[np.repeat(t, 201), np.tile(t, 201)])
    assert tests[0].statistic == tests[1].statistic
    fine = tests[0].copula._from_uniform(_goodness.even_points(2, 100_000))
    assert _goodness.w_statistic(u.T, fine) == pytest.approx(200 * np.mean(gaps**2), rel=0.005)
    assert tests[0].statistic == pytest.approx(200 * np.mean(gaps**2), rel=0.05)  # on 610 points


@pytest.mark.parametrize("name", [name for name in R if ".gof." in name])
def test_r_statistics_and_p_values(name, europe):
    x, r, family = europe[["DAX", "CAC"]], R[name], name.split(".")[-1]
    x = x[(x != 0).all(axis=1)][:150] if "150" in name else x
    family, nu = {"normal": ("gaussian", None), "t4": ("student", 4)}.get(family, (family, None))
    test = copula.goodness_of_fit(copula.pseudo_observations(x), family, "sn", r["N"], nu=nu)
    assert test.copula.params.iloc[0] == pytest.approx(r["param"][0], rel=1e-5)
    assert test.statistic == pytest.approx(r["Sn"], rel=1e-4)
    p = max(r["p_value"], 1 / r["N"])
    assert test.p_value == pytest.approx(p, abs=3 * np.sqrt(2 * p * (1 - p) / r["N"]))


def test_girard_table_7_1():
    u = _girard.residual_ranks()
    x, y = u.to_numpy().T
    concordant = ((x[:, None] < x) & (y[:, None] < y)).sum()  # his tau counts a tie as discordant
    assert 4 * concordant / (len(u) * (len(u) - 1)) - 1 == pytest.approx(0.6994, abs=5e-5)
    clayton, frank, gaussian = (
        copula.fit(u, name, "tau").params.iloc[0] for name in ("clayton", "frank", "gaussian")
    )
    assert clayton == pytest.approx(4.65, abs=0.005)
    assert gaussian == pytest.approx(0.8905, abs=2e-4)
    # His Frank parameter, 11.3686, has a tau of 0.6990: the exact one for 0.6994 is 11.38.
    assert copula.Frank(11.3686).tau == pytest.approx(0.6990, abs=1e-4)
    assert frank == pytest.approx(11.3686, rel=0.002)
    tests = {
        family: copula.goodness_of_fit(u, family, replications=199)
        for family in ("amh", "fgm", "clayton", "gumbel", "frank", "gaussian", "student")
    }
    assert all(test.rejected for test in tests.values())
    assert "cannot reach" in tests["fgm"].verdict
    assert sorted(tests, key=lambda family: tests[family].statistic)[:2] == ["student", "gaussian"]
    published = copula.goodness_of_fit(u, "clayton", replications=399, simulated=2500)
    assert published.statistic == pytest.approx(0.1499, abs=0.04)  # three times its spread
    assert published.critical_value == pytest.approx(0.0168, rel=0.2)
    six = copula.select(u, list(tests)[:6], rotations=False, replications=39)
    assert six.least_bad == "Gaussian"
    assert six.verdict.startswith("Every family is rejected. The least bad is Gaussian")


@pytest.mark.parametrize(
    ("true", "family", "published"),
    [(copula.Clayton, "gumbel", 0.763), (copula.Gaussian, "clayton", 0.64)],
)
def test_power_is_at_least_as_published(true, family, published):
    def trial(rng):
        u = copula.pseudo_observations(_girard._residuals(true.from_tau(0.5), 101, rng).T)
        return {"p": copula.goodness_of_fit(u, family, "wt", 39, int(rng.integers(999))).p_value}

    rate = (repeat(trial, 60)["p"] <= 0.05).mean()
    assert rate > published or near(rate, published, 60)


@pytest.mark.parametrize(
    ("true", "statistic", "tied"),
    [
        (copula.Clayton(2), "wt", False),
        (copula.Gaussian(0.6), "wt", True),
        (copula.Frank(-3), "sn", True),
        (copula.Gumbel(1.5, dim=3), "sn", False),
    ],
    ids=str,
)
@pytest.mark.slow
def test_p_values_are_uniform_under_the_true_family(true, statistic, tied):
    found = []
    for seed in range(150):
        x = true.sample(100, seed)
        x[:, 0] = np.where(tied & (abs(x[:, 0] - 0.5) < 0.1), 0.5, x[:, 0])
        found.append(
            copula.goodness_of_fit(
                copula.pseudo_observations(x), true.name, statistic, 20, seed
            ).p_value
        )
    assert near(np.mean(np.array(found) <= 0.05), 0.05, 150)
    assert near(np.mean(np.array(found) <= 0.5), 0.5, 150)


@pytest.mark.parametrize("statistic", ["wt", "sn"])
def test_four_dimensions(statistic):
    u = copula.pseudo_observations(copula.Gaussian(MATRIX).sample(300))
    assert not copula.goodness_of_fit(u, "gaussian", statistic, 99).rejected
    assert copula.goodness_of_fit(u, "clayton", statistic, 99).rejected


def test_threads_change_nothing(monkeypatch):
    u = copula.pseudo_observations(copula.Frank(3).sample(80))
    first = copula.goodness_of_fit(u, "frank", replications=120)
    monkeypatch.setattr(
        _goodness, "parallel_map", lambda work, items, _: [work(item) for item in items[::-1]]
    )
    assert copula.goodness_of_fit(u, "frank", replications=120) == first


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"statistic": "ks"}, "wt"),
        ({"replications": 5}, "20"),
        ({"statistic": "sn", "simulated": 100}, "simulated"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(InputError, match=message):
        copula.goodness_of_fit(copula.Frank(3).sample(80), "frank", **options)
