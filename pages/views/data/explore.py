"""The charts and tables of the Data page."""

import pandas as pd
import streamlit as st

from core import charts, data, laws
from core._format import count, label, number, percent
from core.data import _facts as facts
from pages.runtime import navigation, state
from pages.widgets import blocks

_DRAWN, _PREVIEW_ROWS = 12, 2000


def _drawn(dataset: data.Dataset) -> data.Dataset:
    if len(dataset.names) > _DRAWN:
        blocks.caption(f"The first {_DRAWN} series are drawn. Pick others in the sidebar.")
    return dataset.select(dataset.names[:_DRAWN])


def _lines(
    frame: pd.DataFrame, title: str, *, in_percent: bool = False, log_axis: bool = False
) -> None:
    figure = charts.lines(frame, title, percent=in_percent, among=state.source().names)
    blocks.chart(figure.update_yaxes(type="log" if log_axis else "linear"), title)
    blocks.download(frame, title.lower().partition(",")[0].replace(" ", "_"))


def _moves(dataset: data.Dataset, log: bool) -> pd.DataFrame:
    if dataset.kind == "levels":
        return dataset.values
    return state.remember(("moves", dataset, log), lambda: facts.own_returns(dataset, log))


def _history(dataset: data.Dataset, log: bool) -> None:
    drawn = _drawn(dataset)
    if dataset.kind == "levels":
        _lines(drawn.values, "Value")
        return
    with st.container(horizontal=True):
        positive = dataset.kind == "returns" or not (drawn.values <= 0).any(axis=None)
        rebase = dataset.kind == "returns" or st.toggle(
            "Rebase to 100",
            len(drawn.names) > 1,
            **state.kept(state.key("rebase")),
            help="At the first date that all the series share.",
        )
        log_axis = st.toggle(
            "Log scale",
            **state.kept("log_axis"),
            disabled=not positive,
            help="Equal moves in percent look equal.",
        )
    _lines(
        facts.rebased(drawn) if rebase else drawn.values,
        "Value, rebased to 100" if rebase else "Price",
        log_axis=log_axis and positive,
    )


def _returns(dataset: data.Dataset, log: bool) -> None:
    _lines(
        _moves(dataset, log)[_drawn(dataset).names],
        "Log return" if log else "Simple return",
        in_percent=True,
    )


def _drawdown(dataset: data.Dataset, log: bool) -> None:
    _lines(facts.drawdown(_drawn(dataset)), "Fall from the peak", in_percent=True)


def _statistics(dataset: data.Dataset, log: bool) -> None:
    table, levels = facts.summary(_moves(dataset, log)), dataset.kind == "levels"
    size = number if levels else percent
    shown = {
        "Observations": table["n"].map("{:,}".format),
        "Mean": table["mean"].map(number if levels else lambda x: percent(x, 3)),
        "Standard deviation": table["sd"].map(size),
        "Lowest": table["min"].map(size),
        "Highest": table["max"].map(size),
        "Skewness": table["skewness"].map("{:.2f}".format),
        "Excess kurtosis": table["excess_kurtosis"].map("{:.2f}".format),
    }
    if levels:
        table = table.drop(columns="yearly_sd")
    else:
        table["worst_drawdown"] = facts.drawdown(dataset).min()
        shown |= {
            "Annualised volatility": table["yearly_sd"].map(lambda x: percent(x, 1)),
            "Worst drawdown": table["worst_drawdown"].map(lambda x: percent(x, 1)),
        }
        blocks.caption(
            f"Of {'log' if log else 'simple'} returns, each series on its own dates. A normal law "
            "has a skewness and an excess kurtosis of 0."
        )
    blocks.table(pd.DataFrame(shown).rename_axis("Series"), "statistics", table)


