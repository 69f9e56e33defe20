"""BEKK models (Engle and Kroner 1995; Charpentier 2.2)."""

import math
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np
import pandas as pd

from .._checks import check_choice
from .._errors import InputError
from .._format import number
from .._maximum import Bound, Optimum, Problem
from .._types import Array
from ._bekk_recursion import BekkRecursion
from ._dynamics import Dynamics
from ._models import CovarianceModel, Parts, pairs_of
from ._scalar import estimate
from ._scales import Scales
from ._student import nu_of, tail_bounds, tail_params, tail_start

MOST_SERIES = {"scalar": 10, "diagonal": 10, "full": 5}


@dataclass(frozen=True, eq=False)
class _Layout:
    """The free parameters: the lower root of C, then A, B and maybe G, then maybe 1 / nu."""

    scales: Scales
    form: str
    asymmetric: bool
    student: bool

    @property
    def _d(self) -> int:
        return len(self.scales.names)

    def _packed(self, matrix: Array, slope: bool) -> Array:
        if self.form == "scalar":
            return np.array([np.trace(matrix) if slope else matrix[0, 0]])
        return matrix.ravel() if self.form == "full" else matrix.diagonal()

    def pack(self, matrices: list[Array], tail: float, slope: bool = False) -> Array:
        weights = [self._packed(matrix, slope) for matrix in matrices[1 : 3 + self.asymmetric]]
        return np.concatenate(
            [matrices[0][np.tri(self._d, dtype=bool)], *weights, tail_start(self.student, tail)]
        )

    def unpack(self, free: Array) -> list[Array]:
        d, root, first = self._d, np.zeros((self._d, self._d)), self._d * (self._d + 1) // 2
        root[np.tri(d, dtype=bool)] = free[:first]
        parts = free[first : free.size - self.student].reshape(2 + self.asymmetric, -1)
        return [
            root,
            *(part.reshape(d, d) if self.form == "full" else np.eye(d) * part for part in parts),
            np.zeros((d, d)),
        ][:4]

    def recursion(self, free: Array) -> BekkRecursion:
        (root, a, b, g), x = self.unpack(free), self.scales.x
        return BekkRecursion(x.T @ x / len(x), root @ root.T, a, b, g)

    def terms(self, free: Array) -> Array:
        return self.recursion(free).run(self.scales.x).terms(nu_of(free, self.student))

    def gradient(self, free: Array) -> tuple[float, Array]:
        recursion, nu = self.recursion(free), nu_of(free, self.student)
        run = recursion.run(self.scales.x)
        by_c, *rest = recursion.slopes(self.scales.x, run, nu)
        by_tail = 0.0
        if self.student:
            rise = run.terms(1 / (1 / nu + 1e-6)) - run.terms(1 / (1 / nu - 1e-6))
            by_tail = float(rise.sum()) / 2e-6
        by_root = 2 * by_c @ self.unpack(free)[0]
        return float(run.terms(nu).sum()), self.pack([by_root, *rest], by_tail, slope=True)

    def publish(self, free: Array) -> dict[str, float]:
        """In the units of the data.

        Each matrix is known up to its sign, and its trace is made positive.
        """
        root, *weights = self.unpack(free)
        size, names = self.scales.mixing.diagonal(), self.scales.names
        params = {
            f"C[{names[i]},{names[j]}]": size[i] * root[i, j]
            for i, j in np.argwhere(np.tri(self._d)).tolist()
        }
        for letter, matrix in zip("ABG"[: 2 + self.asymmetric], weights, strict=False):
            if self.form == "scalar":
                params[letter.lower()] = matrix[0, 0] ** 2
                continue
            shown = math.copysign(1, np.trace(matrix)) * matrix * size / size[:, None]
            params |= {
                f"{letter}[{names[i]},{names[j]}]": shown[i, j]
                for i, j in np.ndindex(shown.shape)
                if i == j or self.form == "full"
            }
        return params | tail_params(free, self.student)

    def solve(self, starts: list[list[Array]], tail: float) -> Optimum:
        said = (
            "The constant is nearly singular: some combination of the series has no floor to its "
            "variance."
        )
        floors = [Bound({i * (i + 3) // 2: 1}, 1e-4, said) for i in range(self._d)]
        problem = Problem(
            self.terms, self.publish, [*floors, *tail_bounds(self.student)], self.gradient
        )
        return problem.solve([self.pack(start, tail) for start in starts], len(starts))


def _scalar_start(constant: Array, a: float, b: float) -> list[Array]:
    """The root of the constant, A, B and G of a scalar model."""
    eye = np.eye(len(constant))
    return [np.linalg.cholesky(constant) + 1e-4 * eye, a**0.5 * eye, b**0.5 * eye, 0 * eye]


@dataclass(frozen=True)
class Bekk(CovarianceModel):
    """H[t+1] = C C' + A' e e' A + B' H[t] B, on returns less their mean.

    The full form takes up to 5 series and the others 10, or 100 with targeting.

    Parameters
    ----------
    form : {"diagonal", "scalar", "full"}, default "diagonal"
        The shape of A and B. In the scalar form they are the roots of a and b.
    asymmetric : bool, default False
        Add G' n n' G, with n = min(e, 0).
    targeting : bool, default False
        For the scalar form, set C from the sample covariance.
    composite : bool, optional
        With targeting, estimate on neighbouring pairs. By default, above 20 series.
    law : {"normal", "t", "skew-t"}, default "normal"
        The law of the joint shocks.

    Raises
    ------
    InputError
        If an option is unknown, or does not suit the form.
    """

    form: str = "diagonal"
    _: KW_ONLY
    asymmetric: bool = False
    targeting: bool = False
    composite: bool | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("form", self.form, MOST_SERIES)
        if (self.targeting and self.form != "scalar") or (self.composite and not self.targeting):
            raise InputError(
                'Targeting is for the "scalar" form, and composite likelihood needs targeting.'
            )

    @property
    def title(self) -> str:
        form = f"Asymmetric {self.form}" if self.asymmetric else self.form.capitalize()
        return f"{form} BEKK with targeting" if self.targeting else f"{form} BEKK"

    def _parts(self, frame: pd.DataFrame) -> Parts:
        d, most = frame.shape[1], MOST_SERIES[self.form]
        if d > most and not self.targeting:
            raise InputError(
                f"A {self.form} BEKK model takes at most {most} series, not {d}. Use DCC, or the "
                "scalar form with targeting."
            )
        scales = Scales.plain(frame)
        build, optimum = estimate(
            scales.x,
            "covariance",
            self._student,
            asymmetric=self.asymmetric and self.targeting,
            composite=self.composite,
        )
        if self.targeting:
            return scales, build, optimum, 2 * d + pairs_of(frame)
        # Each form starts from the simpler one inside it, and so is never less likely.
        simple = build(optimum.free)
        a = min(max(simple.a, 0.01), 0.5)
        b = min(max(simple.b, 0.3), 0.998 - a)
        matrices = _scalar_start((1 - a - b) * simple.target, a, b)
        usual = _scalar_start(0.05 * simple.target, 0.05, 0.9)
        tail, forms = 1 / nu_of(optimum.free, self._student), list(MOST_SERIES)
        for form in forms[: forms.index(self.form) + 1]:
            layout = _Layout(scales, form, False, self._student)
            starts = [matrices, usual] if form == self.form != "scalar" else [matrices]
            optimum = layout.solve(starts, tail)
            matrices, tail = layout.unpack(optimum.free), 1 / nu_of(optimum.free, self._student)
        if self.asymmetric:  # G has no slope at zero
            layout, (root, shock, memory, _) = replace(layout, asymmetric=True), matrices
            starts = [
                [root, math.sqrt(1 - share) * shock, memory, math.sqrt(2 * share) * shock]
                for share in (0.01, 0.5)
            ]
            optimum = layout.solve(starts, tail)
        if len(frame) < 10 * optimum.free.size:
            optimum = optimum.noting(
                f"The model has {optimum.free.size} parameters for {len(frame)} periods, which is "
                "too many to rely on."
            )
        return scales, layout.recursion, optimum, d

    def _cautions(self, dynamics: Dynamics) -> list[str]:
        if isinstance(dynamics, BekkRecursion) and (persistence := dynamics.persistence) >= 1:
            return [
                f"The persistence is {number(persistence)}, not below 1: distant forecasts grow "
                "without limit."
            ]
        return []
