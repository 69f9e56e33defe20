"""The report's Volatility section says what the page says."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd

from core import data, garch, report, risk
from core.present import moving_bands
from core.report import sections
from tests.simulate import with_bars


def test_the_volatility_section_gives_the_half_life(sp500):
    model = garch.Garch("egarch", "skew-t")
    html = report.build(data.sample()).to_html([sections.Volatility(model=model)])
    assert f"halves in about {model.fit(sp500).half_life:.0f} days" in html
    assert "Half-life" in html
    assert "no ARCH effects" not in html


def test_the_volatility_section_warns_of_returns_with_no_arch_effects():
    returns = 0.01 * np.random.default_rng(0).normal(size=600)
    prices = pd.DataFrame({"Calm": 100 * np.cumprod(1 + returns)})
    dataset = data.Dataset(prices.set_index(pd.bdate_range("2020", periods=600)), "prices")
    assert "The returns show no ARCH effects" in report.build(dataset).to_html(["volatility"])


def test_regressors_long_memory_and_qlike_are_in_the_section_and_in_its_script(capsys):
    own = with_bars(800)[0]
    other = with_bars(800, seed=5)[0].values["A"].iloc[30:].drop(own.values.index[400])
    dataset = replace(own, values=own.values.assign(B=other))
    section = sections.Volatility(
        "A",
        garch.Garch(),
        in_mean=("B",),
        in_variance=("B",),
        own_range=True,
        long_memory=True,
        out_of_sample=True,
        fan=True,
    )
    html = report.build(dataset, method=risk.Historical()).to_html([section])
    names = {"dataset": dataset, "garch": garch}
    exec(section._code(dataset), names)
    fit = names["regression"]
    assert fit.table["p_value"]["variance: own range"] < 0.05
    assert fit.volatility.index[0] == dataset.values.index[32]
    ahead = fit.forecast(1, **names["last"])["volatility"].iloc[0]
    assert f"{ahead * dataset.periods_per_year**0.5:.1%}" in html
    assert f"{fit.bic:,.1f}" in html
    assert f"{names['long_memory'].bic:,.1f}" in html
    last_price = own.values["A"].iloc[-1]
    pd.testing.assert_frame_equal(names["fan"], moving_bands.fan_of(names["fit"], 30, last_price))
    assert "Outcomes inside the 95% band" in html
    assert "QLIKE gap, 20 days" in html
    assert "excess" in capsys.readouterr().out


def test_a_workspace_too_large_for_all_its_bars_keeps_those_of_the_position(monkeypatch):
    monkeypatch.setattr("core.report._tables._MOST_BAR_CELLS", 100)
    own, other = with_bars(400)[0], with_bars(400, seed=5)[0]
    bars = {part: prices.assign(B=other.bars[part]["A"]) for part, prices in own.bars.items()}
    dataset = replace(own, values=own.values.assign(B=other.values["A"]), bars=bars)
    workspace = report.Workspace(dataset, report.Request(method=risk.RangeHar()))
    opened = report.open_workspace(io.BytesIO(workspace.to_bytes()))
    assert list(opened.dataset.bars["high"]) == ["A"]
    assert opened.report().estimate.var == workspace.report().estimate.var
