"""One simulated series against its theory, and Monte Carlo studies of its process."""

import streamlit as st

from core import charts, diagnostics, lab
from core._format import count, number, percent
from core.charts._lab import true_spectrum, with_theory
from core.lab._knobs import Knob
from core.lab._panel import Panel
from core.lab._process import KINDS, MIN_LENGTH
from core.lab._simulation import View
from core.present.blocks import Metric
from core.present.classroom import estimator_table, rates_table
from core.present.specs import source
from pages.runtime import jobs, navigation
from pages.views.classroom.link import Link
from pages.widgets import blocks, truth

_PROCESS = Knob.among("process", "Process", lab.PROCESSES, "What to simulate.")
_LENGTH = Knob("n", "Length", 500, MIN_LENGTH + 20, 5000, 50, "The number of values.")
_STUDY = Knob.among(
    "study",
    "Study",
    {"estimator": "Bias and MSE", "tests": "Size and power"},
    "Of the true model's estimates, or of seven tests.",
)
_REPLICATIONS = Knob(
    "replications", "Replications", 100, 20, 10_000, 100, "Four times as many halve the error."
)
_AT_ONCE = 50_000  # values in all; a larger study waits for its button


def _pick(link: Link) -> tuple[lab.Process, int, int]:
    with st.sidebar:
        name = link.control(_PROCESS)
        process = lab.Process(name, link.controls(KINDS[name].knobs, name))
        return process, link.control(_LENGTH), link.seed()


def panels(shown: list[Panel], abreast: int = 2, height: int = 320) -> None:
    for first in range(0, len(shown), abreast):
        row = shown[first : first + abreast]
        for column, panel in zip(st.columns(len(row)), row, strict=True):
            with column:
                st.markdown(f"**{panel.title}**")
                blocks.chart(charts.panel(panel, height), panel.title)


def correlograms(view: View, theory: bool = True) -> None:
    lags = min(
        max(24, 3 * view.theory.period if view.theory and theory else 26), len(view.values) // 3
    )
    sample = diagnostics.correlogram(view.values, lags)
    true = (
        view.theory.correlogram(lags) if theory and view.theory and view.theory.stationary else None
    )
    titles = {"acf": "Autocorrelation", "pacf": "Partial autocorrelation"}
    for column, (name, title) in zip(st.columns(2), titles.items(), strict=True):
        chart = charts.correlogram(sample[name], len(view.values), title)
        with column:
            blocks.chart(chart if true is None else with_theory(chart, true[name]), title)
    if theory:
        table = sample[list(titles)]
        blocks.download(
            table if true is None else table.join(true.add_suffix("_theory")), "correlogram"
        )


def _figures(drawn: lab.Simulation) -> list[Metric]:
    x, view = drawn.values.iloc[:, 0], next(iter(drawn.views.values()))
    theory = view.theory if view.theory and view.theory.stationary else None
    write = percent if drawn.returns else number
    shown = [
        Metric(
            "Standard deviation",
            write(x.std()),
            f"mean {write(x.mean())}",
            f"Of the series {x.name}.",
        )
    ]
    if len(drawn.truths[0].series) > 1:
        return [
            *shown,
            Metric(
                "Correlation",
                f"{x.corr(drawn.values.iloc[:, 1]):.2f}",
                "in this sample",
                "Pearson's, of the two series.",
            ),
        ]
    first = diagnostics.correlogram(view.values, 1)["acf"].iloc[0]
    true = f"theory: {theory.correlogram(1)['acf'].iloc[0]:z.2f}" if theory else "no theory"
    about = next(iter(drawn.views)).lower()
    return [
        *shown,
        Metric(
            "First autocorrelation",
            f"{first:z.2f}",
            f"{about}; {true}",
            "Of the first correlogram below.",
        ),
        Metric(
            "Kurtosis",
            number(drawn.values.kurt().iloc[0] + 3, 3),
            "normal law: 3",
            "The weight of the tails, in this sample.",
        ),
    ]


