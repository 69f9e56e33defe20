"""The copula of a pair of series, and the forecast of one given the other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import pandas as pd
from scipy.special import ndtri

from .. import charts, copula
from .. import multivariate as mv
from .._calendar import future_index
from .._checks import check_choice
from .._errors import QuantailError
from .._format import count, label, listing, number, p_value, percent
from .._notices import Notice, of_fit
from .._results import SIGNIFICANCE
from .._types import Progress
from ..copula import normal_density
from ..copula.internal import (
    CRITERIA,
    FAMILIES,
    UNEQUAL_TAILS,
    Vine,
    describe,
    joint_extremes,
    observed_extremes,
)
from ..data import Dataset
from ..garch import Garch
from . import several_series
from .blocks import (
    Block,
    Box,
    Caption,
    Chart,
    Heading,
    Metric,
    Metrics,
    Row,
    table_of,
    tabulate,
    warning_blocks,
)
from .dependence import STABILITY_REPLICATIONS
from .display import summary
from .position_risk import PositionRisk
from .section import Section
from .several_series import SCORE_COLUMNS, changes, default_pair, one_decimal, parameters
from .specs import source
from .tables import or_blank

REPLICATIONS, _GIRARDS_POINTS = 499, 2500
STATISTICS = {
    "wt": "W_T",
    "simulated-wt": f"W_T on {_GIRARDS_POINTS:,} random points, as Girard's",
    "sn": "Cramér-von Mises S_n",
}


def families_of(unequal_tails: bool) -> tuple[str, ...]:
    return tuple(name for name in FAMILIES if unequal_tails or name not in UNEQUAL_TAILS)


def rank(
    linked: copula.LinkedFit,
    criterion: str,
    progress: Progress,
    families: Sequence[str] = tuple(FAMILIES),
    *,
    test: str | None = None,
) -> copula.Selection:
    """The families on the shocks of these margins, each tested by any one of `STATISTICS`."""
    return copula.select(
        linked.u,
        families,
        criterion=criterion,
        method=linked.model.method,
        replications=REPLICATIONS if test else 0,
        statistic="sn" if test == "sn" else "wt",
        simulated=_GIRARDS_POINTS if test == "simulated-wt" else None,
        progress=progress,
    )


def break_in(returns: pd.DataFrame) -> str:
    """A sentence on any break, by the test and the threshold of the Dynamic dependence page."""
    try:
        shocks = mv.Ccc(Garch(law="t")).fit(returns).std_residuals
        test = mv.break_test(shocks, STABILITY_REPLICATIONS)
    except QuantailError:  # too few periods, or twin series
        return ""
    if test.p_value >= SIGNIFICANCE / 3:
        return ""
    return (
        f"The dependence is not constant. {test.verdict} One copula for all the dates describes "
        "their average, and not today."
    )


def with_family_of(linked: copula.LinkedFit, fit: copula.CopulaFit) -> copula.LinkedFit:
    return linked.with_copula(fit.copula.name, getattr(fit.copula, "rotation", 0))


def _metrics(fit: copula.CopulaFit) -> Iterator[Metric]:
    model = fit.copula
    meaning = "The family that the views below use."
    yield Metric("Copula", model.label, count(fit.nobs, "observation"), meaning)
    meaning = "From -1 to 1: how much more often the two move the same way than opposite ways."
    yield Metric("Kendall's tau", f"{model.tau:.2f}", "of this copula", meaning)
    if model.dim > 2 or isinstance(model, Vine):
        return
    negative = model.tau < 0
    names = ("Fall with a rise", "Rise with a fall") if negative else ("Joint falls", "Joint rises")
    for name, side, chance, limit in zip(
        names, ("worst", "best"), joint_extremes(model), model.tail_dependence, strict=True
    ):
        yield Metric(
            name,
            percent(chance, 0),
            f"of the {side} 1% of moves",
            f"When the first series has one of its {side} 1% of moves, this copula's chance that "
            "the second is as extreme."
            + ("" if negative else f" Further out it tends to {percent(limit, 0)}."),
        )


def _against_observed(fit: copula.CopulaFit) -> Iterator[Block]:
    """The copula's joint extremes beside those of the data."""
    model = fit.copula
    if model.dim > 2 or isinstance(model, Vine):
        return
    if not (sides := observed_extremes(model, fit._ranks)):
        return
    (first, second), (falls, rises) = fit._u.columns, sides
    way = " the other way" if model.tau < 0 else ""
    text = (
        f"In the data, {second} was as extreme{way} in {percent(falls.observed, 0)} of the worst "
        f"{percent(falls.level, 0)} of moves of {first} ({falls.joint} of {falls.moves}), and in "
        f"{percent(rises.observed, 0)} of the best ({rises.joint} of {rises.moves}). The copula "
        f"gives {percent(falls.fitted, 0)} and {percent(rises.fitted, 0)}"
    )
    gaps = [
        f"it {'overstates' if side.fitted > side.observed else 'understates'} the dependence in "
        f"the {name} moves"
        for name, side in (("worst", falls), ("best", rises))
        if side.p_value < SIGNIFICANCE / 2
    ]
    if gaps:
        yield Box(f"{text}. They disagree: {listing(gaps)}.")
    else:
        yield f"{text}, which agrees within sampling error."


