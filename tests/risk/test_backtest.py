import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from core import InputError, garch, risk
from tests.garch import twin
from tests.reference import FOLDER, RISK
from tests.risk.test_estimate import each_method

FORECASTS = pd.read_csv(FOLDER / "rugarch_forecasts.csv", index_col=0, parse_dates=True)


@pytest.mark.parametrize(("law", "name"), [("normal", "norm"), ("t", "std")])
def test_rolling_forecasts_equal_rugarch(law, name, percent):
    method = risk.Parametric(garch.Garch(law=law, start="sample"))
    run = risk.backtest(percent["SP500"], method, 0.99, 1001, 50, days=1000)
    assert list(run.forecasts.index) == list(FORECASTS.index)
    # rugarch stops the persistence at 0.999, which some Student fits reach.
    assert_allclose(run.forecasts["var"], -FORECASTS[f"{name}_var99"], rtol=0.01)
    assert_allclose(run.forecasts["es"], -FORECASTS[f"{name}_es99"], rtol=0.01)
    assert run.breaches == RISK[f"SP500.{name}99.coverage"]["exceedances"]


@each_method
@pytest.mark.parametrize("expanding", [False, True])
def test_each_forecast_is_the_estimate_of_its_day(method, expanding, sp500):
    table = risk.backtest(sp500, method, 0.975, expanding=expanding, days=300).forecasts
    for back in (300, 177, 51, 1):
        end = len(sp500) - back
        estimate = risk.estimate(sp500[0 if expanding else end - 1000 : end], method, 0.975)
        assert tuple(table.iloc[-back][["var", "es"]]) == pytest.approx(
            (estimate.var, estimate.es), rel=5e-4
        )
    assert table["realized"].equals(sp500[-300:])
    assert table["breach"].equals(-table["realized"] > table["var"])


@each_method
@pytest.mark.parametrize("options", [{}, {"refit_every": 7}, {"expanding": True}], ids=str)
@pytest.mark.parametrize("day", [0, 123, 250])
def test_no_look_ahead(method, options, day, sp500):
    x = sp500[:800]
    changed = x.copy()
    changed.iloc[500 + day] = -0.2
    before, after = (
        risk.backtest(r, method, window=500, **options).forecasts[["var", "es"]]
        for r in (x, changed)
    )
    assert before[: day + 1].equals(after[: day + 1])
    assert not before[day + 1 :].equals(after[day + 1 :])


def test_a_true_model_passes_and_a_wrong_one_fails():
    model = garch.Garch("gjr", "skew-t", mean="zero")
    x = model.simulate(twin.TRUE["gjr"] | {"nu": 5, "skew": 0.8}, 21_000)["value"] / 100
    for method in (risk.Parametric(model), risk.FilteredHistorical(model)):
        run = risk.backtest(x, method, window=3000, refit_every=50)
        assert abs(run.breaches - run.expected_breaches) < 3 * np.sqrt(run.expected_breaches)
        beyond = run.forecasts[run.forecasts["breach"]]
        assert (-beyond["realized"] / beyond["es"]).mean() == pytest.approx(1, abs=0.08)
    wrong = risk.backtest(x, risk.Normal())
    assert wrong.status == "failed"
    assert wrong.independence.rejected
    assert "too many" in wrong.verdict


@pytest.mark.parametrize("flat", [60, 400])
def test_a_flat_stretch_does_not_stop_the_run(flat, sp500):
    x = sp500[:1000].copy()
    x.iloc[400 : 400 + flat] = 0.0
    run = risk.backtest(x, window=300)
    assert run.days == 700
    assert run.forecasts["es"].max() < 0.15
    assert np.isfinite(run.forecasts[["var", "es"]]).all(axis=None)
    if flat > 300:
        assert run.fallbacks >= flat - 300
        assert "failed" in " ".join(run.warnings)


@pytest.mark.parametrize(
    ("breaches", "days", "status"),
    [
        ([100, 400, 700], 1000, "mixed"),
        ([30, 75, 260, 300, 318, 555, 610, 790, 805, 950], 1000, "passed"),
        (range(0, 1000, 40), 1000, "failed"),
        ([*range(10, 18)], 1000, "mixed"),
        (range(800, 1000, 20), 1000, "failed"),
        ([], 100, "inconclusive"),
    ],
)
def test_status(breaches, days, status):
    pnl = np.where(np.isin(np.arange(days), breaches), -2, np.arange(days) % 2 - 0.5)
    assert risk.assess(pnl, np.ones(days)).status == status


def test_progress_can_stop_the_run(sp500):
    def stop(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        risk.backtest(sp500, progress=stop)


def test_too_little_data(sp500):
    with pytest.raises(InputError, match="at least 1,001"):
        risk.backtest(sp500[:1000])
    with pytest.raises(InputError, match="window of at least 100"):
        risk.backtest(sp500, window=50)
