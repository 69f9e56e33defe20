"""A vector autoregression: Granger causality, impulse responses and forecasts."""

from collections.abc import Iterator

import pandas as pd

from .. import charts
from .._format import listing, number, p_value
from ..multivariate import VarFit
from .blocks import Block, Caption, Chart, Heading, Row, table_of, warning_blocks
from .several_series import one_decimal
from .tables import or_blank


def causality(fit: VarFit) -> Iterator[Block]:
    names = list(fit.params.columns)
    rows = [[None if a == b else fit.granger(a, b).p_value for b in names] for a in names]
    table = pd.DataFrame(rows, pd.Index(names, name="Past of"), names, float)
    limit = 0.05 / (len(names) * (len(names) - 1))
    leads = [f"{a} helps to predict {b}" for a in names for b in names if table[b][a] < limit]
    yield (
        f"VAR({fit.order}). Allowing for the number of pairs, "
        f"{listing(leads, 4) if leads else 'no series helps to predict another'}."
    )
    yield from warning_blocks(fit.warnings)
    columns = {name: (name, or_blank(p_value)) for name in names}
    yield table_of(table, "Granger causality", "Past of", columns)
    yield Caption(
        "P-values, robust to volatility clustering, for the row's past helping to predict the "
        "column. Markets that close later appear to lead."
    )


def outlook(fit: VarFit, name: str, horizon: int, color: str, in_percent: bool) -> Iterator[Block]:
    """The responses to a shock in one series, and that series' forecast."""
    responses, ahead = fit.impulse_responses(name, horizon), fit.forecast(horizon)[name]
    figure = charts.impulse_responses(responses, name, percent=in_percent)
    shock: list[Block] = [
        Heading("Impulse responses"),
        Chart("Impulse responses", figure, responses),
        Caption(
            "To a shock of one standard deviation. Within its own period it moves only the "
            "series listed after it."
        ),
    ]
    axis = f"{name}, {'return' if in_percent else 'change'}"
    fan = charts.fan(fit._data[name], ahead, axis, color, percent=in_percent)
    caption = Caption("The bands are at the average volatility of the sample, not today's.")
    yield Row([shock, [Heading("Forecast"), Chart("VAR forecast", fan, ahead), caption]])


def coefficients(fit: VarFit) -> Iterator[Block]:
    columns = {name: (name, number) for name in list(fit.params.columns)}
    yield table_of(fit.params, "VAR coefficients", "Regressor", columns)
    yield table_of(fit.robust_std_errors, "Their robust standard errors", "Regressor", columns)


def orders(fit: VarFit) -> Iterator[Block]:
    gaps = (fit.criteria - fit.criteria.min()) * (fit.nobs + fit.order)
    columns = {name: (name.upper(), one_decimal) for name in ("aic", "bic", "hq")}
    yield table_of(gaps, "Orders compared", "Order", columns, source=fit.criteria)
    yield Caption("Each criterion less its lowest value: the best order shows 0.")
