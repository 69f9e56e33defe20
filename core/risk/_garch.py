"""Methods that scale shocks by a GARCH forecast (Salmi 1.7.2 and 1.8.3)."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from .._errors import InputError, QuantailError
from .._format import count
from .._types import Array, IntArray
from ..garch import Filtered, Garch, GarchFit, _paths
from ..garch._rolling import Refits, refitted
from ..laws import Law
from ._extreme import TAIL, ParetoTail, check_tail, tail_sample
from ._method import STALE, Attempt, Method, Outlook, Rolled, Shared, Windows, live
from ._position import Position
from ._shapes import Empirical, OfLaw, Shape, tail_needs

DEFAULT_MODEL = Garch(variance="gjr", law="skew-t")


def stale_notes(x: Array) -> tuple[str, ...]:
    stale = int(np.sum(~live(x)))
    return (f"The model skips {count(stale, 'return')} {STALE}.",) * bool(stale)


def refits(model: Garch, windows: Windows) -> tuple[IntArray, Refits | None]:
    """The windows that have enough live returns, and the fits to them."""
    kept = live(windows.x)
    before = np.concatenate([[0], np.cumsum(kept)])
    starts, ends = before[windows.starts], before[windows.ends]
    used = np.flatnonzero(ends - starts >= model.min_observations)
    if not used.size:
        return used, None
    return used, Refits(model, windows.x[kept], starts[used], ends[used], windows.refit[used])


def ahead(run: Filtered) -> tuple[float, float, Callable[[Array], Array]]:
    """The next mean and volatility, and what turns shocks into the returns that follow."""
    draw = partial(_paths.draw, run._layout, run._theta, run._tape)
    mean, sigma = (float(part[0, 0]) for part in draw(np.zeros((1, 1))))
    return mean, sigma, lambda z: draw(z)[0]


def _outlook_of(
    run: Filtered, shocks: Shape, fit: GarchFit | None = None, notes: tuple[str, ...] = ()
) -> Outlook:
    mean, sigma, unfold = ahead(run)
    return Outlook(shocks, mean, sigma, unfold, sigma, fit, notes)


@dataclass(frozen=True)
class OnModel(Method):
    model: Garch = field(default=DEFAULT_MODEL)

    def __post_init__(self) -> None:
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

    def _outlook(self, held: Position, shared: Shared) -> Outlook:
        x = held.returns.to_numpy()
        fit = shared.once(self.model, lambda: self.model.fit(held.returns[live(x)]))
        return _outlook_of(fit, self._shape(fit._shocks, lambda: fit.law), fit, stale_notes(x))

    def _attempts(self, windows: Windows) -> Iterator[Attempt]:
        used, fits = windows.shared.once(self.model, lambda: refits(self.model, windows))
        places, shape = dict(zip(used.tolist(), range(used.size), strict=True)), None
        for window in range(windows.ends.size):
            i = places.get(window, 0)
            step = fits.steps[i] if fits and window in places else None
            if not (fits and step):
                yield Attempt(None, True)
                continue
            failed = bool(fits.failed[i])
            try:
                shape = self._shape(step.std_residuals, partial(fits.law, i))
            except QuantailError:
                failed = True
            yield Attempt(
                Outlook(shape, step.mean, step.sigma, step.unfold) if shape else None, failed
            )

    def _resampled(
        self, x: Array, found: Outlook, rng: np.random.Generator, shared: Shared
    ) -> Outlook:
        """Refit to a simulation, then filter the real data (Christoffersen and Goncalves 2005)."""
        fit, unfold = found.fit, found.unfold
        assert fit
        assert unfold

        run, shocks = shared.once(
            self.model, lambda: refitted(fit, unfold(rng.choice(fit._shocks, (1, fit.nobs)))[0])
        )
        return _outlook_of(run, self._shape(shocks, lambda: run.law))


@dataclass(frozen=True)
class Parametric(GarchMethod):
    name = "Parametric"
    description = (
        "A GARCH model forecasts the next volatility, and its fitted law gives the size of a rare "
        "shock. The figure follows the market, and is as good as the law's fit to the tail."
    )

    def _shape(self, z: Array, law: Callable[[], Law]) -> Shape:
        return OfLaw(law())

    def _roll_one_period(self, windows: Windows, level: float) -> Rolled:
        """All the laws at once: one by one, they would take longer than the refits."""
        used, fits = windows.shared.once(self.model, lambda: refits(self.model, windows))
        n = windows.ends.size
        rolled = Rolled(np.full(n, np.nan), np.full(n, np.nan), np.ones(n, bool), np.zeros(n, bool))
        if fits:
            mean, sigma = np.array(
                [step[:2] if step else (np.nan, np.nan) for step in fits.steps]
            ).T
            var, es = fits.laws.var_es(level)
            rolled.var[used], rolled.es[used] = sigma * var - mean, sigma * es - mean
            rolled.failed[used] = fits.failed
        return rolled


@dataclass(frozen=True)
class FilteredHistorical(GarchMethod):
    name = "Filtered historical simulation"
    description = (
        "A GARCH model turns each past return into a shock, by dividing it by the volatility of "
        "its day. The shocks are then rescaled to the volatility forecast. The figure follows "
        "the market, and the shape of the tail comes from the data."
    )

    def min_observations(self, level: float) -> int:
        return max(self.model.min_observations, tail_needs(level))

    def _shape(self, z: Array, law: Callable[[], Law]) -> Shape:
        return Empirical(z)


@dataclass(frozen=True)
class FilteredExtreme(GarchMethod):
    """McNeil and Frey (2000). The share `tail` of the shocks is above the threshold."""

    name = "Generalised Pareto tail"
    description = (
        "A GARCH model forecasts the next volatility, and a generalised Pareto law is fitted to "
        "the worst of its shocks. The figure follows the market, and reaches beyond the worst "
        "shock seen."
    )
    tail: float = TAIL

    def __post_init__(self) -> None:
        super().__post_init__()
        check_tail(self.tail)

    @property
    def label(self) -> str:
        return f"{self.name} (worst {100 * self.tail:.3g}%) on {self.model.label}"

    def min_observations(self, level: float) -> int:
        return max(self.model.min_observations, tail_sample(self.tail))

    def _shape(self, z: Array, law: Callable[[], Law]) -> Shape:
        return ParetoTail.of(z, self.tail)


def checked_method(method: Method | None) -> Method:
    if method is None:
        return FilteredHistorical()
    if not isinstance(method, Method):
        raise InputError(f"method must be a risk method such as risk.Historical(), not {method!r}.")
    return method
