"""Series as fixed mixtures of uncorrelated GARCH components (Charpentier 2.3 and 2.4)."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd

from .._checks import check_choice, check_count
from .._errors import InputError
from ._models import Parts, WithMargins, pairs_of
from ._scales import Scales


@dataclass(frozen=True)
class PrincipalComponents(WithMargins):
    """GARCH on the first principal components of the correlation matrix.

    The others keep their sample variance, so that every matrix has full rank.

    Parameters
    ----------
    margin : Garch or tuple of Garch, default Garch()
        One model for every component, or one for each, the largest first.
    components : int, optional
        How many have a GARCH model. By default, all.
    law : {"normal", "t", "skew-t"}, default "normal"
        The law of the joint shocks.

    Raises
    ------
    InputError
        If an argument is out of its range.
    """

    _: KW_ONLY
    components: int | None = None
    title = "Principal-component GARCH"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.components is not None:
            check_count("The number of components", self.components, 1, 100)

    def _parts(self, frame: pd.DataFrame) -> Parts:
        d, values = frame.shape[1], frame.to_numpy()
        k = check_count("The number of components", self.components or d, 1, d)
        sizes, axes = np.linalg.eigh(np.corrcoef(values.T))
        axes = axes * np.where(axes.sum(axis=0) + 1e-6 * axes[0] < 0, -1, 1)  # a fall stays a fall
        mixing = (values.std(axis=0)[:, None] * axes * np.sqrt(sizes))[:, ::-1]
        scales = Scales.of(
            frame,
            [*self._margins(k), *[None] * (d - k)],
            mixing,
            [f"Component {j + 1}" for j in range(d)],
        )
        return self._constant(scales, np.eye(d), pairs_of(frame) + 2 * (d - k))


@dataclass(frozen=True)
class Factor(WithMargins):
    """Each series is a regression on some of the others, plus its own GARCH.

    What the factors leave is taken to be uncorrelated.

    Parameters
    ----------
    margin : Garch or tuple of Garch, default Garch()
        One model for every series, or one for each in column order.
    factors : str or tuple of str, optional
        The series that are factors, each net of those before it. By default, the first series.
    law : {"normal", "t", "skew-t"}, default "normal"
        The law of the joint shocks.

    Raises
    ------
    InputError
        If a factor is named twice.
    """

    _: KW_ONLY
    factors: str | tuple[str, ...] = ()
    title = "Factor GARCH"

    def __post_init__(self) -> None:
        super().__post_init__()
        factors = (self.factors,) if isinstance(self.factors, str) else tuple(self.factors)
        object.__setattr__(self, "factors", factors)
        if len(set(self.factors)) < len(self.factors):
            raise InputError("A factor is named twice.")

    def _parts(self, frame: pd.DataFrame) -> Parts:
        names, rest = list(frame.columns), frame.to_numpy() - frame.to_numpy().mean(axis=0)
        mixing, others = np.eye(len(names)), list(range(len(names)))
        for name in self.factors or names[:1]:
            check_choice("A factor", name, names)
            others.remove(j := names.index(name))
            mixing[others, j] = rest[:, j] @ rest[:, others] / (rest[:, j] @ rest[:, j])
            rest[:, others] -= np.outer(rest[:, j], mixing[others, j])
        scales = Scales.of(frame, self._margins(len(names)), mixing)
        return self._constant(
            scales, np.eye(len(names)), int(np.count_nonzero(mixing)) - len(names)
        )
