"""Sending a simulated series to the other pages, and showing them what is true of it."""

from collections.abc import Iterable, Sequence
from typing import Any

from core import lab
from core.arima import Arima
from core.garch import Garch
from core.laws import Stable
from core.multivariate import Dcc
from core.present import simulator
from core.present.choices import Truth
from core.present.formats import frequency
from core.tvarma import TvArma
from pages.runtime import navigation, sharing, state
from pages.views.box_jenkins import settings
from pages.widgets import blocks, model


def _adopt(truth: Truth) -> str:
    """Set the controls of the page that fits this model, and name that page."""
    match true := truth.model:
        case Arima():
            series = state.dataset().select(truth.series[0])
            period = true.seasonal[3] if true.seasonal else 1
            state.preset({state.key("arima_period", frequency(series.values.index)): period})
            if not settings.is_exercise():
                settings.adopt(settings.target_of(series, period=period), true)
            return "box_jenkins"
        case Garch():
            model.adopt(true)
            state.preset({"model_free_decay": True})
            return "volatility"
        case Stable():
            state.preset({"tails_question": "how_heavy_are_the_tails"})
        case TvArma():
            state.preset(
                {
                    "tails_question": "do_the_dynamics_drift",
                    "drift_order": "{},{}".format(*true.order),
                    "drift_law": true.innovations,
                    "drift_degree": 1,
                    "drift_mean_varying": "constant",
                }
            )
        case Dcc():
            state.preset({"copula_joint_law": "normal"})
            return "dynamic_dependence"
        case _:
            return "copulas"
    return "heavy_tails"


def analyse(process: lab.Process, n: int, seed: int) -> None:
    drawn = process.simulate(n, seed)
    state.load(drawn.dataset)
    state.put(sharing.SIMULATED, (process, n, seed))
    first, *_ = map(_adopt, drawn.truths)
    navigation.go(first)


def show(
    names: Sequence[str], fit: Any, rivals: Iterable[Any] = (), *, solved: bool = False
) -> None:
    """Nothing, unless the data are simulated and any exercise is `solved`.

    The true model is taken from `rivals` if it is there.
    """
    if not (simulated := state.value(sharing.SIMULATED)):
        return
    if settings.is_exercise() and not solved:
        return
    process, n, seed = simulated
    truths = state.remember(("truths", simulated), lambda: process.simulate(n, seed).truths)
    truth = next((truth for truth in truths if set(truth.series) == set(names)), None)
    is_whole = len(state.dataset().values) == n
    blocks.draw(simulator.beside_truth(process, truth if is_whole else None, fit, rivals))
