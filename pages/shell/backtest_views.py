"""The parts of the Backtest page: its sidebar, the recommendation, and each method's record."""

import streamlit as st

from core import risk
from core._format import confidence, count, listing, number, p_value, percent
from core.charts import _every as charts
from core.data import Dataset
from core.report import _blocks as words
from core.report._build import holding
from core.report._document import Figure
from core.report._request import MAX_WINDOW
from core.report._tables import leaderboard_table
from core.report.sections import Leaderboard
from core.risk._catalog import TITLES, catalog, titled, usual
from core.risk._losses import LOSSES

from . import blocks, jobs, navigation, position, question, risk_method, state, takeaway


def _optional(label: str, low: int, key: str, placeholder: str, text: str) -> int | None:
    return st.number_input(
        label, low, MAX_WINDOW, None, 250, placeholder=placeholder, **state.kept(key), help=text
    )


def _current_board() -> tuple[risk.Leaderboard, Dataset, dict[str, float], str]:
    with st.sidebar:
        positions, unit = position.pick_positions()
        level, horizon = question.pick_question(unit)
        expanding = (
            blocks.choice(
                "Window",
                ["Rolling", "Expanding"],
                "backtest_kind",
                "A rolling window drops old returns. An expanding one keeps them all.",
            )
            == "Expanding"
        )
        window = _optional(
            "Shortest window" if expanding else "Window length",
            60,
            "backtest_window",
            "1,000, or half of short data",
            "The returns behind each forecast.",
        )
        with st.expander("More settings"):
            days = _optional(
                f"{unit.capitalize()}s tested",
                20,
                "backtest_days",
                "Up to 1,000 forecasts",
                "Counted back from the latest.",
            )
            refit_every = st.number_input(
                f"{unit.capitalize()}s between refits",
                1,
                1000,
                1,
                **state.kept("backtest_refit"),
                help="In between, a model keeps its parameters and still updates its volatility.",
            )
            loss = st.selectbox(
                "Rank by",
                ["fz0", "quantile"],
                format_func=lambda name: LOSSES[name].capitalize().replace("Fz", "FZ"),
                **state.kept("backtest_loss"),
                help="FZ0 scores the VaR and the ES together, and the quantile loss the VaR alone.",
            )
            names = st.multiselect(
                "Methods",
                list(TITLES),
                format_func=TITLES.__getitem__,
                placeholder="All",
                **state.kept("backtest_methods"),
                help="Leave it empty for all of them but vines.",
            )
            model = risk_method.pick_model()
    used, holdings, _ = holding(state.dataset(), position.checked(positions))
    held, every = holdings.weights, usual(len(holdings.weights))
    methods = titled({name: catalog(model)[name] for name in names or every})
    section = Leaderboard(
        None if methods == titled(every) else methods, window, refit_every, expanding, days, loss
    )
    takeaway.offer(section)
    rows = len(used.values)
    work = (
        min(days or 1000, rows) * (rows if expanding else min(window or 1000, rows)) / refit_every
    )
    slow = (
        horizon > 1
        or len(held) > 1
        or work > 2e6
        or any(map(risk_method.is_heavy, methods.values()))
    )
    board = jobs.run(
        ("leaderboard", state.dataset(), tuple(held.items()), level, horizon, section),
        "Backtesting every method",
        lambda progress: section._run(used, level, horizon, held, progress),
        button="Run the backtests" if slow else None,
        kernels=jobs.warm_the_rest,
    )
    if board is None:
        st.caption("These settings take several seconds or more, so they wait for the button.")
        raise navigation.Waiting
    return board, used, held, section._code(level, horizon, held)


def record_figures(run: risk.Backtest) -> list[Figure]:
    light = run.traffic_light
    return [
        Figure(
            "Breaches",
            f"{run.breaches:,}",
            f"{run.expected_breaches:,.1f} expected",
            f"Losses above the VaR, in {count(run.days, 'forecast')}.",
        ),
        Figure(
            "Kupiec p-value",
            p_value(run.kupiec.p_value),
            "rejected" if run.kupiec.rejected else "within chance",
            "Below 0.05, the number of breaches is not that of a correct VaR.",
        ),
        Figure(
            "Basel light",
            light.zone.capitalize(),
            f"{light.breaches} in the last {light.days}",
            "At 99% and 250 days it is green up to 4 breaches, and red from 10.",
        ),
    ]