def series(link: Link) -> str:
    process, n, seed = _pick(link)
    blocks.sentence(KINDS[process.name].about)
    with st.container():
        jobs.wait_for_all()
    try:
        drawn = process.simulate(n, seed)
        top = st.container()
        options = {str(place): name for place, name in enumerate(drawn.views, 1)}
        shown = (
            options[link.buttons(Knob.among("of", "Correlogram of", options, ""), process.name)]
            if len(options) > 1
            else options["1"]
        )
    finally:
        link.publish()
    view, pair = drawn.views[shown], process.name == "copula"
    with top:
        blocks.warnings(drawn.notes)
        blocks.figures(_figures(drawn))
        path = Panel(
            "",
            "Observation",
            "Return" if drawn.returns else "Value",
            drawn.values,
            percent="y" * drawn.returns,
        )
        if pair:
            panels(list(drawn.panels), height=270)
        blocks.chart(charts.panel(path, 270), "The simulated series")
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button(
                "Analyse this series",
                icon=":material/arrow_forward:",
                help=(
                    "It replaces the data in use. The other pages then show the true parameters "
                    "beside their estimates."
                ),
            ):
                truth.analyse(process, n, seed)
            blocks.download(drawn.values, "simulated")
    blocks.caption(
        view.remark or "The bars are this sample's, and the diamonds what theory expects."
    )
    correlograms(view)
    theory = view.theory
    left, right = st.columns(2) if theory and len(theory.roots) else (st.container(), None)
    with left:
        blocks.chart(
            true_spectrum(view.values, theory.spectrum() if theory and theory.stationary else None),
            "Spectrum",
        )
    if right and theory:
        with right:
            blocks.chart(charts.roots(theory), "Inverse roots")
            blocks.caption(
                f"{shown}: the inverse roots. Inside the circle, the process is stationary and "
                "invertible."
            )
    panels([] if pair else list(drawn.panels), height=270)
    return f"""drawn = {source(process)}.simulate({n}, seed={seed})
print(drawn.values.describe(), drawn.values.corr(), drawn.values.kurt() + 3, sep="\\n")
values, theory, _ = drawn.views[{shown!r}]
print(diagnostics.correlogram(values))
if theory and theory.stationary:
    print(theory.correlogram(), theory.roots, sep="\\n")"""


def _estimator(study: lab.Study, name: str) -> None:
    table = study.table
    biased = [str(one) for one in table.index[table["bias"].abs() > 3 * table["bias_error"]]]
    blocks.sentence(
        f"The bias is over three Monte Carlo errors for {', '.join(biased)}."
        if biased
        else "No estimate has a bias that stands out from the Monte Carlo error."
    )
    names = sorted(map(str, table.index), key=lambda one: one.startswith(("mu", "omega")))
    for first in range(0, len(names), 2):
        for column, one in zip(st.columns(2), names[first : first + 2], strict=False):
            with column:
                blocks.chart(charts.estimates(study, one), f"Estimates of {one}")
    blocks.table(estimator_table(study), name, table)


def _tests(study: lab.Study, name: str) -> None:
    table = study.table
    liberal = [
        str(one)
        for one in table.index[
            table["holds"].fillna(False)
            & (table["rate"] - 0.05 > 2.5 * (0.0475 / study.draws.count()) ** 0.5)
        ]
    ]
    blocks.sentence(
        f"A true null is rejected well over 5% of the time by {', '.join(liberal)}."
        if liberal
        else "No test rejects a true null clearly more often than 5% of the time."
    )
    blocks.chart(charts.rejection_rates(study), "Rejection rates")
    blocks.table(rates_table(study), name, table)


def monte_carlo(link: Link) -> str:
    process, n, seed = _pick(link)
    left, right = st.columns(2)
    with left:
        kind = link.control(_STUDY)
    with right:
        replications = link.control(_REPLICATIONS, typed=True)
    link.publish()
    run, show = (
        (lab.study_estimator, _estimator) if kind == "estimator" else (lab.study_tests, _tests)
    )
    study = jobs.run(
        ("study", kind, process, n, replications, seed),
        f"Simulating {replications:,} series",
        lambda progress: run(process, n, replications, seed, progress=progress),
        button="Run the study",
        at_once=n * replications <= _AT_ONCE,
        kernels=jobs.warm_the_rest,
    )
    if study is None:
        raise navigation.Waiting
    failed = [
        (
            f"{count(study.failures, 'replication')} gave no result, in whole or in part. Those "
            "results are left out."
        )
    ]
    drawn = process.simulate(n, seed)
    cautions = [one.caution for one in drawn.truths if one.caution and kind == "estimator"]
    blocks.warnings([*drawn.notes, *cautions, *failed * bool(study.failures)])
    show(study, f"study_{kind}")
    blocks.caption(
        f"{replications:,} series of {n:,} values from {process.label}. Each ± and interval is a "
        "95% Monte Carlo error. Estimates are by likelihood, and the tests are of the raw "
        "series, with 6 lags where they take any."
    )
    blocks.download(study.draws, "replications", "Download every replication")
    return (
        f"study = lab.{run.__name__}({source(process)}, {n}, {replications}, "
        f"seed={seed})\nprint(study.table.to_string())"
    )
