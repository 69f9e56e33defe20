"""From the content of an older workspace to today's format, with the same figures."""

import re
from collections.abc import Callable
from typing import Any

Content = dict[str, Any]

_READ_A_QUANTILE = ("risk.FilteredHistorical", "risk.JointFiltered", "risk.Caviar")


def _respecified(value: Any, change: Callable[[str, Content], None]) -> Any:
    """A copy, in which `change` has had the name and the fields of each specification."""
    if isinstance(value, list):
        return [_respecified(item, change) for item in value]
    if not isinstance(value, dict):
        return value
    value = {key: _respecified(item, change) for key, item in value.items()}
    if isinstance(value.get("spec"), str) and "of" in value:
        change(value["spec"], value["of"])
    return value


def _first_defaults(name: str, fields: Content) -> None:
    if name in _READ_A_QUANTILE:
        fields["quantile"] = "linear"
    elif name == "report.Request":
        fields.update(rival_quantile="linear", common_dates=True)
    elif name == "portfolio.Mandate" and fields["quantile"] == "garch":
        fields["quantile"] = "garch-linear"


def _from_version_1(content: Content) -> Content:
    """Version 1 has the linear quantile rule and common dates, and no window means all the data."""
    content = content | {
        part: _respecified(content[part], _first_defaults)
        for part in ("request", "sections", "settings")
    }
    if settings := content["settings"]["map"]:
        settings["quantile"], settings["common_dates@"] = "linear", True
        settings["all_history"] = settings.get("window") is None
        if settings.get("allocation_quantile") == "garch":
            settings["allocation_quantile"] = "garch-linear"
        settings.setdefault("request", content["request"])
    return content


def setting_key(label: str) -> str:
    """The stable key that took the place of a label of version 2."""
    return "_".join(re.findall("[a-z0-9]+", label.lower()))


# The settings of version 2 whose name, or whose value, was the label of a control.
_NAMED_BY_LABEL = (
    "copula_",
    "model_",
    "yahoo_",
    "own_",
    "First series",
    "Second series",
    "From",
    "To",
)
_HOLDING_A_LABEL = (
    "view_",
    "backtest_of",
    "backtest_kind",
    "frontier",
    "p_values",
    "side",
    "tail_of_",
    "arima_bands",
    "arima_method",
    "arima_scale",
    "arima_scheme",
    "arima_search",
    "arima_stage",
    "copula_measure",
    "copula_model_of_each_series",
    "copula_volatility_of_each_series",
    "criterion",
    "diagnosed",
    "drift_beyond",
    "log",
    "tails_question",
)
_RULES = {
    "Return over VaR": "salmi",
    "Minimum ES": "min-es",
    "Minimum variance": "min-variance",
    "Maximum Sharpe": "max-sharpe",
    "Equal risk": "equal-risk",
    "Equal weights": "equal",
}
_DIGEST = re.compile(r"(_[0-9a-f]{10})?@?$")


def _second_defaults(name: str, fields: Content) -> None:
    if name == "sections.Copulas":
        fields["unequal_tails"] = False


def _from_version_2(content: Content) -> Content:
    content = content | {
        part: _respecified(content[part], _second_defaults) for part in ("sections", "settings")
    }
    settings: Content = {}
    for name, value in content["settings"]["map"].items():
        if name.startswith(_NAMED_BY_LABEL):
            stem = _DIGEST.sub("", name, count=1)
            name = setting_key(stem) + name.removeprefix(stem)
        if name.startswith(_HOLDING_A_LABEL) and isinstance(value, str):
            value = setting_key(value)
        settings[name] = _RULES.get(value, value) if name == "allocation_rule" else value
    if settings:  # the page showed one model's forecast, in bands of a fixed volatility
        settings["arima_forecast"], settings["copula_unequal_tails"] = "best", False
        settings.setdefault("arima_bands", "normal")
    if (copulas := settings.get("section_copulas@")) and "copula_rank_by" in settings:
        copulas["of"].setdefault("criterion", settings["copula_rank_by"])  # as on its page
    return content | {"settings": {"map": settings}}


_STEPS: dict[int, Callable[[Content], Content]] = {1: _from_version_1, 2: _from_version_2}
VERSION = len(_STEPS) + 1


def migrated(content: Content, version: int) -> Content:
    for step in range(version, VERSION):
        content = _STEPS[step](content)
    return content
