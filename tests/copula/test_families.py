"""Each family against R and high-precision values, and the laws that every copula obeys."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import special, stats

from core import InputError, copula
from core.copula._families import FAMILIES
from core.copula._numerics import student_scores
from tests.reference import COPULA as R

ALIASES = {"normal": "gaussian", "t": "student"}
THETAS = {
    "amh": (-0.9, 0.95),
    "fgm": (-1, 0.6),
    "clayton": (-0.3, 3),
    "gumbel": (2.5,),
    "frank": (-6, 9),
    "joe": (3,),
}
PAIRS = [
    copula.Independence(),
    copula.Gaussian(-0.6),
    copula.Student(0.7, 3.5),
    *(
        FAMILIES[name](theta, rotation=angle)
        for name, thetas in THETAS.items()
        for theta in thetas
        for angle in (0, 90, 180, 270)
    ),
    *(copula.Bb1(0.8, 1.7, rotation=angle) for angle in (0, 90)),
    *(copula.Bb7(1.8, 1.3, rotation=angle) for angle in (180, 270)),
    copula.Bb1(0, 2),
    copula.Bb7(2, 0),
    copula.SkewStudent(0.6, 4, -1.2),
    copula.SkewStudent(-0.7, 9, 0.5),
]
MATRIX = [[1, 0.6, -0.2, 0.1], [0.6, 1, 0.3, 0.4], [-0.2, 0.3, 1, 0.5], [0.1, 0.4, 0.5, 1]]
MANY = [
    copula.Gaussian(MATRIX),
    copula.Student(MATRIX, 5),
    copula.SkewStudent(MATRIX, 5, -0.8),
    *(
        FAMILIES[name].from_tau(0.4, dim=4, rotation=angle)
        for name in ("clayton", "gumbel", "frank", "joe")
        for angle in (0, 180)
    ),
]


@pytest.mark.parametrize("name", [name for name in R if name.startswith("points")])
def test_reference_points(name):
    r = R[name]
    c, u = FAMILIES[ALIASES.get(r["family"], r["family"])](*r["param"]), np.c_[r["u"], r["v"]]
    assert_allclose(c.cdf(u), r["cdf"], rtol=1e-6, atol=1e-30)
    assert_allclose(c.hfunc(u), r["h"], rtol=1e-6, atol=1e-30)
    assert_allclose(
        c.logpdf(u), [-np.inf if x is None else x for x in r["log_density"]], rtol=1e-7, atol=1e-7
    )
    ours = {
        "tau": c.tau,
        "rho": c.rho,
        "tail_lower": c.tail_dependence[0],
        "tail_upper": c.tail_dependence[1],
    }
    for key, value in ours.items():
        assert r[key] is None or value == pytest.approx(r[key], abs=1e-7)


@pytest.mark.parametrize("name", [name for name in R if name.startswith("vine_points")])
def test_vinecopula_points_and_rotations(name):
    r, (code, values) = R[name], name.removeprefix("vine_points.family").split(".", 1)
    first, second = map(float, values.split("_"))
    kind = FAMILIES[
        ["gaussian", "student", "clayton", "gumbel", "frank", "joe"][int(code) % 10 - 1]
    ]
    angle = (0, 180, 90, 270)[int(code) // 10]
    c = (
        kind(first, second)
        if second
        else kind(abs(first), rotation=angle)
        if angle
        else kind(first)
    )
    u = np.c_[r["u"], r["v"]]
    assert_allclose([c.pdf(u), c.hfunc(u)], [r["density"], r["h"]], rtol=1e-6)
    assert_allclose(c.hinv(u), r["h_inverse"], atol=1e-6)
    assert second % 1 or c.cdf(u) == pytest.approx(r["cdf"], rel=1e-6)  # R rounds nu there
    assert (c.tau, *c.tail_dependence) == pytest.approx(
        (r["tau"], r["tail_lower"], r["tail_upper"]), abs=1e-3 if kind.name == "frank" else 1e-7
    )


@pytest.mark.parametrize("c", PAIRS, ids=str)
def test_the_verbs_agree_with_each_other(c):
    z = np.linspace(-6, 6, 601)
    t, weights = special.ndtr(z), stats.norm.pdf(z) * 0.02
    grid = np.c_[np.repeat(t, t.size), np.tile(t, t.size)]
    density = c.pdf(grid).reshape(t.size, -1)
    assert weights @ density @ weights == pytest.approx(1, abs=1e-4)
    assert_allclose([(density @ weights)[200:400], (weights @ density)[200:400]], 1, atol=2e-3)
    assert 12 * (weights * t) @ density @ (weights * t) - 3 == pytest.approx(c.rho, abs=1e-3)
    assert_allclose([c.cdf(np.c_[t, 0 * t + 1]), c.cdf(np.c_[0 * t + 1, t])], [t, t], atol=1e-15)

    u = np.clip(c.sample(200), 1e-3, 1 - 1e-3)
    for side, step in enumerate(1e-6 * np.eye(2)):
        h = c.hfunc(u, side)
        assert_allclose((c.cdf(u + step) - c.cdf(u - step)) / 2e-6, h, atol=2e-5)
        assert_allclose(
            (c.hfunc(u + step[::-1], side) - c.hfunc(u - step[::-1], side)) / 2e-6,
            c.pdf(u),
            rtol=1e-4,
            atol=1e-6,
        )
        assert_allclose(c.hinv(np.where(step > 0, u, h[:, None]), side), u[:, 1 - side], atol=1e-7)


@pytest.mark.parametrize("c", [*PAIRS, *MANY], ids=str)
def test_samples_have_uniform_margins_the_right_tau_and_the_right_cdf(c):
    u = c.sample(20_000, seed=1)
    assert all(stats.kstest(column, "uniform").statistic < 0.016 for column in u.T)
    assert stats.kendalltau(u[:, 0], u[:, -1]).statistic == pytest.approx(
        c.pair(0, c.dim - 1).tau, abs=0.017
    )
    points = np.random.default_rng(0).uniform(0.2, 0.95, (4, c.dim))
    assert_allclose(
        c.cdf(points), [(u <= point).all(axis=1).mean() for point in points], atol=0.012
    )
    assert (c.sample(5, 3) == c.sample(5, 3)).all()


@pytest.mark.parametrize("c", MANY, ids=str)
def test_a_density_in_four_dimensions_integrates_to_the_one_in_three(c):
    z = np.linspace(-7, 7, 1401)
    lower = (
        type(c)(c.matrix[:3, :3], *c.params.filter(["nu", "skew"]))
        if hasattr(c, "matrix")
        else type(c)(c.theta, dim=3, rotation=c.rotation)
    )
    for big in (c, lower):
        small, point = lower if big is c else c.pair(0, 1), [0.3, 0.8, 0.55][: big.dim - 1]
        line = np.c_[np.tile(point, (z.size, 1)), special.ndtr(z)]
        assert big.pdf(line) @ stats.norm.pdf(z) * 0.01 == pytest.approx(small.pdf(point), rel=1e-6)


@settings(max_examples=150)
@given(
    st.sampled_from(list(FAMILIES)[1:]),
    st.sampled_from([0, 1e-9, 1e-4, 0.2, 0.9, 0.99, 0.9949]),
    st.sampled_from([0, 90, 180, 270]),
    st.booleans(),
)
def test_extreme_parameters_next_to_the_edges(name, tau, angle, negative):
    kind, tau = FAMILIES[name], -tau if negative else tau
    if name in ("gaussian", "student"):
        c = kind.from_tau(tau)
    elif name == "skew-student":
        c = kind(copula.Gaussian.from_tau(tau).correlation, 2 + angle / 2, angle / 30 - 4)
    elif name in ("bb1", "bb7"):
        c = kind.from_tau(
            abs(tau) * (-1 if angle % 180 else 1), 0.1 + 0.8 * negative, rotation=angle
        )
    else:
        c = kind(kind._theta_of(tau), rotation=angle)
    edges = [0, 1e-300, 1e-15, 1e-6, 0.3, 0.5, 1 - 1e-6, 1 - 1e-15, 1]
    u = np.c_[np.repeat(edges, 9), np.tile(edges, 9)]
    assert not np.isnan(c.logpdf(u)).any()
    assert (c.logpdf(u) < np.inf).all()
    for values in (c.cdf(u), c.hfunc(u), c.hinv(u)):
        assert ((values >= 0) & (values <= 1)).all()
        assert (np.diff(values.reshape(9, 9)) >= -1e-9).all()
    w = np.random.default_rng(0).uniform(0.01, 0.99, (50, 2))
    if getattr(c, "theta", 0) > -0.7 or name != "clayton":  # beyond, its mass is on one curve
        assert_allclose(c.hfunc(np.c_[w[:, 0], c.hinv(w)]), w[:, 1], atol=1e-7)
    assert stats.kendalltau(*c.sample(2000).T).statistic == pytest.approx(
        c.tau, abs=0.06 * (1 - abs(c.tau)) ** 0.5
    )


@pytest.mark.parametrize("name", ["clayton", "gumbel", "frank", "joe"])
@pytest.mark.parametrize("tau", [0, 0.99])
def test_extreme_parameters_in_many_dimensions(name, tau):
    c = FAMILIES[name].from_tau(tau, dim=30)
    u = c.sample(3000)
    assert np.isfinite(c.logpdf(u)).all()
    assert stats.kstest(u[:, 7], "uniform").pvalue > 0.001
    assert stats.kendalltau(u[:, 0], u[:, 29]).statistic == pytest.approx(
        tau, abs=0.04 * (1 - tau) ** 0.5
    )


@pytest.mark.parametrize("nu", [1, 2.3, 8, 200])
def test_the_student_quantile_table(nu):
    z = -np.linspace(0.01, 12, 3001)
    assert_allclose(student_scores(nu, z), stats.t(nu).ppf(special.ndtr(z)), rtol=2e-7)


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda: copula.Gumbel(0.5), "from 1 to"),
        (lambda: copula.Clayton(-0.2, dim=3), "in 3 dimensions"),
        (lambda: copula.Joe(2, rotation=45), "rotation"),
        (lambda: copula.AliMikhailHaq.from_tau(0.5), "stops at 0.333"),
        (lambda: copula.Bb1(1, 0.5), "delta of the BB1 copula must be from 1"),
        (lambda: copula.Bb7.from_tau(-0.3), "cannot reach a tau of -0.3"),
        (lambda: copula.SkewStudent(0.5, 4, 11), "from -10 to 10"),
        (lambda: copula.fit(MANY[0].sample(50), "bb1"), "two series only, not 4"),
        (lambda: copula.Gaussian(1), "between -1 and 1"),
        (
            lambda: copula.Gaussian([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]),
            "positive definite",
        ),
        (lambda: copula.Frank(2).pdf([[0.5, 1.5]]), "pseudo_observations"),
        (lambda: copula.Frank(2).cdf([0.5, 0.5, 0.5]), "rows of 2"),
        (lambda: MANY[0].hfunc([0.5] * 4), "pair"),
    ],
)
def test_bad_input(work, message):
    with pytest.raises(InputError, match=message):
        work()
