"""The Box-Jenkins exercise: a student's model beside the automatic choice."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from .._format import count
from ..arima import ArimaFit
from ..diagnostics import Checkup
from .blocks import Block, Box, Caption, Column, tabulate
from .box_jenkins_study import Study
from .tables import upper_first

_NEAR, _FAR = 2.0, 10.0  # Kass and Raftery's steps for a difference in BIC


def task(study: Study) -> Iterator[Block]:
    yield (
        f"Find a model for {study.target.name}. Set the transformation, differences and orders in "
        f"the sidebar, guided by steps 1 to 5. So far you have {study.fit.model.label}."
    )


def _log_densities(fit: ArimaFit) -> pd.Series:
    """Of each value given those before it, on the scale of the data."""
    logs = -(fit.std_residuals**2 + math.log(2 * math.pi)) / 2 - np.log(fit.volatility)
    if fit.model.box_cox not in (None, 1):
        with np.errstate(divide="ignore"):
            logs += (fit.model.box_cox - 1) * np.log(fit.data)
    return pd.Series(logs).replace([np.inf, -np.inf], np.nan)


def common_bic(*fits: ArimaFit) -> tuple[list[float], int]:
    """On the values that they all forecast, so that other powers and differences compare."""
    logs = pd.concat(map(_log_densities, fits), axis=1, ignore_index=True).dropna()
    penalties = [fit.n_params * math.log(len(logs)) for fit in fits]
    return (penalties - 2 * logs.sum()).tolist(), len(logs)


def _verdict(gap: float, is_same: bool, checkup: Checkup) -> Box:
    if is_same:
        return Box("That is the model that the automatic search chooses.", "passed")
    if gap > _NEAR:
        how = "clearly" if gap > _FAR else "somewhat"
        text = f"The automatic choice is {how} better: its BIC is lower by {gap:,.1f}."
    elif gap < -_NEAR:
        text = f"Your model beats the automatic choice: its BIC is lower by {-gap:,.1f}."
    else:
        text = "Your model is as good as the automatic choice: their BICs are within 2."
    if checkup.autocorrelated:
        return Box(f"{text} Yours leaves autocorrelation in its residuals.", "failed")
    return Box(text, "failed" if gap > _FAR else "" if gap > _NEAR else "passed")


def comparison(
    yours: Study, automatic: Study, checkups: tuple[Checkup, Checkup]
) -> Iterator[Block]:
    bics, shared = common_bic(yours.fit, automatic.fit)
    yield _verdict(bics[0] - bics[1], yours.fit.model == automatic.fit.model, checkups[0])
    studies, rows = (yours, automatic), ["Yours", "Automatic"]
    left = {True: "Yes", False: "No", None: "Unclear"}
    columns: dict[str, Column] = {
        "Model": pd.Series([study.fit.model._short_label for study in studies], rows),
        "The series": pd.Series([upper_first(study.treatment) for study in studies], rows),
        "Parameters": pd.Series([study.fit.n_params for study in studies], rows),
        "BIC": (pd.Series(bics, rows), "{:,.1f}".format),
        "Autocorrelation left": pd.Series([left[each.autocorrelated] for each in checkups], rows),
    }
    yield tabulate("Whose", columns, "Your model and the automatic choice")
    yield Caption(
        f"A lower BIC is better. Both are for the same {count(shared, 'value')} on their own "
        "scale, so that different transformations and differences can be compared."
    )
