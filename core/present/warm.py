"""Compiling, or loading from disk, the kernels that the pages need."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from numba.core.event import install_recorder

from .. import arima, copula, diagnostics, garch, multivariate, risk, tvarma
from .._optimize import dot


def first_page() -> None:
    returns = 0.01 * np.random.default_rng(0).standard_t(5, 300)
    estimate = risk.estimate(returns, horizon=2, paths=1000)
    assert estimate.fit is not None
    estimate.fit.forecast(1)


def compiler() -> None:
    """A first kernel sets numba up."""
    dot(np.ones(1), np.ones(1))


@contextmanager
def watching_the_compiler() -> Iterator[Callable[[], bool]]:
    """Yields a function that says whether any kernel has been missing from the disk so far."""
    with install_recorder("numba:compile") as recorder:
        yield lambda: bool(recorder.buffer)


def box_jenkins() -> None:
    """This also imports arch and statsmodels."""
    noise = np.random.default_rng(0).normal(size=60)
    fit = arima.select(noise, period=4, max_p=1, max_q=1).best
    diagnostics.check(fit)
    fit.forecast(1)


def other_pages() -> None:
    copula.goodness_of_fit(copula.Frank(2).sample(30), "frank", replications=20)
    copula.goodness_of_fit(copula.Frank(2, dim=3).sample(30), "frank", "sn", 20)
    pair = np.random.default_rng(0).normal(size=(100, 2))
    multivariate.select(pair, [multivariate.Dcc(form="corrected"), multivariate.Bekk("scalar")])
    multivariate.LatentCopula().fit(copula.pseudo_observations(pair))
    tvarma.TvArma(innovations="stable").fit(pair[:, 0]).forecast(1, paths=10)
    returns = 0.01 * np.random.default_rng(0).standard_t(5, 300)
    risk.compare(returns)
    risk.compare(returns, [risk.RangeGarch(), risk.RangeHar()])
    garch.Garch().fit(returns[1:], variance_x=returns[:-1] ** 2)
    garch.Figarch().fit(returns)
    risk.backtest(returns, risk.Stable(), window=299)


def warm() -> None:
    first_page()
    box_jenkins()
    other_pages()
