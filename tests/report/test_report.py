import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from core import InputError, charts, data, report, risk
from core.charts._theme import thin


def words(html):
    return re.sub(r"<script.*?</script>", "", html, flags=re.DOTALL)


def test_the_report_shows_the_librarys_figures(sp500):
    result, expected = report.build(data.sample(), currency="USD"), risk.estimate(sp500)
    found = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert (found["var"], found["es_amount"]) == (expected.var, 1e6 * expected.es)
    assert found["backtest"]["breaches"] == result.backtest.forecasts["breach"].sum()
    assert found["comparison"]["Historical"]["var"] == risk.estimate(sp500, risk.Historical()).var
    text = words(result.to_html())
    for part in (
        f"{expected.var:.2%}",
        f"{1e6 * expected.es:,.0f} USD",
        "2019-01-02",
        "Kupiec",
        "lower bound",
        "NASDAQ and WTI oil, which this position leaves out",
        "Yahoo Finance",
        "not the worst case",
    ):
        assert part in text
    assert not re.search(r"(src|href)=", text)


@pytest.mark.parametrize("window", [None, 500])
def test_the_backtest_repeats_the_reports_own_procedure(window):
    dataset = data.sample().select("NASDAQ")
    today = report.build(dataset, window=window)
    yesterday = report.build(dataset.select(end="2018-12-28"), window=window)
    assert today.backtest.forecasts["var"].iloc[-1] == pytest.approx(
        yesterday.estimate.var, rel=5e-4
    )


def test_short_data_give_a_report_without_a_backtest():
    result = report.build(data.sample("eustockmarkets").select(end=200))
    assert result.backtest is None
    assert "needs more than 250 returns, and there are 199" in words(result.to_html())
    assert "only 2 observations" in " ".join(result.warnings)
    brief = report.build(data.sample("eustockmarkets").select(end=80), method=risk.Normal())
    assert brief.fit is None
    assert "needs at least 100" in words(brief.to_html())
    assert brief.to_dict()["comparison"]["Historical"]["var"] is None


def test_a_suspect_price_is_on_the_first_page():
    dataset = data.sample("eustockmarkets")
    values = dataset.values.copy()
    values.loc[1000:, "DAX"] /= 2
    assert (
        "split"
        in words(report.build(replace(dataset, values=values)).to_html()).partition("<h2>")[0]
    )
    assert "split" not in " ".join(
        report.build(replace(dataset, values=values), {"CAC": 1}).warnings
    )


def test_names_stay_text():
    names = ["</script><script>alert(1)</script>", "{{ 7*7 }}", 'a"b', "<b>%{y}"]
    dataset = data.sample("eustockmarkets")
    dataset = replace(dataset, values=dataset.values.set_axis(names, axis=1), name=names[0])
    html = report.build(dataset, dict.fromkeys(names, 0.25), currency="<i>").to_html()
    assert "<script>alert" not in html
    assert "<i>" not in words(html)
    assert "{{ 7*7 }}" in html
    assert charts.lines(dataset.values, "Price").data[3].name == "&lt;b&gt;&#37;{y}"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": {"DOW": 0, "DAX": 1}}, "DOW"),
        ({"weights": {"DAX": 0}}, "zero"),
        ({"window": 0}, "window"),
        ({"value": 0}, "value"),
    ],
)
def test_bad_settings(options, message):
    with pytest.raises(InputError, match=message):
        report.build(data.sample("eustockmarkets"), **options)


def test_thinning_keeps_extremes_and_ends():
    series = pd.Series(np.random.default_rng(0).normal(size=100_003))
    thinned = thin(series)
    assert len(thinned) <= 4002
    assert {0, 100_002, series.idxmin(), series.idxmax()} <= set(thinned.index)


def test_the_loss_chart_puts_the_tail_beyond_the_var(sp500):
    found = risk.estimate(sp500, risk.Normal(), 0.95)
    within, beyond = charts.loss_distribution(found).data
    assert max(within.x) < found.var < min(beyond.x)
    assert sum(beyond.y) == pytest.approx(0.05, abs=0.001)
