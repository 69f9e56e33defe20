"""What is left in a model's residuals, or what a raw series holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from .. import charts, diagnostics
from .._format import p_value
from .._notices import Notice, of_fit
from .._types import Progress
from ..arima import Arima, ArimaFit
from ..charts.internal import color_of
from ..data import Dataset
from ..diagnostics import Checkup
from ..diagnostics.internal import (
    MAX_RESOLUTION,
    PORTMANTEAUS,
    Residuals,
    needs,
    residuals_of,
    shocks,
)
from ..garch import Garch, GarchFit
from ..risk.internal import DEFAULT_MODEL
from ..tvarma import TvArmaFit
from .blocks import Block, Box, Bullets, Caption, Chart, Heading, Metric, Metrics, Row
from .box_jenkins_study import Target
from .display import summary
from .one_series import TITLES, OnSeries, modelled_code
from .position_risk import PositionRisk
from .specs import source
from .tables import table_of_tests

Tested = ArimaFit | GarchFit | TvArmaFit | Residuals


@dataclass(frozen=True, eq=False)
class Subject:
    """What is checked: a fit to a series, or the series itself."""

    tested: Tested
    name: str
    description: str
    kind: str = "returns"
    notices: Sequence[Notice] = ()
    among: Sequence[str] = ()

    @classmethod
    def of_volatility(cls, fit: GarchFit, name: str, among: Sequence[str] = ()) -> "Subject":
        return cls(fit, name, f"{name}, under {fit.model.label}", "returns", fit._notices, among)

    @classmethod
    def of_arima(cls, fit: ArimaFit, target: Target) -> "Subject":
        description = f"{target.name}, under {fit.model.label}"
        notices = [*of_fit(fit.warnings), *target.notices]
        return cls(fit, target.name, description, target.kind, notices, target.among)

    @classmethod
    def of_series(cls, target: Target) -> "Subject":
        values = residuals_of(target.values, "A check of the series")
        description = f"The {target.title.lower()}s of {target.name}"
        return cls(values, target.name, description, target.kind, target.notices, target.among)

    @property
    def color(self) -> str:
        return color_of(self.name, self.among)

    @property
    def standardised(self) -> pd.Series:
        residuals = self.tested._checked
        return pd.Series(shocks(residuals), residuals.series.index, name=self.name)

    def reach(self) -> tuple[int, int, int]:
        """The usual number of lags, the most to offer, and the finest wavelet resolution."""
        residuals = self.tested._checked
        usual, n = residuals.lags(None), residuals.values.size
        finest = max(j for j in range(1, MAX_RESOLUTION + 1) if j == 1 or needs(j) <= n)
        return usual, max(min(120, n // 4), usual), finest


def checkup_blocks(checkup: Checkup, advice: Sequence[str] = ()) -> Iterator[Block]:
    """The verdict, and what to try next: the checkup's own advice, then `advice`."""
    yield Box(checkup.verdict, checkup.status)
    if steps := [*checkup.advice, *advice]:
        yield Heading("What to try next")
        yield Bullets(steps)


def correlograms(
    values: Tested | pd.Series, lags: int | None, color: str, what: str, robust: bool = True
) -> Iterator[Block]:
    """The autocorrelations beside the partial ones. `what` is a plural, such as "residuals"."""
    table = diagnostics.correlogram(values, lags)
    n = round(1.96**2 / table["band"].mean() ** 2)  # fewer pairs where there are gaps

    def chart(column: str, title: str, download: pd.DataFrame | None = None) -> list[Block]:
        band = table["robust_band"] if robust else None
        figure = charts.correlogram(table[column], n, title, color, band)
        return [Chart(f"{title} of the {what}", figure, download)]

    yield Row([chart("acf", "Autocorrelation", table), chart("pacf", "Partial autocorrelation")])


def _p_values(checkup: Checkup) -> Iterator[Metric]:
    titles = ("Ljung-Box", "Francq-Roy-Zakoian", "Wavelet")
    for name, title in zip(PORTMANTEAUS, titles, strict=True):
        if test := checkup.tests.get(name):
            finding = "finds autocorrelation" if test.rejected else "finds no autocorrelation"
            detail = finding if name in checkup.trusted else "unreliable on these data"
            yield Metric(f"{title} p-value", p_value(test.p_value), detail, test.verdict)
    arch = min(
        (test for name, test in checkup.tests.items() if name in ("mcleod_li", "arch_lm")),
        key=lambda test: test.p_value,
    )
    detail = "volatility clusters" if checkup.arch_effects else "no volatility clusters"
    yield Metric(f"{arch.name} p-value", p_value(arch.p_value), detail, arch.verdict)


