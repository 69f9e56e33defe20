"""What several analyses say of the volatility that is forecast."""

import math

from .._calendar import frequency
from .._format import percent
from ..garch import Filtered
from .blocks import Metric


def volatility_figure(fit: Filtered) -> Metric:
    rhythm = frequency(fit.volatility.index)
    ahead = float(fit.forecast(1)["volatility"].iloc[0])
    explanation = (
        f"The standard deviation that the model expects for the next {rhythm.unit}'s return."
    )
    if not rhythm.periods_per_year:
        return Metric("Volatility", percent(ahead), "per period", explanation)
    yearly = percent(ahead * math.sqrt(rhythm.periods_per_year), 1)
    explanation += f" It is annualised with {rhythm.periods_per_year:,g} {rhythm.unit}s a year."
    return Metric(
        "Volatility, annualised", yearly, f"{percent(ahead)} a {rhythm.unit}", explanation
    )


def volatility_sentence(fit: Filtered) -> str:
    past, ahead = fit.volatility, float(fit.forecast(1)["volatility"].iloc[0])
    rank, unit = float((past < ahead).mean()), frequency(past.index).unit
    if past.max() < 1.1 * past.min():
        return "The model finds almost no change in volatility over time."
    mood = "high" if rank > 0.75 else "low" if rank < 0.25 else "ordinary"
    side, share = ("above", rank) if rank >= 0.5 else ("below", 1 - rank)
    others = f"every past {unit}" if share == 1 else f"{math.floor(100 * share)}% of past {unit}s"
    return f"Volatility is {mood}: the forecast is {side} that of {others}."
