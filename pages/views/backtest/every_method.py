"""The parts of the Backtest page: its sidebar, the recommendation, and each method's record."""

import streamlit as st

from core import charts, risk
from core._format import confidence, count, listing, number, p_value, percent
from core._notices import Rank, with_rank
from core.data import Dataset
from core.present import words
from core.present.blocks import Metric
from core.present.request import MAX_WINDOW, holding
from core.present.tables import leaderboard_table
from core.report.sections import Leaderboard
from core.risk.backtesting._losses import LOSSES
from core.risk.methods._catalog import TITLES, catalog, titled, usual
from pages.runtime import jobs, navigation, state, workspace
from pages.widgets import blocks, position, question, risk_method


def _optional(label: str, low: int, key: str, placeholder: str, text: str) -> int | None:
    return st.number_input(
        label, low, MAX_WINDOW, None, 250, placeholder=placeholder, **state.kept(key), help=text
    )


def _pick_own_window() -> tuple[int | None, bool | None]:
    """The length of a window to try here alone, and whether it expands. By default, neither."""
    kind = st.selectbox(
        "Try another window",
        ["No", "Rolling", "Expanding"],
        **state.kept("backtest_kind"),
        help="On this page only. A rolling one drops old returns, and an expanding one keeps them.",
    )
    if kind == "No":
        return None, None
    length = _optional(
        "Shortest window" if kind == "Expanding" else "Window length",
        60,
        "backtest_window",
        "1,000, or half of short data",
        "The returns behind each forecast.",
    )
    return length, kind == "Expanding"


def _current_board() -> tuple[risk.Leaderboard, Dataset, dict[str, float], Leaderboard]:
    with st.sidebar:
        positions, unit = position.pick_positions()
        _, horizon = question.pick_question(unit)
        question.pick_window()
        with st.expander("More settings"):
            window, expanding = _pick_own_window()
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
            question.pick_seed()
            rule = question.pick_quantile_rule()
    used, holdings, _ = holding(state.dataset(), position.checked(positions))
    held, asked, offered = holdings.weights, workspace.request(), catalog(model, rule)
    every = usual(len(held), quantile=rule)
    chosen = {name: offered[name] for name in names or every}
    if expanding is None:
        chosen = {name: risk_method.as_tuned(name, method) for name, method in chosen.items()}
    methods = titled(chosen)
    implied = asked._rivals(len(held)) if expanding is None else titled(every)
    section = Leaderboard(
        None if methods == implied else methods, window, refit_every, expanding, days, loss
    )
    workspace.add_report_section(section)
    rows = len(used.values)
    length = asked._length if expanding is None else rows if expanding else window or 1000
    work = min(days or 1000, rows) * min(length, rows) / refit_every
    slow = (
        horizon > 1
        or len(held) > 1
        or work > 2e6
        or any(map(risk_method.is_heavy, methods.values()))
    )
    board = jobs.run(
        ("leaderboard", state.dataset(), tuple(held.items()), section._code(used, asked, held)),
        "Backtesting every method",
        lambda progress: section._run(used, asked, held, progress),
        button="Run the backtests" if slow else None,
        kernels=jobs.warm_the_rest,
    )
    if board is None:
        st.caption("These settings take several seconds or more, so they wait for the button.")
        raise navigation.Waiting
    return board, used, held, section


def record_figures(run: risk.Backtest) -> list[Metric]:
    light = run.traffic_light
    return [
        Metric(
            "Breaches",
            f"{run.breaches:,}",
            f"{run.expected_breaches:,.1f} expected",
            f"Losses above the VaR, in {count(run.days, 'forecast')}.",
        ),
        Metric(
            "Kupiec p-value",
            p_value(run.kupiec.p_value),
            "rejected" if run.kupiec.rejected else "within chance",
            "Below 0.05, the number of breaches is not that of a correct VaR.",
        ),
        Metric(
            "Basel light",
            words.light_word(light.zone),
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
        "lower loss is better, and the best set holds the methods that did not fail and whose loss "
        "cannot be told from the lowest."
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
    board, used, held, section = _current_board()
    asked, own_window = workspace.request(), section.expanding is not None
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
    blocks.outcome(words.board_status(board), board.verdict)
    skipped = [f"{title} is left out. {why}" for title, why in board.skipped.items()]
    label = "Recommended" if board.recommended else "Closest" if usable else "Lowest loss"
    blocks.figures(
        [
            Metric(
                label,
                name,
                f"mean VaR {percent(run.forecasts['var'].mean())}",
                "The other figures and the chart are for this method.",
            ),
            *record_figures(run),
        ],
        [*used._notices(), *board._notices, *with_rank(Rank.CAUTION, skipped)],
    )
    tried = None if run.expanding else run.window
    if (
        usable
        and run.method
        and st.button(
            f"Use {name} in the report" + " anyway" * (not board.recommended),
            type="primary" if board.recommended else "secondary",
            icon=":material/arrow_forward:",
            help="Opens the report on this method and this window.",
            on_click=risk_method.adopt_method,
            args=(run.method, tried if own_window else asked.window),
        )
    ):
        navigation.go("report")
    if run.horizon > 1:
        blocks.caption(
            f"This tests the {run.horizon}-{run._unit} VaR. The other risk pages test the "
            f"1-{run._unit} VaR, and say so."
        )
    if own_window or section.days or section.refit_every > 1:
        blocks.caption(
            "The window, the periods or the refits tried here are not those of the other risk "
            'pages, so a verdict can differ. They are under "More settings".'
        )
    view = blocks.tabs("backtest", ["Leaderboard", "One method in full", "Losses"])
    if view == "Leaderboard":
        blocks.chart(charts.backtest(run), "Outcomes against the VaR")
    {"Leaderboard": _ranking, "One method in full": _one_method, "Losses": _pairs}[view](board)
    return section._code(used, asked, held)
