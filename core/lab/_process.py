"""The specification of a process to simulate."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._checks import check_choice, check_count, generator
from .._errors import InputError
from . import _linear, _pairs, _volatile
from ._simulation import Simulation

MIN_LENGTH, MAX_LENGTH = 30, 100_000
KINDS = _linear.KINDS | _volatile.KINDS | _pairs.KINDS
PROCESSES = {name: kind.title for name, kind in KINDS.items()}


@dataclass(frozen=True)
class Process:
    """A process to simulate. It holds no data.

    Parameters
    ----------
    name : str, default "ar"
        A key of `PROCESSES`.
    settings : mapping of str to number or str, optional
        Its parameters, such as ``{"ar1": 0.5}``. The others take their defaults, so
        ``Process(name).settings`` lists them all. Those of the GARCH processes are for returns in
        percent.

    Raises
    ------
    InputError
        If the name or a setting is unknown, or a value is outside its limits.

    Examples
    --------
    >>> drawn = lab.Process("ar", {"ar1": 0.5}).simulate(200)
    >>> drawn.values.shape, drawn.truths[0].params["ar1"]
    ((200, 1), 0.5)
    """

    name: str = "ar"
    settings: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_choice("The process", self.name, KINDS)
        knobs = {knob.name: knob for knob in KINDS[self.name].knobs}
        if not isinstance(self.settings, Mapping):
            raise InputError("The settings are a mapping, such as {'ar1': 0.5}.")
        for name in self.settings:
            check_choice("A setting of this process", name, knobs)
        checked = {
            name: knob.check(self.settings.get(name, knob.default)) for name, knob in knobs.items()
        }
        object.__setattr__(self, "settings", checked)

    def __hash__(self) -> int:
        return hash((self.name, *self.settings.items()))

    @property
    def label(self) -> str:
        """Its title, with the settings that act on it."""
        acting = [
            f"{knob.name} {self.settings[knob.name]}"
            for knob in KINDS[self.name].knobs
            if knob.acts(self.settings)
        ]
        return f"{PROCESSES[self.name]} ({', '.join(acting)})"

    def simulate(self, n: int = 500, seed: int | np.random.Generator = 0) -> Simulation:
        """Draw one path.

        Parameters
        ----------
        n : int, default 500
            The number of values, from 30 to 100,000.
        seed : int or Generator, default 0
            The same seed gives the same path.

        Returns
        -------
        Simulation

        Raises
        ------
        InputError
            If `n` is outside its limits, or these settings give no path, as when it explodes.
        """
        check_count("The length", n, MIN_LENGTH, MAX_LENGTH)
        drawn = KINDS[self.name].draw(n, generator(seed), **self.settings)
        name = f"Simulated: {self.label}"
        return replace(drawn, name=f"{name}, seed {seed}" if isinstance(seed, int) else name)
