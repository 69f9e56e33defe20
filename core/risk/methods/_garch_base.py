"""What is shared by the methods that scale shocks by a GARCH forecast (Salmi 1.7.2 and 1.8.3)."""

import hashlib
from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from weakref import WeakValueDictionary

import numpy as np
import pandas as pd

from ..._errors import InputError, QuantailError
from ..._format import count
from ..._notices import Notice, Rank
from ..._types import Array, IntArray
from ...garch import Filtered, Garch, GarchFit
from ...garch.internal import Refits, fit_from, has_collapsed, paths, refitted
from ...laws import Law
from .._position import Position
from ._base import STALE, Attempt, Degenerate, Method, Outlook, Shared, Windows, live, moving
from ._shapes import Shape

DEFAULT_MODEL = Garch(variance="gjr", law="skew-t")
_FURTHEST_MOVE = 10  # times the largest return of the sample
# Below this volatility, as a share of a holding, simple returns cannot lose it all in one period.
CALM, OVERSHOOT_LEVEL = 0.05, 0.99
_HELD_FITS = WeakValueDictionary[Hashable, GarchFit]()


def stale_notices(x: Array) -> tuple[Notice, ...]:
    if not (stale := int(np.sum(~live(x)))):
        return ()
    return (Notice(Rank.CAUTION, f"The model skips {count(stale, 'return')} {STALE}."),)


def sound_fit(model: Garch, returns: pd.Series, near: GarchFit | None = None) -> GarchFit:
    """The fit to the returns that are not stale. Raises Degenerate if it has collapsed.

    `near` is the same model's fit to other returns, which is a start if they are much the same.
    """
    returns = moving(returns, model.min_observations)
    fit = (near and fit_from(near, returns)) or model.fit(returns)
    if has_collapsed(fit._shocks):
        raise Degenerate(
            f"The GARCH fit to {returns.name} is degenerate: its volatility falls to nothing "
            "between moves."
        )
    return fit


def asset_fit(model: Garch, returns: pd.Series) -> GarchFit:
    """As `sound_fit`, but the same returns are not fitted again while anyone holds their fit.

    So the contributions, the joint methods and the stress tests of a book share its fits.
    """
    content = hashlib.sha256(returns.to_numpy().tobytes()).digest()
    fit = _HELD_FITS.get(key := (model, returns.name, content))
    if fit is None or not fit._data.index.equals(returns.index[live(returns.to_numpy())]):
        fit = _HELD_FITS[key] = sound_fit(model, returns)
    return fit


def within_reach(shocks: Array, sigma: Array | float, returns: Array) -> Array:
    """The shocks, cut where the next volatility would make them ten times any return seen.

    The break of a peg is a shock of hundreds of standard deviations only because the volatility
    before it was nothing. It cannot come again on top of the volatility that it left.
    """
    reach = _FURTHEST_MOVE * np.abs(returns).max(axis=0) / sigma
    return np.asarray(np.minimum(np.maximum(shocks, -reach), reach))


def _overshoots(outlook: Outlook, limit: float) -> bool:
    """Whether the forecast is of a loss that the holding cannot have.

    It is judged at one level, so that the same model serves every level.
    """
    return outlook.scale > CALM * limit and outlook.var_es(OVERSHOOT_LEVEL)[1] > limit


def refits(model: Garch, windows: Windows) -> tuple[IntArray, Refits | None]:
    """The windows that have enough live returns, and the fits to them."""
    kept = live(windows.x)
    before = np.concatenate([[0], np.cumsum(kept)])
    starts, ends = before[windows.starts], before[windows.ends]
    used = np.flatnonzero(ends - starts >= model.min_observations)
    if not used.size:
        return used, None
    return used, Refits(model, windows.x[kept], starts[used], ends[used], windows.refit[used])


def _unfold(draw: Callable[[Array], tuple[Array, Array]], shocks: Array) -> Array:
    return draw(shocks)[0]


