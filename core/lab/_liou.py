"""The size and power of the tests of autocorrelation under GARCH shocks (Liou chapter 4)."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._results import SIGNIFICANCE
from .._types import Array
from ..arima import Arima
from ..diagnostics import ljung_box, wavelet_test, weak_portmanteau
from ..garch import Garch
from ._published import Published, Row, Run, beyond_critical

CITATION = (
    "C. P. Liou (2019), Tests d'ajustement reposant sur les méthodes d'ondelettes dans les "
    "modèles ARMA avec un terme d'erreur qui est une différence de martingales "
    "conditionnellement hétéroscédastique. Université de Montréal."
)
_BURN, _LAGS = 200, 6
_TESTS = ("Ljung-Box", "FRZ", "W1", "W2", "W3")
# By GARCH alpha and length; then, for the power, by seasonal term.
_TABLE_4_1: dict[tuple[float, ...], tuple[float, ...]] = {
    (0.3, 500): (6.98, 4.78, 5.84, 5.82, 14.38),
    (0.3, 1000): (8.06, 5.38, 5.64, 6.08, 11.04),
    (0.6, 500): (24.06, 4.64, 5.36, 5.78, 13.06),
    (0.6, 1000): (30.98, 4.48, 5.16, 5.38, 10.14),
}
_TABLE_4_7: dict[tuple[float, ...], tuple[float, ...]] = {
    (0.3, 500, 0.1): (32.20, 31.28, 15.28, 32.36, 6.48),
    (0.3, 500, 0.2): (93.12, 92.20, 40.18, 93.00, 33.50),
    (0.6, 1000, 0.1): (17.54, 39.80, 19.40, 47.92, 22.42),
    (0.6, 1000, 0.2): (88.24, 90.06, 50.52, 94.84, 85.86),
}
_CAUTIOUS = (
    "Our form of the wavelet test errs on the safe side, and rejects about 4% of true models."
)
_WHY = (
    "The thesis truncates a matrix in the wavelet test, which makes it reject true models too "
    "often and costs it power. Ours needs no truncation."
)


@dataclass(frozen=True)
class Design:
    """(1 - 0.3 B)(1 - seasonal B^4) x = (1 + ma B) e, with GARCH(1,1) shocks whose beta is 0.1.

    The model that is fitted leaves the seasonal factor out, so it is true only when that is 0.
    """

    alpha: float = 0.6
    n: int = 1000
    seasonal: float = 0.0
    ma: float = 0.0

    def p_values(self, rng: np.random.Generator) -> dict[str, float]:
        from scipy.signal import lfilter

        params = {"omega": 1.0, "alpha1": self.alpha, "beta1": 0.1}
        shocks = Garch(mean="zero").simulate(params, self.n + _BURN, seed=rng)["value"]
        x = lfilter([1, self.ma], np.convolve([1, -0.3], [1, 0, 0, 0, -self.seasonal]), shocks)
        fit = Arima((1, 0, int(self.ma != 0)), trend="none").fit(x[_BURN:])._checked
        tests = [
            ljung_box(fit, _LAGS),
            weak_portmanteau(fit, _LAGS),
            *(wavelet_test(fit, j) for j in (1, 2, 3)),
        ]
        return {name: test.p_value for name, test in zip(_TESTS, tests, strict=True)}


def _rejected(rows: Array) -> float:
    """The share of p-values below 5%. The first column holds their negatives."""
    return float(np.mean(-rows[:, 0] < SIGNIFICANCE))


def _rows(table: dict[tuple[float, ...], tuple[float, ...]], run: Run) -> Iterator[Row]:
    cases = list(dict.fromkeys([*table, *(case[:2] for case in table)]))

    def trial(rng: np.random.Generator) -> dict[str, float]:
        return {
            f"{case} {test}": p
            for case in cases
            for test, p in Design(case[0], int(case[1]), *case[2:]).p_values(rng).items()
        }

    draws = run.repeat(trial).dropna()
    for case, (place, test) in itertools.product(table, enumerate(_TESTS)):
        is_power, name = len(case) == 3, f"{test}: alpha {case[0]}, n = {case[1]:,}"
        if is_power:
            name += f", seasonal {case[2]}"
        rows = -draws[[f"{case} {test}", f"{case[:2]} {test}"]].to_numpy()
        row = run.rate(name, table[case][place], rows, beyond_critical if is_power else _rejected)
        if test == "W3" or is_power:
            why = _WHY if (row.ours > row.published) == is_power else ""
        else:
            why = _CAUTIOUS if 3 < row.ours < 5 else ""
        yield row._replace(why=why) if test.startswith("W") else row


_DESIGN = "AR(1) 0.3 with GARCH shocks, 6 lags, and the wavelet test W at resolutions 1 to 3."
TABLES = {
    "4.1": Published(
        "The size of the tests",
        f"Percent of true models rejected at 5%. {_DESIGN}",
        partial(_rows, _TABLE_4_1),
        5000,
        100,
        "At full size W3 differs: the published test rejects too often.",
    ),
    "4.7": Published(
        "The power of the tests",
        (
            "Percent rejected when a term at lag 4 is left out, at critical values that give a "
            f"size of 5%. {_DESIGN}"
        ),
        partial(_rows, _TABLE_4_7),
        5000,
        60,
        "At full size W3 differs: the published test has less power.",
    ),
}
