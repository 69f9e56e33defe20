"""How heavy the tails of a series are: three fitted laws, and Hill's index."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import gammainc, pdtr

from .._cached import cached_property
from .._checks import as_series, check_between
from .._display import Displayed
from .._format import number
from .._inference import criteria
from .._notices import NOT_INDEPENDENT
from .._types import Array, IntArray, SeriesLike
from ..laws import Stable, StableFit, fit_stable
from ..laws.internal import PlainStudent, fit_student
from ._residuals import Subject, residuals_of

MIN_OBSERVATIONS = 100
_SIZES = {"Normal": 2, "Student": 3, "Stable": 4}


def hill(ordered: Array, k: IntArray) -> Array:
    """One over the tail index, from each number of the values: positive, and largest first."""
    logs = np.log(ordered)
    return np.cumsum(logs)[k - 1] / k - logs[k]


def clustered(x: Array) -> bool:
    """Whether large moves follow large ones. It goes by ranks, so it needs no variance."""
    sizes = pd.Series(np.abs(x - np.median(x))).rank().to_numpy()
    sizes = (sizes - sizes.mean()) / sizes.std()
    return bool(sum(sizes[lag:] @ sizes[:-lag] for lag in range(1, 6)) > 3 * math.sqrt(5 * x.size))


@dataclass(frozen=True, eq=False)
class HeavyTails(Displayed):
    """Three laws fitted by `heavy_tails`, and Hill's index of the same values.

    Attributes
    ----------
    laws : mapping of str to law
        The "Normal", "Student" and "Stable" fits, which take the values as independent.
    stable : StableFit
        The fit of the stable law, with its standard errors.
    values : Series
        The values that were fitted, without the missing ones.
    """

    laws: Mapping[str, PlainStudent | Stable]
    stable: StableFit
    values: pd.Series = field(repr=False)

    @cached_property
    def table(self) -> pd.DataFrame:
        """For each law: its tail index, scale, location, loglik, aic and bic."""
        rows = {}
        for name, law in self.laws.items():
            if isinstance(law, PlainStudent):
                index = law.nu
            else:
                index = law.alpha if law.alpha < 2 else math.inf
            scale = law.scale * (2**0.5 if name == "Normal" else 1)
            loglik = float(law.logpdf(self.values).sum())
            scores = criteria(loglik, _SIZES[name], len(self.values))
            rows[name] = index, scale, law.loc, loglik, scores["aic"], scores["bic"]
        columns = ["index", "scale", "loc", "loglik", "aic", "bic"]
        return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("law")

    @property
    def best(self) -> str:
        """The name of the law that BIC prefers."""
        return str(self.table["bic"].idxmin())

    def _distances(self, side: str) -> Array:
        """From the median, largest first."""
        x = self.values.to_numpy() - self.values.median()
        x = {"lower": -x, "upper": x, "both": np.abs(x)}[side]
        return -np.sort(-x[x > 0])

    @cached_property
    def tail_index(self) -> pd.DataFrame:
        """Hill's, with its standard error, for the lower and upper tail and both.

        It uses the n^0.6 largest distances from the median, or half as many for one tail.
        """
        rows = {}
        for side in ("lower", "upper", "both"):
            ordered = self._distances(side)
            k = min(round(len(self.values) ** 0.6 / (1 + (side != "both"))), ordered.size - 1)
            inverse = float(hill(ordered, np.array([k]))[0]) if k > 1 else math.nan
            rows[side] = (
                (1 / inverse, 1 / inverse / math.sqrt(k), k) if inverse else (math.inf, math.nan, k)
            )
        columns = ["index", "std_error", "points"]
        return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("tail")

    @cached_property
    def misfit(self) -> str:
        """How the best law misses a tail, if it does. It may have won on the centre or the skew."""
        n = len(self.values)
        row = self.rare(max(min(n / 12, 1000), 10)).loc[self.best].to_dict()
        for side, edge, seen in (("above", "high", row["above"]), ("below", "low", row["below"])):
            if min(pdtr(seen, row["expected"]), gammainc(seen, row["expected"])) < 0.001:
                return (
                    f"it expects {row['expected']:.0f} values {side} {number(row[edge], 3)}, "
                    f"against {seen:.0f} seen"
                )
        return ""

    @property
    def finite_variance(self) -> bool | None:
        """Whether the variance is finite, or None if the evidence is mixed.

        Hill's index runs well above alpha for a stable law near 2, so it decides alone only when no
        law fits.
        """
        index, error = self.tail_index.to_numpy()[-1, :2]
        if self.misfit:
            return True if index - 2 * error > 2 else False if index + 2 * error < 2 else None
        if self.best == "Stable":
            lead = self.table["bic"].nsmallest(2).diff().iloc[1]
            return False if index - 2 * error < 2 or lead > 10 else None
        nu = float(self.table["index"]["Student"])
        if nu > 2 and not index - 2 * error <= 2:
            return True
        return False if nu <= 2 and index < 2 else None

    @property
    def running_variance(self) -> pd.Series:
        """The variance of the values so far, from the 20th on.

        With no finite variance it jumps at each new extreme, and never settles.
        """
        return self.values.expanding(20).var().rename("variance")

    def rare(self, once_in: float = 1000) -> pd.DataFrame:
        """The two values that are passed once in so many periods, and how often they were.

        Parameters
        ----------
        once_in : float, default 1000
            The number of periods, above 2.

        Returns
        -------
        DataFrame
            By law, and "Observed" if the sample is that long: the `low` and `high` values, the
            counts seen `below` and `above` them, and the count `expected` on each side.

        Raises
        ------
        InputError
            If `once_in` is out of range.
        """
        p, x = 1 / check_between("once_in", once_in, 2, 1e12), self.values.to_numpy()
        rows = {name: law.quantile([p, 1 - p]) for name, law in self.laws.items()}
        if x.size * p >= 1:
            rows["Observed"] = np.quantile(x, [p, 1 - p])
        table = pd.DataFrame.from_dict(rows, "index", columns=["low", "high"]).rename_axis("law")
        return table.assign(
            below=[int((x < low).sum()) for low in table["low"]],
            above=[int((x > high).sum()) for high in table["high"]],
            expected=x.size * p,
        )

    def survival(self, side: str = "lower") -> pd.DataFrame:
        """The share of the values that lie beyond each distance from the median.

        Parameters
        ----------
        side : {"lower", "upper"}, default "lower"
            Which tail.

        Returns
        -------
        DataFrame
            By distance, in the units of the values: the "Observed" share, and that under each law.
        """
        ordered, middle = self._distances(side), float(self.values.median())
        spaced = np.geomspace(1, max(ordered.size // 2, 1), 300)
        ranks = np.unique(spaced.round().astype(int))[: ordered.size]
        at = ordered[ranks - 1]
        fitted = {
            name: law.cdf(middle - at) if side == "lower" else law.sf(middle + at)
            for name, law in self.laws.items()
        }
        columns = {"Observed": ranks / len(self.values), **fitted}
        return pd.DataFrame(columns, pd.Index(at, name="distance")).iloc[::-1]

    @property
    def verdict(self) -> str:
        """Which law fits best and whether the variance is finite, in words."""
        index, error = self.tail_index.to_numpy()[-1, :2]
        alpha, nu = self.stable.law.alpha, self.table["index"]["Student"]
        if self.misfit:
            state = {
                True: "looks finite",
                False: "looks infinite",
                None: "may or may not be finite",
            }
            return (
                f"None of the three laws fits the tails. The {self.best} law is the best by BIC, "
                f"but {self.misfit}. Hill's tail index is {index:.1f} ± {2 * error:.1f}, so "
                f"the variance {state[self.finite_variance]}."
            )
        if self.best == "Normal":
            return (
                "The tails are not heavy: by BIC, neither a Student nor a stable law improves on "
                "the normal one."
            )
        law = (
            f"a stable law with alpha {alpha:.2f}"
            if self.best == "Stable"
            else f"a Student law with {nu:.1f} degrees of freedom"
        )
        finite = "so the variance is finite"
        if alpha < 1.95:
            finite += f", and the stable law (alpha {alpha:.2f}) overstates the rarest moves"
        ending = {
            True: finite,
            False: "and the variance may well be infinite",
            None: "so it is unclear whether the variance is finite",
        }[self.finite_variance]
        return (
            f"The tails are heavy: of three laws, {law} fits best. Hill's tail index is "
            f"{index:.1f} ± {2 * error:.1f}, {ending}."
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on the stable fit, and on any sign that the values are not independent."""
        x, texts = self.values.to_numpy(), [f"Stable law: {text}" for text in self.stable.warnings]
        ranks = self.values.rank().to_numpy()
        if np.corrcoef(ranks[1:], ranks[:-1])[0, 1] > 0.3:
            texts.append(NOT_INDEPENDENT)
        elif clustered(x):
            texts.append(
                "Large moves come in clusters. These laws describe the long run, not the "
                "next period, and their standard errors are too small."
            )
        return tuple(texts)


