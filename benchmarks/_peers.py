"""Other libraries doing the benchmarks' jobs: one JSON request a line in, one answer a line out."""

import json
import sys
import warnings

import numpy as np


def auto_arima(values: list[float], period: int) -> tuple[str, float]:
    from statsforecast.arima import arima_string
    from statsforecast.models import AutoARIMA

    fit = AutoARIMA(season_length=period).fit(np.array(values)).model_
    return arima_string(fit).strip(), float(fit["aicc"])


def auto_arima_forecast(values: list[float], period: int, horizon: int) -> list[list[float]]:
    from statsforecast.models import AutoARIMA

    forecast = AutoARIMA(season_length=period).forecast(np.array(values), horizon, level=[95])
    return [np.asarray(forecast[name]).tolist() for name in ("mean", "lo-95", "hi-95")]


_kept: list[object] = []


def keep(rows: list[list[float]]) -> None:
    """So that sending the data is not timed."""
    import pandas as pd

    _kept[:] = [pd.DataFrame(rows).add_prefix("S")]


def pymgarch() -> float:
    from pymgarch import DCC

    return float(DCC().fit(_kept[0]).loglikelihood)


def multiarch() -> float:
    from multiarch import DCC

    return float(DCC(_kept[0]).fit().loglik)


def scivol() -> tuple[float, list[float]]:
    from scivol import GARCH, StudentT

    fit = (GARCH(1, 1) + StudentT()).fit(np.asarray(_kept[0])[:, 0])
    return float(fit.loglikelihood), [float(x) for x in fit.params]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        print(json.dumps(globals()[name](*arguments)), flush=True)
