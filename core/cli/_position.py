"""The options that say what is held and how its risk is measured."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .._errors import AmbiguousInputError, InputError
from ._common import given

if TYPE_CHECKING:
    from ..data import Dataset
    from ..portfolio import Positions
    from ..report import Request
    from ..risk import Method

Weights = Annotated[
    str | None,
    typer.Option(
        help=(
            "A=0.6,B=-0.4, or 0.6,-0.4, or equal. By default the first series, or the --series "
            "in equal parts."
        )
    ),
]
PositionsFile = Annotated[
    Path | None,
    typer.Option(
        "--positions", help="A table of weights, amounts or quantities, or a broker's own file."
    ),
]


def _of_the_book(text: str, *flag: str, metavar: str | None = None) -> Any:
    return typer.Option(
        *flag, help=text, metavar=metavar, rich_help_panel="The book", show_default=False
    )


Currency = Annotated[
    str, _of_the_book("The base currency, as EUR. What is known to be in another is converted.")
]
Rates = Annotated[
    Path | None, _of_the_book("Exchange rates in columns such as EURUSD. By default, the ECB's.")
]
Match = Annotated[
    list[str] | None, _of_the_book("The series of a line, or cash.", metavar="LINE=SERIES")
]
Proxy = Annotated[
    list[str] | None, _of_the_book("What fills in for a line.", metavar="LINE=SERIES")
]
LeaveOut = Annotated[list[str] | None, _of_the_book("A line not to measure.", metavar="LINE")]
Hedge = Annotated[
    list[str] | None, _of_the_book("A line whose currency is hedged, or all.", metavar="LINE")
]
CommonDates = Annotated[
    bool, _of_the_book("Use only the dates that all the series share.", "--common-dates")
]
Copula = Annotated[
    str, typer.Option(help="The family of --method copula: student, gaussian, clayton, ...")
]
Short = Annotated[bool, typer.Option("--short", help="Reverse the position.")]
Level = Annotated[float, typer.Option(help="The confidence.")]
Horizon = Annotated[int, typer.Option(help="Periods ahead.")]
Variance = Annotated[str, typer.Option(help="garch, gjr, egarch, qgarch, igarch, aparch or ewma.")]
Law = Annotated[str, typer.Option(help="normal, t, ged, skew-normal, skew-t or skew-ged.")]
Window = Annotated[
    int | None,
    typer.Option(help="Returns behind each estimate. By default the latest 1,000; more above 99%."),
]
Expanding = Annotated[bool, typer.Option("--expanding", help="Use all the earlier returns.")]
Quantile = Annotated[
    str | None,
    typer.Option(help="How a VaR is read from a sample: unbiased, or linear as in R."),
]
Seed = Annotated[int, typer.Option(help="For simulated paths and resamples.")]
METHOD_NAMES = (
    "filtered, combined, parametric, filtered-extreme, garch-normal, caviar, range-garch, "
    "range-har, riskmetrics, age-weighted, historical, bootstrap, normal, student, stable, "
    "cornish-fisher, monte-carlo, peaks, block-maxima, joint-filtered, dcc, copula, "
    "dynamic-copula or vine."
)


def _share(text: str) -> float:
    try:
        share = float(text.strip().removesuffix("%")) / (100 if "%" in text else 1)
    except ValueError:
        raise InputError(f"The weight {text!r} is not a number. Write 0.6 or 60%.") from None
    if abs(share) >= 5 and "%" not in text:
        raise InputError(
            f"A weight of {share:g} is {share:g} times the value. Write {share:g}%, or "
            f"{100 * share:g}% if you mean it."
        )
    return share


def _weights(text: str, names: list[str]) -> dict[str, float]:
    if text == "equal":
        return dict.fromkeys(names, 1 / len(names))
    items = [item.rpartition("=") for item in text.split(",")]
    if all(name for name, _, _ in items):
        weights = {name.strip(): _share(share) for name, _, share in items}
        if len(weights) < len(items):
            raise InputError("--weights names a series twice.")
        return weights
    if any(name for name, _, _ in items) or len(items) != len(names):
        raise InputError(
            f"--weights takes NAME=WEIGHT pairs, or one number for each of the {len(names)} series."
        )
    return {name: _share(share) for name, (_, _, share) in zip(names, items, strict=True)}


def _with_terms(positions: "Positions", options: dict[str, Any]) -> "Positions":
    for option, term in (("match", "series"), ("proxy", "proxy")):
        for text in options[option] or ():
            # A name may hold the sign too, as EURUSD=X does.
            line = max(
                (name for name in positions.sizes if text.startswith(f"{name}=")),
                key=len,
                default=None,
            )
            if "=" not in text:
                raise InputError(f"--{option} takes a line and a series, as Apple=AAPL.")
            line = line or text.partition("=")[0]
            series = text.removeprefix(f"{line}=")
            changes: dict[str, Any] = {term: series}
            positions = positions.with_terms(line, **changes)
    for line in options["leave_out"] or ():
        positions = positions.with_terms(line, left_out=True)
    hedged = options["hedge"] or ()
    for line in positions.sizes if "all" in hedged else hedged:
        positions = positions.with_terms(line, hedged=True)
    return positions


def positions_of(
    context: typer.Context, dataset: "Dataset", saved: "Positions | None"
) -> "Positions | None":
    """Those that the options give, or else the saved ones. None stands for the usual position."""
    from ..portfolio import Positions, read_positions, sample_positions
    from ..present.request import usual_positions
    from ..report.internal import stated

    options, positions = context.params, saved
    if options["positions"] and options["weights"]:
        raise InputError("Give --positions or --weights, not both.")
    if options["positions"]:
        positions = read_positions(options["positions"])
        positions = positions.following(saved) if saved else positions
    elif weights := options["weights"] or ("equal" if options["series"] else None):
        names = dataset._named("prices", "returns") or dataset.names
        positions = Positions(_weights(weights, names))
    elif options["sample"] == "book":
        positions = sample_positions()
    if given(context, "short", "match", "proxy", "leave_out", "hedge"):
        positions = _with_terms(positions or usual_positions(dataset), options)
        if options["short"]:
            positions = replace(
                positions, sizes={name: -size for name, size in positions.sizes.items()}
            )
    return stated(dataset, positions, options.get("value"), options["currency"])


def with_rates(dataset: "Dataset", file: Path | None, context: typer.Context) -> "Dataset":
    from ..data import read_rates
    from ..data.internal import with_later_rates

    if file is None:
        return dataset
    options = {name: context.params[name] for name in ("date_order", "decimal")}
    try:
        return with_later_rates(dataset, read_rates(file))
    except AmbiguousInputError:  # the answer that the prices needed may settle the rates too
        return with_later_rates(dataset, read_rates(file, **options))


def shocks(texts: list[str]) -> dict[str, float]:
    items = [text.rpartition("=") for text in texts]
    if not all(name and "%" in move for name, _, move in items):
        raise InputError("--shock takes a series and its move in percent, as DAX=-10%.")
    return {name.strip(): _share(move) for name, _, move in items}


def request(context: typer.Context, saved: "Request | None", window: int | None) -> "Request":
    """The question that the options ask, with any saved one for those that were not typed."""
    from ..report import Request
    from ..risk.internal import with_quantile

    options, asked = context.params, saved or Request(window="auto")
    changes = {name: options[name] for name in given(context, "level", "horizon", "seed")}
    if window is not None or options["expanding"]:
        changes["window"] = window
    if options.get("common_dates"):
        changes["common_dates"] = True
    if options["quantile"]:
        changes["rival_quantile"] = options["quantile"]
    asked = replace(asked, **changes)
    return replace(asked, method=with_quantile(asked.method, options["quantile"]))


def with_method(context: typer.Context, saved: "Request | None" = None) -> "Request":
    """`request`, for a command that takes one --method."""
    options, asked = context.params, request(context, saved, context.params["window"])
    if options["expanding"] and options["window"]:
        raise InputError("Give --window or --expanding, not both.")
    if saved and not given(context, "method"):
        if given(context, "variance", "law", "copula"):
            raise InputError("With a workspace, --variance, --law and --copula need --method too.")
        return asked
    name, family = options["method"], options.get("copula", "student")
    chosen = methods([name], options["variance"], options["law"], family, 1, asked.rival_quantile)
    return replace(asked, method=chosen[name])


def methods(
    names: list[str] | None,
    variance: str,
    law: str,
    family: str,
    positions: int,
    quantile: str | None = None,
    ranges: bool = False,
) -> dict[str, "Method"]:
    """By short name: those asked for, or else the usual ones."""
    from .._checks import check_choice
    from ..risk.internal import DEFAULT_MODEL, ON_MODEL, catalog, usual

    model = replace(DEFAULT_MODEL, variance=variance, law=law)
    offered = catalog(model, quantile)
    for name in names or ():
        check_choice("--method", name, offered)
    if names and model != DEFAULT_MODEL and not set(names) & set(ON_MODEL):
        raise InputError(
            f"--variance and --law set a GARCH model, which --method {names[0]} does not use."
        )
    chosen = {name: offered[name] for name in names or usual(positions, ranges=ranges)}
    copulas = [name for name in chosen if name.endswith("copula")]
    if family != "student" and not copulas:
        raise InputError("--copula goes with --method copula or dynamic-copula.")
    changed: dict[str, Any] = {"family": family}
    return chosen | {name: replace(chosen[name], **changed) for name in copulas}
