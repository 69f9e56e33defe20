"""Every test of the residuals, read together: what is left in them, and what to try next."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from .._calendar import usual_period
from .._display import Displayed
from .._errors import InputError
from .._format import listing
from .._results import TestResult
from ..laws import Normal
from ._arch import arch_lm, mcleod_li, sign_bias
from ._correlation import box_pierce, correlogram, ljung_box
from ._distribution import jarque_bera, shapiro_wilk, zero_mean
from ._residuals import Residuals, Subject, basis, lagged, residuals_of
from ._wavelet import needs, wavelet_test
from ._weak import weak_portmanteau

PORTMANTEAUS = ("ljung_box", "weak_portmanteau", "wavelet_test")
_ARCH_TESTS = ("mcleod_li", "arch_lm")
_DECISIVE = 0.001


@dataclass(frozen=True, eq=False)
class Checkup(Displayed):
    """The tests that `check` ran, read together.

    Attributes
    ----------
    tests : mapping of str to TestResult
        Keyed by the name of the function that runs each one.
    lags : int
        How far back the portmanteau and ARCH tests looked.
    resolution : int
        That of the wavelet test.
    """

    tests: Mapping[str, TestResult]
    lags: int
    resolution: int
    _residuals: Residuals = field(repr=False)
    _echo: bool = field(repr=False)

    def _rejected(self, *names: str) -> list[bool]:
        return [self.tests[name].rejected for name in names if name in self.tests]

    @property
    def arch_effects(self) -> bool:
        """Whether an ARCH test rejects, and not only because the values are autocorrelated."""
        return any(self._rejected(*_ARCH_TESTS)) and not self._echo

    @property
    def wrong_law(self) -> bool:
        """Whether Jarque-Bera or Shapiro-Wilk rejects the law."""
        return any(self._rejected("jarque_bera", "shapiro_wilk"))

    @property
    def trusted(self) -> tuple[str, ...]:
        """The tests of autocorrelation whose p-values hold here."""
        valid = PORTMANTEAUS[1:] if self.arch_effects else PORTMANTEAUS
        return tuple(name for name in valid if name in self.tests)

    @property
    def autocorrelated(self) -> bool | None:
        """What the trusted tests say. None when they disagree, and none is decisive."""
        if any(self.tests[name].p_value < _DECISIVE for name in self.trusted):
            return True
        votes = self._rejected(*self.trusted)
        return votes[0] if len(set(votes)) == 1 else None

    @property
    def status(self) -> Literal["passed", "mixed", "failed"]:
        """ "failed" if what the model should explain is still there, "mixed" on any other doubt."""
        clusters = self.arch_effects and all(self._rejected(*_ARCH_TESTS))
        if clusters if self._residuals.kind == "volatility" else self.autocorrelated:
            return "failed"
        doubts = [self.autocorrelated is not False, self.arch_effects, self.wrong_law]
        return "mixed" if any([*doubts, self._biased, self._lopsided]) else "passed"

    @property
    def _biased(self) -> bool:
        return self._residuals.kind != "raw" and self.tests["zero_mean"].rejected

    @property
    def _lopsided(self) -> bool:
        return self._residuals.kind == "volatility" and self.tests["sign_bias"].rejected

    @property
    def trust(self) -> str:
        """Which of the tests of autocorrelation to believe, and why."""
        if not self.arch_effects:
            return "There is no sign of ARCH effects, so Ljung-Box is as valid as the other two."
        text = (
            "There are ARCH effects, under which Ljung-Box rejects true models far too often. "
            "Trust the Francq-Roy-Zakoian and wavelet tests."
        )
        if any(self._rejected("ljung_box")) and self.autocorrelated is False:
            text += " Here Ljung-Box alone objects: take it as a false alarm."
        return text

    @property
    def verdict(self) -> str:
        """What is left in the residuals, in a sentence or two."""
        noun = self._residuals.noun
        first = {
            True: f"The {noun} are autocorrelated.",
            False: f"The {noun} show no autocorrelation.",
            None: f"The tests disagree on whether the {noun} are autocorrelated.",
        }[self.autocorrelated]
        faults = {
            "their size comes in clusters": self.arch_effects,
            "their size depends on the shock before": self._lopsided,
            "their mean is not zero": self._biased,
            f"they do not follow the {self._residuals.law.label} law": self.wrong_law,
        }
        others = [fault for fault, is_present in faults.items() if is_present]
        if not others:
            return f"{first} No other check objects." if self.autocorrelated is False else first
        return f"{first} {'But' if self.autocorrelated is False else 'Also,'} {listing(others)}."

    def _missing_term(self) -> str:
        residuals = self._residuals
        if residuals.kind == "raw":
            return "Fit a Box-Jenkins model to use the autocorrelation."
        period = residuals.period if residuals.period > 1 else usual_period(residuals.series.index)
        table = correlogram(residuals, min(max(self.lags, period), residuals.spaced.size // 2))
        if table["acf"].iloc[0] > 0.9:
            return "The residuals wander like the series itself: take a difference."
        lag = int(np.argmax(table["acf"].abs() / table["robust_band"])) + 1
        strongest = f"The strongest autocorrelation is at lag {lag}"
        if period > 1 and lag % period == 0:
            return f"{strongest}: add a seasonal AR or MA term, or a seasonal difference."
        if lag <= 5:
            return f"{strongest}: add AR or MA terms to the mean, up to that lag."
        return (
            f"{strongest}. If that is the length of a season, model it; if not, it may be chance."
        )

    @property
    def advice(self) -> tuple[str, ...]:
        """What to try next, most pressing first."""
        kind, normal = self._residuals.kind, isinstance(self._residuals.law, Normal)
        steps = [] if self.autocorrelated is False else [self._missing_term()]
        if self._biased:
            steps.append(
                "The mean is off: estimate it, or add a risk premium."
                if kind == "volatility"
                else "Add a mean or a drift, or difference once more."
            )
        if self.arch_effects:
            steps.append(
                {
                    "raw": "Fit a GARCH model: the volatility moves.",
                    "mean": "The bands assume a constant variance, so they are too narrow in rough "
                    "times and too wide in calm ones. For risk, use a GARCH model.",
                    "volatility": "Add a shock lag, or try another variance equation.",
                }[kind]
            )
        if self._lopsided:
            steps.append(
                "Try another variance equation: GJR, EGARCH and APARCH each tell falls from "
                "rises in their own way."
            )
        if self.wrong_law and kind == "mean":
            steps.append("Use bootstrap bands, which do not assume the normal law.")
        elif self.wrong_law and kind == "volatility":
            other = "a Student or skewed law" if normal else "another law"
            steps.append(f"Try {other}, or measure risk by filtered historical simulation.")
        return tuple(steps)


def _clusters_remain(residuals: Residuals, lags: int) -> bool:
    """Autocorrelated values have autocorrelated squares, so test what an autoregression leaves."""
    x, lags = residuals.spaced, min(lags, residuals.values.size // 4)
    past = basis(lagged(x, range(1, lags + 1))[:, lags:])
    left = np.where(residuals.series.notna()[lags:], x[lags:] - x[lags:] @ past.T @ past, np.nan)
    try:
        return mcleod_li(left, lags).rejected
    except InputError:  # too few are left to tell
        return False


def check(subject: Subject, lags: int | None = None, resolution: int | None = None) -> Checkup:
    """Run every test of the residuals, and read them together.

    A test that needs more lags than it is given is left out.

    Parameters
    ----------
    subject : fit, Series or array
        A fitted model, whose standardised residuals are taken, or the values of a series in any
        unit, oldest first. Missing values are gaps.
    lags : int, optional
        How many periods to look back: at most 400, and half of the sample. By default 12 or two
        seasons, within a quarter of the sample, but at least two more than the AR and MA terms.
    resolution : int, optional
        That of the wavelet test, from 1 to 6. By default 2, or 1 for fewer than 20 values.

    Returns
    -------
    Checkup
        The tests, a verdict, and what to try next.

    Raises
    ------
    InputError
        If there are fewer than 10 values, they all have one size, or they are too few for `lags` or
        `resolution`.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=200)
    >>> checkup = diagnostics.check(noise.cumsum())
    >>> checkup.status, checkup.autocorrelated
    ('failed', True)
    """
    residuals = residuals_of(subject, "A check of the residuals")
    lags = residuals.lags(lags)
    if resolution is None:
        resolution = 2 if residuals.values.size >= needs(2) else 1
    tests = {"zero_mean": zero_mean(residuals)}
    if lags > residuals.mean_terms:
        tests["box_pierce"] = box_pierce(residuals, lags)
        tests["ljung_box"] = ljung_box(residuals, lags)
    tests["weak_portmanteau"] = weak_portmanteau(residuals, lags)
    tests["wavelet_test"] = wavelet_test(residuals, resolution)
    if lags > residuals.variance_terms:
        tests["mcleod_li"] = mcleod_li(residuals, lags)
    tests["arch_lm"] = arch_lm(residuals, min(lags, residuals.values.size // 4))
    tests |= {test.__name__: test(residuals) for test in (sign_bias, jarque_bera, shapiro_wilk)}
    flagged = [name for name in _ARCH_TESTS if name in tests and tests[name].rejected]
    correlated = tests["weak_portmanteau"].rejected
    echo = bool(flagged) and correlated and not _clusters_remain(residuals, lags)
    if echo:
        doubt = "It rejects, but only because the values themselves are autocorrelated."
        tests |= {name: replace(tests[name], verdict=doubt) for name in flagged}
    checkup = Checkup(tests, lags, resolution, residuals, echo)
    for name in {"box_pierce", "ljung_box"} & set(tests):
        if checkup.arch_effects and tests[name].rejected:
            doubt = "It rejects, but its p-value does not hold under ARCH effects."
            tests[name] = replace(tests[name], verdict=doubt)
    return checkup