def record(run: risk.Backtest) -> None:
    """One backtest in full."""
    blocks.chart(charts.backtest(run), "Outcomes against the VaR")
    blocks.download(run.forecasts, "forecasts", "Download the forecasts")
    blocks.heading("Tests")
    kind = blocks.choice(
        "P-values",
        ["Auto", "Exact", "Asymptotic"],
        "p_values",
        "Auto is exact or simulated where the chi-square limit is rough. The verdict always uses "
        "it.",
    )
    shown = state.remember(("p_values", run, kind), lambda: run.with_p_values(kind.lower()))
    blocks.tests(shown.tests, "backtest_tests")
    blocks.heading("The Basel light through time")
    blocks.chart(charts.traffic_lights(run), "Basel traffic light")
    blocks.download(run.traffic_lights, "traffic_light")


def _ranking(board: risk.Leaderboard) -> None:
    run = board.runs[board.closest or board.table.index[0]]
    blocks.table(leaderboard_table(board), "leaderboard", board.table)
    blocks.caption(
        f"{words.backtest_sentence(run)} {run.expected_breaches:,.1f} breaches were expected. A "
        "lower loss is better, and the best set holds the methods whose loss cannot be told from "
        "the lowest."
        + " Here that is all of them: the losses are too close to separate any."
        * (len(board.confidence_set) == len(board.runs) > 1)
    )
    blocks.download(board.forecasts, "all_forecasts", "Download every forecast")


def _one_method(board: risk.Leaderboard) -> None:
    names = list(board.table.index)
    name = st.selectbox(
        "Method to look at",
        names,
        names.index(board.closest or names[0]),
        **state.kept(state.key("examined", *names)),
        help="In the order of the leaderboard.",
    )
    run = board.runs[name]
    blocks.outcome(run.status, run.verdict)
    blocks.warnings(run.warnings)
    record(run)


def _pairs(board: risk.Leaderboard) -> None:
    table = board.table
    shown = (
        table[list(LOSSES)]
        .map(number)
        .set_axis(["FZ0 loss", "Quantile loss", "Sarma loss"], axis=1)
    )
    shown["Best-set p-value"] = table["set_p_value"].map(p_value)
    blocks.table(shown.rename_axis("Method"), "losses", table[[*LOSSES, "set_p_value"]])
    blocks.heading("Diebold-Mariano, pair by pair")
    blocks.caption(
        f"On the {LOSSES[board.loss]}. Below -1.96 the row's method is the better at 5%, and "
        "above 1.96 the column's."
    )
    blocks.chart(charts.pairs(board.pairs), "Diebold-Mariano statistics")
    blocks.download(board.pairs, "diebold_mariano")


def show() -> str:
    """Returns the script."""
    board, used, held, code = _current_board()
    name = board.closest or board.table.index[0]
    run, usable = board.runs[name], board.closest is not None and not board.runs[name]._short
    parts = [f"{percent(weight, 0)} {series}" for series, weight in held.items()]
    what = (
        listing(parts)
        if parts[1:]
        else f"{used.names[0]}{', held short' * (min(held.values()) < 0)}"
    )
    blocks.sentence(
        f"{count(len(board.runs), 'method')} tried on {what}, at {confidence(run.level)}."
    )
    blocks.outcome(
        "passed" if board.recommended else None if board.closest or run._short else "failed",
        board.verdict,
    )
    label = "Recommended" if board.recommended else "Closest" if usable else "Lowest loss"
    blocks.figures(
        [
            Figure(
                label,
                name,
                f"mean VaR {percent(run.forecasts['var'].mean())}",
                "The other figures and the chart are for this method.",
            ),
            *record_figures(run),
        ]
    )
    skipped = [f"{title} is left out. {why}" for title, why in board.skipped.items()]
    blocks.warnings([*board.warnings, *(finding.message for finding in used.findings), *skipped])
    if (
        usable
        and run.method
        and st.button(
            f"Use {name} in the report" + " anyway" * (not board.recommended),
            type="primary" if board.recommended else "secondary",
            icon=":material/arrow_forward:",
            help="Opens the report on this method and this window.",
        )
    ):
        risk_method.adopt_method(run.method, None if run.expanding else run.window)
        navigation.go("report")
    if run.horizon > 1:
        blocks.caption(
            "The report's own backtest is of the one-period VaR, so its verdict can differ from "
            "this one."
        )
    if state.value("window") != (None if run.expanding else run.window):
        blocks.caption(
            "The other risk pages estimate on another window, so their backtest can differ from "
            "this one."
        )
    view = blocks.tabs("backtest", ["Leaderboard", "One method in full", "Losses"])
    if view == "Leaderboard":
        blocks.chart(charts.backtest(run), "Outcomes against the VaR")
    {"Leaderboard": _ranking, "One method in full": _one_method, "Losses": _pairs}[view](board)
    return code