def _stylised(dataset: data.Dataset, log: bool) -> None:
    name = st.selectbox(
        "Series to describe",
        dataset.names,
        **state.kept(state.key("described", *dataset.names)),
        help="On its own dates.",
        width=320,
    )
    x, color, levels = (
        _moves(dataset, log)[name].dropna(),
        blocks.color(name),
        dataset.kind == "levels",
    )
    if len(x) < 20 or not x.std() > 0:
        st.info("These charts need at least 20 observations that vary.")
        return
    z, noun = (x - x.mean()) / x.std(), "value" if levels else "return"
    expected = 2 * len(x) * float(laws.Normal().cdf(-3))
    blocks.sentence(
        f"{count(int((z.abs() > 3).sum()), noun)} beyond three standard deviations, where a "
        f"normal law would give {expected:.1f}."
    )
    left, right = st.columns(2)
    with left:
        blocks.chart(
            charts.histogram(x, noun.capitalize(), color, percent=not levels),
            "Histogram against the normal law",
        )
    with right:
        blocks.chart(charts.qq(z, laws.Normal(), color), "Quantiles against the normal law")
    first, second = z.to_numpy(), z.to_numpy() ** 2
    panels = {
        f"Autocorrelation of {noun}s": (
            first,
            first,
            "Bars inside the band mean that the direction cannot be told from the past.",
        ),
        "Autocorrelation of squares": (
            second,
            second,
            "Bars above the band mean that large moves follow large moves: volatility clusters.",
        ),
        "Leverage correlation": (
            first,
            second,
            "A return against later squares. Bars below the band mean that falls raise volatility.",
        ),
    }
    shown = list(panels.items())[: 1 if levels else 3]
    table = pd.DataFrame({title: facts.lagged_correlations(a, b) for title, (a, b, _) in shown})
    for column, (title, (_, _, reading)) in zip(st.columns(len(shown)), shown, strict=True):
        with column:
            blocks.chart(charts.correlogram(table[title], len(x), title, color), title)
            blocks.caption(reading)
    blocks.download(table, "autocorrelations")


def _correlations(dataset: data.Dataset, log: bool) -> None:
    some = dataset.select(dataset.names[:60])
    together = some.values.dropna() if some.kind == "levels" else some.returns(log)
    which = "" if some.names == dataset.names else f" for the first {len(some.names)} series"
    blocks.caption(
        f"Pearson correlations{which}, on the {count(len(together), 'observation')} that they "
        "share."
    )
    blocks.chart(charts.correlations(together.corr()), "Correlations")
    blocks.download(together.corr(), "correlations")


def _table(dataset: data.Dataset, log: bool) -> None:
    values = dataset.values
    if len(values) > _PREVIEW_ROWS:
        blocks.caption(
            f"The first and last {_PREVIEW_ROWS // 2:,} rows. The download has them all."
        )
        values = pd.concat([values.head(_PREVIEW_ROWS // 2), values.tail(_PREVIEW_ROWS // 2)])
    st.dataframe(
        (values.rename(index=label) if dataset.dated else values).iloc[:, :100], placeholder=""
    )
    with st.container(horizontal=True, gap="medium"):
        blocks.download(dataset.values, "cleaned_data", "Download the cleaned data")
        if dataset.kind != "levels":
            with navigation.explained():
                blocks.download(
                    dataset.returns(log), "aligned_returns", "Download the returns on common dates"
                )


def _reading(dataset: data.Dataset, log: bool) -> None:
    if dataset.credit:
        blocks.sentence(f"Source: {dataset.credit}")
    for reading in dataset.readings[:20]:
        blocks.sentence(
            f"{reading.file}. "
            + " ".join(f"{fact.capitalize()}: {value}." for fact, value in reading.facts.items())
        )
    origin = {
        name: (one.file, column) for one in dataset.readings for name, column in one.columns.items()
    }
    rows = {}
    for name in dataset.names:
        known = dataset.values[name].dropna()
        ends = [text for i in (0, -1) for text in (label(known.index[i]), f"{known.iloc[i]:,.8g}")]
        rows[name] = [*origin.get(name, (dataset.name, name)), f"{len(known):,}", *ends]
    columns = ["From", "Column", "Values", "First", "First value", "Last", "Last value"]
    blocks.table(
        pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("Series"), "series"
    )


def views(dataset: data.Dataset, log: bool) -> None:
    offered = {
        "History": _history,
        "Returns": _returns,
        "Drawdown": _drawdown,
        "Statistics": _statistics,
        "Stylised facts": _stylised,
        "Correlations": _correlations,
        "Table": _table,
        "How it was read": _reading,
    }
    if dataset.kind == "levels":
        del offered["Returns"], offered["Drawdown"]
    if len(dataset.names) == 1:
        del offered["Correlations"]
    view = offered[blocks.tabs("data", list(offered))]
    with navigation.explained(), st.spinner("Computing"):
        view(dataset, log)
