"""From one period to several: along simulated paths, or by the square root of time."""

import math
from dataclasses import dataclass

import numpy as np

from .._checks import MAX_DRAWS, check_seed, generator
from .._errors import InputError, QuantailError
from .._parallel import parallel_map
from .._types import Array, Progress
from ._position import Position
from .methods._base import Method, Outlook
from .methods._joint import Joint
from .methods._shapes import empirical_var_es, tail_needs

_DRAWS_AT_ONCE = 200_000
_PATHS, _FEWEST_PATHS = 100_000, 10_000
_MOST_STEPS = 1_000_000_000


def usual_paths(method: Method, positions: int, horizon: int, level: float) -> int:
    """The default number of paths: 100,000, or as few as 10,000 where that would take long."""
    affordable = MAX_DRAWS / horizon / method._effort(positions, horizon)
    return int(
        min(
            _PATHS,
            MAX_DRAWS // horizon,
            MAX_DRAWS // positions,
            max(affordable, _FEWEST_PATHS, 10 * tail_needs(level)),
        )
    )


def check_joint_paths(positions: int, horizon: int, paths: int) -> None:
    most = min(MAX_DRAWS, _MOST_STEPS // horizon) // positions
    if paths > most:
        raise InputError(
            f"{paths:,} paths are too many: the limit is {most:,} for {positions:,} positions at "
            "this horizon."
        )


@dataclass(frozen=True, eq=False)
class RiskSpec:
    """What is asked of a method: the loss of this position, at this level, over this horizon.

    For intraday returns, `held` has their time-of-day pattern taken out, and `time_of_day` has the
    multiple that puts it back into each period ahead.
    """

    held: Position
    level: float
    horizon: int
    paths: int
    seed: int
    time_of_day: Array | None = None

    @property
    def multiples(self) -> Array:
        return np.ones(self.horizon) if self.time_of_day is None else self.time_of_day

    @property
    def root_of_time(self) -> float:
        """The volatility over the horizon, as a multiple of that of one average period."""
        return math.sqrt(self.multiples @ self.multiples)

    def check(self, method: Method) -> "RiskSpec":
        """Raise `InputError` if the method must compound returns that look like percentages."""
        if self.held.looks_like_percent and (self.horizon > 1 or method._always_simulates):
            raise InputError(
                "These returns look like percentages. Simulated paths and several periods need "
                "fractions: divide the returns by 100."
            )
        return self

    def simulates(self, method: Method) -> bool:
        return method._always_simulates or (self.horizon > 1 and not method._square_root_of_time)

    def _blocks(self, width: int) -> list[tuple[int, int]]:
        """Number and size each block of paths. Each has its own generator, whatever the threads."""
        block = max(1, _DRAWS_AT_ONCE // (self.horizon * min(width, 4)))
        block = min(block, max(1, 10 * _DRAWS_AT_ONCE // (self.horizon * width)))
        return list(
            enumerate(min(block, self.paths - first) for first in range(0, self.paths, block))
        )

    def joint_paths(
        self, joint: Joint, weights: Array | None = None, progress: Progress | None = None
    ) -> Array:
        """Each position's return over the horizon, on each path; with `weights`, only their sum."""

        def run(job: tuple[int, int]) -> Array:
            drawn = joint.draw(job[1], self.multiples, (check_seed(self.seed), job[0]))
            with np.errstate(invalid="ignore"):
                return drawn if weights is None else drawn @ weights

        return np.concatenate(parallel_map(run, self._blocks(joint.means.size), progress))

    def simulate(self, outlook: Outlook, progress: Progress | None = None) -> Array:
        """The portfolio's returns over the horizon."""
        if outlook.joint:
            outcomes = self.joint_paths(outlook.joint, self.held.weights.to_numpy(), progress)
        else:
            blocks = self._blocks(1)
            generators = generator(self.seed).spawn(len(blocks))

            def run(job: tuple[int, int]) -> Array:
                paths = outlook.draw(job[1], self.horizon, generators[job[0]])
                return self.held.compound(paths * self.multiples)

            outcomes = np.concatenate(parallel_map(run, blocks, progress))
        if np.isnan(outcomes).any() or outcomes.min() == -np.inf:
            raise QuantailError(
                f"The model's paths explode within {self.horizon} periods. Use a shorter horizon "
                "or another model."
            )
        return outcomes

    def answer(
        self, method: Method, outlook: Outlook, outcomes: Array | None = None
    ) -> tuple[float, float]:
        """The VaR and the ES, from `outcomes` if they are already simulated.

        Neither is more than the position can lose.
        """
        var, es = outlook.var_es(self.level)
        if not self.simulates(method):
            var, es = var * self.root_of_time, es * self.root_of_time
        else:
            var, mean = empirical_var_es(
                self.simulate(outlook) if outcomes is None else outcomes, self.level
            )
            # No number of paths would show that a mean is infinite.
            es = es if math.isinf(es) else mean
        return min(var, self.held.most_loss), min(es, self.held.most_loss)
