"""One series' row: the figures of its report, or the reason that there are none."""

from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from .._errors import QuantailError, in_flags
from .._format import label
from .._types import Progress
from ..data import Dataset
from ..report import Request
from ..report.internal import answer

Row = dict[str, Any]
_WORDS = "string"
COLUMNS = {
    "source": _WORDS,
    "series": _WORDS,
    "status": _WORDS,
    "observations": "Int64",
    "last_date": "datetime64[us]",
    "model": _WORDS,
    "volatility": "float64",
    "annual_volatility": "float64",
    "level": "float64",
    "horizon": "Int64",
    "var": "float64",
    "es": "float64",
    "backtest": _WORDS,
    "days": "Int64",
    "breaches": "Int64",
    "expected_breaches": "float64",
    "kupiec_p_value": "float64",
    "traffic_light": _WORDS,
    "verdict": _WORDS,
    "warnings": _WORDS,
    "notes": _WORDS,
    "error": _WORDS,
}


class Task(NamedTuple):
    """`key` stands for the data and the request, so a row that was kept under it is still right."""

    key: str
    dataset: Dataset
    request: Request


def failed(reason: object) -> Row:
    return {"status": "failed", "error": " ".join(in_flags(reason).split())}


def _figures(task: Task) -> Row:
    task.dataset.returns()  # a row's figures are fractions of a price, so levels are refused
    report = answer(task.request._book(task.dataset), task.request, None)
    estimate, run, periods = report.estimate, report.backtest, report.dataset.periods_per_year
    average_volatility = estimate.volatility / float(estimate._spec.multiples[0])
    row = {
        "status": "ok",
        "observations": estimate.nobs,
        "last_date": label(estimate.returns.index[-1]) if task.dataset.dated else None,
        "model": estimate.method.label,
        "volatility": estimate.volatility,
        "annual_volatility": average_volatility * periods**0.5 if periods else None,
        **{name: getattr(estimate, name) for name in ("level", "horizon", "var", "es")},
        "backtest": run.status if run else "none",
        "verdict": report.verdict,
        "warnings": " ".join(dict.fromkeys(report.warnings)),
        "notes": " ".join(dict.fromkeys(report.notes)),
    }
    if run:
        row |= {name: getattr(run, name) for name in ("days", "breaches")}
        row["expected_breaches"] = round(run.expected_breaches, 9)
        row |= {"kupiec_p_value": run.kupiec.p_value, "traffic_light": run.traffic_light.zone}
    return row


def measure(task: Task) -> Row:
    try:
        return _figures(task)
    except QuantailError as error:
        return failed(error)
    except Exception as error:  # a fault on one series must not cost the others
        return failed(f"Quantail met an unexpected fault: {error!r}")


def table_of(rows: list[Row]) -> pd.DataFrame:
    return (
        pd.DataFrame(rows, columns=list(COLUMNS))
        .assign(last_date=lambda table: pd.to_datetime(table["last_date"], format="ISO8601"))
        .astype(COLUMNS)
    )


def measure_each(
    dataset: Dataset, request: Request | None = None, *, progress: Progress | None = None
) -> pd.DataFrame:
    """The volatility, VaR, ES and backtest of each series, held alone and in its own currency.

    Parameters
    ----------
    dataset : data.Dataset
        The series. Each is measured on its own dates.
    request : report.Request, optional
        The method, level, horizon, window and seed. Its positions, limit and benchmark are not
        used. By default, those of the dashboard.
    progress : callable, optional
        Called with (series done, series in all).

    Returns
    -------
    DataFrame
        A row for each series, with the columns of `quantail batch`. One that cannot be measured
        has the `status` "failed", and the reason under `error`.

    Examples
    --------
    >>> table = batch.measure_each(data.sample("eustockmarkets").select(["DAX", "SMI"]))
    >>> table["series"].tolist(), table["status"].tolist()
    (['DAX', 'SMI'], ['ok', 'ok'])
    """
    alone = replace(request or Request(window="auto"), positions=None, limit=None, benchmark="")
    rows = []
    for done, name in enumerate(dataset.names, 1):
        row = measure(Task("", dataset.select(name), alone))
        rows.append(row | {"source": dataset.name, "series": name})
        if progress:
            progress(done, len(dataset.names))
    return table_of(rows)
