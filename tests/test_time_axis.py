"""Every way of labelling time gives the same figures and the same dates."""

import numpy as np
import pandas as pd
import pytest

from core import InputError, arima, data, garch, multivariate, risk

DAYS = pd.bdate_range("2020-01-01", periods=303)  # they end on a Friday
RETURNS = pd.Series(np.random.default_rng(1).normal(size=303) * np.linspace(0.005, 0.02, 303), DAYS)
LABELS = {
    "timestamps": DAYS,
    "dates": pd.Index(DAYS.date),
    "datetimes": pd.Index(DAYS.to_pydatetime(), dtype=object),
    "ISO text": DAYS.strftime("%Y-%m-%d"),
    "day first": DAYS.strftime("%d/%m/%Y"),
    "month first": DAYS.strftime("%m/%d/%Y"),
    "month names": DAYS.strftime("%d %b %Y"),
    "text with offsets": DAYS.tz_localize("Europe/Paris").astype(str),
    "packed numbers": DAYS.strftime("%Y%m%d").astype(int),
    "packed text": DAYS.strftime("%Y%m%d"),
    "packed minutes": DAYS.strftime("%Y%m%d%H%M").astype(int),
    "packed floats": DAYS.strftime("%Y%m%d").astype(float),
    "short years": DAYS.strftime("%d/%m/%y"),
    "short years and names": DAYS.strftime("%d-%b-%y"),
    "under its year": pd.MultiIndex.from_arrays([DAYS.year, DAYS]),
    "beside a time": pd.MultiIndex.from_arrays([DAYS.date, DAYS.time]),
    "epoch seconds": pd.Index(DAYS.as_unit("s").asi8),
    "Arrow timestamps": pd.Index(DAYS, dtype="timestamp[us][pyarrow]"),
    "Arrow dates": pd.Index(DAYS.date, dtype="date32[pyarrow]"),
    "Arrow text": pd.Index(DAYS.strftime("%Y-%m-%d"), dtype="string[pyarrow]"),
    "categories": pd.CategoricalIndex(DAYS),
    "intervals": pd.IntervalIndex.from_arrays(DAYS, DAYS + pd.Timedelta(days=1)),
    "periods": DAYS.to_period("D"),
    "under a ticker": pd.MultiIndex.from_product([["A"], DAYS]),
    "in parts": pd.MultiIndex.from_arrays([DAYS.year, DAYS.month, DAYS.day]),
}
each_kind = pytest.mark.parametrize("index", LABELS.values(), ids=LABELS)


@each_kind
def test_the_same_figure_for_the_same_date(index):
    estimate = risk.estimate(RETURNS.set_axis(index))
    assert estimate.var == risk.estimate(RETURNS).var
    assert str(estimate.date)[:10] == "2021-03-01"
    pair = pd.DataFrame({"A": RETURNS, "B": RETURNS.to_numpy()[::-1]}).set_axis(index)
    assert str(multivariate.Ewma().fit(pair).std_residuals.index[-1])[:10] == "2021-02-26"


@each_kind
def test_newest_first_never_runs_backwards(index):
    backwards = RETURNS.set_axis(index).iloc[::-1]
    for use in (risk.estimate, garch.Garch().fit, arima.select):
        with pytest.raises(InputError, match="not in date order"):
            use(backwards)
    with pytest.raises(InputError, match="not in date order"):
        data.Dataset(backwards.to_frame("A"), "returns")


@pytest.mark.parametrize("kind", [int, float, str, "Int64", "int32[pyarrow]"])
def test_years(kind):
    years = pd.Index(range(1990, 2020)).astype(kind)
    y = pd.Series(100 + 5 * np.arange(30) + np.random.default_rng(1).normal(size=30), years)
    model = arima.Arima((0, 0, 0), trend="drift")
    for series in (y, y.drop(years[-4:-1])):
        forecast = model.fit(series).forecast(1)["mean"]
        assert (forecast.index[0], forecast.iloc[0]) == (2020, pytest.approx(250, abs=1))
    with pytest.raises(InputError, match="not in date order"):
        model.fit(y.iloc[::-1])


def test_other_slow_labels():
    y, model = np.random.default_rng(0).normal(size=24), arima.Arima((0, 0, 0))
    months = pd.date_range("2020-01", periods=24, freq="MS")
    expected = [
        (2020 + np.arange(24) / 12, "2022-01-01"),
        (months.strftime("%Y-%m"), "2022-01-01"),
        (months.strftime("%b %Y"), "2022-01-01"),
        (months.strftime("%YM%m"), "2022-01-01"),
        (months.shift(4).strftime("%d %b %Y"), "2022-05-01"),
        (months.strftime("%Y%m").astype(int), "2022-01-01"),
        (pd.MultiIndex.from_product([[2020, 2021], range(1, 13)]), "2022-01-01"),
        (pd.MultiIndex.from_product([range(2016, 2022), range(1, 5)]), "2022-01-01"),
        (pd.period_range("2016Q1", periods=24, freq="Q").astype(str), "2022Q1"),
        (range(1790, 2030, 10), "2030"),
        (pd.timedelta_range(0, periods=24, freq="h"), "1 days 00:00:00"),
    ]
    for index, coming in expected:
        assert str(model.fit(pd.Series(y, index)).forecast(1).index[0]).startswith(coming)


