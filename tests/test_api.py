"""Released names and arguments keep working. `python -m tests.test_api` records today's."""

import dataclasses
import inspect
from importlib import import_module
from pathlib import Path

import pytest
from typer.main import get_command

from core import arima, copula, garch, multivariate, tvarma
from core.cli._main import app
from pages.runtime.navigation import _PAGES

RECORD = Path(__file__).parent / "reference" / "api.txt"
PACKAGES = [
    "",
    *[
        ".arima",
        ".batch",
        ".charts",
        ".copula",
        ".data",
        ".diagnostics",
        ".garch",
        ".lab",
        ".laws",
        ".multivariate",
        ".portfolio",
        ".report",
        ".report.sections",
        ".risk",
        ".tvarma",
    ],
]


def arguments(function):
    """In order. A star marks those that take only a keyword."""
    found = inspect.signature(function).parameters.values()
    return [
        "*" * (one.kind is one.KEYWORD_ONLY) + one.name
        for one in found
        if one.name != "self" and one.name[0] != "_"
    ]


def members(kind):
    fields = (
        [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    inherited = dir(Exception) + dir(tuple)
    return sorted(
        name for name in {*dir(kind), *fields} if name[0] != "_" and name not in inherited
    )


def offered():
    found = {"pages": sorted(_PAGES)}
    top = get_command(app)
    for name, command in {"": top, **top.commands}.items():
        found[f"quantail-{name}"] = sorted(flag for one in command.params for flag in one.opts)
    for package in (import_module(f"core{name}") for name in PACKAGES):
        for name in package.__all__:
            one, title = getattr(package, name), f"{package.__name__}.{name}"
            found[title] = members(one) if inspect.isclass(one) else []
            if inspect.isfunction(one) or (
                dataclasses.is_dataclass(one) and one.__eq__ is not object.__eq__
            ):
                found[f"{title}()"] = arguments(one)
            for member in found[title]:
                if (
                    callable(method := getattr(one, member, None))
                    and inspect.isroutine(method)
                    and arguments(method)
                ):
                    found[f"{title}.{member}()"] = arguments(method)
    return found


def test_nothing_that_was_offered_is_gone_or_moved():
    today = offered()
    for title, *recorded in map(str.split, RECORD.read_text().splitlines()):
        assert set(recorded) <= set(today[title]), title
        if title.endswith("()"):
            placed = [name for name in recorded if name[0] != "*"]
            assert [name for name in today[title] if name[0] != "*"][: len(placed)] == placed, title


@pytest.mark.parametrize(
    "select",
    [
        lambda pair: arima.select(pair["DAX"], criterion="bic"),
        lambda pair: garch.select(pair["DAX"], variances="gjr", laws=["t", "normal"]),
        lambda pair: tvarma.select(pair["DAX"], [(1, 0)], "normal"),
        lambda pair: multivariate.select(pair, [multivariate.Ccc(), multivariate.Ewma()]),
        lambda pair: copula.select(copula.pseudo_observations(pair), ["frank"], criterion="bic"),
    ],
)
def test_every_selection_is_read_in_the_same_way(select, europe):
    found = select(europe[["DAX", "CAC"]][:400])
    names = found.table.get("model", found.table.index)
    assert found.fits[next(iter(names))] is found.best
    assert found.table[found.criterion].iloc[0] == found.best.bic


def test_progress_is_always_given_by_keyword():
    assert not [title for title, names in offered().items() if "progress" in names]


if __name__ == "__main__":
    RECORD.write_text("".join(" ".join([title, *rest]) + "\n" for title, rest in offered().items()))
