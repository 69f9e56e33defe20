"""How often the verdict objects to a true model, and to two wrong ones."""

import numpy as np
import pandas as pd

from core import garch, laws, risk

_SAMPLES, _DAYS, _WINDOW = 2000, 1000, 1000
_MODEL = garch.Garch("gjr", "t", mean="zero")
_PARAMETERS = {"omega": 2e-6, "alpha1": 0.02, "gamma1": 0.12, "beta1": 0.9, "nu": 6.0}


def _backtests(seed: int) -> dict[str, risk.Backtest]:
    path = _MODEL.simulate(_PARAMETERS, _WINDOW + _DAYS, seed=seed)
    returns, sigma = path["value"].to_numpy(), path["volatility"].to_numpy()[_WINDOW:]
    law = laws.Student(_PARAMETERS["nu"])
    var, es = -sigma * float(law.quantile(0.01)), sigma * float(law.es(0.99))
    methods = {
        "The default": risk.FilteredHistorical(),
        "Historical simulation": risk.Historical(),
        "Normal GARCH(1,1)": risk.Parametric(garch.Garch()),
    }
    return {"The true VaR and ES": risk.assess(returns[_WINDOW:], var, es)} | {
        name: risk.backtest(returns, method, refit_every=25) for name, method in methods.items()
    }


def _objections(run: risk.Backtest) -> tuple[bool, bool, bool]:
    """Failed; not passed; and not passed if a yellow light objected and the tests shared 5%."""
    others = [test.p_value for test in run.tests[1:]]
    stricter = run.traffic_light.zone == "yellow" or min(others) < 0.05 / len(others)
    return run.status == "failed", run.status != "passed", run.status != "passed" or stricter


def size_and_power() -> pd.DataFrame:
    outcomes: dict[str, list[tuple[bool, bool, bool]]] = {}
    for seed in range(_SAMPLES):
        for name, run in _backtests(seed).items():
            outcomes.setdefault(name, []).append(_objections(run))
    rows = {
        name: [f"{rate:.1%}" for rate in np.mean(seen, axis=0)] for name, seen in outcomes.items()
    }
    columns = ["Failed", "Not passed", "Not passed by the stricter rule"]
    return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("Forecasts")
