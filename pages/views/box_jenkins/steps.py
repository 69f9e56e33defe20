"""The steps before a model is estimated: transform, test for stationarity, identify."""

import pandas as pd
import streamlit as st

from core import arima, charts, diagnostics
from core._format import count, listing, number, percent
from core._types import Progress
from pages.runtime import jobs, navigation, state
from pages.views import diagnostics as diagnostic_views
from pages.views.box_jenkins.settings import CRITERIA, Study, adopt
from pages.widgets import blocks

_DIFFERENCES = ("none", "one", "two")


def _treatment(model: arima.Arima) -> str:
    d, seasonal_d, power = model.order[1], model._seasonal[1], model.box_cox
    done = [
        *["logarithms" if power == 0 else f"the Box-Cox power {power}"] * (power is not None),
        *[count(d, "difference")] * bool(d),
        *[count(seasonal_d, "seasonal difference")] * bool(seasonal_d),
        *["removing a linear trend"] * (model._sloped),
    ]
    return f"after {listing(done)}" if done else "as it is"


def _power(study: Study) -> None:
    target = study.target
    if (target.values <= 0).any():
        blocks.caption("Some values are not positive, so no logarithm or Box-Cox power applies.")
        return
    found = jobs.result(
        ("box_cox", target.key),
        "Comparing powers",
        lambda _: arima.suggest_box_cox(target.values, target.period),
    )
    named = {1.0: " (no transformation)", 0.0: " (the logarithm)", 0.5: " (the square root)"}
    low, high = found.interval
    text = (
        f"The suggested power is {found.power:g}{named.get(found.power, '')}. The likeliest is "
        f"{found.estimate:g}, with a 95% interval from {low:g} to {high:g}."
    )
    if target.kind == "prices":
        text += " For prices the automatic choice is the logarithm, whose differences are returns."
    blocks.sentence(text)
    blocks.chart(
        charts.box_cox_profile(found, blocks.color(target.name)), "Likelihood of each power"
    )


def _variances(study: Study) -> None:
    target = study.target
    table = arima.variance_table(target.values, target.period, study.fit.model.box_cox)
    blocks.caption("Difference while it lowers the variance. One difference too many raises it.")
    shown = pd.DataFrame(
        {
            "Differences": [_DIFFERENCES[d].capitalize() for d in table["d"]],
            "Seasonal": [_DIFFERENCES[d].capitalize() for d in table["seasonal_d"]],
            "Variance": table["variance"].map(number)
            + (table["variance"] == table["variance"].min()).map({True: " (lowest)", False: ""}),
        }
    )
    shown = shown if target.period > 1 else shown.drop(columns="Seasonal")
    blocks.table(shown.set_index("Differences"), "variances", table)


def _decomposition(study: Study, scheme: str) -> None:
    target = study.target
    with st.container(horizontal=True):
        method = blocks.choice(
            "Method",
            ["STL", "Classical"],
            "arima_method",
            "STL lets the season change slowly. The classical one holds it fixed.",
        )
        schemes = ["Additive", "Multiplicative"]
        scheme = blocks.choice(
            "Scheme",
            schemes,
            state.key("arima_scheme", target.key),
            "Whether the season adds to the trend or multiplies it. Buys-Ballot sets the default.",
            schemes.index(scheme),
        )
    parts = arima.decompose(target.values, target.period, method.lower(), scheme.lower())
    blocks.caption(
        f"The season explains {percent(parts.strength, 0)} of the variance around the trend."
    )
    blocks.chart(
        charts.decomposition(parts, blocks.color(target.name)), "Trend, season and remainder"
    )
    blocks.download(parts.table, "decomposition")


def transform(study: Study) -> None:
    target, model = study.target, study.fit.model
    values, period, result = target.values, target.period, study.transformed()
    blocks.sentence(
        "An ARMA model needs a steady mean and variance. This one is fitted to the series "
        f"{_treatment(model)}."
    )
    returns = target.kind == "returns"
    for column, shown, title in zip(
        st.columns(2), (values, result), (target.title, "Transformed"), strict=True
    ):
        with column:
            figure = charts.lines(
                shown.to_frame(), title, percent=returns, among=state.source().names
            )
            blocks.chart(figure.update_layout(showlegend=False, height=280), title)
    blocks.download(result.to_frame("transformed"), "transformed")
    left, right = st.columns(2)
    with left, navigation.explained():
        blocks.heading("Which power?")
        _power(study)
    with right, navigation.explained():
        blocks.heading("How many differences?")
        _variances(study)
    blocks.heading("Trend and season")
    scaled = arima.transform(values, box_cox=model.box_cox)
    tests, scheme = (
        [
            diagnostics.trend_test(scaled, period if values.count() > 3 * period else 1),
            diagnostics.difference_sign(scaled),
        ],
        "Additive",
    )
    if period > 1:
        with navigation.explained():
            tests += [
                diagnostics.seasonality_test(scaled, period),
                diagnostics.buys_ballot(values, period),
            ]
            scheme = "Multiplicative" if tests[-1].rejected and values.min() > 0 else scheme
    blocks.tests(tests, "trend_tests")
    if period > 1:
        _decomposition(study, scheme)
    else:
        blocks.caption("Give the length of a season in the sidebar to test it and to split it off.")