def _verdict(selection: copula.Selection, remedy: str) -> Block:
    text = f"{listing(list(selection.best._u))}: {selection.verdict}"
    if selection.table["p_value"].notna().any():
        return Box(text, "" if selection.all_rejected else "passed")
    return f"{text} The best of these families may still fit poorly: {remedy}."


def answer(
    selection: copula.Selection,
    linked: copula.LinkedFit,
    broken: str = "",
    notices: Sequence[Notice] = (),
) -> Iterator[Block]:
    """`broken` is what `break_in` says of the pair."""
    yield _verdict(selection, "test it below")
    if (model := linked.copula).label != selection.best.copula.label:
        yield f"The figures are those of the {model.label} copula instead. {describe(model)}"
    yield Metrics(list(_metrics(linked.dependence)), [*notices, *of_fit(linked.warnings)])
    yield from _against_observed(linked.dependence)
    if broken:
        yield broken


def _measures_table(measures: pd.DataFrame, title: str) -> Iterator[Block]:
    columns = {}
    for name, rows in measures.groupby("measure", sort=False):
        by_pair = rows.set_axis([f"{first} and {second}" for first, second, _ in rows.index])
        for column, suffix in (("estimate", ""), ("low", " from"), ("high", " to")):
            columns[str(name).capitalize() + suffix] = by_pair[column], "{:.3f}".format
    yield tabulate("Pair", columns, title, source=measures.reset_index())
    yield Caption(
        "These are for the shocks that each series' own model leaves, with 95% intervals."
    )


def _scatter(points: pd.DataFrame, scale: str) -> Chart:
    return Chart(f"Scatter of the pair, by {scale}", charts.scatter(points, scale), points)


def dependence(linked: copula.LinkedFit) -> Iterator[Block]:
    scales = {
        "residual": linked.std_residuals,
        "rank" if linked.model.transform == "ranks" else "probability": linked.u,
        "normal score": linked.u.apply(ndtri),
    }
    yield Row([[_scatter(points, scale)] for scale, points in scales.items()])
    yield Caption(
        "The middle chart is the copula itself. On normal scores a Gaussian copula is an "
        "ellipse, and a pointed end is tail dependence."
    )
    yield from _measures_table(copula.dependence(linked.std_residuals), "Measures of dependence")


