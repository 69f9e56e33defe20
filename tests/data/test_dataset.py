import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tsa.stattools import acf, ccf

from core import InputError, data
from core.data import _facts as facts

DAYS = pd.bdate_range("2020-01-01", periods=300)
CLEAN = pd.Series(100 * np.exp(np.random.default_rng(0).normal(0, 0.01, 300).cumsum()), DAYS)


def prices(**columns):
    return data.Dataset(pd.DataFrame(columns), "prices")


def test_holidays_are_aligned_on_prices():
    dataset = prices(
        A=pd.Series([100, 110, 121, 133.1], DAYS[:4]), B=pd.Series([50, np.nan, 55, 44], DAYS[:4])
    )
    assert_allclose(dataset.returns(), [[0.21, 0.1], [0.1, -0.2]])
    assert_allclose(dataset.returns(log=True), np.log1p(dataset.returns()))
    assert_allclose(dataset.select("A").returns(), [[0.1]] * 3)
    assert_allclose(facts.own_returns(dataset), [[0.1, np.nan], [0.1, 0.1], [0.1, -0.2]])
    assert "1 date on which one has no value" in dataset.notes[0]


@pytest.mark.parametrize("log", [False, True])
def test_returns_files_align_and_resample_as_their_prices_would(log):
    source = prices(A=CLEAN.drop(DAYS[[50, 51, 200]]), B=(1e4 / CLEAN).drop(DAYS[[52, 90]]))
    written = data.Dataset(
        100 * facts.own_returns(source, log), "returns", "percent", "log" if log else "simple"
    )
    assert_allclose(written.returns(), source.returns(), atol=1e-14)
    assert_allclose(
        written.resample("monthly").returns()[1:], source.resample("monthly").returns(), atol=1e-13
    )


def test_resampling_and_ranges():
    weekly = prices(A=CLEAN).resample("weekly")
    assert_allclose(weekly.values["A"], CLEAN.resample("W-FRI").last()[:-1])
    assert (weekly.periods_per_year, weekly.values.index[-1]) == (52, DAYS[-3])
    assert "stop part-way, on 2021-02-23" in weekly.notes[0]
    assert prices(A=CLEAN).resample("quarterly").future_dates(1)[0] == pd.Timestamp("2021-03-31")
    assert_allclose(data.sample("airline").resample("yearly").values.iloc[0], 1520 / 12)
    assert len(prices(A=CLEAN).select(start="2020-02-03", end="2020-02-07").values) == 5
    assert len(data.sample("dem2gbp").select(start=11, end=20).values) == 10
    for call in (
        lambda: weekly.resample("daily"),
        lambda: weekly.select("B"),
        lambda: weekly.select(start="2030"),
        lambda: weekly.select(start="soon"),
        data.sample("airline").returns,
    ):
        with pytest.raises(InputError):
            call()


def spoil(rows, factor):
    spoilt = CLEAN.copy()
    spoilt.iloc[rows] *= factor
    return spoilt


@pytest.mark.parametrize(
    ("check", "spoilt", "mended"),
    [
        ("unit", spoil(slice(100, 103), 0.01), CLEAN),
        ("unit", spoil(slice(0, 40), 100), CLEAN),
        ("split", spoil(slice(0, 100), 4), CLEAN),
        ("split", spoil(slice(0, 100), 0.1), CLEAN),
        ("outlier", spoil(100, 10), CLEAN.drop(DAYS[100])),
        ("outlier", spoil(slice(100, None), 0.75), 0.75 * CLEAN[100:]),
        ("outlier", spoil(-1, 10), CLEAN[:-1]),
        ("outlier", spoil(0, 10), CLEAN[1:]),
        ("negative", spoil(100, -1), CLEAN.drop(DAYS[100])),
        ("stale", spoil(slice(100, 106), np.nan).ffill(), CLEAN.drop(DAYS[100:106])),
        ("gap", CLEAN.drop(DAYS[100:130]), CLEAN[130:]),
    ],
)
def test_each_fault_is_found_and_mended_only_on_request(check, spoilt, mended):
    dataset = prices(A=spoilt)
    (finding,) = dataset.findings
    assert finding.check == check
    assert finding.message in dataset.notes
    repaired = dataset.repair(finding)
    assert_allclose(repaired.values["A"], mended)
    assert not repaired.findings
    assert finding.remedy in repaired.notes[0]
    assert dataset.values["A"].equals(spoilt)


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("markets", (8340, 3)),
        ("eustockmarkets", (1860, 4)),
        ("dem2gbp", (1974, 1)),
        ("airline", (144, 1)),
    ],
)
def test_samples_are_credited_and_raise_no_false_alarm(name, shape):
    dataset = data.sample(name)
    assert dataset.values.shape == shape
    assert dataset.credit
    assert not dataset.findings


