"""Every method under the short name that tables, the dashboard and the command line use."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TypeAlias

from ..._errors import InputError
from ...garch import Garch
from ._age_weighted import AgeWeighted
from ._base import Method, with_quantile
from ._block_maxima import BlockMaxima
from ._bootstrap import Bootstrap
from ._caviar import Caviar
from ._combined import Combined
from ._copula import CopulaMonteCarlo
from ._cornish_fisher import CornishFisher
from ._dcc import DynamicCovariance
from ._filtered import FilteredHistorical, checked_method
from ._filtered_extreme import FilteredExtreme
from ._garch_base import DEFAULT_MODEL, OnModel
from ._har import RangeHar
from ._historical import Historical
from ._joint_base import JointMethod
from ._joint_filtered import JointFiltered
from ._monte_carlo import MonteCarlo
from ._normal import Normal
from ._parametric import Parametric
from ._peaks import PeaksOverThreshold
from ._range_base import OnRanges
from ._range_garch import RangeGarch
from ._riskmetrics import RiskMetrics
from ._stable import Stable
from ._student import Student

Methods: TypeAlias = Mapping[str, Method] | Iterable[Method] | None

_CATALOG: dict[str, tuple[str, Method]] = {
    "filtered": ("Filtered historical", FilteredHistorical()),
    "combined": ("Combined", Combined()),
    "parametric": ("GARCH parametric", Parametric()),
    "filtered-extreme": ("GARCH with Pareto tail", FilteredExtreme()),
    "garch-normal": ("Normal GARCH(1,1)", Parametric(Garch())),
    "caviar": ("CAViaR", Caviar()),
    "range-garch": ("GARCH on ranges", RangeGarch()),
    "range-har": ("HAR on ranges", RangeHar()),
    "riskmetrics": ("RiskMetrics", RiskMetrics()),
    "age-weighted": ("Age-weighted", AgeWeighted()),
    "historical": ("Historical", Historical()),
    "bootstrap": ("Bootstrap", Bootstrap()),
    "normal": ("Normal", Normal()),
    "student": ("Student", Student()),
    "stable": ("Stable", Stable()),
    "cornish-fisher": ("Cornish-Fisher", CornishFisher()),
    "monte-carlo": ("Monte Carlo", MonteCarlo()),
    "peaks": ("Peaks over threshold", PeaksOverThreshold()),
    "block-maxima": ("Block maxima", BlockMaxima()),
    "joint-filtered": ("Filtered on joint days", JointFiltered()),
    "dcc": ("Variance-covariance, DCC", DynamicCovariance()),
    "copula": ("Copula", CopulaMonteCarlo()),
    "dynamic-copula": ("Dynamic copula", CopulaMonteCarlo(dynamic=True)),
    "vine": ("Vine copula", CopulaMonteCarlo(family="vine")),
}
TITLES = {name: title for name, (title, _) in _CATALOG.items()}
ON_MODEL = tuple(
    name
    for name, (_, method) in _CATALOG.items()
    if getattr(method, "model", None) == DEFAULT_MODEL
)


def catalog(model: Garch = DEFAULT_MODEL, quantile: str | None = None) -> dict[str, Method]:
    """Every method by short name, with `model` under those that take any GARCH model.

    `quantile` is the rule of those that have one. By default each keeps its own.
    """
    methods = {name: with_quantile(method, quantile) for name, (_, method) in _CATALOG.items()}
    return {
        name: replace(method, model=model)
        if isinstance(method, OnModel) and name in ON_MODEL
        else method
        for name, method in methods.items()
    }


def usual(
    positions: int, model: Garch = DEFAULT_MODEL, quantile: str | None = None, ranges: bool = False
) -> dict[str, Method]:
    """The methods tried by default: all that apply but the vine, which is slow and optional."""
    return {
        name: method
        for name, method in catalog(model, quantile).items()
        if name != "vine"
        and (positions > 1 or not isinstance(method, JointMethod))
        and (ranges or not isinstance(method, OnRanges))
    }


def short_name(method: Method) -> str | None:
    """The short name of this method in the catalog, or else of another of its kind."""
    if isinstance(method, CopulaMonteCarlo):
        if method.family == "vine":
            return "vine"
        return "dynamic-copula" if method.dynamic else "copula"
    same = (name for name, (_, other) in _CATALOG.items() if other == method)
    alike = (name for name, (_, other) in _CATALOG.items() if type(other) is type(method))
    return next(same, None) or next(alike, None)


def titled(methods: Mapping[str, Method]) -> dict[str, Method]:
    return {TITLES[name]: method for name, method in methods.items()}


def model_under(method: Method) -> Garch:
    """The model that the other methods take, when they are compared with this one."""
    return (
        getattr(method, "model", DEFAULT_MODEL) if short_name(method) in ON_MODEL else DEFAULT_MODEL
    )


def around(
    method: Method, positions: int, quantile: str | None = None, ranges: bool = False
) -> dict[str, Method]:
    """The usual methods by title, with this method in its place and its model under the others."""
    name = short_name(method)
    return titled(usual(positions, model_under(method), quantile, ranges)) | {
        TITLES[name] if name else method.label: method
    }


def named(methods: Methods, positions: int, ranges: bool = False) -> dict[str, Method]:
    """Name the methods that a caller gave: a list by its labels, and the default by titles."""
    if methods is None:
        return titled(usual(positions, ranges=ranges))
    if isinstance(methods, Mapping):
        by_name = {str(name): checked_method(method) for name, method in methods.items()}
    else:
        by_name = {}
        given = (
            methods if isinstance(methods, Iterable) and not isinstance(methods, str) else [methods]
        )
        for method in dict.fromkeys(map(checked_method, given)):
            label = method.label
            by_name[f"{label} ({len(by_name) + 1})" if label in by_name else label] = method
    if not by_name:
        raise InputError("Give at least one method.")
    return by_name
