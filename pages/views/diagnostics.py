"""The parts of the Diagnostics page, some of which the model pages show too."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd
import streamlit as st

from core import charts, diagnostics
from core._format import p_value
from core._notices import Notice, of_fit
from core.arima import ArimaFit
from core.data import Dataset
from core.diagnostics._arch import shocks
from core.diagnostics._checkup import PORTMANTEAUS
from core.diagnostics._residuals import Residuals, residuals_of
from core.diagnostics._wavelet import MAX_RESOLUTION, needs
from core.garch import GarchFit
from core.present.blocks import Metric
from core.report.sections import Diagnostics
from core.risk.methods._garch_base import DEFAULT_MODEL
from core.tvarma import TvArmaFit
from pages.runtime import jobs, navigation, state
from pages.views.box_jenkins import settings
from pages.widgets import blocks, model
from pages.widgets.markdown import plain

RAW, BOX_JENKINS, VOLATILITY = "The series itself", "The Box-Jenkins model", "The volatility model"
Tested = ArimaFit | GarchFit | TvArmaFit | Residuals


@dataclass(frozen=True, eq=False)
class Subject:
    tested: Tested
    name: str
    description: str
    kind: str
    notices: Sequence[Notice] = ()

    @property
    def standardised(self) -> pd.Series:
        found = self.tested._checked
        return pd.Series(shocks(found), found.series.index, name=self.name)


def section(subject: Subject, checkup: diagnostics.Checkup) -> Diagnostics:
    model = getattr(subject.tested, "model", None)
    return Diagnostics(subject.name, model, subject.kind, checkup.lags, checkup.resolution)


def _subject_key() -> str:
    return state.key("diagnosed")


def open_on(choice: str) -> None:
    state.preset({_subject_key(): choice})
    navigation.go("diagnostics")


def pick_subject(series: Dataset) -> str:
    return st.radio(
        "What to check",
        [BOX_JENKINS, VOLATILITY, RAW] if series.kind != "levels" else [BOX_JENKINS, RAW],
        **state.kept(_subject_key()),
        help=(
            "A model is the one set on its own page. For prices, the series itself is the returns."
        ),
    )


def subject_of(series: Dataset, choice: str) -> Subject:
    name, doubts = series.names[0], series._notices()
    if choice == BOX_JENKINS:
        study = settings.current_study(series)
        what = f"{name}, under {study.fit.model.label}"
        return Subject(study.fit, name, what, study.target.kind, [*doubts, *of_fit(study.warnings)])
    if choice == VOLATILITY:
        fit = model.fitted(series, state.chosen_model() or DEFAULT_MODEL)
        return Subject(
            fit, name, f"{name}, under {fit.model.label}", "returns", [*doubts, *fit._notices]
        )
    target = settings.target_of(series, "levels" if series.kind == "levels" else "returns")
    raw = state.remember(
        ("raw", target.key), lambda: residuals_of(target.values, "A check of the series")
    )
    return Subject(
        raw,
        name,
        f"The {target.title.lower()}s of {name}",
        target.kind,
        [*doubts, *of_fit(target.warnings)],
    )


def pick_reach(subject: Subject) -> tuple[int, int]:
    found = subject.tested._checked
    usual, n = found.lags(None), found.values.size
    most = max(min(120, n // 4), usual)
    lags = st.number_input(
        "Lags",
        1,
        most,
        usual,
        **state.kept(state.key("diagnostic_lags", usual, most)),
        help="How far back the portmanteau and ARCH tests look.",
    )
    finest = max(j for j in range(1, MAX_RESOLUTION + 1) if j == 1 or needs(j) <= n)
    resolution = st.number_input(
        "Wavelet resolution",
        1,
        finest,
        min(2, finest),
        **state.kept(state.key("diagnostic_resolution", finest)),
        help="J: the test uses 2^J coefficients. A higher one sees narrower peaks in the spectrum.",
    )
    return lags, resolution


def checked(
    tested: Tested, lags: int | None = None, resolution: int | None = None
) -> diagnostics.Checkup:
    return jobs.result(
        ("checkup", tested, lags, resolution),
        "Testing the residuals",
        lambda _: diagnostics.check(tested, lags, resolution),
    )


def verdict(checkup: diagnostics.Checkup, more: Sequence[str] = ()) -> None:
    blocks.outcome(checkup.status, checkup.verdict)
    if steps := [*checkup.advice, *more]:
        st.markdown(f"**What to try next**\n\n{blocks.bullets(steps)}")


def correlograms(
    values: Tested | pd.Series, lags: int | None, color: str, what: str, robust: bool = True
) -> None:
    table = diagnostics.correlogram(values, lags)
    n = round(1.96**2 / table["band"].mean() ** 2)  # fewer pairs where there are gaps
    titles = {"acf": "Autocorrelation", "pacf": "Partial autocorrelation"}
    for column, (name, title) in zip(st.columns(2), titles.items(), strict=True):
        with column:
            figure = charts.correlogram(
                table[name], n, title, color, table["robust_band"] if robust else None
            )
            blocks.chart(figure, f"{title} of the {what}")
    blocks.download(table, f"correlogram_{what}")


def answer(subject: Subject, checkup: diagnostics.Checkup) -> None:
    blocks.sentence(f"{subject.description}. {checkup.verdict}")
    shown = []
    for name, title in zip(
        PORTMANTEAUS, ("Ljung-Box", "Francq-Roy-Zakoian", "Wavelet"), strict=True
    ):
        if test := checkup.tests.get(name):
            says = "autocorrelated" if test.rejected else "uncorrelated"
            detail = says if name in checkup.trusted else "not valid here"
            shown.append(Metric(f"{title} p-value", p_value(test.p_value), detail, test.verdict))
    arch = min(
        (test for name, test in checkup.tests.items() if name in ("mcleod_li", "arch_lm")),
        key=lambda test: test.p_value,
    )
    detail = "ARCH effects" if checkup.arch_effects else "no ARCH effects"
    blocks.figures(
        [*shown, Metric(f"{arch.name} p-value", p_value(arch.p_value), detail, arch.verdict)],
        subject.notices,
    )
    st.info(plain(checkup.trust), icon=":material/balance:")


def correlation(subject: Subject, checkup: diagnostics.Checkup) -> None:
    color, z = blocks.color(subject.name), subject.standardised
    lags = max(checkup.lags, len(diagnostics.correlogram(subject.tested)))
    blocks.heading(subject.tested._checked.noun.capitalize())
    correlograms(subject.tested, lags, color, "residuals")
    blocks.heading("Their squares")
    correlograms(z**2, lags, color, "squares", robust=False)


def history(subject: Subject, checkup: diagnostics.Checkup) -> None:
    frame = subject.standardised.to_frame()
    figure = charts.lines(frame, "In standard deviations", among=state.source().names)
    blocks.chart(figure, "Standardised values through time")
    blocks.download(frame, "standardised")


def spectrum(subject: Subject, checkup: diagnostics.Checkup) -> None:
    table = diagnostics.spectrum(subject.tested, checkup.resolution)
    blocks.caption(
        "Uncorrelated values have a flat spectrum, and the wavelet test measures the distance from "
        "it. A peak at frequency f is a cycle of 1/f periods. The tallest spikes are cut off."
    )
    blocks.chart(charts.spectrum(table, blocks.color(subject.name)), "Spectral density")
    blocks.download(table, "spectrum")


def distribution(subject: Subject, checkup: diagnostics.Checkup) -> None:
    color, z, law = (
        blocks.color(subject.name),
        subject.standardised.dropna(),
        subject.tested._checked.law,
    )
    blocks.tests([checkup.tests["jarque_bera"], checkup.tests["shapiro_wilk"]], "law_tests")
    left, right = st.columns(2)
    with left:
        blocks.chart(charts.qq(z, law, color), "Quantiles against the law")
    with right:
        blocks.chart(
            charts.histogram(z, "In standard deviations", color, law=law),
            "Histogram against the law",
        )
    pit = diagnostics.pit(subject.tested)
    blocks.heading("Probability integral transform")
    blocks.chart(charts.pit_histogram(pit, color), "Probability integral transform")
    blocks.download(pit.to_frame(), "pit")


def all_tests(subject: Subject, checkup: diagnostics.Checkup) -> None:
    verdict(checkup)
    blocks.tests(checkup.tests.values(), "tests")


VIEWS = {
    "Autocorrelation": correlation,
    "Spectrum": spectrum,
    "Through time": history,
    "Distribution": distribution,
    "All tests": all_tests,
}