def ahead(run: Filtered) -> tuple[float, float, Callable[[Array], Array]]:
    """The next mean and volatility, and what turns shocks into the returns that follow."""
    draw = partial(paths.draw, run._layout, run._theta, run._tape)
    mean, sigma = (float(part[0, 0]) for part in draw(np.zeros((1, 1))))
    return mean, sigma, partial(_unfold, draw)


@dataclass(frozen=True)
class OnModel(Method):
    _follows_market = True
    model: Garch = field(default=DEFAULT_MODEL)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.model, Garch):
            kind = type(self.model).__name__
            raise InputError(f"{self.name} takes a garch.Garch(...) specification, not a {kind}.")

    @property
    def label(self) -> str:
        return f"{self.name} on {self.model.label}"

    def min_observations(self, level: float) -> int:
        return self.model.min_observations


@dataclass(frozen=True)
class GarchMethod(OnModel):
    @abstractmethod
    def _shape(self, z: Array, law: Callable[[], Law]) -> Shape:
        """The law of the shocks, from the standardised residuals or from the fitted law."""

    def _after(self, run: Filtered, shocks: Array) -> Outlook:
        mean, sigma, unfold = ahead(run)
        shape = self._shape(within_reach(shocks, sigma, run._data.to_numpy()), lambda: run.law)
        return Outlook(shape, mean, sigma, unfold, sigma)

    def _in_logs(self, returns: pd.Series, size: float) -> Outlook | None:
        """From the same model on log returns, or None if that cannot be fitted.

        A gain of 100% raises the volatility of simple returns so far that the same size of loss
        looks likely. Log returns have no such loss, but make the gains that a short fears explode.
        """
        if returns.min() <= -size:
            return None
        try:
            fit = sound_fit(self.model, pd.Series(np.log1p(returns / size), name=returns.name))
            outlook = self._after(fit, fit._shocks)
        except QuantailError:
            return None
        text = (
            "Volatility is so high that the model would forecast a loss of more than everything. "
            "It was fitted to log returns instead, and its figures are rough."
        )
        return replace(
            outlook,
            volatility=size * outlook.scale,
            fit=fit,
            notices=(Notice(Rank.MODEL, text),),
            log_size=size,
        )

    def _outlook(self, position: Position, shared: Shared) -> Outlook:
        fit = shared.once(self.model, lambda: sound_fit(self.model, position.returns))
        outlook = replace(self._after(fit, fit._shocks), fit=fit)
        if _overshoots(outlook, position.most_loss):
            outlook = self._in_logs(position.returns, position.most_loss) or outlook
        return replace(
            outlook, notices=outlook.notices + stale_notices(position.returns.to_numpy())
        )

    def _attempts(self, windows: Windows) -> Iterator[Attempt]:
        used, fits = windows.shared.once(self.model, lambda: refits(self.model, windows))
        places, shape = dict(zip(used.tolist(), range(used.size), strict=True)), None
        limit = windows.most_loss
        for window in range(windows.ends.size):
            i = places.get(window, 0)
            step = fits.steps[i] if fits and window in places else None
            if not (fits and step):
                yield Attempt(None, True)
                continue
            failed, x = bool(fits.failed[i]), windows.sample(window)
            try:
                shocks = within_reach(step.std_residuals, step.sigma, x)
                shape = self._shape(shocks, partial(fits.law, i))
            except QuantailError:
                failed = True
            outlook = Outlook(shape, step.mean, step.sigma, step.unfold) if shape else None
            if outlook and _overshoots(outlook, limit):
                outlook = self._in_logs(pd.Series(x), limit) or outlook
            yield Attempt(outlook, failed)

    def _resampled(
        self, x: Array, original: Outlook, rng: np.random.Generator, shared: Shared
    ) -> Outlook:
        """Refit to a simulation, then filter the real data (Christoffersen and Goncalves 2005)."""
        fit, unfold = original.fit, original.unfold
        assert fit
        assert unfold

        run, shocks = shared.once(
            (self.model, original.log_size),
            lambda: refitted(fit, unfold(rng.choice(fit._shocks, (1, fit.nobs)))[0]),
        )
        return replace(self._after(run, shocks), log_size=original.log_size)
