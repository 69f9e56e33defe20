"""The sidebar that picks a series and specifies a GARCH model."""

import streamlit as st

from core.data import Dataset
from core.garch import Garch, GarchFit
from core.present import volatility
from core.present.choices import DEFAULT_MODEL, IN_MEAN_LABELS, LAWS, VARIANTS
from pages.runtime import jobs, state
from pages.widgets import blocks

_MOST_LAGS = 5


def _lags(labels: dict[str, str], helps: tuple[str, str], lowest: int) -> tuple[int, int]:
    """Two orders, from the label of each setting. Both start at `lowest`, the first one's least."""
    first, second = (
        column.number_input(labels[key], low, _MOST_LAGS, lowest, **state.kept(key), help=text)
        for column, key, text, low in zip(st.columns(2), labels, helps, (lowest, 0), strict=True)
    )
    return first, second


def pick_series() -> Dataset:
    """One series, on its own dates. The choice is shared by the pages on one series."""
    dataset = state.dataset()
    name = st.selectbox(
        "Series",
        dataset.names,
        **state.kept(state.key("series", *dataset.names)),
        help="It is modelled on its own full history.",
    )
    return state.remember(("series", dataset, name), lambda: dataset.select(name))


def pick_horizon(unit: str, usual: int, key: str) -> int:
    label = f"{unit.capitalize()}s ahead"
    return st.slider(label, 1, 250, usual, **state.kept(key), help="How far to forecast.")


def fitted(series: Dataset, model: Garch) -> GarchFit:
    name = ("fit", state.dataset(), series.names[0], model)
    return jobs.result(name, "Fitting the model", lambda _: volatility.fitted(series, model))


def adopt(model: Garch) -> None:
    """Set the pickers to this variance equation, law and AR order."""
    state.preset(
        {"model_variance": model.variance, "model_law": model.law, "model_ar_lags": model.arma[0]}
    )


def pick_model() -> Garch:
    variance = st.selectbox(
        "Variance equation",
        list(VARIANTS),
        list(VARIANTS).index(DEFAULT_MODEL.variance),
        lambda name: VARIANTS[name].label,
        **state.kept("model_variance"),
        help="GJR, EGARCH, QGARCH and APARCH let falls and rises act differently.",
    )
    law = st.selectbox(
        "Law of the shocks",
        list(LAWS),
        list(LAWS).index(DEFAULT_MODEL.law),
        lambda name: LAWS[name].label[0].upper() + LAWS[name].label[1:],
        **state.kept("model_law"),
        help="Student and GED allow heavy tails. The skewed laws allow one tail to be longer.",
    )
    with st.expander("More settings"):
        order, decay = (1, 1), DEFAULT_MODEL.decay
        if variance == "ewma":
            decay = st.number_input(
                "Decay",
                0.5,
                0.999,
                0.94,
                0.01,
                "%g",
                **state.kept("model_decay"),
                help="The weight kept by past variance. RiskMetrics uses 0.94 for daily data.",
            )
            if st.toggle(
                "Estimate the decay",
                **state.kept("model_free_decay"),
                help="By maximum likelihood.",
            ):
                decay = None
        else:
            helps = (
                "p: how many past shocks enter the variance.",
                "q: how many past variances. With 0, GARCH is ARCH.",
            )
            labels = {"model_shock_lags": "Shock lags", "model_variance_lags": "Variance lags"}
            order = _lags(labels, helps, 1)
        constant = st.toggle(
            "Estimate the mean",
            True,
            **state.kept("model_constant"),
            help="When off, the mean return is zero.",
        )
        labels = {"model_ar_lags": "AR lags", "model_ma_lags": "MA lags"}
        arma = _lags(labels, ("Past returns in the mean.", "Past shocks in the mean."), 0)
        in_mean = blocks.option(
            "Risk premium in the mean",
            {"none": "none"} | IN_MEAN_LABELS,
            "GARCH-in-mean: the expected return moves with this measure of risk.",
            "model_in_mean",
        )
        start = blocks.option(
            "Start-up",
            {"backcast": "Backcast", "sample": "Sample"},
            "The variance before the first return: from the first 75 returns, or from all.",
            "model_start",
        )
    model = Garch(
        variance,
        law,
        order=order,
        mean="constant" if constant else "zero",
        arma=arma,
        in_mean=None if in_mean == "none" else in_mean,
        start=start,
        decay=decay,
    )
    state.choose_model(model)
    return model
