"""Whether other methods, which have held up too, give quite another figure today."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

from ..._errors import QuantailError
from ..._format import percent
from ..._notices import Notice, Rank
from .._estimate import RiskEstimate, outlook_or_stand_in
from .._horizon import usual_paths
from ..methods._base import Method, Shared
from ..methods._catalog import TITLES
from ..methods._historical import Historical
from ._backtest import Backtest

# One quick method of each kind, since the first page waits for them.
_QUICK_RIVALS = (
    "filtered",
    "parametric",
    "garch-normal",
    "riskmetrics",
    "age-weighted",
    "historical",
)
_WIDE = 1.5  # the highest VaR over the lowest


def _other_figures(estimate: RiskEstimate, rivals: Mapping[str, Method]) -> dict[str, float]:
    positions = len(estimate._position.weights)
    paths = usual_paths(Historical(), positions, estimate.horizon, estimate.level)
    spec, shared, figures = replace(estimate._spec, paths=paths), Shared(), {}
    for title in (TITLES[name] for name in _QUICK_RIVALS):
        method = rivals[title]
        if method != estimate.method and estimate.nobs >= method.min_observations(estimate.level):
            with suppress(QuantailError):
                outlook = outlook_or_stand_in(method, spec.held, shared)
                figures[title] = spec.answer(method, outlook)[0]
    return figures


def disagreement(
    estimate: RiskEstimate, rivals: Mapping[str, Method], backtest: Callable[[Method], Backtest]
) -> list[Notice]:
    """A notice if the VaRs of this method and of the `rivals` that pass lie far apart.

    `rivals` are named by their titles. Only those whose figure could matter are backtested.
    """
    if estimate.var <= 0:
        return []
    figures = _other_figures(estimate, rivals)

    def first_passing(titles: Iterable[str]) -> str | None:
        for title in titles:
            with suppress(QuantailError):
                if backtest(rivals[title]).status == "passed":
                    return title
        return None

    rising = sorted(figures, key=figures.__getitem__)
    least = min([estimate.var, *figures.values()])
    highest = first_passing(
        title for title in rising[::-1] if figures[title] > max(estimate.var, _WIDE * least)
    )
    most = figures[highest] if highest else estimate.var
    lowest = first_passing(
        title for title in rising if 0 < figures[title] < min(estimate.var, most / _WIDE)
    )
    if not lowest and most <= _WIDE * estimate.var:
        return []
    others = [f"{title} gives {percent(figures[title])}" for title in (lowest, highest) if title]
    text = (
        f"Methods that pass their backtest disagree widely on this VaR: {' and '.join(others)}, "
        f"against {percent(estimate.var)} here. The choice of method matters more than usual."
    )
    return [Notice(Rank.CAUTION, text)]
