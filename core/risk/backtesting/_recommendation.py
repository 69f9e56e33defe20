"""Which method to use, given their backtests.

On a thousand forecasts the lowest loss is mostly luck. The luckiest are the methods with thin tails
or a fixed volatility, which gain a little on every calm day and lose it all in the next storm. So
the default stays unless there is significant evidence against it, or for a sturdy rival.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

from ..._format import listing, p_value
from ..._results import SIGNIFICANCE
from ..methods._base import Method, ReadsQuantile
from ..methods._caviar import Caviar
from ..methods._filtered import FilteredHistorical
from ..methods._filtered_extreme import FilteredExtreme
from ..methods._garch_base import OnModel
from ..methods._range_base import OnRanges
from ._backtest import Backtest
from ._losses import LOSSES, diebold_mariano


class Recommendation(NamedTuple):
    """`reason` is in whole sentences. With no `name`, it may be empty."""

    name: str | None
    reason: str = ""


def _is_sturdy(method: Method | None) -> bool:
    """Whether it both follows the market and allows for heavy tails."""
    if isinstance(method, OnModel):
        reads_the_tail = isinstance(method, ReadsQuantile | FilteredExtreme)
        return reads_the_tail or not method.model.law.endswith("normal")
    return isinstance(method, Caviar | OnRanges)


def _mean_loss(run: Backtest, loss: str) -> float:
    mean = float(run.losses[loss].mean(skipna=False))
    return mean if math.isfinite(mean) else math.inf


def _p_value_of_lead(rival: Backtest, default: Backtest) -> float:
    """The larger one-sided p-value of the two losses, since a real lead shows in both."""
    scored = [
        loss
        for loss in ("fz0", "quantile")
        if max(_mean_loss(rival, loss), _mean_loss(default, loss)) < math.inf
    ]
    tests = [diebold_mariano(rival, default, loss) for loss in scored]
    return max((test.p_value / 2 if test.statistic < 0 else 1.0 for test in tests), default=1.0)


def _lowest_of(passing: list[str], loss: str) -> Recommendation:
    if not passing:
        return Recommendation(None)
    if len(passing) == 1:
        return Recommendation(passing[0], "It is the only one that passes.")
    return Recommendation(
        passing[0], f"It has the lowest {LOSSES[loss]} of the {len(passing)} that pass."
    )


def _why_kept(better: list[str], sturdy: list[str], loss: str) -> str:
    """Say why the default stays, when the rivals in `better` pass with a lower loss."""
    if not better:
        return f"It is the default, and no method that passes has a lower {LOSSES[loss]}."
    sentences = ["It is the default, and there is no significant evidence for another."]
    if close := [name for name in better if name in sturdy]:
        sentences.append(
            f"The lower {LOSSES[loss]} of {listing(close, 3)} could be luck, with so many tried."
        )
    if fragile := [name for name in better if name not in sturdy]:
        sentences.append(
            f"The lower {LOSSES[loss]} of {listing(fragile, 3)} is no reason to change: with thin "
            "tails or no model of volatility, such a lead seldom lasts."
        )
    return " ".join(sentences)


def recommend(runs: Mapping[str, Backtest], loss: str) -> Recommendation:
    """Choose a method. If the default is not among the runs, take the lowest loss that passes."""
    losses = {name: _mean_loss(run, loss) for name, run in runs.items()}
    passing = [
        name
        for name in sorted(runs, key=losses.__getitem__)
        if runs[name].status == "passed" and runs[name]._dependable and losses[name] < math.inf
    ]
    default = next(
        (name for name, run in runs.items() if isinstance(run.method, FilteredHistorical)), None
    )
    if default is None or runs[default]._short:
        return _lowest_of(passing, loss)
    default_run, rivals = runs[default], [name for name in passing if name != default]
    better = [name for name in rivals if losses[name] < losses[default]]
    sturdy = [name for name in rivals if _is_sturdy(runs[name].method)]

    if default_run.status == "failed" or not default_run._dependable:
        against = f"The evidence is against the default, {default}, which often could not run."
        if default_run._dependable:
            against = (
                f"The evidence is against the default, {default}, which had significantly too "
                "many breaches."
            )
        if sturdy:
            return Recommendation(
                sturdy[0],
                f"{against} This one has the lowest {LOSSES[loss]} of those that pass, follow the "
                "market and allow for heavy tails.",
            )
        if better:
            reason = f"{against} This one has the lowest {LOSSES[loss]} of those that pass."
            return Recommendation(better[0], reason)
        return Recommendation(None, against)

    for name in (name for name in better if name in sturdy):
        if default_run.status == "mixed":
            return Recommendation(
                name,
                f"The evidence is against the default, {default}, to which a test objects "
                f"significantly. This one passes, with a lower {LOSSES[loss]}.",
            )
        if (p := _p_value_of_lead(runs[name], default_run)) < SIGNIFICANCE / (len(runs) - 1):
            return Recommendation(
                name,
                f"The evidence is for it: its losses are significantly lower than those of the "
                f"default, {default} (p-value {p_value(p)}), even as one of {len(runs) - 1} tried.",
            )
    return Recommendation(default, _why_kept(better, sturdy, loss))