def test_the_default_sample_is_archs():
    from arch.data import sp500, wti

    values = data.sample().values
    assert_allclose(values["S&P 500"].dropna(), sp500.load()["Adj Close"])
    assert list(values["WTI oil"].dropna().index) == list(wti.load().dropna().index)


def test_statistics_equal_scipy_and_statsmodels(sp500):
    row, x = facts.summary(sp500.to_frame()).iloc[0], sp500.to_numpy()
    assert (row["skewness"], row["excess_kurtosis"]) == pytest.approx(
        (stats.skew(x), stats.kurtosis(x))
    )
    assert row["yearly_sd"] == pytest.approx(x.std(ddof=1) * 252**0.5)
    assert_allclose(facts.lagged_correlations(x, x), acf(x, nlags=30)[1:])
    assert_allclose(facts.lagged_correlations(x, x**2), ccf(x**2, x, adjusted=False)[1:31])


def test_drawdown_and_rebasing():
    dataset = prices(
        A=pd.Series([10, 20, 15, 30], DAYS[:4]), B=pd.Series([np.nan, 4, 5, 2], DAYS[:4])
    )
    assert_allclose(facts.drawdown(dataset), [[0, np.nan], [0, 0], [-0.25, 0], [0, -0.6]])
    assert_allclose(facts.rebased(dataset).iloc[1:3], [[100, 100], [75, 125]])
    losses = data.Dataset(pd.DataFrame({"A": [-0.1, -0.1]}), "returns", "fraction", "simple")
    assert_allclose(facts.drawdown(losses)["A"], [-0.1, -0.19])


def test_series_of_different_frequencies_are_as_slow_as_the_slowest():
    coins = pd.Series(np.linspace(1, 2, 420), pd.date_range(DAYS[0], periods=420))
    assert prices(A=CLEAN, B=coins).periods_per_year == 252
    assert prices(A=CLEAN, B=coins).select("B").periods_per_year == 365
    mixed = prices(A=CLEAN, B=CLEAN.resample("BME").last()[:-1])
    assert mixed.frequency == "monthly"
    assert "A: daily, 252 a year; B: monthly" in mixed.notes[0]


def test_a_dataset_survives_pickle_with_its_findings():
    dataset = prices(A=CLEAN.mask(DAYS[150] > DAYS, 2 * CLEAN), B=CLEAN.iloc[10:])
    shown, fingerprint = dataset._repr_html_(), dataset.fingerprint
    copy = pickle.loads(pickle.dumps(dataset))
    assert (copy._repr_html_(), copy.fingerprint) == (shown, fingerprint)
    assert_allclose(copy.repair(copy.findings[0]).values["A"], CLEAN)


def test_a_notebook_shows_the_statistics_or_why_there_are_none():
    shown = prices(**{"<b>A": CLEAN})._repr_html_()
    assert "Worst drawdown" in shown
    assert "&lt;b&gt;A" in shown
    assert "not positive" in prices(A=CLEAN.mask(DAYS[5] == DAYS, -1.0))._repr_html_()
