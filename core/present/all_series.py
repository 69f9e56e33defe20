"""Many series at a glance, from the table of `batch.measure_each`."""

from collections.abc import Iterator

import pandas as pd

from .._errors import InputError
from .._format import confidence, count, grouped, label, percent
from .backtest import light_word
from .blocks import Block, Column, Metric, Metrics, Table, tabulate
from .request import Request
from .scripts import call
from .tables import or_blank, share, whole


def answer(table: pd.DataFrame, request: Request, unit: str) -> Iterator[Block]:
    measured = table[table["status"] == "ok"].set_index("series")
    if measured.empty:
        raise InputError(table["error"].iloc[0])
    highest, failed = measured["var"].idxmax(), int((measured["backtest"] == "failed").sum())
    question = f"{confidence(request.level)}, {count(request.horizon, unit)}"
    yield (
        f"Held alone, {highest} has the highest VaR ({question}): "
        f"{percent(measured['var'].max())} of its value. Each series is in its own currency."
    )
    doubted = int(measured["warnings"].ne("").sum())
    cards = {
        "Series measured": (
            len(measured),
            f"of {len(table):,} in the data",
            "The table says why any is not.",
        ),
        "Backtests failed": (failed, f"of {len(measured):,} measured", "Of the one-period VaR."),
        "With notices": (
            doubted,
            f"of {len(measured):,} measured",
            "Doubts about the data or the fit.",
        ),
    }
    yield Metrics([Metric(name, f"{n:,}", *texts) for name, (n, *texts) in cards.items()])


def rows(table: pd.DataFrame) -> Table:
    by_series = table.set_index("series")
    columns: dict[str, Column] = {
        "Yearly volatility": (by_series["annual_volatility"], or_blank(share)),
        "VaR": (by_series["var"], or_blank(percent)),
        "ES": (by_series["es"], or_blank(percent)),
        "Backtest": by_series["backtest"].str.capitalize().fillna("Not measured"),
        "Breaches": (by_series["breaches"].astype(float), or_blank(whole)),
        "Expected": (by_series["expected_breaches"], or_blank("{:.1f}".format)),
        "Basel light": by_series["traffic_light"].fillna("").map(light_word),
        "Data to": by_series["last_date"].map(lambda day: "" if pd.isna(day) else label(day)),
        "Notices": by_series["error"].fillna(by_series["warnings"]),
    }
    if by_series["last_date"].isna().all():
        del columns["Data to"], columns["Yearly volatility"]
        columns = {"Volatility": (by_series["volatility"], or_blank(percent))} | columns
    elif by_series["last_date"].nunique() == 1:
        del columns["Data to"]
    return tabulate("Series", columns, "All series", source=table.set_index("source"))


def notices(table: pd.DataFrame) -> list[str]:
    """Each text once, after the series that it is about."""
    texts = table["error"].fillna(table["warnings"]).set_axis(table["series"])
    return grouped({str(name): [text] for name, text in texts.items() if text})


def code(request: Request) -> str:
    table = call("batch.measure_each", "dataset", request=request)
    return f"""table = {table}
print(table[['series', 'var', 'es', 'backtest']].to_string())
print((table['status'] == 'ok').sum(), 'measured,', (table['backtest'] == 'failed').sum(), 'failed')
print((table['warnings'] != '').sum(), 'with notices')"""
