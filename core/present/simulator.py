"""A simulated series against its theory and its estimates, and Monte Carlo studies of it."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from .. import charts, diagnostics
from .._format import count, number, percent
from ..charts.internal import draw_theory
from ..lab import Process, Simulation, Study
from ..lab.internal import PROCESS_KINDS, Panel, Truth, View
from .blocks import (
    Block,
    Caption,
    Chart,
    Formats,
    Heading,
    Metric,
    Metrics,
    Row,
    Table,
    table_of,
    warning_blocks,
)
from .digits import every_digit
from .display import summary
from .specs import source

_HEIGHT = 240  # two rows of these fit on a projector of 720 lines
_CORRELOGRAMS = {"acf": "Autocorrelation", "pacf": "Partial autocorrelation"}


def panels(shown: Sequence[Panel], height: int, abreast: int = 2) -> Iterator[Block]:
    columns: list[list[Block]] = [
        [Heading(panel.title), Chart(panel.title, charts.panel(panel, height))] for panel in shown
    ]
    for first in range(0, len(columns), abreast):
        yield Row(columns[first : first + abreast])


def correlograms(view: View, with_theory: bool = True, height: int = 300) -> Iterator[Block]:
    """Without the theory they are a quiz's clue, which has no download."""
    theory = view.theory if with_theory else None
    lags = min(max(24, 3 * theory.period) if theory else 26, len(view.values) // 3)
    table = diagnostics.correlogram(view.values, lags)[list(_CORRELOGRAMS)]
    if theory and theory.stationary:
        table = table.join(theory.correlogram(lags).add_suffix("_theory"))
    columns = []
    for name, title in _CORRELOGRAMS.items():
        figure = charts.correlogram(table[name], len(view.values), title)
        figure.update_layout(height=height)
        if f"{name}_theory" in table:
            figure = draw_theory(figure, table[f"{name}_theory"])
        download = table.filter(regex=f"^{name}") if with_theory else None
        columns.append([Chart(title, figure, download)])
    yield Row(columns)


def about(process: Process, drawn: Simulation) -> Iterator[Block]:
    """Any warning takes the place of the usual sentence, so that the charts keep theirs."""
    yield " ".join(drawn.notes) or PROCESS_KINDS[process.name].about


def _metrics(drawn: Simulation) -> Iterator[Metric]:
    series, write = drawn.values.iloc[:, 0], percent if drawn.returns else number
    mean = f"around a mean of {write(series.mean())}"
    yield Metric("Standard deviation", write(series.std()), mean, f"Of the series {series.name}.")
    if len(drawn.truths[0].series) > 1:
        correlation = f"{series.corr(drawn.values.iloc[:, 1]):.2f}"
        yield Metric("Correlation", correlation, "in this sample", "Pearson's, of the two series.")
        return
    name, (values, theory, _) = next(iter(drawn.views.items()))
    expected = "theory gives no value"
    if theory and theory.stationary:
        expected = f"theory gives {theory.correlogram(1)['acf'].iloc[0]:z.2f}"
    yield Metric(
        "First autocorrelation",
        f"{diagnostics.correlogram(values, 1)['acf'].iloc[0]:z.2f}",
        expected,
        f"The correlation with the period before, in this sample. It is for: {name.lower()}.",
    )
    kurtosis = number(drawn.values.kurt().iloc[0] + 3, 3)
    yield Metric(
        "Kurtosis", kurtosis, "a normal law has 3", "The weight of the tails, in this sample."
    )


def answer(drawn: Simulation) -> Iterator[Block]:
    yield Metrics(list(_metrics(drawn)))


def _series_chart(drawn: Simulation) -> Chart:
    axis, in_percent = ("Return", "y") if drawn.returns else ("Value", "")
    panel = Panel("", "Observation", axis, drawn.values, percent=in_percent)
    return Chart("The simulated series", charts.panel(panel, _HEIGHT))


def _spectrum(view: View) -> Chart:
    expected = view.theory.spectrum() if view.theory and view.theory.stationary else None
    figure = charts.true_spectrum(view.values, expected)
    return Chart("Spectrum", figure.update_layout(height=_HEIGHT))


def moving(process: Process, drawn: Simulation, view_name: str) -> Iterator[Block]:
    """The charts that the sliders change most, few enough to be seen together."""
    if process.name == "copula":  # whose series say little alone
        yield from panels(drawn.panels, 420)
        return
    view = drawn.views[view_name]
    if drawn.panels:
        beside = Chart(drawn.panels[0].title, charts.panel(drawn.panels[0], _HEIGHT))
    elif view.theory and len(view.theory.roots):
        figure = charts.roots(view.theory).update_xaxes(title_text="Inverse roots: real part")
        beside = Chart("Inverse roots", figure.update_layout(height=_HEIGHT))
    else:
        beside = _spectrum(view)
    yield Row([[_series_chart(drawn)], [beside]])
    yield from correlograms(view, height=_HEIGHT)


def details(process: Process, drawn: Simulation, view_name: str) -> Iterator[Block]:
    """What `moving` leaves out."""
    view = drawn.views[view_name]
    has_roots = bool(view.theory and len(view.theory.roots))
    reading = view.remark or "The bars are this sample's, and the diamonds what theory expects."
    if has_roots:
        reading += " With its inverse roots inside the circle, it is stationary and invertible."
    if process.name == "copula":
        yield _series_chart(drawn)
        yield from correlograms(view)
    yield Caption(reading)
    rest: list[list[Block]] = [[_spectrum(view)]] if drawn.panels or has_roots else []
    if view.theory and has_roots and drawn.panels:
        rest.append([Chart("Inverse roots", charts.roots(view.theory))])
    if rest:
        yield Row(rest)
    if process.name != "copula":
        yield from panels(drawn.panels[1:], _HEIGHT)


def series_script(process: Process, n: int, seed: int, view_name: str) -> str:
    return f"""drawn = {source(process)}.simulate({n}, seed={seed})
print(drawn.values.describe(), drawn.values.corr(), drawn.values.kurt() + 3, sep="\\n")
values, theory, _ = drawn.views[{view_name!r}]
print(diagnostics.correlogram(values))
if theory and theory.stationary:
    print(theory.correlogram(), theory.roots, sep="\\n")"""


def beside_truth(
    process: Process, truth: Truth | None, fit: Any, rivals: Iterable[Any] = ()
) -> Iterator[Block]:
    """The true parameters and those of `fit`, or of the true model if it is among `rivals`."""
    if truth is None:
        yield Caption(f"These data come from a simulation of {process.label}.")
        return
    fit = next((rival for rival in rivals if rival.model.label == truth.model.label), fit)
    table = truth.beside(fit)
    if table["estimate"].notna().any():
        columns: Formats = {
            "true": ("True", every_digit(table["true"], 4)),
            "estimate": ("Estimate", every_digit(table["estimate"], 4)),
            "std_error": ("Standard error", number),
        }
        yield table_of(table, "True and estimated parameters", "Parameter", columns)
    sentences = [f"These data were simulated from {process.label}."]
    if "omega" in process.settings:
        sentences.append("Its settings are for returns in percent, and the table is in fractions.")
    fitted = next(getattr(fit, name) for name in ("model", "copula", "law") if hasattr(fit, name))
    if fitted.label == truth.model.label:
        sentences.append(truth.caution or "The estimates are those of the true model.")
    else:
        sentences.append(
            f"The model here, {fitted.label}, is not the true one: a parameter of the same name "
            "may mean something else."
        )
    yield Caption(" ".join(sentences))


def _is_of_tests(study: Study) -> bool:
    return "rate" in study.table


def _verdict(study: Study) -> str:
    table = study.table
    if _is_of_tests(study):
        too_often = table["rate"] - 0.05 > 2.5 * (0.0475 / study.draws.count()) ** 0.5
        if liberal := ", ".join(table.index[table["holds"].fillna(False) & too_often]):
            return f"A true null is rejected well over 5% of the time by {liberal}."
        return "No test rejects a true null clearly more often than 5% of the time."
    if biased := ", ".join(table.index[table["bias"].abs() > 3 * table["bias_error"]]):
        return f"The bias is over three Monte Carlo errors for {biased}."
    return "No estimate has a bias that stands out from the Monte Carlo error."


def study_answer(study: Study, drawn: Simulation | None = None) -> Iterator[Block]:
    """`drawn` is any series of the process, for what it says of the parameters."""
    cautions = list(drawn.notes) if drawn else []
    if drawn and not _is_of_tests(study):
        cautions += [truth.caution for truth in drawn.truths if truth.caution]
    if study.failures:
        cautions.append(
            f"{count(study.failures, 'replication')} gave no result, in whole or in part. Those "
            "results are left out."
        )
    yield from warning_blocks(cautions)
    yield _verdict(study)


def _estimator_table(study: Study) -> Table:
    table = study.table
    three_digits, two_digits = partial(number, digits=3), partial(number, digits=2)
    return table_of(
        table.assign(bias_margin=1.96 * table["bias_error"], mse_margin=1.96 * table["mse_error"]),
        "Bias and MSE",
        "Parameter",
        {
            "true": ("True", number),
            "mean": ("Mean", number),
            "bias": ("Bias", three_digits),
            "bias_margin": ("Bias ±", two_digits),
            "spread": ("Spread", three_digits),
            "mse": ("MSE", three_digits),
            "mse_margin": ("MSE ±", two_digits),
        },
        source=table,
    )


def _rates_table(study: Study) -> Table:
    table, write = study.table, "{:.1%}".format
    measures = table["holds"].map({True: "size", False: "power"})
    return table_of(
        table.assign(measures=measures.fillna("either: the null may hold")),
        "Size and power",
        "Test",
        {
            "null": ("Null hypothesis", str.capitalize),
            "measures": ("Measures its", str),
            "rate": ("Rejected", write),
            "low": ("95% from", write),
            "high": ("95% to", write),
        },
        source=table,
    )


def study_details(
    study: Study, process: Process, n: int, arma: tuple[int, int] | None = None
) -> Iterator[Block]:
    """`arma` has the orders of any model whose residuals were tested."""
    if _is_of_tests(study):
        yield Chart("Rejection rates", charts.rejection_rates(study))
        yield _rates_table(study)
    else:
        names = sorted(study.table.index, key=lambda name: name.startswith(("mu", "omega")))
        columns = [[Chart(f"Estimates of {name}", charts.estimates(study, name))] for name in names]
        for first in range(0, len(columns), 2):
            yield Row([*columns, []][first : first + 2])  # a last chart keeps to half the width
        yield _estimator_table(study)
    tested = "the residuals of ARMA({},{})".format(*arma) if arma else "the raw series"
    yield Caption(
        f"{len(study.draws):,} series of {n:,} values from {process.label}. Each ± and interval is "
        f"a 95% Monte Carlo error. Estimates are by likelihood, and the tests are of {tested}, "
        "with 6 lags where they take any."
    )


def study_script(
    study: Study, process: Process, n: int, seed: int, arma: tuple[int, int] | None = None
) -> str:
    options = f"seed={seed}, arma={arma}" if arma else f"seed={seed}"
    function = "study_tests" if _is_of_tests(study) else "study_estimator"
    return (
        f"study = lab.{function}({source(process)}, {n}, {len(study.draws)}, {options})\n"
        "print(study.table.to_string())"
    )


@summary.register
def _simulation_summary(drawn: Simulation) -> Iterator[Block]:
    yield Heading(drawn.name)
    yield from warning_blocks(drawn.notes)
    yield from answer(drawn)


@summary.register
def _study_summary(study: Study) -> Iterator[Block]:
    yield from study_answer(study)
    yield _rates_table(study) if _is_of_tests(study) else _estimator_table(study)
