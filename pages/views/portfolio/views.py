"""Where the risk comes from, what each method makes of it, and stress tests.

Each view returns the lines that it adds to the page's script.
"""

from typing import Any

import pandas as pd
import streamlit as st

from core import charts, risk
from core._checks import MAX_HORIZON
from core._format import percent
from core._notices import Rank, with_rank
from core.present import words
from core.present.blocks import Metric
from core.present.scripts import call
from core.present.tables import comparison_table
from core.report import Report, sections
from core.risk.methods._catalog import TITLES, catalog, model_under
from pages.runtime import jobs, state, workspace
from pages.views import value_at_risk as risk_views
from pages.widgets import blocks

_COMPARED = {
    "normal": "Sample covariance",
    "riskmetrics": "EWMA covariance",
    **{
        name: TITLES[name]
        for name in ("dcc", "historical", "filtered", "joint-filtered", "copula", "dynamic-copula")
    },
}


def answer(report: Report) -> None:
    found = jobs.result(
        ("contributions", report.estimate._outlook),
        "Splitting the risk",
        lambda progress: report.contributions(progress=progress),
        jobs.warm_the_rest,
    )
    benefit, (var, es, *others) = found.diversification["var"], words.figures(report)
    blocks.sentence(f"{report.headline} {words.contributors_sentence(report)}")
    meaning = "The VaRs of the positions taken alone, less the portfolio's."
    blocks.figures(
        [
            var,
            es,
            Metric("Diversification benefit", percent(benefit), report._money(benefit), meaning),
            others[-1],
        ],
        [*report._notices, *with_rank(Rank.CAUTION, report.holdings.notes)],
    )


def contributions(report: Report) -> str:
    blocks.section(report, sections.Contributions())
    return ""


def methods(report: Report) -> str:
    found, offered = (
        report.estimate,
        catalog(model_under(report.estimate.method), report._request.rival_quantile),
    )
    if len(report.weights) == 1:
        blocks.sentence("With one position, these methods are those of the Value at Risk page.")
        return ""
    risk_views.compared(report, intervals=False)
    table = (
        report.compare()
        .loc[[TITLES[name] for name in _COMPARED]]
        .set_axis(list(_COMPARED.values()))
    )
    compared = {
        title: found.method if TITLES[name] == TITLES.get(state.value("method")) else offered[name]
        for name, title in _COMPARED.items()
    }
    options: dict[str, Any] = {
        "level": found.level,
        "horizon": found.horizon,
        "weights": report.weights,
        "window": found.nobs,
        "seed": report.seed,
    }
    top, vine = st.container(), {TITLES["vine"]: offered["vine"]}
    more = jobs.run(
        ("vine", found._outlook),
        "Fitting a vine and drawing from it",
        lambda _: risk.compare(report.dataset.returns(), vine, **options),
        button="Add a vine copula",
    )
    if more is not None:
        table, compared = pd.concat([table, more]), compared | vine
    with top:
        blocks.chart(charts.method_comparison(table), "VaR and ES by method")
        blocks.table(comparison_table(report, table), "portfolio_methods", table)
    blocks.caption(
        "The simulation error is the standard error of the VaR. Pick a method in the sidebar to "
        "split its figure; the Backtest page says which holds up."
    )
    table_code = call("risk.compare", "result.dataset.returns()", methods=compared, **options)
    return f"table = {table_code}\nprint(table.drop(columns='notes').to_string())"


def stress(report: Report) -> str:
    names, unit, saved = list(report.weights), report._unit, workspace.report_section("stress")
    assert isinstance(saved, sections.Stress)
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
        help=f"In one {unit}. Negative for a fall.",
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
                    "Move (%)", min_value=-100, max_value=1000, help="Empty means unchanged."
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