def test_row_numbers_and_names_are_left_alone():
    x = RETURNS.to_numpy()
    for index in (range(302, -1, -1), [f"row {i}" for i in range(303)], range(200_001, 200_304)):
        estimate = risk.estimate(pd.Series(x, index))
        assert (estimate.var, list(estimate.returns.index)) == (risk.estimate(x).var, list(index))


def test_stacked_series_and_missing_dates_are_refused():
    with pytest.raises(InputError, match="stacked"):
        risk.estimate(pd.concat({"A": RETURNS, "B": RETURNS}))
    with pytest.raises(InputError, match="no date"):
        risk.estimate(RETURNS.set_axis([*DAYS.date[:-1], None]))


HOURS = pd.date_range("2023-01-02", periods=24 * 20, freq="h")
SESSIONS = pd.date_range("2023-01-02 09:00", periods=8 * 40, freq="bh")


@pytest.mark.parametrize(
    ("index", "period"),
    [
        (HOURS, 24),
        (HOURS.tz_localize("Asia/Tokyo"), 24),
        (HOURS.to_period("h"), 24),
        (HOURS - HOURS[0], 24),
        (SESSIONS, 8),
        (DAYS[:300], 5),
        (pd.period_range("2020-01-01", periods=280, freq="D"), 7),
        (pd.date_range("2010-01-01", periods=130, freq="14D"), 13),
    ],
)
def test_absent_rows_shift_no_season(index, period):
    noise = np.random.default_rng(1).normal(size=len(index))
    y = pd.Series(100 + 50 * (np.arange(len(index)) % period == 2) + noise, index)
    model = arima.Arima((0, 0, 0), (0, 1, 1, period))
    whole, gappy = (model.fit(one).forecast(period)["mean"] for one in (y, y.drop(index[-4:-2])))
    assert list(gappy.index) == list(whole.index)
    assert gappy.to_numpy() == pytest.approx(whole.to_numpy(), abs=1)


@pytest.mark.parametrize("end", ["2023-03-25 23:00", "2023-10-28 23:00", "2023-10-29 05:00"])
@pytest.mark.parametrize(("step", "rows"), [("h", 500), ("15min", 500), ("h", 40)])
def test_a_clock_change_repeats_no_time_and_skips_none(end, step, rows):
    times = pd.date_range(end=end, periods=rows, freq=step, tz="Europe/Paris")
    y = pd.Series(np.random.default_rng(1).normal(size=rows), times)
    coming = pd.date_range(times[-1], periods=31, freq=step)[1:]
    assert list(arima.Arima((1, 0, 0)).fit(y).forecast(30).index) == list(coming)


def test_a_session_keeps_its_hours_across_a_clock_change():
    bars = pd.date_range("2023-02-20 09:00", "2023-03-28 16:00", freq="bh").tz_localize("CET")
    y = pd.Series(np.random.default_rng(1).normal(size=len(bars) - 16), bars[:-16])
    assert list(arima.Arima((1, 0, 0)).fit(y).forecast(16).index) == list(bars[-16:])


def test_a_session_in_utc_moves_with_its_clocks():
    bars = pd.date_range("2024-02-01 09:00", "2024-03-19 16:00", freq="bh", tz="America/New_York")
    noise = np.random.default_rng(1).normal(size=len(bars))
    x = pd.Series(0.002 * noise * np.where(bars.hour == 9, 5, 1), bars)
    for cut in (-16, -13):  # the first Friday's close in summer time, and the Monday's noon
        local, utc = (risk.estimate(y.iloc[:cut]) for y in (x, x.tz_convert("UTC")))
        assert (utc.date, utc.var) == (local.date, pytest.approx(local.var))


def test_labels_that_only_resemble_times():
    y, model = np.random.default_rng(0).normal(size=400), arima.Arima((1, 0, 0))
    rows = np.sort(np.random.default_rng(0).choice(500, 400, replace=False))
    days = pd.date_range("2020", periods=400, freq="h").date
    for index in (1600 + rows, 150_000_000 + 997 * rows, range(2199, 1799, -1), days):
        assert model.fit(pd.Series(y, index)).aic == model.fit(y).aic
