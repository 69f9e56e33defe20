"""What today's positions would lose in the worst of the past, or under given shocks."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import pandas as pd

from .. import charts, portfolio, risk
from .._errors import InputError, QuantailError
from .._format import count, label, listing, percent
from .._types import Progress
from ..portfolio import Scenario
from ..risk.internal import ELLIPTICAL
from . import book
from .blocks import Block, Box, Caption, Chart, Column, Table, tabulate, warning_blocks
from .position_risk import PositionRisk
from .scripts import call
from .section import Section
from .specs import source
from .tables import by_position


def _windows_table(
    report: PositionRisk, windows: Sequence[Scenario], title: str, by_name: bool = False
) -> Table:
    starts = pd.Index([scenario.start for scenario in windows])
    index = pd.Index([scenario.name for scenario in windows]) if by_name else starts
    losses = pd.Series([scenario.loss for scenario in windows], index)
    columns: dict[str, Column] = {"Loss": (losses, percent), "In money": report._in_money(losses)}
    if not report.holdings.has_value:
        del columns["Loss"]
    if by_name or windows[0].end != windows[0].start:
        ends = pd.Series([scenario.end for scenario in windows], losses.index)
        columns = {"To": (ends, label if report.dataset.dated else str)} | columns
    if len(report.weights) > 1:
        worst = [scenario.table.iloc[scenario.table["loss"].argmax()] for scenario in windows]
        moves = [
            math.nan if row.name in report.holdings._nominals else row["move"] for row in worst
        ]
        columns |= {
            "Largest loss on": pd.Series([str(row.name) for row in worst]),
            "Its move": (pd.Series(moves), percent),
        }
    heading = ("From" if "To" in columns else "Date") if report.dataset.dated else "Observation"
    if by_name:
        heading, columns = "Crisis", {"From": (pd.Series(starts, index), label)} | columns
    filled, notes = report.holdings.filled, []
    if len(filled):
        notes.append(f"Moves of {listing(list(filled.index), 3)} may be filled in, and not seen.")
    return tabulate(heading, columns, title, notes=notes)


def _scenario_table(report: PositionRisk, scenario: Scenario) -> Table:
    table = scenario.table.copy()
    table.loc[list(report.holdings._nominals), table.columns != "loss"] = math.nan
    columns: dict[str, Column] = {
        "Amount": report._in_money(table["weight"]),
        "Move": (table["move"], percent),
    }
    if "low" in table:
        columns |= {"90% from": (table["low"], percent), "90% to": (table["high"], percent)}
    columns["Loss"] = report._in_money(table["loss"])
    note = "A bond's move is that of its price. A shock to it is a change of its yield, in points."
    notes = [note] if report.holdings._durations else []
    return by_position(columns, scenario.name, table["loss"], ["Amount", "Loss"], notes)


def _price_move(report: PositionRisk, name: str, move: float) -> float:
    """The series of a bond is a yield, so that is what a shock moves."""
    durations = report.holdings._durations
    return max(-durations[name] * move, -1.0) if name in durations else move


def movable(report: PositionRisk) -> list[str]:
    """The positions that can move by so many percent: not a spread, nor cash in the base."""
    book = report.holdings
    return [
        name for name in book.weights if name not in book._nominals and book.returns[name].any()
    ]


def _loss(report: PositionRisk, share: float) -> str:
    return f"{'loses' if share >= 0 else 'gains'} {report._loss(abs(share))}"


@dataclass(frozen=True)
class Stress(Section):
    """What the positions would lose in the worst of the past, and under given moves.

    Parameters
    ----------
    length : int, optional
        The periods in each past window. By default, the horizon.
    number : int, default 5
        How many of the worst windows are shown.
    shocks : mapping of str to float, optional
        Moves of some positions as fractions, while the others stand still. For a bond it is the
        change of its yield: 0.01 is a rise of one point.
    series : str, optional
        The position that makes `move`, which the others follow. By default, the largest.
    move : float, optional
        As a fraction. By default, 10% against that position, or for a bond half a point.
    """

    key, title = "stress", "Stress tests"
    length: int | None = None
    number: int = 5
    shocks: Mapping[str, float] = field(default_factory=dict, hash=False)
    series: str | None = None
    move: float | None = None

    def _leader(self, report: PositionRisk) -> tuple[str, float]:
        """By default it moves by 10% against the position."""
        names = movable(report)
        prices = [name for name in names if name in report.holdings._priced] or names
        name = self.series or max(prices, key=lambda name: abs(report.weights[name]), default="")
        against = -0.1 if report.weights.get(name, 1) > 0 else 0.1
        against = -against / 20 if name in report.holdings._durations else against
        return name, against if self.move is None else self.move

    def _copula(self, report: PositionRisk) -> risk.CopulaMonteCarlo:
        method = report.estimate.method
        if isinstance(method, risk.CopulaMonteCarlo) and method.family in ELLIPTICAL:
            return method
        return risk.CopulaMonteCarlo()

    def _code(self, report: PositionRisk) -> str:
        name, move = self._leader(report)
        move = _price_move(report, name, move)
        options = {"series": name, "move": move, "method": self._copula(report)}
        followed = call("portfolio.follow", "recent", "weights", **options, seed=report.seed)
        lines = [
            "held, weights = result.holdings.returns, result.weights",
            "tests = portfolio.worst_windows(held, weights, "
            f"{self.length or report.estimate.horizon}, {self.number})",
            "tests += portfolio.crises(held, weights)",
            f"recent = held.iloc[-{report.estimate.nobs}:]",
            f"tests.append({followed})",
            "for test in tests:\n    print(f'{test.name}: loss {test.loss:.2%}')",
        ]
        if not movable(report):
            del lines[3:5]
        if self.shocks:
            moves = source(self._price_moves(report))
            lines.insert(2, f"tests.append(portfolio.shock(weights, {moves}))")
        return "\n".join(lines)

    def _followed(self, report: PositionRisk) -> Scenario:
        if not movable(report):
            raise InputError("None has a price that could move by a percentage.")
        name, move = self._leader(report)
        given = name, _price_move(report, name, move), self._copula(report)
        recent = report.holdings.returns.iloc[-report.estimate.nobs :]
        led = report._later.once(
            ("follow", given),
            lambda: portfolio.follow(recent, report.weights, *given, seed=report.seed),
        )
        if name not in report.holdings._durations:
            return led
        way = "falls" if move < 0 else "rises"
        return replace(led, name=f"{name} {way} {1e4 * abs(move):.4g} basis points")

    def _price_moves(self, report: PositionRisk) -> dict[str, float]:
        return {name: _price_move(report, name, move) for name, move in self.shocks.items()}

    def _windows(self, report: PositionRisk) -> list[Scenario]:
        length = self.length or report.estimate.horizon
        return portfolio.worst_windows(report.holdings.returns, report.weights, length, self.number)

    def _typed(self, report: PositionRisk) -> Scenario:
        if unsized := [name for name in self.shocks if name in report.holdings._nominals]:
            raise InputError(f"{listing(unsized)} has no price that could move by a percentage.")
        return portfolio.shock(report.weights, self._price_moves(report))

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        length, estimate = self.length or report.estimate.horizon, report.estimate
        windows = self._windows(report)
        tests, more = list(windows), list[Block]()
        if self.shocks:
            tests.append(typed := self._typed(report))
            more += [
                "Under the shocks below, with the other positions unchanged, the portfolio "
                f"{_loss(report, typed.loss)}.",
                _scenario_table(report, typed),
            ]
        try:
            tests.append(led := self._followed(report))
        except QuantailError as error:
            text = f"The test in which one position moves and the rest follow is left out. {error}"
            was_asked = self.series is not None or self.move is not None
            more.append(Box(text) if was_asked else Caption(text))
        else:
            text = f"If {led.name} in one {report._unit}, the position {_loss(report, led.loss)}."
            if led.band:
                text = (
                    f"If {led.name} in one {report._unit} and the others follow through the "
                    f"{self._copula(report).family.capitalize()} copula, the portfolio "
                    f"{_loss(report, led.loss)} on average. At best it "
                    f"{_loss(report, led.band[0])} and at worst it {_loss(report, led.band[1])}, "
                    "nine times in ten."
                )
            more.append(text)
            if led.band:
                more.append(_scenario_table(report, led))
            more += warning_blocks(led.warnings)
        span = count(length, report._unit).removeprefix("1 ")
        yield (
            f"If the worst {span} in the data came again ({windows[0].name}), what is held today "
            f"{_loss(report, windows[0].loss)}."
        )
        losses = pd.Series([test.loss for test in tests], [test.name for test in tests])
        var = estimate.var if length == estimate.horizon else None
        yield Chart("Stress losses", charts.scenarios(losses, var))
        yield _windows_table(report, windows, "The worst of the past")
        if named := portfolio.crises(report.holdings.returns, report.weights):
            yield _windows_table(report, named, "Named crises", by_name=True)
        yield from more
        yield from book.losses_by_label(report, [windows[0], *tests[len(windows) :]])


def worst_loss(report: PositionRisk, section: Stress | None) -> Iterator[str]:
    """Of all the tests of the section or, if the report has none, of those from the past."""
    tests: dict[str, Scenario] = {}
    with suppress(QuantailError):  # the section says why a test cannot be made
        window = (section or Stress())._windows(report)[0]
        tests[f"a repeat of {window.name}"] = window
        for crisis in portfolio.crises(report.holdings.returns, report.weights):
            dates = f"{label(crisis.start)} to {label(crisis.end)}"
            tests[f"a repeat of {dates} ({crisis.name.rpartition(',')[0]})"] = crisis
        if section and section.shocks:
            tests["the shocks that were typed"] = section._typed(report)
        if section:
            led = section._followed(report)
            tests[f"a {report._unit} on which {led.name}"] = led
    if tests:
        name = max(tests, key=lambda name: tests[name].loss)
        yield f"The worst stress loss is {report._loss(tests[name].loss)}, from {name}."