def ranking(selection: copula.Selection) -> Iterator[Block]:
    table, is_fitted = selection.table, selection.table.index.isin(list(selection.fits))
    columns = SCORE_COLUMNS | {
        "cv": ("Held-out", one_decimal),
        "tau": ("Tau", "{:.2f}".format),
        "lower_tail": ("Lower tail", or_blank("{:.0%}".format)),
        "upper_tail": ("Upper tail", or_blank("{:.0%}".format)),
        "statistic": (
            "Distance S_n" if selection._statistic == "sn" else "Distance W_T",
            or_blank(number),
        ),
        "critical_value": ("5% limit", or_blank(number)),
        "p_value": ("p-value", or_blank(p_value)),
    }
    yield table_of(
        table[is_fitted].dropna(axis=1, how="all"),
        "Ranking of the copulas",
        "Copula",
        columns,
        source=table,
        notes=[f"Set aside: {reason}" for reason in table["notes"][~is_fitted]],
    )
    yield Caption(
        "Lower AIC and BIC are better, and so is a higher held-out log-likelihood (five-fold "
        "cross-validation). A tail is the chance that two series are extreme together, in the "
        "limit of ever rarer moves. The test refits each family by tau."
    )


def estimates(linked: copula.LinkedFit) -> Iterator[Block]:
    yield from parameters(
        linked.dependence.table, f"Parameters of the {linked.copula.label} copula"
    )
    models = pd.Series({name: fit.model.label for name, fit in linked.margins.items()})
    yield tabulate("Series", {"Model": models}, "Model of each series")


def one_step(joint: copula.OneStepFit) -> Iterator[Block]:
    table = joint.table
    moves = ((table["estimate"] - table["two_step"]).abs() / table["std_error"]).dropna()
    moves = moves[~moves.index.str.endswith("nu")]  # whose error means little when it is large
    text = (
        "Estimating the margins and the copula together raises the joint log-likelihood from "
        f"{joint.two_step_loglik:,.1f} to {joint.loglik:,.1f}."
    )
    if joint.loglik - joint.two_step_loglik < 0.05:
        text = "Estimating the margins and the copula together gains nothing here."
    elif len(moves):
        text += (
            f" The estimate that moves most is {moves.idxmax()}, by {moves.max():.1f} standard "
            "errors."
        )
    yield text
    yield from warning_blocks(joint.warnings)
    columns = {
        "two_step": ("Two steps", number),
        "estimate": ("One step", number),
        "std_error": ("Robust standard error", number),
    }
    yield table_of(table, "One step against two", "Parameter", columns)
    yield Caption(
        "Both take each series' shocks to follow its fitted law. One step is the more precise if "
        "the whole model is right. If the copula is wrong, it distorts the margins, so a large "
        "move is a warning. The figures above keep the two steps."
    )


def _tail_chart(u: pd.DataFrame, *models: copula.Copula) -> Chart:
    tails = copula.tail_function(u, *models)
    return Chart("Tail function, observed and fitted", charts.tail_function(tails), tails)


def against_the_data(
    selection: copula.Selection, linked: copula.LinkedFit, kernel: pd.DataFrame
) -> Iterator[Block]:
    """`kernel` is the `copula.kernel_density` of the pair."""
    u, model, fits = linked.u, linked.copula, selection.fits
    simulated = pd.DataFrame(model.sample(len(u)), columns=u.columns)
    yield Heading(f"Observed, and simulated from the {model.label} copula")
    points = charts.observed_and_simulated(u.apply(ndtri), simulated.apply(ndtri), "normal score")
    yield Chart("Observed and simulated points", points)
    contours = charts.density_contours(kernel, normal_density(model), list(u.columns), model.label)
    density: list[Block] = [
        Heading("Density"),
        Chart("Density contours, observed and fitted", contours),
        Caption(
            "The solid contours enclose 25%, 50%, 75%, 90% and 97% of the kernel estimate. The "
            "dashed ones are at the same heights."
        ),
    ]
    leaders = [name for name in selection.table.index if name in fits][:3]
    drawn = [fits[name].copula for name in dict.fromkeys([model.label, *leaders, "Gaussian"])]
    yield Row([density, [Heading("Tail dependence"), _tail_chart(u, *drawn)]])


