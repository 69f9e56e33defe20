"""The simulators, their theory, and Monte Carlo studies of them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import signal, stats
from statsmodels.tsa.arima_process import ArmaProcess

from core import InputError, diagnostics, lab
from core.lab._engine import repeat
from core.lab._process import KINDS
from tests.simulate import near


@pytest.mark.parametrize(
    ("name", "given", "ar", "ma"),
    [
        ("white-noise", {}, [1], [1]),
        ("ar", {"ar1": 1.2, "ar2": -0.6}, [1, -1.2, 0.6], [1]),
        ("ma", {"ma1": -1.5, "ma2": 0.3}, [1], [1, -1.5, 0.3]),
        ("arma", {"ar1": -0.5, "ma2": 0.3}, [1, 0.5], [1, 0.4, 0.3]),
        ("seasonal", {"period": 3, "sma1": -0.4}, [1, -0.3, 0, -0.7, 0.21], [1, 0, 0, -0.4]),
    ],
)
def test_theory_against_statsmodels_and_a_long_sample(name, given, ar, ma):
    values, theory, _ = lab.Process(name, given).simulate(100_000).views["Values"]
    theirs, ours = ArmaProcess(ar, ma), theory.correlogram(20)
    assert_allclose(ours["acf"], theirs.acf(21)[1:], atol=1e-10)
    assert_allclose(ours["pacf"], theirs.pacf(21)[1:], atol=1e-10)
    power = theirs.periodogram(600)[1]
    assert_allclose(theory.spectrum()[:-1], power * np.sqrt(2 * np.pi) / theirs.acovf(1), rtol=1e-8)
    assert_allclose(diagnostics.correlogram(values, 20)[["acf", "pacf"]], ours, atol=0.02)
    seen = signal.welch(values.to_numpy() / values.std(), nperseg=120, detrend=False)[1][1:-1] / 2
    assert_allclose(seen, theory.spectrum()[10:-1:10], rtol=0.2)


@pytest.mark.parametrize(("name", "gamma"), [("garch", {}), ("gjr", {"gamma1": 0.06})])
def test_the_acf_of_the_squares(name, gamma):
    process = lab.Process(name, {"alpha1": 0.05, "beta1": 0.7, **gamma})  # with an eighth moment
    views = [process.simulate(100_000, seed).views["Squared returns"] for seed in range(8)]
    seen = np.mean([diagnostics.correlogram(view.values, 6)["acf"] for view in views], axis=0)
    assert_allclose(views[0].theory.correlogram(6)["acf"], seen, atol=0.008)


@pytest.mark.parametrize("name", [name for name in lab.PROCESSES if name != "break"])
def test_a_fit_recovers_the_stated_truth(name):
    drawn = lab.Process(name).simulate(500 if name == "ewma" else 5000)
    for truth in drawn.truths:
        table = truth.beside(truth.fit(drawn.values[list(truth.series)]))
        gaps = (table["estimate"] - table["true"]).abs()
        assert (gaps < (4 * table["std_error"]).fillna(0.05)).all()


@st.composite
def processes(draw):
    name = draw(st.sampled_from(list(KINDS)))
    settings = {
        knob.name: draw(
            st.sampled_from(list(knob.options))
            if knob.options
            else st.integers(0, round((knob.high - knob.low) / knob.step)).map(
                lambda steps, knob=knob: type(knob.default)(round(knob.low + steps * knob.step, 6))
            )
        )
        for knob in KINDS[name].knobs
    }
    return lab.Process(name, settings)


@settings(max_examples=300)
@given(processes(), st.sampled_from([50, 2000]))
def test_any_sliders_give_a_series_or_a_reason(process, n):
    try:
        drawn = process.simulate(n)
    except InputError:
        return
    assert np.isfinite(drawn.values).all(axis=None)
    for values, theory, _ in drawn.views.values():
        assert diagnostics.correlogram(values, 5)["acf"].abs().max() <= 1
        if theory and theory.stationary:
            assert theory.correlogram().abs().max(axis=None) <= 1 + 1e-9
            assert np.isfinite(theory.spectrum()).all()


@pytest.mark.parametrize(
    ("name", "given", "words"),
    [
        ("ar", {"ar1": 0.7, "ar2": 0.3}, "ar1 + ar2 < 1"),
        ("ma", {"ma1": 1.5}, "Not invertible"),
        ("garch", {"alpha1": 0.16}, "no long-run variance"),
        ("tvarma", {"ar_end": 1.0}, "At the end. Not stationary"),
    ],
)
def test_leaving_the_valid_region_is_explained(name, given, words):
    assert words in lab.Process(name, given).simulate().notes[0]


@pytest.mark.parametrize(
    ("name", "given", "words"),
    [
        ("ar", {"ar1": 1.5}, "explodes"),
        ("ar", {"ar3": 0.1}, "one of ar1, ar2, sigma"),
        ("ar", {"ar1": float("nan")}, "from -2 to 2"),
        ("dcc", {"a": 0.1}, "a \\+ b below 1"),
        ("copula", {"family": "fgm"}, "cannot reach"),
        ("qgarch", {"gamma1": 0.5}, "variance positive"),
    ],
)
def test_refusals(name, given, words):
    with pytest.raises(InputError, match=words):
        lab.Process(name, given).simulate()


def test_bias_and_mse_against_kendalls_formula():
    study = lab.study_estimator(lab.Process("ar", {"ar1": 0.5}), 100, 600)
    row = study.table.loc["ar1"]
    assert row["bias"] == pytest.approx(-(1 + 3 * 0.5) / 100, abs=3 * row["bias_error"])
    assert row["mse"] == pytest.approx(0.75 / 100 + 0.025**2, abs=3 * row["mse_error"])
    assert row["bias_error"] == pytest.approx((0.75 / 100 / 600) ** 0.5, rel=0.15)


def test_size_and_power_are_told_apart():
    table = lab.study_tests(lab.Process("trend", {"ar1": 0.3}), 200, 100, tests=["adf"]).table
    assert table["holds"].tolist() == [False, True]
    assert table["rate"].iloc[0] > 0.9
    rate = table["rate"].iloc[1]
    assert near(rate, 0.05, 100)
    wilson = stats.binomtest(round(100 * rate), 100).proportion_ci(method="wilson")
    assert_allclose(table[["low", "high"]].iloc[1], wilson, atol=1e-6)


def test_the_engine_counts_failures_stops_and_ignores_the_threads(monkeypatch):
    def trial(rng):
        if (x := rng.random()) < 0.3:
            raise InputError("No luck.")
        return {"x": x}

    many = repeat(trial, 200, 5)
    monkeypatch.setenv("QUANTAIL_THREADS", "1")
    pd.testing.assert_frame_equal(repeat(trial, 200, 5), many)
    assert near(many["x"].isna().mean(), 0.3, 200)
    ran = []
    with pytest.raises(ZeroDivisionError):
        repeat(lambda rng: ran.append(1) or {}, 1000, progress=lambda done, _: 1 / (3 - done))
    assert len(ran) == 3


@pytest.mark.parametrize(
    ("name", "given", "true"),
    [
        ("igarch", {}, "uncorrelated, stationary"),
        ("arma", {"ar1": 1.5, "ar2": -0.5, "ma1": -1}, "normal, stationary"),
        ("arma", {"ar1": 0.5, "ma1": -2}, "uncorrelated, independent, normal, stationary"),
        ("tvarma", {"ar_start": 1, "ar_end": 1}, "unit root"),
        ("tvarma", {"ar_start": 0, "ar_end": 0, "ma_start": 1, "ma_end": 1}, "normal, stationary"),
        ("tvarma", {}, ""),
        ("aparch", {"alpha1": 0}, "uncorrelated, independent, normal, stationary"),
        ("break", {"jump": 0}, "normal, stationary"),
    ],
)
def test_the_true_nulls_at_the_edges(name, given, true):
    table = lab.study_tests(lab.Process(name, given), 100, 2).table
    assert ", ".join(table["null"][table["holds"]].unique()) == true


def test_an_ar_term_filters_the_same_garch_shocks():
    plain = lab.Process("garch").simulate(300).values["Simulated"]
    drawn = lab.Process("garch", {"ar1": 0.3, "sar1": 0.2}).simulate(300)
    shocks = signal.lfilter(
        np.convolve([1, -0.3], [1, 0, 0, 0, -0.2]), 1, drawn.values["Simulated"]
    )
    assert_allclose(shocks[5:], plain[5:], atol=1e-12)
    assert_allclose(drawn.views["Squared shocks"].values, plain[5:] ** 2, atol=1e-12)
    assert drawn.truths[0].params["ar5"] == pytest.approx(-0.06)


def test_size_and_power_on_residuals_as_liou_found():
    settings = {"alpha1": 0.6, "beta1": 0.1, "ar1": 0.3}
    size = lab.study_tests(lab.Process("garch", settings), 1000, 200, arma=(1, 0)).table
    assert size["holds"].tolist() == [True] * 3
    assert all(map(near, size["rate"], [0.3098, 0.0448, 0.0538], [200] * 3))  # his Table 4.1
    seasonal = lab.Process("garch", settings | {"sar1": 0.2})
    power = lab.study_tests(seasonal, 1000, 30, arma=(1, 0)).table
    assert not power["holds"].any()
    assert (power["rate"] > 0.7).all()
    assert lab.study_tests(lab.Process("break"), 100, 2, arma=(1, 0)).table["holds"].isna().all()
    with pytest.raises(InputError, match="AR and MA terms"):
        lab.study_tests(seasonal, arma=(4, 2))
