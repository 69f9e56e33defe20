"""The sidebar of the Box-Jenkins page, and the fit that it leads to."""

from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core import arima
from core.data import Dataset
from core.present.box_jenkins_study import CRITERIA, Study, Target, rhythm_of, usual_season
from core.present.choices import ESTIMATORS, MAX_PERIOD
from core.report.sections import BoxJenkins
from pages.runtime import jobs, state, workspace
from pages.widgets import blocks

_SCALES = {"none": "None", "logarithm": "Logarithm", "box_cox": "Box-Cox"}


def target_of(series: Dataset, kind: str | None = None, period: int | None = None) -> Target:
    return Target.of(series, kind, period, state.dataset(), state.source().names)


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
    rhythm = rhythm_of(series)
    period = st.number_input(
        f"Season, in {rhythm.unit}s",
        1,
        MAX_PERIOD,
        usual_season(series),
        **state.kept(state.key("arima_period", rhythm)),
        help="The length of a repeating pattern, such as 12 for months. With 1 there is none.",
    )
    return target_of(series, kind, period)


def automatic(target: Target, criterion: str = "bic") -> arima.Selection:
    return jobs.result(
        ("arima_automatic", target.key, criterion),
        "Choosing a model",
        lambda progress: target.select(criterion, progress),
    )


def is_exercise() -> bool:
    return bool(state.value("arima_exercise"))


def _key(target: Target, name: str) -> str:
    """An exercise has its own, since those set by hand start from the automatic choice."""
    return state.key(
        f"{'exercise' if is_exercise() else 'arima'}_{name}", target.key[:4]
    )  # whatever its regressors


def _trend_key(target: Target, differences: int) -> str:
    return _key(target, f"trend{min(differences, 2)}")


def adopt(target: Target, model: arima.Arima) -> None:
    """Go over to choosing by hand, starting from this model."""
    power, seasonal = model.box_cox, model.seasonal or (0, 0, 0)
    scale = "none" if power is None else "box_cox" if power else "logarithm"
    chosen: dict[str, Any] = dict(zip("pdqPDQ", (*model.order, *seasonal), strict=False))
    chosen |= {"scale": scale, "power": power or 0.5}
    state.preset({_key(target, name): value for name, value in chosen.items()})
    trend_key = _trend_key(target, model.order[1] + seasonal[1])
    state.preset({trend_key: model.trend, _key(target, "automatic"): False})


def _orders(target: Target, letters: str, limits: tuple[int, ...]) -> tuple[int, int, int]:
    meanings = ["past values (AR)", "differences", "past shocks (MA)"]
    if letters.isupper():
        meanings = [f"seasonal {meaning}" for meaning in meanings]
    columns = st.columns(3, gap="xsmall")
    first, second, third = (
        column.selectbox(
            letter,
            range(most + 1),
            **state.kept(_key(target, letter)),
            help=f"The number of {meaning}.",
        )
        for column, letter, most, meaning in zip(columns, letters, limits, meanings, strict=True)
    )
    return first, second, third


def _by_hand(target: Target) -> arima.Arima:
    scale = blocks.option(
        "Transformation",
        _SCALES,
        "It steadies swings that grow with the level. Step 1 suggests one.",
        _key(target, "scale"),
    )
    power = None if scale == "none" else 0.0
    if scale == "box_cox":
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
    trend = blocks.option(
        "Mean or trend",
        offered,
        "A difference removes a mean and turns a trend into a drift. Two remove both.",
        _trend_key(target, differences),
    )
    return arima.Arima(order, (*seasonal, target.period), trend=trend, box_cox=power)


def _fitted(target: Target, model: arima.Arima, method: str = "ml") -> arima.ArimaFit:
    name = ("arima_fit", target.key, model, method)
    return jobs.result(
        name,
        "Fitting the model",
        lambda _: model.fit(target.values, method, x=target.x),
    )


def pick_study(target: Target, controls: DeltaGenerator) -> Study:
    def take_over() -> None:
        last = st.session_state.get("arima_study")
        if not state.value(_key(target, "automatic")) and last and last.target.key == target.key:
            adopt(target, last.fit.model)

    with controls:
        auto = False
        if not st.toggle(
            "Exercise",
            **state.kept("arima_exercise"),
            help="The answer is hidden. Find a model yourself, and then see how it compares.",
        ):
            state.preset({_key(target, "automatic"): True}, overwrite=False)
            auto = st.toggle(
                "Choose automatically",
                on_change=take_over,
                **state.kept(_key(target, "automatic")),
                help="Turn it off to set the transformation, differences and orders yourself.",
            )
        model = None if auto else _by_hand(target)
        criterion = blocks.option(
            "Rank models by",
            CRITERIA,
            "BIC charges most for each term. On returns, the others tend to fit noise.",
            "arima_criterion",
        )
        method = blocks.option(
            "Estimate by",
            {name: title.removeprefix("the ") for name, title in ESTIMATORS.items()},
            "Likelihood is the most precise, and chooses the automatic model. Least squares takes "
            "the first values as given. Yule-Walker is for AR terms alone.",
            "arima_estimator",
        )
    if model:
        study = Study(target, _fitted(target, model, method), criterion)
    else:
        selection = automatic(target, criterion)
        study = Study(target, selection.best, criterion, True, selection)
        if method != "ml" and not selection.best._is_exact:
            study = Study(target, _fitted(target, selection.best.model, method), criterion, True)
    st.session_state["arima_study"] = study
    return study


def current_study(series: Dataset) -> Study:
    """The Box-Jenkins page's model of this series, or else the automatic one."""
    target = target_of(series)
    chosen: Study | None = st.session_state.get("arima_study")
    saved = workspace.report_section("box-jenkins")  # read in any case, so that a link carries it
    if chosen and chosen.target.key[:2] == target.key[:2]:
        return chosen
    if not chosen and isinstance(saved, BoxJenkins) and saved.model and saved.series == target.name:
        target = target_of(series, saved.kind).with_terms(saved.terms, {}, state.dataset())
        return Study(target, _fitted(target, saved.model, saved.method))
    return Study(target, automatic(target).best, automatic=True)