def heavy_tails(data: SeriesLike) -> HeavyTails:
    """Measure how heavy the tails are, by fitting the normal, Student and stable laws.

    Parameters
    ----------
    data : Series or array
        The values in any unit, oldest first. Missing values are left out.

    Returns
    -------
    HeavyTails
        The laws, Hill's index and a verdict, in the units of `data`.

    Raises
    ------
    InputError
        If there are fewer than 100 values.

    Examples
    --------
    >>> diagnostics.heavy_tails(np.random.default_rng(0).standard_t(3, 500)).best
    'Student'
    """
    values = as_series(data, MIN_OBSERVATIONS, "A study of the tails", gaps=True).dropna()
    stable, x = fit_stable(values), values.to_numpy()
    normal = Stable(2, 0, float(x.std()) / 2**0.5, float(x.mean()))
    laws: dict[str, PlainStudent | Stable]
    laws = {"Normal": normal, "Student": PlainStudent(*fit_student(x)), "Stable": stable.law}
    return HeavyTails(laws, stable, values)


def variogram(subject: Subject, lags: int | None = None) -> pd.Series:
    """The mean squared change over each lag, against that over one.

    Parameters
    ----------
    subject : fit, Series or array
        A fitted model, whose standardised residuals are taken, or the values of a series in any
        unit, oldest first. Missing values are gaps.
    lags : int, optional
        The last lag: at most 400, and half of the sample. By default 40, within a quarter of the
        sample.

    Returns
    -------
    Series
        By lag from 1. It is flat at 1 for white noise.

    Raises
    ------
    InputError
        If there are fewer than 10 values, or `lags` is out of range.
    """
    residuals = residuals_of(subject, "A variogram")
    x = residuals.series.to_numpy()
    reach = range(1, residuals.lags(lags or min(40, x.size // 4)) + 1)
    squares = np.array([np.nanmean((x[lag:] - x[:-lag]) ** 2) for lag in reach])
    return pd.Series(squares / squares[0], pd.Index(reach, name="lag"), name="variogram")
