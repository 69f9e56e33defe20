"""Where the risk comes from, what each method makes of it, and stress tests.

Each view returns the lines that it adds to the page's script.
"""

import pandas as pd
import streamlit as st

from core import risk
from core.present import contributions
from core.present.formats import MAX_HORIZON
from core.present.stress import movable
from core.report import Report, sections
from pages.runtime import jobs, state, workspace
from pages.widgets import blocks, question


def answer(report: Report) -> None:
    split = jobs.on_report(
        report,
        ("contributions", report.estimate._outlook),
        "Splitting the risk",
        lambda progress: report.contributions(progress=progress),
    )
    assert split
    blocks.draw(contributions.answer(report, split))


def parts(report: Report) -> str:
    blocks.section(report, sections.Contributions())
    return ""


def methods(report: Report) -> str:
    if len(report.weights) == 1:
        blocks.sentence("With one position, these methods are those of the Value at Risk page.")
        return ""
    question.compared(report, intervals=False)
    top, (title, method) = st.container(), contributions.compared_methods(report, True).popitem()
    options = contributions.comparison_options(report)
    vine = jobs.run(
        ("vine", report.estimate._outlook),
        "Fitting a vine and drawing from it",
        lambda _: risk.compare(report.holdings.returns, {title: method}, **options),
        button="Add a vine copula",
    )
    with top:
        blocks.draw(contributions.methods(report, vine))
    return contributions.methods_code(report, vine is not None)


def stress(report: Report) -> str:
    names, unit, saved = movable(report), report._unit, workspace.report_section("stress")
    assert isinstance(saved, sections.Stress)
    if not names:
        blocks.section(report, saved)
        return saved._code(report)
    leader, move = saved._leader(report)
    keys = {
        name: state.key(f"stress_{name}", *sorted(names)) for name in ("length", "series", "move")
    }
    state.preset(
        {keys["length"]: saved.length, keys["series"]: leader, keys["move"]: 100 * move},
        overwrite=False,
    )
    left, middle, right = st.columns(3)
    length = left.number_input(
        f"{unit.capitalize()}s in a past window",
        1,
        MAX_HORIZON,
        None,
        placeholder="The horizon",
        help="The worst stretches of this length are replayed on today's positions.",
        **state.kept(keys["length"]),
    )
    series = middle.selectbox(
        "If this position",
        names,
        help="The others follow it through the copula.",
        **state.kept(keys["series"]),
    )
    typed = right.number_input(
        "Moves by (%)",
        -100.0,
        1000.0,
        step=1.0,
        format="%g",
        help=f"In one {unit}. Negative for a fall. For a bond, the change of its yield in points.",
        **state.kept(keys["move"]),
    )
    with st.expander("Shocks of your own", expanded=bool(saved.shocks)):
        moves = blocks.editor(
            state.key("shocks", *names),
            pd.DataFrame(
                {
                    "series": names,
                    "move": [100 * saved.shocks.get(name, float("nan")) for name in names],
                }
            ),
            {
                "series": st.column_config.TextColumn("Position", disabled=True),
                "move": st.column_config.NumberColumn(
                    "Move (%)",
                    min_value=-100,
                    max_value=1000,
                    help="Empty means unchanged. For a bond, the change of its yield in points.",
                ),
            },
        ).dropna()
    shocks = {name: round(size / 100, 12) for name, size in moves.itertuples(index=False)}
    workspace.add_report_section(
        section := sections.Stress(
            length, shocks=shocks, series=series, move=round(typed / 100, 12)
        )
    )
    blocks.section(report, section)
    return section._code(report)