def forecast(
    law: copula.Conditional, dates: pd.Index, move: float, in_percent: bool
) -> Iterator[Block]:
    """For the period after `dates`, in which the given series makes this `move`."""
    write = percent if in_percent else number
    row, curves = law.forecast([move]).iloc[0], law.forecast()
    yield (
        f"If {law.given} moves by {write(move)} in the period of "
        f"{label(future_index(dates, 1)[0])}, {law.target} is expected to move by "
        f"{write(row['mean'])} in that same period, and by {write(row['lower_95'])} to "
        f"{write(row['upper_95'])} with 95% confidence."
    )
    figure = charts.conditional_forecast(
        curves, law.forecast(gaussian=True), law.target, law.given, move, percent=in_percent
    )
    yield Chart("Forecast of one series given the other", figure, curves)


def _chance(p: float) -> str:
    if p > 1e-6:
        return f"{percent(p, 3)} (1 period in {1 / p:,.0f})"
    return "under 1 period in a million"


def distress(law: copula.Conditional, level: float, in_percent: bool) -> Iterator[Block]:
    write, stress = percent if in_percent else number, law.stress(level)
    shown = stress.set_axis([f"{law.copula.label} (in use)", "Gaussian", "Independence"])
    yield table_of(
        shown.drop("Gaussian") if law.copula.name == "gaussian" else shown,
        f"Losses of {law.target} when {law.given} is in distress",
        "Copula",
        {
            "var": ("VaR, alone", write),
            "covar": (f"CoVaR, {law.given} at its VaR", write),
            "covar_beyond": (f"CoVaR, {law.given} beyond its VaR", write),
            "joint": ("Both breach their VaR", _chance),
        },
        source=stress,
    )
    yield Caption("Losses are positive, so a negative figure is a gain.")
    yield from warning_blocks(law.cautions(level))


def every_pair(linked: copula.LinkedFit, measure: str) -> Iterator[Block]:
    measures, names = copula.dependence(linked.std_residuals), list(linked.margins)
    matrix = pd.DataFrame(1.0, names, names)
    for first, second, name, value in measures["estimate"].reset_index().to_numpy():
        if name == measure:
            matrix.loc[first, second] = matrix.loc[second, first] = value
    yield Chart("Dependence of every pair", charts.correlations(matrix))
    yield from _measures_table(measures, "Measures of dependence of every pair")


def one_for_all(selection: copula.Selection) -> Iterator[Block]:
    yield selection.verdict
    yield from warning_blocks(selection.best.warnings)
    yield from ranking(selection)


def vine(selection: copula.Selection) -> Iterator[Block]:
    """Nothing, unless a vine was fitted."""
    if not ((fit := selection.fits.get("Vine")) and isinstance(fit.copula, Vine)):
        return
    edges, names = fit.copula.edges.set_index("tree"), list(fit._u)
    edges["pair"] = [" and ".join(names[i] for i in pair) for pair in edges["pair"]]
    edges["given"] = [", ".join(names[i] for i in given) for given in edges["given"]]
    edges["family"] = [
        f"{FAMILIES[family].title}, rotated {angle}°" if angle else FAMILIES[family].title
        for family, angle in zip(edges["family"], edges["rotation"], strict=True)
    ]
    columns = {name: (name.capitalize(), str) for name in ("pair", "given", "family")}
    yield table_of(
        edges, "The vine, pair by pair", "Tree", {**columns, "tau": ("Tau", "{:.2f}".format)}
    )


def _overview(fit: copula.CopulaFit, warnings: Sequence[str]) -> Iterator[Block]:
    yield f"{listing(list(fit._u))}, under the {fit.copula.label} copula. {describe(fit.copula)}"
    yield Metrics(list(_metrics(fit)), of_fit(warnings))
    yield from _against_observed(fit)


