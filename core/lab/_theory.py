"""What an ARMA process looks like in the limit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._cached import cached_property
from .._checks import check_count
from .._errors import InputError
from .._types import Array
from ..arima.internal import roots

_BURN, _UNIT = 1000, 1 - 1e-6


@dataclass(frozen=True)
class Theory:
    """(1 - ar B - ...)(1 - sar B^period) x = (1 + ma B + ...)(1 + sma B^period) e."""

    ar: tuple[float, ...] = ()
    ma: tuple[float, ...] = ()
    sar: tuple[float, ...] = ()
    sma: tuple[float, ...] = ()
    period: int = 1

    @cached_property
    def _factors(self) -> list[Array]:
        """In the order of `roots.PARTS`, each in powers of B."""
        factors = []
        for terms, sign, step in (
            (self.ar, -1, 1),
            (self.ma, 1, 1),
            (self.sar, -1, self.period),
            (self.sma, 1, self.period),
        ):
            factor = np.zeros(step * len(terms) + 1)
            factor[::step] = [1, *(sign * term for term in terms)]
            factors.append(np.trim_zeros(factor, "b"))
        return factors

    @property
    def _sides(self) -> tuple[Array, Array]:
        ar, ma, sar, sma = self._factors
        return np.convolve(ar, sar), np.convolve(ma, sma)

    @cached_property
    def roots(self) -> pd.DataFrame:
        """The inverse roots: part, root and modulus."""
        return roots.table(roots.inverse_roots(self._factors))

    def _largest(self, side: str) -> float:
        return max((size for part, _, size in self.roots.to_numpy() if side in part), default=0.0)

    @property
    def stationary(self) -> bool:
        return self._largest("AR") < _UNIT

    @property
    def _lasting(self) -> list[complex]:
        """The AR roots on or outside the circle that no MA root cancels."""
        ar, ma = (list(np.roots(side)) for side in self._sides)
        for root in ma:
            if (gaps := np.abs(np.array(ar) - root)).size and gaps.min() < 1e-6:
                del ar[int(gaps.argmin())]
        return [root for root in ar if abs(root) >= _UNIT]

    @property
    def _flat(self) -> bool:
        """Whether the spectrum is that of white noise."""
        ar, ma = (np.abs(np.polyval(side, np.exp(1j * np.arange(1, 60)))) for side in self._sides)
        return bool(np.allclose(ma / ar, ma[0] / ar[0]))

    def _is_within(self, p: int, q: int) -> bool | None:
        """Whether an ARMA(p, q) model can leave uncorrelated residuals. None if that is unclear."""
        ar, ma = (list(np.roots(side)) for side in self._sides)
        if not self.stationary or self._largest("MA") >= _UNIT:
            return None
        shared = sum(any(abs(root - other) < 1e-6 for other in ar) for root in ma)
        return len(ar) - shared <= p and len(ma) - shared <= q

    @property
    def notes(self) -> list[str]:
        """Where it stands outside the valid region."""
        ar, ma, notes = self._largest("AR"), self._largest("MA"), []
        if ar >= _UNIT and not self._lasting:
            return [
                (
                    "An MA root cancels an AR root on or outside the circle. The series is that "
                    "of a simpler, stationary model, and no fit can find these coefficients."
                )
            ]
        if ar >= _UNIT:
            what = "shocks grow, and the series explodes" if ar > 2 - _UNIT else "shocks never fade"
            note = (
                f"Not stationary: an inverse AR root has modulus {ar:.3g}, so {what}. There "
                "is no theoretical ACF or spectrum until every root is inside the circle."
            )
            if len(self._factors[0]) == 3:
                note += " With two lags that takes ar1 + ar2 < 1, ar2 - ar1 < 1 and |ar2| < 1."
            notes.append(note)
        if ma >= _UNIT:
            note = (
                f"Not invertible: an inverse MA root has modulus {ma:.3g}, so the past values "
                "do not give back the shocks."
            )
            if ma > 2 - _UNIT:
                note += " An invertible model has the same ACF, and a fit finds that one."
            notes.append(note)
        return notes

    def _stationary_sides(self) -> tuple[Array, Array]:
        if not self.stationary:
            raise InputError(self.notes[0])
        return self._sides

    def correlogram(self, lags: int = 24) -> pd.DataFrame:
        """By lag: `acf` and `pacf`."""
        from statsmodels.tsa.arima_process import arma_acf
        from statsmodels.tsa.stattools import levinson_durbin

        acf = arma_acf(
            *self._stationary_sides(), check_count("The number of lags", lags, 1, 1000) + 1
        )
        columns = {"acf": acf[1:], "pacf": levinson_durbin(acf, lags, isacov=True)[2][1:]}
        return pd.DataFrame(columns, pd.RangeIndex(1, lags + 1, name="lag"))

    def spectrum(self) -> pd.Series:
        """By frequency in cycles per period, against white noise of the same variance."""
        from statsmodels.tsa.arima_process import arma_acovf

        ar, ma = self._stationary_sides()
        gain = np.abs(np.fft.rfft(ma, 1200) / np.fft.rfft(ar, 1200)) ** 2
        return pd.Series(
            gain / arma_acovf(ar, ma, 1)[0],
            pd.Index(np.fft.rfftfreq(1200), name="frequency"),
            name="spectrum",
        )

    def _draw(self, n: int, rng: np.random.Generator, scale: float = 1.0) -> Array:
        """A seed fixes the shocks whatever the coefficients, and the first ones whatever `n`."""
        from scipy.signal import lfilter

        (ar, ma), shocks = self._sides, scale * rng.standard_normal(_BURN + n)
        x = lfilter(ma, ar, shocks[0 if self.stationary else _BURN :])[-n:]
        if not np.all(np.abs(x) < 1e15):
            raise InputError(
                f"{self.notes[0]} This path is too large to draw: shorten it, or lower the "
                "coefficients."
            )
        return np.asarray(x)
