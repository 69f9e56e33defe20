"""The sidebar of the Box-Jenkins page, and the fit that it leads to."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core import arima
from core._calendar import frequency
from core.data import Dataset
from core.diagnostics._trend import MAX_PERIOD
from core.present import box_jenkins
from core.present import one_series as _series
from core.present.request import MAX_WINDOW
from core.report.sections import BoxJenkins
from pages.runtime import jobs, state, workspace

CRITERIA = {"bic": "BIC", "aicc": "AICc", "aic": "AIC", "hq": "HQ"}
_SCALES = ("None", "Logarithm", "Box-Cox")


@dataclass(frozen=True, eq=False)
class Target:
    """The values to model. `kind` is "prices", "returns" or "levels"; `key` stands for them all."""

    values: pd.Series
    kind: str
    period: int
    key: tuple[Hashable, ...]
    cut: bool

    @property
    def name(self) -> str:
        return str(self.values.name)

    @property
    def title(self) -> str:
        return _series.TITLES[self.kind]

    @property
    def unit(self) -> str:
        return frequency(self.values.index).unit

    @property
    def warnings(self) -> list[str]:
        return [f"Only the latest {MAX_WINDOW:,} observations are used."] * self.cut


@dataclass(frozen=True, eq=False)
class Study:
    target: Target
    fit: arima.ArimaFit
    criterion: str
    automatic: bool

    @property
    def warnings(self) -> list[str]:
        return [*self.fit.warnings, *self.target.warnings]

    def transformed(self) -> pd.Series:
        model = self.fit.model
        return arima.transform(
            self.target.values,
            box_cox=model.box_cox,
            d=model.order[1],
            seasonal_d=model._seasonal[1],
            period=self.target.period,
            detrend=model._sloped,
        )


def target_of(series: Dataset, kind: str | None = None, period: int | None = None) -> Target:
    name, kind = series.names[0], kind or series.kind
    values = _series.modelled(series, kind)
    period = period or box_jenkins.usual_season(series)
    key = (state.dataset(), name, kind, period)
    return Target(values.iloc[-MAX_WINDOW:], kind, period, key, len(values) > MAX_WINDOW)


def pick_target(series: Dataset) -> Target:
    kind: str = series.kind
    if kind == "prices":
        kind = st.radio(
            "Model the",
            ["prices", "returns"],
            format_func=str.capitalize,
            horizontal=True,
            **state.kept("arima_kind"),
            help="Prices are forecast on their own scale. Returns are simple returns.",
        )
    rhythm = frequency(series.values.index)
    period = st.number_input(
        f"Season, in {rhythm.unit}s",
        1,
        MAX_PERIOD,
        box_jenkins.usual_season(series),
        **state.kept(state.key("arima_period", rhythm)),
        help="The length of a repeating pattern, such as 12 for months. With 1 there is none.",
    )
    return target_of(series, kind, period)


def automatic(target: Target, criterion: str = "bic") -> arima.Selection:
    return jobs.result(
        ("arima_automatic", target.key, criterion),
        "Choosing a model",
        lambda progress: box_jenkins.automatic(
            target.values, target.kind, target.period, criterion, progress
        ),
        jobs.warm_the_rest,
    )


def _key(target: Target, name: str) -> str:
    return state.key(f"arima_{name}", target.key)


def _trend_key(target: Target, differences: int) -> str:
    return _key(target, f"trend{min(differences, 2)}")


def adopt(target: Target, model: arima.Arima) -> None:
    """Go over to choosing by hand, starting from this model."""
    power = model.box_cox
    chosen: dict[str, Any] = dict(zip("pdqPDQ", (*model.order, *model._seasonal), strict=False))
    chosen |= {"scale": _SCALES[0 if power is None else 1 + bool(power)], "power": power or 0.5}
    state.preset({_key(target, name): value for name, value in chosen.items()})
    state.preset(
        {_trend_key(target, model._differences): model.trend, _key(target, "automatic"): False}
    )


def _orders(target: Target, letters: str, limits: tuple[int, ...]) -> tuple[int, int, int]:
    meanings = ("past values (AR)", "differences", "past shocks (MA)")
    first, second, third = (
        int(
            column.selectbox(
                letter,
                range(most + 1),
                **state.kept(_key(target, letter)),
                help=f"The number of {'seasonal ' * letter.isupper()}{meaning}.",
            )
        )
        for column, letter, most, meaning in zip(
            st.columns(3, gap="xsmall"), letters, limits, meanings, strict=True
        )
    )
    return first, second, third


def _by_hand(target: Target) -> arima.Arima:
    scale = st.selectbox(
        "Transformation",
        _SCALES,
        **state.kept(_key(target, "scale")),
        help="It steadies swings that grow with the level. Step 1 suggests one.",
    )
    power = None if scale == "None" else 0.0
    if scale == "Box-Cox":
        power = st.number_input(
            "Power",
            -2.0,
            2.0,
            step=0.05,
            format="%g",
            **state.kept(_key(target, "power")),
            help="1 changes nothing, 0.5 is a square root and 0 is the logarithm.",
        )
    order = _orders(target, "pdq", (12, 2, 12))
    seasonal = _orders(target, "PDQ", (2, 1, 2)) if target.period > 1 else (0, 0, 0)
    differences = order[1] + seasonal[1]
    offered = {
        0: {"mean": "Mean", "drift": "Linear trend", "none": "None"},
        1: {"none": "None", "drift": "Drift"},
    }.get(differences, {"none": "None"})
    trend = st.selectbox(
        "Mean or trend",
        offered,
        format_func=offered.__getitem__,
        **state.kept(_trend_key(target, differences)),
        help="A difference removes a mean and turns a trend into a drift. Two remove both.",
    )
    return arima.Arima(order, (*seasonal, target.period), trend=trend, box_cox=power)


def _fitted(target: Target, model: arima.Arima) -> arima.ArimaFit:
    name = ("arima_fit", target.key, model)
    return jobs.result(
        name, "Fitting the model", lambda _: model.fit(target.values), jobs.warm_the_rest
    )


def pick_study(target: Target, controls: DeltaGenerator) -> Study:
    def take_over() -> None:
        last = st.session_state.get("arima_study")
        if not state.value(_key(target, "automatic")) and last and last.target.key == target.key:
            adopt(target, last.fit.model)

    with controls:
        state.preset({_key(target, "automatic"): True}, overwrite=False)
        auto = st.toggle(
            "Choose automatically",
            on_change=take_over,
            **state.kept(_key(target, "automatic")),
            help="Turn it off to set the transformation, differences and orders yourself.",
        )
        model = None if auto else _by_hand(target)
        criterion = st.selectbox(
            "Rank models by",
            CRITERIA,
            format_func=CRITERIA.__getitem__,
            **state.kept("arima_criterion"),
            help="BIC charges most for each term. On returns, the others tend to fit noise.",
        )
    fit = automatic(target, criterion).best if model is None else _fitted(target, model)
    study = st.session_state["arima_study"] = Study(target, fit, criterion, auto)
    return study


def current_study(series: Dataset) -> Study:
    """The Box-Jenkins page's model of this series, or else the automatic one."""
    target = target_of(series)
    chosen: Study | None = st.session_state.get("arima_study")
    if chosen and chosen.target.key[:2] == target.key[:2]:
        return chosen
    saved = workspace.report_section("box-jenkins")
    if not chosen and isinstance(saved, BoxJenkins) and saved.model and saved.series == target.name:
        target = target_of(series, saved.kind)
        return Study(target, _fitted(target, saved.model), "bic", False)
    return Study(target, automatic(target).best, "bic", True)
