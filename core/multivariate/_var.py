"""Vector autoregressions, through statsmodels (Charpentier 2.1)."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtri

from .._calendar import future_index
from .._checks import MAX_HORIZON, check_choice, check_count
from .._display import Displayed
from .._errors import InputError
from .._format import count, listing
from .._inference import Scored
from .._results import TestResult, make_test_result
from .._types import Array, FrameLike
from ._scales import as_returns

MAX_ORDER, _MOST_SERIES = 24, 30
_CRITERIA = {"aic": "aic", "bic": "bic", "hq": "hqic", "fpe": "fpe"}


@dataclass(frozen=True, eq=False)
class VarFit(Displayed, Scored):
    """A fitted vector autoregression, in the units of the data.

    Attributes
    ----------
    model : Var
        The specification.
    order : int
        The number of lags in each equation.
    criteria : DataFrame
        The `aic`, `bic`, `hq` and `fpe` of each order from 0, on the same rows of the standardised
        data.
    """

    model: "Var"
    order: int
    criteria: pd.DataFrame = field(repr=False)
    _data: pd.DataFrame = field(repr=False)
    _result: Any = field(repr=False)

    def _by_regressor(self, values: Array) -> pd.DataFrame:
        lags = [f"{name}, lag {lag + 1}" for lag in range(self.order) for name in self._data]
        return pd.DataFrame(
            values, pd.Index(["constant", *lags], name="regressor"), self._data.columns
        )

    @property
    def params(self) -> pd.DataFrame:
        """The coefficients: a row for each regressor and a column for each equation."""
        return self._by_regressor(self._result.params)

    @property
    def std_errors(self) -> pd.DataFrame:
        """Those of least squares, which assume a constant volatility. Laid out as `params`."""
        return self._by_regressor(self._result.stderr)

    @property
    def _influence(self) -> Array:
        """Times a residual, what leaving each period out does to its equation's coefficients."""
        regressors = self._result.endog_lagged
        weights = np.linalg.pinv(regressors, rcond=1e-15).T
        return np.asarray(
            weights / np.maximum(1 - np.sum(weights * regressors, axis=1, keepdims=True), 1e-6)
        )

    @property
    def robust_std_errors(self) -> pd.DataFrame:
        """HC3, which hold with clustered volatility and with outliers."""
        return self._by_regressor(np.sqrt((self._influence**2).T @ self._result.resid**2))

    @property
    def residuals(self) -> pd.DataFrame:
        """The one-step errors, from the first period that has all its lags."""
        return pd.DataFrame(self._result.resid, self._data.index[self.order :], self._data.columns)

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance matrix of the residuals."""
        return pd.DataFrame(self._result.sigma_u, self._data.columns, self._data.columns)

    @property
    def nobs(self) -> int:
        """The number of periods, less the order."""
        return len(self._data) - self.order

    @property
    def n_params(self) -> int:
        """The coefficients and the covariance of the shocks."""
        d = self._data.shape[1]
        return d * (1 + d * self.order) + d * (d + 1) // 2

    @property
    def loglik(self) -> float:
        """The log-likelihood under normal shocks."""
        return float(self._result.llf)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences to show wherever this fit is shown."""
        with np.errstate(divide="ignore"):
            largest = float(np.max(1 / np.abs(self._result.roots)))
        texts = []
        if largest > 0.98:
            texts.append(
                f"The largest root has a modulus of {largest:.3f}. If these are prices or "
                "trending levels, model their changes instead."
            )
        if self.criteria["bic"].idxmin() == 0:
            texts.append("By BIC, no lag is worth keeping: the past says little about the means.")
        return tuple(texts)

    def _positions(self, names: str | Sequence[str]) -> list[int]:
        known = list(self._data.columns)
        wanted = [names] if isinstance(names, str) else list(dict.fromkeys(names))
        for name in wanted:
            check_choice("The series", name, known)
        return [known.index(name) for name in wanted]

    def granger(
        self,
        cause: str | Sequence[str],
        effect: str | Sequence[str] | None = None,
        *,
        robust: bool = True,
    ) -> TestResult:
        """Whether the past of some series helps to predict others.

        Parameters
        ----------
        cause : str or sequence of str
            The series whose past is tested.
        effect : str or sequence of str, optional
            Those that are predicted. By default, all the others.
        robust : bool, default True
            Use a Wald test that holds when volatility clusters. The usual F test then rejects too
            often.

        Returns
        -------
        TestResult
            Its null is that the past does not help.

        Raises
        ------
        InputError
            If a name is unknown or on both sides, or the data are too short for the robust test.
        """
        names, causes = self._data.columns, self._positions(cause)
        effects = (
            [j for j in range(len(names)) if j not in causes]
            if effect is None
            else self._positions(effect)
        )
        if not causes or not effects or set(causes) & set(effects):
            raise InputError("The cause and the effect must be different series.")
        if robust:
            rows = [1 + lag * len(names) + j for lag in range(self.order) for j in causes]
            pushes = (
                self._influence[:, rows, None] * self._result.resid[:, None, effects]
            ).reshape(self._result.nobs, -1)
            if pushes.shape[1] * 4 > len(pushes):
                raise InputError(
                    f"A robust test of {pushes.shape[1]} coefficients needs at least "
                    f"{4 * pushes.shape[1]} periods."
                )
            size = np.linalg.norm(pushes, axis=0)
            tested = self._result.params[np.ix_(rows, effects)].ravel() / size
            statistic = tested @ np.linalg.solve((pushes / size).T @ (pushes / size), tested)
            p = chdtrc(tested.size, statistic)
        else:
            test = self._result.test_causality(effects, causes)
            statistic, p = test.test_statistic, test.pvalue
        past = f"past of {listing(list(names[causes]))}"
        future = f"to predict {listing(list(names[effects]))}"
        return make_test_result(
            "Granger causality",
            f"The {past} does not help {future}",
            statistic,
            p,
            f"No sign that the {past} helps {future}.",
            f"The {past} helps {future}.",
        )

    def portmanteau(self, lags: int = 12) -> TestResult:
        """Test the residuals together for autocorrelation.

        It rejects too often when volatility clusters.

        Parameters
        ----------
        lags : int, default 12
            Periods of the past, more than the order.

        Returns
        -------
        TestResult
            Its null is that no autocorrelation is left.

        Raises
        ------
        InputError
            If `lags` is out of range.
        """
        test = self._result.test_whiteness(
            check_count("The number of lags", lags, self.order + 1, self._result.nobs - 1)
        )
        within = f"within {count(lags, 'lag')}"
        return make_test_result(
            "Multivariate portmanteau",
            "The residuals are not autocorrelated",
            test.test_statistic,
            test.pvalue,
            f"No autocorrelation is left {within}.",
            f"Autocorrelation or volatility clustering is left {within}.",
        )

    def impulse_responses(
        self, shock: str, horizon: int = 10, *, orthogonal: bool = True
    ) -> pd.DataFrame:
        """How every series responds to a shock in one.

        Parameters
        ----------
        shock : str
            The series that is shocked.
        horizon : int, default 10
            Periods ahead, from 1 to 1,000.
        orthogonal : bool, default True
            A shock of one standard deviation (Cholesky, in column order). If False, of one unit.

        Returns
        -------
        DataFrame
            A row for each step from 0, and a column for each series.

        Raises
        ------
        InputError
            If the name is unknown, or the horizon out of range.
        """
        check_count("The horizon", horizon, 1, MAX_HORIZON)
        weights = self._result.orth_ma_rep(horizon) if orthogonal else self._result.ma_rep(horizon)
        steps = pd.RangeIndex(horizon + 1, name="step")
        return pd.DataFrame(weights[:, :, self._positions(shock)[0]], steps, self._data.columns)

    def _means(self, horizon: int) -> Array:
        steps = check_count("The horizon", horizon, 1, MAX_HORIZON)
        return np.asarray(self._result.forecast(self._data.to_numpy()[-self.order :], steps))

    def forecast(self, horizon: int = 10) -> dict[str, pd.DataFrame]:
        """The forecast of each series, with normal bands at the average volatility.

        Parameters
        ----------
        horizon : int, default 10
            Periods ahead, from 1 to 1,000.

        Returns
        -------
        dict of DataFrame
            For each series, by period: `mean`, `median`, `volatility`, `lower_80`, `upper_80`,
            `lower_95` and `upper_95`.

        Raises
        ------
        InputError
            If the horizon is out of range.
        """
        means, tables = self._means(horizon), {}
        spreads = np.sqrt(np.diagonal(self._result.mse(horizon), axis1=1, axis2=2))
        index = future_index(self._data.index, horizon)
        for name, mean, spread in zip(self._data.columns, means.T, spreads.T, strict=True):
            bands = {
                f"{side}_{level}": mean + sign * ndtri(0.5 + level / 200) * spread
                for level in (80, 95)
                for side, sign in (("lower", -1), ("upper", 1))
            }
            tables[name] = pd.DataFrame(
                {"mean": mean, "median": mean, "volatility": spread} | bands, index
            )
        return tables

    def propagate(self, shocks: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
        """Paths of the series, from those that a model of the residuals has simulated.

        Parameters
        ----------
        shocks : mapping of str to DataFrame
            For each series, simulated residuals with a row for each period ahead and a column for
            each path, as from `CovarianceFit.simulate`.

        Returns
        -------
        dict of DataFrame
            The paths of the series, in the same form.

        Raises
        ------
        InputError
            If the names are not those of the fitted series.
        """
        names = list(self._data.columns)
        if set(shocks) != set(names):
            raise InputError(f"The simulated residuals must be those of {listing(names)}.")
        x = np.stack([shocks[name].to_numpy() for name in names], axis=2)
        for t in range(1, len(x)):
            x[t] += sum(
                x[t - 1 - lag] @ matrix.T for lag, matrix in enumerate(self._result.coefs[:t])
            )
        x += self._means(len(x))[:, None]
        return {name: pd.DataFrame(x[:, :, j], shocks[name].index) for j, name in enumerate(names)}


@dataclass(frozen=True)
class Var:
    """y[t] = constant + A1 y[t-1] + ... + e[t], by least squares.

    Parameters
    ----------
    order : int, optional
        The number of lags, from 1 to 24. By default, the criterion chooses it.
    max_order : int, default 8
        The highest order that is compared, up to 24.
    criterion : {"bic", "aic", "hq", "fpe"}, default "bic"
        What chooses an order from 1 to `max_order`.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> returns = data.sample("eustockmarkets").returns()[["DAX", "CAC"]][:500]
    >>> multivariate.Var(2).fit(returns).params.shape
    (5, 2)
    """

    order: int | None = None
    _: KW_ONLY
    max_order: int = 8
    criterion: str = "bic"

    def __post_init__(self) -> None:
        if self.order is not None:
            check_count("The order", self.order, 1, MAX_ORDER)
        check_count("max_order", self.max_order, 1, MAX_ORDER)
        check_choice("criterion", self.criterion, _CRITERIA)

    def fit(self, data: FrameLike) -> VarFit:
        """Estimate every equation, after choosing the order if none was given.

        Parameters
        ----------
        data : DataFrame or array
            A column for each of 2 to 30 stationary series, oldest first, in any unit. Missing
            values are an error.

        Returns
        -------
        VarFit
            In the units of `data`.

        Raises
        ------
        InputError
            If the rows are too few for the order, the series are collinear, or one is an exact
            function of past values.
        """
        from statsmodels.tsa.vector_ar.var_model import VAR

        frame = as_returns(data, 20, "A VAR", _MOST_SERIES)
        (n, d), least = frame.shape, self.order or 1
        if (room := (n - d - 10) // (2 * d + 1)) < least:
            raise InputError(
                f"A VAR({least}) of {d} series needs at least {least * (2 * d + 1) + d + 10} "
                f"periods, and there are {n}."
            )
        standardised = ((frame - frame.mean()) / frame.std()).to_numpy()
        try:
            scores = VAR(standardised).select_order(min(max(self.max_order, least), room)).ics
        except (np.linalg.LinAlgError, ValueError):
            raise InputError(
                "One series is an exact function of past values, so a VAR leaves it no residual. "
                "Leave it out."
            ) from None
        criteria = pd.DataFrame(
            {ours: scores[theirs] for ours, theirs in _CRITERIA.items()}
        ).rename_axis("order")
        order = self.order or 1 + int(criteria[self.criterion].iloc[1:].argmin())
        return VarFit(self, order, criteria, frame, VAR(frame.to_numpy()).fit(order))
