"""Tests of a series, or of a fitted model's residuals. Each takes either, unless it says not."""

from ._arch import arch_lm, mcleod_li, sign_bias
from ._checkup import Checkup, check
from ._correlation import box_pierce, correlogram, ljung_box
from ._distribution import jarque_bera, pit, shapiro_wilk, zero_mean
from ._stationarity import Stationarity, stationarity
from ._tails import HeavyTails, heavy_tails, variogram
from ._trend import buys_ballot, difference_sign, seasonality_test, trend_test
from ._unit_root import adf, kpss, phillips_perron, zivot_andrews
from ._wavelet import spectrum, wavelet_test
from ._weak import weak_portmanteau

__all__ = [
    "Checkup",
    "HeavyTails",
    "Stationarity",
    "adf",
    "arch_lm",
    "box_pierce",
    "buys_ballot",
    "check",
    "correlogram",
    "difference_sign",
    "heavy_tails",
    "jarque_bera",
    "kpss",
    "ljung_box",
    "mcleod_li",
    "phillips_perron",
    "pit",
    "seasonality_test",
    "shapiro_wilk",
    "sign_bias",
    "spectrum",
    "stationarity",
    "trend_test",
    "variogram",
    "wavelet_test",
    "weak_portmanteau",
    "zero_mean",
    "zivot_andrews",
]
