"""The parts of the Backtest page: its sidebar, the recommendation, and each method's record."""

import streamlit as st

from core import risk
from core.portfolio import Book
from core.present import backtest, leaderboard
from core.present.choices import TITLES, catalog, titled, usual
from core.present.request import MAX_WINDOW
from core.report.sections import Leaderboard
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
        ["no", "rolling", "expanding"],
        format_func=str.capitalize,
        **state.kept("backtest_kind"),
        help="On this page only. A rolling one drops old returns, and an expanding one keeps them.",
    )
    if kind == "no":
        return None, None
    length = _optional(
        "Shortest window" if kind == "expanding" else "Window length",
        60,
        "backtest_window",
        "1,000, or half of short data",
        "The returns behind each forecast.",
    )
    return length, kind == "expanding"


def _current_board() -> tuple[risk.Leaderboard, Book, Leaderboard]:
    with st.sidebar:
        positions, unit = position.pick_positions()
        position.pick_currency()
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
                format_func=leaderboard.LOSS_TITLES.__getitem__,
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
            position.pick_dates()
            rule = question.pick_quantile_rule()
    book = position.book_of(position.checked(positions))
    weights, request, offered = book.weights, workspace.request(), catalog(model, rule)
    every = usual(len(weights), quantile=rule, ranges=book.ranges is not None)
    chosen = {name: offered[name] for name in names or every}
    if expanding is None:
        chosen = {name: risk_method.as_tuned(name, method) for name, method in chosen.items()}
    methods = titled(chosen)
    implied = request._rivals(book) if expanding is None else titled(every)
    section = Leaderboard(
        None if methods == implied else methods, window, refit_every, expanding, days, loss
    )
    workspace.add_report_section(section)
    rows = len(book.calendar)
    length = request._length if expanding is None else rows if expanding else window or 1000
    work = min(days or 1000, rows) * min(length, rows) / refit_every
    slow = (
        horizon > 1
        or len(weights) > 1
        or work > 2e6
        or any(map(risk_method.is_heavy, methods.values()))
    )
    board = jobs.run(
        ("leaderboard", position.risk_key(book), repr(section._options(book, request))),
        "Backtesting every method",
        lambda progress: section._run(book, request, progress),
        button="Run the backtests" if slow else None,
    )
    if board is None:
        st.caption("These settings take several seconds or more, so they wait for the button.")
        raise navigation.Waiting
    return board, book, section


def record(run: risk.Backtest) -> None:
    """One backtest in full."""
    blocks.draw([backtest.outcomes(run)])
    kind = blocks.choice(
        "P-values",
        {"auto": "Auto", "exact": "Exact", "asymptotic": "Asymptotic"},
        "p_values",
        "Auto is exact or simulated where the chi-square limit is rough. The verdict always uses "
        "it.",
    )
    tested = state.remember(("p_values", run, kind), lambda: run.with_p_values(kind))
    blocks.draw([backtest.results_table(tested), *backtest.light_history(run)])


def _ranking(board: risk.Leaderboard) -> None:
    blocks.draw(
        [backtest.outcomes(board.runs[leaderboard.leader(board)]), *leaderboard.ranking(board)]
    )
    blocks.download(board.forecasts, "all_forecasts", "Download every forecast")


def _one_method(board: risk.Leaderboard) -> None:
    names = list(board.table.index)
    name = st.selectbox(
        "Method to look at",
        names,
        names.index(leaderboard.leader(board)),
        **state.kept(state.key("examined", *names)),
        help="In the order of the leaderboard.",
    )
    blocks.draw(backtest.answer(board.runs[name]))
    record(board.runs[name])


def _losses(board: risk.Leaderboard) -> None:
    blocks.draw(leaderboard.losses(board))
    loss = blocks.choice(
        "Compare by",
        {"ranking": leaderboard.LOSS_TITLES[board.loss], "sarma": "Sarma loss, as Salmi does"},
        "backtest_pairs",
        "The loss that ranks the methods, or the squared excess of each breach.",
    )
    blocks.draw(leaderboard.sarma_pairs(board) if loss == "sarma" else leaderboard.pairs(board))


def _offer(board: risk.Leaderboard, section: Leaderboard) -> None:
    """The button that carries the choice to the report, and how the report will differ."""
    name, own_window = leaderboard.leader(board), section.expanding is not None
    run, window = board.runs[name], workspace.request().window
    if own_window:
        window = None if run.expanding else run.window
    if leaderboard.can_be_used(board) and st.button(
        f"Use {name} in the report" if board.recommended else f"Use {name} in the report anyway",
        type="primary" if board.recommended else "secondary",
        icon=":material/arrow_forward:",
        help="Opens the report on this method and this window.",
        on_click=risk_method.adopt_method,
        args=(run.method, window),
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


def show() -> str:
    """Returns the script."""
    board, book, section = _current_board()
    blocks.sentence(leaderboard.subject(board, book))
    blocks.draw(
        leaderboard.answer(board, [*book._data_notices(), *book._notices(), *board._notices])
    )
    _offer(board, section)
    blocks.view(
        "backtest",
        leaderboard=("Leaderboard", _ranking),
        one_method_in_full=("One method in full", _one_method),
        losses=("Losses", _losses),
    )(board)
    return section._code(book, workspace.request())
