"""Salmi's description of the four European indices (section 3.3)."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from .. import data, diagnostics, risk
from ..garch import Garch
from ._published import Published, Row, Run

CITATION = (
    "R. Salmi (2021), Prévision de la VaR pour les modèles GARCH et gestion de portefeuille. "
    "Université de Blida 1."
)
_NAMES = ("DAX", "SMI", "CAC", "FTSE")
_TABLE_3_1 = {
    "minimum": (-0.1010640, -0.0874386, -0.0786963, -0.04227),
    "first quartile": (-0.0046920, -0.0037919, -0.0060780, -0.004327),
    "median": (0.0004599, 0.0008807, 0.0, 0.00007946),
    "mean": (0.0005984, 0.0007743, 0.0003759, 0.0004),
    "third quartile": (0.0063330, 0.0060517, 0.0070708, 0.005239),
    "maximum": (0.0494933, 0.0484659, 0.0591554, 0.05294),
    "standard deviation": (0.01032355, 0.009268919, 0.01103582, 0.007949451),
    "skewness": (-0.68101324, -0.73617803, -0.25003168),
    "excess kurtosis": (7.124981, 6.370026, 2.537210, 2.540582),
}
_TABLE_3_2 = (-9.9997, -10.769, -11.447, -10.838)
_TAILS = {
    "var": {
        0.95: (0.01649141, 0.01474110, 0.01747416, 0.01272508),
        0.99: (0.02607200, 0.02245677, 0.02650777, 0.01912951),
    },
    "es": {
        0.95: (0.02254103, 0.02019416, 0.02365147, 0.01744039),
        0.99: (0.03385807, 0.02905632, 0.03325433, 0.02681036),
    },
}
# The estimate and the standard error of omega, alpha and beta.
_GARCH = {
    "DAX": ((5.165e-6, 8.041e-7), (0.07038, 0.01169), (0.8826, 0.01727)),
    "SMI": ((1.245e-5, 1.441e-6), (0.1170, 0.01968), (0.7419, 0.03248)),
    "CAC": ((9.142e-6, 2.105e-6), (0.05087, 0.009804), (0.8743, 0.02584)),
    "FTSE": ((8.419e-7, 3.009e-7), (0.04424, 0.006810), (0.9434, 0.01012)),
}
_RETURNS = "The thesis divides each change by the new price, and starts with a return of zero."
_WRONG_TAIL = (
    "The thesis measures the tail of the gains. A holder's risk is in the losses, and on simple "
    "returns."
)


def _changes() -> pd.DataFrame:
    prices = data.sample("eustockmarkets").values
    return (prices.diff() / prices).fillna(0)


def _table_3_1(run: Run) -> Iterator[Row]:
    x = _changes()
    z = (x - x.mean()) / x.std()
    ours = [
        x.min(),
        x.quantile(0.25),
        x.median(),
        x.mean(),
        x.quantile(0.75),
        x.max(),
        x.std(),
        (z**3).mean(),
        (z**4).mean() - 3,
    ]
    for (what, published), by_series in zip(_TABLE_3_1.items(), ours, strict=True):
        for name, value in zip(_NAMES, published, strict=False):
            yield Row(f"{name}: {what}", value, by_series[name], 2e-4 * abs(value))


def _table_3_2(run: Run) -> Iterator[Row]:
    changes = data.sample("eustockmarkets").values.diff().dropna()
    for name, value in zip(_NAMES, _TABLE_3_2, strict=True):
        ours = diagnostics.adf(changes[name], "linear", 12).statistic
        yield Row(f"{name}: ADF statistic", value, ours, 5e-4)


def _tails(measure: str, run: Run) -> Iterator[Row]:
    sides = {
        "gains, as in the thesis": -_changes(),
        "losses": data.sample("eustockmarkets").returns(),
    }
    for side, returns in sides.items():
        why = _WRONG_TAIL if side == "losses" else ""
        for level, published in _TAILS[measure].items():
            for name, value in zip(_NAMES, published, strict=True):
                ours = getattr(risk.estimate(returns[name], risk.Historical(), level), measure)
                yield Row(f"{name} at {level:.0%}: {side}", value, ours, 1e-8, why)


def _garch(name: str, run: Run) -> Iterator[Row]:
    ours = Garch(mean="zero", start="sample").fit(_changes()[name]).params
    for (parameter, estimate), (value, error) in zip(ours.items(), _GARCH[name], strict=True):
        yield Row(f"{name}: {parameter}", value, estimate, error / 10)


TABLES = {
    "3.1": Published(
        "Statistics of the returns",
        f"{_RETURNS} Its rows for the VaR and ES are those of Tables 3.3 and 3.4.",
        _table_3_1,
    ),
    "3.2": Published(
        "Unit-root tests",
        (
            "With a trend and 12 lags. The published figures are those of the price changes, not "
            "of the returns."
        ),
        _table_3_2,
    ),
    "3.3": Published(
        "Historical VaR",
        f"Each published figure stands beside both tails. {_RETURNS}",
        partial(_tails, "var"),
    ),
    "3.4": Published(
        "Historical ES",
        f"Each published figure stands beside both tails. {_RETURNS}",
        partial(_tails, "es"),
    ),
    **{
        f"3.{7 + i}": Published(
            f"GARCH(1,1) on the {name}",
            (
                "With a zero mean, on the thesis's returns. A tenth of the published standard "
                "error is allowed for the start-up."
            ),
            partial(_garch, name),
        )
        for i, name in enumerate(_NAMES)
    },
}
