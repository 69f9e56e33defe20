"""The VaR methods under the short names that the dashboard and the command line offer."""

from .. import risk
from ..garch import Garch

DEFAULT_MODEL = risk.FilteredHistorical().model
METHODS = {
    "filtered": "Filtered historical",
    "parametric": "GARCH parametric",
    "historical": "Historical",
    "normal": "Normal",
}


def methods_on(model: Garch) -> dict[str, risk.Method]:
    return {
        "filtered": risk.FilteredHistorical(model),
        "parametric": risk.Parametric(model),
        "historical": risk.Historical(),
        "normal": risk.Normal(),
    }
