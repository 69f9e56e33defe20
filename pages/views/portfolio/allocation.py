"""Other weights for the same series, and how each rule would have done."""

import pandas as pd
import streamlit as st

from core.portfolio import Mandate
from core.present.choices import MAX_ASSETS, MAX_HORIZON, OBJECTIVES, QUANTILE_TITLES
from core.present.formats import frequency
from core.report import Report, sections
from pages.runtime import navigation, state, workspace
from pages.widgets import blocks, position


def _percent(
    label: str, span: tuple[float, float], first: float, name: str, help: str, step: float = 1.0
) -> float:
    typed = st.number_input(
        f"{label} (%)", *span, first, step, "%g", help=help, **state.kept(f"allocation_{name}")
    )
    return round(typed / 100, 12)


def _bounds(names: list[str]) -> tuple[float, float] | dict[str, tuple[float, float]]:
    left, right = st.columns(2)
    with left:
        low = _percent(
            "Lowest weight", (-500.0, 100.0), 0.0, "low", "Negative allows short sales.", 5.0
        )
    with right:
        high = _percent("Highest weight", (0.0, 500.0), 100.0, "high", "Of any one series.", 5.0)
    name = state.key("bounds", *names)
    rows = state.value(name, [(series, None, None) for series in names])
    edited = (
        blocks.editor(
            name,
            pd.DataFrame(rows, columns=["series", "low", "high"]).astype(
                {"low": float, "high": float}
            ),
            {"series": st.column_config.TextColumn("Series", disabled=True)}
            | {
                edge: st.column_config.NumberColumn(
                    f"Its own {title} (%)", help="Empty takes the common one."
                )
                for edge, title in (("low", "lowest"), ("high", "highest"))
            },
        )
        .set_index("series")
        .astype(float)
    )
    state.put(name, [tuple(row) for row in edited.itertuples()])
    if edited.isna().all(axis=None):
        return low, high
    return {
        series: (least, most)
        for series, least, most in (edited / 100).fillna({"low": low, "high": high}).itertuples()
    }


def _mandate(report: Report) -> tuple[Mandate, tuple[str, ...]]:
    investable, unit = report.holdings._investable, report._unit
    priced = state.dataset()._named("prices", "returns")
    every = [*priced, *(name for name in investable if name not in priced)]
    first = investable if len(investable) > 1 else every[:10]
    left, second, middle, right = st.columns(4)
    horizon = second.number_input(
        f"Held for ({unit}s)",
        1,
        MAX_HORIZON,
        1,
        help="The horizon of the limit, and of the means and risks that choose the weights.",
        **state.kept("allocation_horizon"),
    )
    with left:
        limit = st.number_input(
            "Target VaR (%)",
            0.01,
            99.0,
            2.0,
            0.25,
            "%g",
            help=(
                "Of the value, over the time held, at the sidebar's level. Borrowing or lending "
                "brings the VaR to it."
            ),
            **state.kept("allocation_limit"),
        )
    with right:
        quantile = st.selectbox(
            "Quantile",
            list(QUANTILE_TITLES),
            format_func=lambda name: QUANTILE_TITLES[name][0].upper() + QUANTILE_TITLES[name][1:],
            help="How the VaR is measured. Only GARCH follows the current volatility.",
            **state.kept("allocation_quantile"),
        )
    with st.expander("Series, bounds and borrowing"):
        names = st.multiselect(
            "Series to choose from",
            every,
            first[:MAX_ASSETS],
            max_selections=MAX_ASSETS,
            help="They need not be held today.",
            **state.kept(state.key("allocation_series", *first, *every)),
        )
        bounds = _bounds(names)
        most = _percent(
            "Most to borrow", (0.0, 10_000.0), 100.0, "borrowing", "As a share of the value.", 10.0
        )
    if len(names) < (offered := len(investable) if len(investable) > 1 else len(every)):
        blocks.caption(
            f"The allocation chooses from {len(names):,} of {offered:,} series. Add others under "
            '"Series, bounds and borrowing".'
        )
    yearly = frequency(report.holdings.calendar).periods_per_year
    with middle:
        rate = _percent(
            f"Riskless rate {'a year' if yearly else 'a period'}",
            (-20.0, 49.0),
            0.0,
            "rate" if yearly else "period_rate",
            "For lending and for borrowing.",
            0.25 if yearly else 0.001,
        )
    mandate = Mandate(
        round(limit / 100, 12),
        report.estimate.level,
        quantile=quantile,
        rate=(1 + rate) ** (1 / yearly) - 1 if yearly else rate,
        bounds=bounds,
        max_borrowing=most,
        horizon=horizon,
    )
    return mandate, tuple(names)


def allocation(report: Report) -> str:
    mandate, names = _mandate(report)
    top = st.container()
    risk = blocks.choice(
        "Draw the frontier in",
        {"es": "ES", "volatility": "Volatility"},
        "frontier",
        "The least of it for each mean, in the sample.",
    )
    workspace.add_report_section(section := sections.Allocation(mandate, names, risk))
    with top:
        blocks.section(report, section)
    allocations = section._solved(report, lambda done, total: None)[0]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        rules = {rule.objective: rule for rule in allocations if rule.holdings.any()}
        chosen = st.selectbox(
            "Rule",
            list(rules),
            format_func=OBJECTIVES.__getitem__,
            help="Its weights, after borrowing or lending.",
            width=220,
            **state.kept("allocation_rule"),
        )
        if chosen and st.button(
            "Replace the positions by it", help="Download the positions first to keep them."
        ):
            st.session_state["uploaded_positions"] = position.as_weights(
                report, rules[chosen].holdings
            )
            st.rerun()
    blocks.caption(
        "The limit is met by the quantile chosen here. The VaR at the top of the page comes from "
        "the method in the sidebar, and may pass it."
    )
    return section._code(report)


def walk_forward(report: Report) -> str:
    (mandate, names), unit = _mandate(report), report._unit
    left, middle, right = st.columns(3)
    window = left.number_input(
        "Window",
        60,
        20_000,
        None,
        50,
        placeholder="500, or half of short data",
        help="The returns behind each allocation.",
        **state.kept("walk_window"),
    )
    every = middle.number_input(
        f"{unit.capitalize()}s between allocations",
        1,
        1000,
        21 if unit == "day" else 4,
        help="In between, the positions drift.",
        **state.kept(f"walk_every_{unit}"),
    )
    with right:
        cost = _percent("Cost", (0.0, 5.0), 0.1, "cost", "Of each amount bought or sold.", 0.05)
    workspace.add_report_section(
        section := sections.WalkForward(mandate, names, window, every, cost)
    )
    with navigation.explained():
        blocks.section(report, section, "Walk forward")
    return section._code(report)
