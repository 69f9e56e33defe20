"""The fitted model: its headline, estimates, validation and forecast."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from core import charts
from core._format import count, label, number, percent
from core._notices import Notice
from core.present.blocks import Metric
from core.present.tables import forecast_table, parameter_table
from core.report.sections import BoxJenkins
from pages.runtime import jobs, state
from pages.views import diagnostics as diagnostic_views
from pages.views.box_jenkins.settings import CRITERIA, Study
from pages.widgets import blocks


def _amount(study: Study, value: float) -> str:
    return percent(value) if study.target.kind == "returns" else number(value, 5)


def _usual_horizon(study: Study) -> int:
    target = study.target
    usual = max(target.period, 20 if target.unit == "day" else 12)
    return max(min(usual, int(target.values.count()) // 4), 1)


def _settings(study: Study) -> tuple[int, bool]:
    """The horizon and the kind of bands.

    They are set on the forecast step, and hold for the page.
    """
    horizon = state.value(state.key("arima_horizon", study.target.name), _usual_horizon(study))
    return horizon, state.value("arima_bands") == "Bootstrap"


def _forecast(study: Study) -> pd.DataFrame:
    horizon, bootstrap = _settings(study)
    return state.remember(
        ("arima_forecast", study.fit, horizon, bootstrap),
        lambda: study.fit.forecast(horizon, bootstrap=bootstrap),
    )


def section(study: Study) -> BoxJenkins:
    return BoxJenkins(study.target.name, study.fit.model, study.target.kind, *_settings(study))


def answer(study: Study, notices: Sequence[Notice]) -> None:
    fit, target, table = study.fit, study.target, _forecast(study)
    checkup, past = diagnostic_views.checked(fit), fit.data.dropna()
    how = (
        f"the automatic choice by {CRITERIA[study.criterion]}" if study.automatic else "your model"
    )
    blocks.sentence(
        f"For {target.name}, {how} is {fit.model.label}. {fit.explain_forecast(len(table))}"
    )

    def ahead(steps: int) -> Metric:
        row = table.iloc[steps - 1]
        return Metric(
            f"{count(steps, target.unit)} ahead",
            _amount(study, row["median"]),
            f"95%: {_amount(study, row['lower_95'])} to {_amount(study, row['upper_95'])}",
            f"The median forecast for {label(row.name)}, and the band that should hold 95% of "
            "outcomes.",
        )

    left = {True: "autocorrelation left", None: "tests disagree", False: "no autocorrelation"}
    detail = left[checkup.autocorrelated]
    if checkup.autocorrelated is False and checkup.status != "passed":
        detail = "bands are only a guide"
    blocks.figures(
        [
            Metric(
                f"Latest {target.title.lower()}",
                _amount(study, past.iloc[-1]),
                label(past.index[-1]),
                "The last observation.",
            ),
            *map(ahead, sorted({1, len(table)})),
            Metric(
                "Validation", checkup.status.capitalize(), detail, f"{checkup.verdict} See step 5."
            ),
        ],
        notices,
    )


def estimate(study: Study) -> None:
    fit, color = study.fit, blocks.color(study.target.name)
    st.latex(fit.equation(latex=True))
    blocks.caption(
        f"B moves a series one period back. {count(fit.nobs, 'observation')}, log-likelihood "
        f"{fit.loglik:,.2f}, AIC {fit.aic:,.2f}, AICc {fit.aicc:,.2f}, BIC {fit.bic:,.2f}, HQ "
        f"{fit.hq:,.2f}. The p-values use the robust standard errors, which allow for GARCH "
        "effects."
    )
    blocks.table(parameter_table(fit.table), "coefficients", fit.table)
    left, right = st.columns(2)
    with left:
        blocks.heading("Inverse roots")
        if fit.roots.empty:
            blocks.caption("This model has no AR or MA terms, and so no roots.")
        else:
            blocks.caption("Inside the circle, the model is stationary and invertible.")
            blocks.chart(charts.roots(fit), "Inverse roots and the unit circle")
            blocks.download(fit.roots, "roots")
    with right:
        weights = fit.psi_weights(max(24, 3 * study.target.period + 1))
        blocks.heading("Psi weights")
        blocks.caption(
            "With a difference in the model, a shock lasts for good."
            if fit.model._differences
            else "With no difference in the model, a shock dies out."
        )
        blocks.chart(charts.psi_weights(weights, color), "Effect of a shock through time")
        blocks.download(weights.to_frame(), "psi_weights")


def validate(study: Study) -> None:
    fit = study.fit
    checkup, terms = diagnostic_views.checked(fit), fit.table["p_value"].dropna()
    last_lags = {
        f"{side}{order}"
        for side, order in zip(("ar", "ma", "sar", "sma"), fit.model._orders, strict=False)
    }
    idle = [name for name, p in terms.items() if p > 0.05 and name in last_lags]
    simpler = [
        f"The term {name} is not significant: try the model without it." for name in idle[:1]
    ]
    diagnostic_views.verdict(checkup, simpler)
    blocks.caption(checkup.trust)
    diagnostic_views.correlograms(fit, None, blocks.color(study.target.name), "residuals")
    blocks.tests(checkup.tests.values(), "residual_tests")
    if st.button(
        "See the residuals",
        icon=":material/arrow_forward:",
        help="Opens Diagnostics on this model.",
    ):
        diagnostic_views.open_on(diagnostic_views.BOX_JENKINS)


def _track_record(study: Study, horizon: int, bootstrap: bool) -> None:
    target, fit = study.target, study.fit
    slow = fit.data.isna().any() or fit.model._orders.period > 24 or (bootstrap and horizon > 100)
    found = jobs.run(
        ("arima_evaluation", fit, horizon, bootstrap),
        "Forecasting from past dates",
        lambda progress: fit.model.evaluate(
            target.values, horizon, bootstrap=bootstrap, progress=progress
        ),
        button="Try it on past dates" if slow else None,
    )
    if found is None:
        return
    blocks.sentence(found.verdict)
    easy = " For a series that returns to its mean, the random walk is easy to beat." * (
        not fit.model._differences
    )
    blocks.caption(
        "The coefficients were estimated again at each date, from earlier data only. The form of "
        f"the model was chosen on all the data, which flatters it a little.{easy}"
    )
    returns, table = target.kind == "returns", found.table
    blocks.chart(
        charts.forecast_errors(found, blocks.color(target.name), percent=returns),
        "Errors by horizon",
    )
    shown = pd.DataFrame(
        {
            f"{title}, {who}": table[prefix + name].map(
                lambda x, name=name: percent(x, 0) if name == "coverage" else _amount(study, x)
            )
            for name, title in (("mae", "MAE"), ("rmse", "RMSE"), ("coverage", "In the 95% band"))
            for prefix, who in (("", "model"), ("walk_", "random walk"))
        }
    )
    blocks.table(shown.rename_axis(f"{target.unit.capitalize()}s ahead"), "track_record", table)


def forecast(study: Study) -> None:
    target, fit, table = study.target, study.fit, _forecast(study)
    figure = charts.fan(
        fit.data, table, target.title, blocks.color(target.name), percent=target.kind == "returns"
    )
    blocks.chart(figure, "Forecast and its bands")
    if diagnostic_views.checked(fit).arch_effects:
        blocks.caption(
            "The volatility of this series moves, and these bands use its average. They are too "
            "narrow in rough times: for risk, see Value at Risk."
        )
    with st.container(horizontal=True, gap="large"):
        horizon = st.slider(
            f"{target.unit.capitalize()}s ahead",
            1,
            250,
            _usual_horizon(study),
            **state.kept(state.key("arima_horizon", target.name)),
            help="How far to forecast.",
        )
        bands = blocks.choice(
            "Bands",
            ["Normal", "Bootstrap"],
            "arima_bands",
            "Bootstrap bands resample the residuals, and so keep their tails and skew.",
        )
    blocks.table(forecast_table(table, lambda x: _amount(study, x)), "arima_forecast", table)
    blocks.heading("Would it have worked?")
    _track_record(study, horizon, bands == "Bootstrap")
