"""Several series through time: VAR, multivariate GARCH and dynamic copulas (Charpentier)."""

from ._bekk import Bekk
from ._copulas._dcc import DccCopula
from ._copulas._fit import CopulaPath, DynamicCopula, DynamicCopulaFit
from ._copulas._latent import LatentCopula
from ._copulas._local import LocalCopula
from ._copulas._patton import PattonCopula
from ._ewma import Ewma
from ._factors import Factor, PrincipalComponents
from ._fit import CovarianceFit, FilteredCovariance, Moments
from ._models import Ccc, CovarianceModel, Dcc, TseTsui
from ._rolling import rolling
from ._select import Selection, select
from ._stability import (
    BreakTest,
    Stability,
    arch_test,
    autoregression_test,
    break_test,
    constant_correlation_test,
    stability,
)
from ._var import Var, VarFit

__all__ = [
    "Bekk",
    "BreakTest",
    "Ccc",
    "CopulaPath",
    "CovarianceFit",
    "CovarianceModel",
    "Dcc",
    "DccCopula",
    "DynamicCopula",
    "DynamicCopulaFit",
    "Ewma",
    "Factor",
    "FilteredCovariance",
    "LatentCopula",
    "LocalCopula",
    "Moments",
    "PattonCopula",
    "PrincipalComponents",
    "Selection",
    "Stability",
    "TseTsui",
    "Var",
    "VarFit",
    "arch_test",
    "autoregression_test",
    "break_test",
    "constant_correlation_test",
    "rolling",
    "select",
    "stability",
]
