import numpy as np
import pandas as pd
import pytest

from core import data, garch, portfolio, report, risk
from core.present.blocks import Table

POSITIONS = 40


@pytest.fixture(scope="module")
def dataset():
    model, rng = garch.Garch(law="t", mean="zero"), np.random.default_rng(0)
    params = {"omega": 2e-6, "alpha1": 0.08, "beta1": 0.9, "nu": 6}
    market, *own = (model.simulate(params, 700, seed=rng)["value"] for _ in range(POSITIONS + 1))
    returns = np.outer(market, rng.uniform(0.5, 1.5, POSITIONS)) + np.transpose(own)
    dates = pd.bdate_range("2012-01-02", periods=700, name="Date")
    return data.Dataset(100 * pd.DataFrame(1 + returns, dates).add_prefix("S").cumprod(), "prices")


@pytest.fixture(scope="module")
def weights(dataset):
    return dict(zip(dataset.names, [-0.02, *np.linspace(0.01, 0.04, POSITIONS - 1)], strict=True))


@pytest.mark.parametrize("horizon", [1, 3])
def test_shared_and_warm_fits_give_the_figures_of_fresh_ones(dataset, weights, horizon):
    returns, options = dataset.returns(), {"horizon": horizon, "paths": 2000}
    whole = risk.estimate(returns, weights=weights, **options)
    table = portfolio.contributions(whole).table
    for name in ("S0", "S1", "S20", "S39"):
        alone = risk.estimate(returns, weights={name: weights[name]}, **options)
        without = risk.estimate(returns, weights=weights | {name: 0}, **options)
        assert table.loc[name, ["var_alone", "es_alone"]].tolist() == pytest.approx(
            [alone.var, alone.es], rel=1e-5
        )
        assert whole.var - table.loc[name, "var_incremental"] == pytest.approx(
            without.var, rel=1e-5
        )


def test_a_report_fits_each_position_once_and_has_long_tables_in_an_annex(
    dataset, weights, monkeypatch
):
    fitted, fit = [], garch.Garch.fit
    monkeypatch.setattr(
        garch.Garch,
        "fit",
        lambda model, x: fitted.append((model, getattr(x, "name", ""))) or fit(model, x),
    )
    result = report.build(dataset, weights)
    parts = dict(result._document().parts)
    positions = [(model, name) for model, name in fitted if name in weights]
    assert len(positions) == len(set(positions)) >= POSITIONS

    def tables(title):
        return {block.title: block for block in parts[title] if isinstance(block, Table)}

    short, whole = tables("Positions and contributions"), tables("Annex of all positions")
    components = result.contributions().table["var_component"]
    largest = list(components.abs().nlargest(20).index)
    assert list(short["Contributions to the VaR"].shown.index) == [*largest, "20 others"]
    assert short["Contributions to the VaR"].exact["Share"].sum() == pytest.approx(1)
    assert short["Contributions to the VaR"].shown.loc["20 others", "Incremental"] == ""
    amounts = short["Positions"].exact["Amount"]
    assert amounts.iloc[:-1].sum() == pytest.approx(amounts["Total"])
    assert list(short["Positions"].shown.index) == [*largest, "20 others", "Total"]
    assert list(whole["Contributions to the VaR"].shown.index) == list(weights)
    assert "20 of 40" in short["Positions"].notes[0]
