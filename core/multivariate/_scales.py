"""From the data to shocks and back: r[t] = centre + mixing (mean[t] + sigma[t] x[t])."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from .._calendar import following, future_index
from .._checks import as_frame, looks_like_levels
from .._errors import InputError
from .._format import count, listing
from .._parallel import parallel_map
from .._types import Array, FrameLike
from ..garch import Filtered, Garch, GarchFit
from ..garch.internal import paths

MAX_SERIES = 100


def as_returns(data: FrameLike, minimum: int, purpose: str, most: int = MAX_SERIES) -> pd.DataFrame:
    """`as_frame`, for series whose covariance matrix can be inverted."""
    if (
        isinstance(data, pd.DataFrame | np.ndarray)
        and data.ndim == 2
        and 0 < len(data) <= data.shape[1]
    ):
        raise InputError(
            f"{purpose} needs more periods than series: there are {count(len(data), 'period')} "
            f"and {data.shape[1]:,} series. Each series is a column."
        )
    frame = as_frame(data, minimum, purpose, most)
    sizes, axes = np.linalg.eigh(np.corrcoef(frame.to_numpy().T))
    if sizes[0] < 1e-7:
        names = list(frame.columns[np.abs(axes[:, 0]) > 0.01 * np.abs(axes[:, 0]).max()])
        fault = (
            "are the same series, up to a factor"
            if len(names) == 2
            else "are collinear: one is a combination of the others"
        )
        raise InputError(f"{listing(names)} {fault}. Leave one of them out.")
    return frame


def level_columns(frame: pd.DataFrame) -> list[str]:
    return [name for name in frame.columns if looks_like_levels(frame[name].to_numpy())]


@dataclass(frozen=True, eq=False)
class Scales:
    """A component with no GARCH model has mean 0 and sigma 1.

    `latest` has run up to the last row.
    """

    names: pd.Index
    components: list[str]
    index: pd.Index
    centre: Array
    mixing: Array
    fits: dict[str, GarchFit]
    latest: tuple[Filtered | None, ...]
    means: Array
    sigmas: Array
    x: Array

    @classmethod
    def of(
        cls,
        frame: pd.DataFrame,
        models: Sequence[Garch | None],
        mixing: Array | None = None,
        labels: Sequence[str] = (),
    ) -> "Scales":
        """With `mixing`, the sample mean is taken out first."""
        centre = np.zeros(frame.shape[1]) if mixing is None else frame.to_numpy().mean(axis=0)
        mixing = np.eye(frame.shape[1]) if mixing is None else mixing
        parts = np.linalg.solve(mixing, (frame.to_numpy() - centre).T)
        names = list(labels or frame.columns)

        def fit(j: int) -> GarchFit | None:
            model = models[j]
            return model.fit(pd.Series(parts[j], frame.index, name=names[j])) if model else None

        fits = _best_joint_peaks(parts, parallel_map(fit, range(len(parts))))
        named = {name: margin for name, margin in zip(names, fits, strict=True) if margin}
        return cls(
            frame.columns,
            names,
            frame.index,
            centre,
            mixing,
            named,
            fits,
            *_standardised(parts, fits),
        )

    @classmethod
    def plain(cls, frame: pd.DataFrame) -> "Scales":
        return cls.of(frame, [None] * frame.shape[1], np.diag(frame.to_numpy().std(axis=0)))

    def extended(self, data: FrameLike) -> "Scales":
        if isinstance(data, pd.DataFrame) and not isinstance(data.columns, pd.RangeIndex):
            if missing := [name for name in self.names if name not in map(str, data.columns)]:
                raise InputError(f"The new data lack {listing(missing)}.")
            data = data.rename(columns=str)[self.names]
        new = as_frame(data, 1, "Filtering", varying=False)
        if new.shape[1] != len(self.names):
            raise InputError(
                f"The new data have {new.shape[1]} series, and the model {len(self.names)}."
            )
        index = following(self.index, new.index)
        parts = np.linalg.solve(self.mixing, (new.to_numpy() - self.centre).T)
        latest = tuple(
            fit and fit.filter(pd.Series(part, index))
            for fit, part in zip(self.latest, parts, strict=True)
        )
        means, sigmas, x = map(
            np.vstack,
            zip((self.means, self.sigmas, self.x), _standardised(parts, latest), strict=True),
        )
        return replace(
            self, index=self.index.append(index), latest=latest, means=means, sigmas=sigmas, x=x
        )

    def covariances(self, sigmas: Array, matrices: Array) -> Array:
        loadings = self.mixing * sigmas[:, None, :]
        return loadings @ matrices @ loadings.transpose(0, 2, 1)

    def ahead(self, horizon: int) -> tuple[Array, Array]:
        """The components' means and sigmas."""
        still = np.tile([0.0, 1.0], (horizon, 1))
        both = np.array(
            [
                fit.forecast(horizon)[["mean", "volatility"]].to_numpy() if fit else still
                for fit in self.latest
            ]
        )
        return both[:, :, 0].T, both[:, :, 1].T

    def unfold(self, x: Array) -> dict[str, pd.DataFrame]:
        """Paths of each series, from shocks of shape (paths, horizon, series)."""
        parts = [
            paths.draw(fit._layout, fit._theta, fit._tape, x[:, :, j])[0] if fit else x[:, :, j]
            for j, fit in enumerate(self.latest)
        ]
        values = self.centre + np.stack(parts, axis=2) @ self.mixing.T
        index = future_index(self.index, x.shape[1])
        return {name: pd.DataFrame(values[:, :, j].T, index) for j, name in enumerate(self.names)}


def _best_joint_peaks(parts: Array, fits: list[GarchFit | None]) -> tuple[GarchFit | None, ...]:
    """Where a series' own likelihood cannot choose between two peaks, the other series can."""

    def joint(j: int, candidate: GarchFit) -> float:
        x = _standardised(parts, [*fits[:j], candidate, *fits[j + 1 :]])[2]
        return candidate.loglik - len(x) / 2 * float(np.linalg.slogdet(np.corrcoef(x.T))[1])

    for j, fit in enumerate(fits):
        if fit and fit._rivals:
            fits[j] = max((fit, *fit._rivals), key=partial(joint, j))
    return tuple(fits)


def _standardised(parts: Array, fits: Sequence[Filtered | None]) -> tuple[Array, Array, Array]:
    sigmas, residuals = np.ones(parts.shape), parts.copy()
    for j, fit in enumerate(fits):
        if fit:
            sigmas[j], residuals[j] = fit.volatility.to_numpy(), fit.residuals.to_numpy()
    return (parts - residuals).T, sigmas.T, np.ascontiguousarray((residuals / sigmas).T)
