"""What stands above the figures of a report, what below, and what is folded away."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from core import data, garch, report, risk
from core.present.blocks import Box, Metrics
from tests.data.tables import read
from tests.risk.test_awkward_series import walk


def first_page(result):
    """The text above the figures, the figures, and the text below them."""
    blocks = result._document([]).parts[0].blocks
    place = next(i for i, block in enumerate(blocks) if isinstance(block, Metrics))
    above, below = (
        " ".join(" ".join([box.text, *box.items]) for box in part if isinstance(box, Box))
        for part in (blocks[:place], blocks[place:])
    )
    return above, {figure.label: figure for figure in blocks[place].items}, below


def in_pence(rows):
    dataset = data.sample("eustockmarkets")
    values = dataset.values.copy()
    values.iloc[rows, 0] /= 100
    return replace(dataset, values=values)


def test_a_data_error_comes_first_and_a_bound_last():
    result = report.build(in_pence(slice(1500, None)), window="auto")
    assert "pence" in result.warnings[0]
    assert "pence" in first_page(result)[0]
    sample = report.build(data.sample())
    above, _, below = first_page(sample)
    assert "lower bound" in sample.warnings[-1]
    assert (above, "bound" in below) == ("", False)
    assert "lower bound" in sample.to_html(["method"])


def test_an_error_before_the_window_is_only_a_caution():
    above, _, below = first_page(report.build(in_pence(slice(100)), window="auto"))
    assert ("pence" in above, "pence" in below) == (False, True)


def test_a_guessed_kind_and_a_peg_stand_above_the_figures():
    prices = 5 * (1 + walk(2e-4, -0.003, 0.003)).cumprod().rename_axis("Date")
    result = report.build(read(prices.rename("XYZ").to_csv()))
    assert re.search("read as prices.*peg", first_page(result)[0])
    assert result.to_dict()["grave_warnings"] == list(result.warnings[:2])
    for stated in (read(prices.rename("Close").to_csv()), result.dataset._as_kind("prices")):
        assert "read as" not in " ".join(report.build(stated).warnings)


def test_a_long_horizon_does_not_claim_the_backtest():
    result = report.build(data.sample(), method=risk.Normal(), horizon=10)
    _, figures, below = first_page(result)
    assert "Traffic light, 1-day VaR" in figures
    assert below.startswith("The backtest is of the 1-day VaR, not of the 10-day figure.")
    assert result.to_dict()["backtest"]["horizon"] == 1


def test_forty_nine_days_earn_no_green_light():
    result = report.build(data.sample("eustockmarkets").select(start=1001, end=1300))
    assert result.backtest.days == 49
    assert first_page(result)[1]["Traffic light"].value == "Too few forecasts"
    assert "Green" not in re.sub(r"<(script|style).*?</\1>", "", result.to_html(), flags=re.DOTALL)


def test_sound_methods_that_disagree_are_named(sp500):
    result = report.build(data.sample(), window="auto")
    plain = risk.backtest(sp500, risk.Historical(), days=1000)
    other = risk.estimate(sp500, risk.Historical(), window=1000).var
    assert (plain.status, result.estimate.var > 1.5 * other) == ("passed", True)
    assert f"disagree widely on this VaR: Historical gives {other:.2%}" in first_page(result)[2]
    steady = pd.DataFrame({"A": 0.01 * np.random.default_rng(0).normal(size=2000)})
    assert "disagree" not in " ".join(report.build(data.Dataset(steady, "returns")).warnings)


@pytest.mark.parametrize("skew", [0.6, 1.0, 1.6])
def test_shocks_are_said_not_to_die_out_only_at_a_persistence_of_one(skew):
    model = garch.Garch("gjr", "skew-t", mean="zero")
    params = {"omega": 0.05, "alpha1": 0.02, "gamma1": 0.5, "beta1": 0.76, "nu": 5, "skew": skew}
    fit = model.fit(model.simulate(params, 3000)["value"])
    assert "stationar" in " ".join(fit.warnings) or fit.persistence > 1 or not fit.on_bound
    assert ("do not die out" in " ".join(fit.warnings)) == (fit.persistence > 0.9995)
