"""The report's Volatility section says what the page says."""

import numpy as np
import pandas as pd

from core import data, garch, report
from core.report import sections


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
