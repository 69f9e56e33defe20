"""El Fahfouhi's four models of the changes in wind power (section 4.4)."""

from collections.abc import Iterator

import pandas as pd

from .._checks import as_series
from .._errors import InputError
from ..tvarma import TvArma, select
from ._published import Published, Row, Run

_FIRST_HOUR, _HOURS = pd.Timestamp("2015-06-16"), 1008
_ERRORS = ("mse", "rmse", "mae")
_TABLE_4_11 = {
    ((1, 1), "normal"): (0.000248, 0.015739, 0.009675),
    ((1, 1), "stable"): (0.000257, 0.016028, 0.009469),
    ((4, 0), "normal"): (0.000242, 0.015542, 0.009468),
    ((4, 0), "stable"): (0.000256, 0.015993, 0.009094),
}
_YARDSTICK = (4, 0), "normal"
_OTHER_DATA = "These are not the author's hours of 2015, so the models need not rank as there."


def _stretch(wind: pd.Series) -> tuple[pd.Series, bool]:
    """The author's hours if the series has them, or else as many of its latest values."""
    if isinstance(wind.index, pd.DatetimeIndex):
        hours = pd.date_range(_FIRST_HOUR, periods=_HOURS, freq="h", tz=wind.index.tz)
        if hours.isin(wind.index).all():
            return wind[hours], True
    return wind.iloc[-_HOURS:], False


def _rows(run: Run) -> Iterator[Row]:
    if run.wind is None:
        raise InputError(
            "This table needs a series of wind power. The author's is Germany's hourly offshore "
            "capacity factor in EMHIRES, for six weeks from 16 June 2015."
        )
    wind, are_his_hours = _stretch(as_series(run.wind, 100, "This table", gaps=True))
    base = TvArma(mean="zero")
    selection = select(
        wind.diff(), [(1, 1), (4, 0)], ["normal", "stable"], base=base, progress=run.progress
    )
    labels = {
        (fit.model.order, fit.model.innovations): name for name, fit in selection.fits.items()
    }
    if len(labels) < len(_TABLE_4_11):
        failed = selection.table["notes"].drop(list(selection.fits))
        raise InputError(f"{failed.index[0]} cannot be fitted to this series. {failed.iloc[0]}")
    for place, error in enumerate(_ERRORS):
        ours, published = selection.table[error], _TABLE_4_11[_YARDSTICK][place]
        yardstick = ours[labels[_YARDSTICK]]
        if are_his_hours and wind.between(0, 1).all():
            name = f"{labels[_YARDSTICK]}: {error.upper()}"
            yield Row(name, published, yardstick, 0.02 * published)
        for model, figures in _TABLE_4_11.items():
            if model != _YARDSTICK:
                yield Row(
                    f"{labels[model]}: relative {error.upper()}",
                    round(figures[place] / published, 3),
                    ours[labels[model]] / yardstick,
                    0.02,
                    "" if are_his_hours else _OTHER_DATA,
                )


TABLE = Published(
    "Four models of wind power",
    (
        "By likelihood, on the changes of 1,008 values: the author's hours if the series has them, "
        "and otherwise the latest. Each error is relative to that of the normal tvAR(4), so that "
        "any unit will do, and 2% is allowed."
    ),
    _rows,
    needs="wind",
)
