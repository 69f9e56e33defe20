"""Standard errors of a copula's parameters, allowing for the margins having been estimated too."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._types import Array, BoolArray
from ._base import Copula
from ._estimate import Estimator, with_values
from ._families import SkewStudent
from ._families._elliptical import Correlated, Elliptical, upper
from ._families._one_parameter import OneParameter
from ._families._two_tailed import TwoTailed
from ._numerics import Unit
from ._ranks import Ranks

MOST_PARAMETERS = 67  # a Student copula of 12 series

# From the copula's scores as a function of the uniform rows, each observation's effect on their
# sum by way of the margins' parameters.
MarginEffect = Callable[[Callable[[Array], Array]], Array]


def _steps(copula: Copula) -> Array:
    """Small against the distance to the edge of the family."""
    if isinstance(copula, OneParameter):
        room = min(abs(copula.theta - edge) for edge in copula._range)
        return np.array([1e-4 * min(1 + abs(copula.theta), 300 * room)])
    if isinstance(copula, TwoTailed):
        values = copula.params.to_numpy()
        edges = np.array([copula._limits[name] for name in copula.params.index]).T
        return np.asarray(1e-4 * np.minimum(1 + values, 300 * np.abs(values - edges).min(axis=0)))
    assert isinstance(copula, Correlated)
    steps = 1e-3 * copula.params.to_numpy()
    if isinstance(copula, SkewStudent):
        steps[-1] = 1e-3
    steps[: upper(copula.matrix).size] = 1e-3 * np.linalg.eigvalsh(copula.matrix)[0]
    return steps


def _slopes(function: Callable[[Copula], Array], copula: Copula, which: BoolArray) -> list[Array]:
    values, steps = copula.params.to_numpy(), _steps(copula)

    def slope(move: Array) -> Array:
        up, down = with_values(copula, values + move), with_values(copula, values - move)
        return (function(up) - function(down)) / (2 * move.sum())

    return [slope(move) for move in np.diag(steps)[which]]


def _scores(copula: Copula, rows: Array, free: BoolArray) -> Array:
    """A row for each observation and a column for each free parameter."""
    columns, numerical = [], free.copy()
    if isinstance(copula, Elliptical):
        x, precision = copula._scores(Unit.of(rows).normal), np.linalg.inv(copula.matrix)
        y, (i, j) = precision @ x, np.triu_indices(copula.dim, 1)
        exact = y[i] * y[j] * copula._weights(np.sum(x * y, axis=0)) - precision[i, j, None]
        columns, numerical[: i.size] = list(exact[free[: i.size]]), False
    return np.array(
        columns + _slopes(lambda other: other._logpdf(other._turned(rows)), copula, numerical)
    ).T


def _along(function: Callable[[Array], Array], rows: Array, j: int) -> Array:
    """The derivative in coordinate j, with the observations last."""
    move = np.zeros_like(rows)
    move[j] = 1e-4 * rows[j] * (1 - rows[j])
    return (function(rows + move) - function(rows - move)).T / (2 * move[j])


def _spread(effects: Array) -> Array:
    return np.sqrt(np.sum((effects - effects.mean(axis=0)) ** 2, axis=0))


def by_likelihood(
    copula: Copula, rows: Array, ranks: Ranks, free: BoolArray, margins: MarginEffect | None
) -> tuple[Array, Array]:
    """For a true family (Genest, Ghoudi and Rivest 1995), and a false one (Chen and Fan 2006)."""

    def scores(points: Array) -> Array:
        return _scores(copula, points, free)

    own, sides = scores(rows), range(len(rows))
    hessian = -np.array(_slopes(lambda other: _scores(other, rows, free).sum(axis=0), copula, free))
    if margins:
        plain = robust = own + margins(scores)
    else:
        by_u = [
            _along(lambda points: copula._logpdf(copula._turned(points)), rows, j) for j in sides
        ]
        plain = own - sum(ranks.above(j, own * by_u[j][:, None]) for j in sides)
        robust = own + sum(ranks.above(j, _along(scores, rows, j).T) for j in sides)
    return _spread(plain @ np.linalg.inv(own.T @ own)), _spread(robust @ np.linalg.inv(hessian))


def by_inversion(copula: Copula, estimator: Estimator, ranks: Ranks) -> Array:
    """By the delta method, for theta or for each correlation."""
    if isinstance(copula, OneParameter):
        pairs = [replace(copula, theta=theta, dim=2) for theta in estimator.thetas(ranks)]
    else:
        pairs = [copula.pair(i, j) for i, j in ranks.pairs]  # type: ignore[misc]

    def slope(pair: Copula) -> float:
        first = np.arange(len(pair.params)) == 0
        return float(
            _slopes(lambda other: np.array(getattr(other, estimator.method)), pair, first)[0]
        )

    effects = ranks.influence(estimator.method) / [slope(pair) for pair in pairs]
    return _spread(
        effects.mean(axis=1, keepdims=True) if isinstance(copula, OneParameter) else effects
    )