def stationarity(study: Study) -> None:
    target, model = study.target, study.fit.model
    stages = {"Before differencing": arima.transform(target.values, box_cox=model.box_cox)}
    if model._differences:
        stages["After differencing"] = study.transformed()

    def work(progress: Progress) -> dict[str, tuple[diagnostics.Stationarity, str]]:
        found = {}
        for stage, series in stages.items():
            result = diagnostics.stationarity(series)
            found[stage] = result, result.verdict
            progress(len(found), len(stages))
        return found

    name = ("stationarity", target.key, _treatment(model))
    found = jobs.result(name, "Testing for unit roots", work)
    for stage, (result, verdict) in found.items():
        fine = result.conclusion == "stationary" or (
            result.conclusion == "trend-stationary" and model._sloped
        )
        last = stage == list(found)[-1]
        status = "passed" if fine else "failed" if last and result.clear else None
        blocks.outcome(status, f"{stage}. {verdict}" if len(found) > 1 else verdict)
    stage = next(iter(found))
    if len(found) > 1:
        stage = blocks.choice(
            "Show the tests", list(found), "arima_stage", "Which series the table is for."
        )
    blocks.caption(
        "ADF, Phillips-Perron and Zivot-Andrews assume a unit root until shown otherwise; KPSS "
        "assumes stationarity. A p-value below 0.05 rejects the assumption."
    )
    blocks.tests(found[stage][0].tests, "unit_root_tests")


def _corner(series: pd.Series) -> None:
    most = min(5, (series.count() // 4 - 1) // 2)
    found = arima.corner(series, most, most)
    orders = listing([f"ARMA({p},{q})" for p, q in found.orders[:3]])
    blocks.sentence(
        (f"The corner points to {orders}." if orders else f"There is no corner up to order {most}.")
        + " A star marks a determinant that is not zero. The orders are at the top left corner of "
        "a block with no stars. Seasonal terms do not show here."
    )
    shown = found.table.map(lambda t: f"{t:.1f}" + " *" * bool(abs(t) >= found.limit))
    shown = shown.rename(index="p = {}".format, columns="q = {}".format).rename_axis(
        index="Order", columns=None
    )
    blocks.table(shown, "corner", found.table)


def _candidates(study: Study) -> None:
    target, model, criterion = study.target, study.fit.model, study.criterion
    with st.container(horizontal=True):
        search = blocks.choice(
            "Search",
            ["Stepwise", "Exhaustive"],
            "arima_search",
            "Stepwise tries the neighbours of the best model so far. Exhaustive tries all.",
        )
        most = st.number_input(
            "Largest p and q",
            1,
            8,
            5,
            **state.kept("arima_most"),
            width=160,
            help="The seasonal orders go up to 2, or to 1 for a season of over 12.",
        )
    found = jobs.run(
        ("arima_candidates", target.key, _treatment(model), criterion, search, most),
        "Fitting the candidates",
        lambda progress: arima.select(
            target.values,
            period=target.period,
            max_p=most,
            max_q=most,
            d=model.order[1],
            seasonal_d=model._seasonal[1],
            trend="drift" if model._sloped else None,
            box_cox=model.box_cox,
            criterion=criterion,
            stepwise=search == "Stepwise",
            progress=progress,
        ),
        button=None if search == "Stepwise" else "Fit every candidate",
    )
    if found is None:
        return
    table, best, name = found.table, found.best.model, CRITERIA[criterion]
    blocks.sentence(
        f"By {name}, the best of {count(len(table), 'candidate')} with these differences is "
        f"{best.label}."
    )
    st.button(
        "Use the best model",
        on_click=adopt,
        args=(target, best),
        disabled=best == model,
        help="Set the sidebar to it.",
    )
    shown = pd.DataFrame(
        {"Model": table["model"]}
        | {title: table[key].map("{:,.1f}".format) for key, title in CRITERIA.items()}
    )
    shown = shown.assign(Notes=table["notes"]) if table["notes"].any() else shown
    blocks.table(shown.rename_axis("Rank"), "candidates", table)


def identify(study: Study) -> None:
    series = study.transformed()
    blocks.sentence(
        f"These are for the series {_treatment(study.fit.model)}. Autocorrelations that stop after "
        "lag q point to MA(q), and partial ones that stop after lag p to AR(p). On financial data, "
        "go by the band that allows for GARCH effects."
    )
    lags = min(max(24, 3 * study.target.period), series.count() // 3)
    diagnostic_views.correlograms(series, lags, blocks.color(study.target.name), "series")
    blocks.heading("The corner method")
    with navigation.explained():
        _corner(series)
    blocks.heading("Candidates")
    _candidates(study)
