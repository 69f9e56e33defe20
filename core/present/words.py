"""The report's figures and sentences, shared by the dashboard and the files."""

import math

from .._calendar import frequency
from .._format import confidence, count, label, listing, percent
from ..garch import Filtered
from ..risk import Backtest, Leaderboard
from ..risk._interval import no_interval
from ..risk.methods._joint_base import RELINK, JointMethod
from .blocks import Metric
from .position_risk import PositionRisk


def volatility_figure(fit: Filtered) -> Metric:
    rhythm = frequency(fit.volatility.index)
    ahead = float(fit.forecast(1)["volatility"].iloc[0])
    explanation = (
        f"The standard deviation that the model expects for the next {rhythm.unit}'s return."
    )
    if not rhythm.periods_per_year:
        return Metric("Volatility", percent(ahead), "per period", explanation)
    yearly = percent(ahead * math.sqrt(rhythm.periods_per_year), 1)
    explanation += f" It is annualised with {rhythm.periods_per_year:,g} {rhythm.unit}s a year."
    return Metric(
        "Volatility, annualised", yearly, f"{percent(ahead)} a {rhythm.unit}", explanation
    )


def volatility_sentence(fit: Filtered) -> str:
    past, ahead = fit.volatility, float(fit.forecast(1)["volatility"].iloc[0])
    rank, unit = float((past < ahead).mean()), frequency(past.index).unit
    if past.max() < 1.1 * past.min():
        return "The model finds almost no change in volatility over time."
    mood = "high" if rank > 0.75 else "low" if rank < 0.25 else "ordinary"
    side, share = ("above", rank) if rank >= 0.5 else ("below", 1 - rank)
    others = f"every past {unit}" if share == 1 else f"{math.floor(100 * share)}% of past {unit}s"
    return f"Volatility is {mood}: the forecast is {side} that of {others}."


def figures(report: PositionRisk) -> list[Metric]:
    found, run, unit = report.estimate, report.backtest, report._unit
    span, tail = (
        f"{confidence(found.level)}, {count(found.horizon, unit)}",
        confidence(1 - found.level),
    )
    shown = [
        Metric(
            f"VaR ({span})",
            percent(found.var),
            report._money(found.var),
            f"Value at Risk: the loss that is exceeded {tail} of the time.",
        ),
        Metric(
            f"ES ({span})",
            percent(found.es),
            report._money(found.es),
            "Expected shortfall: the average loss when the VaR is exceeded.",
        ),
    ]
    if report.fit:
        volatility = volatility_figure(report.fit)
        if found._spec.time_of_day is not None:
            volatility = volatility._replace(detail=f"{percent(found.volatility)} in the next bar")
        shown.append(volatility)
    explanation = (
        f"How often the loss exceeded the one-{unit} VaR that this method would have given."
    )
    if run is None:
        return [*shown, Metric("Backtest", "None", "too little data", explanation)]
    detail = f"{count(run.breaches, 'breach', 'breaches')}, {run.expected_breaches:.3g} expected"
    return [
        *shown,
        Metric(backtest_label(report, "Backtest"), run.status.capitalize(), detail, explanation),
    ]


def backtest_label(report: PositionRisk, label: str) -> str:
    """A label that cannot pass the one-period backtest off as that of a longer horizon."""
    return label if report.estimate.horizon == 1 else f"{label}, 1-{report._unit} VaR"


def board_status(board: Leaderboard) -> str:
    """That of the recommended method. With none, it is "failed" only if they all are."""
    if board.recommended:
        return board.runs[board.recommended].status
    return "mixed" if board.closest or next(iter(board.runs.values()))._short else "failed"


def light_word(zone: str) -> str:
    return "Too few forecasts" if zone == "none" else zone.capitalize()


def contributors_sentence(report: PositionRisk) -> str:
    """Empty if there is one position, or if the VaR cannot be split."""
    shares = (report._components["var"] / report.estimate.var).sort_values(ascending=False)
    if len(shares) == 1 or shares.isna().any() or report.estimate.var <= 0:
        return ""
    main = shares[(shares.cumsum().shift(fill_value=0) < 0.6)].iloc[:3]
    parts = listing([f"{name} ({percent(part, 0)})" for name, part in main.items()])
    hedge = f", while {shares.index[-1]} lowers it" * bool(shares.iloc[-1] < -0.005)
    return (
        f"The largest {'parts of the VaR come' if len(main) > 1 else 'part of the VaR comes'} "
        f"from {parts}{hedge}."
    )


def method_sentence(report: PositionRisk) -> str:
    found, index = report.estimate, report.estimate.returns.index
    text = (
        f"{found.method.label}, estimated on {count(found.nobs, 'return')} from {label(index[0])} "
        f"to {label(index[-1])}."
    )
    if list(report.weights.values()) != [1.0] and not isinstance(found.method, JointMethod):
        text += (
            " These are the returns of the position itself, so a loss is negative whichever way "
            "it is held."
        )
    if found.paths:
        text += (
            f" The figures come from {found.paths:,} simulated paths (seed {report.seed}), which "
            f"leaves a standard error of {percent(found.simulation_error)} in the VaR."
        )
    return text


def interval_sentence(report: PositionRisk) -> str:
    if (span := report.interval()) is None:
        return no_interval(report.estimate.method)
    var, es = (" to ".join(map(percent, pair)) for pair in (span.var, span.es))
    return (
        f"If the method is right, the {confidence(span.confidence)} bootstrap interval is {var} "
        f"for the VaR, and {es} for the ES."
    )


def backtest_sentence(run: Backtest) -> str:
    index, step = run.forecasts.index, run._step
    sample = "all the returns" if run.expanding else f"the {run.window:,} returns"
    if not run.expanding and run._first_window < run.window:
        sample = f"up to {run.window:,} returns"
    refits = f", with a refit every {count(run.refit_every, run._unit)}" * (
        run.refit_every > run.horizon
    )
    relinks = (
        f" The dependence is refitted at most once in {count(RELINK, run._unit)}."
        * isinstance(run.method, JointMethod)
    )
    return (
        f"For each {step} from {label(index[0])} to {label(index[-1])}, a forecast was made from "
        f"{sample} before it{refits}, and set against what happened.{relinks}"
    )


def limits(report: PositionRisk) -> list[str]:
    found, unit = report.estimate, report._unit
    texts = [
        f"VaR is not the worst case: about one outcome in {1 / (1 - found.level):,.0f} should be "
        "worse. ES is the average of those, and single losses can be far larger.",
        f"The figures rest on the past, up to {label(found.returns.index[-1])}. They know nothing "
        "of later events, and the error in the estimated parameters is not added to them.",
        "Trading costs, liquidity, financing and exchange rates are left out. Dividends count "
        "only if the prices are adjusted for them.",
    ]
    if len(report.weights) > 1:
        texts.append(
            "Only the dates that all the series share are used. The backtest and any past "
            f"returns of the portfolio take today's weights at the start of every {unit}."
        )
    if found.horizon > 1:
        texts.append("What is held is left alone until the horizon, with no top-up or rebalancing.")
    return texts
