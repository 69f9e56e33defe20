"""Short experiments, each of which makes one point."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .. import copula, data, diagnostics, risk
from .._checks import check_choice, check_seed
from .._display import Displayed
from .._format import number, percent
from .._types import Array
from ..arima import Arima
from ..garch import Garch
from ..laws import Stable
from ._panel import Panel, cloud, cloud_of, over_time
from ._process import Process
from ._simulation import numbered
from ._studies import study_tests

_Seen = tuple[bool, list[tuple[str, str, str]], list[Panel]]


@dataclass(frozen=True, eq=False)
class Demonstration(Displayed):
    """A short experiment, from `demonstrate`.

    Attributes
    ----------
    title : str
        Its name, in words.
    point : str
        What it teaches, in two sentences.
    shown : bool
        Whether this draw makes the point.
    figures : sequence of tuple of str
        A label, a value and a detail for each, as text.
    panels : sequence
        What to draw, with `charts.panel`.
    """

    title: str
    point: str
    shown: bool
    figures: Sequence[tuple[str, str, str]]
    panels: Sequence[Panel] = field(repr=False)


def _slope_scores(pairs: Array) -> Array:
    """The t statistic of the regression of one series on the other, for each pair."""
    x, y = pairs - pairs.mean(axis=2, keepdims=True)
    r = (x * y).sum(axis=1) / np.sqrt((x**2).sum(axis=1) * (y**2).sum(axis=1))
    return r * np.sqrt((x.shape[1] - 2) / (1 - r**2))


def _spurious(seed: int) -> _Seen:
    steps = np.random.default_rng(seed).standard_normal((2, 1000, 500))
    walks = steps.cumsum(axis=2)
    levels, changes = _slope_scores(walks), _slope_scores(steps)
    typical = int(np.argsort(np.abs(levels))[500])
    pair = numbered({"First walk": walks[0, typical], "Second walk": walks[1, typical]})
    fooled, honest = (float(np.mean(np.abs(t) > 1.965)) for t in (levels, changes))
    figures = [
        ("t statistic", f"{levels[typical]:.1f}", "of the typical pair drawn below"),
        ("Significant in levels", percent(fooled, 0), "of 1,000 unrelated pairs"),
        ("Significant in changes", percent(honest, 0), "a valid test gives 5%"),
    ]
    panels = [
        over_time("Two independent random walks", "Value", pair),
        cloud("One against the other", pair),
    ]
    return fooled > 0.8 and honest < 0.08, figures, panels


def _fooled(seed: int) -> _Seen:
    process = Process("garch", {"alpha1": 0.6, "beta1": 0.2, "omega": 0.2})
    study = study_tests(process, 1000, 200, seed, tests=["ljung-box", "frz"])
    classic, robust = study.table["rate"]
    shares = pd.DataFrame(
        {name: np.histogram(p, 10, (0, 1))[0] / len(p) for name, p in study.draws.items()},
        np.arange(0.05, 1, 0.1),
    )
    figures = [
        ("Ljung-Box rejects", percent(classic, 0), "of 200 uncorrelated series"),
        ("Francq-Roy-Zakoian rejects", percent(robust, 0), "a valid test gives 5%"),
    ]
    panels = [
        over_time("One of the series", "Return", process.simulate(1000, seed).values, percent=True),
        Panel(
            "An honest test has level bars",
            "p-value",
            "Share of the series",
            bars=shares,
            percent="y",
        ),
    ]
    return classic > 0.2 and robust < 0.1, figures, panels


def _correlation(pair: Array) -> float:
    return float(np.corrcoef(pair[:, 0], pair[:, 1])[0, 1])


def _crashes(seed: int) -> _Seen:
    rng = np.random.default_rng(seed)
    clayton = 0.01 * ndtri(copula.Clayton(2).sample(100_000, rng))
    gaussian = 0.01 * ndtri(copula.Gaussian(_correlation(clayton)).sample(100_000, rng))
    pairs = {"Gaussian": gaussian, "Clayton": clayton}
    worst = {name: x < 0.01 * ndtri(0.01) for name, x in pairs.items()}
    together = {name: float(bad[bad[:, 0], 1].mean()) for name, bad in worst.items()}
    correlations = " and ".join(f"{_correlation(x):.2f}" for x in pairs.values())
    figures, panels = [("Correlation", correlations, "under Gaussian and Clayton")], []
    for name, x in pairs.items():
        share = percent(together[name], 0)
        figures.append((f"Crash together, {name}", share, "on the worst 1% of days"))
        panels.append(cloud_of(f"{name} copula", x[:3000], "return", percent=True))
    return together["Clayton"] > 2 * together["Gaussian"], figures, panels


def _subadditive(seed: int) -> _Seen:
    first, second = 100.0 * (np.random.default_rng(seed).random((2, 100_000)) < 0.04)
    worst = [np.sort(losses)[-5000:] for losses in (first, second, first + second)]
    var, es = [float(tail[0]) for tail in worst], [float(tail.mean()) for tail in worst]
    bars = pd.DataFrame(
        {"Each alone, added up": [sum(var[:2]), sum(es[:2])], "Held together": [var[2], es[2]]},
        ["VaR at 95%", "ES at 95%"],
    )
    figures = [
        (f"{name} together", f"{risk[2]:.0f}", f"against {risk[0]:.0f} + {risk[1]:.0f} held apart")
        for name, risk in (("VaR", var), ("ES", es))
    ]
    chances = pd.DataFrame(
        {
            name: [np.mean(x == loss) for loss in (100, 200)]
            for name, x in (("One loan", first), ("Both loans", first + second))
        },
        ["100", "200"],
    )
    panels = [
        Panel("The risk of two loans of 100", "Measure", "Loss", bars=bars),
        Panel("The chance of a loss passes 5%", "Loss", "Probability", bars=chances, percent="y"),
    ]
    return var[2] > sum(var[:2]) and es[2] <= sum(es[:2]), figures, panels


def _crisis(seed: int) -> _Seen:
    returns = data.sample().select("S&P 500", end="2008-12-31").returns()
    days = len(returns.loc["2008"])
    normal, filtered = (
        risk.backtest(returns, method, days=days).forecasts
        for method in (risk.Normal(), risk.FilteredHistorical())
    )
    lines = pd.DataFrame(
        {"Loss": -normal["realized"], "Normal VaR": normal["var"], "Filtered VaR": filtered["var"]}
    )
    worst = lines.nlargest(1, "Loss").iloc[0]
    multiple = worst["Loss"] / worst["Normal VaR"]
    breaches = lines[["Loss"]][normal["breach"]].set_axis(["Beyond the normal VaR"], axis=1)
    figures = [
        ("Normal VaR broken", f"{len(breaches)} times", f"{0.01 * days:.1f} were expected"),
        ("Filtered VaR broken", f"{filtered['breach'].sum()} times", "it follows the volatility"),
        ("Worst day", percent(worst["Loss"], 1), f"{multiple:.1f} times the normal VaR"),
    ]
    title = "The S&P 500 in 2008, and its 99% VaR"
    panels = [Panel(title, "Date", "Loss", lines, breaches, percent="y")]
    return len(breaches) > 0.05 * days > filtered["breach"].sum(), figures, panels


def _unsettled(seed: int) -> _Seen:
    rng, panels, figures, gaps = np.random.default_rng(seed), [], [], []
    for name, alpha in (("Normal", 2.0), ("Stable, alpha 1.5", 1.5)):
        samples = Stable(alpha, 0, 0.5**0.5).sample((5, 10_000), rng)
        running = (
            numbered({f"Sample {i + 1}": x for i, x in enumerate(samples)}).expanding(30).var()
        )
        ends = running.iloc[-1]
        gaps.append(ends.max() / ends.min())
        span = f"{number(ends.min(), 3)} to {number(ends.max(), 3)}"
        figures.append((name, span, "the variance in five long samples"))
        panels.append(over_time(name, "Variance of the values so far", running))
    return gaps[0] < 1.1 and gaps[1] > 1.5, figures, panels


def _square_root(seed: int) -> _Seen:
    model, params = Garch(mean="zero"), {"omega": 1e-5, "alpha1": 0.1, "beta1": 0.8}
    days, panels, figures, ratios = np.arange(1, 61), [], [], []
    for name, size in (("After a calm spell", 0.002), ("After a storm", 0.035)):
        now = model.filter(size * np.resize([1.0, -1.0], 100), params)
        returns = now.simulate(60, 20_000, seed=seed).values.to_numpy()
        true = np.quantile(1 - np.cumprod(1 + returns, axis=0), 0.99, axis=1)
        rule = ndtri(0.99) * now.forecast(1)["volatility"].iloc[0] * np.sqrt(days)
        ratios.append(rule[-1] / true[-1])
        figures.append((name, f"{ratios[-1] - 1:+.0%}", "the rule's error in a 60-day VaR"))
        lines = pd.DataFrame({"Simulated": true, "Square-root rule": rule}, days)
        panels.append(Panel(name, "Days ahead", "VaR at 99%", lines, percent="y"))
    return ratios[0] < 0.9 and ratios[1] > 1.1, figures, panels


def _over_differenced(seed: int) -> _Seen:
    walk = Process("ar", {"ar1": 1.0}).simulate(1000, seed).values.iloc[:, 0]
    once, twice = walk.diff().dropna(), walk.diff().diff().dropna()
    acfs = {
        "One difference": diagnostics.correlogram(once, 12)["acf"],
        "Two differences": diagnostics.correlogram(twice, 12)["acf"],
    }
    first, ratio = acfs["Two differences"].iloc[0], twice.std() ** 2 / once.std() ** 2
    ma = Arima((0, 2, 1)).fit(walk).params["ma1"]
    figures = [
        ("Variance", f"{ratio:.2f} times", "after the second difference"),
        ("First autocorrelation", f"{first:.2f}", "theory gives -0.5"),
        ("Fitted MA term", f"{ma:.2f}", "at -1 it undoes the difference"),
    ]
    panels = [
        over_time("A random walk", "Value", walk.to_frame()),
        Panel("After differencing", "Lag", "Autocorrelation", bars=pd.DataFrame(acfs)),
    ]
    return first < -0.4 and ratio > 1.7 and ma < -0.95, figures, panels


def _false_root(seed: int) -> _Seen:
    broken, steady = (Process("break", {"jump": jump}) for jump in (8.0, 0.0))
    kept = [
        1 - study_tests(process, 200, 60, seed, tests=["adf"]).table["rate"].iloc[0]
        for process in (broken, steady)
    ]
    drawn = broken.simulate(200, seed)
    acfs = pd.DataFrame(
        {
            name: diagnostics.correlogram(view.values, 20)["acf"]
            for name, view in drawn.views.items()
        }
    )
    figures = [
        (f"Unit root kept, {name}", percent(share, 0), "of 60 series tested by ADF")
        for name, share in zip(("with a break", "without"), kept, strict=True)
    ]
    panels = [
        over_time("Stationary, but for one jump", "Value", drawn.values),
        Panel("Its correlogram", "Lag", "Autocorrelation", bars=acfs),
    ]
    return kept[0] > 0.8 and kept[1] < 0.2, figures, panels


_ALL: dict[str, tuple[str, str, Callable[[int], _Seen]]] = {
    "spurious": (
        "Spurious regression",
        (
            "Two random walks that have nothing to do with each other nearly always give a "
            "significant regression. Regress their changes, and the illusion goes."
        ),
        _spurious,
    ),
    "ljung-box": (
        "Ljung-Box fooled by GARCH",
        (
            "GARCH returns are uncorrelated, yet Ljung-Box often finds autocorrelation, because "
            "it assumes independence. The Francq-Roy-Zakoian test does not, and keeps its 5%."
        ),
        _fooled,
    ),
    "crashes": (
        "Same correlation, different crashes",
        (
            "These two pairs have the same normal margins and the same correlation. One crashes "
            "together more than twice as often, which only the copula shows."
        ),
        _crashes,
    ),
    "subadditivity": (
        "VaR punishes diversification",
        (
            "Each of two independent loans defaults 4% of the time, so each has no VaR at 95%, "
            "but together they have. ES is subadditive: the whole is never riskier than the sum "
            "of its parts."
        ),
        _subadditive,
    ),
    "2008": (
        "Normal VaR in 2008",
        (
            "A normal law fitted to the last 1,000 days was broken week after week in 2008. A "
            "method that follows the volatility held far better on the same days."
        ),
        _crisis,
    ),
    "variance": (
        "A variance that never settles",
        (
            "With normal values, every sample's variance settles on the same number. With stable "
            "ones each new extreme makes it jump, and more data do not help."
        ),
        _unsettled,
    ),
    "square-root": (
        "The square root of time fails",
        (
            "The rule scales today's VaR as if today's volatility would last, but GARCH "
            "volatility returns to its level. It is too low after a calm spell and too high "
            "after a storm."
        ),
        _square_root,
    ),
    "over-differencing": (
        "Over-differencing",
        (
            "One difference turns a random walk into white noise, and a second one does harm. It "
            "doubles the variance, and makes a false autocorrelation of -0.5."
        ),
        _over_differenced,
    ),
    "break": (
        "A break mimics a unit root",
        (
            "One jump in the mean gives a stationary series the slow correlogram of a random "
            "walk. The ADF test is taken in too, so look at the chart first."
        ),
        _false_root,
    ),
}
DEMONSTRATIONS = {name: title for name, (title, _, _) in _ALL.items()}


def demonstrate(name: str, seed: int = 0) -> Demonstration:
    """Run a short experiment that makes one point.

    Parameters
    ----------
    name : str
        A key of `DEMONSTRATIONS`.
    seed : int, default 0
        The same seed gives the same draw. The demonstration "2008" is on real data, and ignores it.

    Returns
    -------
    Demonstration

    Raises
    ------
    InputError
        If there is no such demonstration.

    Examples
    --------
    >>> lab.demonstrate("spurious").shown
    True
    """
    check_choice("The demonstration", name, _ALL)
    title, point, run = _ALL[name]
    shown, figures, panels = run(check_seed(seed))
    return Demonstration(title, point, bool(shown), figures, panels)