def answer(subject: Subject, checkup: Checkup, notices: Sequence[Notice] = ()) -> Iterator[Block]:
    yield f"{subject.description}. {checkup.verdict}"
    yield Metrics(list(_p_values(checkup)), [*notices, *subject.notices])
    yield checkup.trust


def correlation(subject: Subject, checkup: Checkup) -> Iterator[Block]:
    lags = max(checkup.lags, len(diagnostics.correlogram(subject.tested)))
    yield Heading(subject.tested._checked.noun.capitalize())
    yield from correlograms(subject.tested, lags, subject.color, "residuals")
    yield Heading("Their squares")
    yield from correlograms(subject.standardised**2, lags, subject.color, "squares", robust=False)


def spectrum(subject: Subject, checkup: Checkup) -> Iterator[Block]:
    table = diagnostics.spectrum(subject.tested, checkup.resolution)
    yield Caption(
        "Uncorrelated values have a flat spectrum, and the wavelet test measures the distance from "
        "it. A peak at frequency f is a cycle of 1/f periods. The tallest spikes are cut off."
    )
    yield Chart("Spectral density", charts.spectrum(table, subject.color), table)


def history(subject: Subject, checkup: Checkup) -> Iterator[Block]:
    frame = subject.standardised.to_frame()
    figure = charts.lines(frame, "In standard deviations", among=subject.among)
    yield Chart("Standardised values through time", figure, frame)


def distribution(subject: Subject, checkup: Checkup) -> Iterator[Block]:
    color, z, law = subject.color, subject.standardised.dropna(), subject.tested._checked.law
    tests = [checkup.tests["jarque_bera"], checkup.tests["shapiro_wilk"]]
    yield table_of_tests(tests, "Tests of the law")
    qq = Chart("Quantiles against the law", charts.qq(z, law, color))
    histogram = charts.histogram(z, "In standard deviations", color, law=law)
    yield Row([[qq], [Chart("Histogram against the law", histogram)]])
    pit = diagnostics.pit(subject.tested)
    yield Heading("Probability integral transform")
    yield Chart("Probability integral transform", charts.pit_histogram(pit, color), pit.to_frame())


def all_tests(subject: Subject, checkup: Checkup) -> Iterator[Block]:
    yield from checkup_blocks(checkup)
    yield table_of_tests(checkup.tests.values(), "All tests")


@summary.register
def _checkup(checkup: Checkup) -> Iterator[Block]:
    yield Metrics(list(_p_values(checkup)))
    yield checkup.trust
    yield from checkup_blocks(checkup)
    yield table_of_tests(checkup.tests.values(), "All tests")


@dataclass(frozen=True)
class Diagnostics(OnSeries):
    """The tests of a model's residuals, or of the series itself.

    Parameters
    ----------
    series : str, optional
        The name of the series. By default, the first one held.
    model : Garch, Arima or None
        The model to fit and check, by default that of the Volatility page. With None, the series
        itself is tested.
    kind : str, default "returns"
        "returns" takes the simple returns, and "prices" or "levels" the values as they are.
        A `Garch` model always takes the returns.
    lags : int, optional
        How far back the portmanteau and ARCH tests look. By default, as in `diagnostics.check`.
    resolution : int, optional
        That of the wavelet test, from 1 to 6. By default, as in `diagnostics.check`.
    """

    key, title = "diagnostics", "Diagnostics"
    model: Garch | Arima | None = DEFAULT_MODEL
    kind: str = "returns"
    lags: int | None = None
    resolution: int | None = None

    def _code(self, dataset: Dataset) -> str:
        name = self.series or dataset.names[0]
        values = (
            f"y = dataset.select({name!r}).returns()"
            if isinstance(self.model, Garch)
            else modelled_code(dataset, name, self.kind)
        )
        return f"""{values}
tested = {f"{source(self.model)}.fit(y)" if self.model else "y"}
checkup = diagnostics.check(tested, lags={self.lags}, resolution={self.resolution})
print(checkup.verdict)
for test in checkup.tests.values():
    print(f'{{test.name}}: statistic {{test.statistic:.3f}}, p-value {{test.p_value:.3f}}')"""

    def _subject(self, series: Dataset) -> Subject:
        if isinstance(self.model, Garch):
            return Subject.of_volatility(self.model.fit(series.returns()), series.names[0])
        target = Target.of(series, self.kind if self.kind in TITLES else "levels", period=1)
        if self.model:
            return Subject.of_arima(self.model.fit(target.values), target)
        return Subject.of_series(target)

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        subject = self._subject(self._data(report))
        checkup = diagnostics.check(subject.tested, self.lags, self.resolution)
        yield from answer(subject, checkup)
        _, *details = all_tests(subject, checkup)  # the answer has given the verdict
        yield from details