@summary.register
def _fit_summary(fit: copula.CopulaFit) -> Iterator[Block]:
    yield from _overview(fit, fit.warnings)
    yield from parameters(fit.table, "Parameters")


@summary.register
def _linked_summary(linked: copula.LinkedFit) -> Iterator[Block]:
    yield from _overview(linked.dependence, linked.warnings)
    yield from estimates(linked)


@summary.register
def _selection_summary(selection: copula.Selection) -> Iterator[Block]:
    yield _verdict(selection, "test it with replications")
    yield Metrics(list(_metrics(selection.best)), of_fit(selection.best.warnings))
    yield from ranking(selection)


summary.register(copula.OneStepFit, one_step)


@summary.register
def _conditional_summary(law: copula.Conditional) -> Iterator[Block]:
    yield f"{law.target} given {law.given} in the next period, at 99% and in the units of the data."
    yield from distress(law, 0.99, in_percent=False)


@dataclass(frozen=True)
class Copulas(Section):
    """The report's section on the copula of a pair, with every family ranked and tested.

    Each test refits its family to 499 simulated samples, which can take a minute.

    Parameters
    ----------
    pair : (str, str), optional
        The two series. By default, the two largest positions, or else the first other series.
    model : copula.Linked, default Linked()
        The margins, and the family of the figures. With no family, the best one that the test
        does not reject or, if it rejects them all, the first in the ranking.
    criterion : {"bic", "aic", "cv"}, default "bic"
        What the families are ranked by.
    statistic : {"wt", "simulated-wt", "sn"}, default "wt"
        The test's distance. "simulated-wt" is W_T on 2,500 random points, as Girard had it.
    unequal_tails : bool, default True
        Also rank the skewed Student, BB1 and BB7 copulas.

    Raises
    ------
    InputError
        If the criterion or the statistic is unknown.
    """

    key, title, _slow = "copulas", "Copula", True
    pair: tuple[str, str] | None = None
    model: copula.Linked = field(default=copula.Linked())
    criterion: str = "bic"
    statistic: str = "wt"
    unequal_tails: bool = True

    def __post_init__(self) -> None:
        check_choice("criterion", self.criterion, CRITERIA)
        check_choice("statistic", self.statistic, STATISTICS)

    def _code(self, dataset: Dataset) -> str:
        return f"""{several_series.changes_code(dataset, self.pair or dataset.names[:2])}
fit = {source(self.model)}.fit(x)
print(fit.summary())
joint = fit.copula
if joint.tau >= 0:
    falls, rises = joint.cdf([0.01, 0.01]), joint.cdf([0.99, 0.99]) - 0.98
else:
    falls, rises = 0.01 - joint.cdf([0.01, 0.99]), 0.01 - joint.cdf([0.99, 0.01])
print(f'Tau {{joint.tau:.2f}}, joint extremes at 1%: {{100 * falls:.0%}} and {{100 * rises:.0%}}')
families = {source(families_of(self.unequal_tails))}
ranking = copula.select(fit.u, families, criterion={self.criterion!r}, method={self.model.method!r})
print(ranking.table.drop(columns='notes').to_string())"""

    def _fit(
        self, report: PositionRisk, progress: Progress
    ) -> tuple[copula.Selection, copula.LinkedFit, str]:
        model = replace(self.model, family=self.model.family or "independence")
        returns = changes(report._source, self.pair or default_pair(report))
        linked, families = model.fit(returns), families_of(self.unequal_tails)
        selection = rank(linked, self.criterion, progress, families, test=self.statistic)
        if not self.model.family:
            linked = with_family_of(linked, selection.best)
        return selection, linked, break_in(returns)

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        selection, linked, broken = report._later.once(self, partial(self._fit, report, progress))
        yield from answer(selection, linked, broken)
        yield _tail_chart(linked.u, linked.copula)
        yield from ranking(selection)
        yield from estimates(linked)
